//! Finds a credential's status (Token Status List section 8.3). Any doubt is `status_unavailable`.

use std::fmt;
use std::sync::Arc;

use super::{StatusList, TYP};
use crate::base::cache::Cache;
use crate::base::{Error, ErrorCode, Limits, Result};
use crate::http::document_text;
use crate::jose::registered_claims::{check_validity, issued_at, numeric_date};
use crate::jose::{Algorithm, Jws};
use crate::json::{self, Value};
use crate::trust::{SignedBy, SignerCheck};

/// What a credential's issuer says of it now. It says nothing of `exp` and `nbf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub enum Status {
    /// The status list has it as valid.
    Valid,
    /// It is revoked for good.
    Revoked,
    /// It is suspended, and may become valid again.
    Suspended,
    /// It has no `status` claim, and so cannot be revoked.
    Untracked,
}

impl Status {
    /// The status's name, such as `revoked`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Revoked => "revoked",
            Self::Suspended => "suspended",
            Self::Untracked => "untracked",
        }
    }

    /// The error `revoked` or `suspended`, if the status is one of them.
    pub fn check(self) -> Result<()> {
        match self {
            Self::Valid | Self::Untracked => Ok(()),
            Self::Revoked => Err(ErrorCode::Revoked.because("the status list has the credential as revoked")),
            Self::Suspended => Err(ErrorCode::Suspended.because("the status list has the credential as suspended")),
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

fn unavailable(cause: &'static str) -> Error {
    ErrorCode::StatusUnavailable.because(cause)
}

/// A credential's place in a list (section 6.2).
struct Reference<'a> {
    uri: &'a str,
    index: u64,
}

impl<'a> Reference<'a> {
    fn read(status_list: Value<'a>) -> Result<Self> {
        let (uri, index) = (status_list.get("uri").and_then(Value::as_str), status_list.get("idx"));
        match (uri, index.and_then(Value::as_u64)) {
            (Some(uri), Some(index)) => Ok(Self { uri, index }),
            _ => Err(unavailable("status_list needs a string uri and a whole idx from 0")),
        }
    }
}

/// Refuses a `status` claim that an issuer should not sign. It may name other mechanisms than a list.
pub(in crate::vc) fn check_claim(status: Value<'_>) -> Result<()> {
    if !status.is_object() || status.children().next().is_none() {
        return Err(unavailable("status is not an object that names a mechanism"));
    }
    status.get("status_list").map(Reference::read).transpose().map(drop)
}

/// What a trusted list says of one credential.
#[derive(Clone, Copy)]
pub(crate) struct StatusEntry {
    pub(crate) value: u8,
    /// The list's `iat`, in seconds since 1970.
    pub(crate) list_issued_at: i64,
}

impl StatusEntry {
    /// Section 7.1 leaves the other values to applications and to later specifications.
    pub(crate) fn status(self) -> Result<Status> {
        match self.value {
            StatusList::VALID => Ok(Status::Valid),
            StatusList::REVOKED => Ok(Status::Revoked),
            StatusList::SUSPENDED => Ok(Status::Suspended),
            other => Err(ErrorCode::StatusUnavailable
                .because(format!("the status {other} is not known: an application may define it"))
                .with_status_value(other)),
        }
    }
}

/// A list whose token passed its checks.
struct ResolvedList {
    list: StatusList,
    algorithm: Algorithm,
    issued_at: f64,
    resolved_at: i64,
    ttl: Option<f64>,
    expires_at: Option<f64>,
    /// The last second in which its signer's certificates and their CRLs hold.
    signer_trusted_until: Option<i64>,
}

impl ResolvedList {
    /// A list with neither `ttl` nor `exp` gives no leave to reuse it.
    fn permits_reuse(&self) -> bool {
        self.ttl.is_some() || self.expires_at.is_some()
    }

    /// No leeway applies, and a clock that was set back ends the reuse.
    fn is_fresh(&self, now: i64, max_age: u64) -> bool {
        let age = now as f64 - self.resolved_at as f64;
        self.permits_reuse()
            && (0.0..max_age as f64).contains(&age)
            && self.ttl.is_none_or(|ttl| age < ttl)
            && !self.has_expired(now)
    }

    fn has_expired(&self, now: i64) -> bool {
        self.expires_at.is_some_and(|exp| exp <= now as f64) || self.signer_trusted_until.is_some_and(|last| last < now)
    }
}

/// A list is trusted for an issuer, not for all: the key holds all that decides who may sign it.
fn cache_key(uri: &str, signed_by: SignedBy<'_>, is_haip: bool) -> String {
    let provenance = signed_by.provenance;
    let anchor = provenance.certification.as_ref().map(|certification| certification.anchor_id.as_str());
    let signer = provenance.key.thumbprint();
    let parts =
        [Some(uri), signed_by.issuer, Some(provenance.source.name()), Some(&signer), anchor, is_haip.then_some("haip")];
    json::array_of(parts.map(json::optional_string))
}

/// The lists that have been fetched, and for how long one may be reused.
#[derive(Clone)]
pub(crate) struct StatusLists {
    pub(crate) max_age: u64,
    /// Whether the list of a certified credential needs an `x5c` of its own (HAIP section 6.1).
    pub(crate) is_haip: bool,
    /// Clones share it. That is sound because no clone of a policy can be given another trust.
    cache: Arc<Cache<ResolvedList>>,
}

impl StatusLists {
    pub(crate) fn new(max_age: u64) -> Self {
        Self { max_age, is_haip: false, cache: Arc::default() }
    }
}

/// All that it takes to find a status at one moment.
pub(crate) struct StatusCheck<'a> {
    pub(crate) signers: SignerCheck<'a>,
    pub(crate) algorithms: &'a [Algorithm],
    pub(crate) lists: &'a StatusLists,
}

impl StatusCheck<'_> {
    /// `None` for a credential without a `status` claim.
    pub(crate) fn entry(&self, claims: Value<'_>, signed_by: SignedBy<'_>) -> Result<Option<StatusEntry>> {
        let Some(status) = claims.get("status") else { return Ok(None) };
        let reference = status
            .get("status_list")
            .ok_or_else(|| unavailable("status has no status_list, the one mechanism that is supported"))?;
        let Reference { uri, index } = Reference::read(reference)?;
        let resolved = self
            .cached_or_fetched_list(uri, signed_by)
            .map_err(|cause| cause.recode(ErrorCode::StatusUnavailable).within("status list"))?;
        let value = resolved.list.get(index);
        let value = value.ok_or_else(|| unavailable("the credential's index is past the end of the status list"))?;
        Ok(Some(StatusEntry { value, list_issued_at: resolved.issued_at as i64 }))
    }

    fn cached_or_fetched_list(&self, uri: &str, signed_by: SignedBy<'_>) -> Result<Arc<ResolvedList>> {
        let SignerCheck { retriever, limits, clock, .. } = self.signers;
        let key = cache_key(uri, signed_by, self.lists.is_haip);
        let is_usable = |cached: &Arc<ResolvedList>| {
            cached.is_fresh(clock.now, self.lists.max_age) && self.algorithms.contains(&cached.algorithm)
        };
        if let Some(cached) = self.lists.cache.get(&key).filter(is_usable) {
            return Ok(cached);
        }
        let token = retriever.fetch(uri, &format!("application/{TYP}"), limits)?;
        let resolved = Arc::new(self.validate_list(document_text(&token)?.trim(), uri, signed_by)?);
        // Even one that may not be reused goes in, so that no older list outlives it.
        let bytes = resolved.list.byte_count();
        let is_newer = |seen: &ResolvedList| seen.issued_at > resolved.issued_at && !clock.is_future(seen.issued_at);
        match self.lists.cache.put_unless(key, Arc::clone(&resolved), bytes, limits.status_list_bytes, &is_newer) {
            None => Ok(resolved),
            // Whoever serves an older list gains no more than by serving the newer one again.
            Some(newer) if !newer.has_expired(clock.now) && self.algorithms.contains(&newer.algorithm) => Ok(newer),
            Some(_) => Err(unavailable("it is older than one that was fetched before")),
        }
    }

    /// Steps 3 to 5. Nothing is inflated before the signature is trusted.
    fn validate_list(&self, token: &str, uri: &str, signed_by: SignedBy<'_>) -> Result<ResolvedList> {
        let SignerCheck { limits, clock, .. } = self.signers;
        let jws = Jws::split(token)?;
        let header = jws.header(self.algorithms, limits)?;
        if !header.has_type(TYP) {
            return Err(unavailable("its typ is not statuslist+jwt"));
        }
        let signer_trusted_until = self.signers.verify_for_issuer_of(signed_by, jws, &header)?;
        #[cfg(feature = "openid4vc")]
        if self.lists.is_haip && signed_by.provenance.certification.is_some() {
            self.signers.check_haip_chain(header.json.root(), signed_by.issuer, signed_by.provenance.source)?;
        }

        let payload = jws.decode_payload(Limits::MAX_DEPTH)?;
        let payload = payload.root();
        if payload.required_str("sub")? != uri {
            return Err(unavailable("its sub is not the credential's uri"));
        }
        let issued_at = issued_at(payload, clock)?.ok_or_else(|| unavailable("iat is missing"))?;
        check_validity(payload, clock)?;
        let ttl = numeric_date(payload, "ttl")?;
        if ttl.is_some_and(|ttl| ttl <= 0.0) {
            return Err(unavailable("ttl is not a positive number"));
        }
        let list = payload.get("status_list").ok_or_else(|| unavailable("status_list is missing"))?;
        Ok(ResolvedList {
            list: StatusList::from_value(list, limits)?,
            algorithm: header.algorithm,
            issued_at,
            resolved_at: clock.now,
            ttl,
            expires_at: numeric_date(payload, "exp")?,
            signer_trusted_until,
        })
    }
}
