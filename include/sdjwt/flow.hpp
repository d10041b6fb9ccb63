// Part of sdjwt.hpp: a wallet's call as steps.

#ifndef SDJWT_FLOW_HPP
#define SDJWT_FLOW_HPP

#include "http.hpp"

namespace sdjwt {

// Destroying it cancels it.
class Flow : public detail::Handle<Flow, sdjwt_flow> {
public:
    using Handle::Handle;

    Owned<sdjwt_progress> advance() { return detail::make<sdjwt_progress>(sdjwt_flow_advance, get()); }
    Flow &supply_response(const HttpResponse &response) {
        return set(sdjwt_flow_supply_response, response.status, detail::headers(response).data(),
                   response.headers.size(), response.body.data(), response.body.size());
    }
    Bytes signing_input(size_t index, Text public_key, Text algorithm = nullptr) const {
        return detail::bytes(sdjwt_flow_signing_input, get(), index, public_key, algorithm);
    }
    Flow &supply_signatures(const std::vector<Bytes> &signatures) {
        return set(sdjwt_flow_supply_signatures, detail::spans(signatures).data(), signatures.size());
    }
    Flow &supply_keys(const Strings &public_keys) { return set_each(sdjwt_flow_supply_keys, public_keys); }
    Flow &supply_attestation(Text jwt) { return set(sdjwt_flow_supply_attestation, jwt); }
    Flow &confirm_deletion() { return set(sdjwt_flow_confirm_deletion); }
    Flow &fail(uint32_t code, Text message = nullptr) { return set(sdjwt_flow_fail, code, message); }
};

} // namespace sdjwt

#endif // SDJWT_FLOW_HPP
