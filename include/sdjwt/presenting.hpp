// Part of sdjwt.hpp: answering a verifier, with blocking calls or in steps.

#ifndef SDJWT_PRESENTING_HPP
#define SDJWT_PRESENTING_HPP

#include "flow.hpp"
#include "wallet.hpp"

namespace sdjwt {

using Choice = std::vector<const sdjwt_candidate *>;
using PresentationResult = Owned<sdjwt_presentation_result>;

// `->` reads the record. Copies share it, and it is answered once.
class PresentationRequest {
public:
    explicit PresentationRequest(Owned<sdjwt_presentation_request> request) : request_(std::move(request)) {}
    // From the last progress of `Wallet::read_request_flow`.
    explicit PresentationRequest(Owned<sdjwt_progress> done) {
        const sdjwt_presentation_request *request = done ? done->request : nullptr;
        if (!request) detail::refuse("the progress has no request");
        request_ = {std::shared_ptr<sdjwt_progress>(std::move(done)), request};
    }

    const sdjwt_presentation_request *get() const noexcept { return request_.get(); }
    const sdjwt_presentation_request *operator->() const noexcept { return get(); }

    // Valid as long as the request is. Throws the `refusal` if that cannot be met.
    Choice default_choice() const {
        if (!request_) detail::refuse("request is NULL");
        const sdjwt_matches &matches = *request_->matches;
        if (matches.refusal) throw Error(*matches.refusal);
        return {matches.default_choice.items, matches.default_choice.items + matches.default_choice.count};
    }
    PresentationRequest allowing_reuse() const { return again(sdjwt_presentation_request_allowing_reuse); }
    PresentationRequest handling_externally(const Strings &query_ids) const {
        return again(sdjwt_presentation_request_handling_externally, detail::pointers(query_ids).data(),
                     query_ids.size());
    }

    PresentationResult respond(const Choice &choice) const {
        return result(sdjwt_presentation_request_respond, choice.data(), choice.size());
    }
    PresentationResult respond(const Choice &choice, const std::vector<ExternalAnswer> &external) const {
        return result(sdjwt_presentation_request_respond_with, choice.data(), choice.size(),
                      detail::views(external).data(), external.size());
    }
    PresentationResult resend() const { return result(sdjwt_presentation_request_resend); }
    PresentationResult decline() const { return result(sdjwt_presentation_request_decline); }
    PresentationResult reject_transaction_data() const {
        return result(sdjwt_presentation_request_reject_transaction_data);
    }

    Flow respond_flow(const Choice &choice, const std::vector<ExternalAnswer> &external = {}) const {
        return flow(sdjwt_presentation_request_respond_flow, choice.data(), choice.size(),
                    detail::views(external).data(), external.size());
    }
    Flow resend_flow() const { return flow(sdjwt_presentation_request_resend_flow); }
    Flow decline_flow() const { return flow(sdjwt_presentation_request_decline_flow); }
    Flow reject_transaction_data_flow() const { return flow(sdjwt_presentation_request_reject_transaction_data_flow); }

private:
    template <class Function, class... Arguments>
    PresentationRequest again(Function function, Arguments... arguments) const {
        return PresentationRequest(detail::make<sdjwt_presentation_request>(function, get(), arguments...));
    }
    template <class Function, class... Arguments>
    PresentationResult result(Function function, Arguments... arguments) const {
        return detail::make<sdjwt_presentation_result>(function, get(), arguments...);
    }
    template <class Function, class... Arguments> Flow flow(Function function, Arguments... arguments) const {
        return Flow(detail::make<sdjwt_flow>(function, get(), arguments...));
    }

    std::shared_ptr<const sdjwt_presentation_request> request_;
};

} // namespace sdjwt

#endif // SDJWT_PRESENTING_HPP
