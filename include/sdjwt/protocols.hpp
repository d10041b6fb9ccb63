// Part of sdjwt.hpp: the wallet, which gets credentials and shows them.

#ifndef SDJWT_PROTOCOLS_HPP
#define SDJWT_PROTOCOLS_HPP

#include "presenting.hpp"
#include "receiving.hpp"
#include "wallet_options.hpp"

namespace sdjwt {

class Wallet : public detail::Handle<Wallet, sdjwt_wallet> {
public:
    using Handle::Handle;

    Wallet(const Store &store, const WalletOptions &options)
        : Handle(create(sdjwt_wallet_new, store.get(), options.get())) {}
    static Wallet from_credentials(const std::vector<const sdjwt_credential *> &credentials,
                                   const WalletOptions &options) {
        return Wallet(create(sdjwt_wallet_from_credentials, credentials.data(), credentials.size(), options.get()));
    }

    Offer read_offer(Text link, const Strings &locales = {}) const {
        return Offer(ask<sdjwt_offer>(sdjwt_wallet_read_offer, link, detail::pointers(locales).data(), locales.size()));
    }
    Offer read_issuer(Text issuer, const Strings &configuration_ids = {}, const Strings &locales = {}) const {
        return Offer(ask<sdjwt_offer>(sdjwt_wallet_read_issuer, issuer, detail::pointers(configuration_ids).data(),
                                      configuration_ids.size(), detail::pointers(locales).data(), locales.size()));
    }
    IssuanceStep resume(Text redirect = nullptr) const {
        return ask<sdjwt_issuance_step>(sdjwt_wallet_resume, redirect);
    }
    Owned<sdjwt_refreshed_list> refresh(Text id = nullptr) const {
        return ask<sdjwt_refreshed_list>(sdjwt_wallet_refresh, id);
    }
    PresentationRequest read_request(Text link) const {
        return PresentationRequest(ask<sdjwt_presentation_request>(sdjwt_wallet_read_request, link));
    }
    PresentationRequest read_dc_api_request(Text request_json, Text origin) const {
        return PresentationRequest(
            ask<sdjwt_presentation_request>(sdjwt_wallet_read_dc_api_request, request_json, origin));
    }
    // `failure` must have a `response()`.
    PresentationResult send_error(const Error &failure) const {
        return ask<sdjwt_presentation_result>(sdjwt_wallet_send_error, failure.response());
    }
    void remove(Text id) const { check(sdjwt_wallet_remove(get(), id)); }
    void prune() const { check(sdjwt_wallet_prune(get())); }

    Flow read_offer_flow(Text link, const Strings &locales = {}) const {
        return Flow(
            ask<sdjwt_flow>(sdjwt_wallet_read_offer_flow, link, detail::pointers(locales).data(), locales.size()));
    }
    Flow read_issuer_flow(Text issuer, const Strings &configuration_ids = {}, const Strings &locales = {}) const {
        return Flow(ask<sdjwt_flow>(sdjwt_wallet_read_issuer_flow, issuer, detail::pointers(configuration_ids).data(),
                                    configuration_ids.size(), detail::pointers(locales).data(), locales.size()));
    }
    Flow resume_flow(Text redirect = nullptr) const {
        return Flow(ask<sdjwt_flow>(sdjwt_wallet_resume_flow, redirect));
    }
    Flow refresh_flow(Text id = nullptr) const { return Flow(ask<sdjwt_flow>(sdjwt_wallet_refresh_flow, id)); }
    Flow read_request_flow(Text link) const { return Flow(ask<sdjwt_flow>(sdjwt_wallet_read_request_flow, link)); }
    Flow send_error_flow(const Error &failure) const {
        return Flow(ask<sdjwt_flow>(sdjwt_wallet_send_error_flow, failure.response()));
    }
    Flow remove_flow(Text id) const { return Flow(ask<sdjwt_flow>(sdjwt_wallet_remove_flow, id)); }
    Flow prune_flow() const { return Flow(ask<sdjwt_flow>(sdjwt_wallet_prune_flow)); }
};

} // namespace sdjwt

#endif // SDJWT_PROTOCOLS_HPP
