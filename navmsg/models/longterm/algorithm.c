{% set geopotential = egm2008(constants.gravity_degree) %}
/* The long-term propagator of Montenbruck et al. (2021), whose equations are cited. */
#define STEP {{ constants.step_s | c }} /* s */

{% include "blocks/cross_product.c" %}

{% include "blocks/normalise.c" %}

{% include "blocks/gravity.c" %}

{% include "blocks/runge_kutta.c" %}

{% include "series.c" %}

{% include "sky.c" %}

{% include "forces.c" %}

static void to_earth_fixed(double U[3][3], const double inertial[3], double earth_fixed[3])
{
    for (int i = 0; i < 3; i++) { earth_fixed[i] = dot(U[i], inertial); }
}

static void to_inertial(double U[3][3], const double earth_fixed[3], double inertial[3])
{
    for (int i = 0; i < 3; i++) {
        inertial[i] = U[X][i] * earth_fixed[X] + U[Y][i] * earth_fixed[Y] + U[Z][i] * earth_fixed[Z];
    }
}

/* The equation of motion, in the inertial frame. */
static void state_derivative({{ p }}_orbit *orbit, double t, const double state[STATE_SIZE], double derivative[STATE_SIZE])
{
    double sky[COLUMNS];
    double U[3][3];
    double earth_fixed_position[3];
    double earth_fixed_gravity[3];
    double *acceleration = &derivative[VELOCITY];
    for (int i = 0; i < 3; i++) { derivative[POSITION + i] = state[VELOCITY + i]; }

    sky_at(orbit, t, sky, U);
    to_earth_fixed(U, &state[POSITION], earth_fixed_position);
    gravity(earth_fixed_position, earth_fixed_gravity);
    to_inertial(U, earth_fixed_gravity, acceleration);
    add_third_body(&state[POSITION], &sky[SUN], SUN_GM, acceleration);
    add_third_body(&state[POSITION], &sky[MOON], MOON_GM, acceleration);
    add_radiation_pressure(orbit, state, &sky[SUN], &sky[MOON], acceleration);
}

static void forget_hours({{ p }}_orbit *orbit)
{
    for (int k = 0; k < KEPT_HOURS; k++) { orbit->hours[k] = INT32_MAX; }
}

/* Starts at the reference time, with the broadcast state made inertial. */
static void start_integration({{ p }}_orbit *orbit)
{
    const double position[3] = { orbit->x, orbit->y, orbit->z };
    const double velocity[3] = { orbit->vx, orbit->vy, orbit->vz };
    double sky[COLUMNS];
    double U[3][3];
    double pole_cross_r[3];
    orbit->reached = 0.0;

    sky_at(orbit, 0.0, sky, U);
    to_inertial(U, position, &orbit->state[POSITION]);
    to_inertial(U, velocity, &orbit->state[VELOCITY]);
    cross(&sky[POLE], &orbit->state[POSITION], pole_cross_r);
    for (int i = 0; i < 3; i++) { orbit->state[VELOCITY + i] += EARTH_RATE * pole_cross_r[i]; }
}

static void precompute({{ p }}_orbit *orbit)
{
    forget_hours(orbit);
    start_integration(orbit);
}

/* Takes at most so many steps, and returns whether the step that holds the time is reached. */
static int step_towards({{ p }}_orbit *orbit, double t, uint32_t steps)
{
    const double h = t < 0 ? -STEP : STEP;
    double k[STAGES][STATE_SIZE];
    double end[STATE_SIZE];

    /* Steps lead only away from the reference time, so a time that was passed means starting again. */
    const _Bool passed = (orbit->reached > 0 && t < orbit->reached) || (orbit->reached < 0 && t > orbit->reached);
    if (passed) { precompute(orbit); }

    for (uint32_t done = 0; done < steps && fabs(t - orbit->reached) > STEP; done++) {
        if (done == 0) { state_derivative(orbit, orbit->reached, orbit->state, k[0]); }
        runge_kutta_step(orbit, orbit->reached, h, orbit->state, k, end);
        for (int i = 0; i < STATE_SIZE; i++) {
            orbit->state[i] = end[i];
            k[0][i] = k[LAST_STAGE][i];
        }
        orbit->reached += h;
    }
    return fabs(t - orbit->reached) <= STEP;
}

/* The inertial state at a time within the current step: the dense output of Hairer et al. (1993). */
static void state_within_step({{ p }}_orbit *orbit, double t, double state[STATE_SIZE])
{
    static const double DENSE_WEIGHTS[STAGES] = { {{ dormand_prince().dense_weights | listed(", ") }} };
    const double h = t < 0 ? -STEP : STEP;
    const double sigma = (t - orbit->reached) / h;
    const double *start = orbit->state;
    double k[STAGES][STATE_SIZE];
    double end[STATE_SIZE];

    state_derivative(orbit, orbit->reached, start, k[0]);
    runge_kutta_step(orbit, orbit->reached, h, start, k, end);
    for (int i = 0; i < STATE_SIZE; i++) {
        const double change = end[i] - start[i];
        const double beta = h * k[0][i] - change;
        const double delta = change - h * k[LAST_STAGE][i] - beta;
        double sum = 0.0;
        for (int stage = 0; stage < STAGES; stage++) { sum += DENSE_WEIGHTS[stage] * k[stage][i]; }
        state[i] = start[i] + sigma * (change + (1 - sigma) * (beta + sigma * (delta + (1 - sigma) * h * sum)));
    }
}

static void motion_at({{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    double state[STATE_SIZE];
    double sky[COLUMNS];
    double U[3][3];
    double pole_cross_r[3];
    (void)step_towards(orbit, t, UINT32_MAX);
    state_within_step(orbit, t, state);

    sky_at(orbit, t, sky, U);
    cross(&sky[POLE], &state[POSITION], pole_cross_r);
    for (int i = 0; i < 3; i++) { state[VELOCITY + i] -= EARTH_RATE * pole_cross_r[i]; }
    to_earth_fixed(U, &state[POSITION], position);
    to_earth_fixed(U, &state[VELOCITY], velocity);
}
