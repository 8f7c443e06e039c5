"""Kepler elements with radial, along-track and cross-track polynomials."""
