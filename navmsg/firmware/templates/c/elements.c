{% macro term(name, factor) %}{% if name in parameters %} + orbit->{{ name }}{{ factor }}{% endif %}{% endmacro %}
{% macro grown(stem) %}{{ term(stem + "_dot", " * t") }}{{ term(stem + "_ddot", " * t * t / 2") }}{% endmacro %}
{% macro rate(stem) %}0.0{{ term(stem + "_dot", "") }}{{ term(stem + "_ddot", " * t") }}{% endmacro %}
#define GM {{ constants.gm | c }}
#define EARTH_RATE {{ constants.earth_rate | c }}

/* Adds a pair of harmonics of the angle to a value and to its rate. */
static void add_wave(double sum[2], double cosine, double sine, double multiple, const double angle[2])
{
    const double c = cos(multiple * angle[0]), s = sin(multiple * angle[0]);
    sum[0] += cosine * c + sine * s;
    sum[1] += (sine * c - cosine * s) * multiple * angle[1];
}

/* Turns the two axes that follow `axis` by an angle, and the velocity with them. */
static void turn(double position[3], double velocity[3], int axis, double angle, double rate)
{
    const int i = (axis + 1) % 3, j = (axis + 2) % 3;
    const double c = cos(angle), s = sin(angle), u = position[i], v = velocity[i];
    position[i] = c * u - s * position[j];
    position[j] = s * u + c * position[j];
    velocity[i] = c * v - s * velocity[j] - rate * position[j];
    velocity[j] = s * v + c * velocity[j] + rate * position[i];
}

/* Each pair below is a quantity and its rate. */
static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const double a0 = {{ "orbit->a" if "a" in parameters else "orbit->sqrt_a * orbit->sqrt_a" }};
    const double a[2] = { a0{{ grown("a") }}, {{ rate("a") }} };
{% if model == "cnav" %}
    const double kepler_motion = sqrt(GM / (a0 * a0 * a0));
    const double n[2] = { kepler_motion + orbit->delta_n + 0.5 * (0.0{{ grown("n") }}), 0.5 * ({{ rate("n") }}) };
{% else %}
    const double kepler_motion = sqrt(GM / (a[0] * a[0] * a[0]));
    const double n[2] = { kepler_motion + orbit->delta_n{{ grown("n") }},
        {{ rate("n") }} - 1.5 * kepler_motion * a[1] / a[0] };
{% endif %}
{% if model == "equinoctial" %}
    const double e = hypot(orbit->ex, orbit->ey), perigee = atan2(orbit->ey, orbit->ex);
    const double mean = orbit->lambda0 - perigee + n[0] * t;
{% else %}
    const double e = orbit->e, perigee = orbit->perigee;
    const double mean = orbit->m0 + n[0] * t;
{% endif %}
    const double root = sqrt(1.0 - e * e);
    double eccentric = mean, near, eccentric_rate, angle[2], radius[2], longitude[2], out[2] = { 0.0, 0.0 };

    for (int k = 0; k < 30; k++) {
        const double step = (mean - eccentric + e * sin(eccentric)) / (1.0 - e * cos(eccentric));
        eccentric += fmax(fmin(step, 1.0), -1.0);
        if (fabs(step) < 1e-9) break;
    }
    near = 1.0 - e * cos(eccentric);
    eccentric_rate = (n[0] + n[1] * t) / near;
    longitude[0] = angle[0] = perigee + atan2(root * sin(eccentric), cos(eccentric) - e);
    longitude[1] = angle[1] = eccentric_rate * root / near;
    radius[0] = a[0] * near;
    radius[1] = a[1] * near + a[0] * e * sin(eccentric) * eccentric_rate;
{% for direction, multiple, cosine, sine in waves %}
    add_wave({{ ("radius", "longitude", "out")[direction] }}, {{ cosine }}, {{ sine }}, {{ multiple }}.0, angle);
{% endfor %}

    position[0] = radius[0];
    velocity[0] = radius[1];
    position[1] = position[2] = velocity[1] = velocity[2] = 0.0;
    turn(position, velocity, 2, longitude[0], longitude[1]);
{% if model == "equinoctial" %}
    position[2] = out[0];
    velocity[2] = out[1];
    {
        /* The plane's quaternion is (w, ix, iy, 0), and `spin` its turning in the plane's axes. */
        const double ix[2] = { orbit->ix0{{ grown("ix") }}, {{ rate("ix") }} };
        const double iy[2] = { orbit->iy0{{ grown("iy") }}, {{ rate("iy") }} };
        const double x = ix[0], y = iy[0], w = sqrt(1.0 - x * x - y * y), w_rate = -(x * ix[1] + y * iy[1]) / w;
        const double spin[3] = { 2 * (w * ix[1] - x * w_rate), 2 * (w * iy[1] - y * w_rate), 2 * (y * ix[1] - x * iy[1]) };
        const double rows[3][3] = {
            { 1 - 2 * y * y, 2 * x * y, 2 * y * w },
            { 2 * x * y, 1 - 2 * x * x, -2 * x * w },
            { -2 * y * w, 2 * x * w, 2 * w * w - 1 },
        };
        double r[3], v[3];
        for (int k = 0; k < 3; k++) {
            r[k] = position[k];
            v[k] = velocity[k] + spin[(k + 1) % 3] * position[(k + 2) % 3] - spin[(k + 2) % 3] * position[(k + 1) % 3];
        }
        for (int k = 0; k < 3; k++) {
            position[k] = dot(rows[k], r);
            velocity[k] = dot(rows[k], v);
        }
    }
    turn(position, velocity, 2, -EARTH_RATE * t, -EARTH_RATE);
{% else %}
    turn(position, velocity, 0, orbit->i0 + out[0]{{ grown("i") }}, {{ rate("i") }} + out[1]);
    turn(position, velocity, 2, orbit->node0{{ grown("node") }} - EARTH_RATE * (t + orbit->time_of_week),
        {{ rate("node") }} - EARTH_RATE);
{% endif %}
}
