/* Takes the hex that ends a request. Returns 0 unless it is just so many bytes. */
static int next_bytes(uint8_t *bytes, size_t size)
{
    for (size_t k = 0; k < size; k++) {
        const int byte = next_byte();
        if (byte == NONE) return 0;
        bytes[k] = (uint8_t)byte;
    }
    return next_byte() == NONE;
}

static void say_bytes(const uint8_t *bytes, size_t size)
{
    say(" ");
    for (size_t k = 0; k < size; k++) say("%02x", bytes[k]);
}

static int symbols(void)
{
    uint8_t bytes[({{ P }}_BLOCK_BITS + 7) / 8], sent[({{ P }}_BLOCK_SYMBOLS + 7) / 8];
    if (!next_bytes(bytes, sizeof bytes)) return 0;
{% if channel.is_continuous %}
    unsigned memory = 0;
    {{ p }}_encode_bits(bytes, {{ P }}_BLOCK_BITS, &memory, sent);
{% else %}
    {{ p }}_encode_block(bytes, 0, sent);
{% endif %}
    say_bytes(sent, sizeof sent);
    return 1;
}

static int viterbi(void)
{
    static {{ p }}_viterbi work;
    static int8_t received[{{ P }}_BLOCK_SYMBOLS];
    uint8_t bytes[({{ P }}_BLOCK_BITS + 7) / 8] = { 0 };
    if (!next_bytes((uint8_t *)received, sizeof received)) return 0;
    {{ p }}_decode_block(&work, received, bytes, 0);
    say_bytes(bytes, sizeof bytes);
    return 1;
}
