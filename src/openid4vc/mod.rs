//! The wallet's side of OpenID4VP and OpenID4VCI, as flows that do no I/O.

mod attestation;
mod documents;
mod exchange;
mod flow;
mod form;
mod key_set;
mod keys;
pub(crate) mod oauth;
mod options;
mod parameters;
mod signatures;
mod trace;
pub(crate) mod vci;
pub(crate) mod vp;

pub(crate) use documents::Documents;
pub(crate) use flow::Driver;
pub use flow::{Flow, Need, Progress};
pub use keys::{AttestationKind, AttestationRequest, NewKeys, Proof};
pub(crate) use keys::{NamedKey, make_keys, random_text};
pub use options::{TransactionType, WalletOptions};
pub use signatures::PendingSignatures;
pub use trace::TraceEvent;

use std::borrow::Cow;

use crate::base::{Error, ErrorCode};

const SD_JWT_FORMAT: &str = "dc+sd-jwt";

/// What a flow reaches its peers with.
#[derive(Clone, Copy)]
pub(crate) struct Io<'a> {
    pub(crate) driver: &'a Driver,
    pub(crate) options: &'a WalletOptions,
}

fn invalid(cause: impl Into<Cow<'static, str>>) -> Error {
    ErrorCode::InvalidRequest.because(cause)
}

/// A fault that a lower layer found in a peer's message.
fn as_invalid(cause: Error) -> Error {
    cause.recode(ErrorCode::InvalidRequest)
}
