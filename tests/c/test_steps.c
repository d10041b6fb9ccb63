// A wallet without callbacks, whose flows the test advances as an event loop would.

#include "presenting_support.h"

#include <limits.h>

static const sdjwt_progress *advance(sdjwt_flow *flow, uint32_t kind) {
    GET(sdjwt_progress, progress, sdjwt_flow_advance, flow);
    CHECK(progress->kind == kind);
    return progress;
}

static void exchange(const scene *it, sdjwt_flow *flow, const sdjwt_http_request *request) {
    const scripted_answer answer = scripted_exchange(it->verifier, request);
    OK(sdjwt_flow_supply_response(flow, answer.status, &answer.content_type, 1, (const uint8_t *)answer.body,
                                  strlen(answer.body)));
}

static void sign(const scene *it, sdjwt_flow *flow, const sdjwt_holder_key_list *keys) {
    sdjwt_bytes signatures[MAX_COPIES];
    for (size_t i = 0; i < keys->count; i++) {
        const sdjwt_signer *key = it->held.keys[atoi(keys->items[i]->name)].key;
        GET(sdjwt_bytes, input, sdjwt_flow_signing_input, flow, i, jwk_of(key), NULL);
        GET(sdjwt_bytes, signature, sdjwt_signer_sign, key, input->data, input->length);
        signatures[i] = *signature;
    }
    OK(sdjwt_flow_supply_signatures(flow, signatures, keys->count));
}

// Advances `count` times or to the end, and meets each need. It gives the last progress.
static const sdjwt_progress *run_steps(const scene *it, sdjwt_flow *flow, int count) {
    const sdjwt_progress *last = NULL;
    while (count-- > 0 && !(last && last->kind == SDJWT_PROGRESS_DONE)) {
        GET(sdjwt_progress, progress, sdjwt_flow_advance, flow);
        if (progress->kind == SDJWT_PROGRESS_EXCHANGE) exchange(it, flow, progress->exchange);
        if (progress->kind == SDJWT_PROGRESS_SIGNATURES) sign(it, flow, progress->keys);
        if (progress->kind == SDJWT_PROGRESS_DELETE_KEYS) OK(sdjwt_flow_confirm_deletion(flow));
        last = progress;
    }
    return last;
}

static const sdjwt_presentation_request *read_link(const scene *it) {
    GET(sdjwt_flow, flow, sdjwt_wallet_read_request_flow, wallet_of(it), LINK);
    return run_steps(it, flow, INT_MAX)->request;
}

// The caller frees it.
static sdjwt_flow *responding(const sdjwt_presentation_request *request) {
    sdjwt_flow *flow;
    OK(sdjwt_presentation_request_respond_flow(request, DEFAULT_CHOICE(request), NULL, 0, &flow));
    return flow;
}

static void each_need_comes_in_its_turn(void) {
    const scene *it = new_scene(2);
    GET(sdjwt_flow, reading, sdjwt_wallet_read_request_flow, wallet_of(it), LINK);
    const sdjwt_progress *fetch = advance(reading, SDJWT_PROGRESS_EXCHANGE);
    CHECK(!fetch->keys && !fetch->key_names && !fetch->trace && !fetch->request && !fetch->result);
    exchange(it, reading, fetch->exchange);
    const sdjwt_trace_event *event = advance(reading, SDJWT_PROGRESS_TRACE)->trace;
    SAME(event->method, "GET");
    CHECK(event->request_bytes == 0 && event->response_bytes == strlen(it->verifier->request_object));
    CHECK(!HAS(event->line, "secret"));

    sdjwt_flow *flow = keep(responding(advance(reading, SDJWT_PROGRESS_DONE)->request));
    sign(it, flow, advance(flow, SDJWT_PROGRESS_SIGNATURES)->keys);
    exchange(it, flow, advance(flow, SDJWT_PROGRESS_EXCHANGE)->exchange);
    CHECK(advance(flow, SDJWT_PROGRESS_TRACE)->trace->request_bytes == strlen(it->verifier->posted));
    SAME(advance(flow, SDJWT_PROGRESS_DONE)->result->redirect_uri, NEXT_PAGE);
    CHECK(HAS(received_claims(it), "Erika") && copies_left(it) == 1);
    FAILS_SAYING(INVALID_ARGUMENT, "ended", sdjwt_flow_advance(flow, UNWRITTEN));
}

static void cancelling_at_any_step_of_reading_changes_nothing(void) {
    const scene *it = new_scene(2);
    for (int steps = 0; steps <= 3; steps++) {
        sdjwt_flow *flow;
        OK(sdjwt_wallet_read_request_flow(wallet_of(it), LINK, &flow));
        run_steps(it, flow, steps);
        sdjwt_flow_free(flow);
        CHECK(it->verifier->fetches == steps && it->verifier->posts == 0);
        CHECK(copies_left(it) == 2 && history_of(it)->count == 0);
    }
}

static void cancelling_a_response_spends_a_copy_only_once_it_was_given_out(void) {
    for (int steps = 0; steps <= 3; steps++) {
        const scene *it = new_scene(2);
        const sdjwt_presentation_request *request = read_link(it);
        sdjwt_flow *flow = responding(request);
        run_steps(it, flow, steps);
        sdjwt_flow_free(flow);
        const bool was_given_out = steps >= 2;
        CHECK(copies_left(it) == (was_given_out ? 1 : 2) && history_of(it)->count == was_given_out);

        GET(sdjwt_flow, resending, sdjwt_presentation_request_resend_flow, request);
        // By the trace, the verifier's answer has been taken.
        if (steps == 3) {
            SAME(history_of(it)->items[0]->outcome, "sent");
            FAILS_SAYING(INVALID_ARGUMENT, "been answered", sdjwt_flow_advance(resending, UNWRITTEN));
            continue;
        }
        if (!was_given_out) FAILS_SAYING(INVALID_ARGUMENT, "no response", sdjwt_flow_advance(resending, UNWRITTEN));
        SAME(run_steps(it, was_given_out ? resending : keep(responding(request)), INT_MAX)->result->outcome, "sent");
        CHECK(copies_left(it) == 1 && history_of(it)->count == 1);
    }
}

static void a_need_that_fails_ends_the_flow_with_its_cause(void) {
    const scene *it = new_scene(2);
    const sdjwt_presentation_request *request = read_link(it);
    sdjwt_flow *flow = keep(responding(request));
    advance(flow, SDJWT_PROGRESS_SIGNATURES);
    OK(sdjwt_flow_fail(flow, SDJWT_ERROR_SIGNER_CANCELLED, ""));
    FAILS(SIGNER_CANCELLED, sdjwt_flow_advance(flow, UNWRITTEN));

    flow = keep(responding(request));
    const sdjwt_holder_key *key = advance(flow, SDJWT_PROGRESS_SIGNATURES)->keys->items[0];
    FAILS(KEY_MISMATCH, sdjwt_flow_signing_input(flow, 0, jwk_of(new_key("ES256")), NULL, UNWRITTEN));
    GET(sdjwt_bytes, input, sdjwt_flow_signing_input, flow, 0, key->public_key->jwk, "ES256");
    OK(sdjwt_flow_supply_signatures(flow, input, 1));
    FAILS(SIGNER_FAILED, sdjwt_flow_advance(flow, UNWRITTEN));
    CHECK(copies_left(it) == 2);

    GET(sdjwt_flow, declining, sdjwt_presentation_request_decline_flow, request);
    advance(declining, SDJWT_PROGRESS_EXCHANGE);
    OK(sdjwt_flow_fail(declining, SDJWT_ERROR_STORAGE, "no network"));
    CHECK(HAS(advance(declining, SDJWT_PROGRESS_TRACE)->trace->failure, "no network"));
    FAILS_SAYING(TRANSPORT, "no network", sdjwt_flow_advance(declining, UNWRITTEN));
}

static void misuse_is_refused_and_the_flow_goes_on(void) {
    const scene *it = new_scene(2);
    const sdjwt_presentation_request *request = read_link(it);
    sdjwt_flow *flow = keep(responding(request));
    const char *jwk = jwk_of(it->held.keys[0].key);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_fail(flow, SDJWT_ERROR_TRANSPORT, NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "no signature", sdjwt_flow_signing_input(flow, 0, jwk, NULL, UNWRITTEN));

    const sdjwt_progress *progress = advance(flow, SDJWT_PROGRESS_SIGNATURES);
    FAILS_SAYING(INVALID_ARGUMENT, "not been met", sdjwt_flow_advance(flow, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_flow_supply_response(flow, 200, NULL, 0, NULL, 0));
    FAILS(INVALID_ARGUMENT, sdjwt_flow_confirm_deletion(flow));
    FAILS(INVALID_ARGUMENT, sdjwt_flow_signing_input(flow, 1, jwk, NULL, UNWRITTEN));
    FAILS_SAYING(INVALID_ARGUMENT, "code", sdjwt_flow_fail(flow, 0, NULL));
    FAILS_SAYING(INVALID_ARGUMENT, "being answered", sdjwt_flow_advance(keep(responding(request)), UNWRITTEN));
    sign(it, flow, progress->keys);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_supply_signatures(flow, NULL, 0));
    SAME(run_steps(it, flow, INT_MAX)->result->outcome, "sent");

    GET(sdjwt_flow, mixed, sdjwt_presentation_request_respond_flow, read_link(it), DEFAULT_CHOICE(request), NULL, 0);
    FAILS(INVALID_ARGUMENT, sdjwt_flow_advance(mixed, UNWRITTEN));
    CHECK(it->verifier->posts == 1 && copies_left(it) == 1);
}

static void error_responses_have_steps_too(void) {
    const scene *it = new_scene(2);
    script(it->verifier, "direct_post", NAME_QUERY, ",\"scope\":\"pid\"");
    GET(sdjwt_flow, reading, sdjwt_wallet_read_request_flow, wallet_of(it), LINK);
    run_steps(it, reading, 2);
    sdjwt_error *error = sdjwt_flow_advance(reading, UNWRITTEN);
    GET(sdjwt_flow, sending, sdjwt_wallet_send_error_flow, wallet_of(it), error->response);
    sdjwt_error_free(error);
    SAME(run_steps(it, sending, INT_MAX)->result->outcome, "declined");
    SAME(it->verifier->posted, "error=invalid_request");

    script(it->verifier, "direct_post", NAME_QUERY, PAYMENT);
    OK(sdjwt_wallet_options_allow_any_transaction_type(it->options, true));
    GET(sdjwt_flow, rejecting, sdjwt_presentation_request_reject_transaction_data_flow, read_link(it));
    run_steps(it, rejecting, INT_MAX);
    SAME(it->verifier->posted, "error=invalid_transaction_data");
}

static void a_cancelled_removal_leaves_its_keys_for_pruning(void) {
    const scene *it = new_scene(2);
    sdjwt_flow *removing;
    OK(sdjwt_wallet_remove_flow(wallet_of(it), it->id, &removing));
    CHECK(copies_left(it) == 2);
    CHECK(advance(removing, SDJWT_PROGRESS_DELETE_KEYS)->key_names->count == 2);
    sdjwt_flow_free(removing);

    GET(sdjwt_flow, pruning, sdjwt_wallet_prune_flow, wallet_of(it));
    SAME(advance(pruning, SDJWT_PROGRESS_DELETE_KEYS)->key_names->items[1], "1");
    OK(sdjwt_flow_confirm_deletion(pruning));
    const sdjwt_progress *done = advance(pruning, SDJWT_PROGRESS_DONE);
    CHECK(!done->request && !done->result);
    GET(sdjwt_string_list, left, sdjwt_store_prune, it->store);
    CHECK(left->count == 0);
}

int main(void) {
    RUN(each_need_comes_in_its_turn);
    RUN(cancelling_at_any_step_of_reading_changes_nothing);
    RUN(cancelling_a_response_spends_a_copy_only_once_it_was_given_out);
    RUN(a_need_that_fails_ends_the_flow_with_its_cause);
    RUN(misuse_is_refused_and_the_flow_goes_on);
    RUN(error_responses_have_steps_too);
    RUN(a_cancelled_removal_leaves_its_keys_for_pruning);
}
