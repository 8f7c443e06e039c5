{% from "c/meaning_macros.c" import elapsed, read_terms, value with context %}

/* IS-GPS-200, 20.3.3.5.2.4. */
{{ p }}_status {{ p }}_utc_offset(const {{ p }}_set *set, int32_t week, double time_of_week, {{ p }}_utc *utc)
{
    struct {
        double a0;
        double a1;
        double a2;
        double leap_seconds;
        double leap_seconds_after;
    } terms;
    /* s since the reference time, and since the end of the leap day */
    double t;
    double since_leap_day;
    (void)week; /* not every set has one */
    switch (set->kind) {
{% for kind in family.kinds %}
    case {{ P }}_SET_{{ kind.name }}:
{{ read_terms(kind) }}        t = {{ elapsed(kind) }};
{% if "leap_week" in kind.carriers %}
        since_leap_day = weeks_since(week, {{ value(kind, "leap_week") }}, {{ 2 ** kind.carriers.leap_week.bits }}.0) * WEEK
            + time_of_week - {{ value(kind, "leap_day") }} * 86400.0;
{% else %}
        since_leap_day = -HUGE_VAL; /* it announces none */
{% endif %}
        break;
{% endfor %}
    default:
        return {{ P }}_UNUSABLE;
    }
    const double fraction = terms.a0 + t * (terms.a1 + t * terms.a2);
    const _Bool is_after = since_leap_day - fraction >= terms.leap_seconds_after;
    utc->offset = (is_after ? terms.leap_seconds_after : terms.leap_seconds) + fraction;
    utc->in_leap_second = !is_after && since_leap_day - fraction >= terms.leap_seconds;
    return isfinite(utc->offset) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
