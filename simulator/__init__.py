"""Simulated truth for navmsg."""

from simulator.truth import simulate_orbit

__all__ = ["simulate_orbit"]
