"""Sets of parameters, the walk over them, and the rule for which become rows."""
