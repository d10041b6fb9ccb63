// Many rounds of issuing, importing, presenting and verifying leave memory flat: soak ROUNDS. Every tenth round also
// takes a credential through both protocols and the store.
// For macOS, and for Linux with glibc, which count the memory.

#include "receiving_support.h"

// Room for glibc's per-thread cache, which counts as in use. One block lost in each round is some megabytes.
enum { HEAP_SLACK = 256 * 1024, RESIDENT_SLACK = 1024 * 1024 };

#ifdef __APPLE__
#include <mach/mach.h>
#include <malloc/malloc.h>

static size_t heap_in_use(void) {
    malloc_statistics_t heap;
    malloc_zone_statistics(NULL, &heap);
    return heap.size_in_use;
}

static size_t resident(void) {
    mach_task_basic_info_data_t task;
    mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
    CHECK(task_info(mach_task_self(), MACH_TASK_BASIC_INFO, (task_info_t)&task, &count) == KERN_SUCCESS);
    return (size_t)task.resident_size;
}
#else
#include <malloc.h>
#include <unistd.h>

static size_t heap_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static size_t resident(void) {
    size_t pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%*u %zu", &pages) == 1 && fclose(file) == 0);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}
#endif

static void by_path(const sdjwt_credential *credential, const sdjwt_key_binding *binding, sdjwt_signer *key,
                    const sdjwt_verifier *verifier) {
    GET(sdjwt_selection, selection, sdjwt_credential_select, credential, LIST("given_name", "ages"), binding);
    GET(sdjwt_preview, preview, sdjwt_selection_preview, selection);
    GET(char, presentation, sdjwt_selection_present, selection, key);
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier, presentation, binding);
    SAME(verified->claims_json, preview->claims_json);
}

static void by_query(const sdjwt_credential *credential, const sdjwt_key_binding *binding, sdjwt_signer *key,
                     const sdjwt_verifier *verifier) {
    GET(sdjwt_request, request, sdjwt_request_new, NAME_QUERY, binding);
    GET(sdjwt_matches, matches, sdjwt_request_find, request, &credential, 1);
    GET(sdjwt_preview, preview, sdjwt_candidate_preview, matches->default_choice.items[0]);
    GET(char, vp_token, sdjwt_answer_present, default_answer(matches), the_only_key, key);
    GET(sdjwt_presented_list, presented, sdjwt_verifier_verify_vp_token, verifier, vp_token, request);
    SAME(presented->items[0]->verified->claims_json, preview->claims_json);
}

// Uses handles that last, in case one grows, and makes others anew.
static void one_round(const parties *all, const sdjwt_holder *holder, const sdjwt_verifier *verifier, long round) {
    char nonce[32];
    snprintf(nonce, sizeof nonce, "%ld", round);
    const sdjwt_key_binding request = {.audience = BOUND.audience, .nonce = nonce};
    keystore store = {.key = all->holder_key};
    GET(sdjwt_credential, credential, sdjwt_holder_import, holder, issue(all, VC_CLAIMS));
    GET(sdjwt_claim_list, claims, sdjwt_claims_list, sdjwt_credential_claims(credential), NULL);
    if (round % 2) {
        by_query(credential, &request, keystore_signer(&store), verifier);
    } else {
        by_path(credential, &request, keystore_signer(&store), verifier);
    }
    FAILS(MALFORMED, sdjwt_verifier_verify(verifier_of(all), nonce, &request, UNWRITTEN));
    free_kept();
}

// From the offer to the removal, with one wallet for all rounds.
static void through_the_wallet(issuance *it, const sdjwt_wallet *wallet, bool signs_in) {
    GET(sdjwt_offer, offer, sdjwt_wallet_read_offer, wallet, signs_in ? OFFER_WITH_SIGN_IN : OFFER, LIST("en"));
    const char *configuration_id = signs_in ? "id" : "attested";
    GET(sdjwt_issuance_step, step, sdjwt_offer_accept, offer, &configuration_id, 1, NULL);
    if (signs_in) {
        OK(sdjwt_wallet_resume(wallet, signed_in(step->url), &step));
        keep(step);
    }
    CHECK(HAS(show_name(it, wallet), "Erika"));
    GET(sdjwt_refreshed_list, results, sdjwt_wallet_refresh, wallet, NULL);
    CHECK(results->count == 1 && results->items[0]->copies_added == 2);

    GET(sdjwt_flow, cancelled, sdjwt_wallet_read_offer_flow, wallet, OFFER, NULL, 0);
    GET(sdjwt_progress, progress, sdjwt_flow_advance, cancelled);
    sdjwt_history_filter *everything;
    OK(sdjwt_history_filter_new(&everything));
    OK(sdjwt_store_erase_history(it->scene.store, keep(everything)));
    OK(sdjwt_wallet_remove(wallet, step->credentials.items[0]->id));
    CHECK(it->keys.count == 0 && stored_in(it)->count == 0);
    free_kept();
}

int main(int argc, char **argv) {
    const long rounds = argc == 2 ? atol(argv[1]) : 0;
    CHECK(rounds >= 100);
    parties all = new_vc_parties();
    const sdjwt_holder *holder = holder_of(&all);
    const sdjwt_verifier *verifier = verifier_of(&all);
    issuance *it = new_issuance();
    OK(sdjwt_wallet_options_set_attester(it->scene.options, backend_attest, new_key("ES256"), NULL));
    const sdjwt_wallet *wallet = blocking_wallet(it);
    keep_to_the_end();

    size_t first_heap = 0, first_resident = 0;
    for (long round = 1; round <= rounds; round++) {
        one_round(&all, holder, verifier, round);
        if (round % 10 == 0) through_the_wallet(it, wallet, round % 20 == 0);
        if (round % (rounds / 10) != 0) continue;
        printf("round %7ld: %7zu bytes of heap in use, %5zu KiB resident\n", round, heap_in_use(), resident() / 1024);
        fflush(stdout);
        if (first_heap == 0) first_heap = heap_in_use(), first_resident = resident();
        CHECK(heap_in_use() <= first_heap + HEAP_SLACK && resident() <= first_resident + RESIDENT_SLACK);
    }
    printf("ok memory is flat\n");
}
