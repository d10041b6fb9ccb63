// SDJWTKit for C++17: sdjwt.h with owners and exceptions. MIT licence.
//
// `Issuer::conceal` is `sdjwt_issuer_conceal`, and so on: sdjwt.h documents each. Const methods are thread-safe.
// Each class owns a handle, and `get()` lends it to the C functions. Records are the C structs, in `Owned`.

#ifndef SDJWT_HPP
#define SDJWT_HPP

#include "sdjwt/holder.hpp"
#include "sdjwt/issuer.hpp"
#include "sdjwt/protocols.hpp"
#include "sdjwt/verifier.hpp"
#include "sdjwt/wallet.hpp"

#endif // SDJWT_HPP
