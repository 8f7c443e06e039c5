{% from "blocks/element_terms.c" import with_rates, add_harmonics with context %}
/* The GPS user algorithm with the optional terms of Xie (2018), whose equations are cited. */
#define GM {{ constants.gm | c }} /* m^3/s^2 */
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */

{% include "blocks/orbital_elements.c" %}

static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
{% include "in_plane.c" %}

    /* Eq. 9 and 10: the corrected radius, argument of latitude and inclination */
    quantity u = u_bar;
    quantity i = {{ with_rates("orbit->i0", "i") }};
{{ add_harmonics("r", "cr", "u_bar") }}{{ add_harmonics("u", "cu", "u_bar") }}{{ add_harmonics("i", "ci", "u_bar") }}
    /* Eq. 11: the longitude of the ascending node. node0 counts from the start of the week. */
    quantity node = {{ with_rates("orbit->node0", "node") }};
    node.value -= EARTH_RATE * (t + orbit->time_of_week);
    node.rate -= EARTH_RATE;

    /* Eq. 12: from the orbital plane to the Earth-fixed frame */
    position[X] = r.value;
    velocity[X] = r.rate;
    position[Y] = 0.0;
    position[Z] = 0.0;
    velocity[Y] = 0.0;
    velocity[Z] = 0.0;
    rotate(position, velocity, X, Y, &u);
    rotate(position, velocity, Y, Z, &i);
    rotate(position, velocity, X, Y, &node);
{% include "last_step.c" ignore missing %}
}
