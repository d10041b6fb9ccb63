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

use super::parameters::{object, required_text, scheme, text, texts};
use super::{SD_JWT_FORMAT, as_invalid, invalid};
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, Result};

/// The size of a link, a Request Object/// The size of a link, a Request Object or a request of the Digital Credentials API.
const MAX_REQUEST_BYTES: usize = 1 << 20;
const MAX_IDENTIFIER_BYTES: usize = 4096;

fn untrusted(cause: impl Into<Cow<'static, str>>) -> Error {
    ErrorCode::UntrustedVerifier.because(cause)
}

/// Each presentation repeats the nonce and the client id, and the history keeps the latter.
fn check_is_short(value: &str, name: &str) -> Result<()> {
    at_most(value.len(), MAX_IDENTIFIER_BYTES, "bytes").map_err(|cause| cause.within(name))
}
