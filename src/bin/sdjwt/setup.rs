//! Turns options, and the files that they name, into the library's keys and policies.

use std::path::Path;
use std::sync::Arc;

use sdjwt::{Documents, ErrorCode, KeyBinding, Limits, Policy, PublicKey, Result, SoftwareKey, Trust};

use crate::arguments::{Binding, Checks, Common, Peers, TrustSources};
use crate::input;

pub fn private_key(path: &Path) -> Result<SoftwareKey> {
    input::document(path, ErrorCode::InvalidKey, SoftwareKey::parse)
}

/// Takes a private key's public part too.
pub fn public_key(path: &Path) -> Result<PublicKey> {
    input::document(path, ErrorCode::InvalidKey, |text| match <[_; 1]>::try_from(PublicKey::public_parts(text)?) {
        Ok([key]) => Ok(key),
        Err(keys) => Err(ErrorCode::InvalidKey.because(format!("{} keys where one is wanted", keys.len()))),
    })
}

impl Checks {
    pub fn policy(&self) -> Result<Policy> {
        let Common { format, now, vc, type_metadata, ref documents, allow_unpadded, ref peers } = self.common;
        let documents = documents.as_deref().map(read_documents).transpose()?.unwrap_or_default();
        let mut policy = Policy::new(peers.add_crls(self.trust.load()?, Trust::crls)?)
            .format(format)
            .allow_unpadded(allow_unpadded)
            .vc(vc)
            .type_metadata(type_metadata)
            .tolerate(&peers.tolerate)
            .allow_internal_hosts(peers.allow_internal_hosts)
            .known_types(&documents)
            .fetcher(Arc::new(documents));
        if let Some(now) = now {
            policy = policy.at_time(now);
        }
        Ok(policy)
    }
}

impl Peers {
    /// Hands each `--crl` file to `add`.
    pub fn add_crls<T>(&self, trust: T, add: impl Fn(T, &[u8]) -> Result<T>) -> Result<T> {
        let limit = 4 * Limits::default().document_bytes;
        self.crl.iter().try_fold(trust, |trust, path| {
            input::der_or_text(path, limit, ErrorCode::InvalidArgument, |crls| add(trust, crls))
        })
    }
}

pub fn read_documents(path: &Path) -> Result<Documents> {
    // The limit is for each document. The library holds that one.
    let text = input::text(path, 4 * Limits::default().document_bytes, ErrorCode::InvalidArgument)?;
    Documents::from_json(&text).map_err(|cause| input::in_file(path, &cause))
}

impl TrustSources {
    pub fn load(&self) -> Result<Trust> {
        let mut trust = Trust::new();
        for path in &self.issuer_key {
            trust = input::document(path, ErrorCode::InvalidKey, PublicKey::public_parts)?
                .into_iter()
                .fold(trust, Trust::key);
        }
        for path in &self.trust_anchor {
            trust = input::document(path, ErrorCode::InvalidKey, |pem| trust.anchors(pem))?;
        }
        self.trust_issuer.iter().try_fold(trust, |trust, issuer| trust.issuer_metadata(issuer))
    }
}

impl Binding {
    pub fn key_binding(&self) -> KeyBinding {
        if self.no_key_binding {
            return KeyBinding::NotRequired;
        }
        // The parser requires both, and the library refuses an empty one.
        KeyBinding::required(self.aud.as_deref().unwrap_or_default(), self.nonce.as_deref().unwrap_or_default())
    }
}
