/* Runs the conformance vectors with no host: the program for your own processor. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "{{ p }}_vectors.h"
#include "protocol.h"

static int agrees(const char *reply, const {{ p }}_vector *vector)
{
    const char *expected = vector->reply;
    if (!vector->tolerances || strncmp(reply, "ok", 2)) return !strcmp(reply, expected);
    for (const double *tolerance = vector->tolerances;; tolerance++) {
        reply = strchr(reply + 1, ' ');
        expected = strchr(expected + 1, ' ');
        if (!reply || !expected) return !reply && !expected;
        if ((reply[1] == 'n') != (expected[1] == 'n')) return 0; /* "none" */
        if (!(fabs(strtod(reply, NULL) - strtod(expected, NULL)) <= *tolerance)) return 0;
    }
}

int main(void)
{
    const int total = (int)(sizeof {{ P }}_VECTORS / sizeof *{{ P }}_VECTORS);
    int failed = 0;
    for (const {{ p }}_vector *vector = {{ P }}_VECTORS; vector < {{ P }}_VECTORS + total; vector++) {
        const char *reply = answer(vector->request);
        if (!agrees(reply, vector) && failed++ < 5) printf("%s\n  got      %s\n  expected %s\n", vector->request, reply, vector->reply);
    }
    printf("{{ p }}: %d of %d vectors agree\n", total - failed, total);
    return failed > 0;
}
