"""The language of numbers: text to formulas for the core, with units and parameters."""
