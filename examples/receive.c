// Gets credentials from an issuer into a store, refreshes them and shows them, over libcurl. Each step is a run of its
// own.
//
//     cc receive.c console.c file_keys.c curl_transport.c $(pkg-config --cflags --libs sdjwt libcurl) -o receive
//     ./receive FOLDER ISSUER_ANCHORS VERIFIER_ANCHORS offer LINK | resume [REDIRECT] | refresh [ID] | present LINK
//
// The folder must exist. For peers in development, which may then be on an internal host, set TLS_ANCHORS to a file.

#include "console.h"
#include "curl_transport.h"
#include "file_keys.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { FOLDER = 1, ISSUER_ANCHORS, VERIFIER_ANCHORS, COMMAND, ARGUMENT };

static void set_issuers(sdjwt_wallet_options *options, const char *anchors_pem) {
    sdjwt_trust *trust;
    sdjwt_policy *policy;
    must(sdjwt_trust_new(&trust));
    must(sdjwt_trust_add_anchors(trust, NULL, anchors_pem));
    must(sdjwt_policy_new(trust, &policy));
    must(sdjwt_wallet_options_set_issuers(options, policy));
    sdjwt_policy_free(policy);
    sdjwt_trust_free(trust);
}

static sdjwt_wallet *new_wallet(char **arguments) {
    char *tls_anchors = getenv("TLS_ANCHORS");
    sdjwt_store *store = open_store(arguments[FOLDER]);
    sdjwt_verifier_trust *verifiers;
    sdjwt_wallet_options *options;
    sdjwt_wallet *wallet;
    must(sdjwt_verifier_trust_new(&verifiers));
    must(sdjwt_verifier_trust_add_anchors(verifiers, read_file(arguments[VERIFIER_ANCHORS])));
    must(sdjwt_wallet_options_new(verifiers, &options));
    set_issuers(options, read_file(arguments[ISSUER_ANCHORS]));
    must(sdjwt_wallet_options_set_client_id(options, "example-wallet"));
    must(sdjwt_wallet_options_set_redirect_uri(options, "https://wallet.example/issued"));
    must(sdjwt_wallet_options_set_copies(options, 3));
    use_file_keys(options, arguments[FOLDER]);
    must(sdjwt_wallet_options_set_transport(options, curl_transport, tls_anchors, NULL));
    must(sdjwt_wallet_options_allow_internal_hosts(options, tls_anchors != NULL));
    must(sdjwt_wallet_options_set_trace(options, trace, NULL, NULL));
    must(sdjwt_wallet_new(store, options, &wallet));
    sdjwt_wallet_options_free(options);
    sdjwt_verifier_trust_free(verifiers);
    sdjwt_store_free(store);
    return wallet;
}

static void report_and_free(sdjwt_issuance_step *step) {
    for (size_t i = 0; i < step->credentials.count; i++) {
        printf("stored: %s, %zu copies\n", step->credentials.items[i]->id, step->credentials.items[i]->copies);
    }
    if (step->kind == SDJWT_ISSUANCE_AUTHORIZE) show(stdout, "sign in, and resume with the redirect: ", step->url);
    if (step->kind == SDJWT_ISSUANCE_DEFERRED) printf("resume in %" PRIu64 " s\n", step->interval_seconds);
    sdjwt_free(step);
}

static void take_offer(const sdjwt_wallet *wallet, const char *link) {
    sdjwt_offer *offer;
    must(sdjwt_wallet_read_offer(wallet, link, (const char *[]){"en"}, 1, &offer));
    show(stdout, "issuer: ", offer->issuer);
    for (size_t i = 0; i < offer->credentials.count; i++) {
        const sdjwt_offered_credential *offered = offer->credentials.items[i];
        show(stdout, "offered: ", offered->display ? offered->display->name : offered->configuration_id);
        show(stdout, "  not supported: ", offered->unsupported);
    }
    puts(offer->transaction_code ? "Enter the issuer's code to accept." : "Accept? [y/N]");
    fflush(stdout);
    char answer[256];
    if (fgets(answer, sizeof answer, stdin) && (offer->transaction_code || *answer == 'y')) {
        answer[strcspn(answer, "\n")] = '\0';
        sdjwt_issuance_step *step;
        must(sdjwt_offer_accept(offer, NULL, 0, offer->transaction_code ? answer : NULL, &step));
        report_and_free(step);
    }
    sdjwt_free(offer);
}

static void resume(const sdjwt_wallet *wallet, const char *redirect) {
    sdjwt_issuance_step *step;
    must(sdjwt_wallet_resume(wallet, redirect, &step));
    report_and_free(step);
}

static void refresh(const sdjwt_wallet *wallet, const char *id) {
    sdjwt_refreshed_list *results;
    must(sdjwt_wallet_refresh(wallet, id, &results));
    for (size_t i = 0; i < results->count; i++) {
        const sdjwt_refreshed *result = results->items[i];
        printf("%s: %zu copies added, %zu left\n", result->credential->id, result->copies_added,
               result->credential->copies_left);
        if (result->needs_sign_in) show(stdout, "  sign in again at: ", result->issuer);
        if (result->failure) show(stdout, "  failed: ", result->failure->message);
    }
    sdjwt_free(results);
}

static const struct {
    const char *name;
    void (*run)(const sdjwt_wallet *wallet, const char *argument);
} COMMANDS[] = {{"offer", take_offer}, {"resume", resume}, {"refresh", refresh}, {"present", present}};

int main(int count, char **arguments) {
    const bool is_complete = count == ARGUMENT || count == ARGUMENT + 1;
    for (size_t i = 0; is_complete && i < sizeof COMMANDS / sizeof *COMMANDS; i++) {
        if (strcmp(arguments[COMMAND], COMMANDS[i].name) != 0) continue;
        sdjwt_wallet *wallet = new_wallet(arguments);
        COMMANDS[i].run(wallet, arguments[ARGUMENT]);
        sdjwt_wallet_free(wallet);
        return 0;
    }
    fputs("usage: receive FOLDER ISSUER_ANCHORS VERIFIER_ANCHORS COMMAND\n"
          "  offer LINK | resume [REDIRECT] | refresh [ID] | present LINK\n",
          stderr);
    return 2;
}
