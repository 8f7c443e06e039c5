{% include "c/motion.c" %}

{% include "c/sky.c" %}

#define STEP {{ constants.step_s | c }}
{% for name in ("love_k2", "box_cube", "box_stretch", "box_panel") %}
#define {{ name | upper }} ({{ constants[name] | c }})
{% endfor %}
{% for name in ("SUN_GM", "MOON_GM", "SUN_RADIUS", "MOON_RADIUS", "EARTH_RADIUS", "ASTRONOMICAL_UNIT") %}
#define {{ name }} {{ physics[name] | c }}
{% endfor %}

/* A body's own pull, and that of the tide it raises. */
static void add_body(const double position[3], const double body[3], double gm, double sum[3])
{
    const double towards[3] = { body[0] - position[0], body[1] - position[1], body[2] - position[2] };
    const double radius = sqrt(dot(position, position)), distance = sqrt(dot(body, body));
    const double apart = sqrt(dot(towards, towards)), tidal = gm / (distance * distance * distance);
    const double c = dot(position, body) / (radius * distance), shrink = FIELD_RADIUS * FIELD_RADIUS / (radius * radius);
    const double bulge = LOVE_K2 * tidal * FIELD_RADIUS * shrink * shrink / 2;
    for (int k = 0; k < 3; k++)
        sum[k] += gm / (apart * apart * apart) * towards[k] - tidal * body[k]
            + bulge * ((3 - 15 * c * c) * position[k] / radius + 6 * c * body[k] / distance);
}

/* The share of the Sun's disc that a body leaves free. */
static double unhidden(const double sun_direction[3], double sun_distance, double to_body[3], double radius)
{
    const double sin_body = fmin(radius / normalise(to_body), 1.0), sin_sun = SUN_RADIUS / sun_distance;
    const double cos_apart = dot(sun_direction, to_body);
    double sun, body, apart, chord, half;
    if (cos_apart <= sqrt((1 - sin_sun * sin_sun) * (1 - sin_body * sin_body)) - sin_sun * sin_body) return 1.0;
    sun = asin(sin_sun);
    body = asin(sin_body);
    apart = acos(fmin(cos_apart, 1.0));
    if (apart <= fabs(body - sun)) return fmax(1 - body * body / (sun * sun), 0.0);
    chord = (apart * apart + sun * sun - body * body) / (2 * apart);
    half = sqrt(fmax(sun * sun - chord * chord, 0.0));
    return 1 - (sun * sun * atan2(half, chord) + body * body * atan2(half, apart - chord) - apart * half) / (PI * sun * sun);
}

static void add_radiation(const {{ p }}_orbit *orbit, const double state[6], const double row[COLUMNS], double sum[3])
{
    double up[3], d[3], y[3], b[3], ahead[3], to_earth[3], to_moon[3], distance, light, c, s, midnight, along_d, along_b;
    for (int k = 0; k < 3; k++) {
        up[k] = state[k];
        d[k] = row[SUN + k] - state[k];
        to_earth[k] = -state[k];
        to_moon[k] = row[MOON + k] - state[k];
    }
    normalise(up);
    distance = normalise(d);
    light = unhidden(d, distance, to_earth, EARTH_RADIUS) * unhidden(d, distance, to_moon, MOON_RADIUS);
    cross(d, up, y);
    s = normalise(y);
    c = -dot(d, up);
    cross(d, y, b);
    for (int k = 0; k < 3; k++) ahead[k] = state[3 + k] - dot(&state[3], up) * up[k];
    normalise(ahead);
    midnight = -dot(&row[SUN], up);
    along_d = orbit->d0 - BOX_PANEL - BOX_CUBE * (fabs(c) + s + 2.0 / 3) - BOX_STRETCH * (fabs(c) - s - 4.0 / 3 * s * s + 2.0 / 3);
    along_b = orbit->bc * midnight / hypot(midnight, dot(&row[SUN], ahead)) - 4.0 / 3 * BOX_STRETCH * c * s;
    light *= ASTRONOMICAL_UNIT * ASTRONOMICAL_UNIT / (distance * distance);
    for (int k = 0; k < 3; k++) sum[k] += light * (along_d * d[k] + orbit->y0 * y[k] + along_b * b[k]);
}

static void slope({{ p }}_orbit *orbit, double t, const double state[6], double out[6])
{
    double row[COLUMNS], axes[3][3], fixed[3], pull[3];
    sky_at(orbit, t, row, axes);
    for (int k = 0; k < 3; k++) fixed[k] = dot(axes[k], state);
    gravity(fixed, pull);
    for (int k = 0; k < 3; k++) {
        out[k] = state[3 + k];
        out[3 + k] = axes[0][k] * pull[0] + axes[1][k] * pull[1] + axes[2][k] * pull[2];
    }
    add_body(state, &row[SUN], SUN_GM, &out[3]);
    add_body(state, &row[MOON], MOON_GM, &out[3]);
    add_radiation(orbit, state, row, &out[3]);
}

/* Goes back to the epoch, with the broadcast state made inertial. */
static void start_integration({{ p }}_orbit *orbit)
{
    double row[COLUMNS], axes[3][3], spin[3];
    for (int k = 0; k < 4; k++) orbit->hours[k] = INT32_MAX;
    sky_at(orbit, 0.0, row, axes);
    for (int k = 0; k < 3; k++) orbit->state[k] = axes[0][k] * orbit->x + axes[1][k] * orbit->y + axes[2][k] * orbit->z;
    cross(&row[TO_DATE + 6], orbit->state, spin);
    for (int k = 0; k < 3; k++)
        orbit->state[3 + k] = axes[0][k] * orbit->vx + axes[1][k] * orbit->vy + axes[2][k] * orbit->vz + SPIN_RATE * spin[k];
    orbit->reached = 0.0;
}

/* Whether the step that holds the time has been reached. */
static int step_towards({{ p }}_orbit *orbit, double t, uint32_t steps)
{
    const double step = t < 0 ? -STEP : STEP;
    double slopes[7][6], end[6];
    if ((t - orbit->reached) * orbit->reached < 0) start_integration(orbit);
    for (uint32_t done = 0; done < steps && fabs(t - orbit->reached) > STEP; done++) {
        if (done == 0) slope(orbit, orbit->reached, orbit->state, slopes[0]);
        take_step(orbit, orbit->reached, step, orbit->state, slopes, end);
        for (int k = 0; k < 6; k++) {
            orbit->state[k] = end[k];
            slopes[0][k] = slopes[6][k];
        }
        orbit->reached += step;
    }
    return fabs(t - orbit->reached) <= STEP;
}

static void motion_at({{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    static const double DENSE[7] = { {{ runge_kutta.DENSE_WEIGHTS | listed(", ") }} };
    const double step = t < 0 ? -STEP : STEP;
    double slopes[7][6], now[6], row[COLUMNS], axes[3][3], spin[3], share;
    step_towards(orbit, t, UINT32_MAX);
    slope(orbit, orbit->reached, orbit->state, slopes[0]);
    take_step(orbit, orbit->reached, step, orbit->state, slopes, now);
    share = (t - orbit->reached) / step;
    for (int k = 0; k < 6; k++) {
        const double change = now[k] - orbit->state[k], early = step * slopes[0][k] - change;
        const double late = change - step * slopes[6][k] - early;
        double bulge = 0.0;
        for (int stage = 0; stage < 7; stage++) bulge += DENSE[stage] * slopes[stage][k];
        now[k] = orbit->state[k] + share * (change + (1 - share) * (early + share * (late + (1 - share) * step * bulge)));
    }
    sky_at(orbit, t, row, axes);
    cross(&row[TO_DATE + 6], now, spin);
    for (int k = 0; k < 3; k++) now[3 + k] -= SPIN_RATE * spin[k];
    for (int k = 0; k < 3; k++) {
        position[k] = dot(axes[k], now);
        velocity[k] = dot(axes[k], &now[3]);
    }
}
