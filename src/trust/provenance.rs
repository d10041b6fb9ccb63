//! Why a signature was believed.

use std::sync::Arc;

use crate::base::{ErrorCode, Result};
use crate::jose::PublicKey;
use crate::json::{self, ObjectWriter, Value};

/// How the issuer's key came to be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TrustSource {
    /// The caller gave the key.
    PinnedKey,
    /// The token's `x5c` leads to one of the caller's anchors.
    Certificate,
    /// An issuer on the caller's list publishes the key.
    IssuerMetadata,
}

impl TrustSource {
    const ALL: [Self; 3] = [Self::PinnedKey, Self::Certificate, Self::IssuerMetadata];

    /// The source's name, such as `pinned_key`.
    pub fn name(self) -> &'static str {
        match self {
            Self::PinnedKey => "pinned_key",
            Self::Certificate => "certificate",
            Self::IssuerMetadata => "issuer_metadata",
        }
    }
}

/// Why an issuer's signature was believed. A store keeps it.
#[derive(Clone)]
pub(crate) struct Provenance {
    pub(crate) key: PublicKey,
    pub(crate) source: TrustSource,
    pub(crate) certification: Option<Arc<Certification>>,
}

impl Provenance {
    pub(crate) fn new(key: PublicKey, source: TrustSource) -> Self {
        Self { key, source, certification: None }
    }

    /// It is part of the store's format.
    pub(crate) fn to_members(&self) -> ObjectWriter {
        let mut saved = ObjectWriter::new().raw("key", &self.key.to_jwk()).string("source", self.source.name());
        if let Some(certification) = &self.certification {
            saved = saved.raw("certificate", &certification.to_json());
        }
        saved
    }

    pub(crate) fn from_value(saved: Value<'_>) -> Result<Self> {
        let key = saved.get("key").ok_or_else(|| ErrorCode::Malformed.because("the issuer's key is missing"))?;
        let name = saved.optional_str("source")?.unwrap_or(TrustSource::PinnedKey.name());
        let source = TrustSource::ALL.into_iter().find(|source| source.name() == name);
        Ok(Self {
            key: PublicKey::from_jwk_value(key)?,
            source: source.ok_or_else(|| ErrorCode::Malformed.because("the source of trust is not known"))?,
            certification: saved.get("certificate").map(Certification::from_value).transpose()?.map(Arc::new),
        })
    }
}

/// What a valid chain says of its leaf.
pub(crate) struct Certification {
    pub(crate) subject: String,
    pub(crate) anchor_subject: String,
    pub(crate) anchor_id: String,
    pub(crate) authority_key_ids: Vec<String>,
    pub(crate) crl_distribution_points: Vec<String>,
}

impl Certification {
    /// It is part of the store's format.
    fn to_json(&self) -> String {
        let array = |texts: &[String]| json::array_of(texts.iter().map(|text| json::string(text)));
        let mut saved = ObjectWriter::new()
            .string("subject", &self.subject)
            .string("anchor_subject", &self.anchor_subject)
            .string("anchor", &self.anchor_id)
            .raw("aki", &array(&self.authority_key_ids));
        if !self.crl_distribution_points.is_empty() {
            saved = saved.raw("crl_points", &array(&self.crl_distribution_points));
        }
        saved.finish()
    }

    fn from_value(saved: Value<'_>) -> Result<Self> {
        let strings = |name: &str| match saved.get(name).and_then(Value::as_strings) {
            Some(texts) => Ok(texts.map(str::to_owned).collect()),
            None => Err(ErrorCode::Malformed.because(format!("{name} is not an array of strings"))),
        };
        Ok(Self {
            subject: saved.required_str("subject")?.to_owned(),
            anchor_subject: saved.required_str("anchor_subject")?.to_owned(),
            anchor_id: saved.required_str("anchor")?.to_owned(),
            authority_key_ids: strings("aki")?,
            crl_distribution_points: saved.get("crl_points").map_or(Ok(Vec::new()), |_| strings("crl_points"))?,
        })
    }
}
