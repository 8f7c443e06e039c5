/* A CRC by its parameters (Williams 1993). The polynomial lacks its highest term. */
typedef struct {
    uint64_t polynomial;
    uint64_t initial;
    uint64_t final_xor;
    uint8_t width;
    uint8_t reflect_in;
    uint8_t reflect_out;
} crc_entry;

static const crc_entry CRCS[] = {
{% for crc in crcs %}
    { .width = {{ crc.width }}, .polynomial = UINT64_C({{ crc.polynomial | hex }}), .initial = UINT64_C({{ crc.initial | hex }}), .final_xor = UINT64_C({{ crc.final_xor | hex }}), .reflect_in = {{ crc.reflect_in | int }}, .reflect_out = {{ crc.reflect_out | int }} },
{% endfor %}
};

static uint64_t reflected(uint64_t value, unsigned bits)
{
    uint64_t mirror = 0;
    for (unsigned k = 0; k < bits; k++) { mirror = (mirror << 1) | ((value >> k) & 1u); }
    return mirror;
}

/* The register after one more bit. What lies above its width has no meaning. */
static uint64_t crc_step(const crc_entry *crc, uint64_t remainder, unsigned bit)
{
    const uint64_t feedback = ((remainder >> (crc->width - 1u)) ^ bit) & 1u;
    return feedback ? (remainder << 1) ^ crc->polynomial : remainder << 1;
}

static uint64_t check_crc(covered_bits *covered, unsigned code)
{
    const crc_entry *crc = &CRCS[code];
    const unsigned group_bits = crc->reflect_in ? 8 : 1; /* a group enters with its last bit first */
    uint64_t remainder = crc->initial;
    unsigned bit;
    unsigned group = 0;
    unsigned held = 0;
    while (take_bit(covered, &bit) != 0) {
        group = (group << 1) | bit;
        if (++held < group_bits) { continue; }
        for (; held > 0u; held--) {
            remainder = crc_step(crc, remainder, group & 1u);
            group >>= 1;
        }
    }
    remainder &= UINT64_MAX >> (64u - crc->width);
    if (crc->reflect_out != 0u) { remainder = reflected(remainder, crc->width); }
    return remainder ^ crc->final_xor;
}
