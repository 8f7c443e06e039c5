"""A receiver's observations, and the transmitters' antennas."""
