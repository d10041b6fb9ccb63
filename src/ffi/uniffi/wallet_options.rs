//! What a wallet accepts of its peers.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::names::{Tolerance, parse_tolerances};
use super::policy::{Limits, Policy};
use super::trust::Trust;
use super::units;
use crate::base::Result;
use crate::openid4vc::vp;

/// The verifiers that a wallet answers, apart from the issuers that it trusts. With nothing set, none.
#[derive(uniffi::Record)]
pub struct VerifierTrust {
    /// PEM `CERTIFICATE` blocks, in which the chain of an `x509_hash` or `x509_san_dns` request must end.
    #[uniffi(default = [])]
    pub anchors_pem: Vec<String>,
    /// Certificate revocation lists: each one in DER, or any number of PEM `X509 CRL` blocks.
    #[uniffi(default = [])]
    pub crls: Vec<Vec<u8>>,
    /// Refuses a chain unless there is a current CRL for each certificate below its anchor.
    #[uniffi(default = false)]
    pub require_crls: bool,
    /// A dotted OID that the certificate which signs a request must carry.
    #[uniffi(default = None)]
    pub extended_key_usage: Option<String>,
    /// The verifiers whose client id has no prefix.
    #[uniffi(default = [])]
    pub registered: Vec<RegisteredVerifier>,
    /// Also takes requests that nobody signed, by link and through the Digital Credentials API. Such a request never
    /// gets a stored copy that another verifier has seen.
    #[uniffi(default = false)]
    pub allow_unsigned: bool,
}

impl VerifierTrust {
    fn into_core(self) -> Result<vp::VerifierTrust> {
        let mut trust = vp::VerifierTrust::new().require_crls(self.require_crls).allow_unsigned(self.allow_unsigned);
        for pem in &self.anchors_pem {
            trust = trust.anchors(pem)?;
        }
        for crls in &self.crls {
            trust = trust.crls(crls)?;
        }
        if let Some(oid) = &self.extended_key_usage {
            trust = trust.require_extended_key_usage(oid)?;
        }
        for verifier in self.registered {
            trust = trust.register(verifier.into_core()?)?;
        }
        Ok(trust)
    }
}

/// A verifier that the app knows beforehand. It needs keys, response URIs or both.
#[derive(uniffi::Record)]
pub struct RegisteredVerifier {
    /// Without a prefix.
    pub client_id: String,
    /// What the user and the history call it.
    #[uniffi(default = None)]
    pub name: Option<String>,
    /// A JWK, a JWK Set or PEM. A verifier that has keys must sign with one.
    #[uniffi(default = None)]
    pub keys: Option<String>,
    /// If there are any, a request by link must name exactly one of them.
    #[uniffi(default = [])]
    pub response_uris: Vec<String>,
    /// Its metadata, as `client_metadata` would have it. A request that brings its own is then refused.
    #[uniffi(default = None)]
    pub metadata_json: Option<String>,
}

impl RegisteredVerifier {
    fn into_core(self) -> Result<vp::RegisteredVerifier> {
        let mut verifier = vp::RegisteredVerifier::new(self.client_id);
        if let Some(name) = self.name {
            verifier = verifier.name(name);
        }
        if let Some(keys) = &self.keys {
            verifier = verifier.keys(keys)?;
        }
        if let Some(json) = &self.metadata_json {
            verifier = verifier.metadata(json)?;
        }
        Ok(self.response_uris.into_iter().fold(verifier, vp::RegisteredVerifier::response_uri))
    }
}

/// A type of transaction data that the app can show, with the fields that the type defines.
#[derive(uniffi::Record)]
pub struct TransactionType {
    /// Its `type`.
    pub kind: String,
    /// The fields that it must have, beside `type` and `credential_ids`.
    #[uniffi(default = [])]
    pub required_fields: Vec<String>,
    /// The fields that it may have. Any other is refused, since the user would authorize it unseen.
    #[uniffi(default = [])]
    pub optional_fields: Vec<String>,
}

/// A format that the app answers with its own code.
#[derive(uniffi::Record)]
pub struct OtherFormat {
    /// Such as `mso_mdoc`.
    pub format: String,
    /// Its entry in the wallet's `vp_formats_supported`.
    #[uniffi(default = "{}")]
    pub parameters_json: String,
}

/// What a wallet accepts, beside whom it trusts.
#[derive(uniffi::Record)]
pub struct WalletOptions {
    /// Refuses whatever HAIP 1.0 forbids, and signs a KB-JWT for every credential that has a key.
    #[uniffi(default = false)]
    pub haip: bool,
    /// The types of transaction data that the app can show. A request with any other is refused.
    #[uniffi(default = [])]
    pub transaction_types: Vec<TransactionType>,
    /// Also takes transaction data of unknown types. It is for a tool that shows the whole JSON, and not for an app.
    #[uniffi(default = false)]
    pub any_transaction_type: bool,
    /// The formats that the app answers with its own code.
    #[uniffi(default = [])]
    pub other_formats: Vec<OtherFormat>,
    /// URL schemes that a verifier may send the user to, beside `https` and an app's scheme with a dot in it.
    #[uniffi(default = [])]
    pub redirect_schemes: Vec<String>,
    /// The `issuer` of the wallet's metadata, which a Request Object may then have as its `aud`.
    #[uniffi(default = None)]
    pub wallet_id: Option<String>,
    /// Lets peers name internal hosts, and `http` origins. It is for development.
    #[uniffi(default = false)]
    pub allow_internal_hosts: bool,
    /// The time for each exchange. Default: 15,000.
    #[uniffi(default = None)]
    pub timeout_millis: Option<i64>,
    /// Records each response and each declined request in the store's history.
    #[uniffi(default = true)]
    pub keep_history: bool,
    /// Takes this for the time, and not the system's clock.
    #[uniffi(default = None)]
    pub now: Option<SystemTime>,
    /// How far a peer's clock may differ from this one. Default: 60.
    #[uniffi(default = None)]
    pub leeway_seconds: Option<i64>,
    /// The harmless faults to accept. They are added to the policy's.
    #[uniffi(default = [])]
    pub tolerances: Vec<Tolerance>,
    /// Bounds on a request's certificates, signatures and nesting.
    #[uniffi(default)]
    pub limits: Limits,
    /// Whose credentials are accepted. Getting and refreshing them needs it.
    #[uniffi(default = None)]
    pub issuers: Option<Arc<Trust>>,
    /// What else is asked of those credentials. The SD-JWT VC profile is always applied.
    #[uniffi(default)]
    pub issuer_policy: Policy,
    /// The wallet's OAuth client id, which is the same for all its users. Signing in and attestations need one.
    #[uniffi(default = None)]
    pub client_id: Option<String>,
    /// Where the browser comes back to after signing in.
    #[uniffi(default = None)]
    pub redirect_uri: Option<String>,
    /// How many copies to ask for, from 1 to 100, if the issuer gives as many. Default: 10.
    #[uniffi(default = None)]
    pub copies: Option<i32>,
    /// Refuses an issuer whose metadata is not signed by a signer that is trusted for it.
    #[uniffi(default = false)]
    pub require_signed_metadata: bool,
    /// Whether attestations can be had. A `Wallet` sets it by whether it has an attester.
    #[uniffi(default = false)]
    pub has_attester: bool,
}

impl WalletOptions {
    pub(super) fn into_core(self, verifiers: VerifierTrust) -> Result<crate::openid4vc::WalletOptions> {
        let mut options = crate::openid4vc::WalletOptions::new(verifiers.into_core()?)
            .haip(self.haip)
            .attestations(self.has_attester)
            .require_signed_metadata(self.require_signed_metadata)
            .any_transaction_type(self.any_transaction_type)
            .allow_internal_hosts(self.allow_internal_hosts)
            .keep_history(self.keep_history)
            .tolerate(&parse_tolerances(&self.tolerances)?)
            .limits(self.limits.to_core()?);
        for TransactionType { kind, required_fields: required, optional_fields: optional } in self.transaction_types {
            options = options.transaction_type(crate::openid4vc::TransactionType { kind, required, optional });
        }
        for other in &self.other_formats {
            options = options.other_format(&other.format, &other.parameters_json)?;
        }
        for scheme in &self.redirect_schemes {
            options = options.redirect_scheme(scheme);
        }
        if let Some(trust) = &self.issuers {
            options = options.issuers(self.issuer_policy.into_core(trust)?);
        }
        if let Some(id) = self.client_id {
            options = options.client_id(id);
        }
        if let Some(uri) = self.redirect_uri {
            options = options.redirect_uri(uri);
        }
        if let Some(count) = self.copies {
            options = options.copies(units::size(count, "the number of copies")?)?;
        }
        if let Some(issuer) = self.wallet_id {
            options = options.wallet_id(issuer);
        }
        if let Some(millis) = self.timeout_millis {
            options = options.timeout(Duration::from_millis(units::unsigned(millis, "the timeout")?));
        }
        if let Some(now) = self.now {
            options = options.at_time(units::seconds(now)?);
        }
        if let Some(leeway) = self.leeway_seconds {
            options = options.leeway(units::unsigned(leeway, "the leeway")?);
        }
        Ok(options)
    }
}
