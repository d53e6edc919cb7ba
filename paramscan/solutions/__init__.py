"""Reduced equations, and general and particular solutions in closed form."""
