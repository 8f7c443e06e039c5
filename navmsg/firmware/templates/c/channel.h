/* The channel code. Hard symbols are packed like bits. A soft symbol is positive for 0 and negative
 * for 1, and the larger the surer. */
#define {{ P }}_BLOCK_BITS {{ channel_block.bits }}
#define {{ P }}_BLOCK_SYMBOLS {{ channel_block.symbols }}{{ "" if channel.is_continuous else " /* with the sync pattern */" }}

{% if channel.is_continuous %}
/* Writes {{ channel.symbols_per_bit }} hard symbols for each bit. `memory` starts as 0, and carries the encoder from call to call. */
void {{ p }}_encode_bits(const uint8_t *bytes, size_t bits, unsigned *memory, uint8_t *symbols);
{% else %}
/* Writes the hard symbols of the block that starts at a bit of a frame. */
void {{ p }}_encode_block(const uint8_t *bytes, size_t first_bit, uint8_t symbols[({{ P }}_BLOCK_SYMBOLS + 7) / 8]);
{% endif %}

/* The decoder's working memory. It needs no first values. */
typedef struct {
    int32_t metrics[2][{{ 2 ** channel.memory }}]; /* by state, before and after a bit */
    uint8_t oldest_bits[{{ channel_block.coded_bits }}][{{ (2 ** channel.memory + 7) // 8 }}]; /* a bit for each state, on the best path into it */
} {{ p }}_viterbi;

/* Writes the most likely bits of an upright block from `first_bit` on, and keeps all other bits.
 * Returns their correlation with the symbols, by which offsets and polarities can be compared.
{% if channel.is_continuous %}
 * A block is any piece of the stream that starts with a bit's first symbol. Its first and last
 * {{ 6 * channel.constraint_length }} bits are less sure, so let the pieces overlap. */
{% else %}
 * Only the frame's check tells whether they are right. */
{% endif %}
int32_t {{ p }}_decode_block({{ p }}_viterbi *work, const int8_t symbols[{{ P }}_BLOCK_SYMBOLS], uint8_t *bytes,
    size_t first_bit);

/* decode_block in short steps: call begin_decode, and then continue_decode with the same symbols, bytes and
 * first_bit until it says OK. A step is one bit, on the way out or back: {{ 2 * channel_block.coded_bits }} in all. */
typedef struct {
    {{ p }}_viterbi paths;
    size_t bits_out;
    size_t bits_back;
    unsigned state;      /* on the way back */
    int32_t correlation; /* at the end, what decode_block returns */
} {{ p }}_decoding;

void {{ p }}_begin_decode({{ p }}_decoding *work);
{{ p }}_status {{ p }}_continue_decode({{ p }}_decoding *work, const int8_t symbols[{{ P }}_BLOCK_SYMBOLS], uint8_t *bytes,
    size_t first_bit, uint32_t steps);
