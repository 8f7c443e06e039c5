/* The input serves as soft symbols. What they decode to must come back from its own symbols. */
static void decode_symbols(const uint8_t *data, size_t size)
{
    static {{ p }}_viterbi work;
    static int8_t received[{{ P }}_BLOCK_SYMBOLS];
    uint8_t bytes[({{ P }}_BLOCK_BITS + 7) / 8] = { 0 }, again[sizeof bytes] = { 0 };
    uint8_t sent[({{ P }}_BLOCK_SYMBOLS + 7) / 8];
    for (size_t k = 0; k < sizeof received; k++) received[k] = (int8_t)(data[k % size] - 128);
    const int32_t correlation = {{ p }}_decode_block(&work, received, bytes, 0);
    if (data[0] % 8 == 0) { /* in steps it must give the same */
        static {{ p }}_decoding decoding;
        {{ p }}_begin_decode(&decoding);
        while ({{ p }}_continue_decode(&decoding, received, again, 0, 7) == {{ P }}_WAIT) {}
        if (decoding.correlation != correlation || memcmp(bytes, again, sizeof bytes) != 0) abort();
        memset(again, 0, sizeof again);
    }
{% if channel.is_continuous %}
    unsigned memory = 0;
    {{ p }}_encode_bits(bytes, {{ P }}_BLOCK_BITS, &memory, sent);
{% else %}
    {{ p }}_encode_block(bytes, 0, sent);
{% endif %}
    for (size_t k = 0; k < sizeof received; k++) received[k] = (sent[k / 8] & (0x80u >> k % 8)) ? -1 : 1;
    if ({{ p }}_decode_block(&work, received, again, 0) != {{ P }}_BLOCK_SYMBOLS) abort();
    if (memcmp(bytes, again, sizeof bytes) != 0) abort();
}
