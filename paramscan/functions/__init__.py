"""Conditions on unknown functions of the independent variable."""
