"""Results as tables: for a person, for pandas, and as CSV or xlsx."""
