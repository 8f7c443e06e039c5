{% from "c/meaning_macros.c" import elapsed, read_terms, value with context %}
{% set forms = family.kinds | map(attribute="meaning") | list %}

#define ALMANAC_GM {{ almanac_earth.gm | c }} /* m^3/s^2 */
#define ALMANAC_EARTH_RATE {{ almanac_earth.rate | c }} /* rad/s */

typedef struct {
    double value;
    double rate;
} changing; /* a quantity, and its change per second */

typedef struct {
    double time_of_week;
    double af0;
    double af1;
    double af2;
    double a;
    double i0;
    double node0;
{% if "almanac" in forms %}
    double sqrt_a;
    double e;
    double node_dot;
    double perigee;
    double m0;
{% endif %}
{% if "leo_almanac" in forms %}
    double ex;
    double ey;
    double u0;
    double delta_n;
    double n_dot;
{% endif %}
} almanac_terms;

/* The radius and the true anomaly, from the mean anomaly. */
static void almanac_ellipse(double a, double e, changing mean_anomaly, changing *r, changing *anomaly)
{
    const double M = mean_anomaly.value - 2.0 * PI * floor(mean_anomaly.value / (2.0 * PI));
    double E = PI; /* from there Newton's method always converges */
    for (int k = 0; k < 12; k++) { E += (M - E + e * sin(E)) / (1.0 - e * cos(E)); }
    const double eta = sqrt(1.0 - e * e);
    const double r_over_a = 1.0 - e * cos(E);
    const double E_dot = mean_anomaly.rate / r_over_a;
    *r = (changing){ a * r_over_a, a * e * sin(E) * E_dot };
    *anomaly = (changing){ atan2(eta * sin(E), cos(E) - e), eta * E_dot / r_over_a };
}

/* From the radius, the argument of latitude, the inclination and the longitude of the node. */
static void almanac_earth_fixed(changing r, changing u, changing i, changing node, {{ p }}_state *state)
{
    const double cos_u = cos(u.value);
    const double sin_u = sin(u.value);
    const double cos_i = cos(i.value);
    const double sin_i = sin(i.value);
    const double to_node[3] = { cos(node.value), sin(node.value), 0.0 };
    const double ahead_of_node[3] = { -cos_i * to_node[Y], cos_i * to_node[X], sin_i };
    const double normal[3] = { sin_i * to_node[Y], -sin_i * to_node[X], cos_i };
    for (int axis = X; axis <= Z; axis++) {
        const double radial = cos_u * to_node[axis] + sin_u * ahead_of_node[axis];
        const double along = cos_u * ahead_of_node[axis] - sin_u * to_node[axis];
        state->position[axis] = r.value * radial;
        state->velocity[axis] = r.rate * radial + r.value * (u.rate * along + i.rate * sin_u * normal[axis]);
    }
    state->velocity[X] -= node.rate * state->position[Y];
    state->velocity[Y] += node.rate * state->position[X];
}
{% if "almanac" in forms %}

/* IS-GPS-200, Table 20-IV, with no corrections. */
static void almanac_motion(const almanac_terms *terms, double t, {{ p }}_state *state)
{
    changing r;
    changing u;
    const double a = terms->a + terms->sqrt_a * terms->sqrt_a; /* a set has one of the two */
    const double n = sqrt(ALMANAC_GM / (a * a * a));
    const double node_rate = terms->node_dot - ALMANAC_EARTH_RATE;
    const double node = terms->node0 + node_rate * t - ALMANAC_EARTH_RATE * terms->time_of_week;
    almanac_ellipse(a, terms->e, (changing){ terms->m0 + n * t, n }, &r, &u);
    u.value += terms->perigee;
    almanac_earth_fixed(r, u, (changing){ terms->i0, 0.0 }, (changing){ node, node_rate }, state);
}
{% endif %}
{% if "leo_almanac" in forms %}

static changing plus_wave(changing mean, double amplitude, changing wave)
{
    return (changing){ mean.value + amplitude * wave.value, mean.rate + amplitude * wave.rate };
}

/* Mean elements, with J2's first-order terms for a nearly circular orbit. */
static void leo_almanac_motion(const almanac_terms *terms, double t, {{ p }}_state *state)
{
    const double j2 = {{ almanac_j2 | c }};
    const double earth_radius = {{ almanac_radius | c }};
    const double a = terms->a;
    const double e = sqrt(terms->ex * terms->ex + terms->ey * terms->ey);
    const double cos_i = cos(terms->i0);
    const double sin_i = sin(terms->i0);
    const double n = sqrt(ALMANAC_GM / (a * a * a));
    const double semi_latus = a * (1.0 - e * e);
    const double k = j2 * earth_radius * earth_radius / (semi_latus * semi_latus);
    const double oblateness = 0.75 * k * sqrt(1.0 - e * e) * (3.0 * cos_i * cos_i - 1.0);
    const double perigee_rate = 0.75 * k * n * (5.0 * cos_i * cos_i - 1.0);
    const double node_rate = -1.5 * k * n * cos_i - ALMANAC_EARTH_RATE;
    const double mean_motion = n * (1.0 + oblateness) + terms->delta_n;

    changing r;
    changing u;
    const double perigee0 = atan2(terms->ey, terms->ex);
    const double M = terms->u0 - perigee0 + (mean_motion + terms->n_dot * t / 2.0) * t;
    almanac_ellipse(a, e, (changing){ M, mean_motion + terms->n_dot * t }, &r, &u);
    r = (changing){ r.value * (1.0 - oblateness), r.rate * (1.0 - oblateness) };
    u = (changing){ u.value + perigee0 + perigee_rate * t, u.rate + perigee_rate };

    const changing sin_2u = { sin(2.0 * u.value), 2.0 * u.rate * cos(2.0 * u.value) };
    const changing cos_2u = { cos(2.0 * u.value), -2.0 * u.rate * sin(2.0 * u.value) };
    almanac_earth_fixed(
        plus_wave(r, 0.25 * k * semi_latus * sin_i * sin_i, cos_2u),
        plus_wave(u, -0.125 * k * (7.0 * cos_i * cos_i - 1.0), sin_2u),
        plus_wave((changing){ terms->i0, 0.0 }, 0.75 * k * cos_i * sin_i, cos_2u),
        plus_wave((changing){ terms->node0 + node_rate * t, node_rate }, 0.75 * k * cos_i, sin_2u),
        state);
}
{% endif %}

{{ p }}_status {{ p }}_almanac_state(const {{ p }}_set *set, int32_t week, double time_of_week, {{ p }}_state *state)
{
    almanac_terms terms;
    double t;
    (void)week; /* not every set has one */
    switch (set->kind) {
{% for kind in family.kinds %}
    case {{ P }}_SET_{{ kind.name }}:
{% if "health" in kind.carriers %}
{% set mask = kind.carriers.health.mask %}
        if (((int64_t){{ value(kind, "health") }}{{ "" if mask is none else " & %d" % mask }}) != 0) { return {{ P }}_UNUSABLE; }
{% endif %}
{{ read_terms(kind) }}        t = {{ elapsed(kind) }};
        if (!(fabs(t) <= {{ value(kind, "validity", kind.validity_s) }} / 2.0)) { return {{ P }}_NOT_VALID; }
        state->has_clock = {{ value(kind, "has_clock") ~ " != 0.0" if "has_clock" in kind.carriers else ("af0" in kind.carriers) | int }};
        {{ kind.meaning }}_motion(&terms, t, state);
        break;
{% endfor %}
    default:
        return {{ P }}_UNUSABLE;
    }
    state->clock = state->has_clock ? terms.af0 + t * (terms.af1 + t * terms.af2) : 0.0;
    state->relativity = -2.0 * dot(state->position, state->velocity) / (SPEED_OF_LIGHT * SPEED_OF_LIGHT);
    return isfinite(state->relativity) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
