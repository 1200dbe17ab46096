"""Fault trees as tables, and in the formats of other tools but for Open-PSA."""
