// Part of sdjwt.hpp: credentials, and presenting them.

#ifndef SDJWT_HOLDER_HPP
#define SDJWT_HOLDER_HPP

#include "keys.hpp"
#include "policy.hpp"

namespace sdjwt {

class Selection : public detail::Handle<Selection, sdjwt_selection> {
public:
    using Handle::Handle;

    Selection &set_time(int64_t now) { return set(sdjwt_selection_set_time, now); }
    Selection &set_serialization(Text serialization) { return set(sdjwt_selection_set_serialization, serialization); }
    Selection &set_key_binding_claims(Text json) { return set(sdjwt_selection_set_key_binding_claims, json); }
    Selection &drop_further_signatures(bool on = true) { return set(sdjwt_selection_drop_further_signatures, on); }

    Owned<sdjwt_preview> preview() const { return ask<sdjwt_preview>(sdjwt_selection_preview); }
    std::string present(const Signer &signer) const {
        return detail::string(sdjwt_selection_present, get(), signer.get());
    }
    PendingSignature prepare(Text public_key, Text algorithm = nullptr) const {
        return PendingSignature(ask<sdjwt_pending_signature>(sdjwt_selection_prepare, public_key, algorithm));
    }
    std::string present_unbound() const { return detail::string(sdjwt_selection_present_unbound, get()); }
};

class Credential : public detail::Handle<Credential, sdjwt_credential> {
public:
    using Handle::Handle;

    // Keeps one past the record that it is in.
    static Credential clone(const sdjwt_credential *credential) {
        return Credential(create(sdjwt_credential_clone, credential));
    }

    Claims claims() const noexcept { return Claims(sdjwt_credential_claims(get())); }
    std::string token() const { return detail::string(sdjwt_credential_token, get()); }
    Selection select(const Strings &paths, const KeyBinding &key_binding) const {
        return choose(sdjwt_credential_select, paths, key_binding.view());
    }
    Selection select_all_except(const Strings &paths, const KeyBinding &key_binding) const {
        return choose(sdjwt_credential_select_all_except, paths, key_binding.view());
    }

private:
    template <class Function>
    Selection choose(Function function, const Strings &paths, const sdjwt_key_binding &key_binding) const {
        return Selection(ask<sdjwt_selection>(function, detail::pointers(paths).data(), paths.size(), &key_binding));
    }
};

class PendingImport : public detail::Handle<PendingImport, sdjwt_pending_import> {
public:
    using Handle::Handle;

    // Empty if the format needs no key agreement.
    Owned<sdjwt_public_key> peer_key() const { return ask<sdjwt_public_key>(sdjwt_pending_import_peer_key); }
    Credential finish(const Bytes &secret) const {
        return Credential(ask<sdjwt_credential>(sdjwt_pending_import_finish, secret.data(), secret.size()));
    }
};

class Holder : public detail::Handle<Holder, sdjwt_holder> {
public:
    explicit Holder(const Policy &policy) : Handle(create(sdjwt_holder_new, policy.get())) {}

    Credential import(Text token) const { return Credential(ask<sdjwt_credential>(sdjwt_holder_import, token)); }
    std::vector<Credential> import_batch(const Strings &tokens) const {
        const auto all =
            ask<sdjwt_credential_list>(sdjwt_holder_import_batch, detail::pointers(tokens).data(), tokens.size());
        std::vector<Credential> copies;
        for (const sdjwt_credential *copy : items(*all)) copies.push_back(Credential::clone(copy));
        return copies;
    }
    Credential import_with_key(Text token, const Signer &signer) const {
        return Credential(ask<sdjwt_credential>(sdjwt_holder_import_with_key, token, signer.get()));
    }
    Credential import_with_seed(Text token, const ArkgSeed &seed) const {
        return Credential(ask<sdjwt_credential>(sdjwt_holder_import_with_seed, token, seed.get()));
    }
    PendingImport prepare_import(Text token, Text public_key) const {
        return PendingImport(ask<sdjwt_pending_import>(sdjwt_holder_prepare_import, token, public_key));
    }
};

} // namespace sdjwt

#endif // SDJWT_HOLDER_HPP
