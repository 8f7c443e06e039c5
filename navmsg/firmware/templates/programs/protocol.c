#include "protocol.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "{{ stem }}.h"

static const char *const KINDS[] = { {% for kind in kinds %}"{{ kind.name }}", {% endfor %}};
static const int FIELD_COUNTS[] = { {% for kind in kinds %}{{ kind.fields | length }}, {% endfor %}};
static const char *const FIELD_NAMES[][{{ P }}_MAX_FIELDS] = {
{% for kind in kinds %}
    { {% for field in kind.fields %}"{{ field.name }}", {% endfor %}},
{% endfor %}
};
static const char *const MESSAGES[] = { {% for message in messages %}"{{ message.title }}", {% endfor %}};
/* The places in raw[] of each message's fields, up to a -1. */
static const int PLACES[][{{ P }}_MAX_FIELDS + 1] = {
{% for message in messages %}
    { {% for place in message.places %}{{ place }}, {% endfor %}-1 },
{% endfor %}
};

static char reply[LINE_SIZE];
static size_t written;
static const char *cursor;

static void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (written < sizeof reply) written += (size_t)vsnprintf(reply + written, sizeof reply - written, format, arguments);
    va_end(arguments);
}

static int next_is(const char *word)
{
    const size_t length = strlen(word);
    cursor += strspn(cursor, " ");
    if (strcspn(cursor, " \r\n") != length || strncmp(cursor, word, length)) return 0;
    cursor += length;
    return 1;
}

static int next_of(const char *const *words, int count)
{
    while (count-- && !next_is(words[count])) {}
    return count;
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

/* The next byte of the hex that ends a request, or -1. */
static int next_byte(void)
{
    char digits[3] = { 0 };
    cursor += strspn(cursor, " ");
    strncpy(digits, cursor, 2);
    if (strspn(digits, "0123456789abcdefABCDEF") < 2) return -1;
    cursor += 2;
    return (int)strtol(digits, NULL, 16);
}

static int unpack(void)
{
    uint8_t bytes[{{ P }}_MAX_BYTES];
    size_t size = 0;
    {{ p }}_frame frame;
    for (int byte; size < sizeof bytes && (byte = next_byte()) >= 0;) bytes[size++] = (uint8_t)byte;
    if ({{ p }}_unpack(bytes, size, &frame) != {{ P }}_OK) return 0;
    say(" %s", MESSAGES[frame.message]);
    for (const int *place = PLACES[frame.message]; *place >= 0; place++) say(" %lld", (long long)frame.raw[*place]);
    return 1;
}

static int pack(void)
{
    uint8_t bytes[{{ P }}_MAX_BYTES];
    size_t bits;
    {{ p }}_frame frame = { 0 };
    if ((frame.message = next_of(MESSAGES, {{ P }}_MESSAGES)) < 0) return 0;
    for (const int *place = PLACES[frame.message]; *place >= 0; place++) frame.raw[*place] = next_integer();
    if ({{ p }}_pack(&frame, bytes, &bits) != {{ P }}_OK) return 0;
    say(" ");
    for (size_t k = 0; 8 * k < bits; k++) say("%02x", bytes[k]);
    return 1;
}

static int scale(int to_raw)
{
    const int kind = next_of(KINDS, {{ P }}_KINDS);
    const int field = kind < 0 ? -1 : next_of(FIELD_NAMES[kind], FIELD_COUNTS[kind]);
    int64_t raw;
    if (field < 0) return 0;
    if (!to_raw) say(" %.17g", {{ p }}_to_value(kind, field, next_integer()));
    else if ({{ p }}_to_raw(kind, field, next_number(), &raw) == {{ P }}_OK) say(" %lld", (long long)raw);
    else return 0;
    return 1;
}

/* Decodes the hex that is left. The last set of each kind stays in `latest`. */
static void decode({{ p }}_set latest[{{ P }}_KINDS], int listed)
{
    {{ p }}_stream stream = { 0 };
    {{ p }}_assembler assembler = { 0 };
    {{ p }}_frame frame;
    {{ p }}_set set;
    int byte;
    for (int kind = 0; kind < {{ P }}_KINDS; kind++) latest[kind].kind = -1;
    do {
        if ((byte = next_byte()) >= 0) {{ p }}_push(&stream, (uint8_t)byte);
        while ({{ p }}_next(&stream, byte < 0, &frame) == {{ P }}_OK) {
            if ({{ p }}_assemble(&assembler, &frame, &set) != {{ P }}_OK) continue;
            latest[set.kind] = set;
            if (!listed || !strcmp(KINDS[set.kind], "other")) continue;
            say(" %s", KINDS[set.kind]);
            for (int k = 0; k < FIELD_COUNTS[set.kind]; k++) say(" %lld", (long long)set.raw[k]);
        }
    } while (byte >= 0);
}

static int state({{ p }}_set sets[{{ P }}_KINDS])
{
    static {{ p }}_orbit orbit;
    const int32_t week = (int32_t)next_integer();
    const double time_of_week = next_number();
    {{ p }}_state found;
    decode(sets, 0);
    if ({{ p }}_prepare(&sets[{{ P }}_SET_ephemeris], {{ "&sets[%s_SET_earth_orientation]" % P if model == "longterm" else "NULL" }}, week, &orbit) != {{ P }}_OK) return 0;
{% if model == "longterm" %}
    while ({{ p }}_advance(&orbit, week, time_of_week, 100) == {{ P }}_WAIT) {}
{% endif %}
    if ({{ p }}_evaluate(&orbit, week, time_of_week, &found) != {{ P }}_OK) return 0;
    for (int k = 0; k < 6; k++) say(" %.17g", k < 3 ? found.position[k] : found.velocity[k - 3]);
    if (found.has_clock) say(" %.17g", found.clock);
    else say(" none");
    say(" %.17g", found.relativity);
    return 1;
}

const char *answer(const char *request)
{
    static {{ p }}_set sets[{{ P }}_KINDS];
    int done = 1;
    cursor = request;
    written = 0;
    say("ok");
    if (next_is("unpack")) done = unpack();
    else if (next_is("pack")) done = pack();
    else if (next_is("value")) done = scale(0);
    else if (next_is("raw")) done = scale(1);
    else if (next_is("decode")) decode(sets, 1);
    else if (next_is("state")) done = state(sets);
    else return "unsupported";
    return done ? reply : "reject";
}
