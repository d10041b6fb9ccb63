//! The holder's role.

use std::sync::Arc;
use std::time::SystemTime;

use zeroize::Zeroizing;

use super::arkg::ArkgSeed;
use super::claims::{self, Claim, ClaimPath, ConsentPreview, Envelope, parse_paths};
use super::display::{CredentialDisplay, DisplayImage};
use super::documents::Documents;
use super::error::{Result, guarded, redacted};
use super::issuer::Serialization;
use super::keys::{PendingSignature, PublicKey};
use super::names::{Algorithm, Format, format_or_default};
use super::policy::{KeyBinding, Limits, Policy};
use super::status::CredentialStatus;
use super::trust::Trust;
use super::units;

/// Verifies tokens from issuers into credentials.
#[derive(uniffi::Object)]
pub struct Holder(pub(super) crate::roles::Holder);

#[uniffi::export]
impl Holder {
    /// Accepts what `trust` and `policy` allow.
    #[uniffi::constructor(default(policy))]
    pub fn new(trust: &Trust, policy: Policy) -> Result<Self> {
        guarded(|| Ok(Self(crate::roles::Holder::new(policy.into_core(trust)?))))
    }

    /// Checks a token as a verifier would, but for its `aud`. One with a KB-JWT is refused.
    pub fn import_credential(&self, token: &str) -> Result<Credential> {
        guarded(|| self.0.import(token).map(Credential))
    }

    /// The first step of importing a token for `holderKey`, which SD-Cha-Cha needs a key agreement with.
    pub fn prepare_import(&self, token: &str, holder_key: &PublicKey) -> Result<PendingImport> {
        guarded(|| self.0.prepare_import(token, &holder_key.0).map(PendingImport))
    }

    /// Imports a token whose holder key was derived from `seed`; `key_mismatch` for any other.
    pub fn import_with_seed(&self, token: &str, seed: &ArkgSeed) -> Result<Credential> {
        guarded(|| self.0.import_with_seed(token, &seed.0).map(Credential))
    }

    /// The credential's status now; `status_unavailable` if its list cannot be had or trusted.
    pub fn status(&self, credential: &Credential) -> Result<CredentialStatus> {
        guarded(|| self.0.status(&credential.0).map(Into::into))
    }

    /// The bytes of a logo or a background, checked against its digest if it has one.
    pub fn image(&self, image: DisplayImage) -> Result<Vec<u8>> {
        image.bytes(&self.0.policy)
    }

    /// The same holder, taking from `documents` whatever it has to fetch. The two share their caches.
    pub fn with_documents(&self, documents: Arc<Documents>) -> Self {
        redacted(|| Self(crate::roles::Holder::new(self.0.policy.clone().fetcher(documents))))
    }
}

/// A token that has been checked as far as it can be without the holder's key.
#[derive(uniffi::Object)]
pub struct PendingImport(crate::roles::PendingImport);

#[uniffi::export]
impl PendingImport {
    /// The key to do ECDH with, known to be on the holder key's curve. If there is none, finish with no bytes.
    pub fn peer_key(&self) -> Option<Arc<PublicKey>> {
        redacted(|| self.0.peer_key().map(PublicKey::shared))
    }

    /// Takes the x coordinate of the shared point, at full width and with no KDF applied.
    pub fn finish(&self, shared_secret: Vec<u8>) -> Result<Credential> {
        guarded(|| self.0.finish(&Zeroizing::new(shared_secret)).map(Credential))
    }
}

/// A verified token with all its Disclosures. It is immutable and shareable between threads.
#[derive(uniffi::Object)]
pub struct Credential(pub(super) crate::roles::Credential);

#[uniffi::export]
impl Credential {
    /// Every member and element at every depth, each container before its contents, with labels in
    /// the best of `locales` (BCP 47 tags, the most wanted first).
    #[uniffi::method(default(locales = []))]
    pub fn claims(&self, locales: Vec<String>) -> Vec<Claim> {
        redacted(|| Claim::list(&self.0.claims(), Some(&self.0), &locales))
    }

    /// The name, colours and logo in the best of `locales`, if type metadata was processed and has them.
    #[uniffi::method(default(locales = []))]
    pub fn display(&self, locales: Vec<String>) -> Option<CredentialDisplay> {
        redacted(|| self.0.display(&locales).map(Into::into))
    }

    /// The processed payload: no digests, and each claim in its place.
    pub fn claims_json(&self) -> String {
        redacted(|| self.0.claims_json())
    }

    /// The claims that `path` selects, if any, with labels in the best of `locales`.
    #[uniffi::method(default(locales = []))]
    pub fn find(&self, path: ClaimPath, locales: Vec<String>) -> Result<Vec<Claim>> {
        claims::find(&self.0, &path, &locales)
    }

    /// The issuer, keys and times.
    pub fn envelope(&self) -> Envelope {
        redacted(|| Envelope::from(&*self.0))
    }

    /// The token with every Disclosure, to store. Never send it to a verifier.
    pub fn token(&self) -> String {
        redacted(|| self.0.token())
    }

    /// How the token is written.
    pub fn serialization(&self) -> Serialization {
        redacted(|| self.0.serialization().into())
    }

    /// Chooses what to show: each path's whole value and the containers around it, and nothing else.
    /// No paths reveal nothing. A path that selects nothing is `claim_not_found`.
    #[uniffi::method(default(options))]
    pub fn select(
        &self,
        paths: Vec<ClaimPath>,
        key_binding: KeyBinding,
        options: PresentationOptions,
    ) -> Result<Selection> {
        guarded(|| options.apply(self.0.select(&parse_paths(&paths)?, &key_binding.into())?))
    }

    /// Chooses everything but what `paths` select, as when forwarding an SD-JWT with fewer Disclosures.
    /// A claim that would show all the same is `invalid_argument`.
    #[uniffi::method(default(options))]
    pub fn select_all_except(
        &self,
        paths: Vec<ClaimPath>,
        key_binding: KeyBinding,
        options: PresentationOptions,
    ) -> Result<Selection> {
        guarded(|| options.apply(self.0.select_all_except(&parse_paths(&paths)?, &key_binding.into())?))
    }
}

/// How a presentation is written.
#[derive(uniffi::Record)]
pub struct PresentationOptions {
    /// Takes this for the KB-JWT's `iat`, and not the system's clock.
    #[uniffi(default = None)]
    pub now: Option<SystemTime>,
    /// Default: that of the credential.
    #[uniffi(default = None)]
    pub serialization: Option<Serialization>,
    /// A JSON object whose members go in the KB-JWT, beside `iat`, `aud`, `nonce` and `sd_hash`.
    #[uniffi(default = None)]
    pub key_binding_claims_json: Option<String>,
    /// In the general JSON serialization, sends only the signature that was verified.
    #[uniffi(default = false)]
    pub drop_further_signatures: bool,
}

impl PresentationOptions {
    fn apply(self, mut selection: crate::roles::Selection) -> crate::base::Result<Selection> {
        if let Some(now) = self.now {
            selection = selection.at_time(units::seconds(now)?);
        }
        if let Some(serialization) = self.serialization {
            selection = selection.serialization(serialization.into());
        }
        if let Some(json) = self.key_binding_claims_json {
            selection = selection.key_binding_claims(&json)?;
        }
        Ok(Selection(selection.drop_further_signatures(self.drop_further_signatures)))
    }
}

/// A choice of claims for one verifier. Its preview says what it shows, and presenting sends exactly that.
#[derive(uniffi::Object)]
pub struct Selection(crate::roles::Selection);

#[uniffi::export]
impl Selection {
    /// Exactly what the verifier will learn, with labels in the best of `locales`.
    #[uniffi::method(default(locales = []))]
    pub fn preview(&self, locales: Vec<String>) -> ConsentPreview {
        redacted(|| ConsentPreview::of(&self.0.preview(), self.0.credential(), &locales))
    }

    /// The first step of a key-bound presentation; `key_mismatch` if `signerKey` is not the credential's.
    pub fn prepare(&self, signer_key: &PublicKey, algorithm: Algorithm) -> Result<PendingSignature> {
        guarded(|| self.0.prepare(&signer_key.signing_with(&algorithm)?).map(PendingSignature))
    }

    /// The presentation of a selection that was made without key binding.
    pub fn present_unbound(&self) -> Result<String> {
        guarded(|| self.0.present_unbound())
    }
}

/// A presentation's SD-JWT without its KB-JWT, for a verifier that passes it on. It checks nothing:
/// import the result, and drop Disclosures with `selectAllExcept`.
#[uniffi::export(default(format = None, limits))]
pub fn without_key_binding(presentation: &str, format: Option<Format>, limits: Limits) -> Result<String> {
    guarded(|| crate::roles::without_key_binding(presentation, format_or_default(format)?, &limits.to_core()?))
}
