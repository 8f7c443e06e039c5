{% set geopotential = egm2008(constants.gravity_degree, constants.gravity_order) %}
/* A mid-window state, integrated in the Earth-fixed frame, with Legendre corrections. */
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */
#define STEPS {{ constants.steps }} /* to either end of the window */
#define LEGENDRE_DEGREE {{ corrections | max }}

{% include "blocks/cross_product.c" %}

{% include "blocks/normalise.c" %}

{% include "blocks/gravity.c" %}

{% include "blocks/runge_kutta.c" %}

enum { ACCELERATION = STATE_SIZE }; /* in a node it follows the state */
enum { RADIAL, ALONG, CROSS };

/* Adds to gravity the centrifugal and Coriolis accelerations: Montenbruck et al. (2021), Eq. 4. */
static void complete_derivative(const double state[STATE_SIZE], double derivative[STATE_SIZE])
{
    const double *r = &state[POSITION];
    const double *v = &state[VELOCITY];
    double *acceleration = &derivative[VELOCITY];
    for (int i = 0; i < 3; i++) { derivative[POSITION + i] = v[i]; }
    acceleration[X] += EARTH_RATE * (EARTH_RATE * r[X] + 2 * v[Y]);
    acceleration[Y] += EARTH_RATE * (EARTH_RATE * r[Y] - 2 * v[X]);
}

static void state_derivative({{ p }}_orbit *orbit, double t, const double state[STATE_SIZE], double derivative[STATE_SIZE])
{
    (void)orbit;
    (void)t;
    gravity(&state[POSITION], &derivative[VELOCITY]);
    complete_derivative(state, derivative);
}

/* Fills the nodes from the middle one to an end. `direction` is 1 for forwards and -1 for backwards. */
static void integrate_half({{ p }}_orbit *orbit, int direction)
{
    const double h = direction * orbit->validity / (2 * STEPS);
    double k[STAGES][STATE_SIZE];
    state_derivative(orbit, 0.0, orbit->nodes[STEPS], k[0]);
    for (int done = 0; done <= STEPS; done++) {
        const int row = STEPS + direction * done;
        for (int i = 0; i < 3; i++) { orbit->nodes[row][ACCELERATION + i] = k[0][VELOCITY + i]; }
        if (done == STEPS) { break; }
        runge_kutta_step(orbit, 0.0, h, orbit->nodes[row], k, orbit->nodes[row + direction]);
        for (int i = 0; i < STATE_SIZE; i++) { k[0][i] = k[LAST_STAGE][i]; }
    }
}

/* The axes of the corrections. Cross-track is normal to the inertial velocity. */
static void set_axes({{ p }}_orbit *orbit)
{
    const double r[3] = { orbit->x, orbit->y, orbit->z };
    const double inertial_velocity[3] = { orbit->vx - EARTH_RATE * r[Y], orbit->vy + EARTH_RATE * r[X], orbit->vz };
    for (int i = 0; i < 3; i++) { orbit->axes[RADIAL][i] = r[i]; }
    (void)normalise(orbit->axes[RADIAL]);
    cross(r, inertial_velocity, orbit->axes[CROSS]);
    (void)normalise(orbit->axes[CROSS]);
    cross(orbit->axes[CROSS], orbit->axes[RADIAL], orbit->axes[ALONG]);
}

static void set_middle_node({{ p }}_orbit *orbit)
{
    const double state[STATE_SIZE] = { orbit->x, orbit->y, orbit->z, orbit->vx, orbit->vy, orbit->vz };
    for (int i = 0; i < STATE_SIZE; i++) { orbit->nodes[STEPS][i] = state[i]; }
}

static void precompute({{ p }}_orbit *orbit)
{
    set_middle_node(orbit);
    integrate_half(orbit, -1);
    integrate_half(orbit, 1);
    set_axes(orbit);
}

/* Hermite's polynomial of degree 5, which has the position, velocity and acceleration of two nodes. */
static void interpolate_nodes(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const double h = orbit->validity / (2 * STEPS);
    const double steps_from_start = t / h + STEPS;
    const int row = steps_from_start > 0.0 ? (int)fmin(steps_from_start, 2 * STEPS - 1) : 0;
    const double *before = orbit->nodes[row];
    const double *after = orbit->nodes[row + 1];
    const double x = steps_from_start - row; /* 0 at the one node, 1 at the other */

    for (int i = 0; i < 3; i++) {
        /* The Taylor series at the first node, and what it lacks at the second */
        const double c0 = before[POSITION + i];
        const double c1 = h * before[VELOCITY + i];
        const double c2 = h * h * before[ACCELERATION + i] / 2;
        const double dr = after[POSITION + i] - c0 - c1 - c2;
        const double dv = h * after[VELOCITY + i] - c1 - 2 * c2;
        const double da = h * h * after[ACCELERATION + i] / 2 - c2;

        const double c3 = 10 * dr - 4 * dv + da;
        const double c4 = 7 * dv - 15 * dr - 2 * da;
        const double c5 = 6 * dr - 3 * dv + da;
        position[i] = c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * c5))));
        velocity[i] = (c1 + x * (2 * c2 + x * (3 * c3 + x * (4 * c4 + x * 5 * c5)))) / h;
    }
}

static void add_corrections(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const struct {
        double radial;
        double along;
        double cross;
    } terms[LEGENDRE_DEGREE + 1] = { /* m, by degree */
{% for degree, names in corrections.items() %}
        [{{ degree }}] = { {% for name in names %}{{ parameter(name) }}, {% endfor %}},
{% endfor %}
    };
    const double half_window = orbit->validity / 2;
    const double s = t / half_window;
    /* Legendre's polynomial, at first of degree 1 */
    double P = s;
    double previous_P = 1.0;
    double dP_ds = 1.0;

    for (int n = 2; n <= LEGENDRE_DEGREE; n++) {
        const double next_P = ((2 * n - 1) * s * P - (n - 1) * previous_P) / n; /* Bonnet's recursion */
        dP_ds = n * P + s * dP_ds;
        previous_P = P;
        P = next_P;
        for (int i = 0; i < 3; i++) {
            const double coefficient = terms[n].radial * orbit->axes[RADIAL][i]
                + terms[n].along * orbit->axes[ALONG][i] + terms[n].cross * orbit->axes[CROSS][i];
            position[i] += coefficient * P;
            velocity[i] += coefficient * dP_ds / half_window;
        }
    }
}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    interpolate_nodes(orbit, t, position, velocity);
    add_corrections(orbit, t, position, velocity);
}
