// An issuer in memory with its authorization server, for the C and the C++ tests. It takes DPoP, and offers "id",
// "attested", which needs a key attestation, and the mdoc "mdl".

#ifndef SCRIPTED_ISSUER_H
#define SCRIPTED_ISSUER_H

#include "scripted_verifier.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ISSUER_URL "https://issuer.example"
#define ISSUED_VCT "https://types.example/id"
#define OFFER_WITH(grant)                                                                                              \
    "app://?credential_offer={\"credential_issuer\":\"" ISSUER_URL "\","                                               \
    "\"credential_configuration_ids\":[\"id\",\"attested\",\"mdl\"],\"grants\":{" grant "}}"
#define PRE_AUTHORIZED(more)                                                                                           \
    "\"urn:ietf:params:oauth:grant-type:pre-authorized_code\":{\"pre-authorized_code\":\"pre\"" more "}"
#define OFFER OFFER_WITH(PRE_AUTHORIZED(""))
#define OFFER_WITH_CODE OFFER_WITH(PRE_AUTHORIZED(",\"tx_code\":{\"length\":4,\"description\":\"By post\"}"))
#define OFFER_WITH_SIGN_IN OFFER_WITH("\"authorization_code\":{}")
#define TX_CODE "1234"
#define DEFERRAL_SECONDS 60

typedef struct {
    const sdjwt_issuer *issuer;
    const sdjwt_signer *key;
    // Set these to change what it does.
    const char *given_name;
    bool defers, signs_metadata, is_down;
    // What it has seen.
    int token_requests, wallet_attestations, batches, notifications;
    char body[16384], text[16384];
} scripted_issuer;

// One at a time: each takes the place of the last. `issuer` keeps the SD-JWT VC profile.
scripted_issuer *new_scripted_issuer(const sdjwt_issuer *issuer, const sdjwt_signer *key);
// Valid until the next call.
scripted_answer scripted_issuer_exchange(scripted_issuer *self, const sdjwt_http_request *request);

// Plays the browser and the user, and gives the redirect. Valid until the next call.
const char *signed_in(const char *url);
// Plays the wallet's backend, with `key`. Valid until the next call.
const char *attested(const sdjwt_attestation_request *request, const sdjwt_signer *key);

#ifdef __cplusplus
}
#endif

#endif
