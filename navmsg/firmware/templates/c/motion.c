#define EARTH_GM {{ gravity.gm | c }}
#define FIELD_RADIUS {{ gravity.radius | c }}
#define DEGREE {{ constants.gravity_degree }}
#define C20 {{ gravity.c20 | c }}

/* EGM2008 by degree and order: unnormalised C and S, times (2m - 1)!!, so that they fit a float and
 * the recursion needs no roots. C20 needs more digits, and stands apart. */
static const {{ gravity.type }} HARMONICS[][2] = {
{% for row in gravity.rows %}
    {% for c, s in row %}{ {{ c }}, {{ s }} }, {% endfor %}

{% endfor %}
};

static void add_harmonic(double sum[2], int n, int m, double weight)
{
    const {{ gravity.type }} *pair = HARMONICS[n * (n + 1) / 2 + m];
    sum[0] += weight * (n == 2 && m == 0 ? C20 : (double)pair[0]);
    sum[1] += weight * (double)pair[1];
}

/* Cunningham (1970), an order at a time. The position and the result are Earth-fixed. */
static void gravity(const double position[3], double out[3])
{
    const double scale = FIELD_RADIUS / dot(position, position), shrink = FIELD_RADIUS * scale;
    const double x = position[0] * scale, y = position[1] * scale, z = position[2] * scale;
    double v = sqrt(shrink) * EARTH_GM / (FIELD_RADIUS * FIELD_RADIUS), w = 0.0;
    out[0] = out[1] = out[2] = 0.0;
    for (int m = 0; m <= DEGREE + 1; m++) {
        double lower[2] = { 0.0, 0.0 }, same[2] = { 0.0, 0.0 }, higher[2] = { 0.0, 0.0 };
        double factor = 1.0, below = 0.0, next;
        const double from_lower = m == 1 ? 1.0 : m - 0.5, from_higher = 0.5 / (2 * m + 1);
        for (int n = m - 1; n <= DEGREE; n++) { /* the factor is that of degree n + 1 */
            if (m > 0) add_harmonic(lower, n, m - 1, factor);
            if (m <= n) add_harmonic(same, n, m, factor * (n - m + 1));
            if (m < n) add_harmonic(higher, n, m + 1, factor * ((n - m) * (n - m + 1)));
            next = ((2 * n + 3) * z * factor - (n + m + 1) * shrink * below) / (n - m + 2);
            below = factor;
            factor = next;
        }
        out[0] += from_higher * (higher[0] * v + higher[1] * w) - from_lower * (lower[0] * v + lower[1] * w);
        out[1] += from_higher * (higher[1] * v - higher[0] * w) + from_lower * (lower[1] * v - lower[0] * w);
        out[2] -= same[0] * v + same[1] * w;
        next = x * v - y * w;
        w = x * w + y * v;
        v = next;
    }
}

static void cross(const double a[3], const double b[3], double out[3])
{
    for (int k = 0; k < 3; k++) out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Makes a unit vector, and returns the length it had. */
static double normalise(double a[3])
{
    const double length = sqrt(dot(a, a));
    for (int k = 0; k < 3; k++) a[k] /= length + 1e-300;
    return length;
}

static void slope({{ p }}_orbit *orbit, double t, const double state[6], double out[6]);

/* One step of Dormand and Prince (1980). slopes[0] is given; slopes[6] is that of the new state. */
static void take_step({{ p }}_orbit *orbit, double t, double step, const double state[6], double slopes[7][6],
    double end[6])
{
    static const double NODES[7] = { {{ runge_kutta.NODES | listed(", ") }} };
    static const double WEIGHTS[7][6] = {
{% for row in runge_kutta.WEIGHTS %}
        { {{ row | listed(", ") }} },
{% endfor %}
    };
    for (int stage = 1; stage < 7; stage++) {
        for (int k = 0; k < 6; k++) {
            double change = 0.0;
            for (int earlier = 0; earlier < stage; earlier++) change += WEIGHTS[stage][earlier] * slopes[earlier][k];
            end[k] = state[k] + step * change;
        }
        slope(orbit, t + NODES[stage] * step, end, slopes[stage]);
    }
}
