//! The checks that a holder and a verifier share, in the order in which they come.

use super::Policy;
use crate::base::error::quoted;
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode, Leniency, Result};
use crate::claims::ClaimTree;
use crate::jose::registered_claims::check_origin;
use crate::jose::{Header, Jws};
use crate::json::Value;
use crate::roles::VerifiedClaims;
use crate::trust::{Provenance, PublishedKeys, SignerCheck, TrustSource};
use crate::vc::status::{StatusCheck, StatusEntry};
use crate::vc::{Role, Sources, profile};

/// An issuer's signature that the policy accepts. Only [`Policy::authenticate`] makes one.
#[derive(Clone)]
pub(crate) struct Authenticated {
    /// The index of the signature among the token's.
    pub(crate) signature: usize,
    header: Header,
    provenance: Provenance,
}

impl Policy {
    /// RFC 9901 section 7.1, step 2. One trusted signature is enough.
    pub(crate) fn authenticate(
        &self,
        signatures: &[Jws<'_>],
        payload: Value<'_>,
        clock: Clock,
    ) -> Result<Authenticated> {
        let issuer = payload.get("iss").and_then(Value::as_str);
        let published = PublishedKeys::new();
        let mut refusal: Option<Error> = None;
        for (signature, &jws) in signatures.iter().enumerate() {
            let attempt = jws.header(&self.algorithms, &self.limits).and_then(|header| {
                let provenance = self.signer_check(clock).verify_issuer(jws, &header, issuer, &published)?;
                self.check_type(&header)?;
                Ok(Authenticated { signature, header, provenance })
            });
            match attempt {
                Ok(authenticated) => return Ok(authenticated),
                // A stranger's signature explains less than a trusted issuer's that fails.
                Err(cause) => {
                    refusal = refusal.filter(|first| first.code() != ErrorCode::UntrustedIssuer).or(Some(cause))
                }
            }
        }
        Err(refusal.unwrap_or_else(|| ErrorCode::Malformed.because("the token has no signature")))
    }

    fn check_type(&self, header: &Header) -> Result<()> {
        match &self.required_type {
            Some(typ) if !header.has_type(typ) => {
                Err(ErrorCode::WrongType.because(format!("the header's typ is not the required one, {}", quoted(typ))))
            }
            _ if self.is_vc() => profile::check_type(header),
            _ => Ok(()),
        }
    }

    /// RFC 9901 section 7.1, step 6, but for `aud`, which only a verifier checks.
    pub(crate) fn check_claims(
        &self,
        issuer: Authenticated,
        tree: ClaimTree,
        clock: Clock,
        leniency: &Leniency,
    ) -> Result<VerifiedClaims> {
        tree.check_listing_size(&self.limits)?;
        check_origin(tree.root())?;
        self.format.check_validity(tree.root(), clock)?;
        tree.resolve_all(&self.required_claims)
            .map_err(|cause| cause.recode(ErrorCode::MissingClaim).within("a required claim is missing"))?;
        Ok(VerifiedClaims::new(self.format, issuer.header.json, issuer.provenance, tree, leniency.needed()))
    }

    /// SD-JWT VC section 2.4. It comes last, so that only a sound token causes a request for its status or type.
    pub(crate) fn check_profile(
        &self,
        claims: &mut VerifiedClaims,
        role: Role,
        clock: Clock,
        leniency: &Leniency,
    ) -> Result<()> {
        check_certified_iss(claims)?;
        if !self.is_vc() {
            return Ok(());
        }
        profile::check_claims(claims.tree.root())?;
        if self.processes_type_metadata {
            let sources = Sources { retriever: &self.retriever, limits: &self.limits, leniency };
            let metadata = self.type_documents.process(&claims.tree, self.format, role, sources)?;
            claims.tolerated = leniency.needed();
            claims.type_metadata = Some(Box::new(metadata));
        }
        // Token Status List section 8.3: no request is made for a token that is refused anyway.
        if self.checks_status
            && let Some(entry) = self.status_entry_at(claims, clock)?
        {
            entry.status()?.check()?;
        }
        Ok(())
    }

    pub(super) fn status_entry_at(&self, claims: &VerifiedClaims, clock: Clock) -> Result<Option<StatusEntry>> {
        let check =
            StatusCheck { signers: self.signer_check(clock), algorithms: &self.algorithms, lists: &self.status_lists };
        check.entry(claims.tree.root(), claims.signed_by())
    }

    pub(super) fn is_vc(&self) -> bool {
        self.requires_vc || self.processes_type_metadata
    }

    pub(crate) fn signer_check(&self, clock: Clock) -> SignerCheck<'_> {
        SignerCheck { trust: &self.trust, retriever: &self.retriever, limits: &self.limits, clock }
    }
}

/// The anchors were chosen by the plain `iss`, so a concealed one would get round the choice.
fn check_certified_iss(claims: &VerifiedClaims) -> Result<()> {
    let is_concealed = || claims.tree.root().get("iss").is_some_and(|iss| iss.disclosure().is_some());
    if claims.trust_source() == TrustSource::Certificate && is_concealed() {
        return Err(ErrorCode::InvalidDisclosure.because("a token that is trusted by its x5c may not conceal iss"));
    }
    Ok(())
}
