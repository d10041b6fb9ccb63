#include "keychain.h"

const named_key *key_named(const keychain *self, const char *name) {
    for (size_t i = 0; i < self->count; i++) {
        if (strcmp(self->keys[i].name, name) == 0) return &self->keys[i];
    }
    return NULL;
}

void make_keys(keychain *self, const sdjwt_new_keys *wanted, const char *jwks[KEYCHAIN_SIZE]) {
    for (size_t i = 0; i < wanted->names.count; i++) {
        const char *name = wanted->names.items[i];
        CHECK(strstr(name, "sdjwt-") == name && strlen(name) == 28);
        CHECK(self->count < KEYCHAIN_SIZE && !key_named(self, name));
        named_key *made = &self->keys[self->count++];
        *made = (named_key){.key = new_key("ES256"), .is_client_key = wanted->is_client_key};
        strcpy(made->name, name);
        jwks[i] = jwk_of(made->key);
    }
}

bool sign_proofs(keychain *self, const sdjwt_proof_list *proofs, sdjwt_bytes signatures[KEYCHAIN_SIZE]) {
    for (size_t i = 0; i < proofs->count; i++) {
        const named_key *signer = key_named(self, proofs->items[i]->key_name);
        CHECK(signer);
        if (i == 0 && !signer->is_client_key) {
            self->prompts++;
            if (self->user_cancels) return false;
        }
        const sdjwt_bytes *input = &proofs->items[i]->signing_input;
        GET(sdjwt_bytes, signature, sdjwt_signer_sign, signer->key, input->data, input->length);
        signatures[i] = *signature;
    }
    return true;
}

void forget_key(keychain *self, const char *name) {
    const named_key *found = key_named(self, name);
    if (found) self->keys[found - self->keys] = self->keys[--self->count];
}

void keychain_create(void *context, const sdjwt_new_keys *wanted, sdjwt_reply *reply) {
    const char *jwks[KEYCHAIN_SIZE];
    make_keys(context, wanted, jwks);
    sdjwt_reply_keys(reply, jwks, wanted->names.count);
}

void keychain_prove(void *context, const sdjwt_proof_list *proofs, sdjwt_reply *reply) {
    sdjwt_bytes signatures[KEYCHAIN_SIZE];
    if (sign_proofs(context, proofs, signatures)) {
        sdjwt_reply_signatures(reply, signatures, proofs->count);
    } else {
        sdjwt_reply_cancel(reply);
    }
}

void keychain_find(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply) {
    const named_key *found = key_named(context, key->name);
    sdjwt_reply_signer(reply, found ? found->key : NULL);
}

void keychain_delete(void *context, const char *name, sdjwt_reply *reply) {
    forget_key(context, name);
    sdjwt_reply_done(reply);
}
