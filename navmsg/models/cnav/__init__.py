"""The GPS CNAV algorithm."""
