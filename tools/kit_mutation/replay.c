/* Puts cases to the generated C, and prints only the replies that are not the original's.
 * Usage: replay MILLISECONDS FILE... Each case of a file is three lines: a label, the request and
 * the original's reply. A reply that takes more processor time ends the program with SIGVTALRM. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>

#include "protocol.h"

int main(int count, char **arguments)
{
    static char label[32], request[LINE_SIZE], original[LINE_SIZE];
    const struct rlimit memory = { 256 << 20, 256 << 20 }, no_core_file = { 0, 0 };
    const long milliseconds = atol(arguments[1]);
    const struct itimerval limit = { { 0, 0 }, { milliseconds / 1000, milliseconds % 1000 * 1000 } };
    setrlimit(RLIMIT_AS, &memory);
    setrlimit(RLIMIT_CORE, &no_core_file);
    for (int k = 2; k < count; k++) {
        FILE *file = fopen(arguments[k], "r");
        while (fgets(label, sizeof label, file) && fgets(request, sizeof request, file)
            && fgets(original, sizeof original, file)) {
            original[strcspn(original, "\n")] = 0;
            setitimer(ITIMER_VIRTUAL, &limit, NULL);
            const char *reply = answer(request);
            if (strcmp(reply, original) == 0) continue;
            printf("%d %s\n", atoi(label), reply);
            fflush(stdout);
        }
    }
    return 0;
}
