//! SD-JWT (RFC 9901) for wallets: show a verifier a few claims of a signed credential and keep the
//! rest hidden.
//!
//! An [`Issuer`] signs claims. A [`Holder`] verifies the token into a [`Credential`], makes a
//! [`Selection`], shows its [`Preview`] and presents it. A [`Verifier`] checks the presentation.
//!
//! ```
//! use sdjwt::{Algorithm, ClaimPath, Holder, Issuer, KeyBinding, SoftwareKey, Trust, Verifier};
//!
//! let issuer_key = SoftwareKey::generate(Algorithm::Es256)?;
//! let holder_key = SoftwareKey::generate(Algorithm::Es256)?;
//! let trust = Trust::from(issuer_key.public_key().clone());
//!
//! let claims = r#"{"name": "Erika", "over_18": true}"#;
//! let token = Issuer::new().conceal_all().issue(claims, Some(holder_key.public_key()), &issuer_key)?;
//!
//! let request = KeyBinding::required("https://shop.example", "n-0S6_WzA2Mj");
//! let credential = Holder::new(trust.clone()).import(&token)?;
//! let selection = credential.select(&ClaimPath::parse_all(["over_18"])?, &request)?;
//! let presentation = selection.present(&holder_key)?;
//!
//! let verified = Verifier::new(trust).verify(&presentation, &request)?;
//! assert_eq!(verified.claims_json(), selection.preview().claims_json());
//! assert!(!verified.claims_json().contains("Erika"));
//! # Ok::<(), sdjwt::Error>(())
//! ```

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]

// The layers, from the bottom up. Each imports only those before it, which tests/suite/layers.rs holds.
mod base;

mod json;

mod claims;
mod jose;

mod formats;

mod http;

mod trust;

mod vc;

mod roles;

mod dcql;

mod store;

#[cfg(feature = "openid4vc")]
mod openid4vc;

#[cfg(feature = "openid4vc")]
mod wallet;

mod ffi;

pub use base::{Error, ErrorCode, FlowStep, Limits, PeerError, Result, Tolerance};
pub use claims::{Claim, ClaimPath, CopyLink, Preview, Step};
pub use dcql::{
    Answer, Authentication, Candidate, ExternalPresentation, ExternalQuery, HolderKey, Keyring, Matches, Missing,
    MissingReason, MixedVpToken, Outcome, PendingAnswer, Presented, QueryMatch, Request, SetMatch, SetOption,
    Transaction,
};
pub use formats::{ArkgPublicSeed, ArkgSeed, Cipher, Decoys, Format, KeyBinding, Serialization};
#[cfg(feature = "http")]
pub use http::HttpsTransport;
pub use http::{
    Documents, FetchError, FetchRequest, Fetcher, HttpRequest, HttpResponse, Retrieval, Transport, retrieval,
};
pub use jose::{
    Algorithm, ContentEncryption, HashAlgorithm, Jwe, KeyAgreement, PendingSignature, PublicKey, Signer, SignerError,
    SignerKey, SoftwareKey,
};
#[cfg(feature = "openid4vc")]
pub use openid4vc::vci::{OfferedCredential, TransactionCode};
#[cfg(feature = "openid4vc")]
pub use openid4vc::vp::{
    ErrorResponse, Handover, PresentationResult, RegisteredVerifier, VerifierIdentity, VerifierInfo, VerifierTrust,
};
#[cfg(feature = "openid4vc")]
pub use openid4vc::{
    AttestationKind, AttestationRequest, Flow, Need, NewKeys, PendingSignatures, Progress, Proof, TraceEvent,
    TransactionType, WalletOptions,
};
pub use roles::{
    Batch, Credential, Holder, HolderProof, Issuer, PendingImport, Policy, Selection, Unverified, Verified,
    VerifiedClaims, Verifier, inspect, inspect_as, inspect_tolerating, without_key_binding,
};
pub use store::{
    CopyPolicy, HeldCopy, HistoryEntry, HistoryFilter, HistoryPage, SealedEntry, SelectOptions, SharedClaims, Store,
    StoredCredential, UnreadableRecord,
};
pub use trust::{Trust, TrustSource};
pub use vc::{ClaimDisplay, CredentialDisplay, Image, Status, StatusList, StatusListOptions};
#[cfg(feature = "openid4vc")]
pub use wallet::{
    CredentialOffer, Holdings, IssuanceStep, KeyProvider, PresentationRequest, Refreshed, SoftwareKeys, Wallet,
};

#[cfg(feature = "uniffi")]
uniffi::setup_scaffolding!("sdjwt");

/// The Rust code of the README and the guides, compiled and run as documentation tests.
#[cfg(doctest)]
mod guides {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/vc.md")]
    struct Vc;
    #[doc = include_str!("../docs/wallet.md")]
    struct Wallet;
    #[cfg(feature = "openid4vc")]
    #[doc = include_str!("../docs/presenting.md")]
    struct Presenting;
    #[cfg(feature = "openid4vc")]
    #[doc = include_str!("../docs/receiving.md")]
    struct Receiving;
    #[doc = include_str!("../docs/refusals.md")]
    struct Refusals;
    #[doc = include_str!("../docs/formats.md")]
    struct Formats;
}
