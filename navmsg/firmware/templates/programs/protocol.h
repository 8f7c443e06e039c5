/* Answers one request of the navmsg conformance protocol. */
#ifndef PROTOCOL_INCLUDED
#define PROTOCOL_INCLUDED

#define LINE_SIZE 262144

/* The reply stays until the next call. */
const char *answer(const char *request);

#endif
