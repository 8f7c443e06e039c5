    double path[3][{{ constants.path_degree + 1 }}]; /* the Taylor series of x, y and z, in t over half the validity */
    float knots[{{ 2 * constants.steps + 1 }}][6]; /* the deviation from the path, and its velocity, at each step */
    float last_force[2][3]; /* at the last knot reached, backwards and forwards */
    int steps_taken[2]; /* backwards and forwards */
    /* of the set's gravity field */
    int degree;
    int order;
    float oblateness; /* K, or zero for a point mass */
    float terms[{{ terms | length }}][3]; /* m/s^2 with their scale: by degree, radial, along-track and cross-track */
