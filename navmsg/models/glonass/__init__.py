"""The state vector of GLONASS, which the receiver integrates with J2."""
