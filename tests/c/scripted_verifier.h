// A verifier in memory, for the C and the C++ tests. It signs under the leaf of certificates.h. What these functions
// return is freed by `free_kept`.

#ifndef SCRIPTED_VERIFIER_H
#define SCRIPTED_VERIFIER_H

#include <sdjwt.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VERIFIER "https://verifier.example"
#define CLIENT_ID "x509_hash:jzhDar9dI_fD6QUFFHyyx73ontEypPYoYf-pjj8ihg4"
#define LINK "openid4vp://?client_id=" CLIENT_ID "&request_uri=" VERIFIER "/request%3Fsession=secret"
#define NONCE "n-0S6_WzA2Mj"
#define NEXT_PAGE VERIFIER "/next"

typedef struct {
    // 0 for no answer.
    uint16_t status;
    sdjwt_http_header content_type;
    const char *body;
} scripted_answer;

typedef struct {
    sdjwt_signer *key, *encryption_key;
    // What its request_uri and its response_uri answer.
    scripted_answer of_request_uri, of_response_uri;
    int fetches, posts;
    // Of the last exchange.
    uint32_t timeout_milliseconds;
    bool allowed_internal_hosts;
    char request_object[8192], posted[8192], text[8448];
} scripted_verifier;

// One at a time: each takes the place of the last.
scripted_verifier *new_scripted_verifier(void);
// Trusts its root.
sdjwt_verifier_trust *scripted_trust(void);

// Has LINK lead to a request. `more` is empty, or further members with a comma before each.
void script(scripted_verifier *self, const char *mode, const char *query, const char *more);
// A signed request of the Digital Credentials API from the origin VERIFIER, valid until the next call.
const char *script_dc_api(scripted_verifier *self, const char *mode, const char *query);

scripted_answer scripted_exchange(scripted_verifier *self, const sdjwt_http_request *request);
// An sdjwt_transport_fn whose context is the verifier.
void scripted_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply);

// The JSON in the last encrypted response, and the vp_token in that. Each is valid until the next call.
const char *decrypted(scripted_verifier *self);
const char *received_vp_token(scripted_verifier *self);

#ifdef __cplusplus
void free_kept(void);
}
#endif

#endif
