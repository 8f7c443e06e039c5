{# The Earth's gravity. Set `geopotential = egm2008(degree, order)` before including this. #}
#define EARTH_GM {{ geopotential.gm | c }} /* m^3/s^2 */
#define FIELD_RADIUS {{ geopotential.radius | c }} /* m */
#define DEGREE {{ geopotential.degree }}
#define C20 {{ geopotential.scaled_c20 | c }}

/* EGM2008 by degree n and order m: the unnormalised C and S, times (2m - 1)!!, so that they fit a float
 * and the recursion needs no roots. C20 needs more digits than a float has, and stands apart. */
static const struct {
    {{ geopotential.c_type }} c;
    {{ geopotential.c_type }} s;
} HARMONICS[] = {
{% for harmonic in geopotential.harmonics %}
    { {{ geopotential.c_literal(harmonic.scaled_cosine) }}, {{ geopotential.c_literal(harmonic.scaled_sine) }} }, /* {{ harmonic.n }}, {{ harmonic.m }} */
{% endfor %}
};

/* Weighted sums of the coefficients C and S of one order, over the degrees. */
typedef struct {
    double c;
    double s;
} harmonic_sum;

static void add_coefficients(harmonic_sum *sum, int n, int m, double weight)
{
    const int row = n * (n + 1) / 2 + m;
    sum->c += weight * (n == 2 && m == 0 ? C20 : (double)HARMONICS[row].c);
    sum->s += weight * (double)HARMONICS[row].s;
}

/* Some orders of the acceleration in m/s^2 at a position, both Earth-fixed, by the recursions of Cunningham (1970).
 * His solid harmonics V and W of order m and degree n + 1 are the sectorial ones, V_mm and W_mm, times
 * a factor. They enter the acceleration with the coefficients of degree n and order m - 1, m and m + 1.
 * Order 0 starts afresh. Any other goes on from the acceleration, V_mm and W_mm that the order before it left. */
static void sum_orders(const double position[3], int first, int last, double *V_mm, double *W_mm, double acceleration[3])
{
    const double scale = FIELD_RADIUS / dot(position, position); /* R / r^2 */
    const double rho = FIELD_RADIUS * scale;                     /* (R / r)^2 */
    const double x = position[X] * scale;
    const double y = position[Y] * scale;
    const double z = position[Z] * scale;
    if (first == 0) {
        *V_mm = sqrt(rho) * EARTH_GM / (FIELD_RADIUS * FIELD_RADIUS); /* V_00, times GM / R^2 */
        *W_mm = 0.0;
        for (int i = 0; i < 3; i++) { acceleration[i] = 0.0; }
    }
    for (int m = first; m <= last; m++) {
        const double V = *V_mm;
        const double W = *W_mm;
        harmonic_sum lower = { 0.0, 0.0 };
        harmonic_sum same = { 0.0, 0.0 };
        harmonic_sum higher = { 0.0, 0.0 };
        double factor = 1.0;
        double previous_factor = 0.0;
        for (int n = m - 1; n <= DEGREE; n++) {
            if (m > 0) { add_coefficients(&lower, n, m - 1, factor); }
            if (m <= n) { add_coefficients(&same, n, m, factor * (n - m + 1)); }
            if (m < n) { add_coefficients(&higher, n, m + 1, factor * ((n - m) * (n - m + 1))); }
            const double next_factor = ((2 * n + 3) * z * factor - (n + m + 1) * rho * previous_factor) / (n - m + 2);
            previous_factor = factor;
            factor = next_factor;
        }

        /* Cunningham's 1/2, or 1 for the zonal terms, times the ratio of the two orders' (2m - 1)!! */
        const double lower_weight = m == 1 ? 1.0 : m - 0.5;
        const double higher_weight = 0.5 / (2 * m + 1);
        acceleration[X] += higher_weight * (higher.c * V + higher.s * W) - lower_weight * (lower.c * V + lower.s * W);
        acceleration[Y] += higher_weight * (higher.s * V - higher.c * W) + lower_weight * (lower.s * V - lower.c * W);
        acceleration[Z] -= same.c * V + same.s * W;

        *V_mm = x * V - y * W;
        *W_mm = x * W + y * V;
    }
}

static void gravity(const double position[3], double acceleration[3])
{
    double V_mm;
    double W_mm;
    sum_orders(position, 0, DEGREE + 1, &V_mm, &W_mm, acceleration);
}
