// Part of sdjwt.hpp: requests, verifying and inspecting.

#ifndef SDJWT_VERIFIER_HPP
#define SDJWT_VERIFIER_HPP

#include "holder.hpp"

namespace sdjwt {

class Request : public detail::Handle<Request, sdjwt_request> {
public:
    Request(Text dcql_json, const KeyBinding &key_binding) : Request(dcql_json, key_binding.view()) {}
    Request(Text dcql_json, const KeyBinding &key_binding, const Strings &tolerances)
        : Request(dcql_json, key_binding.view(), tolerances) {}

    Request &set_transaction_data(const Strings &encoded, const Strings &known_types) {
        return set(sdjwt_request_set_transaction_data, detail::pointers(encoded).data(), encoded.size(),
                   detail::pointers(known_types).data(), known_types.size());
    }
    Request &set_time(int64_t now) { return set(sdjwt_request_set_time, now); }
    Request &set_leeway(uint64_t seconds) { return set(sdjwt_request_set_leeway, seconds); }
    Request &allow_reuse(bool on = true) { return set(sdjwt_request_allow_reuse, on); }
    Request &bind_when_possible(bool on = true) { return set(sdjwt_request_bind_when_possible, on); }
    Request &handle_externally(const Strings &ids) { return set_each(sdjwt_request_handle_externally, ids); }

    Strings tolerated() const { return detail::strings(ask<sdjwt_string_list>(sdjwt_request_tolerated)); }
    Owned<sdjwt_external_query_list> other_formats() const {
        return ask<sdjwt_external_query_list>(sdjwt_request_other_formats);
    }
    Owned<sdjwt_transaction_list> transactions() const {
        return ask<sdjwt_transaction_list>(sdjwt_request_transactions);
    }
    Owned<sdjwt_matches> find(const std::vector<Credential> &credentials) const {
        std::vector<const sdjwt_credential *> handles;
        for (const Credential &credential : credentials) handles.push_back(credential.get());
        return ask<sdjwt_matches>(sdjwt_request_find, handles.data(), handles.size());
    }

private:
    Request(Text dcql_json, const sdjwt_key_binding &key_binding)
        : Handle(create(sdjwt_request_new, dcql_json, &key_binding)) {}
    Request(Text dcql_json, const sdjwt_key_binding &key_binding, const Strings &tolerances)
        : Handle(create(sdjwt_request_new_tolerating, dcql_json, &key_binding, detail::pointers(tolerances).data(),
                        tolerances.size())) {}
};

class Verifier : public detail::Handle<Verifier, sdjwt_verifier> {
public:
    explicit Verifier(const Policy &policy) : Handle(create(sdjwt_verifier_new, policy.get())) {}

    Verifier &set_audience(Text audience) { return set(sdjwt_verifier_set_audience, audience); }
    Verifier &set_max_key_binding_age(uint64_t seconds) { return set(sdjwt_verifier_set_max_key_binding_age, seconds); }

    Owned<sdjwt_verified> verify(Text presentation, const KeyBinding &key_binding) const {
        const sdjwt_key_binding view = key_binding.view();
        return ask<sdjwt_verified>(sdjwt_verifier_verify, presentation, &view);
    }
    Owned<sdjwt_presented_list> verify_vp_token(Text vp_token, const Request &request) const {
        return ask<sdjwt_presented_list>(sdjwt_verifier_verify_vp_token, vp_token, request.get());
    }
    Owned<sdjwt_mixed_vp_token> verify_mixed_vp_token(Text vp_token, const Request &request) const {
        return ask<sdjwt_mixed_vp_token>(sdjwt_verifier_verify_mixed_vp_token, vp_token, request.get());
    }
};

inline Owned<sdjwt_unverified> inspect(Text token, Text format = nullptr, const Limits &limits = Limits()) {
    return detail::make<sdjwt_unverified>(sdjwt_inspect, token, format, limits.get());
}

inline Owned<sdjwt_unverified> inspect_tolerating(Text token, const Strings &tolerances, Text format = nullptr,
                                                  const Limits &limits = Limits()) {
    return detail::make<sdjwt_unverified>(sdjwt_inspect_tolerating, token, format, limits.get(),
                                          detail::pointers(tolerances).data(), tolerances.size());
}

inline std::string without_key_binding(Text presentation, Text format = nullptr, const Limits &limits = Limits()) {
    return detail::string(sdjwt_without_key_binding, presentation, format, limits.get());
}

} // namespace sdjwt

#endif // SDJWT_VERIFIER_HPP
