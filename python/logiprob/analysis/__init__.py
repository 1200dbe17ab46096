"""Compiled systems and their results. Private: `logiprob` exports what is public."""
