/* A fuzz harness for libFuzzer (-DLIBFUZZER), or on its own a seeded run: ./fuzz ROUNDS */
#include <stdlib.h>
#include <string.h>

#include "{{ stem }}.h"

#define NEAR_WEEK 2300
#define BYTES_A_FIELD 7 /* enough for the widest */
#define SHORT_BITS 14   /* health, issue of data and week are narrower than this */

/* The fields of each message, and their places in a frame's raw[]. */
static const struct { int message, place, bits, is_signed; } FIELDS[] = {
{% for message in messages %}
{% set layout = spec.messages[loop.index0] %}
{% for name, place in message.field_places.items() %}
    { {{ P }}_MESSAGE_{{ message.identifier }}, {{ place }}, {{ layout.fields[name].bits }}, {{ layout.fields[name].signed | int }} },
{% endfor %}
{% endfor %}
};

{% include "programs/needed_sets.c" %}

{% include "programs/steps_fuzz.c" %}
static void receive(const uint8_t *data, size_t size)
{
    static {{ p }}_assembler assembler;
    static {{ p }}_orbit orbit;
    {{ p }}_stream stream = { 0 };
    {{ p }}_frame frame;
    {{ p }}_set set;
    {{ p }}_state state;
    for (size_t k = 0; k <= size; k++) {
        const int ended = k == size;
        if (!ended && {{ p }}_push(&stream, data[k]) != {{ P }}_OK) abort();
        while ({{ p }}_next(&stream, ended, &frame) == {{ P }}_OK) {
            const double elapsed = data[0] - 128.0; /* s, of either sign */
            {{ p }}_status status = {{ p }}_assemble(&assembler, &frame, &set);
            for (; status == {{ P }}_OK; status = {{ p }}_assemble_more(&assembler, &frame, &set)) {
{% if spec.clock_kind %}
                static {{ p }}_set ephemeris;
                if (set.kind == {{ P }}_SET_ephemeris) ephemeris = set;
                {{ p }}_join_clock(&ephemeris, &set, NEAR_WEEK, elapsed, &state);
{% endif %}
{% if prepares_in_steps %}
                static unsigned sets_seen;
                if (sets_seen++ % 7 == 0) prepare_both_ways(&set); /* not all, for it is slow */
{% endif %}
                if ({{ p }}_prepare(&set, needed_sets(&set), NEAR_WEEK, &orbit) != {{ P }}_OK) continue;
{% if spec.time.epoch_is_outside %}
                {{ p }}_set_epoch(&orbit, NEAR_WEEK, 0.0, orbit.validity);
{% endif %}
                {{ p }}_evaluate(&orbit, orbit.week, orbit.time_of_week + elapsed, &state);
{% if evaluates_in_steps %}
                evaluate_both_ways(&orbit, orbit.time_of_week + elapsed);
{% endif %}
            }
        }
    }
}

/* Gives each field of the frame's message an integer that fits it, taken from the input. */
static void fill_fields({{ p }}_frame *frame, const uint8_t *data, size_t size)
{
    /* Half of all inputs get their short fields at the lowest, and so are healthy and of one issue. */
    const int lowest_if_short = data[0] % 2 == 1;
    for (size_t k = 0; k < sizeof FIELDS / sizeof *FIELDS; k++) {
        const size_t place = (size_t)FIELDS[k].place;
        const int bits = FIELDS[k].bits;
        const int64_t lowest = FIELDS[k].is_signed ? -(INT64_C(1) << (bits - 1)) : 0;
        uint64_t above_lowest = 0;
        if (FIELDS[k].message != frame->message) continue;
        for (size_t byte = 0; byte < BYTES_A_FIELD; byte++)
            above_lowest = (above_lowest << 8) | data[(BYTES_A_FIELD * place + byte) % size];
        above_lowest >>= 8 * BYTES_A_FIELD - bits;
        if (lowest_if_short && bits < SHORT_BITS) above_lowest = 0;
        frame->raw[place] = lowest + (int64_t)above_lowest;
    }
{% for message in messages %}
{% set page = spec.messages[loop.index0].page %}
{% if page and page.field in message.field_places %}
    if (frame->message == {{ P }}_MESSAGE_{{ message.identifier }}) frame->raw[{{ message.field_places[page.field] }}] = {{ page.values[0] }}; /* one of its pages */
{% endif %}
{% endfor %}
}

{% if spec.channel %}
{% include "programs/channel_fuzz.c" %}

{% endif %}
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    {{ p }}_frame frame;
    {{ p }}_unpack(data, size, &frame);
    receive(data, size);
    if (size == 0) return 0;
{% if spec.channel %}
    decode_symbols(data, size);
{% endif %}
    /* Chance would never pass the checks, so the input also serves as the fields of good frames. */
    for (int message = 0; message < {{ P }}_MESSAGES; message++) {
        uint8_t bytes[{{ P }}_MAX_BYTES], again[{{ P }}_MAX_BYTES];
        size_t bits;
        frame.message = message;
        fill_fields(&frame, data, size);
        if ({{ p }}_pack(&frame, bytes, &bits) != {{ P }}_OK) abort();
        receive(bytes, (bits + 7) / 8);
{% if spec.messages[-1].type is none and spec.messages[-1].kind == "other" %}
        if (message == {{ P }}_MESSAGES - 1) continue; /* its type may be that of another message */
{% endif %}
        if ({{ p }}_unpack(bytes, sizeof bytes, &frame) != {{ P }}_OK) abort();
        if ({{ p }}_pack(&frame, again, &bits) != {{ P }}_OK) abort();
        if (memcmp(bytes, again, sizeof bytes) != 0) abort();
    }
    return 0;
}

#ifndef LIBFUZZER
int main(int argc, char **argv)
{
    const long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : 1000;
    uint8_t data[400];
    uint32_t seed = 1;
    for (long done = 0; done < rounds; done++) {
        for (size_t k = 0; k < sizeof data; k++) {
            seed = seed * 1664525u + 1013904223u; /* a linear congruential generator, whose high bits are best */
            data[k] = (uint8_t)(seed >> 24);
        }
        LLVMFuzzerTestOneInput(data, (seed >> 8) % sizeof data);
    }
    return 0;
}
#endif
