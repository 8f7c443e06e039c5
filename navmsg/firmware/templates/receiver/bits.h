/* ---- Frames from bits: {{ stem }}_rx_bits.c ---- */

/* A frame, and where it stood in the stream. */
typedef struct {
    {{ p }}_frame frame;
    uint64_t position; /* of its first bit or symbol; the first that was pushed is 0 */
    uint32_t length;   /* in bits or symbols */
    uint8_t inverted;  /* 1 if it came in the opposite polarity */
} {{ p }}_rx_found;

/* Start with all zeros. After each push, call next_in_bits until it says WAIT; once the stream has
 * ended, do the same with `ended` set. A push says WAIT, and takes nothing, if there is no room. */
typedef struct {
    {{ p }}_stream stream; /* its newest bit is always the last of held[] */
    uint64_t pushed;
} {{ p }}_rx_bit_sync;

{{ p }}_status {{ p }}_rx_push_bit({{ p }}_rx_bit_sync *sync, uint8_t bit);   /* any but 0 is a one */
{{ p }}_status {{ p }}_rx_push_byte({{ p }}_rx_bit_sync *sync, uint8_t byte); /* its highest bit first */
{{ p }}_status {{ p }}_rx_next_in_bits({{ p }}_rx_bit_sync *sync, int ended, {{ p }}_rx_found *found);

/* The length of a message's frames, or 0 if there is no such message. */
uint32_t {{ p }}_rx_message_bits(int message);
