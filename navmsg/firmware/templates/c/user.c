{# The value of a parameter of the satellite's set, or a default if no field carries it. #}
{% macro value(name, default="0.0") -%}
{% if name in spec.carriers %}value_of(set, {{ P }}_F_{{ spec.carriers[name].name }}){% else %}{{ default }}{% endif %}
{%- endmacro %}
{% set ephemeris = spec.layouts.ephemeris %}
{% set settles_day = spec.time.counts_days and not spec.time.epoch_is_outside %}
#define SPEED_OF_LIGHT 299792458.0 /* m/s */

{% if spec.time.epoch_is_outside %}
void {{ p }}_set_epoch({{ p }}_orbit *orbit, int32_t week, double time_of_week, double validity)
{
    orbit->has_epoch = 1;
    orbit->week = week;
    orbit->time_of_week = time_of_week;
    orbit->validity = validity;
}
{% elif spec.time.counts_days %}
#define DAY_S 86400.0
#define DAYS_OF_FOUR_YEARS 1461.0 /* until 2100 */
#define FIRST_DAY_OF_1996 5839.0  /* since 6 January 1980 */

/* From seconds since 6 January 1980. */
static void set_reference_time({{ p }}_orbit *orbit, double seconds)
{
    const double week = floor(seconds / WEEK);
    orbit->week = (int32_t)fmax(fmin(week, 1e9), -1e9);
    orbit->time_of_week = seconds - week * WEEK;
}

static void read_reference_time(const {{ p }}_set *set, int32_t near_week, {{ p }}_orbit *orbit)
{
    const double day = {{ value("day") }}; /* 0 if not told */
    const double four_year = {{ value("four_year") }}; /* likewise */
    const double near_days = 7.0 * (double)near_week;
    double time_of_day = {{ value("time_of_day") }};
    double days = near_days;
    orbit->has_date = day >= 1.0 && day <= DAYS_OF_FOUR_YEARS;
    if (orbit->has_date != 0) {
        days = FIRST_DAY_OF_1996 + day - 1.0;
        days += DAYS_OF_FOUR_YEARS * (four_year >= 1.0 ? four_year - 1.0 : round((near_days - days) / DAYS_OF_FOUR_YEARS));
    }
{% if "transmit_hour" in spec.carriers %}
    /* The date is that of sending, and the reference time lies within half a day of that. */
    const double sent = {{ value("transmit_hour") }} + {{ value("transmit_minute") }} + {{ value("transmit_second") }};
    time_of_day += DAY_S * round((sent - time_of_day) / DAY_S);
{% endif %}
    set_reference_time(orbit, days * DAY_S + time_of_day);
}
{% else %}
/* The full {{ spec.time.name }} week of the reference time. */
static double reference_week(const {{ p }}_set *set, int32_t near_week)
{
    double week = {{ value(ephemeris.week_field.parameter) }};
{% if ephemeris.week_is_sure %}
    (void)near_week;
{% else %}
    const double rollover = {{ 2 ** ephemeris.week_field.bits }}.0; /* weeks */
    week += rollover * fmax(round(((double)near_week - week) / rollover), 0.0);
{% endif %}
{% if "week" not in spec.carriers %}
    /* The reference time is the one within half a week of the transmit time. */
    week += round(({{ value("transmit_time") }} - {{ value("time_of_week") }}) / WEEK);
{% endif %}
    return week;
}
{% endif %}

static void read_clock(const {{ p }}_set *set, {{ p }}_orbit *orbit)
{
{% if "has_clock" in spec.carriers %}
    orbit->has_clock = {{ value("has_clock") }} != 0.0;
{% else %}
    orbit->has_clock = {{ 1 if "af0" in spec.carriers else 0 }};
{% endif %}
{% if "clock_time" in spec.carriers %}
    orbit->clock_lead = remainder(orbit->time_of_week - {{ value("clock_time") }}, WEEK);
{% else %}
    orbit->clock_lead = 0.0;
{% endif %}
    orbit->af0 = {{ value("af0") }};
    orbit->af1 = {{ value("af1") }};
    orbit->af2 = {{ value("af2") }};
{% if "af0" not in spec.carriers %}
    (void)set;
{% endif %}
}
{% for kind in needs %}
{% set layout = spec.layouts[kind.name] %}
{% macro needed_value(name) %}value_of(needed, {{ P }}_{{ kind.c_tag }}_{{ layout.carriers[name].name }}){% endmacro %}

/* Takes the values of the set {{ kind.name }}. Returns 0 unless it is of the same reference time and issue. */
static int read_{{ kind.name }}_values(const {{ p }}_set *set, const {{ p }}_set *needed, {{ p }}_orbit *orbit)
{
    if (needed->kind != {{ P }}_SET_{{ kind.name }}) { return 0; }
{% for name in ("week", "time_of_week", "issue") if name in layout.carriers and name in spec.carriers %}
{% if name == "week" and not (ephemeris.week_is_sure and layout.week_is_sure) %}
    if (fmod({{ needed_value("week") }} - orbit->week, {{ 2 ** layout.carriers.week.bits }}.0) != 0.0) { return 0; } /* it rolls over */
{% else %}
    if ({{ needed_value(name) }} != {{ value(name) }}) { return 0; }
{% endif %}
{% endfor %}
{% for name in kind.parameters %}
    orbit->{{ name }} = {{ needed_value(name) }};
{% endfor %}
    return 1;
}
{% endfor %}

/* All that a set says, in SI. */
static {{ p }}_status read_values(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit)
{
    if (set->kind != {{ P }}_SET_ephemeris) { return {{ P }}_UNUSABLE; }
    for (int k = 0; k < {{ P }}_COUNT_ephemeris; k++) {
        if (!fits(&FIELDS[(int)FIRST_FIELD[set->kind] + k], set->raw[k])) { return {{ P }}_OUT_OF_RANGE; }
    }
{% if "health" in spec.carriers %}
{% set mask = spec.carriers.health.mask %}
    const int64_t health = (int64_t){{ value("health") }};
    if ({{ "health" if mask is none else "(health & %d)" % mask }} != 0) { return {{ P }}_UNUSABLE; }
{% endif %}

{% if spec.time.epoch_is_outside %}
    (void)near_week;
    orbit->has_epoch = 0;
    orbit->week = 0;
    orbit->time_of_week = 0.0;
{% elif spec.time.counts_days %}
    read_reference_time(set, near_week, orbit);
{% else %}
    const double week = reference_week(set, near_week);
    const _Bool fits_int32 = fabs(week) < 1e9;
    if (!fits_int32) { return {{ P }}_OUT_OF_RANGE; }
    orbit->week = (int32_t)week;
    orbit->time_of_week = {{ value("time_of_week") }};
{% endif %}
    orbit->validity = {{ value("validity", spec.validity_s | c) }};
    read_clock(set, orbit);
{% for name in orbit_members if name in spec.orbit_fields %}
    orbit->{{ name }} = {{ value(name) }};
{% endfor %}
{% for kind in needs %}
    if (!needed || !read_{{ kind.name }}_values(set, &needed[{{ loop.index0 }}], orbit)) { return {{ P }}_UNUSABLE; }
{% else %}
    (void)needed;
{% endfor %}
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_prepare(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit)
{
{% if precomputes %}
    const {{ p }}_status status = read_values(set, needed, near_week, orbit);
    if (status == {{ P }}_OK) { precompute(orbit); }
    return status;
{% else %}
    return read_values(set, needed, near_week, orbit);
{% endif %}
}

/* The seconds t from the reference time. Returns 0 if they are outside the set's span. */
static int time_in_span({{ "const " if not settles_day }}{{ p }}_orbit *orbit, int32_t week, double time_of_week, double *t)
{
{% if settles_day %}
    if (!orbit->has_date) { /* it is of the day that brings it nearest */
        const double seconds = time_of_week + remainder(orbit->time_of_week - time_of_week, DAY_S);
        if (!isfinite(seconds)) { return 0; }
        set_reference_time(orbit, (double)week * WEEK + seconds);
    }
{% endif %}
    *t = ((double)week - orbit->week) * WEEK + (time_of_week - orbit->time_of_week);
{% if spec.time.epoch_is_outside %}
    if (!orbit->has_epoch) { return 0; }
{% endif %}
{% if spec.time.valid_from_reference %}
    return *t >= 0.0 && *t <= orbit->validity;
{% else %}
    return fabs(*t) <= orbit->validity / 2.0;
{% endif %}
}
{% if advances %}

{{ p }}_status {{ p }}_advance({{ p }}_orbit *orbit, int32_t week, double time_of_week, uint32_t steps)
{
    double t;
    if (!time_in_span(orbit, week, time_of_week, &t)) { return {{ P }}_NOT_VALID; }
    return step_towards(orbit, t, steps) ? {{ P }}_OK : {{ P }}_WAIT;
}
{% endif %}

/* Completes a state that has its position and velocity. */
static {{ p }}_status add_clock_terms(const {{ p }}_orbit *orbit, double t, {{ p }}_state *state)
{
    const double since_toc = t + orbit->clock_lead;
    state->has_clock = orbit->has_clock;
    state->clock = orbit->has_clock ? orbit->af0 + since_toc * (orbit->af1 + since_toc * orbit->af2) : 0.0;
    /* IS-GPS-200, 20.3.3.3.3.1. It is finite only if position and velocity are. */
    state->relativity = -2.0 * dot(state->position, state->velocity) / (SPEED_OF_LIGHT * SPEED_OF_LIGHT);
{% if clock_has_relativity %}
    if (orbit->has_clock != 0) { state->clock -= state->relativity; } /* the broadcast polynomial holds it */
{% endif %}
    return isfinite(state->relativity) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}

{{ p }}_status {{ p }}_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_state *state)
{
    double t;
    if (!time_in_span(orbit, week, time_of_week, &t)) { return {{ P }}_NOT_VALID; }
    motion_at(orbit, t, state->position, state->velocity);
    return add_clock_terms(orbit, t, state);
}
{% include "c/steps.c" %}
