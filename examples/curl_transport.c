// Each rule of an sdjwt_transport_fn, in libcurl's options. By itself libcurl follows no redirect, keeps no cookies,
// sends no User-Agent and verifies the server's certificate.

#include "curl_transport.h"

#include <curl/curl.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#if !CURL_AT_LEAST_VERSION(7, 87, 0)
#error "libcurl 7.87 or later is needed, for CURLOPT_QUICK_EXIT"
#endif

enum { MAX_HEADERS = 128, MAX_HEADER_BYTES = 64 << 10 };

typedef struct {
    const sdjwt_http_request *request;
    uint8_t *body;
    size_t length, header_bytes;
    // Why a callback below stopped libcurl.
    const char *refusal;
} exchange;

static bool is_internal(const struct curl_sockaddr *peer) {
    // `addr` is the start of a longer address, so it is copied out by its length.
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
    const char *address = (const char *)peer + offsetof(struct curl_sockaddr, addr);
    if (peer->family == AF_INET && peer->addrlen == sizeof v4) {
        memcpy(&v4, address, sizeof v4);
        return sdjwt_retrieval_is_internal((const uint8_t *)&v4.sin_addr, sizeof v4.sin_addr);
    }
    if (peer->family == AF_INET6 && peer->addrlen == sizeof v6) {
        memcpy(&v6, address, sizeof v6);
        return sdjwt_retrieval_is_internal((const uint8_t *)&v6.sin6_addr, sizeof v6.sin6_addr);
    }
    return true;
}

// It sees the very address that is connected to, so a name cannot resolve to another after the check.
static curl_socket_t open_socket(void *context, curlsocktype purpose, struct curl_sockaddr *peer) {
    exchange *self = context;
    (void)purpose;
    if (!self->request->allows_internal_hosts && is_internal(peer)) {
        self->refusal = "the host has an internal address";
        return CURL_SOCKET_BAD;
    }
    curl_socket_t opened = socket(peer->family, peer->socktype, peer->protocol);
    // A browser that the program starts meanwhile must not inherit the connection.
    if (opened != CURL_SOCKET_BAD) fcntl(opened, F_SETFD, FD_CLOEXEC);
    return opened;
}

static size_t count_header(char *line, size_t size, size_t count, void *context) {
    exchange *self = context;
    (void)line;
    self->header_bytes += size * count;
    if (self->header_bytes <= MAX_HEADER_BYTES) return size * count;
    self->refusal = "the answer's headers are too long";
    return 0;
}

// Keeps one byte past `max_bytes`, by which the library knows that the body is too long. Taking less than was offered
// ends the exchange.
static size_t keep_body(char *data, size_t size, size_t count, void *context) {
    exchange *self = context;
    if (self->length > self->request->max_bytes) return 0;
    const size_t room = self->request->max_bytes - self->length;
    const size_t taken = size * count > room ? room + 1 : size * count;
    uint8_t *grown = taken ? realloc(self->body, self->length + taken) : NULL;
    if (!grown) return 0;
    memcpy(grown + self->length, data, taken);
    self->body = grown;
    self->length += taken;
    return self->length > self->request->max_bytes ? 0 : taken;
}

// NULL if memory runs out.
static struct curl_slist *header_lines(const sdjwt_http_request *request) {
    // With Expect, a status of 417 would have libcurl send the request again.
    struct curl_slist *lines = curl_slist_append(NULL, "Expect:");
    for (size_t i = 0; lines && i < request->header_count; i++) {
        const sdjwt_http_header *header = &request->headers[i];
        const size_t size = strlen(header->name) + strlen(header->value) + sizeof ": ";
        char *line = malloc(size);
        if (line) snprintf(line, size, "%s: %s", header->name, header->value);
        struct curl_slist *longer = line ? curl_slist_append(lines, line) : NULL;
        if (!longer) curl_slist_free_all(lines);
        lines = longer;
        free(line);
    }
    return lines;
}

// An option that is refused is a rule that would not hold, so nothing is then sent.
#define SET(option, value) (code = code ? code : curl_easy_setopt(curl, option, value))

static CURLcode perform(CURL *curl, exchange *self, struct curl_slist *headers, const char *ca_file) {
    const sdjwt_http_request *request = self->request;
    CURLcode code = CURLE_OK;
    SET(CURLOPT_URL, request->url);
    SET(CURLOPT_PROTOCOLS_STR, "https");
    SET(CURLOPT_HTTPHEADER, headers);
    if (strcmp(request->method, "POST") == 0) {
        SET(CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.length);
        SET(CURLOPT_POSTFIELDS, (const char *)request->body.data);
    }
    if (ca_file) {
        SET(CURLOPT_CAINFO, ca_file);
        // A TLS backend that refuses this has no folder of CAs to leave out.
        curl_easy_setopt(curl, CURLOPT_CAPATH, (const char *)NULL);
    }
    // Under HTTP/2 libcurl repeats a request whose stream is refused.
    SET(CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    // A proxy from the environment would resolve the host, out of sight of `open_socket`.
    SET(CURLOPT_PROXY, "");
    SET(CURLOPT_OPENSOCKETFUNCTION, open_socket);
    SET(CURLOPT_OPENSOCKETDATA, self);

    SET(CURLOPT_TIMEOUT_MS, (long)request->timeout_milliseconds);
    // When the time is up, a look-up that still runs is not waited for. libcurl may then leak what it held.
    SET(CURLOPT_QUICK_EXIT, 1L);
    SET(CURLOPT_NOSIGNAL, 1L);
    SET(CURLOPT_HEADERFUNCTION, count_header);
    SET(CURLOPT_HEADERDATA, self);
    SET(CURLOPT_WRITEFUNCTION, keep_body);
    SET(CURLOPT_WRITEDATA, self);
    return code ? code : curl_easy_perform(curl);
}

static void reply_with_answer(CURL *curl, const exchange *self, sdjwt_reply *reply) {
    sdjwt_http_header headers[MAX_HEADERS];
    size_t count = 0;
    struct curl_header *header = NULL;
    while (count < MAX_HEADERS && (header = curl_easy_nextheader(curl, CURLH_HEADER, -1, header))) {
        headers[count++] = (sdjwt_http_header){header->name, header->value};
    }
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    sdjwt_reply_response(reply, (uint16_t)status, headers, count, self->body, self->length);
}

void curl_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) {
    exchange self = {.request = request};
    // A handle of its own has no connection to reuse. If a reused one dies, libcurl silently sends a POST again.
    CURL *curl = curl_easy_init();
    struct curl_slist *headers = header_lines(request);
    const CURLcode code = curl && headers ? perform(curl, &self, headers, context) : CURLE_OUT_OF_MEMORY;

    // CURLOPT_ERRORBUFFER would say more, and name the host.
    const char *cause = self.refusal ? self.refusal : curl_easy_strerror(code);
    if (code == CURLE_OK || self.length > request->max_bytes) {
        reply_with_answer(curl, &self, reply);
    } else if (code == CURLE_COULDNT_RESOLVE_HOST || code == CURLE_COULDNT_CONNECT ||
               code == CURLE_OPERATION_TIMEDOUT) {
        sdjwt_reply_unreachable(reply, cause);
    } else {
        sdjwt_reply_fail(reply, cause);
    }
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(self.body);
}
