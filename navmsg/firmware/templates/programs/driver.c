/* For: navmsg conform --spec SPEC -- ./driver */
#include <stdio.h>

#include "protocol.h"

int main(void)
{
    static char request[LINE_SIZE], reply[LINE_SIZE];
    while (fgets(request, sizeof request, stdin)) {
        puts(answer_within(request, reply, sizeof reply));
        fflush(stdout);
    }
    return 0;
}
