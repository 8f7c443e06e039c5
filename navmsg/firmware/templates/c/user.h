{% if spec.time.counts_days %}
/* Weeks and seconds are those of GLONASS time, UTC + 3 h, counted on its clock from 6 January 1980. */

{% elif not spec.time.is_gps %}
/* Weeks and seconds are the signal's own. Week 0 begins at {{ week_zero }} GPS time. */

{% endif %}
/* A set made ready for use. It holds no pointers, so it can be saved and restored as bytes. */
typedef struct {
    int32_t week; /* of the reference time */
    int has_clock;
{% if spec.time.epoch_is_outside %}
    int has_epoch;
{% elif spec.time.counts_days %}
    int has_date; /* if not, the set is taken to be of the day on which it is evaluated */
{% endif %}
    double time_of_week; /* s, of the reference time */
    double validity;     /* s: the span, {{ "from" if spec.time.valid_from_reference else "centred on" }} the reference time */
    double clock_lead;   /* s from the clock's reference time to the orbit's */
    double af0;
    double af1;
    double af2;
{% for name, unit in orbit_members.items() %}
    double {{ name }};{% if unit != "1" %} /* {{ unit }} */{% endif %}

{% endfor %}
{% include "members.h" ignore missing %}
} {{ p }}_orbit;

typedef struct {
    /* Earth-fixed, m and m/s */
    double position[3];
    double velocity[3];
    int has_clock;
    double clock;      /* s, without the periodic relativistic term */
    double relativity; /* that term, which a receiver adds */
} {{ p }}_state;

{% if spec.time.epoch_is_outside %}
/* `near_week` is not used by this spec.
{% elif spec.time.counts_days %}
/* `near_week` is any week within a year of the transmission.
{% else %}
/* `near_week` is any {{ "GPS " if spec.time.is_gps }}week within half a rollover of the transmission, for week fields under 12 bits.
{% endif %}
{% if needs %}
 * `needed` points to {% for kind in needs %}the set {{ kind.name }}{{ "" if loop.last else ", followed by " }}{% endfor %}, of the same reference time and issue. */
{% else %}
 * `needed` is not used by this spec, and may be NULL. */
{% endif %}
{{ p }}_status {{ p }}_prepare(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit);
{% if spec.time.epoch_is_outside %}
/* After prepare: the epoch, and the validity in s, which travel outside the message. Until then, no time is valid.
 * prepare leaves the usual validity in orbit->validity. */
void {{ p }}_set_epoch({{ p }}_orbit *orbit, int32_t week, double time_of_week, double validity);
{% endif %}
{{ p }}_status {{ p }}_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_state *state);
{% if advances %}

/* Takes at most so many steps towards a time, and says WAIT until evaluate needs just one more. */
{{ p }}_status {{ p }}_advance({{ p }}_orbit *orbit, int32_t week, double time_of_week, uint32_t steps);
{% endif %}
{% include "c/steps.h" %}
