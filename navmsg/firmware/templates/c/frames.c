static int fits(const field_entry *field, int64_t raw)
{
    const int64_t size = INT64_C(1) << field->bits;
    const int64_t low = field->is_signed ? -size / 2 : 0;
    return raw >= low && raw < low + size;
}
{% if has_sign_magnitude %}

/* In sign and magnitude, the integer that stands for the sign bit alone. */
static int64_t minus_zero(const field_entry *field)
{
    return -(INT64_C(1) << (field->bits - 1u));
}

/* From a raw integer to its bits read as two's complement, or back. */
static int64_t recoded(const field_entry *field, int64_t integer)
{
    const _Bool is_negative = (integer < 0) && (integer > minus_zero(field));
    return ((field->is_sign_magnitude != 0u) && is_negative) ? (minus_zero(field) - integer) : integer;
}
{% endif %}
{% if has_inversions %}

/* A word's data is sent inverted if the bit before it is a one. Doing so again undoes it. */
static void invert_words(const message_entry *message, uint8_t *bytes)
{
    for (size_t k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        const size_t word_start = (size_t)(slot->start - slot->inverts);
        if ((slot->inverts != 0u) && (bit_at(bytes, word_start - 1u) != 0u)) {
            toggle_bits(bytes, word_start, slot->inverts, UINT64_MAX);
        }
    }
}
{% endif %}

{% if page_runs %}
static int has_page(const message_entry *message, uint64_t page)
{
    for (size_t k = message->first_page_run; k < (size_t)message->first_page_run + message->page_runs; k++) {
        if (page >= PAGE_RUNS[k].first && page <= PAGE_RUNS[k].last) { return 1; }
    }
    return 0;
}

/* The page of a frame as received, if it is of this message. */
static uint64_t page_at(const message_entry *message, const uint8_t *from, size_t start, unsigned inverted)
{
    const uint64_t page = get_bits(from, start + message->page_start, message->page_bits);
{% if has_inversions %}
    /* The bit before a word, as received, undoes both the polarity and the word's inversion. */
    const unsigned flipped = (message->page_word != 0u) ? bit_at(from, start + message->page_word - 1u) : inverted;
{% endif %}
    return ({{ "flipped" if has_inversions else "inverted" }} != 0u) ? (page ^ ((UINT64_C(1) << message->page_bits) - 1u)) : page;
}

{% endif %}
/* Takes the fields from a frame's plain bits, and tests its constants and checks. */
static {{ p }}_status read_slots(int number, const uint8_t *bytes, {{ p }}_frame *frame)
{
    const message_entry *message = &MESSAGES[number];
    *frame = ({{ p }}_frame){ 0 };
    frame->message = number;
    for (size_t k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        const uint64_t bits = get_bits(bytes, slot->start, slot->bits);
        if (slot->role == DATA) {
            const field_entry *field = &FIELDS[message->first_field + slot->index];
            const _Bool is_last_part = slot->shift == 0u;
            int64_t *raw = &frame->raw[slot->index];
            *raw += (int64_t)(bits << slot->shift);
            if (is_last_part && field->is_signed && !fits(field, *raw)) {
                *raw -= INT64_C(1) << field->bits; /* two's complement */
            }
{% if has_sign_magnitude %}
            if (is_last_part) { *raw = recoded(field, *raw); }
{% endif %}
        } else if (bits != expected_bits(slot, bytes)) {
            return {{ P }}_BAD_FRAME;
        } else {
            /* The constant or check is right. */
        }
    }
    return {{ P }}_OK;
}

/* The frame that starts at a bit, from which so many are available. `inverted` is its polarity, 0 or 1. */
static {{ p }}_status frame_at(const uint8_t *from, size_t start, size_t available, unsigned inverted,
    {{ p }}_frame *frame)
{
    uint8_t bytes[{{ P }}_MAX_BYTES] = { 0 };
    int64_t type = ANY_TYPE;
{% if sync.bits %}

    const unsigned sync_bits = {{ sync.bits }};
    const uint64_t upright_sync = {{ sync.value | hex }}u;
    const uint64_t inverted_sync = {{ inverted_sync | hex }}u;
    const uint64_t sync_word = (inverted != 0u) ? inverted_sync : upright_sync;
    if (available < sync_bits) { return {{ P }}_WAIT; }
    if (get_bits(from, start, sync_bits) != sync_word) { return {{ P }}_BAD_FRAME; }
{% endif %}
{% if type_field %}

    const unsigned type_start = {{ type_field.start }};
    const unsigned type_bits = {{ type_field.bits }};
    if (available < type_start + type_bits) { return {{ P }}_WAIT; }
    type = (int64_t)get_bits(from, start + type_start, type_bits);
{% if type_field.inverted_by is none %}
    if (inverted != 0u) { type ^= (INT64_C(1) << type_bits) - 1; }
{% else %}
    /* The bit before the type's word, as received, undoes both the polarity and the word's inversion. */
    if (bit_at(from, start + {{ type_field.inverted_by }}u) != 0u) { type ^= (INT64_C(1) << type_bits) - 1; }
{% endif %}
{% endif %}

    /* The frame is of the first message that matches. The one of ANY_TYPE, if there is one, stands last. */
    for (int number = 0; number < {{ P }}_MESSAGES; number++) {
        const message_entry *message = &MESSAGES[number];
        if (message->type != type && message->type != ANY_TYPE) { continue; }
{% if page_runs %}
        if (message->page_runs != 0u) {
            if (available < (size_t)message->page_start + message->page_bits) { return {{ P }}_WAIT; }
            if (!has_page(message, page_at(message, from, start, inverted))) { continue; }
        }
{% endif %}
        if (available < message->bits) { return {{ P }}_WAIT; }
        for (size_t k = 0; k < message->bits; k++) {
            toggle_bits(bytes, k, 1, bit_at(from, start + k) ^ inverted);
        }
{% if has_inversions %}
        invert_words(message, bytes);
{% endif %}
{% if page_runs %}
        const {{ p }}_status status = read_slots(number, bytes, frame);
        if (status == {{ P }}_OK || !message->page_runs) { return status; }
        /* A page with other constants may still be good as a frame of ANY_TYPE. */
        for (size_t k = 0; k < sizeof bytes; k++) { bytes[k] = 0; }
{% else %}
        return read_slots(number, bytes, frame);
{% endif %}
    }
    return {{ P }}_BAD_FRAME;
}

{{ p }}_status {{ p }}_unpack(const uint8_t *bytes, size_t size, {{ p }}_frame *frame)
{
    const size_t most_bytes = {{ P }}_MAX_BYTES;
    const size_t bits = 8u * ((size < most_bytes) ? size : most_bytes);
    return frame_at(bytes, 0, bits, 0, frame) == {{ P }}_OK ? {{ P }}_OK : {{ P }}_BAD_FRAME;
}

{{ p }}_status {{ p }}_pack(const {{ p }}_frame *frame, uint8_t bytes[{{ P }}_MAX_BYTES], size_t *bits)
{
    const message_entry *message;
    if (frame->message < 0 || frame->message >= {{ P }}_MESSAGES) { return {{ P }}_OUT_OF_RANGE; }
    message = &MESSAGES[frame->message];
    for (size_t k = 0; k < (size_t){{ P }}_MAX_BYTES; k++) { bytes[k] = 0; }
    for (size_t k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        uint64_t value;
        if (slot->role == DATA) {
            const int64_t raw = frame->raw[slot->index];
            if (!fits(&FIELDS[message->first_field + slot->index], raw)) { return {{ P }}_OUT_OF_RANGE; }
{% if has_sign_magnitude %}
            value = (uint64_t)recoded(&FIELDS[message->first_field + slot->index], raw) >> slot->shift;
{% else %}
            value = (uint64_t)raw >> slot->shift;
{% endif %}
        } else {
            value = expected_bits(slot, bytes);
        }
        toggle_bits(bytes, slot->start, slot->bits, value);
    }
{% if page_runs %}
    if (message->page_runs && !has_page(message, get_bits(bytes, message->page_start, message->page_bits))) {
        return {{ P }}_OUT_OF_RANGE;
    }
{% endif %}
{% if has_inversions %}
    invert_words(message, bytes);
{% endif %}
    *bits = message->bits;
    return {{ P }}_OK;
}
