{% if spec.schedule %}
{% set table = schedule_table(spec, messages) %}

/* The page schedule. Time is counted in ticks, so that a bit and a millisecond are both whole. */
#define CYCLE_SLOTS {{ spec.schedule.slots | length }}u
#define WEEK_MILLISECONDS 604800000u
#define SCHEDULE_WEEKS 16384u
#define TICKS_PER_BIT UINT64_C({{ table.ticks_per_bit }})
#define TICKS_PER_MILLISECOND UINT64_C({{ table.ticks_per_millisecond }})
#define PATTERN_TICKS UINT64_C({{ table.pattern_ticks }})

/* In bits from the start of the cycle. The last is its end. */
static const uint32_t slot_starts[CYCLE_SLOTS + 1u] = { {{ spec.schedule.slot_starts | join(", ") }} };
/* Where the turns of each slot start in schedule_turns[]. The last is its end. */
static const uint32_t first_turns[CYCLE_SLOTS + 1u] = { {{ table.first_turns | join(", ") }} };
static const struct {
    int16_t message;
    {{ table.about_type }} about;
} schedule_turns[] = {
{% for message, about in table.turns %}
    { {{ P }}_{{ "MESSAGE_" ~ message if message else "FILLER" }}, {{ about }} },
{% endfor %}
};

static uint64_t ticks_into_pattern(uint32_t week, uint32_t millisecond)
{
{% if spec.schedule.slots_per_week %}
    const uint32_t since_restart = (millisecond + WEEK_MILLISECONDS - {{ table.offset_milliseconds }}u) % WEEK_MILLISECONDS;
    (void)week; /* the pattern starts afresh in each */
    return since_restart * TICKS_PER_MILLISECOND % PATTERN_TICKS;
{% else %}
    /* Both less whole patterns. */
    const uint64_t week_ticks = UINT64_C({{ table.week_ticks }});
    const uint64_t first_tick = UINT64_C({{ table.first_tick }});
    return (first_tick + week * week_ticks + millisecond * TICKS_PER_MILLISECOND) % PATTERN_TICKS;
{% endif %}
}

{{ p }}_status {{ p }}_turn_due(uint32_t week, uint32_t millisecond_of_week, {{ p }}_turn *turn)
{
    uint32_t bits;
    uint32_t cycle;
    uint32_t bit;
    uint32_t index;
    uint32_t slot = 0;
    if (week >= SCHEDULE_WEEKS || millisecond_of_week >= WEEK_MILLISECONDS) { return {{ P }}_OUT_OF_RANGE; }
    bits = (uint32_t)(ticks_into_pattern(week, millisecond_of_week) / TICKS_PER_BIT);
    cycle = bits / slot_starts[CYCLE_SLOTS];
    bit = bits % slot_starts[CYCLE_SLOTS];
    while (slot + 1u < CYCLE_SLOTS && bit >= slot_starts[slot + 1u]) { slot++; }
    index = first_turns[slot] + cycle % (first_turns[slot + 1u] - first_turns[slot]);
    turn->message = schedule_turns[index].message;
    turn->about = schedule_turns[index].about;
    turn->slot = slot;
    turn->bit = bit - slot_starts[slot];
    return {{ P }}_OK;
}
{% endif %}
