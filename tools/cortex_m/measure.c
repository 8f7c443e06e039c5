/* Prints RAM, stack, and instructions to prepare a set and for a position.
 * NAME(x) puts the spec's prefix before x, and sample.h gives its header and a stream. */
#include <stdio.h>

#include "sample.h"

#define PAINTED 4096 /* words of stack */
#define PAINT 0x5aa55aa5u
#define REPEATS 20
/* Under -icount shift=0 an instruction takes 1 ns, and the board's timer ticks every 40. */
#define TIMER ((volatile uint32_t *)0x40000000)
#define INSTRUCTIONS(start) (40ul * ((start) - TIMER[1]))

int main(void)
{
    static NAME(stream) stream;
    static NAME(assembler) assembler;
    static NAME(frame) frame;
    static NAME(set) sets[2], set;
    static NAME(orbit) orbit;
    static NAME(state) state;
    volatile uint32_t *top;
    unsigned long once, each;
    uint32_t start;
    int unused = 0, failed;

    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int k = 1; k <= PAINTED; k++) top[-k] = PAINT;
    TIMER[2] = TIMER[1] = 0xffffffffu;
    TIMER[0] = 1;
    for (size_t k = 0; k <= sizeof STREAM; k++) {
        if (k < sizeof STREAM) NAME(push)(&stream, STREAM[k]);
        while (NAME(next)(&stream, k == sizeof STREAM, &frame) == 0)
            if (NAME(assemble)(&assembler, &frame, &set) == 0) sets[set.kind != EPHEMERIS] = set;
    }
    start = TIMER[1];
    failed = NAME(prepare)(&sets[0], &sets[1], 2300, &orbit) != 0;
    once = INSTRUCTIONS(start);
    start = TIMER[1];
    for (int k = 0; k < REPEATS; k++) failed |= NAME(evaluate)(&orbit, orbit.week, orbit.time_of_week + 100 + k, &state) != 0;
    each = INSTRUCTIONS(start) / REPEATS;
    while (top[unused - PAINTED] == PAINT) unused++;
    printf("%u %u %d %lu %lu\n", (unsigned)(sizeof stream + sizeof assembler), (unsigned)sizeof orbit,
        4 * (PAINTED - unused), once, each);
    return failed;
}
