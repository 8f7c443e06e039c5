/* A field of a frame, and where it goes in a set. */
typedef struct {
    {{ "uint8_t" if max_fields <= 256 else "uint16_t" }} frame_index;
    {{ "uint8_t" if max_fields <= 256 else "uint16_t" }} set_index;
{% if has_split_fields %}
    uint8_t shift; /* how many of the field's bits are less significant than this piece */
{% endif %}
} link_entry;

/* The assembler holds an integer for each of the first {{ held_links }}. */
static const link_entry LINKS[] = {
{% for row in links | batch(8) %}
   {% for link in row %} { {{ link.in_frame }}, {{ link.in_set }}{{ ", %d" % link.shift if has_split_fields else "" }} },{% endfor %}

{% endfor %}
};

/* One way in which frames make a set of a kind: one frame for each of its parts. */
typedef struct {
    uint16_t kind;
    uint16_t first_part;
    uint16_t parts;
{% if chains %}
    int16_t chain; /* the entry of assembler->last that its frames renew, or -1 */
{% endif %}
} place_entry;

static const place_entry PLACES[] = {
{% for place in places %}
    { .kind = {{ P }}_SET_{{ place.kind }}, .first_part = {{ place.first_part }}, .parts = {{ place.parts }}{% if chains %}, .chain = {{ -1 if place.chain is none else place.chain }}{% endif %} },
{% endfor %}
};

/* What one message gives to the set in one place. */
typedef struct {
    uint16_t message;
    uint16_t place;
    uint16_t first_link;
    uint16_t links;
{% if chains %}
    int64_t follows_ns; /* if not zero, it must follow the part before it within so long */
{% endif %}
} part_entry;

#define PART_COUNT {{ parts | length }}
static const part_entry PARTS[PART_COUNT] = {
{% for part in parts %}
    { .message = {{ P }}_MESSAGE_{{ messages[part.message].identifier }}, .place = {{ part.place }}, .first_link = {{ part.first_link }}, .links = {{ part.links }}{% if part.follows_ns %}, .follows_ns = INT64_C({{ part.follows_ns }}){% endif %} },
{% endfor %}
};
{% if chains %}

{% include "c/following.c" %}
{% endif %}
{% if conversions %}

/* The fields that a place sends in pieces, which `split` describes, or on another scale than the set's. */
static const struct {
    uint16_t place;
    uint16_t set_index;
    field_entry split;
    int64_t factor;
    int64_t addend;
} CONVERSIONS[] = {
{% for entry in conversions %}
    { .place = {{ entry.place }}, .set_index = {{ entry.in_set }}, {% if entry.split %}.split = { .bits = {{ entry.split.bits }}, .is_signed = {{ entry.split.signed | int }}{{ ", .is_sign_magnitude = 1" if entry.split.sign_magnitude else "" }} }, {% endif %}.factor = {{ entry.rescaling.factor }}, .addend = {{ entry.rescaling.addend }} },
{% endfor %}
};

static void convert(int place, {{ p }}_set *set)
{
    for (size_t k = 0; k < sizeof CONVERSIONS / sizeof *CONVERSIONS; k++) {
        const field_entry *split = &CONVERSIONS[k].split;
        int64_t *raw = &set->raw[CONVERSIONS[k].set_index];
        if ((int)CONVERSIONS[k].place != place) { continue; }
        if (split->is_signed && !fits(split, *raw)) {
            *raw -= INT64_C(1) << split->bits; /* two's complement */
        }
{% if has_sign_magnitude %}
        if (split->is_sign_magnitude != 0u) { *raw = recoded(split, *raw); }
{% endif %}
        *raw = *raw * CONVERSIONS[k].factor + CONVERSIONS[k].addend;
    }
}
{% endif %}
{% if absent_marks %}

/* Integers which together say that the frames hold no set. `is_last` ends each such group. */
static const struct {
    uint16_t place;
    uint16_t set_index;
    uint16_t is_last;
    int64_t raw;
} ABSENT_MARKS[] = {
{% for mark in absent_marks %}
    { .place = {{ mark.place }}, .set_index = {{ mark.in_set }}, .is_last = {{ mark.is_last | int }}, .raw = {{ mark.raw }} },
{% endfor %}
};

static int is_absent(int place, const {{ p }}_set *set)
{
    int all_match = 1;
    for (size_t k = 0; k < sizeof ABSENT_MARKS / sizeof *ABSENT_MARKS; k++) {
        if ((int)ABSENT_MARKS[k].place != place) { continue; }
        if (set->raw[ABSENT_MARKS[k].set_index] != ABSENT_MARKS[k].raw) { all_match = 0; }
        if (!ABSENT_MARKS[k].is_last) { continue; }
        if (all_match != 0) { return 1; }
        all_match = 1;
    }
    return 0;
}
{% endif %}
{% if held_links %}

/* Whether the fields that two parts share are equal in what is held of them. */
static int agree(const {{ p }}_assembler *assembler, const part_entry *one, const part_entry *other)
{
    for (size_t j = one->first_link; j < (size_t)one->first_link + one->links; j++) {
        for (size_t k = other->first_link; k < (size_t)other->first_link + other->links; k++) {
            const _Bool is_same_field = LINKS[j].set_index == LINKS[k].set_index{{ " && LINKS[j].shift == LINKS[k].shift" if has_split_fields else "" }};
            if (is_same_field && assembler->raw[j] != assembler->raw[k]) { return 0; }
        }
    }
    return 1;
}
{% endif %}

static void hold({{ p }}_assembler *assembler, int index, const {{ p }}_frame *frame)
{
{% if held_links %}
    const part_entry *part = &PARTS[index];
    const place_entry *place = &PLACES[part->place];
    const int end = place->first_part + place->parts;
{% if chains %}
    /* What followed the frame that this one replaces goes with it. */
    assembler->held[index] = 0;
    for (int k = index + 1; k < end && PARTS[k].follows_ns; k++) { assembler->held[k] = 0; }
    if (part->follows_ns && !follows(assembler, index, frame)) { return; }
{% endif %}
    if (place->parts > 1u) {
        for (size_t k = part->first_link; k < (size_t)part->first_link + part->links; k++) {
            assembler->raw[k] = frame->raw[LINKS[k].frame_index];
        }
        /* Whatever disagrees with the new frame is of another issue of data. */
        for (int k = place->first_part; k < end; k++) {
            if (!agree(assembler, part, &PARTS[k])) { assembler->held[k] = 0; }
        }
    }
{% else %}
    (void)frame;
{% endif %}
    assembler->held[index] = 1;
}

/* If all parts of a place are held, uses them up for a set and returns 1. */
static int use_up_parts({{ p }}_assembler *assembler, const place_entry *place, const {{ p }}_frame *frame, {{ p }}_set *set)
{
    const int end = place->first_part + place->parts;
    for (int index = place->first_part; index < end; index++) {
        if (!assembler->held[index]) { return 0; }
    }

    *set = ({{ p }}_set){ 0 };
    set->kind = place->kind;
    for (int index = place->first_part; index < end; index++) {
        const part_entry *part = &PARTS[index];
        assembler->held[index] = 0;
        for (size_t k = part->first_link; k < (size_t)part->first_link + part->links; k++) {
{% if held_links %}
            const int64_t raw = place->parts > 1u ? assembler->raw[k] : frame->raw[LINKS[k].frame_index];
{% else %}
            const int64_t raw = frame->raw[LINKS[k].frame_index];
{% endif %}
{% if has_split_fields %}
            const uint64_t piece = (uint64_t)raw << LINKS[k].shift;
            set->raw[LINKS[k].set_index] |= (int64_t)piece;
{% else %}
            set->raw[LINKS[k].set_index] = raw;
{% endif %}
        }
    }
{% if conversions %}
    convert(PARTS[place->first_part].place, set);
{% endif %}
    return 1;
}

{{ p }}_status {{ p }}_assemble_more({{ p }}_assembler *assembler, const {{ p }}_frame *frame, {{ p }}_set *set)
{
    for (const part_entry *part = PARTS; part < PARTS + PART_COUNT; part++) {
        if ((int)part->message != frame->message || !use_up_parts(assembler, &PLACES[part->place], frame, set)) {
            continue;
        }
{% if absent_marks %}
        if (is_absent(part->place, set) != 0) { continue; }
{% endif %}
        return {{ P }}_OK;
    }
    return {{ P }}_WAIT;
}

{{ p }}_status {{ p }}_assemble({{ p }}_assembler *assembler, const {{ p }}_frame *frame, {{ p }}_set *set)
{
    if (frame->message < 0 || frame->message >= {{ P }}_MESSAGES) { return {{ P }}_BAD_FRAME; }
    for (int index = 0; index < PART_COUNT; index++) {
        if ((int)PARTS[index].message == frame->message) { hold(assembler, index, frame); }
    }
{% if chains %}
    remember(assembler, frame);
{% endif %}
    return {{ p }}_assemble_more(assembler, frame, set);
}
