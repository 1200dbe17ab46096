"""Uncertainty: the spread of indices whose data are distributions."""
