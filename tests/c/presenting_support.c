#include "presenting_support.h"

scene *new_scene(size_t copy_count) {
    static scene self;
    self.all = new_vc_parties();
    self.held = import_batch(&self.all, VC_CLAIMS, copy_count);
    self.store = open_store(temporary_folder());
    GET(sdjwt_stored_credential, stored, sdjwt_store_add, self.store, self.held.credentials, self.held.names,
        copy_count, SDJWT_COPIES_FRESH_PER_PRESENTATION);
    self.id = stored->id;
    self.verifier = new_scripted_verifier();
    script(self.verifier, "direct_post.jwt", NAME_QUERY, "");
    OK(sdjwt_wallet_options_new(scripted_trust(), &self.options));
    keep(self.options);
    return &self;
}

sdjwt_wallet *wallet_of(const scene *self) {
    GET(sdjwt_wallet, wallet, sdjwt_wallet_new, self->store, self->options);
    return wallet;
}

size_t copies_left(const scene *self) {
    GET(sdjwt_stored_credential, stored, sdjwt_store_get, self->store, self->id);
    return stored->copies_left;
}

const sdjwt_history_page *history_of(const scene *self) {
    sdjwt_history_filter *filter;
    OK(sdjwt_history_filter_new(&filter));
    GET(sdjwt_history_page, page, sdjwt_store_history, self->store, keep(filter), 0, 10);
    return page;
}

const char *received_claims(const scene *self) {
    const sdjwt_key_binding binding = {.audience = CLIENT_ID, .nonce = NONCE};
    GET(sdjwt_request, request, sdjwt_request_new, NAME_QUERY, &binding);
    GET(sdjwt_presented_list, presented, sdjwt_verifier_verify_vp_token, verifier_of(&self->all),
        received_vp_token(self->verifier), request);
    CHECK(presented->count == 1);
    return presented->items[0]->verified->claims_json;
}
