    int direction; /* -1 backwards, and then 1 forwards */
    int nodes_done;
    int stage;
    int order; /* a step is one order of the gravity field, at one stage of Runge and Kutta */
    double V_mm;
    double W_mm;
    double state[6]; /* at that stage */
    double k[7][6];  /* the derivative at each stage */
