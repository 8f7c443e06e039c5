/* A fuzz harness for libFuzzer (-DLIBFUZZER), or on its own a seeded run: ./fuzz ROUNDS */
#include <stdlib.h>
#include <string.h>

#include "{{ stem }}.h"

static const struct { int kind, bits, is_signed; } FIELDS[] = {
{% for kind in kinds %}
    {% for field in kind.fields %}{ {{ P }}_SET_{{ kind.name }}, {{ field.bits }}, {{ field.signed | int }} }, {% endfor %}

{% endfor %}
};
static const int KIND_OF[] = { {% for message in messages %}{{ P }}_SET_{{ message.kind }}, {% endfor %}};

static void receive(const uint8_t *data, size_t size)
{
    static {{ p }}_assembler assembler;
    static {{ p }}_set orientation;
    static {{ p }}_orbit orbit;
    {{ p }}_stream stream = { 0 };
    {{ p }}_frame frame;
    {{ p }}_set set;
    {{ p }}_state state;
    for (size_t k = 0; k <= size; k++) {
        if (k < size && {{ p }}_push(&stream, data[k]) != {{ P }}_OK) abort();
        while ({{ p }}_next(&stream, k == size, &frame) == {{ P }}_OK) {
            if ({{ p }}_assemble(&assembler, &frame, &set) != {{ P }}_OK) continue;
            if (set.kind != {{ P }}_SET_ephemeris) orientation = set;
            if ({{ p }}_prepare(&set, &orientation, 2300, &orbit) == {{ P }}_OK)
                {{ p }}_evaluate(&orbit, orbit.week, orbit.time_of_week + data[0] - 128, &state);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    {{ p }}_frame frame;
    {{ p }}_unpack(data, size, &frame);
    receive(data, size);
    /* Chance would never pass the checks, so the input also serves as the fields of good frames. */
    for (int message = 0; size && message < {{ P }}_MESSAGES; message++) {
        uint8_t bytes[{{ P }}_MAX_BYTES], again[{{ P }}_MAX_BYTES];
        size_t bits, place = 0;
        frame.message = message;
        for (size_t k = 0; k < sizeof FIELDS / sizeof *FIELDS; k++) {
            uint64_t value = 0;
            if (FIELDS[k].kind != KIND_OF[message]) continue;
            for (size_t byte = 0; byte < 7; byte++) value = value << 8 | data[(7 * place + byte) % size];
            value = data[0] & 1 && FIELDS[k].bits < 14 ? 0 : value >> (56 - FIELDS[k].bits); /* healthy, and of one issue */
            frame.raw[place++] = (int64_t)value - (FIELDS[k].is_signed ? INT64_C(1) << (FIELDS[k].bits - 1) : 0);
        }
        if ({{ p }}_pack(&frame, bytes, &bits) != {{ P }}_OK) abort();
        receive(bytes, (bits + 7) / 8);
        if (message == {{ passing_message }}) continue; /* its type may be that of another message */
        if ({{ p }}_unpack(bytes, sizeof bytes, &frame) != {{ P }}_OK) abort();
        if ({{ p }}_pack(&frame, again, &bits) != {{ P }}_OK || memcmp(bytes, again, sizeof bytes)) abort();
    }
    return 0;
}

#ifndef LIBFUZZER
int main(int argc, char **argv)
{
    uint8_t data[400];
    uint32_t seed = 1;
    for (long round = argc > 1 ? strtol(argv[1], NULL, 10) : 1000; round > 0; round--) {
        for (size_t k = 0; k < sizeof data; k++) data[k] = (uint8_t)((seed = seed * 1664525u + 1013904223u) >> 24);
        LLVMFuzzerTestOneInput(data, (seed >> 8) % sizeof data);
    }
    return 0;
}
#endif
