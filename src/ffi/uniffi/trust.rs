//! Whose signatures count.

use super::error::{Result, guarded, redacted};
use super::keys::PublicKey;

/// The issuer keys that count. It is immutable: each method returns a new one.
///
/// A key that is not tied to an `issuer` can sign for any `iss`. Where several issuers are trusted, tie
/// each key, or one can pass as another.
#[derive(uniffi::Object)]
pub struct Trust(pub(super) crate::trust::Trust);

#[uniffi::export]
impl Trust {
    /// Trusts nobody.
    #[uniffi::constructor]
    pub fn new() -> Self {
        Self(crate::trust::Trust::new())
    }

    /// Also trusts `key`; given an `issuer`, only for tokens with exactly that `iss`.
    #[uniffi::method(default(issuer = None))]
    pub fn with_key(&self, key: &PublicKey, issuer: Option<String>) -> Self {
        redacted(|| {
            let (trust, key) = (self.0.clone(), key.0.clone());
            Self(match issuer {
                Some(issuer) => trust.key_for(&issuer, key),
                None => trust.key(key),
            })
        })
    }

    /// Also trusts the public keys of a JWK, a JWK Set or PEM; given an `issuer`, only for that `iss`.
    #[uniffi::method(default(issuer = None))]
    pub fn with_keys(&self, text: &str, issuer: Option<String>) -> Result<Self> {
        guarded(|| match issuer {
            Some(issuer) => self.0.clone().keys_for(&issuer, text).map(Self),
            None => self.0.clone().keys(text).map(Self),
        })
    }

    /// Also trusts `x5c` chains to the certificates in `pem`; given an `issuer`, only for that `iss`.
    #[uniffi::method(default(issuer = None))]
    pub fn with_anchors(&self, pem: &str, issuer: Option<String>) -> Result<Self> {
        guarded(|| match issuer {
            Some(issuer) => self.0.clone().anchors_for(&issuer, pem).map(Self),
            None => self.0.clone().anchors(pem).map(Self),
        })
    }

    /// Also trusts `x5c` chains to one certificate in DER; given an `issuer`, only for that `iss`.
    #[uniffi::method(default(issuer = None))]
    pub fn with_anchor_der(&self, der: Vec<u8>, issuer: Option<String>) -> Result<Self> {
        guarded(|| self.0.clone().anchor_der(issuer.as_deref(), &der).map(Self))
    }

    /// Also holds chains against certificate revocation lists: one in DER, or any number of PEM `X509 CRL` blocks.
    ///
    /// A chain is refused if a certificate is listed, or if its CA's list is out of date or not signed by that CA.
    pub fn with_crls(&self, pem_or_der: Vec<u8>) -> Result<Self> {
        guarded(|| self.0.clone().crls(&pem_or_der).map(Self))
    }

    /// Requires a current CRL for each certificate below the anchor. Otherwise a CA with no list passes.
    pub fn requiring_crls(&self) -> Self {
        redacted(|| Self(self.0.clone().require_crls(true)))
    }

    /// Also trusts the keys that `issuer`, an HTTPS URL, publishes as JWT VC Issuer Metadata.
    pub fn with_issuer_metadata(&self, issuer: &str) -> Result<Self> {
        guarded(|| self.0.clone().issuer_metadata(issuer).map(Self))
    }

    /// Requires a chain's leaf to have `iss` as a URI alternative name, or its host as a DNS name.
    pub fn requiring_alternative_name(&self) -> Self {
        redacted(|| Self(self.0.clone().require_alternative_name(true)))
    }

    /// Requires a chain's leaf to carry an extended key usage, given as a dotted OID.
    pub fn requiring_extended_key_usage(&self, oid: &str) -> Result<Self> {
        guarded(|| self.0.clone().require_extended_key_usage(oid).map(Self))
    }

    /// Requires the certificate that signs a status list to carry an extended key usage, given as a dotted OID.
    pub fn requiring_status_extended_key_usage(&self, oid: &str) -> Result<Self> {
        guarded(|| self.0.clone().require_status_extended_key_usage(oid).map(Self))
    }

    /// Requires a status list to be signed by the key that signed the credential.
    pub fn requiring_own_status_signer(&self) -> Self {
        redacted(|| Self(self.0.clone().require_own_status_signer(true)))
    }
}

/// Why an issuer's signature was believed.
#[derive(uniffi::Enum)]
pub enum TrustSource {
    /// The key was given to the trust.
    PinnedKey,
    /// The token's `x5c` chain ends in an anchor.
    Certificate,
    /// The issuer publishes the key.
    IssuerMetadata,
}

impl From<crate::trust::TrustSource> for TrustSource {
    fn from(source: crate::trust::TrustSource) -> Self {
        match source {
            crate::trust::TrustSource::PinnedKey => Self::PinnedKey,
            crate::trust::TrustSource::Certificate => Self::Certificate,
            crate::trust::TrustSource::IssuerMetadata => Self::IssuerMetadata,
        }
    }
}
