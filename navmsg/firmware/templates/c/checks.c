{# A check's C lies beside its Python, in navmsg/codec/checks/: see firmware/rendering.py. #}
{% if checks %}
typedef struct {
    uint16_t start;
    uint16_t bits;
} bit_run;

/* What each check covers. A run of no bits ends a check's list. */
static const bit_run COVERED_RUNS[] = {
{% for runs in covered_runs %}
    {% for run in runs %}{ .start = {{ run.start }}, .bits = {{ run.bits }} }, {% endfor %}{ .bits = 0 },
{% endfor %}
};

/* Goes through the bits that one check covers. */
typedef struct {
    const uint8_t *bytes;
    const bit_run *run;
    unsigned taken; /* from that run */
} covered_bits;

/* Gives the next covered bit, or returns 0 if none is left. */
static int take_bit(covered_bits *covered, unsigned *bit)
{
    if (covered->run->bits == 0u) { return 0; }
    *bit = bit_at(covered->bytes, covered->run->start + covered->taken);
    covered->taken++;
    if (covered->taken == covered->run->bits) {
        covered->run++;
        covered->taken = 0;
    }
    return 1;
}

{% for check in checks %}
{% include "checks/" + check + ".c" %}

{% endfor %}
{% endif %}
/* What a constant or a check must be, given the plain bits before it. */
static uint64_t expected_bits(const slot_entry *slot, const uint8_t *bytes)
{
{% if checks %}
    if (slot->role != CONSTANT) {
        covered_bits covered = { .bytes = bytes, .run = &COVERED_RUNS[slot->index], .taken = 0 };
{% for check in checks %}
        if (slot->role == CHECK_{{ check | upper }}) { return check_{{ check }}(&covered{{ ", slot->code" if check in ("crc", "parity_matrix") else "" }}); }
{% endfor %}
    }
{% else %}
    (void)bytes;
{% endif %}
    return CONSTANTS[slot->index];
}
