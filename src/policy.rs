//! What a holder or a verifier accepts.

use crate::claims::ClaimTree;
use crate::error::quoted;
use crate::jose::{Header, Jws};
use crate::json::Value;
use crate::registered_claims::check_origin;
use crate::time::{Clock, system_now};
use crate::trust::Provenance;
use crate::vc::{PublishedKeys, VcOptions};
use crate::{Algorithm, ClaimPath, Error, ErrorCode, Format, Limits, Result, Trust, VerifiedClaims};

/// What a [`Holder`](crate::Holder) or a [`Verifier`](crate::Verifier) accepts. A [`Trust`] alone is
/// the default policy.
#[derive(Clone, Debug)]
#[must_use]
pub struct Policy {
    pub(crate) trust: Trust,
    pub(crate) format: Format,
    pub(crate) allows_unpadded: bool,
    pub(crate) limits: Limits,
    pub(crate) algorithms: Vec<Algorithm>,
    pub(crate) vc: VcOptions,
    time: Option<i64>,
    leeway: u64,
    required_claims: Vec<ClaimPath>,
    required_type: Option<String>,
}

/// An issuer's signature that the policy accepts. Only [`Policy::authenticate`] makes one.
#[derive(Clone)]
pub(crate) struct Authenticated {
    /// The index of the signature among the token's.
    pub(crate) signature: usize,
    header: Header,
    provenance: Provenance,
}

impl From<Trust> for Policy {
    fn from(trust: Trust) -> Self {
        Self::new(trust)
    }
}

impl Policy {
    /// How far clocks may differ unless the caller says otherwise, in seconds.
    pub const DEFAULT_LEEWAY: u64 = 60;

    /// RFC 9901, every supported algorithm, the system's clock and the default limits.
    pub fn new(trust: Trust) -> Self {
        Self {
            trust,
            format: Format::default(),
            allows_unpadded: false,
            limits: Limits::default(),
            algorithms: Algorithm::ALL.to_vec(),
            vc: VcOptions::default(),
            time: None,
            leeway: Self::DEFAULT_LEEWAY,
            required_claims: Vec::new(),
            required_type: None,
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

    /// Read once per token, so that every check sees one time.
    pub(crate) fn clock(&self) -> Clock {
        Clock { now: self.time.unwrap_or_else(system_now), leeway: self.leeway }
    }

    /// RFC 9901 section 7.1, step 2. One trusted signature is enough.
    pub(crate) fn authenticate(
        &self,
        signatures: &[Jws<'_>],
        payload: Value<'_>,
        clock: Clock,
    ) -> Result<Authenticated> {
        let issuer = payload.get("iss").and_then(Value::as_str);
        let published = PublishedKeys::new();
        let mut refusal: Option<Error> = None;
        for (signature, &jws) in signatures.iter().enumerate() {
            let attempt = jws.header(&self.algorithms, &self.limits).and_then(|header| {
                let provenance = self.verify_issuer(jws, &header, issuer, &published, clock)?;
                self.check_type(&header)?;
                Ok(Authenticated { signature, header, provenance })
            });
            match attempt {
                Ok(authenticated) => return Ok(authenticated),
                // A stranger's signature explains less than a trusted issuer's that fails.
                Err(cause) => {
                    refusal = refusal.filter(|first| first.code() != ErrorCode::UntrustedIssuer).or(Some(cause))
                }
            }
        }
        Err(refusal.unwrap_or_else(|| ErrorCode::Malformed.because("the token has no signature")))
    }

    fn check_type(&self, header: &Header) -> Result<()> {
        match &self.required_type {
            Some(typ) if !header.has_type(typ) => {
                Err(ErrorCode::WrongType.because(format!("the header's typ is not the required one, {}", quoted(typ))))
            }
            _ => self.check_profile_type(header),
        }
    }

    /// RFC 9901 section 7.1, step 6, but for `aud`, which only a verifier checks.
    pub(crate) fn check_claims(&self, issuer: Authenticated, tree: ClaimTree, clock: Clock) -> Result<VerifiedClaims> {
        tree.check_listing_size(&self.limits)?;
        check_origin(tree.root())?;
        self.format.check_validity(tree.root(), clock)?;
        tree.resolve_all(&self.required_claims)
            .map_err(|cause| cause.recode(ErrorCode::MissingClaim).within("a required claim is missing"))?;
        Ok(VerifiedClaims::new(self.format, issuer.header.json, issuer.provenance, tree))
    }
}

/// Who is checking: a holder has every Disclosure, a verifier only some.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Holder,
    Verifier,
}
