//! What a holder or a verifier accepts.

mod checks;

use std::fmt;
use std::sync::Arc;

pub(super) use checks::Authenticated;

use super::VerifiedClaims;
use crate::base::time::{Clock, system_now};
use crate::base::{Leniency, Limits, Result, Tolerance, Tolerances};
use crate::claims::ClaimPath;
use crate::formats::Format;
use crate::http::{Documents, Fetcher, Retriever};
use crate::jose::Algorithm;
use crate::trust::Trust;
use crate::vc::status::{StatusEntry, StatusLists};
use crate::vc::{Image, Status, TypeDocuments};

/// What a [`Holder`](crate::Holder) or a [`Verifier`](crate::Verifier) accepts. A [`Trust`] alone is
/// the default policy.
#[derive(Clone)]
#[must_use]
pub struct Policy {
    trust: Trust,
    pub(crate) format: Format,
    pub(crate) allows_unpadded: bool,
    pub(crate) limits: Limits,
    pub(crate) algorithms: Vec<Algorithm>,
    tolerances: Tolerances,
    time: Option<i64>,
    leeway: u64,
    required_claims: Vec<ClaimPath>,
    required_type: Option<String>,
    requires_vc: bool,
    checks_status: bool,
    processes_type_metadata: bool,
    retriever: Retriever,
    status_lists: StatusLists,
    type_documents: TypeDocuments,
}

impl From<Trust> for Policy {
    fn from(trust: Trust) -> Self {
        Self::new(trust)
    }
}

impl Policy {
    /// How far clocks may differ unless the caller says otherwise, in seconds.
    pub const DEFAULT_LEEWAY: u64 = 60;

    /// The longest that a status list is reused unless the caller says otherwise, in seconds.
    pub const DEFAULT_MAX_STATUS_AGE: u64 = 24 * 60 * 60;

    /// RFC 9901, every supported algorithm, the system's clock and the default limits.
    pub fn new(trust: Trust) -> Self {
        Self {
            trust,
            format: Format::default(),
            allows_unpadded: false,
            limits: Limits::default(),
            algorithms: Algorithm::ALL.to_vec(),
            tolerances: Tolerances::default(),
            time: None,
            leeway: Self::DEFAULT_LEEWAY,
            required_claims: Vec::new(),
            required_type: None,
            requires_vc: false,
            checks_status: true,
            processes_type_metadata: false,
            retriever: Retriever::default(),
            status_lists: StatusLists::new(Self::DEFAULT_MAX_STATUS_AGE),
            type_documents: TypeDocuments::default(),
        }
    }

    /// The one format to accept.
    pub fn format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Accepts SD-Cha-Cha values without padding, short ones of which a holder can forge.
    pub fn allow_unpadded(mut self, allow: bool) -> Self {
        self.allows_unpadded = allow;
        self
    }

    /// Accepts these harmless faults. Adds to earlier calls.
    pub fn tolerate(mut self, tolerances: &[Tolerance]) -> Self {
        self.tolerances = self.tolerances.with(tolerances);
        self
    }

    /// Other bounds on the input.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Accepts only these algorithms, from the issuer and from the holder.
    pub fn algorithms(mut self, algorithms: &[Algorithm]) -> Self {
        self.algorithms = algorithms.to_vec();
        self
    }

    /// Takes this for the time, in seconds since 1970, and not the system's clock.
    pub fn at_time(mut self, now: i64) -> Self {
        self.time = Some(now);
        self
    }

    /// How far the issuer's and the holder's clocks may differ from this one, in seconds.
    pub fn leeway(mut self, seconds: u64) -> Self {
        self.leeway = seconds;
        self
    }

    /// Refuses with `missing_claim` unless each path selects something. Adds to earlier calls.
    pub fn require_claims(mut self, paths: impl IntoIterator<Item = ClaimPath>) -> Self {
        self.required_claims.extend(paths);
        self
    }

    /// Refuses with `wrong_type` any other `typ`, compared without letter case or `application/`.
    pub fn require_type(mut self, typ: impl Into<String>) -> Self {
        self.required_type = Some(typ.into());
        self
    }

    /// Accepts only SD-JWT VCs: checks `typ`, `vct`, `aka_vcts`, what may not be concealed, and the status.
    pub fn vc(mut self, on: bool) -> Self {
        self.requires_vc = on;
        self
    }

    /// Whether the SD-JWT VC profile checks a `status` claim, as it does by default.
    pub fn check_status(mut self, check: bool) -> Self {
        self.checks_status = check;
        self
    }

    /// Requires type metadata, checks the claims against it and keeps its display data. It implies
    /// [`vc`](Self::vc).
    pub fn type_metadata(mut self, process: bool) -> Self {
        self.processes_type_metadata = process;
        self
    }

    /// A type metadata document to use in place of fetching its `vct`, which may then be a URN. It is checked now,
    /// under the tolerances given so far.
    pub fn known_type(mut self, document: &str) -> Result<Self> {
        self.type_documents.add_known(document, &self.leniency())?;
        Ok(self)
    }

    /// Takes each of `documents` for the type metadata of the `vct` that it lies under, in place of fetching that.
    /// One is checked only when a credential needs it.
    pub fn known_types(mut self, documents: &Documents) -> Self {
        documents.iter().for_each(|(vct, body)| self.type_documents.add_unchecked(vct, body));
        self
    }

    /// Where documents come from. Clones of a policy share what they have cached, whatever their fetchers.
    pub fn fetcher(mut self, fetcher: Arc<dyn Fetcher>) -> Self {
        self.retriever.fetcher = Some(fetcher);
        self
    }

    /// Lets the URL of an internal host, such as `localhost`, reach the fetcher. It must still be HTTPS.
    pub fn allow_internal_hosts(mut self, allow: bool) -> Self {
        self.retriever.allows_internal_hosts = allow;
        self
    }

    /// The longest that a status list is reused, whatever its `ttl` and `exp` allow. With 0 every
    /// check fetches.
    pub fn max_status_age(mut self, seconds: u64) -> Self {
        self.status_lists.max_age = seconds;
        self
    }

    /// The status of a credential or a presentation now, from the cache or the fetcher. It works with
    /// or without the SD-JWT VC profile.
    ///
    /// A list that cannot be had or trusted, an index past its end and an unknown value are
    /// `status_unavailable`. [`Error::status_value`](crate::Error::status_value) tells the last from the others.
    /// If one of the trust's CRLs lists a certificate of the credential's chain, the result is `untrusted_issuer`,
    /// unless it is [`Status::Revoked`].
    pub fn status(&self, claims: &VerifiedClaims) -> Result<Status> {
        self.status_entry(claims)?.map_or(Ok(Status::Untracked), StatusEntry::status)
    }

    /// What the credential's status list says of it now, if it has a `status` claim.
    pub(crate) fn status_entry(&self, claims: &VerifiedClaims) -> Result<Option<StatusEntry>> {
        let clock = self.clock();
        let entry = self.status_entry_at(claims, clock);
        // The credential may have been accepted before the CRLs were given. A store must still learn of a revocation.
        if !entry.as_ref().is_ok_and(|entry| entry.is_some_and(|entry| entry.status() == Ok(Status::Revoked))) {
            self.signer_check(clock).check_not_revoked(claims.signed_by())?;
        }
        entry
    }

    /// The bytes of an image, from its `data:` URI or the fetcher, once they match its integrity.
    ///
    /// A request tells the server that the credential is in use, so get an image once and keep it.
    pub fn image(&self, image: &Image) -> Result<Vec<u8>> {
        image.get(&self.retriever, &self.limits)
    }

    /// A clone that asks for each URL once, and gives up on a host that does not answer: for one call over many credentials.
    pub(crate) fn fetching_once(&self) -> Self {
        Self { retriever: self.retriever.remembering(), ..self.clone() }
    }

    /// Without type metadata for a type that has none to be had, such as a URN that the caller has no document for.
    #[cfg(feature = "openid4vc")]
    pub(crate) fn for_type(mut self, vct: &str) -> Self {
        self.processes_type_metadata &= self.type_documents.can_resolve(vct);
        self
    }

    /// Holds status lists to HAIP's rules for an `x5c`.
    #[cfg(feature = "openid4vc")]
    pub(crate) fn haip_status_lists(mut self, is_haip: bool) -> Self {
        self.status_lists.is_haip = is_haip;
        self
    }

    /// For reading one token.
    pub(crate) fn leniency(&self) -> Leniency {
        Leniency::new(self.tolerances)
    }

    /// Read once per token, so that every check sees one time.
    pub(crate) fn clock(&self) -> Clock {
        Clock { now: self.time.unwrap_or_else(system_now), leeway: self.leeway }
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy")
            .field("trust", &self.trust)
            .field("format", &self.format)
            .field("allows_unpadded", &self.allows_unpadded)
            .field("limits", &self.limits)
            .field("algorithms", &self.algorithms)
            .field("tolerances", &self.tolerances.to_vec())
            .field("time", &self.time)
            .field("leeway", &self.leeway)
            .field("required_claims", &self.required_claims)
            .field("required_type", &self.required_type)
            .field("vc", &self.is_vc())
            .field("checks_status", &self.checks_status)
            .field("processes_type_metadata", &self.processes_type_metadata)
            .finish_non_exhaustive()
    }
}
