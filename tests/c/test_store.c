// The store's history, pruning, entries and parts.

#include "wallet_support.h"

#include <unistd.h>

static const char *add(const sdjwt_store *store, const copies *held) {
    GET(sdjwt_stored_credential, stored, sdjwt_store_add, store, held->credentials, held->names, held->count,
        SDJWT_COPIES_FRESH_PER_PRESENTATION);
    return stored->id;
}

// Answers NAME_QUERY, and returns the preview that came before.
static const sdjwt_preview *present(const sdjwt_store *store, copies *held) {
    GET(sdjwt_matches, matches, sdjwt_store_find, store, new_request(NAME_QUERY));
    GET(sdjwt_preview, preview, sdjwt_candidate_preview, matches->default_choice.items[0]);
    GET(char, vp_token, sdjwt_answer_present, default_answer(matches), find_key, held);
    return preview;
}

static sdjwt_history_filter *everything(void) {
    sdjwt_history_filter *filter;
    OK(sdjwt_history_filter_new(&filter));
    return keep(filter);
}

static void the_history_is_kept_paged_exported_and_erased(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 4);
    sdjwt_store *store = open_store(temporary_folder());
    OK(sdjwt_store_set_time(store, NOW));
    const char *id = add(store, &held);
    present(store, &held);
    OK(sdjwt_store_keep_history(store, true));
    CHECK(present(store, &held)->shown_before.count == 0);
    SAME(present(store, &held)->shown_before.items[0], "given_name");

    sdjwt_history_filter *filter = everything();
    OK(sdjwt_history_filter_set_credential(filter, id));
    OK(sdjwt_history_filter_set_verifier(filter, BOUND.audience));
    GET(sdjwt_history_page, first, sdjwt_store_history, store, filter, 0, 1);
    GET(sdjwt_history_page, second, sdjwt_store_history, store, filter, first->next, 5);
    CHECK(first->count == 1 && second->count == 1 && second->next == 0 && second->is_complete);
    const sdjwt_history_entry *entry = first->items[0];
    CHECK(entry->number > second->items[0]->number && entry->time == NOW && entry->presentations.count == 1);
    SAME(entry->verifier, BOUND.audience);
    const sdjwt_shared_claims *shared = entry->presentations.items[0];
    SAME(shared->credential_id, id);
    SAME(shared->query_id, "id");
    SAME(shared->vct, VCT);
    CHECK(shared->claims.count == 1 && shared->envelope.count > 0);
    SAME(shared->claims.items[0], "given_name");

    sdjwt_history_filter *earlier = everything();
    OK(sdjwt_history_filter_set_older_than(earlier, NOW));
    OK(sdjwt_store_erase_history(store, earlier));
    GET(char, json, sdjwt_store_export_history, store, everything());
    CHECK(HAS(json, "[[\"given_name\"]]") && !HAS(json, "Erika"));
    OK(sdjwt_store_erase_history(store, filter));
    CHECK(present(store, &held)->shown_before.count == 0);
}

static void pruning_gives_up_the_keys_of_spent_copies(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 2);
    const sdjwt_store *store = open_store(temporary_folder());
    const char *id = add(store, &held);
    present(store, &held);
    const size_t spent = held.keys[0].prompts ? 0 : 1;
    GET(sdjwt_string_list, unused, sdjwt_store_prune, store);
    CHECK(unused->count == 1);
    SAME(unused->items[0], held.names[spent]);
    GET(sdjwt_stored_credential, stored, sdjwt_store_get, store, id);
    CHECK(stored->copies == 1 && stored->copies_left == 1 && stored->uses == 1);
    FAILS_SAYING(INVALID_ARGUMENT, "pruned",
                 sdjwt_store_replenish(store, id, held.credentials + spent, NULL, 1, UNWRITTEN));
}

static void entries_are_found_taken_once_and_expire(void) {
    parties all = new_vc_parties();
    const copies held = import_batch(&all, VC_CLAIMS, 1);
    sdjwt_store *store = open_store(temporary_folder());
    OK(sdjwt_store_set_time(store, NOW));
    const char *id = add(store, &held);
    OK(sdjwt_store_put_entry(store, id, "refresh", "token", 0, NULL, 0));
    OK(sdjwt_store_put_entry(store, NULL, "flow", "state", NOW + 1, LIST("new key")));

    GET(sdjwt_sealed_entry_list, flows, sdjwt_store_entries, store, NULL);
    CHECK(flows->count == 1 && !flows->items[0]->credential_id && *flows->items[0]->expires_at == NOW + 1);
    SAME(flows->items[0]->name, "flow");
    SAME(flows->items[0]->key_names.items[0], "new key");
    GET(sdjwt_sealed_entry, taken, sdjwt_store_take_entry, store, id, "refresh");
    SAME(taken->text, "token");
    SAME(taken->credential_id, id);
    GET(sdjwt_sealed_entry, again, sdjwt_store_entry, store, id, "refresh");
    CHECK(!again && !taken->expires_at);

    OK(sdjwt_store_set_time(store, NOW + 1));
    GET(sdjwt_string_list, unused, sdjwt_store_prune, store);
    CHECK(unused->count == 1);
    SAME(unused->items[0], "new key");
}

static void a_damaged_copy_costs_that_copy_alone(void) {
    parties all = new_vc_parties();
    copies held = import_batch(&all, VC_CLAIMS, 2);
    const char *folder = temporary_folder(), *id = add(open_store(folder), &held);
    char path[512];
    snprintf(path, sizeof path, "%s/%s.1.copy", folder, id);
    CHECK(truncate(path, 100) == 0);

    const sdjwt_store *store = open_store(folder);
    present(store, &held);
    CHECK(held.keys[0].prompts == 1);
    GET(sdjwt_unreadable_list, unreadable, sdjwt_store_unreadable, store);
    CHECK(unreadable->count == 1);
    SAME(unreadable->items[0]->credential_id, id);
    GET(sdjwt_string_list, unused, sdjwt_store_remove, store, unreadable->items[0]->id);
    SAME(unused->items[0], "1");
    GET(sdjwt_stored_credential, stored, sdjwt_store_get, store, id);
    CHECK(stored->copies == 1);
}

int main(void) {
    RUN(the_history_is_kept_paged_exported_and_erased);
    RUN(pruning_gives_up_the_keys_of_spent_copies);
    RUN(entries_are_found_taken_once_and_expire);
    RUN(a_damaged_copy_costs_that_copy_alone);
}
