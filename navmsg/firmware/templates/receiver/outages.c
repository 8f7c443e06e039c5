/* Each set reports on its satellite's health from when it is sent. An objection begins an outage, which
 * ends when the latest report of each kind is healthy. No set is used across an outage. */
typedef struct {
    const {{ p }}_rx_report *report;
    {{ p }}_rx_entry *entry; /* NULL if the set had to make room */
    uint32_t history;
    int64_t counts_from; /* INT64_MAX unless it is of the healthy period in hand */
} testimony;

#define MOST_TESTIMONIES (HISTORIES * ({{ P }}_RX_DEPTH + 2u))

static _Bool precedes(const {{ p }}_rx_report *report, const {{ p }}_rx_report *other)
{
    _Bool is_earlier = report->serial < other->serial;
    if (report->wins_ties != other->wins_ties) {
        is_earlier = report->wins_ties < other->wins_ties;
    }
    if (report->sent != other->sent) {
        is_earlier = report->sent < other->sent;
    }
    return is_earlier;
}

/* Puts a report, if there is one, into a list in the order of sending. Returns the new length. */
static uint32_t list_in_order(testimony *list, uint32_t length, const {{ p }}_rx_report *report,
    {{ p }}_rx_entry *entry, uint32_t history)
{
    uint32_t new_length = length;
    if (report->serial != 0u) {
        uint32_t place = length;
        while ((place > 0u) && precedes(report, list[place - 1u].report)) {
            list[place] = list[place - 1u];
            place--;
        }
        list[place] = (testimony){ report, entry, history, INT64_MAX };
        new_length++;
    }
    return new_length;
}

static void admit(testimony *healthy, int64_t now, int64_t period_start)
{
    if ((healthy != NULL) && (healthy->entry != NULL)) {
        {{ p }}_rx_entry *entry = healthy->entry;
        healthy->counts_from = now;
        entry->usable_from = (entry->valid_from > period_start) ? entry->valid_from : period_start;
        entry->usable_until = entry->valid_until;
    }
}

static void begin_outage(testimony *earlier, uint32_t length, int64_t now)
{
    for (uint32_t k = 0u; k < length; k++) {
        if (earlier[k].counts_from != INT64_MAX) {
            {{ p }}_rx_entry *entry = earlier[k].entry;
            const int64_t last = (earlier[k].counts_from < now) ? (now - 1) : INT64_MIN; /* or overruled at once */
            entry->usable_until = (entry->usable_until < last) ? entry->usable_until : last;
            earlier[k].counts_from = INT64_MAX;
        }
    }
}

/* Settles when each of a satellite's sets may be used. */
static void judge({{ p }}_rx_satellite *satellite)
{
    testimony list[MOST_TESTIMONIES];
    uint32_t length = 0u;
    for (uint32_t h = 0u; h < HISTORIES; h++) {
        {{ p }}_rx_history *history = &satellite->histories[h];
        length = list_in_order(list, length, &history->outage, NULL, h);
        length = list_in_order(list, length, &history->recovery, NULL, h);
        for (uint32_t k = 0u; k < history->count; k++) {
            {{ p }}_rx_entry *entry = &history->entries[k];
            entry->usable_from = INT64_MAX;
            entry->usable_until = INT64_MIN;
            length = list_in_order(list, length, &entry->report, entry, h);
        }
    }

    uint8_t objects[2] = { 0u, 0u };        /* the latest report of each kind */
    testimony *waiting[2] = { NULL, NULL }; /* a healthy one, while the other kind objects */
    int64_t period_start = satellite->known_from;
    for (uint32_t k = 0u; k < length; k++) {
        const uint32_t own = list[k].history;
        const uint32_t other = 1u - own;
        const int64_t now = list[k].report->sent;
        const _Bool objected = objects[own] != 0u;
        objects[own] = list[k].report->objects;
        waiting[own] = NULL;
        if (objects[own] != 0u) {
            begin_outage(list, k, now);
        } else if (objects[other] != 0u) {
            waiting[own] = &list[k];
        } else {
            if (objected && (now > period_start)) {
                period_start = now;
            }
            admit(waiting[other], now, period_start);
            waiting[other] = NULL;
            admit(&list[k], now, period_start);
        }
    }
}

/* Keeps what the oldest set of a history said of the satellite's health, as the set makes room. */
static void remember({{ p }}_rx_satellite *satellite, {{ p }}_rx_history *history, const {{ p }}_rx_entry *entry)
{
    const _Bool is_in_outage = (history->outage.serial != 0u) && (history->recovery.serial == 0u);
    if ((entry->report.objects != 0u) && !is_in_outage) {
        if ((history->recovery.serial != 0u) && (history->recovery.sent > satellite->known_from)) {
            satellite->known_from = history->recovery.sent;
        }
        history->outage = entry->report;
        history->recovery.serial = 0u;
    }
    if ((entry->report.objects == 0u) && is_in_outage) {
        history->recovery = entry->report;
    }
    history->dropped = entry->report;
    history->dropped_reference = entry->reference;
}
