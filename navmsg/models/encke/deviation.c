/* The deviation from the path, in single precision. */

/* A place on the path. Rounding moves it by a metre or so, which the forces there barely feel. */
typedef struct {
    float s; /* the time, over half the validity */
    float r; /* m */
    float axes[3][3]; /* radial, along-track and cross-track */
} node;

static float dot_f(const float a[3], const float b[3])
{
    return a[X] * b[X] + a[Y] * b[Y] + a[Z] * b[Z];
}

static void cross_f(const float a[3], const float b[3], float product[3])
{
    product[X] = a[Y] * b[Z] - a[Z] * b[Y];
    product[Y] = a[Z] * b[X] - a[X] * b[Z];
    product[Z] = a[X] * b[Y] - a[Y] * b[X];
}

/* Makes it a unit vector, and returns the length that it had. */
static float normalise_f(float a[3])
{
    const float length = sqrtf(dot_f(a, a));
    for (int i = 0; i < 3; i++) { a[i] /= length; }
    return length;
}

/* The node that lies so many half steps from the reference time. */
static void find_node(const {{ p }}_orbit *orbit, int half_steps, node *at)
{
    float *radial = at->axes[RADIAL];
    float inertial_velocity[3];
    at->s = (float)half_steps / (2 * STEPS);
    for (int i = 0; i < 3; i++) {
        float value = 0.0f;
        float slope = 0.0f;
        for (int k = PATH_DEGREE; k >= 0; k--) {
            slope = slope * at->s + value;
            value = value * at->s + (float)orbit->path[i][k];
        }
        radial[i] = value;
        inertial_velocity[i] = 2 * slope / (float)orbit->validity;
    }
    inertial_velocity[X] -= (float)EARTH_RATE * radial[Y];
    inertial_velocity[Y] += (float)EARTH_RATE * radial[X];
    at->r = normalise_f(radial);
    cross_f(radial, inertial_velocity, at->axes[CROSS]);
    (void)normalise_f(at->axes[CROSS]);
    cross_f(at->axes[CROSS], radial, at->axes[ALONG]);
}

/* What the path leaves out: the rest of gravity, and the broadcast accelerations. */
static void force_at(const {{ p }}_orbit *orbit, const node *at, float force[3])
{
    /* Legendre's polynomial, at first of degree 0 */
    float P = 1.0f;
    float previous_P = 0.0f;
    remaining_gravity(orbit->degree, orbit->order, at->r, at->axes[RADIAL], force);
    for (int n = 0; n < TERM_DEGREES; n++) {
        for (int axis = RADIAL; axis <= CROSS; axis++) {
            for (int i = 0; i < 3; i++) { force[i] += orbit->terms[n][axis] * P * at->axes[axis][i]; }
        }
        const float next_P = ((float)(2 * n + 1) * at->s * P - (float)n * previous_P) / (float)(n + 1); /* Bonnet's recursion */
        previous_P = P;
        P = next_P;
    }
}

/* The force, what the deviation d changes of GM's and J2's pull, and the centrifugal and Coriolis terms. */
static void deviation_derivative(const {{ p }}_orbit *orbit, const node *at, const float force[3],
    const float state[STATE_SIZE], float derivative[STATE_SIZE])
{
    const float *d = &state[POSITION];
    const float *w = &state[VELOCITY];
    const float *e = at->axes[RADIAL];
    const float u = e[Z];
    const float d_r = dot_f(d, e);
    const float rr = at->r * at->r;
    const float rate = (float)EARTH_RATE;
    const float central = (float)EARTH_GM / rr / at->r;
    const float oblate = orbit->oblateness / rr / rr / at->r;
    const float along_d = oblate * (5 * u * u - 1) - central;
    const float along_e = 3 * central * d_r + oblate * ((5 - 35 * u * u) * d_r + 10 * u * d[Z]);
    float *acceleration = &derivative[VELOCITY];
    for (int i = 0; i < 3; i++) {
        derivative[POSITION + i] = w[i];
        acceleration[i] = force[i] + along_d * d[i] + along_e * e[i];
    }
    acceleration[X] += rate * (rate * d[X] + 2 * w[Y]);
    acceleration[Y] += rate * (rate * d[Y] - 2 * w[X]);
    acceleration[Z] += oblate * (10 * u * d_r - 2 * d[Z]);
}

static void start_deviation({{ p }}_orbit *orbit)
{
    node middle;
    find_node(orbit, 0, &middle);
    force_at(orbit, &middle, orbit->last_force[FORWARDS]);
    for (int i = 0; i < 3; i++) { orbit->last_force[BACKWARDS][i] = orbit->last_force[FORWARDS][i]; }
    for (int i = 0; i < STATE_SIZE; i++) { orbit->knots[STEPS][i] = 0.0f; }
    orbit->steps_taken[BACKWARDS] = 0;
    orbit->steps_taken[FORWARDS] = 0;
}

/* One more knot, by the classical Runge-Kutta method. It takes the gravity field twice. */
static void take_step({{ p }}_orbit *orbit, int side)
{
    static const struct { int half_steps; float weight; } STAGES[] = { { 0, 1 }, { 1, 2 }, { 1, 2 }, { 2, 1 } };
    static const int SIGNS[2] = { [BACKWARDS] = -1, [FORWARDS] = 1 };
    const int sign = SIGNS[side];
    const int first_knot = sign * orbit->steps_taken[side];
    const float h = (float)sign * (float)orbit->validity / (2 * STEPS);
    const float *start = orbit->knots[STEPS + first_knot];
    float *end = orbit->knots[STEPS + first_knot + sign];
    float *force = orbit->last_force[side];
    float k[STATE_SIZE] = { 0 };
    float sum[STATE_SIZE] = { 0 };
    node at;

    find_node(orbit, 2 * first_knot, &at);
    for (int stage = 0; stage < 4; stage++) {
        const int half_steps = STAGES[stage].half_steps;
        float state[STATE_SIZE];
        if (stage > 0 && half_steps > STAGES[stage - 1].half_steps) {
            find_node(orbit, 2 * first_knot + sign * half_steps, &at);
            force_at(orbit, &at, force);
        }
        for (int i = 0; i < STATE_SIZE; i++) { state[i] = start[i] + (float)half_steps * h / 2 * k[i]; }
        deviation_derivative(orbit, &at, force, state, k);
        for (int i = 0; i < STATE_SIZE; i++) { sum[i] += STAGES[stage].weight * k[i]; }
    }
    for (int i = 0; i < STATE_SIZE; i++) { end[i] = start[i] + h / 6 * sum[i]; }
    orbit->steps_taken[side]++;
}

/* The row of the last knot before t, and the share x of a step from there to t. */
static int knot_before(const {{ p }}_orbit *orbit, double t, float *x)
{
    const double steps_from_start = 2 * STEPS * t / orbit->validity + STEPS;
    const int row = steps_from_start > 0.0 ? (int)fmin(steps_from_start, 2 * STEPS - 1) : 0;
    *x = (float)(steps_from_start - row);
    return row;
}

/* Takes at most so many steps. Returns whether the knots to either side of t are there. */
static int step_towards({{ p }}_orbit *orbit, double t, uint32_t steps)
{
    float x;
    const int row = knot_before(orbit, t, &x);
    const int side = row >= STEPS ? FORWARDS : BACKWARDS;
    const int needed = side == FORWARDS ? row + 1 - STEPS : STEPS - row;
    for (; steps > 0 && orbit->steps_taken[side] < needed; steps--) { take_step(orbit, side); }
    return orbit->steps_taken[side] >= needed;
}

/* Hermite's cubic, which has the deviation and its velocity of two knots. */
static void deviation_at(const {{ p }}_orbit *orbit, double t, float deviation[STATE_SIZE])
{
    float x;
    const int row = knot_before(orbit, t, &x);
    const float *before = orbit->knots[row];
    const float *after = orbit->knots[row + 1];
    const float h = (float)orbit->validity / (2 * STEPS);
    for (int i = 0; i < 3; i++) {
        /* The tangent at the first knot, and what it lacks at the second */
        const float c0 = before[POSITION + i];
        const float c1 = h * before[VELOCITY + i];
        const float dr = after[POSITION + i] - c0 - c1;
        const float dv = h * after[VELOCITY + i] - c1;
        const float c2 = 3 * dr - dv;
        const float c3 = dv - 2 * dr;
        deviation[POSITION + i] = c0 + x * (c1 + x * (c2 + x * c3));
        deviation[VELOCITY + i] = (c1 + x * (2 * c2 + x * 3 * c3)) / h;
    }
}
