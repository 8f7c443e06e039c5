/* ---- Frames from soft symbols: {{ stem }}_rx_symbols.c, which needs {{ stem }}_rx_bits.c ---- */

/* Start with all zeros, and use it as the bit_sync. A symbol is positive for 0 and negative for 1, the
 * larger the surer, and 0 if it was lost. A frame's position and length count symbols{{ "" if channel.is_continuous else ", sync patterns included" }}. */
typedef struct {
{% if channel.is_continuous %}
    int8_t window[{{ channel_block.symbols + channel.symbols_per_bit - 1 }}]; /* a piece, at each of its phases */
    uint32_t waiting; /* symbols in it that are not yet decoded */
    uint8_t decoded[{{ channel_block.bits // 8 }}];
    uint32_t ready;        /* of the decoded bits */
    uint32_t taken;        /* of those */
    uint32_t phase;        /* symbols before the first of a bit */
    uint8_t inverted;
    {{ p }}_rx_bit_sync bits;
{% else %}
    int8_t window[{{ frame_blocks[0] * channel_block.symbols }}]; /* the newest is the last */
    uint64_t pushed;
    uint64_t last_end; /* of the last frame, or 0 */
    uint32_t skipped;  /* symbols between frames */
    uint8_t is_new;    /* whether the newest has yet to be searched */
{% endif %}
    int8_t upright[{{ P }}_BLOCK_SYMBOLS];
    {{ p }}_viterbi work;
} {{ p }}_rx_symbol_sync;

{{ p }}_status {{ p }}_rx_push_symbol({{ p }}_rx_symbol_sync *sync, int8_t symbol);
{{ p }}_status {{ p }}_rx_next_in_symbols({{ p }}_rx_symbol_sync *sync, int ended, {{ p }}_rx_found *found);
