//! A credential as a wallet has it at one moment: where it is from, and whether it may be shown.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Receipt, Recipient};
use crate::base::time::{Clock, system_now};
use crate::base::{Limits, Result};
use crate::claims::{ClaimPath, CopyLink, Preview};
use crate::formats::KeyBinding;
use crate::jose::HashAlgorithm;
use crate::json::Json;
use crate::roles::{Credential, Policy, Selection};

/// Why a credential is not offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MissingReason {
    /// The query is for another format than `dc+sd-jwt`.
    Format,
    /// The wallet has no credential of the type.
    Type,
    /// The issuer is not certified by one of the `trusted_authorities`.
    Authority,
    /// A claim is absent or has another value.
    Claims,
    /// Holder binding is required, and the credential has no key.
    HolderKey,
    /// Its `exp` has passed.
    Expired,
    /// Its `nbf` is still to come.
    NotYetValid,
    /// It was revoked when its status was last checked.
    Revoked,
    /// It was suspended when its status was last checked.
    Suspended,
    /// Every copy has been shown. Get more, or ask the user and allow reuse.
    FreshCopy,
    /// The verifier does not list the algorithm of the issuer's or the holder's signature.
    Algorithm,
}

impl MissingReason {
    /// Every reason.
    pub const ALL: &[Self] = &[
        Self::Format,
        Self::Type,
        Self::Authority,
        Self::Claims,
        Self::HolderKey,
        Self::Expired,
        Self::NotYetValid,
        Self::Revoked,
        Self::Suspended,
        Self::FreshCopy,
        Self::Algorithm,
    ];

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Format => ("format", "the format is not dc+sd-jwt"),
            Self::Type => ("type", "there is no credential of the type"),
            Self::Authority => ("authority", "the credential is not from one of the trusted_authorities"),
            Self::Claims => ("claims", "the credential lacks a claim or a value that is asked for"),
            Self::HolderKey => ("holder_key", "the credential has no holder key"),
            Self::Expired => ("expired", "the credential has expired"),
            Self::NotYetValid => ("not_yet_valid", "the credential is not valid yet"),
            Self::Revoked => ("revoked", "the credential is revoked"),
            Self::Suspended => ("suspended", "the credential is suspended"),
            Self::FreshCopy => ("fresh_copy", "no fresh copy is left, and reuse is not allowed"),
            Self::Algorithm => ("algorithm", "the verifier does not support the credential's algorithms"),
        }
    }

    /// A stable name, such as `not_yet_valid`.
    pub fn name(self) -> &'static str {
        self.words().0
    }
}

impl fmt::Display for MissingReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// A SHA-256 digest.
pub(crate) type Fingerprint = [u8; 32];

pub(crate) fn sha256(bytes: &[u8]) -> Fingerprint {
    let mut digest = Fingerprint::default();
    digest.copy_from_slice(HashAlgorithm::Sha256.digest(bytes).as_bytes());
    digest
}

/// Tells one issued token from another, whatever its signatures, Disclosures and serialization.
pub(crate) fn fingerprint(verified_token: &str) -> Result<Fingerprint> {
    let token = verified_token.trim();
    if token.starts_with('{') {
        let json = Json::parse(token, Limits::MAX_DEPTH)?;
        return Ok(sha256(json.root().required_str("payload")?.as_bytes()));
    }
    Ok(sha256(token.split('.').nth(1).unwrap_or(token).as_bytes()))
}

/// When and to whom a credential is to be shown.
#[derive(Clone, Copy)]
pub(crate) struct PresentationTerms {
    pub(crate) time: Option<i64>,
    pub(crate) leeway: u64,
    /// Of the audience, if there is one.
    pub(crate) verifier: Option<Fingerprint>,
    pub(crate) allows_reuse: bool,
    /// Whoever did not sign gets no copy that another verifier has seen, whatever the policy or the user allows.
    pub(crate) is_unsigned: bool,
}

impl PresentationTerms {
    pub(crate) fn of(key_binding: &KeyBinding) -> Self {
        let verifier = match key_binding {
            KeyBinding::Required { audience, .. } => Some(sha256(audience.as_bytes())),
            KeyBinding::NotRequired => None,
        };
        Self { time: None, leeway: Policy::DEFAULT_LEEWAY, verifier, allows_reuse: false, is_unsigned: false }
    }

    pub(crate) fn clock(&self) -> Clock {
        Clock { now: self.time.unwrap_or_else(system_now), leeway: self.leeway }
    }

    /// Without a fixed time, the KB-JWT is dated when it is signed and not when the request was matched.
    pub(crate) fn date(&self, selection: Selection) -> Selection {
        match self.time {
            Some(now) => selection.at_time(now),
            None => selection,
        }
    }
}

/// A credential's `nbf` and `exp`.
#[derive(Clone, Copy)]
pub(crate) struct Validity {
    pub(crate) not_before: Option<i64>,
    pub(crate) expires_at: Option<i64>,
}

impl Validity {
    pub(crate) fn of(credential: &Credential) -> Self {
        Self { not_before: credential.not_before(), expires_at: credential.expires_at() }
    }

    /// `exp` gets no leeway: the verifier's is needed for the time that the user takes to decide.
    pub(crate) fn obstacle(self, clock: Clock) -> Option<MissingReason> {
        if self.expires_at.is_some_and(|exp| exp <= clock.now) {
            return Some(MissingReason::Expired);
        }
        self.not_before.is_some_and(|nbf| clock.is_future(nbf as f64)).then_some(MissingReason::NotYetValid)
    }
}

/// The copy of a stored credential that an offer would show. The store implements it.
pub(crate) trait StoredCopy: Send + Sync + RefUnwindSafe {
    /// Its credential's id in the store.
    fn id(&self) -> &str;

    fn key_name(&self) -> Option<&str>;

    /// `None` for a reusable credential.
    fn copies_left(&self) -> Option<usize>;

    /// Whether showing it goes against its credential's policy for copies.
    fn is_reuse(&self) -> bool;

    /// What its credential's copies have in common.
    fn links(&self) -> Vec<CopyLink>;

    /// The claims of its credential that the history has as shown to this verifier.
    fn shown_before(&self) -> Vec<ClaimPath>;

    /// This copy if it is still as good as any, or else the best that the store has now.
    fn offer_again(&self) -> Result<Offer>;

    /// What showing it would spend.
    fn spending<'a>(&'a self, selection: &'a Selection, query_id: Option<&'a str>) -> Spending<'a>;
}

/// The store that a response is made from.
pub(crate) trait Ledger: Send + Sync + RefUnwindSafe {
    /// Durably marks the copies of one response as used and records it, unless another response has got to one of
    /// them first.
    fn release(
        &self,
        presentations: &[Spending<'_>],
        external_query_ids: Vec<String>,
        recipient: Option<&Recipient>,
    ) -> Result<Option<Receipt>>;
}

/// One use of one stored copy.
pub(crate) struct Spending<'a> {
    pub(crate) id: &'a str,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) terms: PresentationTerms,
    pub(crate) selection: &'a Selection,
    pub(crate) query_id: Option<&'a str>,
}

/// A credential that a query may be answered with.
#[derive(Clone)]
pub(crate) struct Offer {
    pub(crate) credential: Credential,
    /// What keeps it from being shown, whatever the query.
    pub(crate) obstacle: Option<MissingReason>,
    pub(crate) origin: Origin,
}

#[derive(Clone)]
pub(crate) enum Origin {
    Listed(usize),
    Stored(Arc<dyn StoredCopy>),
}

impl Offer {
    pub(crate) fn listed(index: usize, credential: &Credential, clock: Clock) -> Self {
        let obstacle = Validity::of(credential).obstacle(clock);
        Self { credential: credential.clone(), obstacle, origin: Origin::Listed(index) }
    }

    pub(crate) fn id(&self) -> String {
        match &self.origin {
            Origin::Listed(index) => index.to_string(),
            Origin::Stored(copy) => copy.id().to_owned(),
        }
    }

    /// The preview of a selection in this credential, with what only the store knows.
    pub(crate) fn preview(&self, selection: &Selection) -> Preview {
        let mut preview = selection.preview();
        preview.copy_links = self.stored().map(StoredCopy::links).unwrap_or_default();
        preview.shown_before = self.stored().map(StoredCopy::shown_before).unwrap_or_default();
        preview
    }

    pub(crate) fn stored(&self) -> Option<&dyn StoredCopy> {
        match &self.origin {
            Origin::Listed(_) => None,
            Origin::Stored(copy) => Some(copy.as_ref()),
        }
    }
}
