{# A part of motion_at in algorithm.c, apart so that a derived model can replace it. #}
{% from "blocks/element_terms.c" import with_rates with context %}
    /* Eq. 4: the mean motion */
    const double n0 = sqrt(GM / (a.value * a.value * a.value));
    quantity n = {{ with_rates("n0 + " + parameter("delta_n"), "n") }};
    n.rate -= 1.5 * n0 * a.rate / a.value; /* the rate of n0 */
