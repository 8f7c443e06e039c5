    double axes[3][3]; /* radial, along-track and cross-track at the reference time */
    double nodes[{{ 2 * constants.steps + 1 }}][9]; /* position, velocity and acceleration at each step */
