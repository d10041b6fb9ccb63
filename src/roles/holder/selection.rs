//! What a holder has chosen to show, and presenting it.

use std::fmt;
use std::sync::Arc;

use super::Credential;
use crate::base::time::system_now;
use crate::base::{ErrorCode, Result};
use crate::claims::{Preview, Reveal};
use crate::formats::rfc9901::{SignedJwt, key_binding};
use crate::formats::{Binding, KeyBinding, Scheme, Serialization, draft01};
use crate::jose::{PendingSignature, Signer, SignerKey};
use crate::json::Json;

/// A choice of claims for one verifier. [`preview`](Self::preview) says what it shows, and presenting
/// sends exactly that.
#[derive(Clone)]
#[must_use]
pub struct Selection {
    credential: Credential,
    reveal: Arc<Reveal>,
    key_binding: KeyBinding,
    time: Option<i64>,
    further_claims: Option<Arc<Json>>,
    serialization: Serialization,
    drops_further_signatures: bool,
}

impl Selection {
    pub(super) fn new(credential: &Credential, mut reveal: Reveal, key_binding: &KeyBinding) -> Result<Self> {
        if key_binding.challenge()?.is_some() {
            credential.0.holder_key.as_ref().map_err(Clone::clone)?;
            // The verifier needs the key, even where the issuer concealed it.
            reveal.imply(&credential.tree, credential.confirmation()?.claim().id());
        }
        if let Scheme::Draft01(layout) = &credential.0.scheme {
            layout.complete(&credential.tree, &mut reveal);
        }
        Ok(Self {
            credential: credential.clone(),
            reveal: Arc::new(reveal),
            key_binding: key_binding.clone(),
            time: None,
            further_claims: None,
            serialization: credential.serialization(),
            drops_further_signatures: false,
        })
    }

    /// The credential that the claims are from.
    pub fn credential(&self) -> &Credential {
        &self.credential
    }

    /// The key binding that the selection was made for.
    pub fn key_binding(&self) -> &KeyBinding {
        &self.key_binding
    }

    /// Takes this for the KB-JWT's `iat`, in seconds since 1970, and not the system's clock.
    pub fn at_time(mut self, now: i64) -> Self {
        self.time = Some(now);
        self
    }

    /// Writes the presentation in another serialization than the credential's. Only RFC 9901 has several.
    pub fn serialization(mut self, serialization: Serialization) -> Self {
        self.serialization = serialization;
        self
    }

    /// In the general JSON serialization, sends only the signature that was verified. A verifier that trusts only
    /// another of the signers then refuses the presentation.
    pub fn drop_further_signatures(mut self, drop: bool) -> Self {
        self.drops_further_signatures = drop;
        self
    }

    /// Puts the members of a JSON object in the KB-JWT, beside `iat`, `aud`, `nonce` and `sd_hash`.
    /// Replaces those of an earlier call.
    pub fn key_binding_claims(mut self, json: &str) -> Result<Self> {
        if self.key_binding == KeyBinding::NotRequired {
            return Err(
                ErrorCode::InvalidArgument.because("a presentation without key binding has no KB-JWT to put claims in")
            );
        }
        let claims = key_binding::further_claims(json, &self.credential.0.limits)?;
        if claims.root().get(draft01::SELECTED).is_some() {
            return Err(ErrorCode::InvalidArgument.because("the claim sd_hs_disclosures is the library's to set"));
        }
        self.further_claims = Some(Arc::new(claims));
        Ok(self)
    }

    /// Exactly what the verifier will learn.
    pub fn preview(&self) -> Preview {
        let mut preview = match &self.credential.0.scheme {
            Scheme::Draft01(layout) => layout.preview(&self.credential.tree, &self.reveal),
            _ => Preview::new(&self.credential.tree, &self.reveal, Vec::new()),
        };
        if let Some(jwt) = self.json_jwt() {
            preview.unsigned_kid = jwt.unsigned_kid().map(str::to_owned);
            preview.further_signatures = jwt.further_signatures();
        }
        preview
    }

    /// The key-bound presentation. `signer` is called once, and not at all if its key is not the credential's.
    pub fn present(&self, signer: &dyn Signer) -> Result<String> {
        self.prepare(&SignerKey::of(signer)?)?.sign(signer)
    }

    /// The first step of [`present`](Self::present), for a signer that cannot be called back.
    pub fn prepare(&self, signer: &SignerKey) -> Result<PendingSignature> {
        let contents = &self.credential.0;
        let Some(challenge) = self.key_binding.challenge()? else {
            return Err(ErrorCode::InvalidArgument
                .because("the selection was made without key binding: nothing is to be signed"));
        };
        let holder_key = contents.holder_key.as_ref().map_err(Clone::clone)?;
        if holder_key != signer.public_key() {
            return Err(ErrorCode::KeyMismatch.because("the signer's key is not the credential's cnf key"));
        }
        holder_key
            .check_allows(signer.algorithm())
            .map_err(|cause| cause.recode(ErrorCode::KeyMismatch).within("cnf"))?;

        let (serialization, sent) = (self.serialization, self.sent()?);
        let hash = match contents.scheme.binding() {
            Binding::SdHash(hash) => hash,
            Binding::HsDisclosures(layout) => {
                let payload = draft01::payload(&layout.select(&sent), Some(challenge), self.further_claims.as_deref());
                let sd_jwt = contents.jwt.first(serialization).to_compact();
                let assemble = move |jwt: &str| Ok([&sd_jwt, jwt].join("."));
                return Ok(PendingSignature::new(signer, &draft01::header(signer.algorithm()), &payload, assemble));
            }
        };
        let json_jwt = self.json_jwt();
        let issuer_jwt = json_jwt.as_ref().unwrap_or(&contents.jwt);
        let sd_jwt = issuer_jwt.hashed_form(serialization, sent.iter().map(|&index| contents.disclosures.get(index)));
        let sd_hash = hash.digest(sd_jwt.as_bytes());
        let now = self.time.unwrap_or_else(system_now);
        let payload = key_binding::payload(challenge, now, &sd_hash, self.further_claims.as_deref());

        let contents = Arc::clone(contents);
        Ok(PendingSignature::new(signer, &key_binding::header(signer.algorithm()), &payload, move |jwt| {
            let Some(json_jwt) = &json_jwt else { return Ok([&sd_jwt, jwt].concat()) };
            Ok(json_jwt.write(serialization, sent.iter().map(|&index| contents.disclosures.get(index)), Some(jwt)))
        }))
    }

    /// The presentation of a selection that was made with [`KeyBinding::NotRequired`].
    pub fn present_unbound(&self) -> Result<String> {
        if self.key_binding != KeyBinding::NotRequired {
            return Err(
                ErrorCode::InvalidArgument.because("the selection was made with key binding, which needs a signer")
            );
        }
        let (contents, sent) = (&self.credential.0, self.sent()?);
        if let Scheme::Draft01(layout) = &contents.scheme {
            return Ok(draft01::unsigned(contents.jwt.first(self.serialization), &layout.select(&sent)));
        }
        let disclosures = sent.iter().map(|&index| contents.disclosures.get(index));
        Ok(self.json_jwt().as_ref().unwrap_or(&contents.jwt).write(self.serialization, disclosures, None))
    }

    /// The issuer's part of a presentation in a JSON serialization. The compact one has room for nothing unsigned.
    fn json_jwt(&self) -> Option<SignedJwt> {
        (self.serialization != Serialization::Compact)
            .then(|| self.credential.0.jwt.for_presentation(self.serialization, self.drops_further_signatures))
    }

    /// The Disclosures to send, if the format has the chosen serialization.
    fn sent(&self) -> Result<Vec<usize>> {
        self.credential.format().check_serialization(self.serialization)?;
        Ok(self.reveal.disclosures(&self.credential.tree))
    }
}

impl fmt::Debug for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Selection").field("serialization", &self.serialization).finish_non_exhaustive()
    }
}
