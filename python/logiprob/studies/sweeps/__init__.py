"""Results in rows: for a grid of parameters, or for many files."""
