// A stored batch and a scripted verifier, for the tests of the blocking calls and of the steps.

#ifndef PRESENTING_SUPPORT_H
#define PRESENTING_SUPPORT_H

#include "scripted_verifier.h"
#include "wallet_support.h"

// {"type":"pay","credential_ids":["id"],"amount":"5"}
#define PAYMENT ",\"transaction_data\":[\"eyJ0eXBlIjoicGF5IiwiY3JlZGVudGlhbF9pZHMiOlsiaWQiXSwiYW1vdW50IjoiNSJ9\"]"
#define DEFAULT_CHOICE(request) (request)->matches->default_choice.items, (request)->matches->default_choice.count

typedef struct {
    parties all;
    copies held;
    sdjwt_store *store;
    const char *id;
    // It has an encrypted request for NAME_QUERY.
    scripted_verifier *verifier;
    // Without callbacks.
    sdjwt_wallet_options *options;
} scene;

// One at a time: each takes the place of the last.
scene *new_scene(size_t copy_count);
sdjwt_wallet *wallet_of(const scene *self);
size_t copies_left(const scene *self);
const sdjwt_history_page *history_of(const scene *self);
// The verified claims of the last encrypted response to NAME_QUERY.
const char *received_claims(const scene *self);

#endif
