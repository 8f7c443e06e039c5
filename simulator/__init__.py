"""Simulated truth for navmsg."""

from simulator.attitude import attitude_scenario
from simulator.runner import simulate
from simulator.sweep import sweep_orbits
from simulator.truth import simulate_orbit

__all__ = ["attitude_scenario", "simulate", "simulate_orbit", "sweep_orbits"]
