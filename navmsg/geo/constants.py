"""Physical constants. Those of a user algorithm belong to its spec instead."""

SPEED_OF_LIGHT = 299_792_458.0  # m/s
EARTH_GM = 3.986004415e14  # m³/s², EGM2008
EARTH_RADIUS = 6_378_137.0  # m, WGS 84 equatorial
EARTH_MEAN_RADIUS = 6_371_000.0  # m
EARTH_RATE = 7.2921151467e-5  # rad/s, IS-GPS-200
