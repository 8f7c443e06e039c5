/* Bit 0 is the highest of the first byte. */
static unsigned bit_at(const uint8_t *bytes, size_t place)
{
    return ((unsigned)bytes[place / 8u] >> (7u - (place % 8u))) & 1u;
}

static uint64_t get_bits(const uint8_t *bytes, size_t start, unsigned bits)
{
    uint64_t value = 0;
    for (unsigned k = 0; k < bits; k++) { value = (value << 1) | bit_at(bytes, start + k); }
    return value;
}

/* Adds the value's lowest bits to a run, modulo 2. On a run of zeros, that writes them. */
static void toggle_bits(uint8_t *bytes, size_t start, unsigned bits, uint64_t value)
{
    uint64_t left = value;
    for (unsigned k = bits; k > 0u; k--) {
        const size_t place = start + k - 1u;
        if ((left & 1u) != 0u) { bytes[place / 8u] ^= (uint8_t)(0x80u >> (place % 8u)); }
        left >>= 1;
    }
}
