// An empty store, a keychain, and a scripted issuer and verifier.

#ifndef RECEIVING_SUPPORT_H
#define RECEIVING_SUPPORT_H

#include "keychain.h"
#include "presenting_support.h"
#include "scripted_issuer.h"

typedef struct {
    // It holds nothing. Its options ask for two copies.
    scene scene;
    scripted_issuer *issuer;
    keychain keys;
} issuance;

// One at a time: each takes the place of the last.
issuance *new_issuance(void);
// The same in a folder that has no store, for a test that needs many.
issuance *new_issuance_in(const char *folder);
// Gives the options a transport to both peers, and the keychain.
sdjwt_wallet *blocking_wallet(issuance *self);
// An sdjwt_attest_fn whose context is the backend's signer.
void backend_attest(void *context, const sdjwt_attestation_request *request, sdjwt_reply *reply);

const sdjwt_stored_credential_list *stored_in(const issuance *self);
// Shows given_name to the verifier, and gives the claims that it verified.
const char *show_name(const issuance *self, const sdjwt_wallet *wallet);

#endif
