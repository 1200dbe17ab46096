"""Design choice: the variants that meet the limits, and that no other dominates."""
