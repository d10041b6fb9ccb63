// What the scripted verifier and the scripted issuer are made of.

#ifndef SCRIPTING_H
#define SCRIPTING_H

#include "scripted_verifier.h"
#include "support.h"

#define PRINT(buffer, ...) CHECK((size_t)snprintf(buffer, sizeof buffer, __VA_ARGS__) < sizeof buffer)

void write_jws(char *jws, size_t size, const char *header, const char *claims, const sdjwt_signer *key);
// Decodes up to the first character that is not base64url.
void read_base64url(char *text, size_t size, const char *encoded);
// NULL if there is none.
const char *header_of(const sdjwt_http_request *request, const char *name);
void reply_with(sdjwt_reply *reply, scripted_answer answer);

#endif
