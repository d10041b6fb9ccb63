// Part of sdjwt.hpp: verified claims, and what is accepted.

#ifndef SDJWT_POLICY_HPP
#define SDJWT_POLICY_HPP

#include "http.hpp"

namespace sdjwt {

// Borrowed from a Credential or from the `claims` of a record, and valid as long as that is.
class Claims {
public:
    explicit Claims(const sdjwt_claims *claims) noexcept : claims_(claims) {}
    const sdjwt_claims *get() const noexcept { return claims_; }

    std::string json() const { return detail::string(sdjwt_claims_json, claims_); }
    Owned<sdjwt_claim_list> list(Text path = nullptr) const {
        return detail::make<sdjwt_claim_list>(sdjwt_claims_list, claims_, path);
    }
    Owned<sdjwt_details> details() const { return detail::make<sdjwt_details>(sdjwt_claims_details, claims_); }
    // These two are empty where the type metadata says nothing.
    Owned<sdjwt_credential_display> display(const Strings &locales) const {
        return detail::make<sdjwt_credential_display>(sdjwt_claims_display, claims_, detail::pointers(locales).data(),
                                                      locales.size());
    }
    Owned<sdjwt_claim_display> claim_display(Text path, const Strings &locales) const {
        return detail::make<sdjwt_claim_display>(sdjwt_claims_claim_display, claims_, path,
                                                 detail::pointers(locales).data(), locales.size());
    }

private:
    const sdjwt_claims *claims_;
};

class Limits : public detail::Handle<Limits, sdjwt_limits> {
public:
    Limits() : Handle(create(sdjwt_limits_new)) {}

    Limits &set(uint32_t limit, size_t value) { return Handle::set(sdjwt_limits_set, limit, value); }
};

class Trust : public detail::Handle<Trust, sdjwt_trust> {
public:
    Trust() : Handle(create(sdjwt_trust_new)) {}

    Trust &add_keys(Text issuer, Text keys) { return set(sdjwt_trust_add_keys, issuer, keys); }
    Trust &add_anchors(Text issuer, Text pem) { return set(sdjwt_trust_add_anchors, issuer, pem); }
    Trust &add_crls(const Bytes &pem_or_der) { return set(sdjwt_trust_add_crls, pem_or_der.data(), pem_or_der.size()); }
    Trust &add_issuer_metadata(Text issuer) { return set(sdjwt_trust_add_issuer_metadata, issuer); }
    Trust &require_alternative_name(bool on = true) { return set(sdjwt_trust_require_alternative_name, on); }
    Trust &require_extended_key_usage(Text oid) { return set(sdjwt_trust_require_extended_key_usage, oid); }
    Trust &require_crls(bool on = true) { return set(sdjwt_trust_require_crls, on); }
    Trust &require_status_extended_key_usage(Text oid) {
        return set(sdjwt_trust_require_status_extended_key_usage, oid);
    }
    Trust &require_own_status_signer(bool on = true) { return set(sdjwt_trust_require_own_status_signer, on); }
};

class Policy : public detail::Handle<Policy, sdjwt_policy> {
public:
    using Fetch = std::function<Bytes(const sdjwt_fetch_request &request)>;

    explicit Policy(const Trust &trust) : Handle(create(sdjwt_policy_new, trust.get())) {}

    Policy &set_format(Text format) { return set(sdjwt_policy_set_format, format); }
    Policy &tolerate(const Strings &tolerances) { return set_each(sdjwt_policy_tolerate, tolerances); }
    Policy &set_limits(const Limits &limits) { return set(sdjwt_policy_set_limits, limits.get()); }
    Policy &set_algorithms(const Strings &algorithms) { return set_each(sdjwt_policy_set_algorithms, algorithms); }
    Policy &set_time(int64_t now) { return set(sdjwt_policy_set_time, now); }
    Policy &set_leeway(uint64_t seconds) { return set(sdjwt_policy_set_leeway, seconds); }
    Policy &require_claims(const Strings &paths) { return set_each(sdjwt_policy_require_claims, paths); }
    Policy &require_type(Text typ) { return set(sdjwt_policy_require_type, typ); }
    Policy &allow_unpadded(bool on = true) { return set(sdjwt_policy_allow_unpadded, on); }
    Policy &set_vc(bool on = true) { return set(sdjwt_policy_set_vc, on); }
    Policy &set_check_status(bool on) { return set(sdjwt_policy_set_check_status, on); }
    Policy &set_max_status_age(uint64_t seconds) { return set(sdjwt_policy_set_max_status_age, seconds); }
    Policy &set_type_metadata(bool on = true) { return set(sdjwt_policy_set_type_metadata, on); }
    Policy &add_known_type(Text json) { return set(sdjwt_policy_add_known_type, json); }
    Policy &allow_internal_hosts(bool on = true) { return set(sdjwt_policy_allow_internal_hosts, on); }
    Policy &set_fetcher(Fetch fetch) {
        return set(sdjwt_policy_set_fetcher, call_fetch, new Fetch(std::move(fetch)), detail::release<Fetch>);
    }
    Policy &set_transport(Transport transport) {
        return set(sdjwt_policy_set_transport, detail::call_transport, new Transport(std::move(transport)),
                   detail::release<Transport>);
    }

    uint32_t status(Claims claims) const { return detail::number(sdjwt_policy_status, get(), claims.get()); }
    Bytes image(const sdjwt_image &image) const {
        return detail::bytes(sdjwt_policy_image, get(), image.uri, image.integrity);
    }

private:
    static void call_fetch(void *context, const sdjwt_fetch_request *request, sdjwt_reply *reply) noexcept {
        detail::answer(reply, [&] { return (*static_cast<Fetch *>(context))(*request); });
    }
};

class KeyBinding {
public:
    static KeyBinding required(std::string audience, std::string nonce) {
        return {std::move(audience), std::move(nonce), true};
    }
    static KeyBinding not_required() { return {{}, {}, false}; }

    // Valid as long as this object is.
    sdjwt_key_binding view() const {
        if (!is_required_) return {nullptr, nullptr, true};
        return {Text(audience_), Text(nonce_), false};
    }

private:
    KeyBinding(std::string audience, std::string nonce, bool is_required)
        : audience_(std::move(audience)), nonce_(std::move(nonce)), is_required_(is_required) {}

    std::string audience_, nonce_;
    bool is_required_;
};

namespace retrieval {

inline std::string check_url(Text url) {
    return detail::string(sdjwt_retrieval_check_url, url);
}

inline bool is_internal(const Bytes &address) noexcept {
    return sdjwt_retrieval_is_internal(address.data(), address.size());
}

} // namespace retrieval

} // namespace sdjwt

#endif // SDJWT_POLICY_HPP
