"""Proofs of absence: no centre, no Liouville integrability, no conserved quantity."""
