typedef struct {
    uint8_t bits;
    uint8_t is_signed;
{% if has_sign_magnitude %}
    uint8_t is_sign_magnitude;
{% endif %}
} field_entry;

{% macro field_entry(field) %}
    { .bits = {{ field.bits }}, .is_signed = {{ field.signed | int }}{% if field.sign_magnitude %}, .is_sign_magnitude = 1{% endif %} }, /* {{ field.name }} */
{%- endmacro %}
/* The fields of all kinds of set, kind after kind. */
static const field_entry FIELDS[] = {
{% for kind in kinds %}
{% for field in kind.fields %}
{{ field_entry(field) }}
{% endfor %}
{% endfor %}
{% for field in frame_fields %}
{% if loop.first %}
    /* And those of the messages whose frames have an order of their own. */
{% endif %}
{{ field_entry(field) }}
{% endfor %}
};
#ifndef {{ P }}_NO_FLOAT
/* By kind of set: where its fields start in FIELDS. */
static const uint16_t FIRST_FIELD[] = { {% for kind in kinds %}{{ kind.first_field }}, {% endfor %}{{ field_count }} };
#endif

/* The last entry is there because C has no empty array. */
static const uint64_t CONSTANTS[] = { {% for value in constant_values %}UINT64_C({{ value | hex }}), {% endfor %}0 };

enum { DATA, CONSTANT{% for check in checks %}, CHECK_{{ check | upper }}{% endfor %} }; /* the roles of a slot */

/* A run of a frame's bits that holds a field, or one part of a split field. */
typedef struct {
    uint16_t start;
    uint8_t bits;
    uint8_t shift; /* how many of the field's bits are less significant than this part */
    uint8_t role;
{% if has_inversions %}
    uint8_t inverts; /* so many bits before the slot are sent inverted, if a one precedes them */
{% endif %}
    uint16_t index; /* in raw[] for data, in CONSTANTS for a constant, in COVERED_RUNS for a check */
{% if crcs or parity_columns %}
    uint32_t code; /* in CRCS for a crc, in PARITY_COLUMNS for a parity matrix */
{% endif %}
} slot_entry;

static const slot_entry SLOTS[] = {
{% for message in messages %}
    /* message {{ message.identifier }} */
{% for slot in message.slots %}
    { .start = {{ slot.start }}, .bits = {{ slot.bits }}, .shift = {{ slot.shift }}, .role = {{ slot.role }}, {% if slot.inverts %}.inverts = {{ slot.inverts }}, {% endif %}.index = {{ slot.index }}{% if slot.code %}, .code = {{ slot.code }}{% endif %} }, /* {{ slot.name }} */
{% endfor %}
{% endfor %}
};

#define ANY_TYPE (-1) /* all types that no other message has */

typedef struct {
    int64_t type;
    uint16_t bits;
    uint16_t first_slot;
    uint16_t slots;
    uint16_t first_field; /* the entry of FIELDS for its frames' raw[0] */
{% if page_runs %}
    /* none, if its type alone tells it */
    uint16_t first_page_run;
    uint16_t page_runs;
    uint16_t page_start;
    uint16_t page_bits;
{% if has_inversions %}
    uint16_t page_word; /* the first bit of the word with the page, if that may be sent inverted */
{% endif %}
{% endif %}
} message_entry;

static const message_entry MESSAGES[] = {
{% for message in messages %}
    { .type = {{ "ANY_TYPE" if message.type is none else message.type }}, .bits = {{ message.bits }}, .first_slot = {{ message.first_slot }}, .slots = {{ message.slots | length }}, .first_field = {{ message.first_field }}{% if message.page %},
        .first_page_run = {{ message.page.first_run }}, .page_runs = {{ message.page.runs }}, .page_start = {{ message.page.field.start }}, .page_bits = {{ message.page.field.bits }}{% if message.page.field.inverted_by is not none %}, .page_word = {{ message.page.field.inverted_by + 1 }}{% endif %}{% endif %} },
{% endfor %}
};
{% if page_runs %}

static const struct {
    uint64_t first;
    uint64_t last;
} PAGE_RUNS[] = {
{% for first, last in page_runs %}
    { {{ first }}u, {{ last }}u },
{% endfor %}
};
{% endif %}
