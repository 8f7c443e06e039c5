#define GM {{ constants.gm | c }} /* m^3/s^2 */
#define EARTH_RADIUS {{ constants.earth_radius | c }} /* m */
#define J2 {{ constants.j2 | c }}
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */
#define STEP {{ constants.step_s | float | c }} /* s */

enum { POSITION = 0, VELOCITY = 3, STATE_SIZE = 6 }; /* where each starts in a state */

static void state_derivative(const double lunisolar[3], const double state[STATE_SIZE], double derivative[STATE_SIZE])
{
    const double *r = &state[POSITION];
    const double *v = &state[VELOCITY];
    double *acceleration = &derivative[VELOCITY];
    const double r_squared = dot(r, r);
    const double A = GM / (r_squared * sqrt(r_squared));
    const double B = 1.5 * J2 * A * EARTH_RADIUS * EARTH_RADIUS / r_squared;
    const double C = 5.0 * r[Z] * r[Z] / r_squared;
    for (int i = 0; i < 3; i++) { derivative[POSITION + i] = v[i]; }
    acceleration[X] = -(A + B * (1.0 - C)) * r[X] + EARTH_RATE * (EARTH_RATE * r[X] + 2.0 * v[Y]) + lunisolar[X];
    acceleration[Y] = -(A + B * (1.0 - C)) * r[Y] + EARTH_RATE * (EARTH_RATE * r[Y] - 2.0 * v[X]) + lunisolar[Y];
    acceleration[Z] = -(A + B * (3.0 - C)) * r[Z] + lunisolar[Z];
}

/* Moves the state on by h seconds, with the classical method of order 4. */
static void runge_kutta_step(const double lunisolar[3], double h, double state[STATE_SIZE])
{
    double k1[STATE_SIZE];
    double k2[STATE_SIZE];
    double k3[STATE_SIZE];
    double k4[STATE_SIZE];
    double trial[STATE_SIZE];
    state_derivative(lunisolar, state, k1);
    for (int i = 0; i < STATE_SIZE; i++) { trial[i] = state[i] + h / 2.0 * k1[i]; }
    state_derivative(lunisolar, trial, k2);
    for (int i = 0; i < STATE_SIZE; i++) { trial[i] = state[i] + h / 2.0 * k2[i]; }
    state_derivative(lunisolar, trial, k3);
    for (int i = 0; i < STATE_SIZE; i++) { trial[i] = state[i] + h * k3[i]; }
    state_derivative(lunisolar, trial, k4);
    for (int i = 0; i < STATE_SIZE; i++) { state[i] += h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]); }
}

static void read_initial_conditions(const {{ p }}_orbit *orbit, double state[STATE_SIZE])
{
    const double initial[STATE_SIZE] = { orbit->x, orbit->y, orbit->z, orbit->vx, orbit->vy, orbit->vz };
    for (int i = 0; i < STATE_SIZE; i++) { state[i] = initial[i]; }
}

/* One step through the seconds that remain. If it is the last, writes position and velocity and returns 1. */
static int take_step(const {{ p }}_orbit *orbit, double *remaining, double state[STATE_SIZE], double position[3],
    double velocity[3])
{
    const double lunisolar[3] = { {% for name in ("ax", "ay", "az") %}{{ parameter(name) if name in parameters else "0.0" }}{{ "" if loop.last else "," }} {% endfor %}};
{% if not ("ax" in parameters or "ay" in parameters or "az" in parameters) %}
    (void)orbit;
{% endif %}
    if (fabs(*remaining) > STEP) {
        const double h = copysign(STEP, *remaining);
        runge_kutta_step(lunisolar, h, state);
        *remaining -= h;
        return 0;
    }
    runge_kutta_step(lunisolar, *remaining, state);
    for (int i = 0; i < 3; i++) {
        position[i] = state[POSITION + i];
        velocity[i] = state[VELOCITY + i];
    }
    return 1;
}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    double state[STATE_SIZE];
    double remaining = t;
    read_initial_conditions(orbit, state);
    while (take_step(orbit, &remaining, state, position, velocity) == 0) {}
}
