    /* m and m/s: the Earth-fixed state at the epoch */
    double x;
    double y;
    double z;
    double vx;
    double vy;
    double vz;
