//! What a holder or a verifier accepts.

use std::time::SystemTime;

use super::claims::{ClaimPath, parse_paths};
use super::names::{Algorithm, Format, Tolerance, format_or_default, parse_tolerances};
use super::trust::Trust;
use super::units;

/// Bounds on untrusted input. Past one, a call fails with `limit_exceeded`. What is not set keeps its default.
#[derive(uniffi::Record)]
pub struct Limits {
    /// The size of a token. Default: 8 MiB.
    #[uniffi(default = None)]
    pub token_bytes: Option<i32>,
    /// The Disclosures in a token. Default: 50,000.
    #[uniffi(default = None)]
    pub disclosures: Option<i32>,
    /// Objects and arrays inside each other, counted across Disclosures. Default: 64; at most 128.
    #[uniffi(default = None)]
    pub depth: Option<i32>,
    /// The signatures in a general JSON serialization. Default: 10.
    #[uniffi(default = None)]
    pub signatures: Option<i32>,
    /// The certificates in an `x5c` chain. Default: 10.
    #[uniffi(default = None)]
    pub certificates: Option<i32>,
    /// The size of a fetched document. Default: 8 MiB.
    #[uniffi(default = None)]
    pub document_bytes: Option<i32>,
    /// The size of a status list once inflated. Default: 32 MiB.
    #[uniffi(default = None)]
    pub status_list_bytes: Option<i32>,
}

impl Limits {
    pub(super) fn to_core(&self) -> crate::base::Result<crate::base::Limits> {
        let mut limits = crate::base::Limits::default();
        for (given, limit) in [
            (self.token_bytes, &mut limits.token_bytes),
            (self.disclosures, &mut limits.disclosures),
            (self.depth, &mut limits.depth),
            (self.signatures, &mut limits.signatures),
            (self.certificates, &mut limits.certificates),
            (self.document_bytes, &mut limits.document_bytes),
            (self.status_list_bytes, &mut limits.status_list_bytes),
        ] {
            if let Some(given) = given {
                *limit = units::size(given, "a limit")?;
            }
        }
        Ok(limits)
    }
}

/// What a holder or a verifier accepts, beside whom it trusts.
#[derive(uniffi::Record)]
pub struct Policy {
    /// The one format to accept. Default: RFC 9901.
    #[uniffi(default = None)]
    pub format: Option<Format>,
    /// Applies the SD-JWT VC profile: `typ`, `vct`, the claims that may not be concealed, and the status.
    #[uniffi(default = false)]
    pub vc: bool,
    /// With the profile, whether a `status` claim is checked on import and on verification.
    #[uniffi(default = true)]
    pub check_status: bool,
    /// Processes type metadata, and so applies the profile too.
    #[uniffi(default = false)]
    pub type_metadata: bool,
    /// Type metadata documents that are used in place of fetching their `vct`.
    #[uniffi(default = [])]
    pub known_types_json: Vec<String>,
    /// The longest that a status list is reused, whatever its `ttl` and `exp`. Default: a day.
    #[uniffi(default = None)]
    pub max_status_age_seconds: Option<i64>,
    /// Lets the URLs of internal hosts reach the fetcher. HTTPS is still required.
    #[uniffi(default = false)]
    pub allow_internal_hosts: bool,
    /// Refuses with `missing_claim` unless each path selects something.
    #[uniffi(default = [])]
    pub required_claims: Vec<ClaimPath>,
    /// Refuses with `wrong_type` any other `typ`, compared without letter case or `application/`.
    #[uniffi(default = None)]
    pub required_type: Option<String>,
    /// Accepts only these algorithms, from the issuer and from the holder. Default: every supported one.
    #[uniffi(default = None)]
    pub algorithms: Option<Vec<Algorithm>>,
    /// Takes this for the time, and not the system's clock.
    #[uniffi(default = None)]
    pub now: Option<SystemTime>,
    /// How far the issuer's and the holder's clocks may differ from this one. Default: 60.
    #[uniffi(default = None)]
    pub leeway_seconds: Option<i64>,
    /// Accepts SD-Cha-Cha values without padding, short ones of which a holder can forge.
    #[uniffi(default = false)]
    pub allow_unpadded: bool,
    /// Bounds on the input.
    #[uniffi(default)]
    pub limits: Limits,
    /// The harmless faults to accept.
    #[uniffi(default = [])]
    pub tolerances: Vec<Tolerance>,
}

impl Policy {
    pub(super) fn into_core(self, trust: &Trust) -> crate::base::Result<crate::roles::Policy> {
        let mut policy = crate::roles::Policy::new(trust.0.clone())
            .format(format_or_default(self.format)?)
            .require_claims(parse_paths(&self.required_claims)?)
            .vc(self.vc)
            .check_status(self.check_status)
            .type_metadata(self.type_metadata)
            .allow_internal_hosts(self.allow_internal_hosts)
            .allow_unpadded(self.allow_unpadded)
            .tolerate(&parse_tolerances(&self.tolerances)?)
            .limits(self.limits.to_core()?);
        for document in &self.known_types_json {
            policy = policy.known_type(document)?;
        }
        if let Some(age) = self.max_status_age_seconds {
            policy = policy.max_status_age(units::unsigned(age, "a status list's greatest age")?);
        }
        if let Some(typ) = self.required_type {
            policy = policy.require_type(typ);
        }
        if let Some(algorithms) = self.algorithms {
            let algorithms: crate::base::Result<Vec<_>> =
                algorithms.iter().map(|algorithm| algorithm.name.parse()).collect();
            policy = policy.algorithms(&algorithms?);
        }
        if let Some(now) = self.now {
            policy = policy.at_time(units::seconds(now)?);
        }
        if let Some(leeway) = self.leeway_seconds {
            policy = policy.leeway(units::unsigned(leeway, "the leeway")?);
        }
        Ok(policy)
    }
}

/// Whether the holder proves its key. It is always said, never inferred.
#[derive(uniffi::Enum)]
pub enum KeyBinding {
    /// The holder signs for this verifier and this request alone.
    Required {
        /// Names the verifier. Not empty.
        audience: String,
        /// Fresh from the verifier for each request. Not empty.
        nonce: String,
    },
    /// Whoever has seen the presentation can show it again.
    NotRequired,
}

impl From<KeyBinding> for crate::formats::KeyBinding {
    fn from(key_binding: KeyBinding) -> Self {
        match key_binding {
            KeyBinding::Required { audience, nonce } => Self::Required { audience, nonce },
            KeyBinding::NotRequired => Self::NotRequired,
        }
    }
}
