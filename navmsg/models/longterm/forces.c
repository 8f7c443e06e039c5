{# The accelerations beside the Earth's gravity. All vectors are inertial, and in SI. #}
#define LOVE_K2 ({{ constants.love_k2 | c }})
/* The box-wing model's a_C, a_S and a_sp of Eq. 6, in m/s^2 at 1 AU */
#define BOX_CUBE ({{ constants.box_cube | c }})
#define BOX_STRETCH ({{ constants.box_stretch | c }})
#define BOX_PANEL ({{ constants.box_panel | c }})
#define SUN_GM {{ sun.gm | c }} /* m^3/s^2 */
#define MOON_GM {{ moon.gm | c }}
#define SUN_RADIUS {{ sun.radius | c }} /* m */
#define MOON_RADIUS {{ moon.radius | c }}
#define EARTH_RADIUS {{ earth_radius | c }}
#define ASTRONOMICAL_UNIT {{ astronomical_unit | c }}

/* The attraction of Sun or Moon less that on the Earth, and that of the solid Earth tide that it raises. */
static void add_third_body(const double position[3], const double body[3], double gm, double acceleration[3])
{
    const double to_body[3] = { body[X] - position[X], body[Y] - position[Y], body[Z] - position[Z] };
    const double r = sqrt(dot(position, position));
    const double s = sqrt(dot(body, body));
    const double range = sqrt(dot(to_body, to_body));
    const double direct = gm / (range * range * range);
    const double indirect = gm / (s * s * s);

    const double cos_angle = dot(position, body) / (r * s);
    const double rho = FIELD_RADIUS * FIELD_RADIUS / (r * r);
    const double tide = LOVE_K2 * indirect * FIELD_RADIUS * rho * rho / 2;
    for (int k = 0; k < 3; k++) {
        acceleration[k] += direct * to_body[k] - indirect * body[k]
            + tide * ((3 - 15 * cos_angle * cos_angle) * position[k] / r + 6 * cos_angle * body[k] / s);
    }
}

/* The shadow function: the share of the Sun's disc that a body leaves free, with both as flat discs.
 * `to_body` is normalised in passing. */
static double shadow_function(const double sun_direction[3], double sun_distance, double to_body[3], double body_radius)
{
    const double sin_a = SUN_RADIUS / sun_distance;
    const double sin_b = fmin(body_radius / normalise(to_body), 1.0);
    const double cos_separation = dot(sun_direction, to_body);
    const double cos_a_plus_b = sqrt((1 - sin_a * sin_a) * (1 - sin_b * sin_b)) - sin_a * sin_b;
    if (cos_separation <= cos_a_plus_b) { return 1.0; }

    const double a = asin(sin_a); /* the angular radius of the Sun */
    const double b = asin(sin_b); /* and of the body */
    const double separation = acos(fmin(cos_separation, 1.0));
    if (separation <= fabs(b - a)) { return fmax(1 - b * b / (a * a), 0.0); } /* total or annular */

    /* The discs' common chord lies q from the Sun's centre, and is 2w long. */
    const double q = (separation * separation + a * a - b * b) / (2 * separation);
    const double w = sqrt(fmax(a * a - q * q, 0.0));
    const double hidden_area = a * a * atan2(w, q) + b * b * atan2(w, separation - q) - separation * w;
    return 1 - hidden_area / (PI * a * a);
}

/* The cosine of the orbit angle mu, which counts from midnight. */
static double cos_orbit_angle(const double radial[3], const double velocity[3], const double sun[3])
{
    const double radial_speed = dot(velocity, radial);
    double along_track[3];
    for (int k = 0; k < 3; k++) { along_track[k] = velocity[k] - radial_speed * radial[k]; }
    (void)normalise(along_track);
    const double towards_midnight = -dot(sun, radial);
    return towards_midnight / hypot(towards_midnight, dot(sun, along_track));
}

/* Solar radiation pressure in the axes D (to the Sun), Y (the panels' axis) and B: Eq. 6. */
static void add_radiation_pressure(const {{ p }}_orbit *orbit, const double state[STATE_SIZE], const double sun[3],
    const double moon[3], double acceleration[3])
{
    const double *position = &state[POSITION];
    double radial[3];
    double e_D[3];
    double e_Y[3];
    double e_B[3];
    double to_earth[3];
    double to_moon[3];
    for (int k = 0; k < 3; k++) {
        radial[k] = position[k];
        e_D[k] = sun[k] - position[k];
        to_earth[k] = -position[k];
        to_moon[k] = moon[k] - position[k];
    }
    (void)normalise(radial);
    const double sun_distance = normalise(e_D);
    cross(e_D, radial, e_Y);
    const double sin_eps = normalise(e_Y); /* eps is the angle between Sun and Earth, seen from the satellite */
    const double cos_eps = -dot(e_D, radial);
    cross(e_D, e_Y, e_B);

    const double a_D = orbit->d0 - BOX_PANEL - BOX_CUBE * (fabs(cos_eps) + sin_eps + 2.0 / 3)
        - BOX_STRETCH * (fabs(cos_eps) - sin_eps - 4.0 / 3 * sin_eps * sin_eps + 2.0 / 3);
    const double a_Y = orbit->y0;
    const double a_B = orbit->bc * cos_orbit_angle(radial, &state[VELOCITY], sun) - 4.0 / 3 * BOX_STRETCH * cos_eps * sin_eps;

    const double sunlit = shadow_function(e_D, sun_distance, to_earth, EARTH_RADIUS)
        * shadow_function(e_D, sun_distance, to_moon, MOON_RADIUS);
    const double relative_flux = sunlit * (ASTRONOMICAL_UNIT * ASTRONOMICAL_UNIT / (sun_distance * sun_distance));
    for (int k = 0; k < 3; k++) {
        acceleration[k] += relative_flux * (a_D * e_D[k] + a_Y * e_Y[k] + a_B * e_B[k]);
    }
}
