// A transport over libcurl 7.87 or later, to copy into your program.

#ifndef CURL_TRANSPORT_H
#define CURL_TRANSPORT_H

#include <sdjwt.h>

#ifdef __cplusplus
extern "C" {
#endif

// An sdjwt_transport_fn. `context` is NULL for the system's CAs, or else the path of a PEM file with the CAs for TLS.
void curl_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply);

#ifdef __cplusplus
}
#endif

#endif
