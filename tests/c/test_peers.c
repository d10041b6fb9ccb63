// What deployed issuers and verifiers send: tolerances, batches, other statuses, further signatures and mdoc queries.

#include "wallet_support.h"

#define MIXED_QUERY                                                                                                    \
    "{\"credentials\":[" ID_QUERY("\"multiple\":false") ",{\"id\":\"mdl\",\"format\":\"mso_mdoc\",\"meta\":{}}]}"

static void a_tolerance_is_named_by_the_refusal_and_listed_by_the_result(void) {
    parties all = new_parties();
    GET(char, token, sdjwt_credential_token, import(&all, issue(&all, CLAIMS)));
    token[strlen(token) - 1] = '\0';
    FAILS_SAYING(MALFORMED, "missing-tilde", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    FAILS_SAYING(INVALID_ARGUMENT, "anything", sdjwt_policy_tolerate(all.policy, LIST("anything")));
    OK(sdjwt_policy_tolerate(all.policy, LIST("bare-cnf", "missing-tilde")));
    GET(sdjwt_details, details, sdjwt_claims_details, sdjwt_credential_claims(import(&all, token)));
    GET(sdjwt_unverified, read, sdjwt_inspect_tolerating, token, NULL, NULL, LIST("missing-tilde"));
    CHECK(details->tolerated.count == 1 && read->tolerated.count == 1);
    SAME(details->tolerated.items[0], "missing-tilde");

    const char *query = "{\"credentials\":[{\"id\":\"id\",\"format\":\"dc+sd-jwt\"}]}";
    FAILS_SAYING(INVALID_QUERY, "older-dcql", sdjwt_request_new(query, &BOUND, UNWRITTEN));
    GET(sdjwt_request, request, sdjwt_request_new_tolerating, query, &BOUND, LIST("older-dcql"));
    GET(sdjwt_string_list, tolerated, sdjwt_request_tolerated, request);
    CHECK(tolerated->count == 1);
}

static void type_metadata_is_fetched_once_for_a_batch(void) {
    parties all = new_vc_parties();
    website site = {.url = VCT, .body = "{\"vct\":\"" VCT "\"}"};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    OK(sdjwt_policy_set_type_metadata(all.policy, true));
    const char *first = issue(&all, VC_CLAIMS), *second = issue(&all, VC_CLAIMS);
    GET(sdjwt_credential_list, batch, sdjwt_holder_import_batch, holder_of(&all), LIST(first, second));
    GET(char, token, sdjwt_credential_token, batch->items[1]);
    CHECK(batch->count == 2 && site.requests == 1);
    SAME(token, second);
    FAILS_SAYING(MALFORMED, "copy 1", sdjwt_holder_import_batch(holder_of(&all), LIST(first, "x"), UNWRITTEN));
}

static void an_applications_status_is_told_from_an_outage(void) {
    parties all = new_vc_parties();
    website site = {.url = STATUS_URI};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    const char *token = issue(&all, VC_START STATUS_AT(7) "}");
    const sdjwt_error *outage = keep(sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    site.body = status_list_token(&all, 3);
    const sdjwt_error *other = keep(sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    CHECK(outage->code == SDJWT_ERROR_STATUS_UNAVAILABLE && !outage->status_value);
    CHECK(other->code == SDJWT_ERROR_STATUS_UNAVAILABLE && *other->status_value == 3);
}

static void time_out(void *context, const sdjwt_fetch_request *request, sdjwt_reply *reply) {
    (void)request;
    ++*(int *)context;
    sdjwt_reply_unreachable(reply, "timed out");
}

static void a_dead_host_is_asked_once_for_all_its_lists(void) {
    parties all = new_vc_parties();
    int requests = 0;
    OK(sdjwt_policy_set_fetcher(all.policy, time_out, &requests, NULL));
    OK(sdjwt_policy_set_check_status(all.policy, false));
    const sdjwt_credential *held[3];
    for (size_t i = 0; i < COUNT(held); i++) {
        char claims[256];
        snprintf(claims, sizeof claims, VC_START "\"status\":{\"status_list\":{\"idx\":0,\"uri\":\"" ISSUER "/%zu\"}}}",
                 i);
        all.holder_key = new_key("ES256");
        held[i] = import(&all, issue(&all, claims));
    }
    const sdjwt_store *store = open_store(temporary_folder());
    GET(sdjwt_stored_credential, stored, sdjwt_store_add, store, held, NULL, COUNT(held),
        SDJWT_COPIES_FRESH_PER_PRESENTATION);
    FAILS_SAYING(STATUS_UNAVAILABLE, "timed out",
                 sdjwt_store_check_status(store, stored->id, holder_of(&all), UNWRITTEN));
    CHECK(requests == 1);
}

static void further_signatures_are_previewed_and_can_be_dropped(void) {
    parties all = new_parties();
    GET(char, token, sdjwt_issuer_add_signature, all.issuer, issue(&all, CLAIMS), new_key("ES256"));
    const sdjwt_credential *credential = import(&all, token);
    GET(sdjwt_selection, selection, sdjwt_credential_select, credential, NULL, 0, &BOUND);
    GET(sdjwt_preview, with, sdjwt_selection_preview, selection);
    GET(char, whole, sdjwt_selection_present, selection, all.holder_key);
    CHECK(with->further_signatures.count == 1 && !with->unsigned_kid && HAS(whole, with->further_signatures.items[0]));
    OK(sdjwt_selection_drop_further_signatures(selection, true));
    GET(char, alone, sdjwt_selection_present, selection, all.holder_key);
    CHECK(!HAS(alone, with->further_signatures.items[0]));
    verify(&all, alone);

    const sdjwt_store *store = open_store(temporary_folder());
    GET(sdjwt_stored_credential, stored, sdjwt_store_add, store, &credential, NULL, 1, SDJWT_COPIES_REUSABLE);
    GET(sdjwt_answer, answer, sdjwt_store_select, store, stored->id, NULL, 0, &BOUND, false);
    OK(sdjwt_answer_drop_further_signatures(answer, true));
    GET(sdjwt_preview_list, previews, sdjwt_answer_previews, answer);
    CHECK(previews->items[0]->further_signatures.count == 0);
}

static void an_mdoc_joins_the_vp_token_and_comes_back_unverified(void) {
    parties all = new_vc_parties();
    const sdjwt_credential *credential = import(&all, issue(&all, VC_CLAIMS));
    sdjwt_request *request = new_request(MIXED_QUERY);
    GET(sdjwt_external_query_list, others, sdjwt_request_other_formats, request);
    CHECK(others->count == 1);
    SAME(others->items[0]->format, "mso_mdoc");
    OK(sdjwt_request_handle_externally(request, LIST(others->items[0]->id)));
    // {"type":"pay","credential_ids":["mdl"]}
    OK(sdjwt_request_set_transaction_data(request, LIST("eyJ0eXBlIjoicGF5IiwiY3JlZGVudGlhbF9pZHMiOlsibWRsIl19"),
                                          LIST("pay")));

    GET(sdjwt_matches, matches, sdjwt_request_find, request, &credential, 1);
    CHECK(matches->can_be_met && !matches->queries[0]->is_external && matches->queries[1]->is_external);
    CHECK(matches->default_choice.count == 1 && matches->default_external.count == 1);
    const sdjwt_external_answer mdoc = {matches->default_external.items[0], "o2d2", (const size_t[]){0}, 1};
    const sdjwt_external_answer garbled = {"mdl", "o2d2", NULL, 1};
    FAILS_SAYING(INVALID_ARGUMENT, "transactions is NULL",
                 sdjwt_matches_answer_with(matches, NULL, 0, &garbled, 1, UNWRITTEN));
    GET(sdjwt_answer, answer, sdjwt_matches_answer_with, matches, matches->default_choice.items, 1, &mdoc, 1);
    GET(char, vp_token, sdjwt_answer_present, answer, the_only_key, all.holder_key);

    FAILS(INVALID_ARGUMENT, sdjwt_verifier_verify_vp_token(verifier_of(&all), vp_token, request, UNWRITTEN));
    GET(sdjwt_mixed_vp_token, result, sdjwt_verifier_verify_mixed_vp_token, verifier_of(&all), vp_token, request);
    CHECK(result->presented.count == 1 && result->unverified_count == 1 &&
          result->unverified[0]->transaction_count == 1);
    SAME(result->unverified[0]->presentation, "o2d2");
}

int main(void) {
    RUN(a_tolerance_is_named_by_the_refusal_and_listed_by_the_result);
    RUN(type_metadata_is_fetched_once_for_a_batch);
    RUN(an_applications_status_is_told_from_an_outage);
    RUN(a_dead_host_is_asked_once_for_all_its_lists);
    RUN(further_signatures_are_previewed_and_can_be_dropped);
    RUN(an_mdoc_joins_the_vp_token_and_comes_back_unverified);
}
