{% from "blocks/element_terms.c" import with_rates, add_harmonics with context %}
/* The non-singular user algorithm of Meng (2021), whose equations are cited. */
#define GM {{ constants.gm | c }} /* m^3/s^2 */
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */

{% include "blocks/orbital_elements.c" %}

{% include "blocks/cross_product.c" %}

/* Position and velocity in the orbital axes: X towards zero longitude, and Z along the normal. */
static void motion_in_orbital_axes(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    /* Eq. 23 and 24: the semi-major axis and the mean motion */
    const quantity a = {{ with_rates("orbit->a", "a") }};
    const double n0 = sqrt(GM / (a.value * a.value * a.value));
    quantity n = {{ with_rates("n0 + " + parameter("delta_n"), "n") }};
    n.rate -= 1.5 * n0 * a.rate / a.value; /* the rate of n0 */

    /* Eq. 6 to 10, solved in the classical elements of Eq. 1: the true longitude before its correction.
     * At e = 0 the longitude of perigee is arbitrary, and cancels. */
    const double e = hypot(orbit->ex, orbit->ey);
    const double perigee = atan2(orbit->ey, orbit->ex);
    const quantity M = { .value = orbit->lambda0 - perigee + n.value * t, .rate = n.value + n.rate * t };
    quantity r;
    quantity true_anomaly;
    point_of_ellipse(&a, e, &M, &r, &true_anomaly);
    const quantity f0 = { .value = perigee + true_anomaly.value, .rate = true_anomaly.rate };

    /* Eq. 20 to 22: the corrected radius and true longitude, and the distance N from the plane */
    quantity f = f0;
    quantity N = { .value = 0.0, .rate = 0.0 };
{{ add_harmonics("r", "cr", "f0") }}{{ add_harmonics("f", "cl", "f0") }}{{ add_harmonics("N", "cn", "f0") }}
    /* Eq. 14 */
    position[X] = r.value;
    velocity[X] = r.rate;
    position[Y] = 0.0;
    velocity[Y] = 0.0;
    position[Z] = N.value;
    velocity[Z] = N.rate;
    rotate(position, velocity, X, Y, &f);
}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    double r[3];
    double v[3];
    double v_of_axes[3];
    motion_in_orbital_axes(orbit, t, r, v);

    /* Eq. 25 and 26: the inclination vector. With w = cos(i/2), the plane's quaternion is (w, ix, iy, 0). */
    const quantity ix = {{ with_rates("orbit->ix0", "ix") }};
    const quantity iy = {{ with_rates("orbit->iy0", "iy") }};
    const double x = ix.value;
    const double y = iy.value;
    const double w = sqrt(1.0 - x * x - y * y);
    const double w_rate = -(x * ix.rate + y * iy.rate) / w;

    /* The orbital axes turn as the inclination vector changes, which adds to the velocity. */
    const double angular_velocity[3] = {
        2 * (w * ix.rate - x * w_rate),
        2 * (w * iy.rate - y * w_rate),
        2 * (y * ix.rate - x * iy.rate),
    };
    cross(angular_velocity, r, v_of_axes);
    for (int k = 0; k < 3; k++) { v[k] += v_of_axes[k]; }

    /* Eq. 15, transposed, and with 1 - 2 ix^2 in the middle, where the paper slips */
    const double to_inertial[3][3] = {
        { 1 - 2 * y * y, 2 * x * y, 2 * y * w },
        { 2 * x * y, 1 - 2 * x * x, -2 * x * w },
        { -2 * y * w, 2 * x * w, 2 * w * w - 1 },
    };
    for (int k = 0; k < 3; k++) {
        position[k] = dot(to_inertial[k], r);
        velocity[k] = dot(to_inertial[k], v);
    }

    /* Eq. 19: the Earth's rotation since the reference time */
    const quantity theta_g = { .value = EARTH_RATE * t, .rate = EARTH_RATE };
    rotate(position, velocity, Y, X, &theta_g);
}
