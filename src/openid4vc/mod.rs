//! The wallet's side of OpenID4VP, as flows that do no I/O.

mod exchange;
mod flow;
mod form;
mod options;
mod signatures;
mod trace;
pub(crate) mod vp;

pub(crate) use flow::Driver;
pub use flow::{Flow, Need, Progress};
pub use options::{TransactionType, WalletOptions};
pub use signatures::PendingSignatures;
pub use trace::TraceEvent;

use std::borrow::Cow;

use crate::base::{Error, ErrorCode};

fn invalid(cause: impl Into<Cow<'static, str>>) -> Error {
    ErrorCode::InvalidRequest.because(cause)
}

/// A fault that a lower layer found in a peer's message.
fn as_invalid(cause: Error) -> Error {
    cause.recode(ErrorCode::InvalidRequest)
}
