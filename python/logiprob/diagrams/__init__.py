"""Outputs compiled to decision diagrams, and their results."""
