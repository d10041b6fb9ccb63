// Answers a verifier's link with one credential, over libcurl.
//
//     cc present.c console.c curl_transport.c $(pkg-config --cflags --libs sdjwt libcurl) -o present
//     ./present LINK CREDENTIAL HOLDER_KEY ISSUER_ANCHORS VERIFIER_ANCHORS [TLS_ANCHORS]
//
// All but the link are files. TLS_ANCHORS is for a verifier in development, which may then be on an internal host.

#include "console.h"
#include "curl_transport.h"

enum { LINK = 1, CREDENTIAL, HOLDER_KEY, ISSUER_ANCHORS, VERIFIER_ANCHORS, TLS_ANCHORS };

static sdjwt_credential *import(char **arguments) {
    sdjwt_trust *trust;
    sdjwt_policy *policy;
    sdjwt_holder *holder;
    sdjwt_credential *credential;
    must(sdjwt_trust_new(&trust));
    must(sdjwt_trust_add_anchors(trust, NULL, read_file(arguments[ISSUER_ANCHORS])));
    must(sdjwt_policy_new(trust, &policy));
    must(sdjwt_policy_set_vc(policy, true));
    // The transport also fetches the credential's status list, if it has one.
    must(sdjwt_policy_set_transport(policy, curl_transport, arguments[TLS_ANCHORS], NULL));
    must(sdjwt_policy_allow_internal_hosts(policy, arguments[TLS_ANCHORS] != NULL));
    must(sdjwt_holder_new(policy, &holder));
    must(sdjwt_holder_import(holder, read_file(arguments[CREDENTIAL]), &credential));
    sdjwt_holder_free(holder);
    sdjwt_policy_free(policy);
    sdjwt_trust_free(trust);
    return credential;
}

// A real wallet finds the key in its keystore, by `key->name`.
static void find_key(void *signer, const sdjwt_holder_key *key, sdjwt_reply *reply) {
    (void)key;
    sdjwt_reply_signer(reply, signer);
}

// Over a plain list. One over a store, from `sdjwt_wallet_new`, also counts copies and keeps a history.
static sdjwt_wallet *new_wallet(const sdjwt_credential *credential, char **arguments) {
    sdjwt_signer *key;
    sdjwt_verifier_trust *trust;
    sdjwt_wallet_options *options;
    sdjwt_wallet *wallet;
    must(sdjwt_signer_parse(read_file(arguments[HOLDER_KEY]), NULL, &key));
    must(sdjwt_verifier_trust_new(&trust));
    must(sdjwt_verifier_trust_add_anchors(trust, read_file(arguments[VERIFIER_ANCHORS])));
    must(sdjwt_wallet_options_new(trust, &options));
    must(sdjwt_wallet_options_set_key_provider(options, find_key, NULL, key, sdjwt_free));
    must(sdjwt_wallet_options_set_transport(options, curl_transport, arguments[TLS_ANCHORS], NULL));
    must(sdjwt_wallet_options_allow_internal_hosts(options, arguments[TLS_ANCHORS] != NULL));
    must(sdjwt_wallet_options_set_trace(options, trace, NULL, NULL));
    must(sdjwt_wallet_from_credentials(&credential, 1, options, &wallet));
    sdjwt_wallet_options_free(options);
    sdjwt_verifier_trust_free(trust);
    return wallet;
}

int main(int count, char **arguments) {
    if (count != TLS_ANCHORS && count != TLS_ANCHORS + 1) {
        fputs("usage: present LINK CREDENTIAL HOLDER_KEY ISSUER_ANCHORS VERIFIER_ANCHORS [TLS_ANCHORS]\n", stderr);
        return 2;
    }
    sdjwt_credential *credential = import(arguments);
    sdjwt_wallet *wallet = new_wallet(credential, arguments);
    present(wallet, arguments[LINK]);
    sdjwt_wallet_free(wallet);
    sdjwt_credential_free(credential);
    return 0;
}
