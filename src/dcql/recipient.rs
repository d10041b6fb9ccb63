//! What the history keeps of a verifier and of a response's fate, where a protocol knows them.

/// How the sender of a request is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Authentication {
    /// It signed under a certificate that leads to one of the wallet's anchors for verifiers.
    Certificate,
    /// It signed with a key that the app registered for it.
    RegisteredKey,
    /// It did not sign, and the platform names its origin.
    Origin,
    /// It is not known: anyone could have made the request.
    None,
}

impl Authentication {
    /// Every way.
    pub const ALL: &[Self] = &[Self::Certificate, Self::RegisteredKey, Self::Origin, Self::None];

    /// A stable name, such as `registered_key`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Certificate => "certificate",
            Self::RegisteredKey => "registered_key",
            Self::Origin => "origin",
            Self::None => "none",
        }
    }
}

/// What became of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The response was handed to the app, which passes it on.
    Answered,
    /// The verifier took the response.
    Sent,
    /// The response was given to the transport, and no answer came. The verifier may have it.
    Unconfirmed,
    /// The verifier got the response, and answered with an error.
    Refused,
    /// Nothing was shown: the user declined, or nothing matched.
    Declined,
}

impl Outcome {
    /// Every outcome.
    pub const ALL: &[Self] = &[Self::Answered, Self::Sent, Self::Unconfirmed, Self::Refused, Self::Declined];

    /// A stable name, such as `sent`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Answered => "answered",
            Self::Sent => "sent",
            Self::Unconfirmed => "unconfirmed",
            Self::Refused => "refused",
            Self::Declined => "declined",
        }
    }
}

/// Who gets a response, and its outcome at the moment of its release.
#[derive(Clone)]
pub(crate) struct Recipient {
    pub(crate) name: Option<String>,
    pub(crate) authentication: Authentication,
    pub(crate) outcome: Outcome,
}

/// Finds a response's line in the history again. The number alone would not do: erasing frees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Receipt {
    pub(crate) number: u64,
    pub(crate) time: i64,
}
