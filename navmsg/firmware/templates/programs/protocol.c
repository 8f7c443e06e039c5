#include "protocol.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "{{ stem }}.h"

#define NONE (-1)

static const char *const KINDS[] = { {% for kind in kinds %}"{{ kind.name }}", {% endfor %}};
static const int FIELD_COUNTS[] = { {% for kind in kinds %}{{ kind.fields | length }}, {% endfor %}};
static const char *const FIELD_NAMES[][{{ P }}_MAX_FIELDS] = {
{% for kind in kinds %}
    { {% for field in kind.fields %}"{{ field.name }}", {% endfor %}},
{% endfor %}
};
static const char *const MESSAGES[] = { {% for message in messages %}"{{ message.name }}", {% endfor %}};
/* The places in raw[] of each message's fields. */
static const int PLACES[][{{ P }}_MAX_FIELDS + 1] = {
{% for message in messages %}
    { {% for place in message.field_places.values() %}{{ place }}, {% endfor %}NONE },
{% endfor %}
};

static char *reply;
static size_t reply_size;
static size_t written;     /* characters of the reply */
static const char *cursor; /* what is left of the request */

static void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (written < reply_size) written += (size_t)vsnprintf(reply + written, reply_size - written, format, arguments);
    va_end(arguments);
}

/* Takes the next word of the request if it is this one. */
static int next_is(const char *word)
{
    const size_t length = strlen(word);
    cursor += strspn(cursor, " ");
    if (strcspn(cursor, " \r\n") != length || strncmp(cursor, word, length) != 0) return 0;
    cursor += length;
    return 1;
}

/* Which of the words comes next, or NONE. */
static int next_of(const char *const *words, int count)
{
    for (int k = 0; k < count; k++)
        if (next_is(words[k])) return k;
    return NONE;
}

static int64_t next_integer(void)
{
    char *end;
    const int64_t value = strtoll(cursor, &end, 10);
    cursor = end;
    return value;
}

static double next_number(void)
{
    char *end;
    const double value = strtod(cursor, &end);
    cursor = end;
    return value;
}

/* The next byte of the hex that ends a request, or NONE. */
static int next_byte(void)
{
    char digits[3] = { 0 };
    cursor += strspn(cursor, " ");
    strncpy(digits, cursor, 2);
    if (strspn(digits, "0123456789abcdefABCDEF") < 2) return NONE;
    cursor += 2;
    return (int)strtol(digits, NULL, 16);
}

/* Takes the names of a kind of set and of one of its fields. Returns 0 if there is no such field. */
static int next_field(int *kind, int *field)
{
    *kind = next_of(KINDS, {{ P }}_KINDS);
    if (*kind == NONE) return 0;
    *field = next_of(FIELD_NAMES[*kind], FIELD_COUNTS[*kind]);
    return *field != NONE;
}

/* Decodes the hex that is left, and calls a function with each set that it completes. */
static void decode_rest(void (*take)(const {{ p }}_set *set))
{
    {{ p }}_stream stream = { 0 };
    {{ p }}_assembler assembler = { 0 };
    {{ p }}_frame frame;
    {{ p }}_set set;
    int ended = 0;
    while (!ended) {
        const int byte = next_byte();
        ended = byte == NONE;
        if (!ended) {{ p }}_push(&stream, (uint8_t)byte);
        while ({{ p }}_next(&stream, ended, &frame) == {{ P }}_OK) {
            {{ p }}_status status = {{ p }}_assemble(&assembler, &frame, &set);
            for (; status == {{ P }}_OK; status = {{ p }}_assemble_more(&assembler, &frame, &set)) take(&set);
        }
    }
}

/* Each function that is named after a request says its result, or returns 0 to reject it. */

static int unpack(void)
{
    uint8_t bytes[{{ P }}_MAX_BYTES];
    size_t size = 0;
    {{ p }}_frame frame;
    while (size < sizeof bytes) {
        const int byte = next_byte();
        if (byte == NONE) break;
        bytes[size++] = (uint8_t)byte;
    }
    if ({{ p }}_unpack(bytes, size, &frame) != {{ P }}_OK) return 0;
    say(" %s", MESSAGES[frame.message]);
    for (const int *place = PLACES[frame.message]; *place != NONE; place++) say(" %lld", (long long)frame.raw[*place]);
    return 1;
}

static int pack(void)
{
    uint8_t bytes[{{ P }}_MAX_BYTES];
    size_t bits;
    {{ p }}_frame frame = { 0 };
    frame.message = next_of(MESSAGES, {{ P }}_MESSAGES);
    if (frame.message == NONE) return 0;
    for (const int *place = PLACES[frame.message]; *place != NONE; place++) frame.raw[*place] = next_integer();
    if ({{ p }}_pack(&frame, bytes, &bits) != {{ P }}_OK) return 0;
    say(" ");
    for (size_t k = 0; 8 * k < bits; k++) say("%02x", bytes[k]);
    return 1;
}

static int value(void)
{
    int kind, field;
    if (!next_field(&kind, &field)) return 0;
    say(" %.17g", {{ p }}_to_value(kind, field, next_integer()));
    return 1;
}

static int raw(void)
{
    int kind, field;
    int64_t integer;
    if (!next_field(&kind, &field)) return 0;
    if ({{ p }}_to_raw(kind, field, next_number(), &integer) != {{ P }}_OK) return 0;
    say(" %lld", (long long)integer);
    return 1;
}

static void say_integers(const {{ p }}_set *set)
{
{% if "other" in spec.layouts %}
    if (set->kind == {{ P }}_SET_other) return;
{% endif %}
    say(" %s", KINDS[set->kind]);
    for (int k = 0; k < FIELD_COUNTS[set->kind]; k++) say(" %lld", (long long)set->raw[k]);
}

static int decode(void)
{
    decode_rest(say_integers);
    return 1;
}

static {{ p }}_set *wanted;
static int wanted_kind;

static void keep_if_wanted(const {{ p }}_set *set)
{
    if (set->kind == wanted_kind) *wanted = *set;
}

/* The last set of a kind in the hex that is left; or one of no kind, which all functions refuse. */
static void find_last(int kind, {{ p }}_set *set)
{
    const char *const hex = cursor;
    wanted = set;
    wanted_kind = kind;
    set->kind = NONE;
    decode_rest(keep_if_wanted);
    cursor = hex;
}

{% include "programs/state_request.c" %}
{% include "programs/meaning_requests.c" ignore missing %}

{% if spec.channel %}
{% include "programs/channel_requests.c" %}

{% endif %}
const char *answer_within(const char *request, char *buffer, size_t size)
{
    int accepted;
    reply = buffer;
    reply_size = size;
    cursor = request;
    written = 0;
    say("ok");
    if (next_is("unpack")) accepted = unpack();
    else if (next_is("pack")) accepted = pack();
    else if (next_is("value")) accepted = value();
    else if (next_is("raw")) accepted = raw();
    else if (next_is("decode")) accepted = decode();
    else if (next_is("state")) accepted = state();
{% if spec.channel %}
    else if (next_is("symbols")) accepted = symbols();
    else if (next_is("viterbi")) accepted = viterbi();
{% endif %}
{% include "programs/time_dispatch.c" ignore missing %}
{% include "programs/meaning_dispatch.c" ignore missing %}
    else return "unsupported";
    if (!accepted) return "reject";
    return written < reply_size ? reply : "error: the reply is too long";
}

const char *answer(const char *request)
{
    static char *line; /* from the heap, so that it takes no RAM in a program that never comes here */
    if (!line) line = malloc(LINE_SIZE);
    return line ? answer_within(request, line, LINE_SIZE) : "error: no memory for the reply";
}
