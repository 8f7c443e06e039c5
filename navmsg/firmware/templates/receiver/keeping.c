{% from "receiver/macros.c" import is_of, value with context %}
static void vacate({{ p }}_rx_satellite *satellite)
{
    satellite->name = 0u;
    satellite->arrivals = 0u;
    satellite->known_from = INT64_MIN;
    satellite->prepared = NULL;
    for (uint32_t h = 0u; h < HISTORIES; h++) {
        satellite->histories[h].count = 0u;
        satellite->histories[h].dropped.serial = 0u;
        satellite->histories[h].outage.serial = 0u;
        satellite->histories[h].recovery.serial = 0u;
    }
}

void {{ p }}_rx_start({{ p }}_rx_sky *sky, {{ p }}_rx_satellite *satellites, size_t capacity)
{
    sky->satellites = satellites;
    sky->capacity = capacity;
{% for kind in needs %}
    sky->needed_count[{{ loop.index0 }}] = 0u;
{% endfor %}
    for (size_t k = 0u; k < capacity; k++) {
        vacate(&satellites[k]);
    }
}

/* The satellite of that name, or for 0 a free place; NULL if there is none. */
static {{ p }}_rx_satellite *look_up(const {{ p }}_rx_sky *sky, uint32_t name)
{
    {{ p }}_rx_satellite *match = NULL;
    for (size_t k = 0u; (k < sky->capacity) && (match == NULL); k++) {
        if (sky->satellites[k].name == name) {
            match = &sky->satellites[k];
        }
    }
    return match;
}

void {{ p }}_rx_forget({{ p }}_rx_sky *sky, uint32_t name)
{
    {{ p }}_rx_satellite *satellite = look_up(sky, name);
    if (satellite != NULL) {
        vacate(satellite);
    }
}

static int64_t expiry(const {{ p }}_rx_satellite *satellite)
{
    int64_t last = INT64_MIN;
    for (uint32_t h = 0u; h < HISTORIES; h++) {
        const {{ p }}_rx_history *history = &satellite->histories[h];
        for (uint32_t k = 0u; k < history->count; k++) {
            last = (history->entries[k].valid_until > last) ? history->entries[k].valid_until : last;
        }
    }
    return last;
}

/* A satellite's own place; else a free one; else the one that expired first; else NULL. */
static {{ p }}_rx_satellite *place_for(const {{ p }}_rx_sky *sky, uint32_t name, int64_t now)
{
    {{ p }}_rx_satellite *place = look_up(sky, name);
    if (place == NULL) {
        int64_t earliest = now;
        for (size_t k = 0u; k < sky->capacity; k++) {
            const int64_t last = expiry(&sky->satellites[k]);
            if (last < earliest) {
                earliest = last;
                place = &sky->satellites[k];
            }
        }
        if (place != NULL) {
            vacate(place);
            place->name = name;
        }
    }
    return place;
}
{% if sending == "when_nearest" %}

/* A set does not say when it was sent, and counts from when its reference time becomes the nearest. */
static int64_t change_over(const {{ p }}_rx_history *history, const {{ p }}_rx_entry *entry)
{
    int64_t previous = INT64_MIN;
    int64_t sent = entry->valid_from;
    if ((history->dropped.serial != 0u) && (history->dropped_reference < entry->reference)) {
        previous = history->dropped_reference;
    }
    for (uint32_t k = 0u; k < history->count; k++) {
        const int64_t reference = history->entries[k].reference;
        if ((reference < entry->reference) && (reference > previous)) {
            previous = reference;
        }
    }
    if (previous != INT64_MIN) {
        const int64_t midway = entry->reference - ((entry->reference - previous) / 2);
        sent = (midway > sent) ? midway : sent;
    }
    if ((history->dropped.serial != 0u) && (history->dropped_reference == entry->reference)) {
        sent = (history->dropped.sent > sent) ? history->dropped.sent : sent;
    }
    return sent;
}
{% endif %}
{% if sending == "stated" %}

/* Whether a report of the other health lies between two copies, so that the later is news. */
static _Bool health_changed(const {{ p }}_rx_history *history, const {{ p }}_rx_report *one, const {{ p }}_rx_report *other)
{
    uint32_t changes = 0u;
    for (uint32_t k = 0u; k < history->count; k++) {
        const {{ p }}_rx_report *report = &history->entries[k].report;
        if ((report->objects != one->objects) && (precedes(report, one) != precedes(report, other))) {
            changes++;
        }
    }
    return changes > 0u;
}
{% endif %}

/* The entry that a new one only repeats, or NULL. */
static {{ p }}_rx_entry *repeated({{ p }}_rx_history *history, const {{ p }}_rx_entry *fresh)
{
    {{ p }}_rx_entry *match = NULL;
    for (uint32_t k = 0u; k < history->count; k++) {
        {{ p }}_rx_entry *entry = &history->entries[k];
        if ((entry->reference == fresh->reference) && (entry->valid_until == fresh->valid_until)
            && (entry->report.objects == fresh->report.objects) && is_copy(&entry->set, &fresh->set){{ ") {" if sending != "stated" }}
{% if sending == "stated" %}
            && !health_changed(history, &entry->report, &fresh->report)) {
{% endif %}
            match = entry;
        }
    }
    return match;
}

/* Where a new entry goes: a free place, or that of the oldest. NULL if it is itself the oldest. */
static {{ p }}_rx_entry *make_room({{ p }}_rx_satellite *satellite, {{ p }}_rx_history *history, const {{ p }}_rx_entry *fresh)
{
    {{ p }}_rx_entry *place = &history->entries[0];
    if (history->count < {{ P }}_RX_DEPTH) {
        place = &history->entries[history->count];
        history->count++;
    } else {
        for (uint32_t k = 1u; k < history->count; k++) {
            if (precedes(&history->entries[k].report, &place->report)) {
                place = &history->entries[k];
            }
        }
        if (precedes(&place->report, &fresh->report)) {
            remember(satellite, history, place);
        } else {
            place = NULL;
            if ((history->dropped.serial == 0u) || precedes(&history->dropped, &fresh->report)) {
                remember(satellite, history, fresh);
            } else if ((fresh->report.objects != 0u) && (history->dropped.sent > satellite->known_from)) {
                satellite->known_from = history->dropped.sent; /* an outage somewhere among the forgotten */
            } else {
                /* It says nothing of the times that are served. */
            }
        }
    }
    return place;
}

static {{ p }}_rx_result file_entry({{ p }}_rx_satellite *satellite, {{ p }}_rx_history *history, {{ p }}_rx_entry *fresh)
{
    satellite->arrivals++;
    fresh->report.serial = satellite->arrivals;
{% if sending == "when_nearest" %}
    fresh->report.sent = change_over(history, fresh);
{% endif %}
    {{ p }}_rx_entry *place = repeated(history, fresh);
    if (place != NULL) {
{% if sending == "stated" %}
        if (fresh->report.sent < place->report.sent) {
            place->report = fresh->report;
        }
{% else %}
        place->report = fresh->report; /* of two sets for one time, the one heard last holds */
{% endif %}
    } else {
        place = make_room(satellite, history, fresh);
        if (place != NULL) {
            *place = *fresh;
            if (satellite->prepared == place) {
                satellite->prepared = NULL;
            }
        }
    }
{% if sending == "when_nearest" %}
    for (uint32_t k = 0u; k < history->count; k++) {
        history->entries[k].report.sent = change_over(history, &history->entries[k]);
    }
{% endif %}
    judge(satellite);
    return (place != NULL) ? {{ P }}_RX_DONE : {{ P }}_RX_NOT_KEPT;
}
{% for kind in needed_kinds %}

/* It replaces one of the same reference time and issue, or else the one heard longest ago. */
static void file_needed_{{ loop.index }}({{ p }}_rx_sky *sky, const {{ p }}_set *set)
{
    {{ p }}_set *held = sky->needed[{{ loop.index0 }}];
    uint32_t *count = &sky->needed_count[{{ loop.index0 }}];
    uint32_t place = (*count < {{ P }}_RX_DEPTH) ? *count : 0u;
    uint32_t changes = 1u;
    for (uint32_t k = 0u; k < *count; k++) {
        const {{ p }}_set *other = &held[k];
        if ({% for name in ("week", "time_of_week", "issue") if name in kind.layout.carriers %}{{ "" if loop.first else "\n            && " }}({{ value(kind, name) }} == {{ value(kind, name, of="other") }}){% else %}other->kind == set->kind{% endfor %}) {
            place = k;
            changes = 0u;
            for (uint32_t field = 0u; field < {{ kind.fields | length }}u; field++) {
                changes += (other->raw[field] != set->raw[field]) ? 1u : 0u;
            }
        }
    }
    if (place == *count) {
        (*count)++;
    }
    for (uint32_t k = place + 1u; k < *count; k++) {
        held[k - 1u] = held[k];
    }
    held[*count - 1u] = *set;
    for (size_t k = 0u; (k < sky->capacity) && (changes > 0u); k++) {
        sky->satellites[k].prepared = NULL; /* it may hold the values of a set that is gone */
    }
}
{% endfor %}

{{ p }}_rx_result {{ p }}_rx_keep({{ p }}_rx_sky *sky, uint32_t name, const {{ p }}_set *set, int32_t week,
    double time_of_week{{ ", double validity" if spec.time.epoch_is_outside }})
{
    {{ p }}_rx_result result = {{ P }}_RX_BAD_INPUT;
    const uint32_t stated = {{ p }}_rx_sender(set);
    const uint32_t sender = (name != 0u) ? name : stated;
    const _Bool can_be_filed = (sender != 0u) && ((stated == 0u) || (stated == sender)) && is_instant((double)week, time_of_week);
    uint32_t history = HISTORIES; /* none */
    {{ p }}_rx_entry fresh = { 0 };
    fresh.set = *set;
    if ({{ is_of(ephemeris) }}) {
        if (can_be_filed && ephemeris_fits(set)) {
            fresh.report.objects = objection(set);
            result = date_ephemeris(&fresh, (double)week, time_of_week, {{ "validity" if spec.time.epoch_is_outside else "span_length(set)" }});
            history = ORBITS;
        }
{% if clock %}
    } else if ({{ is_of(clock) }}) {
        if (can_be_filed && clock_fits(set)) {
            fresh.report.objects = objection(set);
            result = date_clock(&fresh, (double)week, time_of_week);
            history = CLOCKS;
        }
{% endif %}
{% for kind in needed_kinds %}
    } else if ({{ is_of(kind) }}) {
        file_needed_{{ loop.index }}(sky, set);
        result = {{ P }}_RX_DONE;
{% endfor %}
    } else {
        result = {{ P }}_RX_NOT_KEPT;
    }
    if ((result == {{ P }}_RX_DONE) && (history < HISTORIES)) {
        {{ p }}_rx_satellite *satellite = place_for(sky, sender, instant((double)week, time_of_week));
        result = {{ P }}_RX_FULL;
        if (satellite != NULL) {
            result = file_entry(satellite, &satellite->histories[history], &fresh);
        }
    }
    return result;
}
