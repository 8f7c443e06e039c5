{% set margin = 6 * channel.constraint_length %}
#define PER_BIT {{ channel.symbols_per_bit }}u
#define WINDOW (PIECE + PER_BIT - 1u)
#define MARGIN_BITS {{ margin }}u /* at both ends of a piece, and less sure */
#define SURE_BITS {{ channel_block.bits - 2 * margin }}u
#define PAST (MARGIN_BITS * PER_BIT) /* symbols of the window that were decoded before */
#define POLARITIES {{ "1u /* inverted symbols give inverted bits, which the search for frames tells */" if channel.is_transparent else "2u" }}

{{ p }}_status {{ p }}_rx_push_symbol({{ p }}_rx_symbol_sync *sync, int8_t symbol)
{
    {{ p }}_status status = {{ P }}_WAIT;
    if ((PAST + sync->waiting) < WINDOW) {
        sync->window[PAST + sync->waiting] = limited(symbol);
        sync->waiting++;
        status = {{ P }}_OK;
    }
    return status;
}

/* Decodes the window in one alignment. Returns twice the strength of the symbols that disagree. */
static int32_t misfit({{ p }}_rx_symbol_sync *sync, uint32_t phase, uint8_t inverted, uint8_t *bytes)
{
    int32_t strength = 0;
    turn_upright(sync, phase, inverted);
    for (uint32_t k = 0u; k < PIECE; k++) {
        strength += magnitude(sync->upright[k]);
    }
    return strength - {{ p }}_decode_block(&sync->work, sync->upright, bytes, 0u);
}

/* Nothing marks the first symbol of a bit, so the alignment that fits best is taken; of equals, the last one. */
static void decode_best({{ p }}_rx_symbol_sync *sync)
{
    const uint32_t last_phase = sync->phase;
    const uint8_t last_inverted = sync->inverted;
    int32_t least = misfit(sync, last_phase, last_inverted, sync->decoded);
    for (uint32_t k = 0u; (k < (PER_BIT * POLARITIES)) && (least > 0); k++) {
        const uint32_t phase = k % PER_BIT;
        const uint8_t inverted = (uint8_t)(k / PER_BIT);
        if ((phase != last_phase) || (inverted != last_inverted)) {
            uint8_t bytes[{{ channel_block.bits // 8 }}] = { 0 };
            const int32_t other = misfit(sync, phase, inverted, bytes);
            if (other < least) {
                least = other;
                sync->phase = phase;
                sync->inverted = inverted;
                for (size_t byte = 0u; byte < sizeof(bytes); byte++) {
                    sync->decoded[byte] = bytes[byte];
                }
            }
        }
    }
    if ((sync->phase != last_phase) || (sync->inverted != last_inverted)) {
        /* A frame of two alignments would have no one position. */
        sync->bits.stream.place = 8u * sync->bits.stream.size;
        sync->bits.stream.skipped_bits++;
    }
}

static void decode_piece({{ p }}_rx_symbol_sync *sync)
{
    const uint32_t step = SURE_BITS * PER_BIT;
    decode_best(sync);
    const uint32_t whole_bits = (sync->waiting - sync->phase) / PER_BIT;
    sync->taken = 0u;
    sync->ready = (whole_bits < SURE_BITS) ? whole_bits : SURE_BITS;
    for (uint32_t k = 0u; k < WINDOW; k++) {
        sync->window[k] = ((k + step) < WINDOW) ? sync->window[k + step] : (int8_t)0;
    }
    sync->waiting = (sync->waiting > step) ? (sync->waiting - step) : 0u;
}

/* Hands the next decoded bit to the search for frames, or says WAIT. */
static {{ p }}_status pass_on({{ p }}_rx_symbol_sync *sync, int ended)
{
    {{ p }}_status status = {{ P }}_WAIT;
    const _Bool has_enough = ((PAST + sync->waiting) == WINDOW) || ((ended != 0) && (sync->waiting >= PER_BIT));
    if ((sync->taken == sync->ready) && has_enough) {
        decode_piece(sync);
    }
    if (sync->taken < sync->ready) {
        const uint32_t place = MARGIN_BITS + sync->taken;
        const uint32_t bit = ((uint32_t)sync->decoded[place / 8u] >> (7u - (place % 8u))) & 1u;
        sync->taken++;
        status = {{ p }}_rx_push_bit(&sync->bits, (uint8_t)bit);
    }
    return status;
}

{{ p }}_status {{ p }}_rx_next_in_symbols({{ p }}_rx_symbol_sync *sync, int ended, {{ p }}_rx_found *found)
{
    {{ p }}_status status = {{ p }}_rx_next_in_bits(&sync->bits, 0, found);
    {{ p }}_status supply = {{ P }}_OK;
    while ((status == {{ P }}_WAIT) && (supply == {{ P }}_OK)) {
        supply = pass_on(sync, ended);
        status = {{ p }}_rx_next_in_bits(&sync->bits, (supply == {{ P }}_OK) ? 0 : ended, found);
    }
    if (status == {{ P }}_OK) {
        found->position = (found->position * PER_BIT) + sync->phase;
        found->length *= PER_BIT;
        found->inverted ^= sync->inverted;
    }
    return status;
}
