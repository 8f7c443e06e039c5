/* Reads a stream on standard input, and prints where each set puts its satellite at its reference
 * time. A receiver keeps an assembler for each satellite; here frames are taken to come set by set.
 * The argument, if any, is the current {{ "GPS " if spec.time.is_gps }}week. */
#include <stdio.h>
#include <stdlib.h>

#include "{{ stem }}.h"

{% include "programs/needed_sets.c" %}

static void print_position(const {{ p }}_set *set, int32_t near_week)
{
    static {{ p }}_orbit orbit;
    {{ p }}_state state;
    if ({{ p }}_prepare(set, needed_sets(set), near_week, &orbit) != {{ P }}_OK) return;
{% if spec.time.epoch_is_outside %}
    {{ p }}_set_epoch(&orbit, near_week, 0.0, orbit.validity); /* a receiver is told the true epoch */
{% endif %}
    if ({{ p }}_evaluate(&orbit, orbit.week, orbit.time_of_week, &state) != {{ P }}_OK) return;
    printf("week %ld, %.0f s:", (long)orbit.week, orbit.time_of_week);
    for (int axis = 0; axis < 3; axis++) printf(" %.3f", state.position[axis]);
    printf(" m\n");
}

int main(int argc, char **argv)
{
    static {{ p }}_stream stream;
    static {{ p }}_assembler assembler;
    const int32_t near_week = argc > 1 ? (int32_t)strtol(argv[1], NULL, 10) : 0;
    {{ p }}_frame frame;
    {{ p }}_set set;
    int ended = 0;
    while (!ended) {
        const int byte = getchar();
        ended = byte == EOF;
        if (!ended) {{ p }}_push(&stream, (uint8_t)byte);
        while ({{ p }}_next(&stream, ended, &frame) == {{ P }}_OK) {
            {{ p }}_status status = {{ p }}_assemble(&assembler, &frame, &set);
            for (; status == {{ P }}_OK; status = {{ p }}_assemble_more(&assembler, &frame, &set))
                print_position(&set, near_week);
        }
    }
    return 0;
}
