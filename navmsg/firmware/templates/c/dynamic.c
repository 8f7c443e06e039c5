{% include "c/motion.c" %}

#define EARTH_RATE {{ constants.earth_rate | c }}
#define STEPS {{ constants.steps }}

static void slope({{ p }}_orbit *orbit, double t, const double state[6], double out[6])
{
    (void)orbit;
    (void)t;
    gravity(state, &out[3]);
    for (int k = 0; k < 3; k++) out[k] = state[3 + k];
    out[3] += EARTH_RATE * (EARTH_RATE * state[0] + 2 * state[4]);
    out[4] += EARTH_RATE * (EARTH_RATE * state[1] - 2 * state[3]);
}

/* Integrates from mid-window to both ends. */
static void start_integration({{ p }}_orbit *orbit)
{
    const double start[6] = { orbit->x, orbit->y, orbit->z, orbit->vx, orbit->vy, orbit->vz };
    const double inertial[3] = { start[3] - EARTH_RATE * start[1], start[4] + EARTH_RATE * start[0], start[5] };
    double slopes[7][6];
    for (int k = 0; k < 6; k++) orbit->nodes[STEPS][k] = start[k];
    for (int sign = -1; sign <= 1; sign += 2) {
        slope(orbit, 0.0, start, slopes[6]);
        for (int done = 0; done <= STEPS; done++) {
            double *node = orbit->nodes[STEPS + sign * done];
            for (int k = 0; k < 6; k++) slopes[0][k] = slopes[6][k];
            for (int k = 0; k < 3; k++) node[6 + k] = slopes[0][3 + k];
            if (done < STEPS)
                take_step(orbit, 0.0, sign * orbit->validity / (2 * STEPS), node, slopes,
                    orbit->nodes[STEPS + sign * (done + 1)]);
        }
    }
    for (int k = 0; k < 3; k++) orbit->axes[0][k] = start[k];
    normalise(orbit->axes[0]);
    cross(start, inertial, orbit->axes[2]);
    normalise(orbit->axes[2]);
    cross(orbit->axes[2], orbit->axes[0], orbit->axes[1]);
}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const double half = orbit->validity / 2, step = half / STEPS, place = t / step + STEPS, scaled = t / half;
    const int row = place > 0.0 ? (int)fmin(place, 2 * STEPS - 1) : 0;
    const double x = place - row, *before = orbit->nodes[row], *after = orbit->nodes[row + 1];
    const double terms[{{ legendre | length }}][3] = { /* radial, along, cross, by Legendre degree */
{% for row in legendre %}
        { {{ row | join(", ") }} },
{% endfor %}
    };
    double shape = scaled, lower = 1.0, slant = 1.0;

    for (int k = 0; k < 3; k++) { /* the quintic through two nodes */
        const double speed = step * before[3 + k], pull = step * step * before[6 + k] / 2;
        const double gap = after[k] - before[k] - speed - pull;
        const double turn = step * after[3 + k] - speed - 2 * pull, bend = step * step * after[6 + k] / 2 - pull;
        const double c3 = 10 * gap - 4 * turn + bend, c4 = 7 * turn - 15 * gap - 2 * bend, c5 = 6 * gap - 3 * turn + bend;
        position[k] = before[k] + x * (speed + x * (pull + x * (c3 + x * (c4 + x * c5))));
        velocity[k] = (speed + x * (2 * pull + x * (3 * c3 + x * (4 * c4 + x * 5 * c5)))) / step;
    }
    for (int n = 2; n < {{ legendre | length }}; n++) {
        const double next = ((2 * n - 1) * scaled * shape - (n - 1) * lower) / n;
        slant = n * shape + scaled * slant;
        lower = shape;
        shape = next;
        for (int k = 0; k < 3; k++) {
            const double size = terms[n][0] * orbit->axes[0][k] + terms[n][1] * orbit->axes[1][k] + terms[n][2] * orbit->axes[2][k];
            position[k] += size * shape;
            velocity[k] += size * slant / half;
        }
    }
}
