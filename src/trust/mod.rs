//! Who may sign: pinned keys, certificates, CRLs and issuer metadata (SD-JWT VC section 2.5).

mod anchor;
mod anchors;
mod certificate;
mod chain;
mod crl;
mod name;
mod path;
mod provenance;
mod published;
mod purpose;
mod refusal;
mod revocation;
mod signers;
#[cfg(feature = "openid4vc")]
pub(crate) mod verifiers;

use std::fmt;
use std::sync::Arc;

use anchors::Anchors;
use crl::Crl;
pub use provenance::TrustSource;
pub(crate) use provenance::{Certification, Provenance};
pub(crate) use published::PublishedKeys;
use published::PublishingIssuer;
pub(crate) use signers::{SignedBy, SignerCheck};
use x509_cert::der::asn1::ObjectIdentifier;

use crate::base::Result;
use crate::jose::{PublicKey, certificates_from_pem};

/// The issuers that count: by key, by certificate or by published metadata. An empty one accepts nothing.
///
/// A key that is not tied to an issuer can sign for any `iss`. Where several issuers are trusted,
/// tie each key with [`key_for`](Self::key_for), or one can pass as another.
///
/// It remembers the certificate chains that it has validated, and shares them with its clones: keep one, and
/// a chain that comes again costs no signature check. Its times, and those of its CRLs, are checked at each use.
#[derive(Clone, Default)]
pub struct Trust {
    keys: Arc<Vec<PinnedKey>>,
    anchors: Arc<Anchors>,
    publishers: Arc<Vec<PublishingIssuer>>,
    needs_alternative_name: bool,
    needs_crls: bool,
    issuer_purpose: Option<ObjectIdentifier>,
    status_purpose: Option<ObjectIdentifier>,
    needs_own_status_signer: bool,
}

#[derive(Clone)]
struct PinnedKey {
    key: PublicKey,
    issuer: Option<String>,
}

impl Trust {
    /// Trusts nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts `key`, whatever a token's `iss`.
    #[must_use]
    pub fn key(self, key: PublicKey) -> Self {
        self.pin([key], None)
    }

    /// Trusts `key` only for tokens whose plain `iss` is exactly `issuer`.
    #[must_use]
    pub fn key_for(self, issuer: &str, key: PublicKey) -> Self {
        self.pin([key], Some(issuer))
    }

    /// Trusts the public keys of a JWK, a JWK Set or PEM, whatever a token's `iss`.
    pub fn keys(self, text: &str) -> Result<Self> {
        Ok(self.pin(PublicKey::parse_all(text)?, None))
    }

    /// Trusts the public keys of a JWK, a JWK Set or PEM only for `issuer`.
    pub fn keys_for(self, issuer: &str, text: &str) -> Result<Self> {
        Ok(self.pin(PublicKey::parse_all(text)?, Some(issuer)))
    }

    /// Trusts `x5c` chains that end in one of these PEM `CERTIFICATE` blocks, or whose leaf is one of them.
    ///
    /// The issuer is then the leaf's subject, and `iss` only the leaf's word. It can be any `iss` but
    /// one that this trust names, with [`key_for`](Self::key_for) or the like.
    pub fn anchors(self, pem: &str) -> Result<Self> {
        certificates_from_pem(pem)?.iter().try_fold(self, |trust, der| trust.anchor_der(None, der))
    }

    /// Trusts chains to these anchors only for tokens whose plain `iss` is exactly `issuer`.
    pub fn anchors_for(self, issuer: &str, pem: &str) -> Result<Self> {
        certificates_from_pem(pem)?.iter().try_fold(self, |trust, der| trust.anchor_der(Some(issuer), der))
    }

    /// Trusts chains to one certificate in DER, for `issuer` alone if there is one.
    pub fn anchor_der(mut self, issuer: Option<&str>, der: &[u8]) -> Result<Self> {
        self.anchors = Arc::new(self.anchors.with_anchor(issuer, der)?);
        Ok(self)
    }

    /// Adds certificate revocation lists: one in DER, or any number of PEM `X509 CRL` blocks.
    ///
    /// A chain is then `untrusted_issuer` if one of its certificates is listed, or if the list of one's CA is out
    /// of date or not signed by that CA. A list that cannot be used, such as a delta CRL, is `invalid_argument` here.
    ///
    /// Lists are never dropped: to refresh them, add the new ones to a clone of a trust that has none.
    pub fn crls(mut self, pem_or_der: &[u8]) -> Result<Self> {
        self.anchors = Arc::new(self.anchors.with_crls(Crl::parse_all(pem_or_der)?));
        Ok(self)
    }

    /// Refuses a chain unless [`crls`](Self::crls) has a current list for each certificate below its anchor.
    /// By default a CA with no list passes.
    #[must_use]
    pub fn require_crls(mut self, require: bool) -> Self {
        self.needs_crls = require;
        self
    }

    /// Requires a chain's leaf to have the token's `iss` as a URI alternative name, or its host as a
    /// DNS name without a wildcard.
    #[must_use]
    pub fn require_alternative_name(mut self, require: bool) -> Self {
        self.needs_alternative_name = require;
        self
    }

    /// Requires the certificate that signs a credential to carry this extended key usage, a dotted OID, and no CA
    /// above it to be limited to others. Replaces that of an earlier call.
    ///
    /// A certificate that names only other purposes can then sign no status list either, unless one of them is
    /// status signing (1.3.6.1.5.5.7.3.45).
    pub fn require_extended_key_usage(mut self, oid: &str) -> Result<Self> {
        self.issuer_purpose = Some(purpose::parse(oid)?);
        Ok(self)
    }

    /// Requires the certificate that signs a status list to carry this extended key usage, a dotted OID, even if it
    /// is the credential's own. Pinned and published keys have no certificate, and are not affected.
    pub fn require_status_extended_key_usage(mut self, oid: &str) -> Result<Self> {
        self.status_purpose = Some(purpose::parse(oid)?);
        Ok(self)
    }

    /// Requires a status list to be signed by the very key that signed the credential, however that key is trusted.
    #[must_use]
    pub fn require_own_status_signer(mut self, require: bool) -> Self {
        self.needs_own_status_signer = require;
        self
    }

    /// Trusts the keys that `issuer`, an HTTPS URL, publishes as JWT VC Issuer Metadata, for tokens
    /// whose plain `iss` is exactly that. No other issuer's metadata is ever fetched.
    pub fn issuer_metadata(mut self, issuer: &str) -> Result<Self> {
        Arc::make_mut(&mut self.publishers).push(PublishingIssuer::new(issuer)?);
        Ok(self)
    }

    fn pin(mut self, keys: impl IntoIterator<Item = PublicKey>, issuer: Option<&str>) -> Self {
        let pinned = keys.into_iter().map(|key| PinnedKey { key, issuer: issuer.map(str::to_owned) });
        Arc::make_mut(&mut self.keys).extend(pinned);
        self
    }

    /// The keys that are tied to `issuer`, and `with_untied` those that are tied to none.
    fn pinned_keys(&self, issuer: Option<&str>, with_untied: bool) -> impl Iterator<Item = &PublicKey> {
        let may_sign =
            move |pinned: &&PinnedKey| pinned.issuer.as_deref().map_or(with_untied, |own| Some(own) == issuer);
        self.keys.iter().filter(may_sign).map(|pinned| &pinned.key)
    }
}

impl From<PublicKey> for Trust {
    fn from(key: PublicKey) -> Self {
        Self::new().key(key)
    }
}

impl fmt::Debug for Trust {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trust").field("keys", &self.keys.len()).finish_non_exhaustive()
    }
}
