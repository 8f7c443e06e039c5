    enum { GEO = 1, IGSO = 2, MEO = 3 }; /* sat_type; 0 is reserved, and describes no orbit */
    double a0 = NAN;
    if (orbit->sat_type == MEO) { a0 = 27906100.0 + orbit->delta_a; }
    if (orbit->sat_type == GEO || orbit->sat_type == IGSO) { a0 = 42162200.0 + orbit->delta_a; }
