// A wallet's blocking calls, its options and its records, against a scripted verifier.

#include "certificates.h"
#include "presenting_support.h"

#define MDOC_QUERY "{\"id\":\"mdl\",\"format\":\"mso_mdoc\",\"meta\":{\"doctype_value\":\"org.iso.18013.5.1.mDL\"}}"
#define UNSIGNED_LINK(client_id)                                                                                       \
    "app://?client_id=" client_id "&response_type=vp_token&response_mode=direct_post&response_uri=" VERIFIER           \
    "/response&nonce=" NONCE "&dcql_query={\"credentials\":[{\"id\":\"id\",\"format\":\"dc%2Bsd-jwt\","                \
    "\"meta\":{\"vct_values\":[\"" VCT "\"]}}]}"
#define REPLACEMENT "\xef\xbf\xbd"

static bool is_willing;

static bool user_agrees(const sdjwt_presentation_request *request) {
    return is_willing && request->matches->can_be_met;
}

#include "presenting-guide.c"

static char deleted[16], traced[1024];
static bool is_keystore_locked;

static void delete_key(void *context, const char *name, sdjwt_reply *reply) {
    (void)context;
    if (is_keystore_locked) {
        sdjwt_reply_fail(reply, "the keystore is locked");
    } else {
        strcat(deleted, name);
        sdjwt_reply_done(reply);
    }
}

static void trace(void *context, const sdjwt_trace_event *event) {
    (void)context;
    CHECK(HAS(event->line, event->url));
    const char *detail = event->peer_error ? event->peer_error : event->media_type;
    if (!detail) detail = event->failure ? event->failure : "-";
    snprintf(traced + strlen(traced), sizeof traced - strlen(traced), "%s %s %d %s;", event->step, event->url,
             event->http_status, detail);
}

static void set_callbacks(scene *it) {
    OK(sdjwt_wallet_options_set_transport(it->options, scripted_transport, it->verifier, NULL));
    OK(sdjwt_wallet_options_set_key_provider(it->options, find_key, delete_key, &it->held, NULL));
    OK(sdjwt_wallet_options_set_trace(it->options, trace, NULL, NULL));
    *deleted = *traced = '\0';
}

static scene *blocking_scene(size_t copy_count) {
    scene *it = new_scene(copy_count);
    set_callbacks(it);
    return it;
}

static void trust_only(scene *it, const sdjwt_verifier_trust *trust) {
    OK(sdjwt_wallet_options_new(trust, &it->options));
    keep(it->options);
    set_callbacks(it);
}

static const sdjwt_presentation_request *read_link(const scene *it) {
    GET(sdjwt_presentation_request, request, sdjwt_wallet_read_request, wallet_of(it), LINK);
    return request;
}

static sdjwt_error *refusal(const scene *it) {
    return sdjwt_wallet_read_request(wallet_of(it), LINK, UNWRITTEN);
}

static void a_link_becomes_an_encrypted_response(void) {
    scene *it = blocking_scene(2);
    const sdjwt_presentation_request *request = read_link(it);
    SAME(request->verifier->authentication, "certificate");
    SAME(request->verifier->client_id, CLIENT_ID);
    SAME(request->verifier->name, "CN=Test Issuer");
    SAME(request->verifier->anchor_subject, "CN=Test Root");
    SAME(request->verifier->response_uri, VERIFIER "/response");
    CHECK(!request->verifier->origin && it->verifier->posts == 0);

    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_respond, request, DEFAULT_CHOICE(request));
    SAME(result->outcome, "sent");
    SAME(result->redirect_uri, NEXT_PAGE);
    CHECK(!result->dc_api_data && !result->dc_api_response);
    const char *claims = received_claims(it);
    CHECK(HAS(claims, "Erika") && !HAS(claims, "Köln") && copies_left(it) == 1);
    SAME(traced, "request_uri " VERIFIER "/request 200 application/oauth-authz-req+jwt;"
                 "response " VERIFIER "/response 200 application/json;");

    const sdjwt_history_entry *entry = history_of(it)->items[0];
    SAME(entry->outcome, "sent");
    SAME(entry->verifier_name, "CN=Test Issuer");
    SAME(entry->authentication, "certificate");
    FAILS_SAYING(INVALID_ARGUMENT, "answered", sdjwt_presentation_request_decline(request, UNWRITTEN));
}

static void the_guide_responds_or_declines(void) {
    scene *it = blocking_scene(2);
    is_willing = false;
    GET(sdjwt_presentation_result, declined, present, wallet_of(it), LINK);
    SAME(declined->outcome, "declined");
    SAME(decrypted(it->verifier), "{\"error\":\"access_denied\"}");
    SAME(history_of(it)->items[0]->outcome, "declined");
    CHECK(copies_left(it) == 2);

    is_willing = true;
    GET(sdjwt_presentation_result, sent, present, wallet_of(it), LINK);
    SAME(sent->redirect_uri, NEXT_PAGE);
    CHECK(HAS(received_claims(it), "Erika"));
}

static void a_response_that_failed_is_sent_again_and_spends_no_more(void) {
    scene *it = blocking_scene(2);
    const sdjwt_presentation_request *request = read_link(it);
    const scripted_answer success = it->verifier->of_response_uri;
    it->verifier->of_response_uri.status = 0;
    FAILS_SAYING(TRANSPORT, "timed out",
                 sdjwt_presentation_request_respond(request, DEFAULT_CHOICE(request), UNWRITTEN));
    SAME(history_of(it)->items[0]->outcome, "unconfirmed");
    CHECK(HAS(traced, "/response 0 timed out;"));
    const scripted_verifier first = *it->verifier;

    it->verifier->of_response_uri.status = 503;
    it->verifier->of_response_uri.body = "{\"error\":\"busy\",\"error_description\":\"try\\u0000later\"}";
    const sdjwt_error *error = keep(sdjwt_presentation_request_resend(request, UNWRITTEN));
    CHECK(error->code == SDJWT_ERROR_REFUSED_BY_PEER && error->peer->http_status == 503 && !error->response);
    SAME(error->step, "response");
    SAME(error->peer->error, "busy");
    SAME(error->peer->error_description, "try" REPLACEMENT "later");
    CHECK(!HAS(error->message, "busy") && HAS(traced, "503 busy;"));
    SAME(history_of(it)->items[0]->outcome, "refused");

    it->verifier->of_response_uri = success;
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_resend, request);
    SAME(result->outcome, "sent");
    SAME(it->verifier->posted, first.posted);
    CHECK(copies_left(it) == 1 && it->held.keys[0].prompts + it->held.keys[1].prompts == 1);
}

static void cancel_key(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply) {
    (void)context, (void)key;
    sdjwt_reply_cancel(reply);
}

static void a_cancelled_prompt_spends_and_sends_nothing(void) {
    scene *it = blocking_scene(2);
    OK(sdjwt_wallet_options_set_key_provider(it->options, cancel_key, NULL, NULL, NULL));
    const sdjwt_presentation_request *request = read_link(it);
    const sdjwt_error *error = keep(sdjwt_presentation_request_respond(request, DEFAULT_CHOICE(request), UNWRITTEN));
    CHECK(error->code == SDJWT_ERROR_SIGNER_CANCELLED && !error->peer);
    SAME(error->step, "signing");
    CHECK(copies_left(it) == 2 && it->verifier->posts == 0 && history_of(it)->count == 0);
}

static void a_faulty_request_is_answered_only_on_demand(void) {
    scene *it = blocking_scene(2);
    script(it->verifier, "direct_post", NAME_QUERY, PAYMENT);
    const sdjwt_error *error = keep(refusal(it));
    CHECK(error->code == SDJWT_ERROR_INVALID_REQUEST && it->verifier->posts == 0);
    SAME(error->step, "request");
    SAME(error->response->code, "invalid_transaction_data");
    GET(sdjwt_presentation_result, result, sdjwt_wallet_send_error, wallet_of(it), error->response);
    SAME(result->outcome, "declined");
    SAME(it->verifier->posted, "error=invalid_transaction_data");
}

static void transaction_data_needs_its_type_and_can_be_rejected(void) {
    scene *it = blocking_scene(2);
    script(it->verifier, "direct_post", NAME_QUERY, PAYMENT);
    OK(sdjwt_wallet_options_add_transaction_type(it->options, "pay", LIST("amount"), LIST("payee")));
    const sdjwt_presentation_request *request = read_link(it);
    SAME(request->transactions.items[0]->kind, "pay");
    CHECK(HAS(request->transactions.items[0]->json, "\"amount\":\"5\""));
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_reject_transaction_data, request);
    SAME(it->verifier->posted, "error=invalid_transaction_data");

    trust_only(it, scripted_trust());
    OK(sdjwt_wallet_options_allow_any_transaction_type(it->options, true));
    CHECK(read_link(it)->transactions.count == 1);
    OK(sdjwt_wallet_options_add_transaction_type(it->options, "pay", LIST("payee"), LIST("amount")));
    FAILS_SAYING(INVALID_REQUEST, "payee", refusal(it));
}

static void each_rule_of_the_trust_reaches_the_core(void) {
    scene *it = blocking_scene(2);
    sdjwt_verifier_trust *trust = scripted_trust();
    OK(sdjwt_verifier_trust_require_crls(trust, true));
    trust_only(it, trust);
    const sdjwt_error *error = keep(refusal(it));
    CHECK(error->code == SDJWT_ERROR_UNTRUSTED_VERIFIER && !error->response);
    SAME(error->step, "authentication");

    OK(sdjwt_verifier_trust_add_crls(trust, (const uint8_t *)EMPTY_CRL_PEM, strlen(EMPTY_CRL_PEM)));
    OK(sdjwt_verifier_trust_require_extended_key_usage(trust, "1.0.18013.5.1.2"));
    trust_only(it, trust);
    read_link(it);
    OK(sdjwt_verifier_trust_require_extended_key_usage(trust, "1.0.18013.5.1.6"));
    trust_only(it, trust);
    FAILS(UNTRUSTED_VERIFIER, refusal(it));
}

static void a_registered_verifier_has_its_name_its_keys_and_its_metadata(void) {
    scene *it = blocking_scene(2);
    sdjwt_verifier_trust *trust = scripted_trust();
    const char *metadata = "{\"vp_formats_supported\":{\"dc+sd-jwt\":{\"kb-jwt_alg_values\":[\"ES384\"]}}}";
    FAILS(INVALID_ARGUMENT, sdjwt_verifier_trust_register(trust, "shop", NULL, NULL, NULL, 0, NULL));
    OK(sdjwt_verifier_trust_register(trust, "shop", "The shop", NULL, LIST(VERIFIER "/response"), metadata));
    OK(sdjwt_verifier_trust_register(trust, "bank", NULL, jwk_of(it->verifier->key), NULL, 0, NULL));
    trust_only(it, trust);
    FAILS(UNTRUSTED_VERIFIER, sdjwt_wallet_read_request(wallet_of(it), UNSIGNED_LINK("shop"), UNWRITTEN));

    OK(sdjwt_verifier_trust_allow_unsigned(trust, true));
    trust_only(it, trust);
    FAILS(UNTRUSTED_VERIFIER, sdjwt_wallet_read_request(wallet_of(it), UNSIGNED_LINK("bank"), UNWRITTEN));
    GET(sdjwt_presentation_request, request, sdjwt_wallet_read_request, wallet_of(it), UNSIGNED_LINK("shop"));
    SAME(request->verifier->name, "The shop");
    SAME(request->verifier->authentication, "none");
    GET(sdjwt_missing_list, missing, sdjwt_query_match_missing, request->matches->queries[0]);
    SAME(missing->items[0]->reason, "algorithm");
}

static void each_option_reaches_the_core(void) {
    scene *it = blocking_scene(2);
    script(it->verifier, "direct_post", NAME_QUERY, ",\"aud\":\"https://wallet.example\",\"exp\":" LINE_TEXT(NOW));
    OK(sdjwt_wallet_options_set_time(it->options, NOW + 100));
    FAILS_SAYING(INVALID_REQUEST, "exp", refusal(it));
    OK(sdjwt_wallet_options_set_leeway(it->options, 200));
    FAILS_SAYING(INVALID_REQUEST, "aud", refusal(it));
    CHECK(it->verifier->timeout_milliseconds == 15000 && !it->verifier->allowed_internal_hosts);
    OK(sdjwt_wallet_options_set_wallet_id(it->options, "https://wallet.example"));
    OK(sdjwt_wallet_options_set_timeout(it->options, 0));
    OK(sdjwt_wallet_options_allow_internal_hosts(it->options, true));
    OK(sdjwt_wallet_options_keep_history(it->options, false));
    OK(sdjwt_wallet_options_add_redirect_scheme(it->options, "shop"));
    it->verifier->of_response_uri.body = "{\"redirect_uri\":\"shop://done\"}";
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_decline, read_link(it));
    SAME(result->redirect_uri, "shop://done");
    CHECK(it->verifier->timeout_milliseconds == 1 && it->verifier->allowed_internal_hosts);
    CHECK(history_of(it)->count == 0);

    OK(sdjwt_wallet_options_set_haip(it->options, true));
    FAILS_SAYING(INVALID_REQUEST, "HAIP", refusal(it));
    sdjwt_limits *limits;
    OK(sdjwt_limits_new(&limits));
    OK(sdjwt_limits_set(keep(limits), SDJWT_LIMIT_DEPTH, 3));
    OK(sdjwt_wallet_options_set_limits(it->options, limits));
    FAILS(LIMIT_EXCEEDED, refusal(it));
}

static void a_tolerated_fault_is_named_and_a_nul_cuts_no_text_short(void) {
    scene *it = blocking_scene(2);
    script(it->verifier, "direct_post", NAME_QUERY,
           ",\"state\":\"a "
           "b\",\"verifier_info\":[{\"format\":\"jwt\",\"data\":\"a\\u0000b\",\"credential_ids\":[\"id\"]}]");
    it->verifier->of_request_uri.content_type.value = "text/caf\xe9";
    FAILS_SAYING(INVALID_REQUEST, "request-media-type", refusal(it));
    OK(sdjwt_wallet_options_tolerate(it->options, LIST("request-media-type", "unsafe-characters")));
    const sdjwt_presentation_request *request = read_link(it);
    CHECK(request->tolerated.count == 2 && request->verifier_info.count == 1);
    SAME(request->tolerated.items[0], "unsafe-characters");
    SAME(request->verifier_info.items[0]->format, "jwt");
    SAME(request->verifier_info.items[0]->unverified_data, "a" REPLACEMENT "b");
    SAME(request->verifier_info.items[0]->query_ids.items[0], "id");
}

static void an_mdoc_gets_its_handover_and_goes_along(void) {
    scene *it = blocking_scene(2);
    script(it->verifier, "direct_post.jwt", "{\"credentials\":[" MDOC_QUERY "]}", "");
    FAILS(INVALID_REQUEST, refusal(it));
    OK(sdjwt_wallet_options_add_other_format(it->options, "mso_mdoc", "{}"));
    const sdjwt_presentation_request *unmet = read_link(it);
    SAME(unmet->other_formats.items[0]->id, "mdl");
    SAME(unmet->handover->client_id, CLIENT_ID);
    SAME(unmet->handover->nonce, NONCE);
    SAME(unmet->handover->response_uri, VERIFIER "/response");
    CHECK(unmet->handover->jwk_thumbprint.length == 32 && !unmet->handover->origin && !unmet->matches->can_be_met);

    GET(sdjwt_presentation_request, request, sdjwt_presentation_request_handling_externally, unmet, LIST("mdl"));
    const sdjwt_external_answer mdoc = {"mdl", "o2d2", NULL, 0};
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_respond_with, request, NULL, 0, &mdoc, 1);
    SAME(received_vp_token(it->verifier), "{\"mdl\":[\"o2d2\"]}");
}

static void the_app_passes_on_a_fragment_and_a_response_for_the_platform(void) {
    scene *it = blocking_scene(2);
    GET(sdjwt_wallet, wallet, sdjwt_wallet_from_credentials, it->held.credentials, 1, it->options);
    FAILS_SAYING(INVALID_ARGUMENT, "no store", sdjwt_wallet_prune(wallet));
    OK(sdjwt_wallet_options_set_key_provider(it->options, the_only_key, NULL, keystore_signer(it->held.keys), NULL));
    GET(sdjwt_wallet, listed, sdjwt_wallet_from_credentials, it->held.credentials, 1, it->options);

    script(it->verifier, "fragment", NAME_QUERY, "");
    is_willing = true;
    GET(sdjwt_presentation_result, fragment, present, listed, LINK);
    CHECK(HAS(fragment->redirect_uri, NEXT_PAGE "#vp_token="));

    const char *json = script_dc_api(it->verifier, "dc_api", NAME_QUERY);
    GET(sdjwt_presentation_request, request, sdjwt_wallet_read_dc_api_request, listed, json, VERIFIER);
    SAME(request->verifier->origin, VERIFIER);
    SAME(request->handover->origin, VERIFIER);
    CHECK(request->handover->jwk_thumbprint.length == 0);
    GET(sdjwt_presentation_result, result, sdjwt_presentation_request_respond, request, DEFAULT_CHOICE(request));
    SAME(result->outcome, "answered");
    CHECK(HAS(result->dc_api_data, "{\"vp_token\":") && !HAS(result->dc_api_data, "protocol"));
    CHECK(HAS(result->dc_api_response, result->dc_api_data) && HAS(result->dc_api_response, "openid4vp-v1-signed"));
    CHECK(it->verifier->posts == 0 && copies_left(it) == 2);
}

static void a_spent_batch_is_offered_once_reuse_is_allowed(void) {
    scene *it = blocking_scene(1);
    is_willing = true;
    GET(sdjwt_presentation_result, first, present, wallet_of(it), LINK);
    const sdjwt_presentation_request *unmet = read_link(it);
    CHECK(!unmet->matches->can_be_met);
    GET(sdjwt_presentation_request, request, sdjwt_presentation_request_allowing_reuse, unmet);
    CHECK(request->matches->default_choice.items[0]->is_reuse);
}

static void keys_that_cannot_be_deleted_are_left_for_pruning(void) {
    scene *it = blocking_scene(2);
    is_keystore_locked = true;
    FAILS_SAYING(SIGNER_FAILED, "locked", sdjwt_wallet_remove(wallet_of(it), it->id));
    is_keystore_locked = false;
    OK(sdjwt_wallet_options_set_key_provider(it->options, find_key, NULL, &it->held, NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "delete", sdjwt_wallet_prune(wallet_of(it)));
    set_callbacks(it);
    OK(sdjwt_wallet_prune(wallet_of(it)));
    SAME(deleted, "01");
}

static void wrong_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) {
    const sdjwt_http_header nameless = {NULL, "value"};
    const int fault = *(int *)context;
    (void)request;
    if (fault == 1) sdjwt_reply_done(reply);
    if (fault == 2) sdjwt_reply_response(reply, 200, &nameless, 1, NULL, 0);
    if (fault == 3) sdjwt_reply_response(reply, 200, NULL, 0, NULL, 1);
    if (fault == 4) sdjwt_reply_cancel(reply);
}

static void a_transport_that_replies_wrongly_has_failed(void) {
    scene *it = blocking_scene(2);
    const char *words[] = {"no reply", "not with a response", "headers is NULL", "body is NULL", "cancelled"};
    for (int fault = 0; fault < (int)COUNT(words); fault++) {
        OK(sdjwt_wallet_options_set_transport(it->options, wrong_transport, &fault, NULL));
        FAILS_SAYING(TRANSPORT, words[fault], refusal(it));
    }
}

static void a_wallet_has_both_callbacks_or_none_and_releases_each_once(void) {
    scene *it = new_scene(2);
    int releases = 0;
    FAILS_SAYING(INVALID_ARGUMENT, "no callbacks", refusal(it));
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_options_set_trace(it->options, NULL, &releases, count_release));
    CHECK(releases == 1);
    OK(sdjwt_wallet_options_set_key_provider(it->options, cancel_key, NULL, &releases, count_release));
    FAILS_SAYING(INVALID_ARGUMENT, "transport", sdjwt_wallet_new(it->store, it->options, UNWRITTEN));
    OK(sdjwt_wallet_options_set_transport(it->options, wrong_transport, &releases, count_release));
    OK(sdjwt_wallet_options_set_trace(it->options, trace, &releases, count_release));

    sdjwt_presentation_request *request;
    const char *json = script_dc_api(it->verifier, "dc_api", NAME_QUERY);
    OK(sdjwt_wallet_read_dc_api_request(wallet_of(it), json, VERIFIER, &request));
    free_kept();
    FAILS(SIGNER_CANCELLED, sdjwt_presentation_request_respond(request, DEFAULT_CHOICE(request), UNWRITTEN));
    CHECK(releases == 1);
    sdjwt_free(request);
    CHECK(releases == 4);
}

// `context` is the status list, which has moved.
static void moved_list(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) {
    const sdjwt_http_header location = {"location", "/moved"};
    if (strcmp(request->url, STATUS_URI) == 0) {
        sdjwt_reply_response(reply, 302, &location, 1, NULL, 0);
    } else {
        SAME(request->url, ISSUER "/moved");
        sdjwt_reply_response(reply, 200, NULL, 0, context, strlen(context));
    }
}

static void a_transport_fetches_for_a_policy_and_the_library_follows_redirects(void) {
    parties all = new_vc_parties();
    const char *token = issue(&all, VC_START STATUS_AT(7) "}");
    OK(sdjwt_policy_set_transport(all.policy, moved_list, (void *)status_list_token(&all, 1), NULL));
    FAILS(REVOKED, sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
}

static void a_jwe_opens_with_its_key_alone(void) {
    const sdjwt_signer *key = new_key("ES384");
    const uint8_t secret[] = {1, 0, 255};
    GET(char, jwe, sdjwt_jwe_encrypt, secret, sizeof secret, jwk_of(key), "A256GCM");
    GET(sdjwt_bytes, opened, sdjwt_jwe_decrypt, jwe, key);
    CHECK(opened->length == sizeof secret && memcmp(opened->data, secret, sizeof secret) == 0);
    FAILS(MALFORMED, sdjwt_jwe_decrypt(jwe, new_key("ES384"), UNWRITTEN));
    FAILS(UNSUPPORTED_ALGORITHM, sdjwt_jwe_encrypt(secret, sizeof secret, jwk_of(key), "A192GCM", UNWRITTEN));
}

int main(void) {
    RUN(a_link_becomes_an_encrypted_response);
    RUN(the_guide_responds_or_declines);
    RUN(a_response_that_failed_is_sent_again_and_spends_no_more);
    RUN(a_cancelled_prompt_spends_and_sends_nothing);
    RUN(a_faulty_request_is_answered_only_on_demand);
    RUN(transaction_data_needs_its_type_and_can_be_rejected);
    RUN(each_rule_of_the_trust_reaches_the_core);
    RUN(a_registered_verifier_has_its_name_its_keys_and_its_metadata);
    RUN(each_option_reaches_the_core);
    RUN(a_tolerated_fault_is_named_and_a_nul_cuts_no_text_short);
    RUN(an_mdoc_gets_its_handover_and_goes_along);
    RUN(the_app_passes_on_a_fragment_and_a_response_for_the_platform);
    RUN(a_spent_batch_is_offered_once_reuse_is_allowed);
    RUN(keys_that_cannot_be_deleted_are_left_for_pruning);
    RUN(a_transport_that_replies_wrongly_has_failed);
    RUN(a_wallet_has_both_callbacks_or_none_and_releases_each_once);
    RUN(a_transport_fetches_for_a_policy_and_the_library_follows_redirects);
    RUN(a_jwe_opens_with_its_key_alone);
}
