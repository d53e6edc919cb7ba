"""From text or SymPy to an equation; its rational form; and the way back."""
