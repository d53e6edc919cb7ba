"""From σ to first integrals, the reduced equation and the solution."""
