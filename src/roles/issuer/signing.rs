//! Makes tokens and signs them.

use super::Issuer;
use super::checks::check_claims;
use crate::base::limits::at_most;
use crate::base::{ErrorCode, Leniency, Limits, Result, base64url};
use crate::claims::ClaimTree;
use crate::formats::rfc9901::{Disclosures, SignedJwt, Source, UnsignedToken};
use crate::formats::{Format, Serialization};
use crate::jose::{Jws, PendingSignature, PublicKey, Signer, SignerKey};
use crate::json::Json;
use crate::vc::profile;

impl Issuer {
    /// Makes a token from a JSON object of claims. `holder_key` goes in `cnf`, for key binding.
    pub fn issue(&self, claims_json: &str, holder_key: Option<&PublicKey>, signer: &dyn Signer) -> Result<String> {
        self.prepare(claims_json, holder_key, &SignerKey::of(signer)?)?.sign(signer)
    }

    /// The first step of [`issue`](Self::issue), for a signer that cannot be called back.
    pub fn prepare(
        &self,
        claims_json: &str,
        holder_key: Option<&PublicKey>,
        signer: &SignerKey,
    ) -> Result<PendingSignature> {
        let header = self.header_json(signer)?;
        let UnsignedToken { payload, disclosures } = self.unsigned(claims_json, holder_key)?;
        let payload = base64url::encode(payload);
        // Known to be too large already: spare the signer.
        self.limits.check_token_bytes(payload.len() + disclosures.bytes())?;
        let (format, serialization, limits) = (self.format, self.serialization, self.limits);
        Ok(PendingSignature::new(signer, &header, &payload, move |jwt| {
            within(&limits, format.write_credential(Jws::split(jwt)?, serialization, &disclosures))
        }))
    }

    pub(crate) fn header_json(&self, signer: &SignerKey) -> Result<String> {
        at_most(self.header.certificates.len(), self.limits.certificates, "certificates")?;
        Ok(self.header.to_json(signer))
    }

    pub(super) fn unsigned(&self, claims_json: &str, holder_key: Option<&PublicKey>) -> Result<UnsignedToken> {
        self.limits.check_token_bytes(claims_json.len())?;
        let claims = Json::parse_object(claims_json, self.limits.max_depth())
            .map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within("claims"))?;
        check_claims(claims.root(), holder_key)?;
        let claims = ClaimTree::new(claims);
        let plan = self.plan(&claims)?;
        if self.is_vc {
            let typ = self.header.typ.as_deref().unwrap_or_default();
            profile::check_for_issuing(typ, claims.root(), &plan, self.decoys.objects.beside(0) > 0)?;
        }
        self.write_claims(&claims, &plan, holder_key)
    }

    /// Signs the payload of an issued token once more, under this issuer's header. The result is in the
    /// general JSON serialization. The token is not verified: pass only one that you made or checked.
    pub fn add_signature(&self, token: &str, signer: &dyn Signer) -> Result<String> {
        self.prepare_signature(token, &SignerKey::of(signer)?)?.sign(signer)
    }

    /// The first step of [`add_signature`](Self::add_signature), for a signer that cannot be called back.
    pub fn prepare_signature(&self, token: &str, signer: &SignerKey) -> Result<PendingSignature> {
        self.only_in(Format::Rfc9901, true, "room for a second signature")?;
        let limits = self.limits;
        let source = Source::read(token, &limits)?;
        let token = self.format.split_credential(&source, &limits, &Leniency::default())?;
        token.decode_payload(&limits)?;
        at_most(token.signatures.len() + 1, limits.signatures, "signatures")?;
        let (signed, disclosures) = (SignedJwt::of(&token, 0), Disclosures::copy_of(&token.disclosures));
        let payload = signed.payload().to_owned();
        Ok(PendingSignature::new(signer, &self.header_json(signer)?, &payload, move |jwt| {
            let mut signed = signed.clone();
            signed.add(Jws::split(jwt)?);
            within(&limits, signed.write(Serialization::General, disclosures.iter(), None))
        }))
    }
}

fn within(limits: &Limits, token: String) -> Result<String> {
    limits.check_token_bytes(token.len()).map(|()| token)
}
