"""Scoring: orbits against orbits, and what a receiver gets against what the provider had."""
