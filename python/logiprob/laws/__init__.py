"""Failure laws, and the groups that make elements depend on each other."""
