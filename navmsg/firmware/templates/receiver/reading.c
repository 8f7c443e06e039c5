{% from "receiver/macros.c" import index, is_of, value with context %}
{% set carriers = ephemeris.layout.carriers %}
{% set states_nothing = spec.time.epoch_is_outside and not (clock or needs or delays)
    and "health" not in carriers and "satellite_number" not in carriers %}
{% if not states_nothing %}
static double scaled(const {{ p }}_set *set, int field)
{
    return {{ p }}_to_value(set->kind, field, set->raw[field]);
}

{% endif %}
/* Within these bounds, which NaN is not, a time and a span about it fit in 64 bits of nanoseconds. */
static _Bool is_duration(double seconds)
{
    return fabs(seconds) <= 5e8;
}

static _Bool is_instant(double week, double seconds)
{
    return (week >= 0.0) && (week <= 12000.0) && is_duration(seconds);
}

static int64_t nanoseconds(double seconds)
{
    return (int64_t)llround(seconds * 1e9);
}

static int64_t instant(double week, double seconds)
{
    return ((int64_t)week * INT64_C(604800000000000)) + nanoseconds(seconds);
}

uint32_t {{ p }}_rx_name(char letter, uint32_t number)
{
    const _Bool is_name = (letter >= 'A') && (letter <= 'Z') && (number <= 0xFFFFFFu);
    return is_name ? (((uint32_t)letter << 24u) | number) : 0u;
}

uint32_t {{ p }}_rx_sender(const {{ p }}_set *set)
{
    uint32_t name = 0u;
{% for kind in own_kinds if "satellite_number" in kind.layout.carriers %}
    if ({{ is_of(kind) }}) {
        const double letter = {{ value(kind, "satellite_system", system_code | c) }}; /* from A = 0 */
        const double number = {{ value(kind, "satellite_number") }};
        if ((letter >= 0.0) && (letter < 26.0) && (number >= {{ "1.0" if spec.by_channel else "0.0" }}) && (number < 16777216.0)) {
            name = {{ p }}_rx_name('A', (uint32_t)number) + ((uint32_t)letter << 24u);
        }
    }
{% else %}
    (void)set;
{% endfor %}
    return name;
}
{% for kind in own_kinds %}

/* Whether each integer fits its field. */
static _Bool {{ "clock" if kind is sameas clock else "ephemeris" }}_fits(const {{ p }}_set *set)
{
    static const int64_t LIMITS[{{ kind.fields | length }}][2] = {
{% for field in kind.fields %}
{% set size = 2 ** field.bits %}
        { {{ "INT64_C(%d), INT64_C(%d)" % ((-size // 2, size // 2 - 1) if field.signed else (0, size - 1)) }} }, /* {{ field.name }} */
{% endfor %}
    };
    uint32_t k = 0u;
    while ((k < {{ kind.fields | length }}u) && (set->raw[k] >= LIMITS[k][0]) && (set->raw[k] <= LIMITS[k][1])) {
        k++;
    }
    return k == {{ kind.fields | length }}u;
}
{% endfor %}

/* 1 if the set is unhealthy{{ ", or its signal warns against it otherwise" if warnings }}. */
static uint8_t objection(const {{ p }}_set *set)
{
    uint8_t objects = 0u;
{% for kind in own_kinds if "health" in kind.layout.carriers %}
{% set mask = kind.layout.carriers.health.mask %}
    if ({{ is_of(kind) }}) {
        const int64_t health = (int64_t){{ value(kind, "health") }};
        objects = ({{ "health != 0" if mask is none else "((uint64_t)health & UINT64_C(%d)) != 0u" % mask }}) ? (uint8_t)1u : (uint8_t)0u;
    }
{% else %}
    (void)set;
{% endfor %}
{% for name, first, last in warnings %}
    if (({{ is_of(ephemeris) }}) && (set->raw[{{ index(ephemeris, name) }}] >= {{ first }}) && (set->raw[{{ index(ephemeris, name) }}] <= {{ last }})) {
        objects = 1u;
    }
{% endfor %}
    return objects;
}

/* Whether two sets of a kind differ only in what changes from one sending to the next. */
static _Bool is_copy(const {{ p }}_set *set, const {{ p }}_set *other)
{
    uint32_t differences = 0u;
{% for kind in own_kinds %}
    if ({{ is_of(kind) }}) {
        static const uint8_t IS_STEADY_{{ loop.index }}[{{ kind.fields | length }}] = { {% for field in kind.fields %}{{ "0u" if field.volatile_in else "1u" }}{{ "" if loop.last else ", " }}{% endfor %} };
        for (uint32_t k = 0u; k < {{ kind.fields | length }}u; k++) {
            if ((IS_STEADY_{{ loop.index }}[k] != 0u) && (set->raw[k] != other->raw[k])) {
                differences++;
            }
        }
    }
{% endfor %}
    return differences == 0u;
}
{% if not spec.time.epoch_is_outside %}

/* The length in s of the span of an ephemeris. */
static double span_length(const {{ p }}_set *set)
{
    double seconds = {{ value(ephemeris, "validity", spec.validity_s | c) }};
{% if fit_intervals %}
    if (set->raw[{{ index(ephemeris, "fit_flag") }}] != 0) { /* IS-GPS-200, Tables 20-XI and 20-XII */
        static const struct { int64_t last_iodc; double seconds; } FITS[{{ fit_intervals | length }}] = {
{% for last_iodc, seconds in fit_intervals %}
            { {{ last_iodc }}, {{ seconds | c }} },
{% endfor %}
        };
        const int64_t iodc = (set->raw[{{ index(ephemeris, "iodc_high") }}] * 256) + set->raw[{{ index(ephemeris, "iode") }}];
        uint32_t k = 0u;
        while ((k < {{ fit_intervals | length - 1 }}u) && (iodc > FITS[k].last_iodc)) {
            k++;
        }
        seconds = FITS[k].seconds;
    }
{% elif "validity" not in carriers %}
    (void)set;
{% endif %}
    return seconds;
}
{% endif %}

/* Reads the times of an ephemeris. `week` and `seconds` are {{ "its epoch" if spec.time.epoch_is_outside else "near those of its sending" }}. */
static {{ p }}_rx_result date_ephemeris({{ p }}_rx_entry *entry, double week, double seconds, double length)
{
    {{ p }}_rx_result result = {{ P }}_RX_BAD_INPUT;
{% if spec.time.epoch_is_outside %}
    const double toe_week = week;
    const double toe = seconds;
{% elif spec.time.counts_days %}
    const {{ p }}_set *set = &entry->set;
    const double day = {{ value(ephemeris, "day") }}; /* of four years; 0 if not told */
    double toe = {{ value(ephemeris, "time_of_day") }};
    double toe_week = week;
    if ((day >= 1.0) && (day <= 1461.0)) {
        const double four_year = {{ value(ephemeris, "four_year") }}; /* from 1996; 0 if not told */
        double days = 5839.0 + (day - 1.0); /* since 6 January 1980 */
        days += 1461.0 * ((four_year >= 1.0) ? (four_year - 1.0) : round(((7.0 * week) - days) / 1461.0));
{% if "transmit_hour" in carriers %}
        /* The date is that of sending, and the reference time lies within half a day of that. */
        const double sent = {{ value(ephemeris, "transmit_hour") }} + {{ value(ephemeris, "transmit_minute") }}
            + {{ value(ephemeris, "transmit_second") }};
        toe += 86400.0 * round((sent - toe) / 86400.0);
{% endif %}
        toe_week = floor(days / 7.0);
        toe += (days - (7.0 * toe_week)) * 86400.0;
    } else {
        toe += 86400.0 * round((seconds - toe) / 86400.0);
    }
{% else %}
{% set week_field = ephemeris.layout.week_field %}
    const {{ p }}_set *set = &entry->set;
    const double toe = {{ value(ephemeris, "time_of_week") }};
    double toe_week = {{ value(ephemeris, week_field.parameter) }};
    (void)seconds;
{% if ephemeris.layout.week_is_sure %}
    (void)week;
{% else %}
    toe_week += {{ 2 ** week_field.bits }}.0 * fmax(round((week - toe_week) / {{ 2 ** week_field.bits }}.0), 0.0); /* it rolls over */
{% endif %}
{% if "week" not in carriers %}
    toe_week += round(({{ value(ephemeris, "transmit_time") }} - toe) / 604800.0); /* toe is within half a week of the sending */
{% endif %}
{% endif %}
{% if sending == "stated" %}
    double sent_after = remainder({{ value(ephemeris, "transmit_time") }} - toe, {{ transmit_period_s | c }});
{% if "week" in carriers and "transmit_week" in carriers %}
    sent_after = (604800.0 * remainder({{ value(ephemeris, "transmit_week") }} - toe_week, {{ 2 ** carriers.transmit_week.bits }}.0))
        + ({{ value(ephemeris, "transmit_time") }} - toe);
{% endif %}
{% endif %}
    if (is_instant(toe_week, toe) && is_duration(length) && (length >= 0.0){{ " && is_duration(sent_after)" if sending == "stated" }}) {
        entry->reference = instant(toe_week, toe);
{% if starts_at_toe %}
        entry->valid_from = entry->reference;
        entry->valid_until = entry->reference + nanoseconds(length);
{% else %}
        entry->valid_from = entry->reference{{ "" if clock and predicts else " - nanoseconds(length / 2.0)" }};
        entry->valid_until = entry->reference + nanoseconds(length / 2.0);
{% endif %}
{% if sending == "stated" %}
        entry->report.sent = entry->reference + nanoseconds(sent_after);
        entry->report.wins_ties = entry->report.objects;
{% elif sending == "at_reference" %}
        entry->report.sent = entry->reference;
{% else %}
        entry->report.sent = entry->valid_from;
{% endif %}
{% if clock %}
        entry->report.wins_ties = 1u; /* an orbit outlasts the clock that is sent with it */
{% endif %}
        result = {{ P }}_RX_DONE;
    }
    return result;
}
{% if clock %}

static {{ p }}_rx_result date_clock({{ p }}_rx_entry *entry, double week, double seconds)
{
    {{ p }}_rx_result result = {{ P }}_RX_BAD_INPUT;
    const {{ p }}_set *set = &entry->set;
    const double length = {{ value(clock, "validity", families.clock.kinds[0].validity_s | c) }};
{% if "week" in clock.layout.carriers %}
    const double toc = {{ value(clock, "time_of_week") }};
{% if clock.layout.week_is_sure %}
    const double toc_week = {{ value(clock, "week") }};
    (void)week;
{% else %}
    const double toc_week = week + remainder({{ value(clock, "week") }} - week, {{ 2 ** clock.layout.carriers.week.bits }}.0);
{% endif %}
    (void)seconds;
{% else %}
{% set period = "86400.0" if spec.time.counts_days else "604800.0" %}
    const double stated = {{ value(clock, "time_of_day" if spec.time.counts_days else "time_of_week") }};
    const double toc = stated + ({{ period }} * round((seconds - stated) / {{ period }}));
    const double toc_week = week;
{% endif %}
    if (is_instant(toc_week, toc) && is_duration(length)) {
        entry->reference = instant(toc_week, toc);
        entry->valid_from = entry->reference;
        entry->valid_until = entry->reference + nanoseconds(length);
        entry->report.sent = entry->reference;
        result = {{ P }}_RX_DONE;
    }
    return result;
}
{% endif %}
