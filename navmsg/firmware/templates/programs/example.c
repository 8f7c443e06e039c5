/* Reads a stream on standard input, and prints where each set puts its satellite at its reference
 * time. A receiver keeps an assembler for each satellite; here frames are taken to come set by set. */
#include <stdio.h>
#include <stdlib.h>

#include "{{ stem }}.h"

int main(int argc, char **argv)
{
    static {{ p }}_stream stream;
    static {{ p }}_assembler assembler;
    static {{ p }}_set set, orientation;
    static {{ p }}_orbit orbit;
    const int32_t near_week = argc > 1 ? (int32_t)strtol(argv[1], NULL, 10) : 0;
    {{ p }}_frame frame;
    {{ p }}_state state;
    int byte;
    do {
        if ((byte = getchar()) != EOF) {{ p }}_push(&stream, (uint8_t)byte);
        while ({{ p }}_next(&stream, byte == EOF, &frame) == {{ P }}_OK) {
            if ({{ p }}_assemble(&assembler, &frame, &set) != {{ P }}_OK) continue;
{% if model == "longterm" %}
            if (set.kind == {{ P }}_SET_earth_orientation) orientation = set;
{% endif %}
            if ({{ p }}_prepare(&set, &orientation, near_week, &orbit) != {{ P }}_OK) continue;
            if ({{ p }}_evaluate(&orbit, orbit.week, orbit.time_of_week, &state) != {{ P }}_OK) continue;
            printf("week %ld, %.0f s: %.3f %.3f %.3f m\n", (long)orbit.week, orbit.time_of_week,
                state.position[0], state.position[1], state.position[2]);
        }
    } while (byte != EOF);
    return 0;
}
