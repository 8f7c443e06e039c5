    int32_t hours_done; /* a step is Earth rotation, Sun and Moon at one hour */
