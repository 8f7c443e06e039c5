/* ---- Several satellites, the set to use, and a corrected range: {{ stem }}_rx_sky.c ---- */

#ifndef {{ P }}_RX_DEPTH
#define {{ P }}_RX_DEPTH 4u /* sets of each kind that a satellite keeps; define it alike for all files */
#endif

typedef enum {
    {{ P }}_RX_DONE,
    {{ P }}_RX_PENDING,     /* advance has more steps to take */
    {{ P }}_RX_BAD_INPUT,   /* no such time, place or signal; a set out of range, of no satellite or of another */
    {{ P }}_RX_NOT_KEPT,    /* a set of a kind that no range needs, or older than all that there is room for */
    {{ P }}_RX_FULL,        /* no room for another satellite */
    {{ P }}_RX_UNCOVERED,   /* no set's span holds the time */
    {{ P }}_RX_OUTAGE,      /* one does, but it is unhealthy or an outage rules it out */
    {{ P }}_RX_INCOMPLETE,  /* one does, but a set that its model needs has not come */
    {{ P }}_RX_NO_POSITION, /* the set's parameters describe no orbit */
    {{ P }}_RX_NO_CLOCK,
    {{ P }}_RX_NO_DELAY     /* the signal's group delay is not available */
} {{ p }}_rx_result;

typedef enum {
{% for signal in signals %}
    {{ P }}_RX_ON_{{ signal }},
{% endfor %}
    {{ P }}_RX_AS_CLOCK /* the signal or combination to which the clock refers, and which has no group delay */
} {{ p }}_rx_signal;

/* The next four types are the receiver's own memory. Their times are ns since week 0. */
typedef struct { /* what a set says of its satellite's health */
    int64_t sent;
    uint64_t serial; /* in the order of arrival, from 1; 0 if there is no report */
    uint8_t objects;
    uint8_t wins_ties;
} {{ p }}_rx_report;

typedef struct {
    {{ p }}_set set;
    {{ p }}_rx_report report;
    int64_t reference;
    int64_t valid_from;
    int64_t valid_until;
    int64_t usable_from; /* the same, less the outages */
    int64_t usable_until;
} {{ p }}_rx_entry;

typedef struct { /* one satellite's sets of one kind */
    {{ p }}_rx_entry entries[{{ P }}_RX_DEPTH];
    uint32_t count;
    /* Of the sets that had to make room: the last, and those that began and ended their last outage. */
    {{ p }}_rx_report dropped;
    {{ p }}_rx_report outage;
    {{ p }}_rx_report recovery;
    int64_t dropped_reference;
} {{ p }}_rx_history;

typedef struct {
    uint32_t name; /* 0 if it is free */
    uint64_t arrivals;
    int64_t known_from; /* outages before this are forgotten, so no earlier time is served */
    {{ p }}_rx_history histories[{{ 2 if clock else 1 }}];
    const {{ p }}_rx_entry *prepared; /* the one that `orbit` is of, or NULL */
    {{ p }}_orbit orbit;
} {{ p }}_rx_satellite;

typedef struct {
    {{ p }}_rx_satellite *satellites;
    size_t capacity;
{% if needs %}
    {{ p }}_set needed[{{ needs | length }}][{{ P }}_RX_DEPTH]; /* that serve all satellites, the newest last */
    uint32_t needed_count[{{ needs | length }}];
{% endif %}
} {{ p }}_rx_sky;

/* Empties the sky, and gives it the caller's array, which must stay where it is. */
void {{ p }}_rx_start({{ p }}_rx_sky *sky, {{ p }}_rx_satellite *satellites, size_t capacity);

/* A satellite's name, such as ('{{ spec.system }}', 5); 0 if there can be none such. */
uint32_t {{ p }}_rx_name(char letter, uint32_t number);

/* The name that an ephemeris{{ " or a clock set" if clock }} gives its satellite, or 0. */
uint32_t {{ p }}_rx_sender(const {{ p }}_set *set);

/* Takes each set that is assembled, repeats too. `name` may be 0 if the set names its satellite.
{% if spec.time.epoch_is_outside %}
 * The time is the set's epoch and `validity` its length in s, as they travel outside the message.
{% else %}
 * The time is that of reception, roughly: it settles what the set leaves open of its week or day.
{% endif %}
 * If no place is free, a satellite whose sets have all expired by then gives up its own. */
{{ p }}_rx_result {{ p }}_rx_keep({{ p }}_rx_sky *sky, uint32_t name, const {{ p }}_set *set, int32_t week,
    double time_of_week{{ ", double validity" if spec.time.epoch_is_outside }});

/* Frees a satellite's place, with all that is known of its health. */
void {{ p }}_rx_forget({{ p }}_rx_sky *sky, uint32_t name);

typedef struct {
    {{ p }}_state state; /* its clock is NaN if has_clock is 0 */
    const {{ p }}_set *ephemeris; /* the sets in use, until the next call of keep */
    const {{ p }}_set *clock;     /* NULL if there is no clock */
} {{ p }}_rx_located;

/* The satellite at a time, from the set that is to be used then. DONE also if it has no clock. */
{{ p }}_rx_result {{ p }}_rx_locate({{ p }}_rx_sky *sky, uint32_t name, int32_t week, double time_of_week,
    {{ p }}_rx_located *located);
{% if advances %}

/* Takes at most so many steps of that set's integration, and says PENDING until locate needs just one more. */
{{ p }}_rx_result {{ p }}_rx_step({{ p }}_rx_sky *sky, uint32_t name, int32_t week, double time_of_week, uint32_t steps);
{% endif %}

/* What is not known is NaN. */
typedef struct {
    double corrected;   /* m: geometric - c (clock + relativity - group_delay) */
    double geometric;   /* m, from the satellite when it sent to the user at reception */
    double light_time;  /* s */
    double position[3]; /* m: the satellite when it sent, in the Earth-fixed axes of the time of reception */
    double clock;       /* s */
    double relativity;  /* s */
    double group_delay; /* s */
} {{ p }}_rx_ranging;

/* The pseudorange that a user at an Earth-fixed place in m would measure with a perfect clock and no
 * atmosphere, at a time of reception. With NO_CLOCK and NO_DELAY the geometry is still given. */
{{ p }}_rx_result {{ p }}_rx_range({{ p }}_rx_sky *sky, uint32_t name, {{ p }}_rx_signal signal, int32_t week,
    double time_of_week, const double user[3], {{ p }}_rx_ranging *ranging);
