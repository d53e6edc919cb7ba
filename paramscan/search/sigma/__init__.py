"""The search for σ, which only one equation of second order has."""
