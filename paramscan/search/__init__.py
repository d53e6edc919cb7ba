"""The searches that the walk takes. `catalogue` lists them."""
