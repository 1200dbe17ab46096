"""Results in symbols, through SymPy."""
