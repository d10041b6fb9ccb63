// Makes exchanges with the libcurl transport for test_curl.py, and prints what each came to:
//
//     exchange CA_FILE allow|refuse MAX_BYTES MILLISECONDS METHOD URL...
//
// It stands in for the library's functions that take a transport's answer, so that the transport's own checks are
// tried with URLs that the library would never pass on.

#include "../../examples/curl_transport.h"

#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void sdjwt_reply_response(sdjwt_reply *reply, uint16_t http_status, const sdjwt_http_header *headers,
                          size_t header_count, const uint8_t *body, size_t length) {
    (void)reply, (void)body;
    printf("%d, %zu bytes", http_status, length);
    for (size_t i = 0; i < header_count; i++) {
        if (strcmp(headers[i].name, "Location") == 0) printf(", to %s", headers[i].value);
    }
    puts("");
}

void sdjwt_reply_fail(sdjwt_reply *reply, const char *message) {
    (void)reply;
    printf("failed: %s\n", message);
}

void sdjwt_reply_unreachable(sdjwt_reply *reply, const char *message) {
    (void)reply;
    printf("unreachable: %s\n", message);
}

#ifdef __linux__
// A name server that takes its time. The tests' other URLs have an address, which libcurl does not look up.
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints, struct addrinfo **found) {
    (void)name, (void)service, (void)hints, (void)found;
    sleep(60);
    return EAI_NONAME;
}
#endif

int main(int count, char **arguments) {
    if (count < 7) return 2;
    // Long enough for libcurl to think of Expect.
    static const uint8_t body[2 << 20];
    const sdjwt_http_header headers[] = {{"Accept", "application/json"}, {"Content-Type", "text/plain"}};
    const bool is_post = strcmp(arguments[5], "POST") == 0;
    sdjwt_http_request request = {
        .method = arguments[5],
        .headers = headers,
        .header_count = is_post ? 2 : 1,
        .body = {body, is_post ? sizeof body : 0},
        .max_bytes = strtoul(arguments[3], NULL, 10),
        .timeout_milliseconds = (uint32_t)strtoul(arguments[4], NULL, 10),
        .allows_internal_hosts = strcmp(arguments[2], "allow") == 0,
    };
    for (int i = 6; i < count; i++) {
        request.url = arguments[i];
        curl_transport(arguments[1], &request, NULL);
    }
}
