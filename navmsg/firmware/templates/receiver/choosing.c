{% from "receiver/macros.c" import value with context %}
static int32_t week_of(const {{ p }}_rx_entry *entry)
{
    return (int32_t)(entry->reference / INT64_C(604800000000000));
}

static _Bool is_usable(const {{ p }}_rx_entry *entry, int64_t now)
{
    return (now >= entry->usable_from) && (now <= entry->usable_until);
}

/* Of two sets that are otherwise equal, the later reference time holds, and then the later arrival. */
static _Bool supersedes(const {{ p }}_rx_entry *entry, const {{ p }}_rx_entry *other)
{
    return (entry->reference > other->reference)
        || ((entry->reference == other->reference) && (entry->report.serial > other->report.serial));
}

static int64_t age(const {{ p }}_rx_entry *entry, int64_t now)
{
    int64_t distance = now - entry->reference;
    if (distance < 0) {
{% if predicts %}
        /* A set that predicts cannot be had before its reference time, so there it yields to any other. */
        distance = (entry->valid_until - entry->valid_from) - distance;
{% else %}
        distance = -distance;
{% endif %}
    }
    return distance;
}
{% for kind in needed_kinds %}

/* The set {{ kind.name }} of the same reference time and issue, or NULL. */
static const {{ p }}_set *needed_{{ loop.index }}(const {{ p }}_rx_sky *sky, const {{ p }}_rx_entry *entry)
{
    const {{ p }}_set *match = NULL;
    for (uint32_t k = 0u; k < sky->needed_count[{{ loop.index0 }}]; k++) {
        const {{ p }}_set *set = &sky->needed[{{ loop.index0 }}][k];
        double mismatch = 0.0;
{% if "week" in kind.layout.carriers %}
        mismatch += fabs(fmod({{ value(kind, "week") }} - (double)week_of(entry), {{ 2 ** kind.layout.carriers.week.bits }}.0));
{% endif %}
{% for name in ("time_of_week", "issue") if name in kind.layout.carriers and name in spec.carriers %}
        mismatch += fabs({{ value(kind, name) }} - {{ value(ephemeris, name, of="&entry->set") }});
{% else %}
        (void)entry;
{% endfor %}
        if (mismatch <= 0.0) {
            match = set;
        }
    }
    return match;
}
{% endfor %}

/* Of the usable sets whose span holds the time, the one with the nearest reference time. */
static {{ p }}_rx_result choose({{ "const %s_rx_sky *sky, " % p if needs }}const {{ p }}_rx_history *history, int64_t now,
    const {{ p }}_rx_entry **chosen)
{
    {{ p }}_rx_result cause = {{ P }}_RX_UNCOVERED;
    const {{ p }}_rx_entry *best = NULL;
    for (uint32_t k = 0u; k < history->count; k++) {
        const {{ p }}_rx_entry *entry = &history->entries[k];
        if (!is_usable(entry, now)) {
            if ((cause == {{ P }}_RX_UNCOVERED) && (now >= entry->valid_from) && (now <= entry->valid_until)) {
                cause = {{ P }}_RX_OUTAGE;
            }
{% for kind in needed_kinds %}
        } else if (needed_{{ loop.index }}(sky, entry) == NULL) {
            cause = {{ P }}_RX_INCOMPLETE;
{% endfor %}
        } else if ((best == NULL) || (age(entry, now) < age(best, now))
            || ((age(entry, now) == age(best, now)) && supersedes(entry, best))) {
            best = entry;
        } else {
            /* A nearer set is in hand. */
        }
    }
    *chosen = best;
    return (best != NULL) ? {{ P }}_RX_DONE : cause;
}

static {{ p }}_status make_ready({{ "const %s_rx_sky *sky, " % p if needs }}const {{ p }}_rx_entry *entry, {{ p }}_orbit *orbit)
{
{% if needs %}
    {{ p }}_set needed[{{ needs | length }}];
{% for kind in needs %}
    needed[{{ loop.index0 }}] = *needed_{{ loop.index }}(sky, entry);
{% endfor %}
{% endif %}
    const {{ p }}_status status = {{ p }}_prepare(&entry->set, {{ "needed" if needs else "NULL" }}, week_of(entry), orbit);
{% if spec.time.epoch_is_outside %}
    const int64_t into_week = entry->reference - instant((double)week_of(entry), 0.0);
    const int64_t length = entry->valid_until - entry->valid_from;
    {{ p }}_set_epoch(orbit, week_of(entry), (double)into_week / 1e9, (double)length / 1e9);
{% elif has_own_span %}
    orbit->validity = 2.0 * span_length(&entry->set); /* the signal's rule has chosen, and evaluate must not refuse */
{% endif %}
    return status;
}

/* Leaves the set to use in the satellite's `prepared` and `orbit`. It is prepared only when the choice changes. */
static {{ p }}_rx_result take_up({{ "const %s_rx_sky *sky, " % p if needs }}{{ p }}_rx_satellite *satellite, int32_t week, double time_of_week)
{
    {{ p }}_rx_result result = {{ P }}_RX_UNCOVERED;
    const {{ p }}_rx_entry *entry = NULL;
    if (!is_instant((double)week, time_of_week)) {
        result = {{ P }}_RX_BAD_INPUT;
    } else if (satellite != NULL) {
        result = choose({{ "sky, " if needs }}&satellite->histories[ORBITS], instant((double)week, time_of_week), &entry);
    } else {
        /* The satellite has not been heard. */
    }
    if ((result == {{ P }}_RX_DONE) && (satellite->prepared != entry)) {
        satellite->prepared = entry;
        if (make_ready({{ "sky, " if needs }}entry, &satellite->orbit) != {{ P }}_OK) {
            satellite->prepared = NULL;
            result = {{ P }}_RX_NO_POSITION;
        }
    }
    return result;
}
{% if clock %}

/* A clock set replaces all earlier ones, so there is none once the latest has expired. */
static const {{ p }}_set *clock_in_use(const {{ p }}_rx_history *history, int64_t now)
{
    const {{ p }}_rx_entry *latest = NULL;
    for (uint32_t k = 0u; k < history->count; k++) {
        const {{ p }}_rx_entry *entry = &history->entries[k];
        if ((entry->reference <= now) && ((latest == NULL) || supersedes(entry, latest))) {
            latest = entry;
        }
    }
    return ((latest != NULL) && is_usable(latest, now)) ? &latest->set : NULL;
}
{% endif %}

{{ p }}_rx_result {{ p }}_rx_locate({{ p }}_rx_sky *sky, uint32_t name, int32_t week, double time_of_week,
    {{ p }}_rx_located *located)
{
    {{ p }}_rx_satellite *satellite = look_up(sky, name);
    {{ p }}_rx_result result = take_up({{ "sky, " if needs }}satellite, week, time_of_week);
    if (result == {{ P }}_RX_DONE) {
        const {{ p }}_status status = {{ p }}_evaluate(&satellite->orbit, week, time_of_week, &located->state);
        if (status != {{ P }}_OK) {
            result = (status == {{ P }}_NOT_VALID) ? {{ P }}_RX_UNCOVERED : {{ P }}_RX_NO_POSITION;
        }
    }
    if (result == {{ P }}_RX_DONE) {
        located->ephemeris = &satellite->prepared->set;
{% if clock %}
        located->clock = clock_in_use(&satellite->histories[CLOCKS], instant((double)week, time_of_week));
        located->state.has_clock = 0;
        if (located->clock != NULL) {
            if ({{ p }}_clock_offset(located->clock, week, time_of_week, &located->state.clock) == {{ P }}_OK) {
                located->state.has_clock = 1;
            }
        }
{% else %}
        located->clock = located->ephemeris;
{% endif %}
        if ((located->state.has_clock == 0) || (isnan(located->state.clock) != 0)) {
            located->state.has_clock = 0;
            located->state.clock = (double)NAN;
            located->clock = NULL;
        }
    }
    return result;
}
{% if advances %}

{{ p }}_rx_result {{ p }}_rx_step({{ p }}_rx_sky *sky, uint32_t name, int32_t week, double time_of_week, uint32_t steps)
{
    {{ p }}_rx_satellite *satellite = look_up(sky, name);
    {{ p }}_rx_result result = take_up({{ "sky, " if needs }}satellite, week, time_of_week);
    if (result == {{ P }}_RX_DONE) {
        const {{ p }}_status status = {{ p }}_advance(&satellite->orbit, week, time_of_week, steps);
        if (status != {{ P }}_OK) {
            result = (status == {{ P }}_WAIT) ? {{ P }}_RX_PENDING : {{ P }}_RX_UNCOVERED;
        }
    }
    return result;
}
{% endif %}
