"""From orbits to the integers of a set: windows, least squares, clocks and the quantiser."""
