/* Prints RAM, stack, and instructions: once a set, for a position, for prepare alone, and for the longest step
 * (of advance, continue_prepare or continue_evaluate).
 * sample.h gives the spec's header and a stream; NAME(x) and CONSTANT(x) put the spec's prefix before x. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sample.h"

#define PAINTED_WORDS 4096 /* of stack, filled with PAINT to see afterwards how many were used */
#define PAINT 0x5aa55aa5u
#define POSITIONS 20
#define NEAR_WEEK 2300

/* The board's timer counts down. Under -icount shift=0 an instruction takes 1 ns, and a count 40. */
typedef struct {
    uint32_t enable, value, reload;
} timer_registers;
#define TIMER ((volatile timer_registers *)0x40000000)
#define INSTRUCTIONS_SINCE(start) (40ul * ((start) - TIMER->value))

static NAME(stream) stream;
static NAME(assembler) assembler;
static NAME(set) ephemeris, needed[CONSTANT(KINDS)];

/* The stream has the sets that the model needs, in their order, and then the satellite's own. */
static void decode_sample(void)
{
    static NAME(frame) frame;
    static NAME(set) set;
    int needed_count = 0;
    for (size_t k = 0; k <= sizeof STREAM; k++) {
        const int ended = k == sizeof STREAM;
        if (!ended) NAME(push)(&stream, STREAM[k]);
        while (NAME(next)(&stream, ended, &frame) == CONSTANT(OK)) {
            NAME(status) status = NAME(assemble)(&assembler, &frame, &set);
            for (; status == CONSTANT(OK); status = NAME(assemble_more)(&assembler, &frame, &set)) {
                if (set.kind == CONSTANT(SET_ephemeris)) ephemeris = set;
                else if (needed_count < CONSTANT(KINDS)) needed[needed_count++] = set;
            }
        }
    }
}

static unsigned long longest_since(uint32_t start, unsigned long longest)
{
    const unsigned long instructions = INSTRUCTIONS_SINCE(start);
    return instructions > longest ? instructions : longest;
}

#if IN_STEPS
/* Takes the steps to both ends of the span one by one, and returns the instructions of the longest. */
static unsigned long take_all_steps(NAME(orbit) *orbit)
{
    unsigned long longest = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double end = orbit->time_of_week + sign * orbit->validity / 2;
        NAME(status) status = CONSTANT(WAIT);
        while (status == CONSTANT(WAIT)) {
            const uint32_t start = TIMER->value;
            status = NAME(advance)(orbit, orbit->week, end, 1);
            longest = longest_since(start, longest);
        }
        if (status != CONSTANT(OK)) exit(1);
    }
    return longest;
}
#else
#define take_all_steps(orbit) 0ul
#endif

#if PREPARES_IN_STEPS
/* Fails unless the steps give the same orbit as prepare did. */
static unsigned long longest_step_to_prepare(const NAME(orbit) *expected)
{
    static NAME(orbit) orbit;
    static NAME(preparation) work;
    uint32_t start = TIMER->value;
    NAME(status) status = NAME(begin_prepare)(&ephemeris, needed, NEAR_WEEK, &orbit, &work);
    unsigned long longest = INSTRUCTIONS_SINCE(start);
    while (status == CONSTANT(WAIT)) {
        start = TIMER->value;
        status = NAME(continue_prepare)(&orbit, &work, 1);
        longest = longest_since(start, longest);
    }
#if EPOCH_IS_OUTSIDE
    NAME(set_epoch)(&orbit, NEAR_WEEK, 0.0, orbit.validity);
#endif
    if (status != CONSTANT(OK) || memcmp(&orbit, expected, sizeof orbit) != 0) exit(1);
    return longest;
}
#endif

#if EVALUATES_IN_STEPS
static unsigned long longest_step_to_evaluate(NAME(orbit) *orbit)
{
    static NAME(evaluation) work;
    static NAME(state) state;
    unsigned long longest = 0;
    NAME(status) status = NAME(begin_evaluate)(orbit, orbit->week, orbit->time_of_week + 100, &work);
    while (status == CONSTANT(WAIT)) {
        const uint32_t start = TIMER->value;
        status = NAME(continue_evaluate)(orbit, &work, 1, &state);
        longest = longest_since(start, longest);
    }
    if (status != CONSTANT(OK)) exit(1);
    return longest;
}
#endif

int main(void)
{
    static NAME(orbit) orbit;
    static NAME(state) state;
    volatile uint32_t *stack_top;

    __asm__ volatile("mov %0, sp" : "=r"(stack_top));
    volatile uint32_t *const painted = stack_top - PAINTED_WORDS;
    for (int k = 0; k < PAINTED_WORDS; k++) painted[k] = PAINT;
    TIMER->reload = TIMER->value = UINT32_MAX;
    TIMER->enable = 1;
    decode_sample();

    uint32_t start = TIMER->value;
    if (NAME(prepare)(&ephemeris, needed, NEAR_WEEK, &orbit) != CONSTANT(OK)) return 1;
#if EPOCH_IS_OUTSIDE
    NAME(set_epoch)(&orbit, NEAR_WEEK, 0.0, orbit.validity);
#endif
    const unsigned long to_prepare = INSTRUCTIONS_SINCE(start);
    unsigned long longest_step = take_all_steps(&orbit);
    const unsigned long once_a_set = INSTRUCTIONS_SINCE(start);
#if PREPARES_IN_STEPS
    longest_step = longest_step_to_prepare(&orbit);
#elif EVALUATES_IN_STEPS
    longest_step = longest_step_to_evaluate(&orbit);
#endif

    start = TIMER->value;
    for (int k = 0; k < POSITIONS; k++)
        if (NAME(evaluate)(&orbit, orbit.week, orbit.time_of_week + 100 + k, &state) != CONSTANT(OK)) return 1;
    const unsigned long a_position = INSTRUCTIONS_SINCE(start) / POSITIONS;

    int unused_words = 0;
    while (painted[unused_words] == PAINT) unused_words++;
    const int stack_bytes = (int)sizeof *painted * (PAINTED_WORDS - unused_words);
    printf("%u %u %d %lu %lu %lu %lu\n", (unsigned)(sizeof stream + sizeof assembler), (unsigned)sizeof orbit,
        stack_bytes, once_a_set, a_position, to_prepare, longest_step);
    return 0;
}
