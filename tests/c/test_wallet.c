// DCQL, batches and the sealed store.

#include "wallet_support.h"

#include <glob.h>
#include <unistd.h>

// {"type":"payment","credential_ids":["id"],"amount":"12.50"}
#define PAYMENT "eyJ0eXBlIjoicGF5bWVudCIsImNyZWRlbnRpYWxfaWRzIjpbImlkIl0sImFtb3VudCI6IjEyLjUwIn0"

static const char *add(const sdjwt_store *store, const copies *held, uint32_t copy_policy) {
    GET(sdjwt_stored_credential, stored, sdjwt_store_add, store, held->credentials, held->names, held->count,
        copy_policy);
    CHECK(stored->copies == held->count && stored->copy_policy == copy_policy);
    return stored->id;
}

static const sdjwt_stored_credential *stored_as(const sdjwt_store *store, const char *id) {
    GET(sdjwt_stored_credential, stored, sdjwt_store_get, store, id);
    return stored;
}

static const sdjwt_matches *find(const sdjwt_store *store, const sdjwt_request *request) {
    GET(sdjwt_matches, matches, sdjwt_store_find, store, request);
    return matches;
}

static const sdjwt_missing *why_not(const sdjwt_matches *matches) {
    CHECK(!matches->can_be_met && matches->default_choice.count == 0 && matches->refusal->code == SDJWT_ERROR_NO_MATCH);
    GET(sdjwt_missing_list, missing, sdjwt_query_match_missing, matches->queries[0]);
    CHECK(missing->count == 1);
    return missing->items[0];
}

static const sdjwt_presented *verify_one(const parties *all, const char *vp_token, const sdjwt_request *request) {
    GET(sdjwt_presented_list, presented, sdjwt_verifier_verify_vp_token, verifier_of(all), vp_token, request);
    CHECK(presented->count == 1);
    SAME(presented->items[0]->query_id, "id");
    return presented->items[0];
}

static void the_whole_path_from_a_batch_to_a_verified_vp_token(void) {
    parties all = new_vc_parties();
    const char *folder = temporary_folder();
    copies held = import_batch(&all, VC_CLAIMS, 2);
    sdjwt_store *store;
    OK(sdjwt_store_open(folder, STORE_KEY, sizeof STORE_KEY, &store));
    const char *id = add(store, &held, SDJWT_COPIES_FRESH_PER_PRESENTATION);
    sdjwt_store_free(store);

    store = open_store(folder);
    sdjwt_request *request = new_request(NAME_QUERY);
    for (size_t left = 2; left > 0; left--) {
        const sdjwt_matches *matches = find(store, request);
        const sdjwt_candidate *candidate = matches->queries[0]->candidates.items[0];
        SAME(candidate->credential_id, id);
        CHECK(*candidate->copies_left == left && !candidate->is_reuse);
        GET(sdjwt_preview, preview, sdjwt_candidate_preview, candidate);
        CHECK(preview->requested.count == 1 && preview->accompanying.count == 0);
        SAME(preview->requested.items[0]->text, "Erika");

        GET(char, vp_token, sdjwt_answer_present, default_answer(matches), find_key, &held);
        const sdjwt_verified *verified = verify_one(&all, vp_token, request)->verified;
        SAME(verified->claims_json, preview->claims_json);
        CHECK(verified->holder_proof == SDJWT_HOLDER_PROOF_PROVED);
    }
    CHECK(held.keys[0].prompts == 1 && held.keys[1].prompts == 1);
    CHECK(stored_as(store, id)->uses == 2 && stored_as(store, id)->copies_left == 0);

    SAME(why_not(find(store, request))->reason, "fresh_copy");
    OK(sdjwt_request_allow_reuse(request, true));
    CHECK(find(store, request)->default_choice.items[0]->is_reuse);
}

typedef enum { NO_KEY, CANCEL_LOOKUP, BYTES_FOR_A_KEY, NULL_SIGNER, CANCEL_PROMPT } conduct;

static void cancel_prompt(void *context, const uint8_t *message, size_t length, sdjwt_reply *reply) {
    (void)context, (void)message, (void)length;
    sdjwt_reply_cancel(reply);
}

static void misbehave(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply) {
    const conduct how = *(conduct *)context;
    GET(sdjwt_signer, signer, sdjwt_signer_new, key->public_key->jwk, NULL, cancel_prompt, NULL, NULL);
    if (how == CANCEL_LOOKUP) sdjwt_reply_cancel(reply);
    if (how == BYTES_FOR_A_KEY) sdjwt_reply_bytes(reply, STORE_KEY, 1);
    if (how == NULL_SIGNER) sdjwt_reply_signer(reply, NULL);
    if (how == CANCEL_PROMPT) sdjwt_reply_signer(reply, signer);
}

static void a_failed_or_cancelled_answer_spends_no_copy(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 1);
    const sdjwt_store *store = open_store(temporary_folder());
    const char *id = add(store, &held, SDJWT_COPIES_FRESH_PER_PRESENTATION);
    const sdjwt_answer *answer = default_answer(find(store, new_request(NAME_QUERY)));
    FAILS(SIGNER_FAILED, sdjwt_answer_present(answer, misbehave, &(conduct){NO_KEY}, UNWRITTEN));
    FAILS(SIGNER_FAILED, sdjwt_answer_present(answer, misbehave, &(conduct){BYTES_FOR_A_KEY}, UNWRITTEN));
    FAILS(SIGNER_FAILED, sdjwt_answer_present(answer, misbehave, &(conduct){NULL_SIGNER}, UNWRITTEN));
    FAILS(SIGNER_CANCELLED, sdjwt_answer_present(answer, misbehave, &(conduct){CANCEL_LOOKUP}, UNWRITTEN));
    FAILS(SIGNER_CANCELLED, sdjwt_answer_present(answer, misbehave, &(conduct){CANCEL_PROMPT}, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_answer_present(answer, find_key, &held, NULL));
    CHECK(stored_as(store, id)->copies_left == 1);
}

static void transaction_data_is_shown_and_signed_in_two_steps(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 1);
    sdjwt_request *request = new_request(NAME_QUERY);
    FAILS(INVALID_QUERY, sdjwt_request_set_transaction_data(request, LIST(PAYMENT), LIST("other")));
    OK(sdjwt_request_set_transaction_data(request, LIST(PAYMENT), LIST("other", "payment")));
    GET(sdjwt_transaction_list, transactions, sdjwt_request_transactions, request);
    CHECK(transactions->count == 1 && HAS(transactions->items[0]->json, "12.50"));
    SAME(transactions->items[0]->kind, "payment");
    SAME(transactions->items[0]->query_ids.items[0], "id");

    GET(sdjwt_matches, matches, sdjwt_request_find, request, held.credentials, 1);
    GET(sdjwt_pending_answer, pending, sdjwt_answer_prepare, default_answer(matches));
    GET(sdjwt_holder_key_list, keys, sdjwt_pending_answer_keys, pending);
    CHECK(keys->count == 1 && !keys->items[0]->name);
    FAILS(KEY_MISMATCH, sdjwt_pending_answer_input(pending, 0, jwk_of(all.issuer_key), NULL, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_pending_answer_input(pending, 1, keys->items[0]->public_key->jwk, NULL, UNWRITTEN));
    GET(sdjwt_bytes, input, sdjwt_pending_answer_input, pending, 0, keys->items[0]->public_key->jwk, NULL);
    GET(sdjwt_bytes, signature, sdjwt_signer_sign, held.keys[0].key, input->data, input->length);
    FAILS(INVALID_ARGUMENT, sdjwt_pending_answer_finish(pending, &(sdjwt_bytes){NULL, 64}, 1, UNWRITTEN));
    FAILS(SIGNER_FAILED, sdjwt_pending_answer_finish(pending, input, 1, UNWRITTEN));
    GET(char, vp_token, sdjwt_pending_answer_finish, pending, signature, 1);

    const sdjwt_presented *presented = verify_one(&all, vp_token, request);
    CHECK(presented->transaction_count == 1 && presented->transactions[0] == 0);
    const sdjwt_request *other = new_request("{\"credentials\":[" ID_QUERY("\"claims\":[{\"path\":[\"ages\"]}]") "]}");
    FAILS(NO_MATCH, sdjwt_verifier_verify_vp_token(verifier_of(&all), vp_token, other, UNWRITTEN));
}

static void the_user_sees_every_choice_and_may_take_another(void) {
    parties all = new_vc_parties();
    const copies held = import_batch(&all, VC_CLAIMS, 2);
    const sdjwt_request *request = new_request(
        "{\"credentials\":[" ID_QUERY("\"multiple\":true,\"claim_sets\":[[\"n\"],[\"a\"]],"
                                      "\"claims\":[{\"id\":\"n\",\"path\":[\"given_name\"]},{\"id\":\"a\",\"path\":["
                                      "\"ages\"]}]") ","
                                                     "{\"id\":\"mdl\",\"format\":\"mso_mdoc\",\"meta\":{\"doctype_"
                                                     "value\":\"x\"}}],"
                                                     "\"credential_sets\":[{\"options\":[[\"mdl\"],[\"id\"]]},{"
                                                     "\"options\":[[\"mdl\"]],\"required\":false}]}");
    GET(sdjwt_matches, matches, sdjwt_request_find, request, held.credentials, 2);
    CHECK(matches->query_count == 2 && matches->set_count == 2 && matches->default_choice.count == 1);
    const sdjwt_set_match *set = matches->sets[0];
    CHECK(set->is_required && !matches->sets[1]->is_required && set->option_count == 2);
    CHECK(!set->options[0]->can_be_met && set->options[1]->can_be_met);
    SAME(set->options[1]->query_ids.items[0], "id");

    const sdjwt_query_match *query = matches->queries[0];
    SAME(query->id, "id");
    SAME(query->types.items[0], VCT);
    CHECK(query->allows_multiple && query->candidates.count == 2 && !query->candidates.items[0]->copies_left);
    GET(sdjwt_candidate_list, others, sdjwt_candidate_alternatives, query->candidates.items[1]);
    CHECK(others->count == 1 && others->items[0]->claim_set == 1);
    SAME(others->items[0]->query_id, "id");

    const sdjwt_candidate *choice[] = {query->candidates.items[0], others->items[0]}, forged = {0};
    GET(sdjwt_answer, answer, sdjwt_matches_answer, matches, choice, 2);
    GET(sdjwt_preview_list, previews, sdjwt_answer_previews, answer);
    CHECK(previews->count == 2 && HAS(previews->items[0]->claims_json, "Erika"));
    CHECK(HAS(previews->items[1]->claims_json, "[18,21]") && !HAS(previews->items[1]->claims_json, "Erika"));
    FAILS(INVALID_ARGUMENT, sdjwt_matches_answer(matches, NULL, 0, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_matches_answer(matches, (const sdjwt_candidate *[]){NULL}, 1, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_candidate_preview(&forged, UNWRITTEN));
}

static const sdjwt_matches *match_one(const sdjwt_credential *credential, const sdjwt_request *request) {
    GET(sdjwt_matches, matches, sdjwt_request_find, request, &credential, 1);
    return matches;
}

static void a_request_that_cannot_be_met_says_what_is_missing(void) {
    parties all = new_vc_parties();
    sdjwt_request *request = new_request(NAME_QUERY);
    const sdjwt_missing *lacking = why_not(match_one(import(&all, issue(&all, VC_START "\"a\":1}")), request));
    SAME(lacking->reason, "claims");
    SAME(lacking->credential_id, "0");
    SAME(lacking->claims.items[0], "given_name");
    const sdjwt_missing *unknown =
        why_not(match_one(import(&all, issue(&all, "{\"iss\":\"" ISSUER "\",\"vct\":\"x\"}")), request));
    SAME(unknown->reason, "type");
    CHECK(!unknown->credential_id);

    const sdjwt_credential *early = import(&all, issue(&all, VC_START "\"nbf\":1000," PERSON "}"));
    OK(sdjwt_request_set_time(request, 900));
    SAME(why_not(match_one(early, request))->reason, "not_yet_valid");
    OK(sdjwt_request_set_leeway(request, 100));
    CHECK(match_one(early, request)->can_be_met);
    FAILS(INVALID_QUERY, sdjwt_request_new("{}", &BOUND, UNWRITTEN));
}

static void a_waived_key_binding_signs_only_if_asked(void) {
    parties all = new_vc_parties();
    const copies held = import_batch(&all, VC_CLAIMS, 1);
    sdjwt_request *request =
        new_request("{\"credentials\":[" ID_QUERY("\"require_cryptographic_holder_binding\":false") "]}");
    for (size_t signatures = 0; signatures < 2; signatures++) {
        OK(sdjwt_request_bind_when_possible(request, signatures == 1));
        GET(sdjwt_matches, matches, sdjwt_request_find, request, held.credentials, 1);
        GET(sdjwt_pending_answer, pending, sdjwt_answer_prepare, default_answer(matches));
        GET(sdjwt_holder_key_list, keys, sdjwt_pending_answer_keys, pending);
        CHECK(keys->count == signatures);
    }
}

static void a_batch_has_rounded_times_and_claims_of_each_copy(void) {
    parties all = new_vc_parties();
    sdjwt_batch *batch;
    OK(sdjwt_batch_new(&batch));
    OK(sdjwt_batch_set_rounding(keep(batch), 1000));
    OK(sdjwt_batch_add_copy(batch, jwk_of(all.holder_key), NULL));
    OK(sdjwt_batch_add_copy(batch, jwk_of(new_key("ES256")), "{\"jti\":\"second\"}"));
    GET(sdjwt_pending_signature_list, pending, sdjwt_issuer_prepare_batch, all.issuer, VC_START "\"iat\":1234567}",
        batch, jwk_of(all.issuer_key), NULL);
    CHECK(pending->count == 2);
    for (size_t i = 0; i < 2; i++) {
        GET(char, json, sdjwt_claims_json,
            sdjwt_credential_claims(import(&all, second_step(pending->items[i], all.issuer_key))));
        CHECK(HAS(json, "\"iat\":1234000") && HAS(json, "second") == (i == 1));
    }
}

static void the_store_is_replenished_listed_and_emptied(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 3);
    sdjwt_store *store = open_store(temporary_folder());
    OK(sdjwt_store_set_time(store, NOW));
    FAILS(INVALID_ARGUMENT, sdjwt_store_add(store, held.credentials, NULL, 1, 0, UNWRITTEN));
    GET(sdjwt_stored_credential, first, sdjwt_store_add, store, held.credentials, NULL, 1,
        SDJWT_COPIES_FRESH_PER_VERIFIER);
    GET(sdjwt_stored_credential, more, sdjwt_store_replenish, store, first->id, held.credentials + 1, LIST("1", NULL));
    CHECK(more->copies == 3 && more->key_names.count == 1 && more->copy_policy == SDJWT_COPIES_FRESH_PER_VERIFIER);

    sdjwt_stored_credential_list *list;
    OK(sdjwt_store_list(store, &list));
    CHECK(list->count == 1 && list->items[0]->added_at == NOW);
    GET(sdjwt_credential, kept, sdjwt_credential_clone, list->items[0]->credential);
    sdjwt_free(list);
    GET(char, json, sdjwt_claims_json, sdjwt_credential_claims(kept));
    CHECK(HAS(json, "Erika"));

    GET(sdjwt_string_list, unused, sdjwt_store_remove, store, first->id);
    CHECK(unused->count == 1);
    SAME(unused->items[0], "1");
    FAILS(INVALID_ARGUMENT, sdjwt_store_get(store, first->id, UNWRITTEN));
}

static void the_store_presents_without_a_query_and_never_reuses_silently(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 1);
    const sdjwt_store *store = open_store(temporary_folder());
    const char *id = add(store, &held, SDJWT_COPIES_FRESH_PER_PRESENTATION);
    for (int round = 0; round < 2; round++) {
        GET(sdjwt_answer, answer, sdjwt_store_select, store, id, LIST("ages"), &BOUND, round == 1);
        GET(char, presentation, sdjwt_answer_present, answer, find_key, &held);
        CHECK(HAS(verify(&all, presentation)->claims_json, "[18,21]"));
        FAILS(NO_MATCH, sdjwt_store_select(store, id, LIST("ages"), &BOUND, false, UNWRITTEN));
    }
}

static void a_revoked_credential_is_not_offered(void) {
    parties all = new_vc_parties();
    website site = {.url = STATUS_URI, .body = status_list_token(&all, SDJWT_STATUS_VALID)};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    OK(sdjwt_policy_set_max_status_age(all.policy, 0));
    const copies held = import_batch(&all, VC_START STATUS_AT(7) "," PERSON "}", 1);
    const sdjwt_store *store = open_store(temporary_folder());
    const char *id = add(store, &held, SDJWT_COPIES_REUSABLE);
    site.body = status_list_token(&all, SDJWT_STATUS_REVOKED);
    GET(sdjwt_stored_credential, checked, sdjwt_store_check_status, store, id, holder_of(&all));
    CHECK(checked->status == SDJWT_STATUS_REVOKED);
    SAME(why_not(find(store, new_request(NAME_QUERY)))->reason, "revoked");
}

static void a_status_of_an_application_and_what_links_the_copies_can_be_read(void) {
    parties all = new_vc_parties();
    website site = {.url = STATUS_URI, .body = status_list_token(&all, SDJWT_STATUS_VALID)};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    OK(sdjwt_policy_set_max_status_age(all.policy, 0));
    const sdjwt_credential *twins[2];
    for (size_t i = 0; i < COUNT(twins); i++) {
        all.holder_key = new_key("ES256");
        twins[i] = import(&all, issue(&all, VC_START STATUS_AT(7) "," PERSON "}"));
    }
    const sdjwt_store *store = open_store(temporary_folder());
    GET(sdjwt_stored_credential, added, sdjwt_store_add, store, twins, NULL, 2, SDJWT_COPIES_REUSABLE);
    CHECK(!added->status_value && added->copy_links.count == 1);
    SAME(added->copy_links.items[0], "status");

    site.body = status_list_token(&all, 3);
    FAILS(STATUS_UNAVAILABLE, sdjwt_store_check_status(store, added->id, holder_of(&all), UNWRITTEN));
    const sdjwt_stored_credential *barred = stored_as(store, added->id);
    CHECK(barred->status == SDJWT_STATUS_SUSPENDED && barred->status_value && *barred->status_value == 3);
}

static void a_wrong_key_or_a_damaged_file_loses_nothing_else(void) {
    parties all = new_vc_parties();
    const char *folder = temporary_folder();
    const copies lost = import_batch(&all, VC_CLAIMS, 1), safe = import_batch(&all, VC_CLAIMS, 1);
    const char *lost_id = add(open_store(folder), &lost, SDJWT_COPIES_REUSABLE);
    const char *safe_id = add(open_store(folder), &safe, SDJWT_COPIES_REUSABLE);
    FAILS(STORAGE, sdjwt_store_open(folder, (const uint8_t[32]){9}, 32, UNWRITTEN));
    FAILS(INVALID_KEY, sdjwt_store_open(folder, STORE_KEY, 16, UNWRITTEN));

    char pattern[512];
    glob_t files;
    snprintf(pattern, sizeof pattern, "%s/%s*", folder, lost_id);
    CHECK(glob(pattern, 0, NULL, &files) == 0 && truncate(files.gl_pathv[0], 100) == 0);
    globfree(&files);
    const sdjwt_store *store = open_store(folder);
    GET(sdjwt_unreadable_list, unreadable, sdjwt_store_unreadable, store);
    CHECK(unreadable->count == 1 && unreadable->items[0]->error->code == SDJWT_ERROR_STORAGE);
    SAME(unreadable->items[0]->id, lost_id);
    CHECK(stored_as(store, safe_id)->copies == 1);
}

static void a_store_whose_key_is_lost_is_found_and_erased(void) {
    const char *folder = temporary_folder();
    const uint8_t new_key[32] = {9};
    bool exists, accepts;
    OK(sdjwt_store_exists(folder, &exists));
    CHECK(!exists);
    open_store(folder);
    OK(sdjwt_store_exists(folder, &exists));
    OK(sdjwt_store_accepts_key(folder, new_key, sizeof new_key, &accepts));
    CHECK(exists && !accepts);
    OK(sdjwt_store_erase(folder));
    OK(sdjwt_store_accepts_key(folder, new_key, sizeof new_key, &accepts));
    CHECK(accepts);
}

int main(void) {
    RUN(the_whole_path_from_a_batch_to_a_verified_vp_token);
    RUN(a_failed_or_cancelled_answer_spends_no_copy);
    RUN(transaction_data_is_shown_and_signed_in_two_steps);
    RUN(the_user_sees_every_choice_and_may_take_another);
    RUN(a_request_that_cannot_be_met_says_what_is_missing);
    RUN(a_waived_key_binding_signs_only_if_asked);
    RUN(a_batch_has_rounded_times_and_claims_of_each_copy);
    RUN(the_store_is_replenished_listed_and_emptied);
    RUN(the_store_presents_without_a_query_and_never_reuses_silently);
    RUN(a_revoked_credential_is_not_offered);
    RUN(a_status_of_an_application_and_what_links_the_copies_can_be_read);
    RUN(a_wrong_key_or_a_damaged_file_loses_nothing_else);
    RUN(a_store_whose_key_is_lost_is_found_and_erased);
}
