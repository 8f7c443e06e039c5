/* A Chebyshev series over the valid span in each Earth-fixed coordinate. */
#define CHEBYSHEV_DEGREE {{ coefficients | max }}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const double c[CHEBYSHEV_DEGREE + 1][3] = { /* m, by degree */
{% for names in coefficients.values() %}
        { {% for name in names %}{{ parameter(name) }}, {% endfor %}},
{% endfor %}
    };
    const double half_window = orbit->validity / 2;
    const double s = t / half_window;
    double T[CHEBYSHEV_DEGREE + 1];
    double dT_ds[CHEBYSHEV_DEGREE + 1];

    T[0] = 1.0;
    T[1] = s;
    dT_ds[0] = 0.0;
    dT_ds[1] = 1.0;
    for (int n = 2; n <= CHEBYSHEV_DEGREE; n++) {
        T[n] = 2 * s * T[n - 1] - T[n - 2];
        dT_ds[n] = 2 * T[n - 1] + 2 * s * dT_ds[n - 1] - dT_ds[n - 2];
    }
    for (int i = X; i <= Z; i++) {
        double sum = 0.0;
        double sum_by_s = 0.0;
        for (int n = CHEBYSHEV_DEGREE; n >= 0; n--) { /* the small terms first */
            sum += c[n][i] * T[n];
            sum_by_s += c[n][i] * dT_ds[n];
        }
        position[i] = sum;
        velocity[i] = sum_by_s / half_window;
    }
}
