{% from "c/meaning_macros.c" import elapsed, read_terms with context %}

{{ p }}_status {{ p }}_time_offset(const {{ p }}_set *set, int32_t week, double time_of_week, double *seconds)
{
    struct {
        double a0;
        double a1;
        double a2;
    } terms;
    double t;
    (void)week; /* not every set has one */
    switch (set->kind) {
{% for kind in family.kinds %}
    case {{ P }}_SET_{{ kind.name }}:
{{ read_terms(kind) }}        t = {{ elapsed(kind) }};
        break;
{% endfor %}
    default:
        return {{ P }}_UNUSABLE;
    }
    *seconds = terms.a0 + t * (terms.a1 + t * terms.a2);
    return isfinite(*seconds) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
