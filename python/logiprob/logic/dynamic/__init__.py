"""Dynamic gates: what they are, what they reach, and the modules that they make."""
