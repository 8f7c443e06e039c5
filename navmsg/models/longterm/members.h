    double reached;    /* s from the reference time to the start of the current step */
    double state[6];   /* the inertial position and velocity there */
    int32_t hours[4];  /* from the reference time, of the rows of sky */
    double sky[4][30]; /* Earth rotation, Sun and Moon at those hours */
