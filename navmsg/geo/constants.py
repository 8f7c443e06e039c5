"""Physical constants. Those of a user algorithm belong to its spec instead."""

SPEED_OF_LIGHT = 299_792_458.0  # m/s
EARTH_GM = 3.986004415e14  # m³/s², EGM2008
EARTH_RADIUS = 6_378_137.0  # m, WGS 84 equatorial
EARTH_FLATTENING = 1 / 298.257223563  # WGS 84
EARTH_MEAN_RADIUS = 6_371_000.0  # m
EARTH_RATE = 7.2921151467e-5  # rad/s, IS-GPS-200
SUN_GM = 1.32712440041e20  # m³/s², DE440
MOON_GM = 4.902800118e12  # m³/s², DE440
SUN_RADIUS = 6.96e8  # m
MOON_RADIUS = 1.7374e6  # m
ASTRONOMICAL_UNIT = 149_597_870_700.0  # m, IAU 2012
SOLAR_PRESSURE = 1361 / SPEED_OF_LIGHT  # N/m² at 1 AU, IAU 2015
LOVE_K2 = 0.3  # the Earth's Love number of degree 2
