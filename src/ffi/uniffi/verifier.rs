//! The verifier's role.

use std::sync::Arc;

use super::claims::{self, Claim, ClaimPath, Envelope};
use super::dcql::DcqlRequest;
use super::display::{CredentialDisplay, DisplayImage};
use super::documents::Documents;
use super::error::{Result, guarded, redacted};
use super::external::ExternalPresentation;
use super::policy::{KeyBinding, Policy};
use super::status::CredentialStatus;
use super::trust::Trust;
use super::{each, units};

/// Checks presentations. It remembers no nonce, so accepting each only once is the caller's job.
#[derive(uniffi::Object)]
pub struct Verifier(pub(super) crate::roles::Verifier);

#[uniffi::export]
impl Verifier {
    /// Accepts what `trust` and `policy` allow.
    ///
    /// `audience` is a name under which a credential's own `aud` may list this verifier, beside the audience
    /// of a required key binding. A KB-JWT may by default be 300 seconds old.
    #[uniffi::constructor(default(audience = None, max_key_binding_age_seconds = None, policy))]
    pub fn new(
        trust: &Trust,
        policy: Policy,
        audience: Option<String>,
        max_key_binding_age_seconds: Option<i64>,
    ) -> Result<Self> {
        guarded(|| {
            let mut verifier = crate::roles::Verifier::new(policy.into_core(trust)?);
            if let Some(audience) = audience {
                verifier = verifier.audience(audience);
            }
            if let Some(age) = max_key_binding_age_seconds {
                verifier = verifier.max_key_binding_age(units::unsigned(age, "the KB-JWT's greatest age")?);
            }
            Ok(Self(verifier))
        })
    }

    /// Checks a presentation in any serialization.
    pub fn verify(&self, presentation: &str, key_binding: KeyBinding) -> Result<Verified> {
        guarded(|| self.0.verify(presentation, &key_binding.into()).map(Verified))
    }

    /// Checks each presentation of a `vp_token`, and the whole against the request's query and transaction
    /// data; `no_match` if it is not what was asked for.
    pub fn verify_vp_token(&self, vp_token: &str, request: &DcqlRequest) -> Result<Vec<Presented>> {
        guarded(|| self.0.verify_vp_token(vp_token, &request.0).map(each))
    }

    /// Like `verifyVpToken`, and hands back unread the presentations for the queries that are handled externally.
    pub fn verify_mixed_vp_token(&self, vp_token: &str, request: &DcqlRequest) -> Result<MixedVpToken> {
        guarded(|| {
            let token = self.0.verify_mixed_vp_token(vp_token, &request.0)?;
            Ok(MixedVpToken { presented: each(token.presented), unverified: each(token.unverified) })
        })
    }

    /// The status now of the credential that was shown; `status_unavailable` if its list cannot be had or trusted.
    pub fn status(&self, verified: &Verified) -> Result<CredentialStatus> {
        guarded(|| self.0.policy.status(&verified.0).map(Into::into))
    }

    /// The bytes of a logo or a background, checked against its digest if it has one.
    pub fn image(&self, image: DisplayImage) -> Result<Vec<u8>> {
        image.bytes(&self.0.policy)
    }

    /// The same verifier, taking from `documents` whatever it has to fetch. The two share their caches.
    pub fn with_documents(&self, documents: Arc<Documents>) -> Self {
        redacted(|| {
            let mut verifier = self.0.clone();
            verifier.policy = verifier.policy.fetcher(documents);
            Self(verifier)
        })
    }
}

/// One presentation of a `vp_token`.
#[derive(uniffi::Record)]
pub struct Presented {
    /// The credential query that it answers.
    pub query_id: String,
    /// Its claims.
    pub verified: Arc<Verified>,
    /// The indices of the request's transactions that it authorizes.
    pub transactions: Vec<i32>,
}

impl From<crate::dcql::Presented> for Presented {
    fn from(presented: crate::dcql::Presented) -> Self {
        Self {
            query_id: presented.query_id,
            verified: Arc::new(Verified(presented.verified)),
            transactions: presented.transactions.into_iter().map(units::count).collect(),
        }
    }
}

/// A `vp_token` that answers the request, of which only the SD-JWTs have been verified.
#[derive(uniffi::Record)]
pub struct MixedVpToken {
    /// The presentations that passed every check.
    pub presented: Vec<Presented>,
    /// Those for the queries that are handled externally. Anyone could have written them, and they count towards
    /// the credential sets: refuse the whole response unless each passes the app's own checks.
    pub unverified: Vec<ExternalPresentation>,
}

/// What a presentation showed of the holder's key.
#[derive(uniffi::Enum)]
pub enum HolderProof {
    /// The holder's key signed for this audience and this nonce.
    Proved,
    /// A KB-JWT came and was not checked, since none was required. It proves nothing.
    Unchecked,
    /// No KB-JWT came, and none was required.
    Absent,
}

/// A presentation that passed every check.
#[derive(uniffi::Object)]
pub struct Verified(pub(super) crate::roles::Verified);

#[uniffi::export]
impl Verified {
    /// The processed payload: no digests, and each disclosed claim in its place.
    pub fn claims_json(&self) -> String {
        redacted(|| self.0.claims_json())
    }

    /// Whether the holder's key was proved.
    pub fn holder_proof(&self) -> HolderProof {
        redacted(|| match self.0.holder_proof() {
            crate::roles::HolderProof::Proved => HolderProof::Proved,
            crate::roles::HolderProof::Unchecked => HolderProof::Unchecked,
            crate::roles::HolderProof::Absent => HolderProof::Absent,
        })
    }

    /// Every disclosed member and element at every depth, each container before its contents.
    #[uniffi::method(default(locales = []))]
    pub fn claims(&self, locales: Vec<String>) -> Vec<Claim> {
        redacted(|| Claim::list(&self.0.claims(), Some(&self.0), &locales))
    }

    /// The KB-JWT's claims, if it was verified.
    pub fn key_binding_claims_json(&self) -> Option<String> {
        redacted(|| self.0.key_binding_claims_json())
    }

    /// The disclosed claims that `path` selects, if any, with labels in the best of `locales`.
    #[uniffi::method(default(locales = []))]
    pub fn find(&self, path: ClaimPath, locales: Vec<String>) -> Result<Vec<Claim>> {
        claims::find(&self.0, &path, &locales)
    }

    /// The type's name, colours and logo in the best of `locales`, if type metadata was processed.
    #[uniffi::method(default(locales = []))]
    pub fn display(&self, locales: Vec<String>) -> Option<CredentialDisplay> {
        redacted(|| self.0.display(&locales).map(Into::into))
    }

    /// The issuer, keys and times.
    pub fn envelope(&self) -> Envelope {
        redacted(|| Envelope::from(&*self.0))
    }
}
