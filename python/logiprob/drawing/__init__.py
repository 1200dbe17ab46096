"""Schemes, fault trees and state graphs as pictures. Private."""
