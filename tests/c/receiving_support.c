#include "receiving_support.h"

#include "scripting.h"

issuance *new_issuance(void) {
    return new_issuance_in(temporary_folder());
}

issuance *new_issuance_in(const char *folder) {
    static issuance self;
    self = (issuance){.scene = {.all = new_vc_parties(), .store = open_store(folder)}};
    self.scene.verifier = new_scripted_verifier();
    self.issuer = new_scripted_issuer(self.scene.all.issuer, self.scene.all.issuer_key);
    GET(sdjwt_wallet_options, options, sdjwt_wallet_options_new, scripted_trust());
    OK(sdjwt_wallet_options_set_issuers(options, self.scene.all.policy));
    OK(sdjwt_wallet_options_set_client_id(options, "example-wallet"));
    OK(sdjwt_wallet_options_set_redirect_uri(options, "com.example.wallet:/issued"));
    OK(sdjwt_wallet_options_set_copies(options, 2));
    self.scene.options = options;
    return &self;
}

static void to_both_peers(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) {
    const issuance *self = context;
    const bool is_for_issuer = strstr(request->url, ISSUER_URL) == request->url;
    reply_with(reply, is_for_issuer ? scripted_issuer_exchange(self->issuer, request)
                                    : scripted_exchange(self->scene.verifier, request));
}

sdjwt_wallet *blocking_wallet(issuance *self) {
    sdjwt_wallet_options *options = self->scene.options;
    OK(sdjwt_wallet_options_set_transport(options, to_both_peers, self, NULL));
    OK(sdjwt_wallet_options_set_key_provider(options, keychain_find, keychain_delete, &self->keys, NULL));
    OK(sdjwt_wallet_options_set_key_maker(options, keychain_create, keychain_prove, &self->keys, NULL));
    return wallet_of(&self->scene);
}

void backend_attest(void *context, const sdjwt_attestation_request *request, sdjwt_reply *reply) {
    const char *jwt = attested(request, context);
    sdjwt_reply_bytes(reply, (const uint8_t *)jwt, strlen(jwt));
}

const sdjwt_stored_credential_list *stored_in(const issuance *self) {
    GET(sdjwt_stored_credential_list, list, sdjwt_store_list, self->scene.store);
    return list;
}

const char *show_name(const issuance *self, const sdjwt_wallet *wallet) {
    script(self->scene.verifier, "direct_post.jwt", NAME_QUERY, "");
    GET(sdjwt_presentation_request, request, sdjwt_wallet_read_request, wallet, LINK);
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_respond, request, DEFAULT_CHOICE(request));
    return received_claims(&self->scene);
}
