// An issuance without callbacks, whose flows the test advances as an event loop would.

#include "receiving_support.h"

// It has a need of every kind that an issuance can have.
static issuance *attested_issuance(const char *folder) {
    issuance *it = new_issuance_in(folder);
    OK(sdjwt_wallet_options_set_attestations(it->scene.options, true));
    return it;
}

static const sdjwt_progress *advance(sdjwt_flow *flow) {
    GET(sdjwt_progress, progress, sdjwt_flow_advance, flow);
    return progress;
}

static void meet(issuance *it, sdjwt_flow *flow, const sdjwt_progress *need) {
    const char *jwks[KEYCHAIN_SIZE];
    sdjwt_bytes signatures[KEYCHAIN_SIZE];
    switch (need->kind) {
    case SDJWT_PROGRESS_EXCHANGE: {
        const scripted_answer answer = scripted_issuer_exchange(it->issuer, need->exchange);
        OK(sdjwt_flow_supply_response(flow, answer.status, &answer.content_type, 1, (const uint8_t *)answer.body,
                                      strlen(answer.body)));
        break;
    }
    case SDJWT_PROGRESS_NEW_KEYS:
        make_keys(&it->keys, need->new_keys, jwks);
        OK(sdjwt_flow_supply_keys(flow, jwks, need->new_keys->names.count));
        break;
    case SDJWT_PROGRESS_PROOFS:
        CHECK(sign_proofs(&it->keys, need->proofs, signatures));
        OK(sdjwt_flow_supply_signatures(flow, signatures, need->proofs->count));
        break;
    case SDJWT_PROGRESS_ATTESTATION:
        OK(sdjwt_flow_supply_attestation(flow, attested(need->attestation, it->scene.all.holder_key)));
        break;
    case SDJWT_PROGRESS_DELETE_KEYS:
        for (size_t i = 0; i < need->key_names->count; i++) forget_key(&it->keys, need->key_names->items[i]);
        OK(sdjwt_flow_confirm_deletion(flow));
        break;
    default:
        CHECK(need->kind == SDJWT_PROGRESS_TRACE || need->kind == SDJWT_PROGRESS_DONE);
    }
}

// Meets each need before the first progress of this kind, and gives that.
static const sdjwt_progress *run_to(issuance *it, sdjwt_flow *flow, uint32_t kind) {
    for (;;) {
        const sdjwt_progress *progress = advance(flow);
        if (progress->kind == kind) return progress;
        meet(it, flow, progress);
    }
}

// Gives the error that the flow ends with.
static sdjwt_error *run_to_failure(issuance *it, sdjwt_flow *flow) {
    sdjwt_progress *progress;
    sdjwt_error *error;
    while (!(error = sdjwt_flow_advance(flow, &progress))) {
        CHECK(progress->kind != SDJWT_PROGRESS_DONE);
        meet(it, flow, keep(progress));
    }
    return error;
}

// The caller frees it.
static sdjwt_flow *accepting(issuance *it) {
    GET(sdjwt_flow, reading, sdjwt_wallet_read_offer_flow, wallet_of(&it->scene), OFFER, NULL, 0);
    sdjwt_flow *flow;
    OK(sdjwt_offer_accept_flow(run_to(it, reading, SDJWT_PROGRESS_DONE)->offer, LIST("id"), NULL, &flow));
    return flow;
}

static void each_need_comes_in_its_turn(void) {
    issuance *it = attested_issuance(temporary_folder());
    sdjwt_flow *flow = keep(accepting(it));
    char order[64] = "";
    const sdjwt_progress *last;
    while ((last = advance(flow))->kind != SDJWT_PROGRESS_DONE) {
        CHECK(!!last->exchange + !!last->trace + !!last->new_keys + !!last->proofs + !!last->attestation == 1);
        CHECK(!last->offer && !last->step && !last->refreshed);
        if (last->new_keys) strcat(order, last->new_keys->is_client_key ? "k" : "K");
        if (last->proofs) strcat(order, last->proofs->count == 1 ? "p" : "P");
        if (last->attestation) strcat(order, "a");
        if (last->exchange) strcat(order, "x ");
        meet(it, flow, last);
    }
    // The token, the nonce, the credential and the notification. A capital stands for the batch.
    SAME(order, "kappx Kx Ppx px ");
    CHECK(last->step->kind == SDJWT_ISSUANCE_STORED && last->step->credentials.items[0]->copies == 2);
}

static void a_sign_in_and_a_refresh_have_steps_too(void) {
    issuance *it = new_issuance();
    const sdjwt_wallet *wallet = wallet_of(&it->scene);
    GET(sdjwt_flow, reading, sdjwt_wallet_read_issuer_flow, wallet, ISSUER, NULL, 0, LIST("de"));
    const sdjwt_offer *offer = run_to(it, reading, SDJWT_PROGRESS_DONE)->offer;
    SAME(offer->issuer_display->name, "Rathaus");
    GET(sdjwt_flow, starting, sdjwt_offer_accept_flow, offer, NULL, 0, NULL);
    const char *redirect = signed_in(run_to(it, starting, SDJWT_PROGRESS_DONE)->step->url);
    GET(sdjwt_flow, resuming, sdjwt_wallet_resume_flow, wallet, redirect);
    CHECK(run_to(it, resuming, SDJWT_PROGRESS_DONE)->step->credentials.count == 1);

    show_name(it, blocking_wallet(it));
    GET(sdjwt_flow, refreshing, sdjwt_wallet_refresh_flow, wallet, NULL);
    CHECK(run_to(it, refreshing, SDJWT_PROGRESS_DONE)->refreshed->items[0]->copies_added == 2 && it->keys.count == 4);
}

// Frees the flow, and says whether it had ended.
static bool cancel_after(issuance *it, sdjwt_flow *flow, int steps) {
    bool has_ended = false;
    while (steps-- > 0 && !has_ended) {
        const sdjwt_progress *progress = advance(flow);
        has_ended = progress->kind == SDJWT_PROGRESS_DONE;
        meet(it, flow, progress);
    }
    sdjwt_flow_free(flow);
    return has_ended;
}

static void cancelling_at_any_step_leaves_no_key_without_an_owner(void) {
    const char *folder = temporary_folder();
    int steps = 0;
    for (bool has_ended = false; !has_ended; free_kept(), OK(sdjwt_store_erase(folder))) {
        issuance *it = attested_issuance(folder);
        has_ended = cancel_after(it, accepting(it), ++steps);

        // Once the token is in the store, the credential can still be had.
        const sdjwt_wallet *wallet = wallet_of(&it->scene);
        GET(sdjwt_flow, resuming, sdjwt_wallet_resume_flow, wallet, NULL);
        GET(sdjwt_flow, pruning, sdjwt_wallet_prune_flow, wallet);
        run_to(it, resuming, SDJWT_PROGRESS_DONE);
        run_to(it, pruning, SDJWT_PROGRESS_DONE);
        enum { TRACE_OF_TOKEN = 6 };
        const size_t wanted = steps >= TRACE_OF_TOKEN;
        CHECK(stored_in(it)->count == wanted && it->keys.count == 3 * wanted);
    }
    CHECK(steps == 17);
}

static void a_refresh_that_is_cancelled_at_any_step_is_made_up_by_the_next(void) {
    const char *folder = temporary_folder();
    int steps = 0;
    for (bool has_ended = false; !has_ended; free_kept(), OK(sdjwt_store_erase(folder))) {
        issuance *it = new_issuance_in(folder);
        run_to(it, keep(accepting(it)), SDJWT_PROGRESS_DONE);
        const sdjwt_wallet *wallet = blocking_wallet(it);
        show_name(it, wallet);
        sdjwt_flow *flow;
        OK(sdjwt_wallet_refresh_flow(wallet, NULL, &flow));
        has_ended = cancel_after(it, flow, ++steps);
        GET(sdjwt_refreshed_list, results, sdjwt_wallet_refresh, wallet, NULL);
        CHECK(results->items[0]->credential->copies_left == 3 && it->keys.count == 4);
    }
    CHECK(steps > 10);
}

static void a_failed_need_ends_the_flow_and_its_keys_are_deleted(void) {
    const uint32_t kinds[] = {SDJWT_PROGRESS_NEW_KEYS, SDJWT_PROGRESS_ATTESTATION, SDJWT_PROGRESS_PROOFS};
    issuance *it = attested_issuance(temporary_folder());
    for (size_t i = 0; i < COUNT(kinds); i++) {
        sdjwt_flow *flow = keep(accepting(it));
        run_to(it, flow, kinds[i]);
        OK(sdjwt_flow_fail(flow, SDJWT_ERROR_SIGNER_FAILED, "locked"));
        FAILS_SAYING(SIGNER_FAILED, "locked", run_to_failure(it, flow));
        CHECK(it->keys.count == 0 && it->issuer->token_requests == 0);
    }
}

static void the_wrong_supply_is_refused_and_the_flow_goes_on(void) {
    issuance *it = attested_issuance(temporary_folder());
    sdjwt_flow *flow = keep(accepting(it));
    const char *jwk = jwk_of(it->scene.all.holder_key);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_supply_keys(flow, &jwk, 1));
    const sdjwt_progress *need = run_to(it, flow, SDJWT_PROGRESS_NEW_KEYS);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_supply_attestation(flow, "a.b.c"));
    FAILS(INVALID_ARGUMENT, sdjwt_flow_advance(flow, UNWRITTEN));
    FAILS(INVALID_KEY, sdjwt_flow_supply_keys(flow, LIST("{}")));
    meet(it, flow, need);
    need = run_to(it, flow, SDJWT_PROGRESS_PROOFS);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_signing_input(flow, 0, jwk, NULL, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_flow_supply_keys(flow, &jwk, 1));
    meet(it, flow, need);

    run_to(it, flow, SDJWT_PROGRESS_NEW_KEYS);
    OK(sdjwt_flow_supply_keys(flow, LIST(jwk, jwk)));
    FAILS(INVALID_KEY, run_to_failure(it, flow));
    CHECK(it->issuer->batches == 0);
}

int main(void) {
    RUN(each_need_comes_in_its_turn);
    RUN(a_sign_in_and_a_refresh_have_steps_too);
    RUN(cancelling_at_any_step_leaves_no_key_without_an_owner);
    RUN(a_refresh_that_is_cancelled_at_any_step_is_made_up_by_the_next);
    RUN(a_failed_need_ends_the_flow_and_its_keys_are_deleted);
    RUN(the_wrong_supply_is_refused_and_the_flow_goes_on);
}
