"""scan, solve and conserved: which tasks to run, and what their results mean."""
