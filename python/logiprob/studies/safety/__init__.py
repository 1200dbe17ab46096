"""Safety assessment, and what holds in one state."""
