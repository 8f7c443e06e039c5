"""Simulated truth for navmsg."""

from .attitude import attitude_scenario
from .runner import simulate
from .sweep import sweep_orbits, sweep_phases
from .truth import simulate_orbit

__all__ = ["attitude_scenario", "simulate", "simulate_orbit", "sweep_orbits", "sweep_phases"]
