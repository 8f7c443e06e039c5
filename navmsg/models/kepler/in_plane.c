{% from "blocks/element_terms.c" import with_rates with context %}
{# The point of the ellipse at t: its radius `r` and its argument of latitude `u_bar`. #}
    /* Eq. 3: the semi-major axis */
{% include "semi_major_axis.c" %}
    const quantity a = {{ with_rates("a0", "a") }};

{% include "mean_motion.c" %}

    /* Eq. 5 to 8: the mean anomaly, and the argument of latitude before its correction */
    const quantity M = { .value = orbit->m0 + n.value * t, .rate = n.value + n.rate * t };
    quantity r;
    quantity true_anomaly;
    point_of_ellipse(&a, orbit->e, &M, &r, &true_anomaly);
    const quantity u_bar = { .value = orbit->perigee + true_anomaly.value, .rate = true_anomaly.rate };
