// How the examples over libcurl talk to their user.

#ifndef CONSOLE_H
#define CONSOLE_H

#include <sdjwt.h>

#include <stdio.h>

// Prints a line, unless `text` is NULL.
void show(FILE *stream, const char *label, const char *text);
// Ends the program if there is an error.
void must(sdjwt_error *error);
// Valid until the next call.
const char *read_file(const char *path);
// An sdjwt_trace_fn.
void trace(void *context, const sdjwt_trace_event *event);
// Shows a verifier's request, and responds or declines as the user says.
void present(const sdjwt_wallet *wallet, const char *link);

#endif
