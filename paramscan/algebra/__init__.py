"""Polynomial systems and exact fields. Nothing here knows of differential equations."""
