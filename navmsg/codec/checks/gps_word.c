{# Shared by gps_parity.c and gps_solved.c. #}
{% if first_use("gps_word.c") %}
/* The covered bits as one integer, the first bit highest. */
static uint32_t take_word(covered_bits *covered)
{
    uint32_t word = 0;
    unsigned bit;
    while (take_bit(covered, &bit) != 0) { word = (word << 1) | bit; }
    return word;
}

/* D25 to D30 for a word of D29*, D30* and d1 to d24: IS-GPS-200, Table 20-XIV. */
static uint32_t gps_parity(uint32_t word)
{
    static const uint32_t SUMMED_BITS[6] = {
        0x2ec7cd2u, /* D25 */
        0x1763e69u, /* D26 */
        0x2bb1f34u, /* D27 */
        0x15d8f9au, /* D28 */
        0x1aec7cdu, /* D29 */
        0x22dea27u, /* D30 */
    };
    uint32_t parity = 0;
    for (int k = 0; k < 6; k++) {
        uint32_t sum = word & SUMMED_BITS[k];
        for (unsigned half = 16; half > 0u; half /= 2u) { sum ^= sum >> half; } /* all bits into the lowest */
        parity = (parity << 1) | (sum & 1u);
    }
    return parity;
}

{% endif %}
