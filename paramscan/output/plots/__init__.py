"""Figures of parameter space and of orbits."""
