//! Why a chain does not count.

use std::borrow::Cow;

use crate::base::{Error, ErrorCode};
use crate::jose::PublicKey;

pub(super) fn untrusted(cause: impl Into<Cow<'static, str>>) -> Error {
    ErrorCode::UntrustedIssuer.because(cause)
}

#[derive(Debug)]
pub(super) struct Refusal {
    pub(super) cause: Error,
    /// The leaf's key, if the cause is that a CRL lists a certificate of the chain.
    pub(super) revoked_key: Option<Box<PublicKey>>,
}

impl Refusal {
    pub(super) fn is_revocation(&self) -> bool {
        self.revoked_key.is_some()
    }

    pub(super) fn revokes(&self, key: &PublicKey) -> bool {
        self.revoked_key.as_deref() == Some(key)
    }

    pub(super) fn within(self, part: &str) -> Self {
        Self { cause: self.cause.within(part), ..self }
    }
}

impl From<Error> for Refusal {
    fn from(cause: Error) -> Self {
        Self { cause, revoked_key: None }
    }
}
