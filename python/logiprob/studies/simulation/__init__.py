"""Monte Carlo simulation of operation and maintenance."""
