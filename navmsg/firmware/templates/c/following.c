{# A part of assembly.c, for specs in which a message joins a set by following another. #}
#define LOG_LEEWAY_NS INT64_C({{ log_leeway_s }}000000000) /* how much later a receiver may note a frame than the one before */
{% if frame_clocks %}

/* The messages that say when they were sent. That time repeats after a period. */
static const struct {
    uint16_t message;
    uint16_t frame_index;
    int64_t step_ns;
    int64_t offset_ns;
    int64_t period_ns;
} FRAME_CLOCKS[] = {
{% for clock in frame_clocks %}
    { {{ P }}_MESSAGE_{{ messages[clock.message].identifier }}, {{ clock.in_frame }}, INT64_C({{ clock.step_ns }}), INT64_C({{ clock.offset_ns }}), INT64_C({{ clock.period_ns }}) },
{% endfor %}
};
{% endif %}

static {{ p }}_arrival arrival_of(const {{ p }}_frame *frame)
{
    {{ p }}_arrival arrival = { 0 };
    arrival.message = frame->message;
    arrival.skipped_bits = frame->skipped_bits;
    arrival.received_ns = frame->received_ns;
{% if frame_clocks %}
    for (size_t k = 0; k < sizeof FRAME_CLOCKS / sizeof *FRAME_CLOCKS; k++) {
        if ((int)FRAME_CLOCKS[k].message != frame->message) { continue; }
        arrival.sent_ns = frame->raw[FRAME_CLOCKS[k].frame_index] * FRAME_CLOCKS[k].step_ns + FRAME_CLOCKS[k].offset_ns;
        arrival.period_ns = FRAME_CLOCKS[k].period_ns;
    }
{% endif %}
    return arrival;
}

/* Whether a frame comes next, and soon enough, after the held frame of the part before its own. */
static int follows(const {{ p }}_assembler *assembler, int index, const {{ p }}_frame *frame)
{
    const part_entry *part = &PARTS[index];
    const {{ p }}_arrival *last = &assembler->last[PLACES[part->place].chain];
    const {{ p }}_arrival now = arrival_of(frame);
    if (!assembler->held[index - 1] || last->message != (int)PARTS[index - 1].message) { return 0; }
    if (now.period_ns && last->period_ns) {
        const int64_t period = now.period_ns < last->period_ns ? now.period_ns : last->period_ns;
        const int64_t later = ((now.sent_ns - last->sent_ns) % period + period) % period;
        return later <= part->follows_ns;
    }
    if (now.received_ns && last->received_ns) {
        const int64_t later = now.received_ns - last->received_ns;
        return later >= 0 && later <= part->follows_ns + LOG_LEEWAY_NS;
    }
    return now.skipped_bits == last->skipped_bits;
}

static void remember({{ p }}_assembler *assembler, const {{ p }}_frame *frame)
{
    for (const part_entry *part = PARTS; part < PARTS + PART_COUNT; part++) {
        const int chain = PLACES[part->place].chain;
        if ((int)part->message == frame->message && chain >= 0) { assembler->last[chain] = arrival_of(frame); }
    }
}
