"""BeiDou's algorithm for geostationary satellites."""
