// Answers a verifier's link with one credential, over libcurl.
//
//     cc present.c curl_transport.c $(pkg-config --cflags --libs sdjwt libcurl) -o present
//     ./present LINK CREDENTIAL HOLDER_KEY ISSUER_ANCHORS VERIFIER_ANCHORS [TLS_ANCHORS]
//
// All but the link are files. TLS_ANCHORS is for a verifier in development, which may then be on an internal host.

#include "curl_transport.h"

#include <stdio.h>
#include <stdlib.h>

enum { LINK = 1, CREDENTIAL, HOLDER_KEY, ISSUER_ANCHORS, VERIFIER_ANCHORS, TLS_ANCHORS };

// A peer's text must not drive the terminal, so all but printable ASCII is escaped.
static void show(FILE *stream, const char *label, const char *text) {
    if (!text) return;
    fputs(label, stream);
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        fprintf(stream, *byte >= ' ' && *byte <= '~' ? "%c" : "\\x%02x", *byte);
    }
    fputc('\n', stream);
}

static void must(sdjwt_error *error) {
    if (!error) return;
    fprintf(stderr, "error[%s]", error->name);
    show(stderr, ": ", error->message);
    show(stderr, "step: ", error->step);
    if (error->peer) {
        fprintf(stderr, "HTTP status: %d\n", error->peer->http_status);
        show(stderr, "the verifier's error: ", error->peer->error);
    }
    sdjwt_error_free(error);
    exit(1);
}

// Valid until the next call.
static const char *read_file(const char *path) {
    static char text[1 << 20];
    FILE *file = fopen(path, "rb");
    const size_t length = file ? fread(text, 1, sizeof text - 1, file) : 0;
    if (!file || !feof(file)) {
        fprintf(stderr, "error: %s cannot be read, or is too long\n", path);
        exit(2);
    }
    fclose(file);
    text[length] = '\0';
    return text;
}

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

static void trace(void *context, const sdjwt_trace_event *event) {
    (void)context;
    show(stderr, "trace: ", event->line);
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

// It waits for the user even if nothing matches: an answer that came at once would tell the verifier so.
static bool user_agrees(const sdjwt_presentation_request *request) {
    const sdjwt_matches *matches = request->matches;
    show(stdout, "verifier: ", request->verifier->name);
    show(stdout, "known by: ", request->verifier->authentication);
    for (size_t i = 0; i < matches->default_choice.count; i++) {
        sdjwt_preview *preview;
        must(sdjwt_candidate_preview(matches->default_choice.items[i], &preview));
        show(stdout, "it would see: ", preview->claims_json);
        sdjwt_free(preview);
    }
    if (matches->refusal) show(stdout, "nothing matches: ", matches->refusal->message);
    puts(matches->can_be_met ? "Share? [y/N]" : "Press Enter to decline.");
    fflush(stdout);
    return getchar() == 'y' && matches->can_be_met;
}

int main(int count, char **arguments) {
    if (count != TLS_ANCHORS && count != TLS_ANCHORS + 1) {
        fputs("usage: present LINK CREDENTIAL HOLDER_KEY ISSUER_ANCHORS VERIFIER_ANCHORS [TLS_ANCHORS]\n", stderr);
        return 2;
    }
    sdjwt_credential *credential = import(arguments);
    sdjwt_wallet *wallet = new_wallet(credential, arguments);

    sdjwt_presentation_request *request;
    sdjwt_presentation_result *result;
    must(sdjwt_wallet_read_request(wallet, arguments[LINK], &request));
    const sdjwt_candidate_list *choice = &request->matches->default_choice;
    must(user_agrees(request) ? sdjwt_presentation_request_respond(request, choice->items, choice->count, &result)
                              : sdjwt_presentation_request_decline(request, &result));
    show(stdout, "outcome: ", result->outcome);
    show(stdout, "open: ", result->redirect_uri);

    sdjwt_free(result);
    sdjwt_free(request);
    sdjwt_wallet_free(wallet);
    sdjwt_credential_free(credential);
    return 0;
}
