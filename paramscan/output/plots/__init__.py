"""Figures of parameter space and of orbits.

The real points above a projection are found by sampling the hidden parameters. A trajectory counts as escaped
once a variable passes 1000. The Lyapunov map takes Runge–Kutta steps of 0.02, and discards the first quarter
of the run.
"""
