"""User algorithms: from parameters to position, velocity and clock. Each folder is one model."""
