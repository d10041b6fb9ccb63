//! OpenID4VP 1.0 and its profile in HAIP 1.0. Section numbers are OpenID4VP's unless they say otherwise.

mod authentication;
mod client_id;
mod dc_api;
mod destination;
mod encryption;
mod formats;
mod link;
mod request;
mod request_uri;
mod response;
mod transaction_data;
mod verifier_info;
mod verifier_trust;

pub use authentication::VerifierIdentity;
pub(crate) use dc_api::read_dc_api_request;
pub(crate) use link::read_link;
pub(crate) use request::AuthorizationRequest;
pub use request::Handover;
pub(crate) use response::{ACCESS_DENIED, Delivery, INVALID_TRANSACTION_DATA};
pub use response::{ErrorResponse, PresentationResult};
pub use verifier_info::VerifierInfo;
pub use verifier_trust::{RegisteredVerifier, VerifierTrust};

use std::borrow::Cow;

use super::{as_invalid, invalid};
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, Result};
use crate::json::Value;

pub(super) const SD_JWT_FORMAT: &str = "dc+sd-jwt";

/// The size of a link, a Request Object or a request of the Digital Credentials API.
const MAX_REQUEST_BYTES: usize = 1 << 20;
const MAX_IDENTIFIER_BYTES: usize = 4096;

fn untrusted(cause: impl Into<Cow<'static, str>>) -> Error {
    ErrorCode::UntrustedVerifier.because(cause)
}

/// Each presentation repeats the nonce and the client id, and the history keeps the latter.
fn check_is_short(value: &str, name: &str) -> Result<()> {
    at_most(value.len(), MAX_IDENTIFIER_BYTES, "bytes").map_err(|cause| cause.within(name))
}

/// A parameter that is a string if it is there.
fn text<'a>(parameters: Value<'a>, name: &str) -> Result<Option<&'a str>> {
    parameters.optional_str(name).map_err(as_invalid)
}

fn required_text<'a>(parameters: Value<'a>, name: &str) -> Result<&'a str> {
    text(parameters, name)?.filter(|text| !text.is_empty()).ok_or_else(|| invalid(format!("{name} is missing")))
}

/// A parameter that is a non-empty array of strings if it is there.
fn texts<'a>(parameters: Value<'a>, name: &str) -> Result<Option<Vec<&'a str>>> {
    let read = |array: Value<'a>| match array.as_strings().map(Vec::from_iter) {
        Some(texts) if !texts.is_empty() => Ok(texts),
        _ => Err(invalid(format!("{name} is not a non-empty array of strings"))),
    };
    parameters.get(name).map(read).transpose()
}

/// A parameter that is an object if it is there.
fn object<'a>(parameters: Value<'a>, name: &str) -> Result<Option<Value<'a>>> {
    match parameters.get(name) {
        Some(value) if !value.is_object() => Err(invalid(format!("{name} is not a JSON object"))),
        value => Ok(value),
    }
}

/// The scheme of an absolute URI (RFC 3986 section 3.1), in lower case.
fn scheme(uri: &str) -> Option<String> {
    let (scheme, _) = uri.split_once(':')?;
    let is_scheme = scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    is_scheme.then(|| scheme.to_ascii_lowercase())
}
