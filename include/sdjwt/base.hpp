// Part of sdjwt.hpp: errors, ownership and arguments.

#ifndef SDJWT_BASE_HPP
#define SDJWT_BASE_HPP

#include "../sdjwt.h"

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace sdjwt {

using Bytes = std::vector<uint8_t>;
using Strings = std::vector<std::string>;

// What a peer answered. Its text is untrusted, and may repeat what was sent to it.
struct PeerError {
    uint16_t http_status;
    std::optional<std::string> error, error_description;
};

// What every failing call throws. `what()` is the message.
class Error : public std::runtime_error {
public:
    explicit Error(const sdjwt_error &error) : std::runtime_error(error.message), code_(error.code), name_(error.name) {
        if (error.status_value) status_value_ = *error.status_value;
        step_ = copy(error.step);
        if (const sdjwt_peer_error *peer = error.peer) {
            peer_ = PeerError{peer->http_status, copy(peer->error), copy(peer->error_description)};
        }
    }

    // One of SDJWT_ERROR_*.
    uint32_t code() const noexcept { return code_; }
    const std::string &name() const noexcept { return name_; }
    // For SDJWT_ERROR_STATUS_UNAVAILABLE, a status whose meaning an application defines. Empty for an outage.
    std::optional<uint8_t> status_value() const noexcept { return status_value_; }
    // The step of a wallet's flow that failed.
    const std::optional<std::string> &step() const noexcept { return step_; }
    const std::optional<PeerError> &peer() const noexcept { return peer_; }
    // For `Wallet::send_error`, or null. Valid as long as this error or a copy of it is.
    const sdjwt_error_response *response() const noexcept { return record_ ? record_->response : nullptr; }

private:
    friend void check(sdjwt_error *result);

    static std::optional<std::string> copy(const char *text) {
        return text ? std::optional<std::string>(text) : std::nullopt;
    }

    uint32_t code_;
    std::string name_;
    std::optional<uint8_t> status_value_;
    std::optional<std::string> step_;
    std::optional<PeerError> peer_;
    std::shared_ptr<const sdjwt_error> record_;
};

// Throw this from a callback when the user backs out. Any other exception is a failure, with its `what()`.
struct Cancelled : std::exception {
    const char *what() const noexcept override { return "cancelled"; }
};

// Throw this from a fetcher, a transport or an attester whose host gave no answer, so that a call over many credentials
// asks it only once.
struct Unreachable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Free {
    void operator()(void *result) const noexcept { sdjwt_free(result); }
};

template <class T> using Owned = std::unique_ptr<T, Free>;

// Throws the error of a C function, if it returned one.
inline void check(sdjwt_error *result) {
    Owned<sdjwt_error> record(result);
    if (!record) return;
    Error error(*record);
    error.record_ = std::move(record);
    throw error;
}

namespace detail {

[[noreturn]] inline void refuse(const char *message) {
    sdjwt_error error{};
    error.code = SDJWT_ERROR_INVALID_ARGUMENT;
    error.name = "invalid_argument";
    error.message = message;
    throw Error(error);
}

} // namespace detail

// A string argument. `nullptr` leaves an optional one out.
class Text {
public:
    Text(const char *text) noexcept : text_(text) {}
    // C would stop at a NUL, and so check less than was passed.
    Text(const std::string &text) : text_(text.c_str()) {
        if (text.find('\0') != std::string::npos) detail::refuse("a string argument holds a NUL");
    }
    operator const char *() const noexcept { return text_; }

private:
    const char *text_;
};

// The pointers in a record's list, for a range-based `for`.
template <class List> auto items(const List &list) {
    struct Range {
        decltype(List::items) first, last;
        auto begin() const noexcept { return first; }
        auto end() const noexcept { return last; }
    };
    return Range{list.items, list.items + list.count};
}

inline Bytes to_bytes(const sdjwt_bytes &bytes) {
    return {bytes.data, bytes.data + bytes.length};
}

namespace detail {

template <class T, class Function, class... Arguments> Owned<T> make(Function function, Arguments... arguments) {
    T *out = nullptr;
    check(function(arguments..., &out));
    return Owned<T>(out);
}

template <class Function, class... Arguments> std::string string(Function function, Arguments... arguments) {
    return make<char>(function, arguments...).get();
}

template <class Function, class... Arguments> Bytes bytes(Function function, Arguments... arguments) {
    return to_bytes(*make<sdjwt_bytes>(function, arguments...));
}

template <class Function, class... Arguments> uint32_t number(Function function, Arguments... arguments) {
    uint32_t out;
    check(function(arguments..., &out));
    return out;
}

template <class Function, class... Arguments> bool flag(Function function, Arguments... arguments) {
    bool out;
    check(function(arguments..., &out));
    return out;
}

inline Strings strings(const Owned<sdjwt_string_list> &list) {
    return {list->items, list->items + list->count};
}

inline std::vector<const char *> pointers(const Strings &strings) {
    std::vector<const char *> result;
    for (const std::string &text : strings) result.push_back(Text(text));
    return result;
}

inline std::vector<sdjwt_bytes> spans(const std::vector<Bytes> &all) {
    std::vector<sdjwt_bytes> result;
    for (const Bytes &bytes : all) result.push_back({bytes.data(), bytes.size()});
    return result;
}

// Runs a callback, and answers for it if it throws: no exception may unwind into the library.
template <class Body> void guard(sdjwt_reply *reply, Body body) noexcept {
    try {
        body();
    } catch (const Cancelled &) {
        sdjwt_reply_cancel(reply);
    } catch (const Unreachable &cause) {
        sdjwt_reply_unreachable(reply, cause.what());
    } catch (const std::exception &cause) {
        sdjwt_reply_fail(reply, cause.what());
    } catch (...) {
        sdjwt_reply_fail(reply, "the callback threw an exception");
    }
}

inline void wipe(Bytes &bytes) noexcept {
    for (volatile uint8_t &byte : bytes) byte = 0;
}

// Answers with the bytes that `body` returns, which may be a secret.
template <class Body> void answer(sdjwt_reply *reply, Body body) noexcept {
    guard(reply, [&] {
        Bytes result = body();
        sdjwt_reply_bytes(reply, result.data(), result.size());
        wipe(result);
    });
}

template <class T> void release(void *context) noexcept {
    delete static_cast<T *>(context);
}

template <class Self, class T> class Handle {
public:
    explicit Handle(Owned<T> handle) noexcept : handle_(std::move(handle)) {}
    T *get() noexcept { return handle_.get(); }
    const T *get() const noexcept { return handle_.get(); }

protected:
    template <class Function, class... Arguments> static Owned<T> create(Function function, Arguments... arguments) {
        return make<T>(function, arguments...);
    }

    template <class Result, class Function, class... Arguments>
    Owned<Result> ask(Function function, Arguments... arguments) const {
        return make<Result>(function, get(), arguments...);
    }

    template <class Function, class... Arguments> Self &set(Function function, Arguments... arguments) {
        check(function(get(), arguments...));
        return static_cast<Self &>(*this);
    }

    template <class Function> Self &set_each(Function function, const Strings &strings) {
        return set(function, pointers(strings).data(), strings.size());
    }

private:
    Owned<T> handle_;
};

} // namespace detail

} // namespace sdjwt

#endif // SDJWT_BASE_HPP
