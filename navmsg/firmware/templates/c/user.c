{% macro value(name, default="0.0") %}{{ "value_of(set, %s_F_%s)" % (P, spec.carriers[name].name) if name in spec.carriers else default }}{% endmacro %}
{{ p }}_status {{ p }}_prepare(const {{ p }}_set *set, const {{ p }}_set *orientation, int32_t near_week,
    {{ p }}_orbit *orbit)
{
    double week;
    if (set->kind != {{ P }}_SET_ephemeris) return {{ P }}_UNUSABLE;
    for (int k = 0; k < {{ P }}_COUNT_ephemeris; k++)
        if (!fits(&FIELDS[FIRST_FIELD[set->kind] + k], set->raw[k])) return {{ P }}_OUT_OF_RANGE;
{% if "health" in spec.carriers %}
{% set mask = spec.carriers.health.mask %}
    if ((int64_t){{ value("health") }}{{ "" if mask is none else " & %d" % mask }}) return {{ P }}_UNUSABLE;
{% endif %}
    orbit->time_of_week = {{ value("time_of_week") }};
{% set week_field = spec.layouts.ephemeris.week_field %}
    week = {{ value(week_field.parameter) }};
{% if not spec.layouts.ephemeris.week_is_sure %}
{% set cycle = 2 ** week_field.bits %}
    week += {{ cycle }}.0 * fmax(round((near_week - week) / {{ cycle }}.0), 0.0);
{% endif %}
{% if "week" not in spec.carriers %}
    /* The reference time is the one within half a week of the sending. */
    week += round(({{ value("transmit_time") }} - orbit->time_of_week) / WEEK);
{% endif %}
    if (!(fabs(week) < 1e9)) return {{ P }}_OUT_OF_RANGE;
    orbit->week = (int32_t)week;
    orbit->validity = {{ value("validity", spec.validity_s | c) }};
    orbit->clock_lead = remainder(orbit->time_of_week - {{ value("clock_time", "orbit->time_of_week") }}, WEEK);
    orbit->has_clock = {{ value("has_clock", "1.0" if "af0" in spec.carriers else "0.0") }} != 0.0;
{% for name in ("af0", "af1", "af2") %}
    orbit->{{ name }} = {{ value(name) }};
{% endfor %}
{% for name in parameters if name in spec.carriers %}
    orbit->{{ name }} = {{ value(name) }};
{% endfor %}
{% if model == "longterm" %}
{% set shared = spec.layouts.earth_orientation.carriers %}
    if (!orientation || orientation->kind != {{ P }}_SET_earth_orientation) return {{ P }}_UNUSABLE;
{% for name in ("week", "time_of_week", "issue") if name in shared and name in spec.carriers %}
{% set own = "value_of(orientation, %s_EOP_%s)" % (P, shared[name].name) %}
{% if name == "week" and not (spec.layouts.ephemeris.week_is_sure and spec.layouts.earth_orientation.week_is_sure) %}
    if (fmod({{ own }} - week, {{ 2 ** shared.week.bits }}.0) != 0.0) return {{ P }}_UNUSABLE;
{% else %}
    if ({{ own }} != {{ value(name) }}) return {{ P }}_UNUSABLE;
{% endif %}
{% endfor %}
{% for name in parameters if name not in spec.carriers %}
    orbit->{{ name }} = value_of(orientation, {{ P }}_EOP_{{ shared[name].name }});
{% endfor %}
{% endif %}
{% if algorithm != "elements" %}
    start_integration(orbit);
{% endif %}
    (void)orientation;
    (void)near_week;
    return {{ P }}_OK;
}

static {{ p }}_status elapsed(const {{ p }}_orbit *orbit, int32_t week, double time_of_week, double *t)
{
    *t = ((double)week - orbit->week) * WEEK + (time_of_week - orbit->time_of_week);
    return fabs(*t) <= orbit->validity / 2 ? {{ P }}_OK : {{ P }}_NOT_VALID;
}
{% if model == "longterm" %}

{{ p }}_status {{ p }}_advance({{ p }}_orbit *orbit, int32_t week, double time_of_week, uint32_t steps)
{
    double t;
    if (elapsed(orbit, week, time_of_week, &t) != {{ P }}_OK) return {{ P }}_NOT_VALID;
    return step_towards(orbit, t, steps) ? {{ P }}_OK : {{ P }}_WAIT;
}
{% endif %}

{{ p }}_status {{ p }}_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_state *state)
{
    double t;
    if (elapsed(orbit, week, time_of_week, &t) != {{ P }}_OK) return {{ P }}_NOT_VALID;
    motion_at(orbit, t, state->position, state->velocity);
    t += orbit->clock_lead;
    state->has_clock = orbit->has_clock;
    state->clock = orbit->has_clock ? orbit->af0 + t * (orbit->af1 + t * orbit->af2) : 0.0;
    state->relativity = -2.0 * dot(state->position, state->velocity) / (299792458.0 * 299792458.0);
    return isfinite(state->relativity) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
