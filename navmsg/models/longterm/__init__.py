"""The two-week propagator of Montenbruck et al. (2021)."""
