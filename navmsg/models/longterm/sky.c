{# Earth rotation, Sun and Moon: computed at whole hours, and interpolated between them. #}
#define EARTH_RATE {{ earth_rate | c }} /* rad/s */
#define HOUR 3600.0 /* s */
#define DAY 86400.0
#define CENTURY (36525.0 * DAY)
#define J2000_DAY 7300.5 /* days from the GPS epoch */
#define TT_MINUS_GPS 51.184 /* s */

/* Where each quantity starts in an hour's row. */
enum {
    TO_TRUE_OF_DATE = 0, /* the matrix from J2000 to the true equator and equinox, by rows */
    POLE = 6,            /* its third row */
    SIDEREAL = 9,        /* rad: the sidereal angle theta, less EARTH_RATE * t */
    XP = 10,             /* rad: polar motion */
    YP = 11,
    OCEAN_SIDEREAL = 12, /* rad: what ocean tides add to each of those three, as four amplitudes */
    OCEAN_XP = 16,
    OCEAN_YP = 20,
    SUN = 24,            /* m, inertial */
    MOON = 27,
    COLUMNS = 30
};
enum { SIN_THETA, COS_THETA, SIN_2THETA, COS_2THETA, AMPLITUDES };
enum { KEPT_HOURS = 4 }; /* those that a cubic goes through */

/* Multiplies a matrix, held by rows, from the left by the rotation R1, R2 or R3 of the axes. */
static void rotate_axes(double matrix[9], int axis, double angle)
{
    double *first_row = &matrix[3 * ((axis + 1) % 3)];
    double *second_row = &matrix[3 * ((axis + 2) % 3)];
    const double cosine = cos(angle);
    const double sine = sin(angle);
    for (int k = 0; k < 3; k++) {
        const double first = first_row[k];
        const double second = second_row[k];
        first_row[k] = cosine * first + sine * second;
        second_row[k] = cosine * second - sine * first;
    }
}

/* From J2000 to the mean equator and equinox of date: IAU 1976, Lieske et al. (1977). */
static void set_precession(double T, double matrix[9])
{
    /* arcseconds by power of T */
    static const double ZETA_A[4] = { {{ precession.zeta | listed(", ") }} };
    static const double THETA_A[4] = { {{ precession.theta | listed(", ") }} };
    static const double Z_A[4] = { {{ precession.z | listed(", ") }} };
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) { matrix[3 * row + column] = row == column ? 1.0 : 0.0; }
    }
    rotate_axes(matrix, Z, -cubic(ZETA_A, T) * ARCSECOND);
    rotate_axes(matrix, Y, cubic(THETA_A, T) * ARCSECOND);
    rotate_axes(matrix, Z, -cubic(Z_A, T) * ARCSECOND);
}

/* The inertial position of a body at an ecliptic longitude and latitude of date, in rad. */
static void from_ecliptic(const double to_ecliptic[9], double longitude, double latitude, double distance_km,
    double position[3])
{
    const double *x_axis = &to_ecliptic[3 * X];
    const double *y_axis = &to_ecliptic[3 * Y];
    const double *z_axis = &to_ecliptic[3 * Z];
    for (int k = 0; k < 3; k++) {
        const double in_ecliptic = cos(longitude) * x_axis[k] + sin(longitude) * y_axis[k];
        position[k] = 1e3 * distance_km * (cos(latitude) * in_ecliptic + sin(latitude) * z_axis[k]);
    }
}

static void set_sun_and_moon(const series_epoch *epoch, const double to_ecliptic[9], double sun[3], double moon[3])
{
    const double moon_mean_longitude = epoch->arguments[LATITUDE_ARGUMENT] + epoch->arguments[MOON_NODE];
    const double sun_mean_longitude = moon_mean_longitude - epoch->arguments[ELONGATION];
    from_ecliptic(to_ecliptic, moon_mean_longitude + SERIES(MOON_LONGITUDE, epoch) * ARCSECOND,
        SERIES(MOON_LATITUDE, epoch) * ARCSECOND, SERIES(MOON_DISTANCE, epoch), moon);
    from_ecliptic(to_ecliptic, sun_mean_longitude + SERIES(SUN_LONGITUDE, epoch) * ARCSECOND,
        SERIES(SUN_LATITUDE, epoch) * ARCSECOND, SERIES(SUN_DISTANCE, epoch), sun);
}

/* The series are in ms and mas. A series at theta = 90 degrees is the amplitude of its sine. */
static void set_ocean_tides(const series_epoch *epoch, double row[COLUMNS])
{
{% for column, table, unit in (
    ("OCEAN_SIDEREAL", "OCEAN_TIDES_UT1", "1e-3 * EARTH_RATE"),
    ("OCEAN_XP", "OCEAN_TIDES_XP", "1e-3 * ARCSECOND"),
    ("OCEAN_YP", "OCEAN_TIDES_YP", "1e-3 * ARCSECOND"),
) %}
    row[{{ column }} + SIN_THETA] = {{ unit }} * SHIFTED_SERIES({{ table }}_1, epoch, PI / 2);
    row[{{ column }} + COS_THETA] = {{ unit }} * SERIES({{ table }}_1, epoch);
    row[{{ column }} + SIN_2THETA] = {{ unit }} * SHIFTED_SERIES({{ table }}_2, epoch, PI / 2);
    row[{{ column }} + COS_2THETA] = {{ unit }} * SERIES({{ table }}_2, epoch);
{% endfor %}
}

/* The slow quantities, so many whole hours after the reference time. */
static void compute_hour(const {{ p }}_orbit *orbit, int32_t hour, double row[COLUMNS])
{
    static const double OBLIQUITY[4] = { {{ obliquity | listed(", ") }} }; /* arcseconds by power of T */
    static const double GMST[4] = { {{ sidereal_time | listed(", ") }} }; /* s: Aoki et al. (1982) */
    const double t = HOUR * hour;
{% if "week_zero_s" in constants %}
    /* From the signal's own weeks and seconds to those of GPS. */
    const double gps_week = orbit->week + {{ (constants.week_zero_s // 604800) | c }};
    const double seconds_of_week = orbit->time_of_week + {{ (constants.week_zero_s % 604800) | c }} + t;
    const double since_j2000 = (7.0 * gps_week - J2000_DAY) * DAY + seconds_of_week;
{% else %}
    const double seconds_of_week = orbit->time_of_week + t;
    const double since_j2000 = (7.0 * orbit->week - J2000_DAY) * DAY + seconds_of_week;
{% endif %}
    series_epoch epoch;
    set_series_epoch(&epoch, (since_j2000 + TT_MINUS_GPS) / CENTURY);

    /* The matrix goes by way of the ecliptic of date, in which Sun and Moon are given. */
    double *matrix = &row[TO_TRUE_OF_DATE];
    const double epsilon = cubic(OBLIQUITY, epoch.T) * ARCSECOND;
    const double delta_psi = SERIES(NUTATION_PSI, &epoch) * ARCSECOND;
    const double delta_epsilon = SERIES(NUTATION_EPS, &epoch) * ARCSECOND;
    set_precession(epoch.T, matrix);
    rotate_axes(matrix, X, epsilon);
    set_sun_and_moon(&epoch, matrix, &row[SUN], &row[MOON]);
    rotate_axes(matrix, Z, -delta_psi);
    rotate_axes(matrix, X, -epsilon - delta_epsilon);

    const double zonal_tides = 1e-3 * SERIES(ZONAL_TIDES_UT1, &epoch); /* s */
    const double ut1_minus_gps = orbit->ut1r + orbit->ut1r_dot * t + zonal_tides;
    const double gmst = cubic(GMST, (since_j2000 + ut1_minus_gps) / CENTURY) + fmod(seconds_of_week, DAY) + ut1_minus_gps;
    row[SIDEREAL] = fmod(gmst, DAY) * PI / (DAY / 2) + delta_psi * cos(epsilon) - EARTH_RATE * t;
    row[XP] = orbit->xp + orbit->xp_dot * t;
    row[YP] = orbit->yp + orbit->yp_dot * t;
    set_ocean_tides(&epoch, row);
}

/* An hour's row, which is computed unless the orbit still keeps it. */
static const double *row_of_hour({{ p }}_orbit *orbit, int32_t hour)
{
    const uint32_t place = (uint32_t)hour % KEPT_HOURS;
    if (orbit->hours[place] != hour) {
        compute_hour(orbit, hour, orbit->sky[place]);
        orbit->hours[place] = hour;
    }
    return orbit->sky[place];
}

/* The row for any time, by Lagrange's cubic through the four nearest hours. */
static void interpolate_hours({{ p }}_orbit *orbit, double t, double row[COLUMNS])
{
    const int32_t hour = (int32_t)floor(t / HOUR);
    const double x = t / HOUR - hour;
    const double weights[KEPT_HOURS] = {
        -x * (x - 1) * (x - 2) / 6,
        (x + 1) * (x - 1) * (x - 2) / 2,
        -(x + 1) * x * (x - 2) / 2,
        (x + 1) * x * (x - 1) / 6,
    };
    /* The sidereal angle jumps by a turn each day, so it is interpolated as its change from the first hour. */
    const double first_angle = row_of_hour(orbit, hour - 1)[SIDEREAL];

    for (int k = 0; k < COLUMNS; k++) { row[k] = 0.0; }
    for (int node = 0; node < KEPT_HOURS; node++) {
        const double *known = row_of_hour(orbit, hour - 1 + node);
        for (int k = 0; k < COLUMNS; k++) {
            row[k] += weights[node] * (k == SIDEREAL ? remainder(known[k] - first_angle, 2 * PI) : known[k]);
        }
    }
    row[SIDEREAL] += first_angle;
}

static double ocean_tide(const double amplitudes[AMPLITUDES], const double harmonics[AMPLITUDES])
{
    double sum = 0.0;
    for (int k = 0; k < AMPLITUDES; k++) { sum += amplitudes[k] * harmonics[k]; }
    return sum;
}

/* The row at a time, and U, which turns inertial vectors into Earth-fixed ones: Eq. 5. */
static void sky_at({{ p }}_orbit *orbit, double t, double row[COLUMNS], double U[3][3])
{
    interpolate_hours(orbit, t, row);
    const double theta = row[SIDEREAL] + EARTH_RATE * t;
    const double sin_theta = sin(theta);
    const double cos_theta = cos(theta);
    const double harmonics[AMPLITUDES] = {
        [SIN_THETA] = sin_theta,
        [COS_THETA] = cos_theta,
        [SIN_2THETA] = 2 * sin_theta * cos_theta,
        [COS_2THETA] = cos_theta * cos_theta - sin_theta * sin_theta,
    };

    /* These three angles are small, and are taken to first order. */
    const double delta_theta = ocean_tide(&row[OCEAN_SIDEREAL], harmonics);
    const double xp = row[XP] + ocean_tide(&row[OCEAN_XP], harmonics);
    const double yp = row[YP] + ocean_tide(&row[OCEAN_YP], harmonics);
    const double sine = sin_theta + delta_theta * cos_theta;
    const double cosine = cos_theta - delta_theta * sin_theta;

    const double *true_x = &row[TO_TRUE_OF_DATE + 3 * X];
    const double *true_y = &row[TO_TRUE_OF_DATE + 3 * Y];
    const double *pole = &row[POLE];
    for (int k = 0; k < 3; k++) {
        const double turned_x = cosine * true_x[k] + sine * true_y[k];
        const double turned_y = cosine * true_y[k] - sine * true_x[k];
        U[X][k] = turned_x + xp * pole[k];
        U[Y][k] = turned_y - yp * pole[k];
        U[Z][k] = pole[k] - xp * turned_x + yp * turned_y;
    }
}
