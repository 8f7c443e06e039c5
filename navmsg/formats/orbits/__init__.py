"""Orbit and attitude files."""
