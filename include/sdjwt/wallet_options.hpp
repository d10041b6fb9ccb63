// Part of sdjwt.hpp: whom a wallet answers, what it accepts, and its callbacks.

#ifndef SDJWT_WALLET_OPTIONS_HPP
#define SDJWT_WALLET_OPTIONS_HPP

#include "keys.hpp"
#include "policy.hpp"

#include <algorithm>
#include <chrono>

namespace sdjwt {

// A verifier whose client id has no prefix. It needs keys, response URIs or both.
struct RegisteredVerifier {
    std::string client_id;
    std::optional<std::string> name = {}, keys = {};
    Strings response_uris = {};
    std::optional<std::string> metadata_json = {};
};

class VerifierTrust : public detail::Handle<VerifierTrust, sdjwt_verifier_trust> {
public:
    VerifierTrust() : Handle(create(sdjwt_verifier_trust_new)) {}

    VerifierTrust &add_anchors(Text pem) { return set(sdjwt_verifier_trust_add_anchors, pem); }
    VerifierTrust &add_crls(const Bytes &pem_or_der) {
        return set(sdjwt_verifier_trust_add_crls, pem_or_der.data(), pem_or_der.size());
    }
    VerifierTrust &require_crls(bool on = true) { return set(sdjwt_verifier_trust_require_crls, on); }
    VerifierTrust &require_extended_key_usage(Text oid) {
        return set(sdjwt_verifier_trust_require_extended_key_usage, oid);
    }
    VerifierTrust &register_verifier(const RegisteredVerifier &verifier) {
        const auto given = [](const std::optional<std::string> &text) { return text ? Text(*text) : Text(nullptr); };
        return set(sdjwt_verifier_trust_register, Text(verifier.client_id), given(verifier.name), given(verifier.keys),
                   detail::pointers(verifier.response_uris).data(), verifier.response_uris.size(),
                   given(verifier.metadata_json));
    }
    VerifierTrust &allow_unsigned(bool on = true) { return set(sdjwt_verifier_trust_allow_unsigned, on); }
};

class WalletOptions : public detail::Handle<WalletOptions, sdjwt_wallet_options> {
public:
    using DeleteKey = std::function<void(const std::string &name)>;
    // Gives a JWK or PEM for each name.
    using CreateKeys = std::function<Strings(const Strings &names, bool is_client_key)>;
    // Gives a signature for each proof.
    using Prove = std::function<std::vector<Bytes>(const sdjwt_proof_list &proofs)>;
    // Gives the JWT.
    using Attester = std::function<std::string(const sdjwt_attestation_request &request)>;
    using Trace = std::function<void(const sdjwt_trace_event &event)>;

    explicit WalletOptions(const VerifierTrust &trust) : Handle(create(sdjwt_wallet_options_new, trust.get())) {}

    WalletOptions &set_haip(bool on = true) { return set(sdjwt_wallet_options_set_haip, on); }
    WalletOptions &add_transaction_type(Text kind, const Strings &required = {}, const Strings &optional = {}) {
        return set(sdjwt_wallet_options_add_transaction_type, kind, detail::pointers(required).data(), required.size(),
                   detail::pointers(optional).data(), optional.size());
    }
    WalletOptions &allow_any_transaction_type(bool on = true) {
        return set(sdjwt_wallet_options_allow_any_transaction_type, on);
    }
    WalletOptions &add_other_format(Text format, Text parameters_json = "{}") {
        return set(sdjwt_wallet_options_add_other_format, format, parameters_json);
    }
    WalletOptions &add_redirect_scheme(Text scheme) { return set(sdjwt_wallet_options_add_redirect_scheme, scheme); }
    WalletOptions &set_wallet_id(Text wallet_id) { return set(sdjwt_wallet_options_set_wallet_id, wallet_id); }
    WalletOptions &allow_internal_hosts(bool on = true) { return set(sdjwt_wallet_options_allow_internal_hosts, on); }
    WalletOptions &set_timeout(std::chrono::milliseconds timeout) {
        return set(sdjwt_wallet_options_set_timeout,
                   static_cast<uint32_t>(std::clamp<int64_t>(timeout.count(), 0, UINT32_MAX)));
    }
    WalletOptions &set_limits(const Limits &limits) { return set(sdjwt_wallet_options_set_limits, limits.get()); }
    WalletOptions &keep_history(bool on = true) { return set(sdjwt_wallet_options_keep_history, on); }
    WalletOptions &set_time(int64_t now) { return set(sdjwt_wallet_options_set_time, now); }
    WalletOptions &set_leeway(uint64_t seconds) { return set(sdjwt_wallet_options_set_leeway, seconds); }
    WalletOptions &tolerate(const Strings &tolerances) { return set_each(sdjwt_wallet_options_tolerate, tolerances); }

    WalletOptions &set_issuers(const Policy &policy) { return set(sdjwt_wallet_options_set_issuers, policy.get()); }
    WalletOptions &set_client_id(Text client_id) { return set(sdjwt_wallet_options_set_client_id, client_id); }
    WalletOptions &set_redirect_uri(Text uri) { return set(sdjwt_wallet_options_set_redirect_uri, uri); }
    WalletOptions &set_copies(size_t copies) { return set(sdjwt_wallet_options_set_copies, copies); }
    WalletOptions &require_signed_metadata(bool on = true) {
        return set(sdjwt_wallet_options_require_signed_metadata, on);
    }
    WalletOptions &set_attestations(bool on = true) { return set(sdjwt_wallet_options_set_attestations, on); }

    WalletOptions &set_transport(Transport transport) {
        return set(sdjwt_wallet_options_set_transport, detail::call_transport, new Transport(std::move(transport)),
                   detail::release<Transport>);
    }
    // One that is written in C. `context` must outlive the wallet, its requests and its flows.
    WalletOptions &set_transport(sdjwt_transport_fn transport, void *context) {
        return set(sdjwt_wallet_options_set_transport, transport, context, nullptr);
    }
    // `keyring` takes a `const sdjwt_holder_key &`, and returns a Signer or a reference to one.
    template <class Keyring> WalletOptions &set_key_provider(Keyring keyring, DeleteKey delete_key = nullptr) {
        using Keys = KeyProvider<Keyring>;
        const sdjwt_delete_key_fn call_delete = delete_key ? Keys::call_delete : nullptr;
        return set(sdjwt_wallet_options_set_key_provider, Keys::call_find, call_delete,
                   new Keys{std::move(keyring), std::move(delete_key)}, detail::release<Keys>);
    }
    WalletOptions &set_key_maker(CreateKeys create_keys, Prove prove) {
        return set(sdjwt_wallet_options_set_key_maker, KeyMaker::call_create, KeyMaker::call_prove,
                   new KeyMaker{std::move(create_keys), std::move(prove)}, detail::release<KeyMaker>);
    }
    WalletOptions &set_attester(Attester attester) {
        return set(sdjwt_wallet_options_set_attester, call_attester, new Attester(std::move(attester)),
                   detail::release<Attester>);
    }
    // An exception from `trace` is dropped, since a log must not fail a response.
    WalletOptions &set_trace(Trace trace) {
        return set(sdjwt_wallet_options_set_trace, call_trace, new Trace(std::move(trace)), detail::release<Trace>);
    }

private:
    template <class Keyring> struct KeyProvider {
        Keyring keyring;
        DeleteKey delete_key;

        static void call_find(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply) noexcept {
            detail::guard(reply,
                          [&] { sdjwt_reply_signer(reply, static_cast<KeyProvider *>(context)->keyring(*key).get()); });
        }
        static void call_delete(void *context, const char *name, sdjwt_reply *reply) noexcept {
            detail::guard(reply, [&] {
                static_cast<KeyProvider *>(context)->delete_key(name);
                sdjwt_reply_done(reply);
            });
        }
    };

    struct KeyMaker {
        CreateKeys create_keys;
        Prove prove;

        static void call_create(void *context, const sdjwt_new_keys *wanted, sdjwt_reply *reply) noexcept {
            detail::guard(reply, [&] {
                const Strings names(wanted->names.items, wanted->names.items + wanted->names.count);
                const Strings keys = static_cast<KeyMaker *>(context)->create_keys(names, wanted->is_client_key);
                sdjwt_reply_keys(reply, detail::pointers(keys).data(), keys.size());
            });
        }
        static void call_prove(void *context, const sdjwt_proof_list *proofs, sdjwt_reply *reply) noexcept {
            detail::guard(reply, [&] {
                const std::vector<Bytes> signatures = static_cast<KeyMaker *>(context)->prove(*proofs);
                sdjwt_reply_signatures(reply, detail::spans(signatures).data(), signatures.size());
            });
        }
    };

    static void call_attester(void *context, const sdjwt_attestation_request *request, sdjwt_reply *reply) noexcept {
        detail::answer(reply, [&] {
            const std::string jwt = (*static_cast<Attester *>(context))(*request);
            return Bytes(jwt.begin(), jwt.end());
        });
    }
    static void call_trace(void *context, const sdjwt_trace_event *event) noexcept {
        detail::guard(nullptr, [&] { (*static_cast<Trace *>(context))(*event); });
    }
};

} // namespace sdjwt

#endif // SDJWT_WALLET_OPTIONS_HPP
