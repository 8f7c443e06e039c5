{% if families %}

/* Each of these takes a set as it is assembled, and says UNUSABLE of one of another kind. */
{% endif %}
{% if "klobuchar" in families %}

typedef struct {
    /* rad: the user's, geodetic */
    double latitude;
    double longitude;
    /* rad: the satellite's */
    double azimuth;
    double elevation;
} {{ p }}_line_of_sight;

/* The slant delay of the code at the frequency of the interface document. NOT_VALID below the horizon. */
{{ p }}_status {{ p }}_ionospheric_delay(const {{ p }}_set *set, double time_of_week,
    const {{ p }}_line_of_sight *sight, double *metres);
{% endif %}
{% if "utc" in families %}

typedef struct {
    double offset;      /* s: system time less UTC, leap seconds included */
    int in_leap_second; /* UTC reads 23:59:60, where taking away the offset gives 00:00:00 */
} {{ p }}_utc;

{{ p }}_status {{ p }}_utc_offset(const {{ p }}_set *set, int32_t week, double time_of_week, {{ p }}_utc *utc);
{% endif %}
{% if "time_offset" in families %}

/* This system's time less the other's, without whole seconds. */
{{ p }}_status {{ p }}_time_offset(const {{ p }}_set *set, int32_t week, double time_of_week, double *seconds);
{% endif %}
{% if "almanac" in families %}

/* The coarse state of the satellite that the set is about. UNUSABLE if that is unhealthy. */
{{ p }}_status {{ p }}_almanac_state(const {{ p }}_set *set, int32_t week, double time_of_week, {{ p }}_state *state);
{% endif %}
{% if "clock" in families %}

/* The clock in s, without the periodic relativistic term. NOT_VALID before its reference time and once
 * it has expired; UNUSABLE if it is unhealthy or says that it has none. */
{{ p }}_status {{ p }}_clock_offset(const {{ p }}_set *set, int32_t week, double time_of_week, double *seconds);

/* After evaluate, whose state has no clock: adds that of the satellite's latest clock set, which may be NULL.
 * has_clock stays 0 if the set is missing, of another satellite or not valid then; there is then no range.
 * UNUSABLE if it marks the satellite unhealthy: then the position must not be used either. */
{{ p }}_status {{ p }}_join_clock(const {{ p }}_set *ephemeris, const {{ p }}_set *set, int32_t week,
    double time_of_week, {{ p }}_state *state);
{% if families.clock.kinds[0].scale %}

/* The accuracy of the range at a time in the clock's span. UNUSABLE if it predicts none. */
{{ p }}_status {{ p }}_clock_accuracy(const {{ p }}_set *set, int32_t week, double time_of_week, double *metres);
{% endif %}
{% endif %}
{% if "group_delay" in families %}

enum { {% for signal in families.group_delay.signals %}{{ P }}_SIGNAL_{{ signal }}, {% endfor %}{{ P }}_SIGNALS };

/* What a user of one signal takes from the clock. UNUSABLE if it is not available. */
{{ p }}_status {{ p }}_group_delay(const {{ p }}_set *set, int signal, double *seconds);
{% endif %}
{% if "accuracy" in families %}

/* What the accuracy index stands for. UNUSABLE if it predicts no accuracy. */
{{ p }}_status {{ p }}_range_accuracy(const {{ p }}_set *set, double *metres);
{% endif %}
