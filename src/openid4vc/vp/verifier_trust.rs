//! Which verifiers count.

use std::fmt;
use std::sync::Arc;

use super::client_id::has_defined_prefix;
use crate::base::{ErrorCode, Limits, Result};
use crate::jose::PublicKey;
use crate::json::Json;
use crate::trust::Trust;

/// The verifiers that a wallet answers: by certificate, or by registration. An empty one accepts nothing.
///
/// It is apart from the issuers' [`Trust`], so that a CA for one is not a CA for the other. Like that, it remembers
/// the chains that it has validated.
#[derive(Clone, Default)]
#[must_use]
pub struct VerifierTrust {
    pub(super) certificates: Trust,
    registered: Vec<Arc<RegisteredVerifier>>,
    pub(super) allows_unsigned: bool,
}

impl VerifierTrust {
    /// Trusts nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts `x509_hash` and `x509_san_dns` requests whose chain ends in one of these PEM `CERTIFICATE` blocks, or
    /// whose leaf is one of them.
    pub fn anchors(self, pem: &str) -> Result<Self> {
        Ok(Self { certificates: self.certificates.anchors(pem)?, ..self })
    }

    /// Adds certificate revocation lists, as [`Trust::crls`] does.
    pub fn crls(self, pem_or_der: &[u8]) -> Result<Self> {
        Ok(Self { certificates: self.certificates.crls(pem_or_der)?, ..self })
    }

    /// Refuses a chain unless there is a current CRL for each certificate below its anchor.
    pub fn require_crls(self, require: bool) -> Self {
        Self { certificates: self.certificates.require_crls(require), ..self }
    }

    /// Requires the certificate that signs a request to carry this extended key usage, a dotted OID.
    pub fn require_extended_key_usage(self, oid: &str) -> Result<Self> {
        Ok(Self { certificates: self.certificates.require_extended_key_usage(oid)?, ..self })
    }

    /// Trusts a verifier whose client id has no prefix. It needs keys, response URIs or both.
    pub fn register(mut self, verifier: RegisteredVerifier) -> Result<Self> {
        let fault = if verifier.client_id.is_empty() || has_defined_prefix(&verifier.client_id) {
            "a registered client id is not empty, and has no Client Identifier Prefix"
        } else if verifier.keys.is_empty() && verifier.response_uris.is_empty() {
            "a registered verifier needs a key or a response URI"
        } else if self.registered(&verifier.client_id).is_some() {
            "the client id is registered already"
        } else {
            self.registered.push(Arc::new(verifier));
            return Ok(self);
        };
        Err(ErrorCode::InvalidArgument.because(fault))
    }

    /// Also takes requests that nobody signed: by link, which anyone can make, and through the Digital Credentials API,
    /// where only the origin is known. Such a request never gets a stored copy that another verifier has seen.
    pub fn allow_unsigned(mut self, allow: bool) -> Self {
        self.allows_unsigned = allow;
        self
    }

    pub(super) fn registered(&self, client_id: &str) -> Option<&RegisteredVerifier> {
        self.registered.iter().map(Arc::as_ref).find(|verifier| verifier.client_id == client_id)
    }
}

/// A verifier that the app knows beforehand (section 5.9.2).
#[derive(Clone)]
#[must_use]
pub struct RegisteredVerifier {
    pub(super) client_id: String,
    pub(super) name: Option<String>,
    pub(super) keys: Vec<PublicKey>,
    pub(super) response_uris: Vec<String>,
    pub(super) metadata: Option<Json>,
}

impl RegisteredVerifier {
    /// One with no key and no response URI yet.
    pub fn new(client_id: impl Into<String>) -> Self {
        Self { client_id: client_id.into(), name: None, keys: Vec::new(), response_uris: Vec::new(), metadata: None }
    }

    /// What the user and the history call it.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Adds the public keys of a JWK, a JWK Set or PEM. A verifier that has keys must sign with one.
    pub fn keys(mut self, text: &str) -> Result<Self> {
        self.keys.extend(PublicKey::parse_all(text)?);
        Ok(self)
    }

    /// Adds a `response_uri` or `redirect_uri`. If it has any, a request by link must name exactly one of them.
    pub fn response_uri(mut self, uri: impl Into<String>) -> Self {
        self.response_uris.push(uri.into());
        self
    }

    /// Its metadata, as `client_metadata` would have it. A request that brings its own is then refused.
    pub fn metadata(mut self, json: &str) -> Result<Self> {
        let metadata = Json::parse_object(json, Limits::MAX_DEPTH);
        self.metadata = Some(metadata.map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within("metadata"))?);
        Ok(self)
    }
}

impl fmt::Debug for VerifierTrust {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifierTrust").field("allows_unsigned", &self.allows_unsigned).finish_non_exhaustive()
    }
}

impl fmt::Debug for RegisteredVerifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RegisteredVerifier").field("keys", &self.keys.len()).finish_non_exhaustive()
    }
}
