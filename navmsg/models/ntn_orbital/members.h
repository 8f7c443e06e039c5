    double x, y, z, vx, vy, vz; /* m and m/s: the Earth-fixed state at the epoch */
