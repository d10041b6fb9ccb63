//! Errors, and their codes as constants: cbindgen cannot see through the core's macro.

#![allow(dead_code, reason = "the constants are for the header")]

use std::ffi::c_char;

use super::guard::guard;
use super::memory::{Arena, Private};
use crate::base::Error;
#[cfg(feature = "openid4vc")]
use crate::openid4vc::vp::ErrorResponse;

/// Not a token of the expected format.
pub const SDJWT_ERROR_MALFORMED: u32 = 1;
/// The input is past one of the limits.
pub const SDJWT_ERROR_LIMIT_EXCEEDED: u32 = 2;
/// A signature, hash or cipher algorithm that is not allowed.
pub const SDJWT_ERROR_UNSUPPORTED_ALGORITHM: u32 = 3;
/// No trusted key fits the token.
pub const SDJWT_ERROR_UNTRUSTED_ISSUER: u32 = 4;
/// A trusted key fits the token and does not verify it.
pub const SDJWT_ERROR_INVALID_SIGNATURE: u32 = 5;
/// An unreferenced, repeated, misplaced, colliding or forbidden Disclosure or digest.
pub const SDJWT_ERROR_INVALID_DISCLOSURE: u32 = 6;
/// The credential's `exp` has passed.
pub const SDJWT_ERROR_EXPIRED: u32 = 7;
/// The credential's `nbf` is still to come.
pub const SDJWT_ERROR_NOT_YET_VALID: u32 = 8;
/// The credential's `aud` does not name this verifier.
pub const SDJWT_ERROR_WRONG_AUDIENCE: u32 = 9;
/// The header's `typ` is not the required one.
pub const SDJWT_ERROR_WRONG_TYPE: u32 = 10;
/// A required claim is absent or withheld.
pub const SDJWT_ERROR_MISSING_CLAIM: u32 = 11;
/// Key binding is required and there is no KB-JWT.
pub const SDJWT_ERROR_KEY_BINDING_MISSING: u32 = 12;
/// Something is wrong with the KB-JWT.
pub const SDJWT_ERROR_KEY_BINDING_INVALID: u32 = 13;
/// A claim path selects nothing.
pub const SDJWT_ERROR_CLAIM_NOT_FOUND: u32 = 14;
/// A key cannot be read or used.
pub const SDJWT_ERROR_INVALID_KEY: u32 = 15;
/// An argument or option is wrong.
pub const SDJWT_ERROR_INVALID_ARGUMENT: u32 = 16;
/// The signer's key is not the credential's `cnf` key.
pub const SDJWT_ERROR_KEY_MISMATCH: u32 = 17;
/// The user or the app cancelled the signature.
pub const SDJWT_ERROR_SIGNER_CANCELLED: u32 = 18;
/// The signer failed, or returned a signature that does not verify.
pub const SDJWT_ERROR_SIGNER_FAILED: u32 = 19;
/// The status list says that the credential is revoked.
pub const SDJWT_ERROR_REVOKED: u32 = 20;
/// The status list says that the credential is suspended.
pub const SDJWT_ERROR_SUSPENDED: u32 = 21;
/// The status list cannot be had or trusted, or holds an unknown value.
pub const SDJWT_ERROR_STATUS_UNAVAILABLE: u32 = 22;
/// Issuer or type metadata is wrong, or the credential breaks it.
pub const SDJWT_ERROR_INVALID_METADATA: u32 = 23;
/// A DCQL query is wrong.
pub const SDJWT_ERROR_INVALID_QUERY: u32 = 24;
/// The credentials cannot meet a DCQL query.
pub const SDJWT_ERROR_NO_MATCH: u32 = 25;
/// The store cannot be read or written.
pub const SDJWT_ERROR_STORAGE: u32 = 26;
/// A caught panic, or a failure of the operating system's random source.
pub const SDJWT_ERROR_INTERNAL: u32 = 27;
/// A peer's request or response breaks the protocol, or asks for what is not supported.
pub const SDJWT_ERROR_INVALID_REQUEST: u32 = 28;
/// The verifier's signature, chain or client id does not hold, or its request is unsigned and that is not allowed.
pub const SDJWT_ERROR_UNTRUSTED_VERIFIER: u32 = 29;
/// A peer gave no answer, or named a URL that the retrieval rules refuse.
pub const SDJWT_ERROR_TRANSPORT: u32 = 30;
/// A peer answered with an error.
pub const SDJWT_ERROR_REFUSED_BY_PEER: u32 = 31;

/// What a peer answered, inside a record. Its text is untrusted, and may repeat what was sent to it: escape it before
/// showing it, and keep it out of logs.
#[repr(C)]
pub struct sdjwt_peer_error {
    http_status: u16,
    /// The body's error, or NULL.
    error: *const c_char,
    /// The body's error_description, or NULL.
    error_description: *const c_char,
}

/// What `sdjwt_wallet_send_error` can tell an authenticated verifier about its faulty request, inside a record. It
/// shows that there is a wallet, so send it only once the user has seen the failure.
#[repr(C)]
pub struct sdjwt_error_response {
    /// Its error, such as "invalid_transaction_data".
    code: *const c_char,
    /// The library's own.
    internal: Private,
}

#[cfg(feature = "openid4vc")]
impl sdjwt_error_response {
    fn of(arena: &mut Arena, error: &Error) -> Option<Self> {
        let response = ErrorResponse::of(error)?;
        Some(Self { code: arena.text(response.code()), internal: arena.hide(response.clone()) })
    }

    pub(super) fn read(response: Option<&Self>) -> crate::base::Result<&ErrorResponse> {
        super::pointers::required(response, "response")?.internal.get()
    }
}

/// Why a call failed. A record: free it with `sdjwt_error_free`.
#[repr(C)]
pub struct sdjwt_error {
    /// One of `SDJWT_ERROR_*`, never 0. A later version may add codes.
    code: u32,
    /// The code's stable name, such as "invalid_signature".
    name: *const c_char,
    /// The cause, for a person. It holds no claim value, salt or key. Its wording may change.
    message: *const c_char,
    /// For `SDJWT_ERROR_STATUS_UNAVAILABLE`, the value in a trusted status list whose meaning an application defines.
    /// NULL if no status could be had, and for every other code.
    status_value: *const u8,
    /// The step of a wallet's flow that failed, or NULL: "request", "request_uri", "authentication", "matching",
    /// "signing", "response" or "removal"; and with an issuer "offer", "metadata", "authorization", "token", "proof",
    /// "credential", "verification", "storage", "notification" or "status". A later version may add steps.
    step: *const c_char,
    /// NULL unless the failure lies in a peer's answer.
    peer: *const sdjwt_peer_error,
    /// NULL unless the verifier may be told.
    response: *const sdjwt_error_response,
}

impl sdjwt_error {
    pub(super) fn new(arena: &mut Arena, error: &Error) -> Self {
        let code = error.code();
        let peer = error.peer().map(|peer| sdjwt_peer_error {
            http_status: peer.http_status,
            error: arena.optional_text(peer.error.as_deref()),
            error_description: arena.optional_text(peer.error_description.as_deref()),
        });
        #[cfg(feature = "openid4vc")]
        let response = sdjwt_error_response::of(arena, error);
        #[cfg(not(feature = "openid4vc"))]
        let response = None;
        Self {
            code: code.number(),
            name: arena.text(code.name()),
            message: arena.text(error.message()),
            status_value: arena.put_optional(error.status_value()),
            step: arena.optional_text(error.step().map(|step| step.name())),
            peer: arena.put_optional(peer),
            response: arena.put_optional(response),
        }
    }
}

/// The library's version, such as "0.1.0". Static: do not free it. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Panics on purpose and returns `SDJWT_ERROR_INTERNAL`, which the caller frees. Call it from a test to
/// see that your way of linking has kept unwinding, without which a panic ends the process. Thread-safe.
#[unsafe(no_mangle)]
#[allow(clippy::panic)]
pub extern "C" fn sdjwt_test_panic() -> *mut sdjwt_error {
    guard(|| panic!("sdjwt_test_panic was called"))
}

#[cfg(test)]
mod tests {
    use crate::base::ErrorCode;

    #[test]
    fn the_header_has_exactly_the_codes_of_the_core() {
        let header = include_str!("../../../include/sdjwt.h");
        let defined: Vec<_> = header.lines().filter_map(|line| line.strip_prefix("#define SDJWT_ERROR_")).collect();
        let wanted: Vec<_> =
            ErrorCode::ALL.iter().map(|code| format!("{} {}", code.name().to_uppercase(), code.number())).collect();
        assert_eq!(defined, wanted);
    }
}
