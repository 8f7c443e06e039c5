"""Files about the Earth."""
