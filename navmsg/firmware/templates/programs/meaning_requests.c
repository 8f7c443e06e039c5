{% if families %}

static const {{ p }}_set *last_set_of(int kind)
{
    static {{ p }}_set last;
    find_last(kind, &last);
    return &last;
}
{% endif %}
{% if "klobuchar" in families %}

static int klobuchar_request(void)
{
    {{ p }}_line_of_sight sight;
    double metres;
    const int kind = next_of(KINDS, {{ P }}_KINDS);
    const double time_of_week = next_number();
    sight.latitude = next_number();
    sight.longitude = next_number();
    sight.azimuth = next_number();
    sight.elevation = next_number();
    if ({{ p }}_ionospheric_delay(last_set_of(kind), time_of_week, &sight, &metres) != {{ P }}_OK) return 0;
    say(" %.17g", metres);
    return 1;
}
{% endif %}
{% set takes_kind_and_time %}
    const int kind = next_of(KINDS, {{ P }}_KINDS);
    const int32_t week = (int32_t)next_integer();
    const double time_of_week = next_number();
{%- endset %}
{% if "utc" in families %}

static int utc_request(void)
{
    {{ p }}_utc utc;
{{ takes_kind_and_time }}
    if ({{ p }}_utc_offset(last_set_of(kind), week, time_of_week, &utc) != {{ P }}_OK) return 0;
    say(" %.17g %d", utc.offset, utc.in_leap_second);
    return 1;
}
{% endif %}
{% if "time_offset" in families %}

static int time_offset_request(void)
{
    double seconds;
{{ takes_kind_and_time }}
    if ({{ p }}_time_offset(last_set_of(kind), week, time_of_week, &seconds) != {{ P }}_OK) return 0;
    say(" %.17g", seconds);
    return 1;
}
{% endif %}
{% if "almanac" in families %}

static int almanac_request(void)
{
    {{ p }}_state found;
{{ takes_kind_and_time }}
    if ({{ p }}_almanac_state(last_set_of(kind), week, time_of_week, &found) != {{ P }}_OK) return 0;
    for (int axis = 0; axis < 3; axis++) say(" %.17g", found.position[axis]);
    for (int axis = 0; axis < 3; axis++) say(" %.17g", found.velocity[axis]);
    if (found.has_clock) say(" %.17g", found.clock);
    else say(" none");
    return 1;
}
{% endif %}
{% if "clock" in families %}

static int clock_request(void)
{
    double number;
{{ takes_kind_and_time }}
    const {{ p }}_set *set = last_set_of(kind);
    if ({{ p }}_clock_offset(set, week, time_of_week, &number) != {{ P }}_OK) return 0;
    say(" %.17g", number);
{% if families.clock.kinds[0].scale %}
    if ({{ p }}_clock_accuracy(set, week, time_of_week, &number) == {{ P }}_OK) say(" %.17g", number);
    else say(" none");
{% else %}
    say(" none");
{% endif %}
    return 1;
}
{% endif %}
{% if "group_delay" in families %}

static int group_delay_request(void)
{
    static const char *const SIGNALS[] = { {% for signal in families.group_delay.signals %}"{{ signal }}", {% endfor %}};
    double seconds;
    const int kind = next_of(KINDS, {{ P }}_KINDS);
    const int signal = next_of(SIGNALS, {{ P }}_SIGNALS);
    if ({{ p }}_group_delay(last_set_of(kind), signal, &seconds) != {{ P }}_OK) return 0;
    say(" %.17g", seconds);
    return 1;
}
{% endif %}
{% if "accuracy" in families %}

static int accuracy_request(void)
{
    double metres;
    if ({{ p }}_range_accuracy(last_set_of(next_of(KINDS, {{ P }}_KINDS)), &metres) != {{ P }}_OK) return 0;
    say(" %.17g", metres);
    return 1;
}
{% endif %}
