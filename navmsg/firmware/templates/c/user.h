/* A set made ready for use. It holds no pointers, so it can be saved and restored as bytes. */
typedef struct {
    int32_t week; /* of the reference time */
    int has_clock;
    double time_of_week; /* s, of the reference time */
    double validity;     /* s: the span, centred on the reference time */
    double clock_lead;   /* s from the clock's reference time to the orbit's */
    double af0, af1, af2;
{% for name, unit in orbit_members.items() %}
    double {{ name }};{% if unit != "1" %} /* {{ unit }} */{% endif %}

{% endfor %}
{% include "members.h" ignore missing %}
} {{ p }}_orbit;

typedef struct {
    double position[3], velocity[3]; /* Earth-fixed, m and m/s */
    int has_clock;
    double clock;      /* s, without the periodic relativistic term */
    double relativity; /* that term, which a receiver adds */
} {{ p }}_state;

/* `near_week` is any GPS week within half a rollover of the transmission, for week fields under 12 bits.
{% if needs %}
 * `needed` points to {% for kind in needs %}the set {{ kind.name }}{{ "" if loop.last else ", followed by " }}{% endfor %}, of the same reference time and issue. */
{% else %}
 * `needed` is not used by this spec, and may be NULL. */
{% endif %}
{{ p }}_status {{ p }}_prepare(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit);
{{ p }}_status {{ p }}_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_state *state);
{% if advances %}

/* Takes at most so many steps towards a time, and says WAIT until evaluate needs just one more. */
{{ p }}_status {{ p }}_advance({{ p }}_orbit *orbit, int32_t week, double time_of_week, uint32_t steps);
{% endif %}
