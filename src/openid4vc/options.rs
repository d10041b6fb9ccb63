//! What a wallet accepts of its peers.

use std::fmt;
use std::time::Duration;

use super::vp::VerifierTrust;
use crate::base::time::{Clock, system_now};
use crate::base::{ErrorCode, Leniency, Limits, Result, Tolerance, Tolerances};
use crate::http::retrieval::TIMEOUT_SECONDS;
use crate::json::Json;
use crate::roles::Policy;

/// The options of a [`Wallet`](crate::Wallet). They cannot be made without deciding which verifiers count.
#[derive(Clone)]
#[must_use]
pub struct WalletOptions {
    pub(super) verifiers: VerifierTrust,
    issuers: Option<Policy>,
    pub(crate) client_id: Option<String>,
    pub(crate) is_anonymous: bool,
    pub(super) redirect_uri: Option<String>,
    pub(crate) attests: bool,
    pub(crate) copies: usize,
    pub(super) needs_signed_metadata: bool,
    pub(crate) is_haip: bool,
    pub(super) transaction_types: Vec<TransactionType>,
    pub(super) takes_any_transaction_type: bool,
    /// Each with the JSON of its entry in `vp_formats_supported`.
    pub(super) other_formats: Vec<(String, String)>,
    pub(super) redirect_schemes: Vec<String>,
    pub(super) wallet_id: Option<String>,
    pub(super) allows_internal_hosts: bool,
    pub(super) timeout: Duration,
    pub(super) limits: Limits,
    pub(crate) keeps_history: bool,
    pub(crate) time: Option<i64>,
    pub(super) leeway: u64,
    tolerances: Tolerances,
}

/// A type of transaction data that the app can show, with the fields that the type defines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransactionType {
    /// Its `type`.
    pub kind: String,
    /// The fields that it must have, beside `type` and `credential_ids`.
    pub required: Vec<String>,
    /// The fields that it may have, beside those and `transaction_data_hashes_alg`. Any other is refused, since the user
    /// would authorize it unseen.
    pub optional: Vec<String>,
}

impl TransactionType {
    /// A type with these fields.
    pub fn new(kind: impl Into<String>, required: &[&str], optional: &[&str]) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        Self { kind: kind.into(), required: owned(required), optional: owned(optional) }
    }
}

impl From<VerifierTrust> for WalletOptions {
    fn from(verifiers: VerifierTrust) -> Self {
        Self::new(verifiers)
    }
}

impl WalletOptions {
    /// Takes all that OpenID4VP allows from these verifiers, but for transaction data.
    pub fn new(verifiers: VerifierTrust) -> Self {
        Self {
            verifiers,
            issuers: None,
            client_id: None,
            is_anonymous: false,
            redirect_uri: None,
            attests: false,
            copies: 10,
            needs_signed_metadata: false,
            is_haip: false,
            transaction_types: Vec::new(),
            takes_any_transaction_type: false,
            other_formats: Vec::new(),
            redirect_schemes: Vec::new(),
            wallet_id: None,
            allows_internal_hosts: false,
            timeout: Duration::from_secs(TIMEOUT_SECONDS.into()),
            limits: Limits::default(),
            keeps_history: true,
            time: None,
            leeway: Policy::DEFAULT_LEEWAY,
            tolerances: Tolerances::default(),
        }
    }

    /// The most copies that are asked for at once.
    pub const MAX_COPIES: usize = 100;

    /// What credentials are accepted, and from whom: a [`Policy`], or just a [`Trust`](crate::Trust). Getting and refreshing
    /// them needs one. The wallet applies the SD-JWT VC profile, and fetches through its own transport.
    pub fn issuers(mut self, policy: impl Into<Policy>) -> Self {
        self.issuers = Some(policy.into());
        self
    }

    /// The wallet's OAuth client id, which is the same for all its users. Signing in and attestations need one.
    pub fn client_id(mut self, id: impl Into<String>) -> Self {
        self.client_id = Some(id.into());
        self
    }

    /// For the command, whose default client id must not go with a plain pre-authorized code.
    #[doc(hidden)]
    pub fn anonymous_pre_authorization(mut self, on: bool) -> Self {
        self.is_anonymous = on;
        self
    }

    /// Where the browser comes back to after signing in.
    pub fn redirect_uri(mut self, uri: impl Into<String>) -> Self {
        self.redirect_uri = Some(uri.into());
        self
    }

    /// Says that the app meets [`Need::Attestation`](crate::Need). [`Wallet::attester`](crate::Wallet::attester) sets it.
    pub fn attestations(mut self, has_attester: bool) -> Self {
        self.attests = has_attester;
        self
    }

    /// How many copies to ask for, from 1 to [`MAX_COPIES`](Self::MAX_COPIES), if the issuer gives as many. Default: 10.
    pub fn copies(mut self, count: usize) -> Result<Self> {
        if !(1..=Self::MAX_COPIES).contains(&count) {
            return Err(
                ErrorCode::InvalidArgument.because(format!("the copies are not from 1 to {}", Self::MAX_COPIES))
            );
        }
        self.copies = count;
        Ok(self)
    }

    /// Refuses an issuer whose metadata is not signed by a signer that the policy trusts for it. No code then goes to a
    /// stranger.
    pub fn require_signed_metadata(mut self, require: bool) -> Self {
        self.needs_signed_metadata = require;
        self
    }

    /// Refuses whatever HAIP 1.0 forbids, and signs a KB-JWT for every credential that has a key.
    pub fn haip(mut self, on: bool) -> Self {
        self.is_haip = on;
        self
    }

    /// Adds a type of transaction data that the app can show. A request with any other is refused.
    pub fn transaction_type(mut self, known: TransactionType) -> Self {
        self.transaction_types.push(known);
        self
    }

    /// Also takes transaction data of unknown types. It is for a tool that shows the whole JSON, and not for an app.
    pub fn any_transaction_type(mut self, any: bool) -> Self {
        self.takes_any_transaction_type = any;
        self
    }

    /// Adds a format that the app answers with its own code, such as `mso_mdoc`. `parameters_json` is its entry in the
    /// wallet's `vp_formats_supported`, and may be `{}`.
    pub fn other_format(mut self, format: &str, parameters_json: &str) -> Result<Self> {
        let parameters = Json::parse_object(parameters_json, self.limits.max_depth())
            .map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within("the format's parameters"))?;
        if format == super::SD_JWT_FORMAT || self.other_formats.iter().any(|(known, _)| known == format) {
            return Err(ErrorCode::InvalidArgument.because("the wallet has this format already"));
        }
        self.other_formats.push((format.to_owned(), parameters.root().to_json()));
        Ok(self)
    }

    /// Adds a URL scheme that a verifier may send the user to. Without any, a redirect needs `https`, or an app's scheme
    /// with a dot in it (RFC 8252 section 7.1).
    pub fn redirect_scheme(mut self, scheme: &str) -> Self {
        self.redirect_schemes.push(scheme.to_ascii_lowercase());
        self
    }

    /// The `issuer` of the wallet's metadata, which a Request Object may then have as its `aud`.
    pub fn wallet_id(mut self, issuer: impl Into<String>) -> Self {
        self.wallet_id = Some(issuer.into());
        self
    }

    /// Lets peers name internal hosts, and `http` origins. It is for development.
    pub fn allow_internal_hosts(mut self, allow: bool) -> Self {
        self.allows_internal_hosts = allow;
        self
    }

    /// The time for each exchange. Default: 15 s.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Bounds on a request's certificates, signatures and nesting.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Records each response and each declined request in the store's history. It is on by default.
    pub fn keep_history(mut self, keep: bool) -> Self {
        self.keeps_history = keep;
        self
    }

    /// Takes this for the time, in seconds since 1970.
    pub fn at_time(mut self, now: i64) -> Self {
        self.time = Some(now);
        self
    }

    /// How far a peer's clock may differ from this one, in seconds. Default: 60.
    pub fn leeway(mut self, seconds: u64) -> Self {
        self.leeway = seconds;
        self
    }

    /// Accepts these harmless faults too. They are added to the policy's.
    pub fn tolerate(mut self, tolerances: &[Tolerance]) -> Self {
        self.tolerances = self.tolerances.with(tolerances);
        self
    }

    /// HAIP forbids the older names and forms of DCQL.
    pub(super) fn leniency(&self) -> Leniency {
        let mut allowed = self.tolerances.to_vec();
        allowed.retain(|&tolerance| !self.is_haip || tolerance != Tolerance::OlderDcql);
        Leniency::new(Tolerances::default().with(&allowed))
    }

    pub(crate) fn issuer_policy(&self) -> Result<Policy> {
        let policy = self
            .issuers
            .clone()
            .ok_or_else(|| ErrorCode::InvalidArgument.because("the wallet has no policy for issuers"))?;
        let policy =
            policy.vc(true).tolerate(&self.tolerances.to_vec()).allow_internal_hosts(self.allows_internal_hosts);
        Ok(self.time.into_iter().fold(policy.haip_status_lists(self.is_haip), Policy::at_time))
    }

    pub(super) fn clock(&self) -> Clock {
        Clock { now: self.time.unwrap_or_else(system_now), leeway: self.leeway }
    }
}

impl fmt::Debug for WalletOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WalletOptions").field("haip", &self.is_haip).finish_non_exhaustive()
    }
}
