"""A vector field with parameters: its generators, its derivation D, and the way back."""
