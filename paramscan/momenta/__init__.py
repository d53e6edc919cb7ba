"""First integrals that are polynomial in the momenta, for Hamiltonians and tops."""
