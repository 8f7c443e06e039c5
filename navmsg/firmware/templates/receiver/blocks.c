#define PIECE_BITS {{ channel_block.bits }}u
#define WINDOW {{ frame_blocks[0] * channel_block.symbols }}u /* symbols of the longest frame */
#define PATTERN_LENGTH {{ channel.sync | length }}u

{{ p }}_status {{ p }}_rx_push_symbol({{ p }}_rx_symbol_sync *sync, int8_t symbol)
{
    {{ p }}_status status = {{ P }}_WAIT;
    if (sync->is_new == 0u) {
        for (uint32_t k = 1u; k < WINDOW; k++) {
            sync->window[k - 1u] = sync->window[k];
        }
        sync->window[WINDOW - 1u] = limited(symbol);
        sync->pushed++;
        sync->is_new = 1u;
        status = {{ P }}_OK;
    }
    return status;
}

/* Whether the sync patterns of the blocks from `start` on agree by three quarters of their strength. */
static _Bool shows_pattern(const {{ p }}_rx_symbol_sync *sync, uint32_t start, uint8_t inverted)
{
    static const uint8_t PATTERN[PATTERN_LENGTH] = { {{ channel.sync | join("u, ") }}u };
    int32_t agreement = 0;
    int32_t strength = 0;
    for (uint32_t block = start; block < WINDOW; block += PIECE) {
        for (uint32_t k = 0u; k < PATTERN_LENGTH; k++) {
            const int8_t symbol = sync->window[block + k];
            agreement += (PATTERN[k] == inverted) ? (int32_t)symbol : -(int32_t)symbol;
            strength += magnitude(symbol);
        }
    }
    return (strength > 0) && ((4 * agreement) >= (3 * strength));
}

/* Lost symbols decode to zeros, which pass a CRC. So a block needs a symbol for each of its bits. */
static _Bool is_heard(const int8_t symbols[PIECE])
{
    uint32_t heard = 0u;
    for (uint32_t k = PATTERN_LENGTH; k < PIECE; k++) {
        if (symbols[k] != 0) {
            heard++;
        }
    }
    return heard >= PIECE_BITS;
}

/* Whether the blocks from `start` on are one frame. Its own check decides. */
static _Bool decodes({{ p }}_rx_symbol_sync *sync, uint32_t start, uint8_t inverted, {{ p }}_frame *frame)
{
    uint8_t bytes[{{ P }}_MAX_BYTES] = { 0 };
    uint32_t bits = 0u;
    {{ p }}_status status = {{ P }}_OK;
    for (uint32_t block = start; block < WINDOW; block += PIECE) {
        turn_upright(sync, block, inverted);
        if (is_heard(sync->upright)) {
            (void){{ p }}_decode_block(&sync->work, sync->upright, bytes, bits);
        } else {
            status = {{ P }}_BAD_FRAME;
        }
        bits += PIECE_BITS;
    }
    if (status == {{ P }}_OK) {
        status = {{ p }}_unpack(bytes, sizeof(bytes), frame);
    }
    return (status == {{ P }}_OK) && ({{ p }}_rx_message_bits(frame->message) == bits);
}

/* Looks for a frame of so many symbols that ends with the newest. In step with the last frame, no
 * sync pattern need be seen. */
static {{ p }}_status search({{ p }}_rx_symbol_sync *sync, uint32_t length, {{ p }}_rx_found *found)
{
    {{ p }}_status status = {{ P }}_WAIT;
    const uint64_t since_last = sync->pushed - sync->last_end;
    const uint32_t start = WINDOW - length;
    const _Bool is_in_step = (sync->last_end > 0u) && ((since_last % PIECE) == 0u);
    if (since_last >= length) {
        uint8_t inverted = shows_pattern(sync, start, 1u) ? (uint8_t)1u : (uint8_t)0u; /* the likelier goes first */
        for (uint32_t tried = 0u; (tried < 2u) && (status == {{ P }}_WAIT); tried++) {
            if (is_in_step || shows_pattern(sync, start, inverted)) {
                if (decodes(sync, start, inverted, &found->frame)) {
                    found->position = sync->pushed - length;
                    found->length = length;
                    found->inverted = inverted;
                    status = {{ P }}_OK;
                }
            }
            inverted ^= 1u;
        }
    }
    return status;
}

{{ p }}_status {{ p }}_rx_next_in_symbols({{ p }}_rx_symbol_sync *sync, int ended, {{ p }}_rx_found *found)
{
    static const uint32_t BLOCKS[{{ frame_blocks | length }}] = { {{ frame_blocks | join("u, ") }}u }; /* that a frame can have */
    {{ p }}_status status = {{ P }}_WAIT;
    (void)ended; /* a frame is given with its last symbol */
    if (sync->is_new != 0u) {
        sync->is_new = 0u;
        for (uint32_t k = 0u; (k < {{ frame_blocks | length }}u) && (status == {{ P }}_WAIT); k++) {
            status = search(sync, BLOCKS[k] * PIECE, found);
        }
    }
    if (status == {{ P }}_OK) {
        sync->skipped += (uint32_t)(found->position - sync->last_end);
        sync->last_end = sync->pushed;
{% if chains %}
        found->frame.skipped_bits = sync->skipped;
{% endif %}
    }
    return status;
}
