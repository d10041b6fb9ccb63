// Keys by name in memory, as an issuance makes them. What these functions give is freed by `free_kept`.

#ifndef KEYCHAIN_H
#define KEYCHAIN_H

#include "support.h"

enum { KEYCHAIN_SIZE = 16 };

typedef struct {
    char name[32];
    const sdjwt_signer *key;
    bool is_client_key;
} named_key;

typedef struct {
    named_key keys[KEYCHAIN_SIZE];
    size_t count;
    // One for each list of proofs, unless it is the client key's.
    int prompts;
    bool user_cancels;
} keychain;

const named_key *key_named(const keychain *self, const char *name);
void make_keys(keychain *self, const sdjwt_new_keys *wanted, const char *jwks[KEYCHAIN_SIZE]);
// False if the user cancels.
bool sign_proofs(keychain *self, const sdjwt_proof_list *proofs, sdjwt_bytes signatures[KEYCHAIN_SIZE]);
void forget_key(keychain *self, const char *name);

// Callbacks whose context is the keychain.
void keychain_create(void *context, const sdjwt_new_keys *wanted, sdjwt_reply *reply);
void keychain_prove(void *context, const sdjwt_proof_list *proofs, sdjwt_reply *reply);
void keychain_find(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply);
void keychain_delete(void *context, const char *name, sdjwt_reply *reply);

#endif
