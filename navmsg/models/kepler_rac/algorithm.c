{% from "blocks/element_terms.c" import with_rates with context %}
/* A Kepler ellipse, with Legendre corrections along its moving axes. Equations are those of Xie (2018). */
#define GM {{ constants.gm | c }} /* m^3/s^2 */
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */
#define LEGENDRE_DEGREE {{ corrections | max }}

{% include "blocks/orbital_elements.c" %}

/* The corrections and their rates: X is radial, Y along-track and Z cross-track. */
static void corrections_at(const {{ p }}_orbit *orbit, double t, double offset[3], double rate[3])
{
    const double terms[LEGENDRE_DEGREE + 1][3] = { /* m, by degree */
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

    for (int axis = X; axis <= Z; axis++) {
        offset[axis] = 0.0;
        rate[axis] = 0.0;
    }
    for (int k = 2; k <= LEGENDRE_DEGREE; k++) {
        const double next_P = ((2 * k - 1) * s * P - (k - 1) * previous_P) / k; /* Bonnet's recursion */
        dP_ds = k * P + s * dP_ds;
        previous_P = P;
        P = next_P;
        for (int axis = X; axis <= Z; axis++) {
            offset[axis] += terms[k][axis] * P;
            rate[axis] += terms[k][axis] * dP_ds;
        }
    }
    for (int axis = X; axis <= Z; axis++) { rate[axis] /= half_window; } /* so far it was by s */
}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
{% include "in_plane.c" %}

    /* The orbital plane. node0 counts from the start of the week. */
    const quantity i = {{ with_rates("orbit->i0", "i") }};
    quantity node = {{ with_rates("orbit->node0", "node") }};
    node.value -= EARTH_RATE * (t + orbit->time_of_week);
    node.rate -= EARTH_RATE;

    /* The satellite in the moving axes, and from those to the Earth-fixed frame */
    corrections_at(orbit, t, position, velocity);
    position[X] += r.value;
    velocity[X] += r.rate;
    rotate(position, velocity, X, Y, &u_bar);
    rotate(position, velocity, Y, Z, &i);
    rotate(position, velocity, X, Y, &node);
}
