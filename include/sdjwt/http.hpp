// Part of sdjwt.hpp: the transport.

#ifndef SDJWT_HTTP_HPP
#define SDJWT_HTTP_HPP

#include "base.hpp"

namespace sdjwt {

// A peer's answer, whatever its status.
struct HttpResponse {
    uint16_t status;
    std::vector<std::pair<std::string, std::string>> headers;
    Bytes body;
};

// It keeps the rules of an `sdjwt_transport_fn`, and throws if no answer comes.
using Transport = std::function<HttpResponse(const sdjwt_http_request &request)>;

namespace detail {

inline std::vector<sdjwt_http_header> headers(const HttpResponse &response) {
    std::vector<sdjwt_http_header> result;
    for (const auto &[name, value] : response.headers) {
        // No header that the library reads has a NUL, and the answer must not be lost for one.
        if ((name + value).find('\0') == std::string::npos) result.push_back({Text(name), Text(value)});
    }
    return result;
}

inline void call_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) noexcept {
    guard(reply, [&] {
        const HttpResponse response = (*static_cast<Transport *>(context))(*request);
        sdjwt_reply_response(reply, response.status, headers(response).data(), response.headers.size(),
                             response.body.data(), response.body.size());
    });
}

} // namespace detail

} // namespace sdjwt

#endif // SDJWT_HTTP_HPP
