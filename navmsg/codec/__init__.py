"""Specs, and the way from integers to bits and back."""
