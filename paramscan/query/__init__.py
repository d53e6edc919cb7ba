"""Questions about one point of a result's parameter space."""
