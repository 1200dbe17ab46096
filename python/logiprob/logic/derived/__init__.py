"""Phased missions and capacities, from which ordinary elements and equations are derived."""
