/* Runs a receiver on the requests of standard input. px and PX stand for the spec's prefix. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "receiver/px_rx.h"

#define SCAN(...) if (scanf(__VA_ARGS__) < 1) exit(2)

static void show(const px_rx_found *found, long pushed)
{
    printf("%" PRIu64 " %" PRIu32 " %d %ld\n", found->position, found->length, found->inverted, pushed);
}

/* Prints each frame's position, length and polarity, and how much had been pushed when it came. */
static void search(char unit)
{
    static px_rx_bit_sync bits;
    px_rx_found found;
    long count;
    int value = 0;
    SCAN("%ld", &count);
    for (long k = 0; k <= count; k++) {
        const int ended = k == count;
        if (!ended) SCAN("%d", &value);
#ifdef PX_BLOCK_SYMBOLS
        static px_rx_symbol_sync symbols;
        if (unit == 's') {
            if (!ended && px_rx_push_symbol(&symbols, (int8_t)value) != PX_OK) exit(3);
            while (px_rx_next_in_symbols(&symbols, ended, &found) == PX_OK) show(&found, k + 1);
            continue;
        }
#endif
        if (!ended && (unit == 'b' ? px_rx_push_bit : px_rx_push_byte)(&bits, (uint8_t)value) != PX_OK) exit(3);
        while (px_rx_next_in_bits(&bits, ended, &found) == PX_OK) show(&found, k + 1);
    }
}

int main(void)
{
    static px_rx_satellite satellites[3];
    px_rx_sky sky;
    char request, letter;
    px_rx_start(&sky, satellites, 3);
    while (scanf(" %c", &request) == 1) {
        uint32_t number;
        int32_t week;
        double seconds;
        if (request == 'b' || request == 'B' || request == 's') {
            search(request);
            continue;
        }
        SCAN(" %c %" SCNu32 " %" SCNd32 " %lf", &letter, &number, &week, &seconds);
        const uint32_t name = px_rx_name(letter, number);
        if (request == 'k') {
            px_set set = { 0 };
            int count;
            SCAN("%d %d", &set.kind, &count);
            for (int k = 0; k < count; k++) SCAN("%" SCNd64, &set.raw[k]);
            printf("%d\n", px_rx_keep(&sky, name, &set, week, seconds VALIDITY));
        } else if (request == 'l') {
            px_rx_located at = { 0 };
            printf("%d", px_rx_locate(&sky, name, week, seconds, &at));
            for (int axis = 0; axis < 3; axis++) printf(" %.17g", at.state.position[axis]);
            printf(" %.17g\n", at.state.clock);
        } else if (request == 'r') {
            px_rx_ranging range;
            double user[3];
            int signal;
            SCAN("%d %lf %lf %lf", &signal, &user[0], &user[1], &user[2]);
            printf("%d", px_rx_range(&sky, name, (px_rx_signal)signal, week, seconds, user, &range));
            printf(" %.17g %.17g\n", range.corrected, range.geometric);
        } else {
            px_rx_forget(&sky, name);
            printf("0\n");
        }
    }
    return 0;
}
