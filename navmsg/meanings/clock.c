{% from "c/meaning_macros.c" import elapsed, index_of, value with context %}
{% set kind = family.kinds[0] %}

/* The seconds t from the clock's reference time. Returns 0 if they are outside its span. */
static int time_in_clock_span(const {{ p }}_set *set, int32_t week, double time_of_week, double *t)
{
{% if "week" not in kind.carriers %}
    (void)week;
{% endif %}
{% if spec.time.counts_days %}
    *t = remainder(time_of_week - {{ value(kind, "time_of_day") }}, 86400.0);
{% else %}
    *t = {{ elapsed(kind) }};
{% endif %}
    return *t >= 0.0 && *t <= {{ value(kind, "validity", kind.validity_s) }};
}

static int is_healthy_clock(const {{ p }}_set *set)
{
{% if "health" in kind.carriers %}
{% set mask = kind.carriers.health.mask %}
    const int64_t health = (int64_t){{ value(kind, "health") }};
    return {{ "health" if mask is none else "(health & %d)" % mask }} == 0;
{% else %}
    (void)set;
    return 1;
{% endif %}
}

{{ p }}_status {{ p }}_clock_offset(const {{ p }}_set *set, int32_t week, double time_of_week, double *seconds)
{
    double t;
    if (set->kind != {{ P }}_SET_{{ kind.name }}) { return {{ P }}_UNUSABLE; }
    for (int k = 0; k < {{ P }}_COUNT_{{ kind.name }}; k++) {
        if (!fits(&FIELDS[FIRST_FIELD[set->kind] + k], set->raw[k])) { return {{ P }}_OUT_OF_RANGE; }
    }
    if (!is_healthy_clock(set)) { return {{ P }}_UNUSABLE; }
{% if "has_clock" in kind.carriers %}
    if ({{ value(kind, "has_clock") }} == 0.0) { return {{ P }}_UNUSABLE; }
{% endif %}
    if (!time_in_clock_span(set, week, time_of_week, &t)) { return {{ P }}_NOT_VALID; }
    const double af0 = {{ value(kind, "af0") }};
    const double af1 = {{ value(kind, "af1") }};
    const double af2 = {{ value(kind, "af2") }};
    *seconds = af0 + t * (af1 + t * af2);
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_join_clock(const {{ p }}_set *ephemeris, const {{ p }}_set *set, int32_t week,
    double time_of_week, {{ p }}_state *state)
{
    state->has_clock = 0;
    state->clock = 0.0;
    if (ephemeris->kind != {{ P }}_SET_ephemeris) { return {{ P }}_UNUSABLE; }
    if (!set || set->kind != {{ P }}_SET_{{ kind.name }}) { return {{ P }}_OK; }
{% for name in ("satellite_system", "satellite_number") if name in kind.carriers and name in spec.carriers %}
    if ({{ value(kind, name) }} != value_of(ephemeris, {{ P }}_F_{{ spec.carriers[name].name }})) { return {{ P }}_OK; }
{% endfor %}
    const {{ p }}_status status = {{ p }}_clock_offset(set, week, time_of_week, &state->clock);
    if (status == {{ P }}_OUT_OF_RANGE) { return status; }
    state->has_clock = status == {{ P }}_OK;
    return is_healthy_clock(set) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
{% if kind.scale %}

{{ p }}_status {{ p }}_clock_accuracy(const {{ p }}_set *set, int32_t week, double time_of_week, double *metres)
{
    double t;
    if (set->kind != {{ P }}_SET_{{ kind.name }}) { return {{ P }}_UNUSABLE; }
    if (!time_in_clock_span(set, week, time_of_week, &t)) { return {{ P }}_NOT_VALID; }
{% if "final_accuracy_index" in kind.carriers %}
    const double validity = {{ value(kind, "validity", kind.validity_s) }};
    double first;
    double last;
    {{ p }}_set at_end = *set; /* both indices have one scale */
    at_end.raw[{{ index_of(kind, kind.scale.field) }}] = set->raw[{{ index_of(kind, kind.carriers.final_accuracy_index.name) }}];
    if (isnan({{ value(kind, "final_accuracy_index") }}) != 0) { return {{ P }}_UNUSABLE; }
    if ({{ p }}_range_accuracy(set, &first) != {{ P }}_OK || {{ p }}_range_accuracy(&at_end, &last) != {{ P }}_OK) {
        return {{ P }}_UNUSABLE;
    }
    *metres = t > 0.0 ? first + (last - first) * t / validity : first;
    return {{ P }}_OK;
{% else %}
    return {{ p }}_range_accuracy(set, metres);
{% endif %}
}
{% endif %}
