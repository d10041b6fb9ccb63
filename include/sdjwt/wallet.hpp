// Part of sdjwt.hpp: answering a request, and the sealed store.

#ifndef SDJWT_WALLET_HPP
#define SDJWT_WALLET_HPP

#include "verifier.hpp"

#include <optional>

namespace sdjwt {

inline Owned<sdjwt_preview> preview(const sdjwt_candidate &candidate) {
    return detail::make<sdjwt_preview>(sdjwt_candidate_preview, &candidate);
}

inline Owned<sdjwt_candidate_list> alternatives(const sdjwt_candidate &candidate) {
    return detail::make<sdjwt_candidate_list>(sdjwt_candidate_alternatives, &candidate);
}

inline Owned<sdjwt_missing_list> missing(const sdjwt_query_match &query) {
    return detail::make<sdjwt_missing_list>(sdjwt_query_match_missing, &query);
}

class PendingAnswer : public detail::Handle<PendingAnswer, sdjwt_pending_answer> {
public:
    using Handle::Handle;

    Owned<sdjwt_holder_key_list> keys() const { return ask<sdjwt_holder_key_list>(sdjwt_pending_answer_keys); }
    Bytes input(size_t index, Text public_key, Text algorithm = nullptr) const {
        return detail::bytes(sdjwt_pending_answer_input, get(), index, public_key, algorithm);
    }
    std::string finish(const std::vector<Bytes> &signatures) const {
        return detail::string(sdjwt_pending_answer_finish, get(), detail::spans(signatures).data(), signatures.size());
    }
};

// A presentation of your own, for a query that the request handles externally.
struct ExternalAnswer {
    std::string query_id, presentation;
    std::vector<size_t> transactions = {};
};

namespace detail {

inline std::vector<sdjwt_external_answer> views(const std::vector<ExternalAnswer> &external) {
    std::vector<sdjwt_external_answer> result;
    for (const ExternalAnswer &one : external) {
        result.push_back(
            {Text(one.query_id), Text(one.presentation), one.transactions.data(), one.transactions.size()});
    }
    return result;
}

} // namespace detail

class Answer : public detail::Handle<Answer, sdjwt_answer> {
public:
    using Handle::Handle;

    Answer(const sdjwt_matches &matches, const std::vector<const sdjwt_candidate *> &choice)
        : Handle(create(sdjwt_matches_answer, &matches, choice.data(), choice.size())) {}
    static Answer with(const sdjwt_matches &matches, const std::vector<const sdjwt_candidate *> &choice,
                       const std::vector<ExternalAnswer> &external) {
        const auto views = detail::views(external);
        return Answer(
            create(sdjwt_matches_answer_with, &matches, choice.data(), choice.size(), views.data(), views.size()));
    }
    // Throws the `refusal` if the request cannot be met.
    static Answer by_default(const sdjwt_matches &matches) {
        if (matches.refusal) throw Error(*matches.refusal);
        return Answer(
            create(sdjwt_matches_answer, &matches, matches.default_choice.items, matches.default_choice.count));
    }

    Answer &drop_further_signatures(bool on = true) { return set(sdjwt_answer_drop_further_signatures, on); }

    Owned<sdjwt_preview_list> previews() const { return ask<sdjwt_preview_list>(sdjwt_answer_previews); }
    // `keyring` takes a `const sdjwt_holder_key &`, and returns a Signer or a reference to one.
    template <class Keyring> std::string present(Keyring keyring) const {
        const sdjwt_keyring_fn find = [](void *context, const sdjwt_holder_key *key, sdjwt_reply *reply) noexcept {
            detail::guard(reply, [&] { sdjwt_reply_signer(reply, (*static_cast<Keyring *>(context))(*key).get()); });
        };
        return detail::string(sdjwt_answer_present, get(), find, &keyring);
    }
    PendingAnswer prepare() const { return PendingAnswer(ask<sdjwt_pending_answer>(sdjwt_answer_prepare)); }
};

struct HeldCopy {
    Credential credential;
    std::optional<std::string> key_name;
};

// Takes every entry of the history until something is set.
class HistoryFilter : public detail::Handle<HistoryFilter, sdjwt_history_filter> {
public:
    HistoryFilter() : Handle(create(sdjwt_history_filter_new)) {}

    HistoryFilter &set_credential(Text id) { return set(sdjwt_history_filter_set_credential, id); }
    HistoryFilter &set_verifier(Text audience) { return set(sdjwt_history_filter_set_verifier, audience); }
    HistoryFilter &set_older_than(int64_t seconds) { return set(sdjwt_history_filter_set_older_than, seconds); }
};

class Store : public detail::Handle<Store, sdjwt_store> {
public:
    using Stored = Owned<sdjwt_stored_credential>;

    Store(Text folder, const Bytes &key) : Handle(create(sdjwt_store_open, folder, key.data(), key.size())) {}

    static bool exists(Text folder) { return detail::flag(sdjwt_store_exists, folder); }
    static bool accepts_key(Text folder, const Bytes &key) {
        return detail::flag(sdjwt_store_accepts_key, folder, key.data(), key.size());
    }
    static void erase(Text folder) { check(sdjwt_store_erase(folder)); }

    Store &set_time(int64_t now) { return set(sdjwt_store_set_time, now); }
    Store &keep_history(bool on = true) { return set(sdjwt_store_keep_history, on); }

    Stored add(const std::vector<HeldCopy> &copies, uint32_t copy_policy = SDJWT_COPIES_FRESH_PER_PRESENTATION) const {
        const Columns all(copies);
        return stored(sdjwt_store_add, all.credentials.data(), all.key_names.data(), copies.size(), copy_policy);
    }
    Stored replenish(Text id, const std::vector<HeldCopy> &copies) const {
        const Columns all(copies);
        return stored(sdjwt_store_replenish, id, all.credentials.data(), all.key_names.data(), copies.size());
    }
    Stored at(Text id) const { return stored(sdjwt_store_get, id); }
    Stored check_status(Text id, const Holder &holder) const {
        return stored(sdjwt_store_check_status, id, holder.get());
    }
    Owned<sdjwt_stored_credential_list> list() const { return ask<sdjwt_stored_credential_list>(sdjwt_store_list); }
    Owned<sdjwt_unreadable_list> unreadable() const { return ask<sdjwt_unreadable_list>(sdjwt_store_unreadable); }
    Strings remove(Text id) const { return detail::strings(ask<sdjwt_string_list>(sdjwt_store_remove, id)); }
    Strings prune() const { return detail::strings(ask<sdjwt_string_list>(sdjwt_store_prune)); }
    Owned<sdjwt_matches> find(const Request &request) const {
        return ask<sdjwt_matches>(sdjwt_store_find, request.get());
    }
    Answer select(Text id, const Strings &paths, const KeyBinding &key_binding, bool allow_reuse = false) const {
        const sdjwt_key_binding view = key_binding.view();
        return Answer(ask<sdjwt_answer>(sdjwt_store_select, id, detail::pointers(paths).data(), paths.size(), &view,
                                        allow_reuse));
    }

    Owned<sdjwt_history_page> history(const HistoryFilter &filter = {}, uint64_t before = 0, size_t limit = 50) const {
        return ask<sdjwt_history_page>(sdjwt_store_history, filter.get(), before, limit);
    }
    std::string export_history(const HistoryFilter &filter = {}) const {
        return detail::string(sdjwt_store_export_history, get(), filter.get());
    }
    void erase_history(const HistoryFilter &filter) const { check(sdjwt_store_erase_history(get(), filter.get())); }

    void put_entry(Text credential_id, Text name, Text text, int64_t expires_at = 0,
                   const Strings &key_names = {}) const {
        check(sdjwt_store_put_entry(get(), credential_id, name, text, expires_at, detail::pointers(key_names).data(),
                                    key_names.size()));
    }
    // These two are empty if there is no such entry.
    Owned<sdjwt_sealed_entry> entry(Text credential_id, Text name) const {
        return ask<sdjwt_sealed_entry>(sdjwt_store_entry, credential_id, name);
    }
    Owned<sdjwt_sealed_entry> take_entry(Text credential_id, Text name) const {
        return ask<sdjwt_sealed_entry>(sdjwt_store_take_entry, credential_id, name);
    }
    Owned<sdjwt_sealed_entry_list> entries(Text credential_id = nullptr) const {
        return ask<sdjwt_sealed_entry_list>(sdjwt_store_entries, credential_id);
    }

private:
    struct Columns {
        explicit Columns(const std::vector<HeldCopy> &copies) {
            for (const HeldCopy &copy : copies) {
                credentials.push_back(copy.credential.get());
                key_names.push_back(copy.key_name ? Text(*copy.key_name) : Text(nullptr));
            }
        }
        std::vector<const sdjwt_credential *> credentials;
        std::vector<const char *> key_names;
    };

    template <class Function, class... Arguments> Stored stored(Function function, Arguments... arguments) const {
        return ask<sdjwt_stored_credential>(function, arguments...);
    }
};

} // namespace sdjwt

#endif // SDJWT_WALLET_HPP
