{# Replaces the file of this name in kepler/, whose algorithm.c serves for all the rest. #}
{% from "blocks/element_terms.c" import with_rates with context %}
    /* IS-GPS-200, Table 30-II: the mean motion takes a at the reference time, and half of its own change */
    const double n0 = sqrt(GM / (a0 * a0 * a0));
    const quantity change = {{ with_rates("0.0", "n") }};
    const quantity n = { .value = n0 + {{ parameter("delta_n") }} + 0.5 * change.value, .rate = 0.5 * change.rate };
