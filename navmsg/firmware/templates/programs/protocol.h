/* Answers one request of the navmsg conformance protocol. */
#ifndef PROTOCOL_INCLUDED
#define PROTOCOL_INCLUDED

#include <stddef.h>

#define LINE_SIZE 262144

/* The reply stays until the next call. The first call takes LINE_SIZE bytes from the heap. */
const char *answer(const char *request);

/* The same with the caller's memory. The reply is the buffer, or a constant. */
const char *answer_within(const char *request, char *buffer, size_t size);

#endif
