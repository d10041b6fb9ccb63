//! The library's one error type.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{FlowStep, PeerError};

/// The result of a call that can be refused.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call was refused: a stable code, and a message that names the cause.
///
/// The message never holds a claim value, a salt or a key, so it is safe to log.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Cause>);

/// Behind a pointer, so that passing an error on takes little code.
#[derive(Clone)]
struct Cause {
    code: ErrorCode,
    message: Cow<'static, str>,
    is_too_deep: bool,
    status_value: Option<u8>,
    step: Option<FlowStep>,
    peer: Option<Arc<PeerError>>,
    #[cfg_attr(not(feature = "openid4vc"), expect(dead_code))]
    attachment: Option<Arc<dyn Attachment>>,
}

/// What a higher layer sends along with an error.
pub(crate) trait Attachment: Any + Send + Sync + RefUnwindSafe {}

/// The other fields repeat what the message says, or are a peer's.
impl PartialEq for Cause {
    fn eq(&self, other: &Self) -> bool {
        (self.code, &self.message) == (other.code, &other.message)
    }
}

impl Eq for Cause {}

impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cause").field("code", &self.code).field("message", &self.message).finish()
    }
}

impl Error {
    /// The stable code to branch on.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// The cause, for a person to read. Its wording may change.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// For `status_unavailable`, the value that a trusted status list has for the credential, where the library
    /// does not know what it means. An application may: with `None`, no status could be had.
    pub fn status_value(&self) -> Option<u8> {
        self.0.status_value
    }

    /// For a call of a `Wallet`, the step of its flow that failed.
    pub fn step(&self) -> Option<FlowStep> {
        self.0.step
    }

    /// What a peer answered, if the failure lies in that.
    pub fn peer(&self) -> Option<&PeerError> {
        self.0.peer.as_deref()
    }

    pub(crate) fn with_status_value(mut self, value: u8) -> Self {
        self.0.status_value = Some(value);
        self
    }

    /// Says which part of the input was at fault.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Self {
        self.0.message = format!("{part}: {}", self.message()).into();
        self
    }

    /// Records that the limit which was passed is the one on nesting.
    pub(crate) fn mark_too_deep(mut self) -> Self {
        self.0.is_too_deep = true;
        self
    }

    pub(crate) fn is_too_deep(&self) -> bool {
        self.0.is_too_deep
    }

    /// Blames another party for the same cause. A passed limit stays what it is.
    pub(crate) fn recode(mut self, code: ErrorCode) -> Self {
        if self.0.code != ErrorCode::LimitExceeded {
            self.0.code = code;
        }
        self
    }
}

#[cfg(feature = "openid4vc")]
impl Error {
    /// Names the step that failed, unless one inside it has been named.
    pub(crate) fn at(mut self, step: FlowStep) -> Self {
        self.0.step.get_or_insert(step);
        self
    }

    pub(crate) fn with_peer(mut self, peer: PeerError) -> Self {
        self.0.peer = Some(Arc::new(peer));
        self
    }

    pub(crate) fn attach(mut self, attachment: impl Attachment) -> Self {
        self.0.attachment = Some(Arc::new(attachment));
        self
    }

    pub(crate) fn attachment<T: Attachment>(&self) -> Option<&T> {
        (self.0.attachment.as_deref()? as &dyn Any).downcast_ref()
    }
}

macro_rules! error_codes {
    ($($(#[$doc:meta])+ $variant:ident = $number:literal, $name:literal;)+) => {
        /// The kind of an [`Error`]. Names and numbers never change; new ones may be added.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u32)]
        pub enum ErrorCode {
            $($(#[$doc])+ $variant = $number,)+
        }

        impl ErrorCode {
            /// Every code, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The code's name, such as `invalid_signature`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

error_codes! {
    /// Not a token of the expected format.
    Malformed = 1, "malformed";
    /// The input is past one of the [`Limits`](crate::Limits).
    LimitExceeded = 2, "limit_exceeded";
    /// A signature, hash or cipher algorithm that is not allowed.
    UnsupportedAlgorithm = 3, "unsupported_algorithm";
    /// No trusted key fits the token.
    UntrustedIssuer = 4, "untrusted_issuer";
    /// A trusted key fits the token and does not verify it.
    InvalidSignature = 5, "invalid_signature";
    /// An unreferenced, repeated, misplaced, colliding or forbidden Disclosure or digest.
    InvalidDisclosure = 6, "invalid_disclosure";
    /// The credential's `exp` has passed.
    Expired = 7, "expired";
    /// The credential's `nbf` is still to come.
    NotYetValid = 8, "not_yet_valid";
    /// The credential's `aud` does not name this verifier.
    WrongAudience = 9, "wrong_audience";
    /// The header's `typ` is not the required one.
    WrongType = 10, "wrong_type";
    /// A required claim is absent or withheld.
    MissingClaim = 11, "missing_claim";
    /// Key binding is required and there is no KB-JWT.
    KeyBindingMissing = 12, "key_binding_missing";
    /// Something is wrong with the KB-JWT.
    KeyBindingInvalid = 13, "key_binding_invalid";
    /// A claim path selects nothing.
    ClaimNotFound = 14, "claim_not_found";
    /// A key cannot be read or used.
    InvalidKey = 15, "invalid_key";
    /// An argument or option is wrong.
    InvalidArgument = 16, "invalid_argument";
    /// The signer's key is not the credential's `cnf` key.
    KeyMismatch = 17, "key_mismatch";
    /// The user or the app cancelled the signature.
    SignerCancelled = 18, "signer_cancelled";
    /// The signer failed, or returned a signature that does not verify.
    SignerFailed = 19, "signer_failed";
    /// The status list says that the credential is revoked.
    Revoked = 20, "revoked";
    /// The status list says that the credential is suspended.
    Suspended = 21, "suspended";
    /// The status list cannot be had or trusted, or holds an unknown value.
    StatusUnavailable = 22, "status_unavailable";
    /// Issuer or type metadata is wrong, or the credential breaks it.
    InvalidMetadata = 23, "invalid_metadata";
    /// A DCQL query is wrong.
    InvalidQuery = 24, "invalid_query";
    /// The credentials cannot meet a DCQL query.
    NoMatch = 25, "no_match";
    /// The store cannot be read or written.
    Storage = 26, "storage";
    /// A caught panic, or a failure of the operating system's random source.
    Internal = 27, "internal";
    /// A peer's request or response breaks the protocol, or asks for what is not supported.
    InvalidRequest = 28, "invalid_request";
    /// The verifier's signature, chain or client id does not hold, or its request is unsigned and that is not allowed.
    UntrustedVerifier = 29, "untrusted_verifier";
    /// A peer gave no answer, or named a URL that the retrieval rules refuse.
    Transport = 30, "transport";
    /// A peer answered with an error, which [`Error::peer`] has.
    RefusedByPeer = 31, "refused_by_peer";
}

impl ErrorCode {
    /// The code's number, as the C API has it. Never 0.
    pub fn number(self) -> u32 {
        self as u32
    }

    /// An error of this kind. `message` must hold no claim value, salt or key.
    #[cold]
    #[inline(never)]
    pub fn because(self, message: impl Into<Cow<'static, str>>) -> Error {
        Error(Box::new(Cause {
            code: self,
            message: message.into(),
            is_too_deep: false,
            status_value: None,
            step: None,
            peer: None,
            attachment: None,
        }))
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// An identifier from untrusted input, such as an algorithm's name, made safe to log.
pub(crate) fn quoted(identifier: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "+-_./#".contains(c);
    if identifier.len() <= 32 && identifier.chars().all(is_plain) {
        format!("\"{identifier}\"")
    } else {
        "(not shown)".to_owned()
    }
}
