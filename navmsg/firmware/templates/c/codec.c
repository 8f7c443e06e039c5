enum { DATA, CONSTANT, CRC24Q, EVEN_PARITY, GPS_PARITY, GPS_SOLVED };

typedef struct {
    uint8_t bits, is_signed;
    uint32_t messages; /* a bit for each that holds the field */
} field_entry;

/* A run of bits. `index` is a place in raw[], in CONSTANTS or in COVERS, as the role says. */
typedef struct {
    uint16_t start;
    uint8_t bits, shift, role;
    uint16_t index;
} slot_entry;

typedef struct {
    int64_t type; /* -1 for all types that no other message has */
    uint16_t bits, first_slot, slots;
    uint8_t kind;
} message_entry;

static const field_entry FIELDS[] = {
{% for kind in kinds %}
{% for field in kind.fields %}
    { {{ field.bits }}, {{ field.signed | int }}, {{ "%#x" % kind.holders[field.name] }}u }, /* {{ field.name }} */
{% endfor %}
{% endfor %}
};
static const uint16_t FIRST_FIELD[] = { {% for kind in kinds %}{{ kind.first }}, {% endfor %}{{ field_count }} };
static const uint32_t WHOLE_SET[] = { {% for kind in kinds %}{{ "%#x" % kind.mask }}u, {% endfor %}};
static const uint64_t CONSTANTS[] = { {% for value in constant_values %}UINT64_C({{ "%#x" % value }}), {% endfor %}0 };
/* Runs of covered bits, first and last. A run that ends before it starts closes a list. */
static const uint16_t COVERS[][2] = { {% for first, last in covers %}{ {{ first }}, {{ last }} }, {% endfor %}{ 1, 0 } };

static const slot_entry SLOTS[] = {
{% for message in messages %}
{% for slot in message.slots %}
    { {{ slot.start }}, {{ slot.bits }}, {{ slot.shift }}, {{ slot.role }}, {{ slot.place }} }, /* {{ slot.name }} */
{% endfor %}
{% endfor %}
};

static const message_entry MESSAGES[] = {
{% for message in messages %}
    { {{ message.type }}, {{ message.bits }}, {{ message.first_slot }}, {{ message.slots | length }}, {{ P }}_SET_{{ message.kind }} },
{% endfor %}
};

static unsigned bit_at(const uint8_t *bytes, size_t place)
{
    return (unsigned)bytes[place >> 3] >> (7u - (place & 7u)) & 1u;
}

static uint64_t get_bits(const uint8_t *bytes, size_t start, unsigned bits)
{
    uint64_t value = 0;
    for (unsigned k = 0; k < bits; k++) value = value << 1 | bit_at(bytes, start + k);
    return value;
}

static void toggle_bits(uint8_t *bytes, size_t start, unsigned bits, uint64_t value)
{
    for (size_t place = start + bits; place-- > start; value >>= 1)
        bytes[place >> 3] ^= (uint8_t)((value & 1u) << (7u - (place & 7u)));
}
{% if has_gps_words %}

/* IS-GPS-200, Table 20-XIV, on D29*, D30* and the 24 data bits. */
static uint32_t gps_parity(uint32_t bits)
{
    static const uint32_t SUMS[6] = { {% for mask in gps_masks %}{{ "%#x" % mask }}u, {% endfor %}};
    uint32_t parity = 0;
    for (int k = 0; k < 6; k++) {
        uint32_t sum = bits & SUMS[k];
        for (unsigned fold = 16; fold; fold >>= 1) sum ^= sum >> fold;
        parity = parity << 1 | (sum & 1u);
    }
    return parity;
}

/* A word's data is sent inverted if the bit before it is a one. This also undoes that. */
static void invert_words(const message_entry *message, uint8_t *bytes)
{
    for (int k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        if (slot->role == GPS_PARITY && slot->start > 24 && bit_at(bytes, slot->start - 25u))
            toggle_bits(bytes, slot->start - 24u, 24, 0xffffffu);
    }
}
{% endif %}

/* What a constant or a check must be, given the plain bits before it. */
static uint64_t expected_bits(const slot_entry *slot, const uint8_t *bytes)
{
    uint32_t sum = 0;
    if (slot->role == CONSTANT) return CONSTANTS[slot->index];
    for (size_t run = slot->index; COVERS[run][0] <= COVERS[run][1]; run++) {
        for (size_t place = COVERS[run][0]; place <= COVERS[run][1]; place++) {
            const uint32_t bit = bit_at(bytes, place);
            if (slot->role == CRC24Q) sum = (sum << 1) ^ ((sum >> 23 ^ bit) & 1u ? 0x1864cfbu : 0u);
            else if (slot->role == EVEN_PARITY) sum ^= bit;
            else sum = sum << 1 | bit;
        }
    }
{% if has_gps_words %}
    if (slot->role == GPS_PARITY) return gps_parity(sum);
    if (slot->role == GPS_SOLVED) {
        uint32_t tail = 0;
        while (gps_parity(sum << 2 | tail) & 3u) tail++;
        return tail;
    }
{% endif %}
    return sum & 0xffffffu;
}

static int fits(const field_entry *field, int64_t raw)
{
    const int64_t size = INT64_C(1) << field->bits;
    const int64_t low = field->is_signed ? -size / 2 : 0;
    return raw >= low && raw < low + size;
}

/* The frame that starts at a bit, of which so many are there. `flip` is 1 for inverted polarity. */
static {{ p }}_status frame_at(const uint8_t *from, size_t start, size_t available, unsigned flip,
    {{ p }}_frame *frame)
{
    uint8_t bytes[{{ P }}_MAX_BYTES] = { 0 };
    const message_entry *message = NULL;
    int64_t type = -1;
{% if spec.sync.bits %}
    if (available < {{ spec.sync.bits }}) return {{ P }}_WAIT;
    if (get_bits(from, start, {{ spec.sync.bits }}) != (flip ? UINT64_C({{ "%#x" % inverted_sync }}) : UINT64_C({{ "%#x" % spec.sync.value }})))
        return {{ P }}_BAD_FRAME;
{% endif %}
{% if type_place[1] %}
    if (available < {{ type_place[0] + type_place[1] }}) return {{ P }}_WAIT;
    type = (int64_t)get_bits(from, start + {{ type_place[0] }}, {{ type_place[1] }});
    if ({{ "flip" if type_place[2] < 0 else "bit_at(from, start + %d)" % type_place[2] }}) type ^= {{ 2 ** type_place[1] - 1 }};
{% endif %}
    for (int k = {{ P }}_MESSAGES; k-- > 0;)
        if (MESSAGES[k].type == type || MESSAGES[k].type < 0) message = &MESSAGES[k];
    if (!message) return {{ P }}_BAD_FRAME;
    if (available < message->bits) return {{ P }}_WAIT;

    for (size_t k = 0; k < message->bits; k++) toggle_bits(bytes, k, 1, bit_at(from, start + k) ^ flip);
{% if has_gps_words %}
    invert_words(message, bytes);
{% endif %}
    *frame = ({{ p }}_frame){ 0 };
    frame->message = (int)(message - MESSAGES);
    for (int k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        const uint64_t bits = get_bits(bytes, slot->start, slot->bits);
        if (slot->role == DATA) {
            const field_entry *field = &FIELDS[FIRST_FIELD[message->kind] + slot->index];
            int64_t *raw = &frame->raw[slot->index];
            *raw += (int64_t)(bits << slot->shift);
            if (slot->shift == 0 && field->is_signed && !fits(field, *raw)) *raw -= INT64_C(1) << field->bits;
        } else if (bits != expected_bits(slot, bytes)) {
            return {{ P }}_BAD_FRAME;
        }
    }
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_unpack(const uint8_t *bytes, size_t size, {{ p }}_frame *frame)
{
    const size_t bits = 8 * (size < {{ P }}_MAX_BYTES ? size : {{ P }}_MAX_BYTES);
    return frame_at(bytes, 0, bits, 0, frame) == {{ P }}_OK ? {{ P }}_OK : {{ P }}_BAD_FRAME;
}

{{ p }}_status {{ p }}_pack(const {{ p }}_frame *frame, uint8_t bytes[{{ P }}_MAX_BYTES], size_t *bits)
{
    const message_entry *message;
    if (frame->message < 0 || frame->message >= {{ P }}_MESSAGES) return {{ P }}_OUT_OF_RANGE;
    message = &MESSAGES[frame->message];
    for (size_t k = 0; k < {{ P }}_MAX_BYTES; k++) bytes[k] = 0;
    for (int k = 0; k < message->slots; k++) {
        const slot_entry *slot = &SLOTS[message->first_slot + k];
        if (slot->role != DATA) {
            toggle_bits(bytes, slot->start, slot->bits, expected_bits(slot, bytes));
            continue;
        }
        if (!fits(&FIELDS[FIRST_FIELD[message->kind] + slot->index], frame->raw[slot->index]))
            return {{ P }}_OUT_OF_RANGE;
        toggle_bits(bytes, slot->start, slot->bits, (uint64_t)frame->raw[slot->index] >> slot->shift);
    }
{% if has_gps_words %}
    invert_words(message, bytes);
{% endif %}
    *bits = message->bits;
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_push({{ p }}_stream *stream, uint8_t byte)
{
    const size_t done = stream->place / 8;
    for (size_t k = done; done && k < stream->size; k++) stream->held[k - done] = stream->held[k];
    stream->size -= done;
    stream->place -= 8 * done;
    if (stream->size == sizeof stream->held) return {{ P }}_WAIT; /* next was not called */
    stream->held[stream->size++] = byte;
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_next({{ p }}_stream *stream, int ended, {{ p }}_frame *frame)
{
    for (; stream->place < 8 * stream->size; stream->place++, stream->skipped_bits++) {
        for (unsigned flip = 0; flip < 2; flip++) {
            const size_t available = 8 * stream->size - stream->place;
            const {{ p }}_status status = frame_at(stream->held, stream->place, available, flip, frame);
            if (status == {{ P }}_OK) stream->place += MESSAGES[frame->message].bits;
            if (status == {{ P }}_OK || (status == {{ P }}_WAIT && !ended)) return status;
        }
    }
    return {{ P }}_WAIT;
}

{{ p }}_status {{ p }}_assemble({{ p }}_assembler *assembler, const {{ p }}_frame *frame, {{ p }}_set *set)
{
    int kind, first;
    if (frame->message < 0 || frame->message >= {{ P }}_MESSAGES) return {{ P }}_BAD_FRAME;
    kind = MESSAGES[frame->message].kind;
    first = FIRST_FIELD[kind];
    for (int k = first; k < FIRST_FIELD[kind + 1]; k++) {
        if (!(FIELDS[k].messages >> frame->message & 1u)) continue;
        /* Whatever disagrees with the new frame is of another issue of data. */
        if (assembler->raw[k] != frame->raw[k - first]) assembler->held &= ~FIELDS[k].messages;
        assembler->raw[k] = frame->raw[k - first];
    }
    assembler->held |= UINT32_C(1) << frame->message;
    if ((assembler->held & WHOLE_SET[kind]) != WHOLE_SET[kind]) return {{ P }}_WAIT;
    assembler->held &= ~WHOLE_SET[kind];
    *set = ({{ p }}_set){ 0 };
    set->kind = kind;
    for (int k = first; k < FIRST_FIELD[kind + 1]; k++) set->raw[k - first] = assembler->raw[k];
    return {{ P }}_OK;
}
