// Part of sdjwt.hpp: accepting an issuer's offer, with blocking calls or in steps.

#ifndef SDJWT_RECEIVING_HPP
#define SDJWT_RECEIVING_HPP

#include "flow.hpp"

namespace sdjwt {

using IssuanceStep = Owned<sdjwt_issuance_step>;

// `->` reads the record. Copies share it.
class Offer {
public:
    explicit Offer(Owned<sdjwt_offer> offer) : offer_(std::move(offer)) {}
    // From the last progress of `Wallet::read_offer_flow` or `Wallet::read_issuer_flow`.
    explicit Offer(Owned<sdjwt_progress> done) {
        const sdjwt_offer *offer = done ? done->offer : nullptr;
        if (!offer) detail::refuse("the progress has no offer");
        offer_ = {std::shared_ptr<sdjwt_progress>(std::move(done)), offer};
    }

    const sdjwt_offer *get() const noexcept { return offer_.get(); }
    const sdjwt_offer *operator->() const noexcept { return get(); }

    // Without `configuration_ids`, all that are supported.
    IssuanceStep accept(Text tx_code = nullptr, const Strings &configuration_ids = {}) const {
        return detail::make<sdjwt_issuance_step>(sdjwt_offer_accept, get(), detail::pointers(configuration_ids).data(),
                                                 configuration_ids.size(), tx_code);
    }
    Flow accept_flow(Text tx_code = nullptr, const Strings &configuration_ids = {}) const {
        return Flow(detail::make<sdjwt_flow>(sdjwt_offer_accept_flow, get(), detail::pointers(configuration_ids).data(),
                                             configuration_ids.size(), tx_code));
    }

private:
    std::shared_ptr<const sdjwt_offer> offer_;
};

} // namespace sdjwt

#endif // SDJWT_RECEIVING_HPP
