/* Bit 0 is the highest of the first byte. */
static unsigned bit_at(const uint8_t *bytes, size_t place)
{
    return ((unsigned)bytes[place / 8] >> (7 - place % 8)) & 1u;
}

static uint64_t get_bits(const uint8_t *bytes, size_t start, unsigned bits)
{
    uint64_t value = 0;
    for (unsigned k = 0; k < bits; k++) value = (value << 1) | bit_at(bytes, start + k);
    return value;
}

/* Adds the value's lowest bits to a run, modulo 2. On a run of zeros, that writes them. */
static void toggle_bits(uint8_t *bytes, size_t start, unsigned bits, uint64_t value)
{
    for (unsigned k = bits; k > 0; k--) {
        const size_t place = start + k - 1;
        if (value & 1u) bytes[place / 8] ^= (uint8_t)(0x80u >> place % 8);
        value >>= 1;
    }
}
