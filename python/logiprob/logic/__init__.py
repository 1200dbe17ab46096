"""Schemes, fault trees and networks, from plain data to a circuit for the core."""
