#define ARCSECOND (PI / 648000.0)
#define SPIN_RATE {{ sky.SPIN_RATE | c }}

/* The columns of an hour's row. */
enum { TO_DATE = {{ sky.TO_DATE }}, ANGLE = {{ sky.ANGLE }}, OCEAN = {{ sky.OCEAN }}, SUN = {{ sky.SUN }}, MOON = {{ sky.MOON }}, COLUMNS = {{ sky.COLUMNS }} };

typedef struct {
    int8_t multiples[8], power;
    double sine, cosine;
} term;

{% for name, quantities in series.items() %}
{% for quantity, rows in quantities.items() %}
static const term {{ name | upper }}_{{ quantity | upper }}[] = {
{% for row in rows %}
    { { {{ row[:8] | list | map("int") | join(", ") }} }, {{ row[8] | int }}, {{ row[9] | c }}, {{ row[10] | c }} },
{% endfor %}
};
{% endfor %}
{% endfor %}

typedef struct {
    double centuries, arguments[8];
} moment;

static double cubic(const double c[4], double t)
{
    return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
}

static double sum_terms(const term *terms, size_t count, const moment *now, double shift)
{
    double sum = 0.0;
    for (; count--; terms++) {
        double phase = shift, wave;
        for (int k = 0; k < 8; k++)
            if (terms->multiples[k]) phase += terms->multiples[k] * now->arguments[k];
        wave = terms->sine * sin(phase) + terms->cosine * cos(phase);
        for (int k = 0; k < terms->power; k++) wave *= now->centuries;
        sum += wave;
    }
    return sum;
}
#define SHIFTED(table, shift) sum_terms(table, sizeof table / sizeof *table, &now, shift)
#define SERIES(table) SHIFTED(table, 0.0)

/* Turns the axes, whose directions are the rows of a matrix, about one of them. */
static void turn_axes(double matrix[9], int axis, double angle)
{
    const int i = (axis + 1) % 3 * 3, j = (axis + 2) % 3 * 3;
    const double c = cos(angle), s = sin(angle);
    for (int k = 0; k < 3; k++) {
        const double u = matrix[i + k];
        matrix[i + k] = c * u + s * matrix[j + k];
        matrix[j + k] = c * matrix[j + k] - s * u;
    }
}

static void place_body(const double ecliptic[9], double longitude, double latitude, double distance, double out[3])
{
    for (int k = 0; k < 3; k++) {
        const double level = cos(longitude) * ecliptic[k] + sin(longitude) * ecliptic[3 + k];
        out[k] = 1e3 * distance * (cos(latitude) * level + sin(latitude) * ecliptic[6 + k]);
    }
}

/* The slow quantities, so many whole hours after the epoch. */
static void sky_row(const {{ p }}_orbit *orbit, int32_t hour, double row[COLUMNS])
{
    static const double ARGUMENTS[8][4] = {
{% for row in arguments %}
        { {{ row | listed(", ") }} },
{% endfor %}
    };
{% for name in ("PRECESSION_ZETA", "PRECESSION_THETA", "PRECESSION_Z", "OBLIQUITY", "SIDEREAL_TIME") %}
    static const double {{ name }}[4] = { {{ sky[name] | listed(", ") }} };
{% endfor %}
    const double t = 3600.0 * hour, seconds = orbit->time_of_week + t;
    const double since_j2000 = (7.0 * orbit->week - 7300.5) * 86400.0 + seconds, century = 36525.0 * 86400.0;
    double *axes = &row[TO_DATE], obliquity, psi, ut1, mean;
    moment now;

    now.centuries = (since_j2000 + 51.184) / century;
    for (int k = 0; k < 8; k++) now.arguments[k] = fmod(cubic(ARGUMENTS[k], now.centuries), 1296000.0) * ARCSECOND;
    for (int k = 0; k < 9; k++) axes[k] = k % 4 == 0;
    obliquity = cubic(OBLIQUITY, now.centuries) * ARCSECOND;
    turn_axes(axes, 2, -cubic(PRECESSION_ZETA, now.centuries) * ARCSECOND);
    turn_axes(axes, 1, cubic(PRECESSION_THETA, now.centuries) * ARCSECOND);
    turn_axes(axes, 2, -cubic(PRECESSION_Z, now.centuries) * ARCSECOND);
    turn_axes(axes, 0, obliquity);

    mean = now.arguments[2] + now.arguments[4];
    place_body(axes, mean + SERIES(MOON_LONGITUDE) * ARCSECOND, SERIES(MOON_LATITUDE) * ARCSECOND,
        SERIES(MOON_DISTANCE), &row[MOON]);
    place_body(axes, mean - now.arguments[3] + SERIES(SUN_LONGITUDE) * ARCSECOND, SERIES(SUN_LATITUDE) * ARCSECOND,
        SERIES(SUN_DISTANCE), &row[SUN]);

    psi = SERIES(NUTATION_PSI) * ARCSECOND;
    turn_axes(axes, 2, -psi);
    turn_axes(axes, 0, -obliquity - SERIES(NUTATION_EPS) * ARCSECOND);

    ut1 = orbit->ut1r + orbit->ut1r_dot * t + 1e-3 * SERIES(ZONAL_TIDES_UT1);
    mean = cubic(SIDEREAL_TIME, (since_j2000 + ut1) / century) + fmod(seconds, 86400.0) + ut1;
    row[ANGLE] = fmod(mean, 86400.0) * PI / 43200.0 + psi * cos(obliquity) - SPIN_RATE * t;
    row[ANGLE + 1] = orbit->xp + orbit->xp_dot * t;
    row[ANGLE + 2] = orbit->yp + orbit->yp_dot * t;
{% for quantity, unit in (("UT1", "SPIN_RATE"), ("XP", "ARCSECOND"), ("YP", "ARCSECOND")) %}
{% set base = 4 * loop.index0 %}
{% for cycles in (1, 2) %}
    row[OCEAN + {{ base + 2 * cycles - 2 }}] = 1e-3 * {{ unit }} * SHIFTED(OCEAN_TIDES_{{ quantity }}_{{ cycles }}, PI / 2);
    row[OCEAN + {{ base + 2 * cycles - 1 }}] = 1e-3 * {{ unit }} * SERIES(OCEAN_TIDES_{{ quantity }}_{{ cycles }});
{% endfor %}
{% endfor %}
}

/* The row for any time, by a cubic through four hours, and the Earth-fixed axes then. */
static void sky_at({{ p }}_orbit *orbit, double t, double row[COLUMNS], double axes[3][3])
{
    const int32_t hour = (int32_t)floor(t / 3600.0);
    const double x = t / 3600.0 - hour;
    const double weights[4] = { -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2,
        -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6 };
    double waves[4], small[3], first_angle = 0.0, c, s;

    for (int k = 0; k < COLUMNS; k++) row[k] = 0.0;
    for (int node = 0; node < 4; node++) {
        const int32_t wanted = hour - 1 + node;
        const uint32_t place = (uint32_t)wanted & 3u;
        double *known = orbit->sky[place];
        if (orbit->hours[place] != wanted) sky_row(orbit, orbit->hours[place] = wanted, known);
        if (node == 0) first_angle = known[ANGLE];
        for (int k = 0; k < COLUMNS; k++)
            row[k] += weights[node] * (k == ANGLE ? remainder(known[k] - first_angle, 2 * PI) : known[k]);
    }
    waves[0] = sin(first_angle + row[ANGLE] + SPIN_RATE * t);
    waves[1] = cos(first_angle + row[ANGLE] + SPIN_RATE * t);
    waves[2] = 2 * waves[0] * waves[1];
    waves[3] = waves[1] * waves[1] - waves[0] * waves[0];
    for (int k = 0; k < 3; k++) { /* what the angle gains, xp and yp */
        small[k] = k ? row[ANGLE + k] : 0.0;
        for (int wave = 0; wave < 4; wave++) small[k] += row[OCEAN + 4 * k + wave] * waves[wave];
    }
    s = waves[0] + small[0] * waves[1];
    c = waves[1] - small[0] * waves[0];
    for (int k = 0; k < 3; k++) {
        const double u = c * row[k] + s * row[3 + k], v = c * row[3 + k] - s * row[k], pole = row[6 + k];
        axes[0][k] = u + small[1] * pole;
        axes[1][k] = v - small[2] * pole;
        axes[2][k] = pole - small[1] * u + small[2] * v;
    }
}
