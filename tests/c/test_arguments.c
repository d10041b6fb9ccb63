// Null pointers and invalid UTF-8 in every position of every function, and a panic.

#include "receiving_support.h"

#define NOT_UTF8 "caf\xe9"

// Where the header gives NULL a meaning: in the functions whose names start so, this parameter.
static const char *const OPTIONAL[][2] = {
    {"sdjwt_", "context"},
    {"sdjwt_", "release"},
    {"sdjwt_", "holder_key"},
    {"sdjwt_batch_add_copy", "own_claims_json"},
    {"sdjwt_claims_list", "path"},
    {"sdjwt_flow_fail", "message"},
    {"sdjwt_flow_signing_input", "algorithm"},
    {"sdjwt_inspect", "format"},
    {"sdjwt_inspect", "limits"},
    {"sdjwt_issuer_set_limits", "limits"},
    {"sdjwt_offer_accept", "tx_code"},
    {"sdjwt_pending_answer_input", "algorithm"},
    {"sdjwt_policy_image", "integrity"},
    {"sdjwt_policy_set_limits", "limits"},
    {"sdjwt_issuer_prepare", "algorithm"},
    {"sdjwt_selection_prepare", "algorithm"},
    {"sdjwt_signer_new", "algorithm"},
    {"sdjwt_signer_parse", "algorithm"},
    {"sdjwt_status_list_parse", "limits"},
    {"sdjwt_store_", "credential_id"},
    {"sdjwt_store_add", "key_names"},
    {"sdjwt_store_replenish", "key_names"},
    {"sdjwt_trust_add_anchors", "issuer"},
    {"sdjwt_trust_add_keys", "issuer"},
    {"sdjwt_verifier_trust_register", "keys"},
    {"sdjwt_verifier_trust_register", "metadata_json"},
    {"sdjwt_verifier_trust_register", "name"},
    {"sdjwt_wallet_options_set_key_provider", "delete_key"},
    {"sdjwt_wallet_options_set_limits", "limits"},
    {"sdjwt_wallet_refresh", "id"},
    {"sdjwt_wallet_resume", "redirect"},
    {"sdjwt_without_key_binding", "format"},
    {"sdjwt_without_key_binding", "limits"},
};

static void *out;
static int probes;

static bool is_optional(const char *function, const char *parameter) {
    for (size_t i = 0; i < COUNT(OPTIONAL); i++) {
        if (strstr(function, OPTIONAL[i][0]) == function && strcmp(parameter, OPTIONAL[i][1]) == 0) return true;
    }
    return false;
}

static bool says(const sdjwt_error *error, const char *parameter, const char *fault) {
    char words[128];
    snprintf(words, sizeof words, "%s is %s", parameter, fault);
    return error && HAS(error->message, words);
}

static void finish(const char *function, const char *parameter, sdjwt_error *error, bool is_right) {
    if (!is_right) fail(function, parameter, error ? error->message : "accepted");
    if (error && out) fail(function, parameter, "failed and wrote its output");
    sdjwt_error_free(error);
    sdjwt_free(out);
    out = NULL;
    probes++;
}

static void with_null(const char *function, const char *parameter, sdjwt_error *error) {
    const bool is_refused = says(error, parameter, "NULL") && error->code == SDJWT_ERROR_INVALID_ARGUMENT;
    finish(function, parameter, error, is_refused != is_optional(function, parameter));
}

static void with_bad_text(const char *function, const char *parameter, sdjwt_error *error) {
    const bool is_refused = says(error, parameter, "not UTF-8") && error->code != SDJWT_ERROR_INTERNAL;
    // A message is better shown with a flaw than lost.
    finish(function, parameter, error, is_refused != (strcmp(parameter, "message") == 0));
}

#define SILENT_CALLBACK(name, type)                                                                                    \
    static void name(void *context, const type *argument, sdjwt_reply *reply) {                                        \
        (void)context, (void)argument, (void)reply;                                                                    \
    }
SILENT_CALLBACK(never_agree, sdjwt_public_key)
SILENT_CALLBACK(never_fetch, sdjwt_fetch_request)
SILENT_CALLBACK(never_find, sdjwt_holder_key)
SILENT_CALLBACK(never_send, sdjwt_http_request)
SILENT_CALLBACK(never_delete, char)
SILENT_CALLBACK(never_create, sdjwt_new_keys)
SILENT_CALLBACK(never_prove, sdjwt_proof_list)
SILENT_CALLBACK(never_attest, sdjwt_attestation_request)

static void never_trace(void *context, const sdjwt_trace_event *event) {
    (void)context, (void)event;
}

static void every_pointer_and_every_string_is_checked(void) {
    parties all = new_vc_parties();
    const char *the_token = issue(&all, VC_CLAIMS), *the_presentation = the_token, *the_claims_json = VC_CLAIMS;
    const char *the_public_key = jwk_of(all.holder_key), *the_holder_key = the_public_key, *the_keys = the_public_key;
    const char *the_algorithm = "ES256", *const *the_algorithms = &the_algorithm, *the_format = "rfc9901";
    const char *the_path = "given_name", *const *the_paths = &the_path, *the_issuer = ISSUER, *the_json = "{}";
    const char *the_text = "text", *the_typ = the_text, *the_kid = the_text, *the_audience = the_text;
    const char *the_pem = the_text, *the_hash = "sha-256", *the_serialization = "compact";
    const uint8_t the_message[32] = {0}, *the_point = the_message, *the_der = the_message, *the_signature = the_message;
    const uint8_t *the_crls = the_message;
    const size_t the_length = sizeof the_message, the_count = 1, the_value = 1, the_in_objects = 1, the_in_arrays = 1;
    const uint32_t the_limit = SDJWT_LIMIT_DEPTH, the_rule = SDJWT_DECOYS_COUNT, the_seconds = 1, the_now = NOW;
    GET(char, the_private_key, sdjwt_signer_private_jwk, all.holder_key);
    const sdjwt_sign_fn the_sign = keystore_sign;
    const sdjwt_release_fn the_release = NULL;
    void *the_context = NULL;

    sdjwt_signer *a_signer = all.holder_key;
    sdjwt_issuer *a_issuer = all.issuer;
    sdjwt_trust *a_trust = all.trust;
    sdjwt_policy *a_policy = all.policy;
    sdjwt_holder *a_holder = holder_of(&all);
    sdjwt_verifier *a_verifier = verifier_of(&all);
    sdjwt_credential *a_credential = import(&all, the_token);
    const sdjwt_claims *a_claims = sdjwt_credential_claims(a_credential);
    GET(sdjwt_selection, a_selection, sdjwt_credential_select, a_credential, NULL, 0, &BOUND);
    const sdjwt_key_binding *a_key_binding = &BOUND;
    GET(sdjwt_pending_signature, a_pending_signature, sdjwt_selection_prepare, a_selection, the_public_key, NULL);
    sdjwt_limits *a_limits;
    OK(sdjwt_limits_new(&a_limits));
    keep(a_limits);

    const char *the_url = ISSUER, *the_uri = ISSUER, *the_integrity = the_text, *the_oid = "1.2.3",
               *the_cipher = "ChaCha20";
    const char *the_dcql_json = NAME_QUERY, *the_vp_token = "{}", *the_own_claims_json = "{}", *the_id = the_text;
    const char *the_folder = temporary_folder(), *const *the_locales = &the_text, *const *the_key_names = &the_text;
    const char *const *the_encoded = &the_text, *const *the_known_types = &the_text;
    const uint8_t *the_key = STORE_KEY, *the_secret = the_message, *the_ctx = the_message, the_bits = 1;
    const uint32_t the_entries = 8, the_index = 0, the_status = 0, the_issued_at = 0, the_expires_at = 0, the_ttl = 0;
    const uint32_t the_type_count = 1, the_copy_policy = SDJWT_COPIES_REUSABLE;
    const bool the_on = false, the_allow_reuse = false;
    const sdjwt_agree_fn the_agree = never_agree;
    const sdjwt_fetch_fn the_fetch = never_fetch;
    const sdjwt_keyring_fn the_keyring = never_find;

    const sdjwt_credential *const *the_credentials = (const sdjwt_credential *[]){a_credential};
    sdjwt_store *a_store = open_store(the_folder);
    sdjwt_history_filter *a_history_filter;
    OK(sdjwt_history_filter_new(&a_history_filter));
    keep(a_history_filter);
    const char *the_credential_id = NULL, *the_name = the_text;
    const uint64_t the_before = 0;
    sdjwt_request *a_request = new_request(NAME_QUERY);
    GET(sdjwt_matches, a_matches, sdjwt_request_find, a_request, the_credentials, 1);
    const sdjwt_query_match *a_query_match = a_matches->queries[0];
    const sdjwt_candidate *const *the_choice = a_matches->default_choice.items, *a_candidate = *the_choice;
    GET(sdjwt_answer, a_answer, sdjwt_matches_answer, a_matches, the_choice, 1);
    const sdjwt_external_answer *a_external_answer = &(sdjwt_external_answer){the_text, the_text, NULL, 0};
    const char *the_tolerance = "bare-cnf", *const *the_tolerances = &the_tolerance;
    const char *const *the_tokens = &the_token, *const *the_query_ids = &the_text;
    const size_t the_external_count = 1;
    const sdjwt_bytes *a_bytes = &(sdjwt_bytes){the_message, the_length};
    GET(sdjwt_pending_answer, a_pending_answer, sdjwt_answer_prepare, a_answer);
    GET(sdjwt_pending_import, a_pending_import, sdjwt_holder_prepare_import, a_holder, the_token, the_public_key);
    GET(sdjwt_status_list, a_status_list, sdjwt_status_list_new, the_uri, 1, 8);
    sdjwt_batch *a_batch;
    sdjwt_arkg_seed *a_arkg_seed;
    OK(sdjwt_batch_new(&a_batch));
    OK(sdjwt_arkg_seed_generate(&a_arkg_seed));
    keep(a_batch);
    GET(char, the_public_seed, sdjwt_arkg_seed_public_seed, keep(a_arkg_seed));

    const char *the_encryption = "A128GCM", *the_jwe = the_text, *the_client_id = the_text, *the_kind = the_text;
    const char *the_metadata_json = "{}", *the_parameters_json = "{}", *the_scheme = the_text, *the_link = LINK;
    const char *the_wallet_id = the_text, *the_origin = VERIFIER, *const *the_response_uris = &the_uri;
    const char *const *the_required_fields = &the_text, *const *the_optional_fields = &the_text;
    const uint8_t *the_plaintext = the_message, *the_body = the_message;
    const size_t the_required_count = 1, the_optional_count = 1, the_header_count = 1;
    const uint32_t the_milliseconds = 1, the_code = SDJWT_ERROR_TRANSPORT;
    const uint16_t the_http_status = 200;
    const sdjwt_http_header *a_http_header = &(sdjwt_http_header){the_text, the_text};
    const sdjwt_transport_fn the_transport = never_send;
    const sdjwt_delete_key_fn the_delete_key = never_delete;
    const sdjwt_trace_fn the_trace = never_trace;
    sdjwt_verifier_trust *a_verifier_trust = scripted_trust();
    GET(sdjwt_wallet_options, a_wallet_options, sdjwt_wallet_options_new, a_verifier_trust);
    GET(sdjwt_wallet, a_wallet, sdjwt_wallet_new, a_store, a_wallet_options);
    GET(sdjwt_flow, a_flow, sdjwt_wallet_prune_flow, a_wallet);
    scripted_verifier *peer = new_scripted_verifier();
    const char *the_request_json = script_dc_api(peer, "dc_api", NAME_QUERY);
    GET(sdjwt_presentation_request, a_presentation_request, sdjwt_wallet_read_dc_api_request, a_wallet,
        the_request_json, the_origin);
    const sdjwt_error *faulty = keep(sdjwt_wallet_read_dc_api_request(a_wallet, the_request_json, ISSUER, UNWRITTEN));
    const sdjwt_error_response *a_error_response = faulty->response;

    const char *the_tx_code = the_text, *the_redirect = the_text, *the_jwt = the_text;
    const char *const *the_configuration_ids = &the_text, *const *the_public_keys = &the_public_key;
    const size_t the_locale_count = 1, the_copies = 1;
    const sdjwt_create_keys_fn the_create_keys = never_create;
    const sdjwt_prove_fn the_prove = never_prove;
    const sdjwt_attest_fn the_attest = never_attest;
    GET(sdjwt_offer, a_offer, sdjwt_wallet_read_offer, blocking_wallet(new_issuance()), OFFER, NULL, 0);

#include "probes.inc"
    CHECK(probes > 600);
}

static void pointers_inside_arguments_are_checked(void) {
    parties all = new_parties();
    const sdjwt_credential *credential = import(&all, issue(&all, CLAIMS));
    const sdjwt_key_binding garbled = {.audience = "a", .nonce = NOT_UTF8};
    FAILS_SAYING(INVALID_ARGUMENT, "NULL", sdjwt_credential_select(credential, LIST("ages", NULL), &BOUND, UNWRITTEN));
    FAILS_SAYING(INVALID_ARGUMENT, "nonce", sdjwt_credential_select(credential, NULL, 0, &garbled, UNWRITTEN));
}

static void invalid_utf8_is_blamed_on_whoever_wrote_it(void) {
    parties all = new_parties();
    FAILS(MALFORMED, sdjwt_verifier_verify(verifier_of(&all), NOT_UTF8, &BOUND, UNWRITTEN));
    FAILS(INVALID_KEY, sdjwt_public_key_parse(NOT_UTF8, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_issuer_set_kid(all.issuer, NOT_UTF8));
}

static void functions_that_cannot_fail_take_null(void) {
    sdjwt_free(NULL);
    sdjwt_error_free(NULL);
    sdjwt_credential_free(NULL);
    sdjwt_reply_bytes(NULL, NULL, 1);
    sdjwt_reply_fail(NULL, NULL);
    sdjwt_reply_unreachable(NULL, NULL);
    sdjwt_reply_cancel(NULL);
    sdjwt_reply_signer(NULL, NULL);
    sdjwt_reply_response(NULL, 200, NULL, 1, NULL, 1);
    sdjwt_reply_done(NULL);
    sdjwt_reply_keys(NULL, NULL, 1);
    sdjwt_reply_signatures(NULL, NULL, 1);
    CHECK(!sdjwt_credential_claims(NULL));
}

static void a_setter_that_fails_changes_nothing(void) {
    parties all = new_parties();
    FAILS(INVALID_ARGUMENT, sdjwt_policy_require_claims(all.policy, LIST("absent", "[")));
    FAILS(INVALID_ARGUMENT, sdjwt_issuer_set_header_parameters(all.issuer, "[]"));
    FAILS(INVALID_KEY, sdjwt_trust_add_keys(all.trust, NULL, "{}"));
    OK(sdjwt_policy_new(all.trust, &all.policy));
    keep(all.policy);
    GET(sdjwt_claim_list, names, sdjwt_claims_list, sdjwt_credential_claims(import(&all, issue(&all, CLAIMS))),
        "given_name");
    CHECK(names->items[0]->can_be_withheld);
}

static void a_string_may_be_cut_up_before_it_is_freed(void) {
    parties all = new_parties();
    char *token;
    OK(sdjwt_issuer_issue(all.issuer, CLAIMS, NULL, all.issuer_key, &token));
    CHECK(strtok(token, ".") == token);
    sdjwt_free(token);
}

static void a_panic_becomes_an_error_and_the_library_works_on(void) {
    sdjwt_error *error = sdjwt_test_panic();
    SAME(error->name, "internal");
    CHECK(!HAS(error->message, "sdjwt_test_panic"));
    FAILS_SAYING(INTERNAL, "panicked", error);
    parties all = new_parties();
    GET(char, presentation, sdjwt_selection_present, select_name(&all), all.holder_key);
    verify(&all, presentation);
}

int main(void) {
    RUN(every_pointer_and_every_string_is_checked);
    RUN(pointers_inside_arguments_are_checked);
    RUN(invalid_utf8_is_blamed_on_whoever_wrote_it);
    RUN(functions_that_cannot_fail_take_null);
    RUN(a_setter_that_fails_changes_nothing);
    RUN(a_string_may_be_cut_up_before_it_is_freed);
    RUN(a_panic_becomes_an_error_and_the_library_works_on);
}
