/* Runs the conformance vectors with no host: the program for your own processor. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "{{ p }}_vectors.h"
#include "protocol.h"

#define SHOWN_FAILURES 5
#define SPARE_CHARACTERS 256 /* numbers may be printed with more digits than the vectors have */

static int starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static int agrees(const char *reply, const {{ p }}_vector *vector)
{
    const char *expected = vector->reply;
    if (!vector->tolerances || !starts_with(reply, "ok")) return strcmp(reply, expected) == 0;
    for (const double *tolerance = vector->tolerances;; tolerance++) {
        /* On to the space before the next word of each */
        reply = strchr(reply + 1, ' ');
        expected = strchr(expected + 1, ' ');
        if (!reply || !expected) return !reply && !expected;
        if (starts_with(reply, " none") != starts_with(expected, " none")) return 0;
        const int is_within = fabs(strtod(reply, NULL) - strtod(expected, NULL)) <= *tolerance; /* false for NaN */
        if (!is_within) return 0;
    }
}

int main(void)
{
    static char buffer[{{ P }}_LONGEST_REPLY + SPARE_CHARACTERS];
    const int total = (int)(sizeof {{ P }}_VECTORS / sizeof *{{ P }}_VECTORS);
    int failed = 0;
    for (int k = 0; k < total; k++) {
        const {{ p }}_vector *vector = &{{ P }}_VECTORS[k];
        const char *reply = answer_within(vector->request, buffer, sizeof buffer);
        if (agrees(reply, vector)) continue;
        failed++;
        if (failed <= SHOWN_FAILURES) printf("%s\n  got      %s\n  expected %s\n", vector->request, reply, vector->reply);
    }
    printf("{{ p }}: %d of %d vectors agree\n", total - failed, total);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
