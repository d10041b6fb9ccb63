//! Sets that may grow. They cross as names, since a new case of an enum would break a caller's `switch`.

use super::each;

macro_rules! named {
    ($($(#[$doc:meta])+ $layer:ident::$name:ident;)+) => {$(
        $(#[$doc])+
        #[derive(Debug, uniffi::Record)]
        pub struct $name {
            /// The name, as the specification or the command line writes it.
            pub name: String,
        }

        impl From<crate::$layer::$name> for $name {
            fn from(value: crate::$layer::$name) -> Self {
                Self { name: value.name().to_owned() }
            }
        }
    )+};
}

named! {
    /// A signature algorithm, such as `ES256`.
    jose::Algorithm;
    /// How the sender of a request is known, such as `certificate`.
    dcql::Authentication;
    /// What an attestation is about: `wallet` or `key`.
    openid4vc::AttestationKind;
    /// A JWE's `enc`, such as `A256GCM`.
    jose::ContentEncryption;
    /// A step of a protocol's flow, such as `request_uri`.
    base::FlowStep;
    /// What became of a request, such as `sent`.
    dcql::Outcome;
    /// The cipher of SD-Cha-Cha, such as `XChaCha20`.
    formats::Cipher;
    /// What the copies of a batch have in common, such as `salts` or `sub`.
    claims::CopyLink;
    /// The kind of an error, such as `invalid_signature`. Names never change; new ones may be added.
    base::ErrorCode;
    /// A wire format, such as `rfc9901`. The caller names it; a token never chooses it.
    formats::Format;
    /// A hash algorithm for digests, such as `sha-256`.
    jose::HashAlgorithm;
    /// Why a credential query is not met, such as `claims` or `fresh_copy`.
    dcql::MissingReason;
    /// A harmless fault to accept, such as `missing-tilde`. A refusal that one would lift names it.
    base::Tolerance;
}

pub(super) fn parse_tolerances(named: &[Tolerance]) -> crate::base::Result<Vec<crate::base::Tolerance>> {
    named.iter().map(|tolerance| tolerance.name.parse()).collect()
}

/// The named format, or the default one.
pub(super) fn format_or_default(format: Option<Format>) -> crate::base::Result<crate::formats::Format> {
    format.map_or(Ok(crate::formats::Format::default()), |format| format.name.parse())
}

/// Everything that this version of the library has a name for.
#[derive(uniffi::Record)]
pub struct KnownNames {
    /// The signature algorithms.
    pub algorithms: Vec<Algorithm>,
    /// The ciphers of SD-Cha-Cha.
    pub ciphers: Vec<Cipher>,
    /// The error codes.
    pub error_codes: Vec<ErrorCode>,
    /// The wire formats.
    pub formats: Vec<Format>,
    /// The hash algorithms.
    pub hash_algorithms: Vec<HashAlgorithm>,
    /// The reasons why a credential query is not met.
    pub missing_reasons: Vec<MissingReason>,
    /// The tolerances.
    #[uniffi(default = [])]
    pub tolerances: Vec<Tolerance>,
    /// What can link the copies of a batch.
    #[uniffi(default = [])]
    pub copy_links: Vec<CopyLink>,
    /// The ways in which a verifier is known.
    #[uniffi(default = [])]
    pub authentications: Vec<Authentication>,
    /// The ciphers of a JWE.
    #[uniffi(default = [])]
    pub content_encryptions: Vec<ContentEncryption>,
    /// The steps of the protocols' flows.
    #[uniffi(default = [])]
    pub flow_steps: Vec<FlowStep>,
    /// What can become of a request.
    #[uniffi(default = [])]
    pub outcomes: Vec<Outcome>,
}

/// The algorithms, error codes and formats of this version of the library.
#[uniffi::export]
pub fn known_names() -> KnownNames {
    KnownNames {
        algorithms: each(crate::jose::Algorithm::ALL.iter().copied()),
        ciphers: each(crate::formats::Cipher::ALL.iter().copied()),
        missing_reasons: each(crate::dcql::MissingReason::ALL.iter().copied()),
        error_codes: each(crate::base::ErrorCode::ALL.iter().copied()),
        formats: each(crate::formats::Format::ALL.iter().copied()),
        hash_algorithms: each(crate::jose::HashAlgorithm::ALL.iter().copied()),
        tolerances: each(crate::base::Tolerance::ALL.iter().copied()),
        copy_links: each(crate::claims::CopyLink::ALL.iter().copied()),
        authentications: each(crate::dcql::Authentication::ALL.iter().copied()),
        content_encryptions: each(crate::jose::ContentEncryption::ALL.iter().copied()),
        flow_steps: each(crate::base::FlowStep::ALL.iter().copied()),
        outcomes: each(crate::dcql::Outcome::ALL.iter().copied()),
    }
}
