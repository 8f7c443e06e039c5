/* The gravity that the path leaves out, in single precision. */
#define DEGREE {{ geopotential.degree }}

/* EGM2008 by order m and then degree n: the unnormalised C and S, times (2m - 1)!!, so that they fit a
 * float and the recursion needs no roots. The central term and C20 belong to the path, and are zero here. */
static const struct harmonic { float c, s; } HARMONICS[] = {
{% for harmonic in geopotential.harmonics | sort(attribute="m,n") %}
{% if (harmonic.n, harmonic.m) in [(0, 0), (2, 0)] %}
    { 0.0f, 0.0f }, /* {{ harmonic.n }}, {{ harmonic.m }} */
{% else %}
    { {{ "%.8ef" % harmonic.scaled_cosine }}, {{ "%.8ef" % harmonic.scaled_sine }} }, /* {{ harmonic.n }}, {{ harmonic.m }} */
{% endif %}
{% endfor %}
};

/* The acceleration in m/s^2 at the radius r in the direction of the unit vector e, in direction cosines,
 * which have no singularity at the poles. A(n, m) is the m-th derivative of Legendre's polynomial
 * of degree n at e[Z], over (2m - 1)!!, and A' is its derivative. */
static void remaining_gravity(int degree, int order, float r, const float e[3], float acceleration[3])
{
    const float u = e[Z];
    const float ratio = (float)FIELD_RADIUS / r;
    const struct harmonic *column = HARMONICS;
    float ratio_to_m = 1.0f;
    /* of (e[X] + i e[Y])^m, and of m - 1 */
    float re = 1.0f;
    float im = 0.0f;
    float previous_re = 0.0f;
    float previous_im = 0.0f;
    float sum[3] = { 0.0f, 0.0f, 0.0f };
    float inwards = 0.0f;

    for (int m = 0; m <= order; m++) {
        /* Over the degrees, (R / r)^n times C and S, weighted by A(n, m), A'(n, m) and A'(n + 1, m) */
        struct harmonic by_A = { 0.0f, 0.0f };
        struct harmonic by_slope = { 0.0f, 0.0f };
        struct harmonic by_next_slope = { 0.0f, 0.0f };
        float A = 1.0f;
        float previous_A = 0.0f;
        float slope = 0.0f;
        float ratio_to_n = ratio_to_m;
        for (int n = m; n <= degree; n++) {
            const float c = ratio_to_n * column[n - m].c;
            const float s = ratio_to_n * column[n - m].s;
            const float next_slope = (float)(n + m + 1) * A + u * slope;
            const float next_A = ((float)(2 * n + 1) * u * A - (float)(n + m) * previous_A) / (float)(n - m + 1);
            by_A.c += A * c;
            by_A.s += A * s;
            by_slope.c += slope * c;
            by_slope.s += slope * s;
            by_next_slope.c += next_slope * c;
            by_next_slope.s += next_slope * s;
            previous_A = A;
            A = next_A;
            slope = next_slope;
            ratio_to_n *= ratio;
        }
        sum[X] += (float)m * (by_A.c * previous_re + by_A.s * previous_im);
        sum[Y] += (float)m * (by_A.s * previous_re - by_A.c * previous_im);
        sum[Z] += by_slope.c * re + by_slope.s * im;
        inwards += by_next_slope.c * re + by_next_slope.s * im;

        previous_re = re;
        previous_im = im;
        re = e[X] * previous_re - e[Y] * previous_im;
        im = e[X] * previous_im + e[Y] * previous_re;
        ratio_to_m *= ratio;
        column = &column[DEGREE - m + 1];
    }
    for (int i = 0; i < 3; i++) { acceleration[i] = (float)EARTH_GM / (r * r) * (sum[i] - inwards * e[i]); }
}
