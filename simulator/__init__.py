"""Simulated truth for navmsg."""

from simulator.sweep import sweep_orbits
from simulator.truth import simulate_orbit

__all__ = ["simulate_orbit", "sweep_orbits"]
