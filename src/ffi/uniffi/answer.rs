//! Signing what the user chose.

use std::sync::Arc;

use super::claims::ConsentPreview;
use super::error::{Result, guarded, redacted};
use super::holder::Credential;
use super::keys::PublicKey;
use super::names::Algorithm;
use super::{each, units};

/// The presentations that the user chose, not yet signed.
#[derive(uniffi::Object)]
pub struct Answer(pub(super) crate::dcql::Answer);

#[uniffi::export]
impl Answer {
    /// One for each presentation, in the order of the choice, with labels in the best of `locales`.
    #[uniffi::method(default(locales = []))]
    pub fn previews(&self, locales: Vec<String>) -> Vec<ConsentPreview> {
        redacted(|| {
            let previews = self.0.previews();
            previews
                .iter()
                .zip(self.0.credentials())
                .map(|(preview, shown)| ConsentPreview::of(preview, shown, &locales))
                .collect()
        })
    }

    /// The same answer without the further signatures that its previews list. A `vp_token` has none, since its
    /// presentations are compact.
    pub fn drop_further_signatures(&self) -> Self {
        redacted(|| Self(self.0.clone().drop_further_signatures(true)))
    }

    /// The first step of presenting. It spends nothing.
    pub fn prepare(&self) -> Result<PendingAnswer> {
        guarded(|| self.0.prepare().map(PendingAnswer))
    }
}

/// A key that has to sign.
#[derive(uniffi::Record)]
pub struct HolderKey {
    /// The name that the credential was stored with.
    pub name: Option<String>,
    /// The credential's `cnf` key.
    pub public_key: Arc<PublicKey>,
    /// The copy that is shown: an ARKG seed derives the key from it.
    pub credential: Arc<Credential>,
}

impl From<&crate::dcql::HolderKey> for HolderKey {
    fn from(key: &crate::dcql::HolderKey) -> Self {
        Self {
            name: key.name.clone(),
            public_key: PublicKey::shared(&key.public_key),
            credential: Arc::new(Credential(key.credential.clone())),
        }
    }
}

/// An answer that lacks only its signatures. Dropping it spends nothing.
#[derive(uniffi::Object)]
pub struct PendingAnswer(crate::dcql::PendingAnswer);

#[uniffi::export]
impl PendingAnswer {
    /// One for each signature that is needed; there may be none.
    pub fn keys(&self) -> Vec<HolderKey> {
        redacted(|| each(self.0.keys()))
    }

    /// The bytes for the key at `index` to sign; `key_mismatch` if `signerKey` is another. Call it for
    /// every key before the first prompt.
    pub fn signing_input(&self, index: i32, signer_key: &PublicKey, algorithm: Algorithm) -> Result<Vec<u8>> {
        guarded(|| self.0.signing_input(units::size(index, "the index")?, &signer_key.signing_with(&algorithm)?))
    }

    /// Verifies the signatures, raw or DER and in the order of the keys, durably marks the copies used, and
    /// returns what to send. It is `no_match` if another presentation took a copy meanwhile: prepare again.
    pub fn finish(&self, signatures: Vec<Vec<u8>>) -> Result<String> {
        guarded(|| self.0.finish(&signatures))
    }
}
