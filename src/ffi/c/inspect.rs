//! Reading a token without believing it.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::{sdjwt_claim_list, sdjwt_string_list};
use super::error::sdjwt_error;
use super::guard::produce;
use super::limits::sdjwt_limits;
use super::memory::record;
use super::pointers::{Text, Texts};
use crate::base::{Result, Tolerance};
use crate::roles::inspect_tolerating;

/// What a token says of itself. Anyone could have written it. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_unverified {
    /// "compact", "flattened" or "general".
    serialization: *const c_char,
    disclosure_count: usize,
    /// The protected header of each signature.
    unverified_headers_json: sdjwt_string_list,
    /// The first signature's kid, or NULL.
    unverified_kid: *const c_char,
    /// iss, or NULL.
    unverified_issuer: *const c_char,
    /// The processed payload.
    unverified_claims_json: *const c_char,
    /// Every member and element at every depth, each container before its contents.
    unverified_claims: sdjwt_claim_list,
    /// The KB-JWT's claims, or NULL.
    unverified_key_binding_claims_json: *const c_char,
    /// The names of the tolerances that it took to read the token. Verifying it may take more.
    tolerated: sdjwt_string_list,
}

/// Reads a token and checks no signature, to choose a key or to debug. A NULL `format` is "rfc9901". Free
/// `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_inspect(
    token: Text,
    format: Text,
    limits: Option<&sdjwt_limits>,
    out: Option<&mut MaybeUninit<*mut sdjwt_unverified>>,
) -> *mut sdjwt_error {
    produce(out, || inspect(&token, &format, limits, &[]))
}

/// Like `sdjwt_inspect`, with tolerances as for `sdjwt_policy_tolerate`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_inspect_tolerating(
    token: Text,
    format: Text,
    limits: Option<&sdjwt_limits>,
    tolerances: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_unverified>>,
) -> *mut sdjwt_error {
    produce(out, || inspect(&token, &format, limits, &tolerances.parse_each(count, "tolerances")?))
}

fn inspect(
    token: &Text,
    format: &Text,
    limits: Option<&sdjwt_limits>,
    tolerances: &[Tolerance],
) -> Result<*mut sdjwt_unverified> {
    let format = format.parse_optional("format")?.unwrap_or_default();
    let token = inspect_tolerating(token.token("token")?, format, &sdjwt_limits::read(limits), tolerances)?;
    Ok(record(|arena| sdjwt_unverified {
        serialization: arena.text(token.serialization().name()),
        disclosure_count: token.disclosure_count(),
        unverified_headers_json: sdjwt_string_list::new(arena, token.unverified_headers_json()),
        unverified_kid: arena.optional_text(token.unverified_kid()),
        unverified_issuer: arena.optional_text(token.unverified_issuer()),
        unverified_claims_json: arena.owned_text(token.unverified_claims_json()),
        unverified_claims: sdjwt_claim_list::new(arena, &token.unverified_claims()),
        unverified_key_binding_claims_json: arena.optional_text(token.unverified_key_binding_claims_json().as_deref()),
        tolerated: sdjwt_string_list::of_tolerances(arena, &token.tolerated()),
    }))
}
