"""A system's general solution, and its orbit through given initial values."""
