/* 3GPP TS 38.331 leaves the propagator to the terminal. This one has the central force and J2. */
{% include "j2_motion.c" %}

{% include "blocks/orbital_elements.c" %}

/* The state at the epoch, when the inertial axes of the elements are the Earth-fixed ones. */
static void precompute({{ p }}_orbit *orbit)
{
    const double mean_motion = sqrt(GM / (orbit->a * orbit->a * orbit->a));
    const quantity a = { .value = orbit->a };
    const quantity inclination = { .value = orbit->i0 };
    const quantity M = quadratic(orbit->m0, mean_motion, 0.0, 0.0);
    const quantity node = { .value = orbit->node0, .rate = -EARTH_RATE };
    quantity radius;
    quantity u;
    point_of_ellipse(&a, orbit->e, &M, &radius, &u);
    u.value += orbit->perigee;

    double position[3] = { radius.value, 0.0, 0.0 };
    double velocity[3] = { radius.rate, 0.0, 0.0 };
    rotate(position, velocity, X, Y, &u);
    rotate(position, velocity, Y, Z, &inclination);
    rotate(position, velocity, X, Y, &node);
    orbit->x = position[X];
    orbit->y = position[Y];
    orbit->z = position[Z];
    orbit->vx = velocity[X];
    orbit->vy = velocity[Y];
    orbit->vz = velocity[Z];
}
