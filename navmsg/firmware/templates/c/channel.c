/* The register holds the newest bit highest. A state is the register without its oldest bit. */
#define CODE_MEMORY {{ channel.memory }}u
#define CODE_STATES (1u << CODE_MEMORY)
#define CODE_OUTPUTS {{ channel.symbols_per_bit }}u
#define CODED_BITS {{ channel_block.coded_bits }}u
{% if not channel.is_continuous %}
#define UNREACHED (-(INT32_C(1) << 30)) /* a metric that no path makes up for */

static const uint8_t BLOCK_SYNC[] = { {{ channel.sync | join(", ") }} };
{% endif %}

/* The symbol of one generator. */
static unsigned code_symbol(unsigned held, unsigned output)
{
    static const unsigned GENERATORS[CODE_OUTPUTS] = { {% for taps in channel.generators %}{{ taps | hex }}u, {% endfor %}}; /* octal {% for taps in channel.generators %}{{ "%o" % taps }} {% endfor %}*/
    static const unsigned INVERTED[CODE_OUTPUTS] = { {% for flag in channel.inverted %}{{ flag | int }}, {% endfor %}};
    unsigned symbol = INVERTED[output];
    for (unsigned tapped = held & GENERATORS[output]; tapped != 0u; tapped >>= 1) { symbol ^= tapped & 1u; }
    return symbol;
}

/* Where that symbol of a bit is sent. */
static size_t symbol_place(size_t bit, unsigned output)
{
    const size_t coded = CODE_OUTPUTS * bit + output;
{% if channel.interleaver %}
    const size_t rows = {{ channel.interleaver.rows }};
    const size_t columns = {{ channel.interleaver.columns }};
    const size_t row = coded % rows;
    const size_t column = coded / rows;
    return sizeof BLOCK_SYNC + row * columns + column;
{% elif channel.is_continuous %}
    return coded;
{% else %}
    return sizeof BLOCK_SYNC + coded;
{% endif %}
}

static int32_t symbol_agreement(unsigned symbol, int8_t received)
{
    return symbol ? -received : received;
}

/* Adds the symbols of one bit to zeros, and returns the next state. */
static unsigned encode_bit(unsigned state, unsigned value, size_t bit, uint8_t *symbols)
{
    const unsigned held = (value << CODE_MEMORY) | state;
    for (unsigned output = 0; output < CODE_OUTPUTS; output++) {
        toggle_bits(symbols, symbol_place(bit, output), 1, code_symbol(held, output));
    }
    return held >> 1;
}

{% if channel.is_continuous %}
void {{ p }}_encode_bits(const uint8_t *bytes, size_t bits, unsigned *memory, uint8_t *symbols)
{
    for (size_t k = 0; 8u * k < CODE_OUTPUTS * bits; k++) { symbols[k] = 0; }
    for (size_t bit = 0; bit < bits; bit++) { *memory = encode_bit(*memory, bit_at(bytes, bit), bit, symbols); }
}
{% else %}
void {{ p }}_encode_block(const uint8_t *bytes, size_t first_bit, uint8_t symbols[({{ P }}_BLOCK_SYMBOLS + 7) / 8])
{
    unsigned state = 0;
    for (size_t k = 0; 8u * k < (size_t){{ P }}_BLOCK_SYMBOLS; k++) { symbols[k] = 0; }
    for (size_t k = 0; k < sizeof BLOCK_SYNC; k++) { toggle_bits(symbols, k, 1, BLOCK_SYNC[k]); }
    for (size_t bit = 0; bit < CODED_BITS; bit++) {
        const _Bool is_tail = bit >= CODED_BITS - CODE_MEMORY;
        state = encode_bit(state, is_tail ? 0 : bit_at(bytes, first_bit + bit), bit, symbols);
    }
}
{% endif %}

/* The metric of the best path that has this register at this bit. */
static int32_t path_metric(const int32_t *before, unsigned held, size_t bit, const int8_t *symbols)
{
    int32_t metric = before[held % CODE_STATES];
    for (unsigned output = 0; output < CODE_OUTPUTS; output++) {
        metric += symbol_agreement(code_symbol(held, output), symbols[symbol_place(bit, output)]);
    }
    return metric;
}

static void start_paths({{ p }}_viterbi *work)
{
    for (unsigned state = 0; state < CODE_STATES; state++) { work->metrics[0][state] = {{ "0" if channel.is_continuous else "(state == 0u) ? 0 : UNREACHED" }}; }
}

/* Takes the best path into each state one bit further. */
static void extend_paths({{ p }}_viterbi *work, size_t bit, const int8_t *symbols)
{
    const int32_t *before = work->metrics[bit % 2u];
    int32_t *after = work->metrics[(bit + 1u) % 2u];
    for (size_t k = 0; k < sizeof work->oldest_bits[bit]; k++) { work->oldest_bits[bit][k] = 0; }
    for (unsigned state = 0; state < CODE_STATES; state++) {
        const int32_t with_zero = path_metric(before, 2u * state, bit, symbols);
        const int32_t with_one = path_metric(before, 2u * state + 1u, bit, symbols);
        if (with_one > with_zero) { toggle_bits(work->oldest_bits[bit], state, 1, 1); }
        after[state] = with_one > with_zero ? with_one : with_zero;
    }
}

/* Gives the state in which the best path ends, and returns that path's correlation. */
static int32_t best_ending(const {{ p }}_viterbi *work, const int8_t *symbols, unsigned *state)
{
    const int32_t *last = work->metrics[CODED_BITS % 2u];
{% if channel.is_continuous %}
    (void)symbols;
    *state = 0;
    for (unsigned other = 1; other < CODE_STATES; other++) {
        if (last[other] > last[*state]) { *state = other; }
    }
    return last[*state];
{% else %}
    *state = 0; /* in which the tail leaves the encoder */
    int32_t correlation = last[*state];
    for (size_t k = 0; k < sizeof BLOCK_SYNC; k++) {
        correlation += symbol_agreement(BLOCK_SYNC[k], symbols[k]);
    }
    return correlation;
{% endif %}
}

/* Writes the bit that led into a state, and returns the state before it. */
static unsigned trace_back(const {{ p }}_viterbi *work, size_t bit, unsigned state, uint8_t *bytes, size_t first_bit)
{
    const unsigned held = 2u * state + bit_at(work->oldest_bits[bit], state);
    const unsigned value = held >> CODE_MEMORY;
    if (bit < (size_t){{ P }}_BLOCK_BITS && value != bit_at(bytes, first_bit + bit)) {
        toggle_bits(bytes, first_bit + bit, 1, 1);
    }
    return held % CODE_STATES;
}

int32_t {{ p }}_decode_block({{ p }}_viterbi *work, const int8_t symbols[{{ P }}_BLOCK_SYMBOLS], uint8_t *bytes,
    size_t first_bit)
{
    unsigned state;
    start_paths(work);
    for (size_t bit = 0; bit < CODED_BITS; bit++) { extend_paths(work, bit, symbols); }
    const int32_t correlation = best_ending(work, symbols, &state);
    for (size_t left = CODED_BITS; left > 0u; left--) {
        state = trace_back(work, left - 1u, state, bytes, first_bit);
    }
    return correlation;
}

void {{ p }}_begin_decode({{ p }}_decoding *work)
{
    start_paths(&work->paths);
    work->bits_out = 0;
    work->bits_back = 0;
}

{{ p }}_status {{ p }}_continue_decode({{ p }}_decoding *work, const int8_t symbols[{{ P }}_BLOCK_SYMBOLS], uint8_t *bytes,
    size_t first_bit, uint32_t steps)
{
    for (uint32_t done = 0; done < steps && work->bits_back < CODED_BITS; done++) {
        if (work->bits_out < CODED_BITS) {
            extend_paths(&work->paths, work->bits_out, symbols);
            work->bits_out++;
            if (work->bits_out == CODED_BITS) {
                work->correlation = best_ending(&work->paths, symbols, &work->state);
            }
        } else {
            work->bits_back++;
            work->state = trace_back(&work->paths, CODED_BITS - work->bits_back, work->state, bytes, first_bit);
        }
    }
    return work->bits_back == CODED_BITS ? {{ P }}_OK : {{ P }}_WAIT;
}
