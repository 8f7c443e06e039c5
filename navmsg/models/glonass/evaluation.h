    double remaining; /* s; a step is one of Runge and Kutta, of at most {{ constants.step_s | float | c }} s */
    double state[6];  /* position and velocity, as far as they have come */
