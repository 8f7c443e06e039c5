"""A J2 path in double precision, and the deviation from it in single: Encke's method."""
