/* The path. It alone needs double precision. */

/* Terms 0 and 1 of its series, from the broadcast state. */
static void start_path({{ p }}_orbit *orbit)
{
    const double sin_lat = sin(orbit->latitude);
    const double cos_lat = cos(orbit->latitude);
    const double sin_lon = sin(orbit->longitude);
    const double cos_lon = cos(orbit->longitude);
    const double up[3] = { cos_lat * cos_lon, cos_lat * sin_lon, sin_lat };
    const double east[3] = { -sin_lon, cos_lon, 0.0 };
    const double north[3] = { -sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat };
    const double speed = sqrt(EARTH_GM / orbit->radius) + orbit->speed_excess;
    const double northwards = speed * cos(orbit->heading);
    const double eastwards = speed * sin(orbit->heading) - EARTH_RATE * orbit->radius * cos_lat;
    for (int i = 0; i < 3; i++) {
        const double velocity = orbit->radial_rate * up[i] + eastwards * east[i] + northwards * north[i];
        orbit->path[i][0] = orbit->radius * up[i];
        orbit->path[i][1] = velocity * orbit->validity / 2;
    }
}

/* Term k of the product of two power series. */
static double product_term(const double *a, const double *b, int k)
{
    double sum = 0.0;
    for (int j = 0; j <= k; j++) { sum += a[j] * b[k - j]; }
    return sum;
}

/* Term k > 0 of the series `power` of r^-n, from its earlier terms and the series rr of r^2. */
static double power_term(const double *rr, const double *power, int n, int k)
{
    double sum = 0.0;
    for (int j = 1; j <= k; j++) { sum -= (n * j + 2 * (k - j)) * rr[j] * power[k - j]; }
    return sum / (2 * k * rr[0]);
}

/* The other terms: term k of the acceleration gives term k + 2 of the position. */
static void extend_path({{ p }}_orbit *orbit, double K)
{
    enum { TERMS = PATH_DEGREE - 1 };
    /* z^2, r^2, r^-3, r^-5 and r^-7 */
    double zz[TERMS];
    double rr[TERMS];
    double r3[TERMS];
    double r5[TERMS];
    double r7[TERMS];
    /* gravity is (f x, f y, g z) */
    double f[TERMS];
    double g[TERMS];
    double *x = orbit->path[X];
    double *y = orbit->path[Y];
    double *z = orbit->path[Z];
    const double H = orbit->validity / 2;

    for (int k = 0; k < TERMS; k++) {
        zz[k] = product_term(z, z, k);
        rr[k] = product_term(x, x, k) + product_term(y, y, k) + zz[k];
        r3[k] = k == 0 ? 1 / (rr[0] * orbit->radius) : power_term(rr, r3, 3, k);
        r5[k] = k == 0 ? r3[0] / rr[0] : power_term(rr, r5, 5, k);
        r7[k] = k == 0 ? r5[0] / rr[0] : power_term(rr, r7, 7, k);
        f[k] = -EARTH_GM * r3[k] + K * (5 * product_term(zz, r7, k) - r5[k]);
        g[k] = f[k] - 2 * K * r5[k];

        const double vx = (k + 1) * x[k + 1] / H;
        const double vy = (k + 1) * y[k + 1] / H;
        const double twice_integrated = H * H / ((k + 1) * (k + 2));
        x[k + 2] = twice_integrated * (product_term(f, x, k) + EARTH_RATE * (EARTH_RATE * x[k] + 2 * vy));
        y[k + 2] = twice_integrated * (product_term(f, y, k) + EARTH_RATE * (EARTH_RATE * y[k] - 2 * vx));
        z[k + 2] = twice_integrated * product_term(g, z, k);
    }
}

static void path_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    const double ds_dt = 2 / orbit->validity;
    const double s = t * ds_dt;
    for (int i = 0; i < 3; i++) {
        double value = orbit->path[i][PATH_DEGREE];
        double slope = 0.0;
        for (int k = PATH_DEGREE - 1; k >= 0; k--) {
            slope = slope * s + value;
            value = value * s + orbit->path[i][k];
        }
        position[i] = value;
        velocity[i] = slope * ds_dt;
    }
}
