// A wallet's blocking calls against a scripted issuer.

#include "receiving_support.h"

#include <time.h>

static const char *ask_for_code(void) {
    return TX_CODE;
}

static const char *sign_in(const char *url) {
    return signed_in(url);
}

#include "receiving-guide.c"

static const sdjwt_offer *read_offer(const sdjwt_wallet *wallet, const char *link) {
    GET(sdjwt_offer, offer, sdjwt_wallet_read_offer, wallet, link, NULL, 0);
    return offer;
}

static sdjwt_error *accepting(const sdjwt_wallet *wallet) {
    return sdjwt_offer_accept(read_offer(wallet, OFFER), NULL, 0, NULL, UNWRITTEN);
}

static const sdjwt_stored_credential *received(const sdjwt_wallet *wallet, const char *link) {
    GET(sdjwt_issuance_step, step, receive, wallet, link);
    CHECK(step->kind == SDJWT_ISSUANCE_STORED && step->credentials.count == 1 && !step->url);
    return step->credentials.items[0];
}

static const sdjwt_refreshed *refreshed(const sdjwt_wallet *wallet, const char *id) {
    GET(sdjwt_refreshed_list, results, sdjwt_wallet_refresh, wallet, id);
    CHECK(results->count == 1);
    return results->items[0];
}

static void an_offer_is_a_record_in_the_users_language_and_spends_nothing(void) {
    issuance *it = new_issuance();
    GET(sdjwt_offer, offer, sdjwt_wallet_read_offer, blocking_wallet(it), OFFER_WITH_CODE, LIST("fr", "de-AT"));
    SAME(offer->issuer, ISSUER);
    SAME(offer->issuer_display->name, "Rathaus");
    CHECK(!offer->has_signed_metadata && !offer->needs_browser && offer->credentials.count == 3);
    CHECK(offer->transaction_code->is_numeric && offer->transaction_code->length == 4);
    SAME(offer->transaction_code->description, "By post");

    const sdjwt_offered_credential *id = offer->credentials.items[0], *mdl = offer->credentials.items[2];
    SAME(id->configuration_id, "id");
    SAME(id->vct, VCT);
    SAME(id->display->name, "Ausweis");
    SAME(id->display->background_color, "#102030");
    SAME(mdl->format, "mso_mdoc");
    CHECK(!id->unsupported && mdl->unsupported && !mdl->vct && !mdl->display);
    CHECK(HAS(offer->credentials.items[1]->unsupported, "attester"));
    CHECK(it->issuer->token_requests == 0 && it->keys.count == 0);
}

static void the_guide_gets_a_batch_for_one_prompt_by_each_grant(void) {
    const char *links[] = {OFFER, OFFER_WITH_CODE, OFFER_WITH_SIGN_IN};
    for (size_t i = 0; i < COUNT(links); i++) {
        issuance *it = new_issuance();
        const sdjwt_wallet *wallet = blocking_wallet(it);
        const sdjwt_stored_credential *stored = received(wallet, links[i]);
        CHECK(stored->copies == 2 && stored->copy_policy == SDJWT_COPIES_FRESH_PER_PRESENTATION);
        CHECK(it->keys.prompts == 1 && it->keys.count == 3 && it->issuer->notifications == 1);
        CHECK(it->keys.keys[0].is_client_key && !key_named(&it->keys, stored->key_names.items[0])->is_client_key);
        CHECK(HAS(show_name(it, wallet), "Erika"));
        OK(sdjwt_wallet_remove(wallet, stored->id));
        CHECK(it->keys.count == 0);
    }
}

static void a_wrong_code_and_a_cancelled_prompt_can_be_tried_again(void) {
    issuance *it = new_issuance();
    const sdjwt_offer *offer = read_offer(blocking_wallet(it), OFFER_WITH_CODE);
    FAILS_SAYING(INVALID_ARGUMENT, "transaction code", sdjwt_offer_accept(offer, NULL, 0, NULL, UNWRITTEN));
    const sdjwt_error *error = keep(sdjwt_offer_accept(offer, NULL, 0, "0000", UNWRITTEN));
    CHECK(error && error->code == SDJWT_ERROR_REFUSED_BY_PEER && it->keys.count == 0);
    SAME(error->step, "token");
    SAME(error->peer->error, "invalid_grant");

    it->keys.user_cancels = true;
    FAILS(SIGNER_CANCELLED, sdjwt_offer_accept(offer, NULL, 0, TX_CODE, UNWRITTEN));
    it->keys.user_cancels = false;
    GET(sdjwt_issuance_step, step, sdjwt_offer_accept, offer, NULL, 0, TX_CODE);
    CHECK(step->credentials.count == 1 && it->issuer->token_requests == 2 && it->keys.count == 3);
    FAILS_SAYING(INVALID_ARGUMENT, "accepted", sdjwt_offer_accept(offer, NULL, 0, TX_CODE, UNWRITTEN));
}

static void a_sign_in_without_an_offer_resumes_once_in_another_wallet(void) {
    issuance *it = new_issuance();
    GET(sdjwt_offer, offer, sdjwt_wallet_read_issuer, blocking_wallet(it), ISSUER, LIST("id"), LIST("en"));
    CHECK(offer->needs_browser && !offer->transaction_code && offer->credentials.count == 1);
    SAME(offer->credentials.items[0]->display->name, "Identity card");
    GET(sdjwt_issuance_step, first, sdjwt_offer_accept, offer, NULL, 0, NULL);
    CHECK(first->kind == SDJWT_ISSUANCE_AUTHORIZE && first->credentials.count == 0);

    const sdjwt_wallet *other = blocking_wallet(it);
    FAILS(INVALID_REQUEST, sdjwt_wallet_resume(other, "com.example.wallet:/issued?code=granted&state=x", UNWRITTEN));
    GET(sdjwt_issuance_step, second, sdjwt_wallet_resume, other, signed_in(first->url));
    CHECK(second->kind == SDJWT_ISSUANCE_STORED && second->credentials.count == 1);
    FAILS(INVALID_REQUEST, sdjwt_wallet_resume(other, signed_in(first->url), UNWRITTEN));
}

static void a_deferred_credential_comes_when_it_is_due(void) {
    issuance *it = new_issuance();
    const int64_t start = time(NULL);
    OK(sdjwt_wallet_options_set_time(it->scene.options, start));
    it->issuer->defers = true;
    GET(sdjwt_issuance_step, first, receive, blocking_wallet(it), OFFER);
    CHECK(first->kind == SDJWT_ISSUANCE_DEFERRED && first->interval_seconds == DEFERRAL_SECONDS && !first->url);
    it->issuer->defers = false;
    GET(sdjwt_issuance_step, early, sdjwt_wallet_resume, blocking_wallet(it), NULL);
    CHECK(early->kind == SDJWT_ISSUANCE_DEFERRED && it->issuer->batches == 0);
    OK(sdjwt_wallet_options_set_time(it->scene.options, start + DEFERRAL_SECONDS));
    GET(sdjwt_issuance_step, due, sdjwt_wallet_resume, blocking_wallet(it), NULL);
    CHECK(due->kind == SDJWT_ISSUANCE_STORED && due->credentials.items[0]->copies == 2 && it->keys.prompts == 1);
}

static void a_refresh_adds_copies_and_reports_a_failure_and_changed_claims(void) {
    issuance *it = new_issuance();
    const sdjwt_wallet *wallet = blocking_wallet(it);
    const char *id = received(wallet, OFFER)->id;
    CHECK(refreshed(wallet, NULL)->copies_added == 0);
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_refresh(wallet, "unknown", UNWRITTEN));

    show_name(it, wallet);
    it->issuer->is_down = true;
    const sdjwt_refreshed *result = refreshed(wallet, id);
    CHECK(result->failure->code == SDJWT_ERROR_TRANSPORT && !result->needs_sign_in && !result->is_deferred);
    it->issuer->is_down = false;
    result = refreshed(wallet, id);
    CHECK(result->copies_added == 2 && result->credential->copies_left == 3 && it->keys.count == 4);
    CHECK(!result->failure && !result->previous_id && !result->claims_changed);
    SAME(result->issuer, ISSUER);
    SAME(result->configuration_id, "id");

    show_name(it, wallet);
    show_name(it, wallet);
    it->issuer->given_name = "Erik";
    result = refreshed(wallet, NULL);
    CHECK(result->claims_changed && HAS(show_name(it, wallet), "\"Erik\""));
    SAME(result->previous_id, id);
}

static void a_refresh_says_what_is_deferred_and_what_needs_the_user(void) {
    issuance *it = new_issuance();
    const sdjwt_wallet *wallet = blocking_wallet(it);
    const char *id = received(wallet, OFFER)->id;
    show_name(it, wallet);
    it->issuer->defers = true;
    CHECK(refreshed(wallet, id)->is_deferred);

    const copies held = import_batch(&it->scene.all, VC_CLAIMS, 1);
    GET(sdjwt_stored_credential, by_hand, sdjwt_store_add, it->scene.store, held.credentials, held.names, 1,
        SDJWT_COPIES_REUSABLE);
    OK(sdjwt_wallet_options_set_time(it->scene.options, 3999999999));
    const sdjwt_refreshed *result = refreshed(blocking_wallet(it), by_hand->id);
    CHECK(result->needs_sign_in && !result->issuer && !result->configuration_id);
}

static void signed_metadata_can_be_required(void) {
    issuance *it = new_issuance();
    OK(sdjwt_wallet_options_require_signed_metadata(it->scene.options, true));
    const sdjwt_wallet *wallet = blocking_wallet(it);
    FAILS_SAYING(INVALID_REQUEST, "not signed", sdjwt_wallet_read_offer(wallet, OFFER, NULL, 0, UNWRITTEN));
    it->issuer->signs_metadata = true;
    CHECK(read_offer(wallet, OFFER)->has_signed_metadata);
}

static void an_attester_vouches_for_the_wallet_and_for_the_chosen_credentials_keys(void) {
    issuance *it = new_issuance();
    OK(sdjwt_wallet_options_set_attester(it->scene.options, backend_attest, new_key("ES256"), NULL));
    const sdjwt_offer *offer = read_offer(blocking_wallet(it), OFFER);
    FAILS(INVALID_ARGUMENT, sdjwt_offer_accept(offer, LIST("other"), NULL, UNWRITTEN));
    FAILS(INVALID_REQUEST, sdjwt_offer_accept(offer, LIST("mdl"), NULL, UNWRITTEN));
    GET(sdjwt_issuance_step, step, sdjwt_offer_accept, offer, LIST("attested"), NULL);
    CHECK(step->credentials.count == 1 && step->credentials.items[0]->copies == 2);
    CHECK(it->issuer->wallet_attestations == 1 && it->keys.prompts == 0);
}

static void attest_with_text(void *text, const sdjwt_attestation_request *request, sdjwt_reply *reply) {
    (void)request;
    if (text) {
        sdjwt_reply_bytes(reply, text, strlen(text));
    } else {
        sdjwt_reply_unreachable(reply, "the backend is down");
    }
}

static void a_faulty_attester_sends_the_issuer_nothing(void) {
    issuance *it = new_issuance();
    OK(sdjwt_wallet_options_set_attester(it->scene.options, attest_with_text, NULL, NULL));
    FAILS_SAYING(TRANSPORT, "the backend is down", accepting(blocking_wallet(it)));
    OK(sdjwt_wallet_options_set_attester(it->scene.options, attest_with_text, "\xff", NULL));
    FAILS_SAYING(SIGNER_FAILED, "not UTF-8", accepting(blocking_wallet(it)));
    OK(sdjwt_wallet_options_set_attester(it->scene.options, attest_with_text, "not a JWT", NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "attestation", accepting(blocking_wallet(it)));
    CHECK(it->issuer->token_requests == 0 && it->keys.count == 0);
}

static enum { SILENT, WRONG_KIND, NONE, NULL_ARRAY, NONSENSE } fault;

static void create_badly(void *context, const sdjwt_new_keys *wanted, sdjwt_reply *reply) {
    (void)context, (void)wanted;
    if (fault == WRONG_KIND) sdjwt_reply_signatures(reply, NULL, 0);
    if (fault == NONE || fault == NULL_ARRAY) sdjwt_reply_keys(reply, NULL, fault == NULL_ARRAY);
    if (fault == NONSENSE) sdjwt_reply_keys(reply, LIST("{}"));
}

static void prove_badly(void *context, const sdjwt_proof_list *proofs, sdjwt_reply *reply) {
    (void)context;
    if (fault == WRONG_KIND) sdjwt_reply_keys(reply, NULL, 0);
    if (fault == NONE || fault == NULL_ARRAY) sdjwt_reply_signatures(reply, NULL, fault == NULL_ARRAY);
    if (fault == NONSENSE) sdjwt_reply_signatures(reply, &proofs->items[0]->signing_input, 1);
}

static void a_faulty_key_maker_spends_no_code_and_leaves_no_key(void) {
    issuance *it = new_issuance();
    blocking_wallet(it);
    for (fault = SILENT; fault <= NONSENSE; fault++) {
        OK(sdjwt_wallet_options_set_key_maker(it->scene.options, create_badly, keychain_prove, &it->keys, NULL));
        check_fails(HERE, fault == NONE ? SDJWT_ERROR_INVALID_KEY : SDJWT_ERROR_SIGNER_FAILED, "",
                    accepting(wallet_of(&it->scene)));
        OK(sdjwt_wallet_options_set_key_maker(it->scene.options, keychain_create, prove_badly, &it->keys, NULL));
        FAILS(SIGNER_FAILED, accepting(wallet_of(&it->scene)));
    }
    CHECK(it->issuer->token_requests == 0 && it->keys.count == 0);
}

static void options_that_cannot_work_are_refused(void) {
    issuance *it = new_issuance();
    const scene *all = &it->scene;
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_options_set_copies(all->options, 0));
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_options_set_copies(all->options, 101));
    FAILS_SAYING(INVALID_ARGUMENT, "no callbacks", sdjwt_wallet_read_offer(wallet_of(all), OFFER, NULL, 0, UNWRITTEN));
    OK(sdjwt_wallet_options_set_attester(all->options, attest_with_text, NULL, NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "transport", sdjwt_wallet_new(all->store, all->options, UNWRITTEN));
    OK(sdjwt_wallet_options_set_transport(all->options, scripted_transport, all->verifier, NULL));
    OK(sdjwt_wallet_options_set_key_provider(all->options, keychain_find, NULL, NULL, NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "key maker", sdjwt_wallet_new(all->store, all->options, UNWRITTEN));

    OK(sdjwt_wallet_options_new(scripted_trust(), &it->scene.options));
    keep(all->options);
    FAILS_SAYING(INVALID_ARGUMENT, "issuers", sdjwt_wallet_read_offer(blocking_wallet(it), OFFER, NULL, 0, UNWRITTEN));
}

static void a_context_is_released_once_by_its_last_user(void) {
    const scene *all = &new_issuance()->scene;
    static int releases;
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_options_set_key_maker(all->options, NULL, NULL, &releases, count_release));
    FAILS(INVALID_ARGUMENT, sdjwt_wallet_options_set_attester(NULL, attest_with_text, &releases, count_release));
    OK(sdjwt_wallet_options_set_key_maker(all->options, create_badly, prove_badly, &releases, count_release));
    OK(sdjwt_wallet_options_set_attester(all->options, attest_with_text, &releases, count_release));
    OK(sdjwt_wallet_options_set_transport(all->options, scripted_transport, all->verifier, NULL));
    OK(sdjwt_wallet_options_set_key_provider(all->options, keychain_find, NULL, NULL, NULL));
    sdjwt_wallet *wallet;
    OK(sdjwt_wallet_new(all->store, all->options, &wallet));
    free_kept();
    CHECK(releases == 2);
    sdjwt_wallet_free(wallet);
    CHECK(releases == 4);
}

int main(void) {
    RUN(an_offer_is_a_record_in_the_users_language_and_spends_nothing);
    RUN(the_guide_gets_a_batch_for_one_prompt_by_each_grant);
    RUN(a_wrong_code_and_a_cancelled_prompt_can_be_tried_again);
    RUN(a_sign_in_without_an_offer_resumes_once_in_another_wallet);
    RUN(a_deferred_credential_comes_when_it_is_due);
    RUN(a_refresh_adds_copies_and_reports_a_failure_and_changed_claims);
    RUN(a_refresh_says_what_is_deferred_and_what_needs_the_user);
    RUN(signed_metadata_can_be_required);
    RUN(an_attester_vouches_for_the_wallet_and_for_the_chosen_credentials_keys);
    RUN(a_faulty_attester_sends_the_issuer_nothing);
    RUN(a_faulty_key_maker_spends_no_code_and_leaves_no_key);
    RUN(options_that_cannot_work_are_refused);
    RUN(a_context_is_released_once_by_its_last_user);
}
