//! Decides whose signature counts, on a credential and on its status list.

use std::sync::Arc;

use super::anchors::{AnchorChoice, Demands};
use super::purpose::Purpose;
use super::refusal::{Refusal, untrusted};
use super::{Provenance, PublishedKeys, Trust, TrustSource};
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode, Limits};
use crate::http::Retriever;
use crate::jose::{Header, Jws, PublicKey};
use crate::json::Value;

/// A [`Trust`], with what it needs to judge a signature at one moment.
#[derive(Clone, Copy)]
pub(crate) struct SignerCheck<'a> {
    pub(crate) trust: &'a Trust,
    pub(crate) retriever: &'a Retriever,
    pub(crate) limits: &'a Limits,
    pub(crate) clock: Clock,
}

/// Who signed a credential that was accepted.
#[derive(Clone, Copy)]
pub(crate) struct SignedBy<'a> {
    pub(crate) issuer: Option<&'a str>,
    pub(crate) header: Value<'a>,
    pub(crate) provenance: &'a Provenance,
}

/// Who may have made one signature.
struct Signers<'a> {
    issuer: Option<&'a str>,
    /// Whether pinned keys count that are tied to no issuer.
    with_untied_keys: bool,
    /// The `x5c`, and the anchors that it may lead to.
    chain: Option<(Value<'a>, AnchorChoice<'a>)>,
    purpose: Purpose,
    published: &'a PublishedKeys,
}

/// Who made a signature that counts.
struct TrustedSigner {
    provenance: Provenance,
    trusted_until: Option<i64>,
}

impl SignerCheck<'_> {
    /// Checks a credential's signature, and that its key may sign for `issuer` (RFC 9901 section 7.1, step 2).
    pub(crate) fn verify_issuer(
        &self,
        jws: Jws<'_>,
        header: &Header,
        issuer: Option<&str>,
        published: &PublishedKeys,
    ) -> Result<Provenance, Error> {
        let signers = Signers {
            issuer,
            with_untied_keys: true,
            chain: header.json.root().get("x5c").map(|x5c| (x5c, self.anchors_for(issuer))),
            purpose: self.trust.issuer_purpose.map_or(Purpose::Any, Purpose::Required),
            published,
        };
        self.verify_among(&signers, jws, header).map(|signer| signer.provenance)
    }

    /// Checks that a status list is signed for the issuer of this very credential. For a signer that is trusted by
    /// its chain, gives the last second in which the certificates and their CRLs hold.
    pub(crate) fn verify_for_issuer_of(
        &self,
        credential: SignedBy<'_>,
        jws: Jws<'_>,
        header: &Header,
    ) -> Result<Option<i64>, Error> {
        let SignedBy { issuer, provenance, .. } = credential;
        let own_anchor = provenance
            .certification
            .as_ref()
            .map(|certification| AnchorChoice { only: Some(&certification.anchor_id), ..self.anchors_for(issuer) });
        let signers = Signers {
            issuer,
            with_untied_keys: provenance.source == TrustSource::PinnedKey,
            // A list under the credential's own certificate need not repeat the chain.
            chain: header.json.root().get("x5c").or(credential.header.get("x5c")).zip(own_anchor),
            purpose: match (self.trust.status_purpose, self.trust.issuer_purpose) {
                (Some(required), _) => Purpose::Required(required),
                (None, Some(of_issuers)) => Purpose::StatusSigningOr(of_issuers),
                (None, None) => Purpose::Any,
            },
            published: &PublishedKeys::new(),
        };
        let signer = self.verify_among(&signers, jws, header)?;
        if self.trust.needs_own_status_signer && signer.provenance.key != provenance.key {
            return Err(untrusted("it is not signed by the credential's own signer, which is required"));
        }
        Ok(signer.trusted_until)
    }

    /// Refuses a credential that was accepted earlier, if a CRL lists a certificate of its chain.
    pub(crate) fn check_not_revoked(&self, credential: SignedBy<'_>) -> Result<(), Error> {
        let Some(x5c) = credential.header.get("x5c").filter(|_| self.trust.anchors.has_crls()) else { return Ok(()) };
        let anchors = self.anchors_for(credential.issuer);
        match self.trust.anchors.validate(x5c, anchors, Demands::default(), self.clock, self.limits) {
            Err(refusal) if refusal.revokes(&credential.provenance.key) => Err(refusal.within("x5c").cause),
            _ => Ok(()),
        }
    }

    /// An issuer that the trust names has only the anchors that are tied to it. Otherwise a token could
    /// choose, by carrying an `x5c`, how that issuer is checked (SD-JWT VC section 7.3).
    pub(super) fn anchors_for<'i>(&self, issuer: Option<&'i str>) -> AnchorChoice<'i> {
        let is_named = |issuer: &&str| {
            self.trust.anchors.has_any(AnchorChoice { tied_to: Some(issuer), only: None })
                || self.trust.publishers.iter().any(|publisher| publisher.issuer == *issuer)
                || self.trust.pinned_keys(Some(issuer), false).next().is_some()
        };
        AnchorChoice { tied_to: issuer.filter(is_named), only: None }
    }

    /// Tries the chain, which tells most about the issuer, then pinned keys, and only then the network.
    fn verify_among(&self, signers: &Signers<'_>, jws: Jws<'_>, header: &Header) -> Result<TrustedSigner, Error> {
        let mut refusal = None;
        if let Some((x5c, anchors)) = signers.chain.filter(|&(_, anchors)| self.trust.anchors.has_any(anchors)) {
            match self.verify_certified(x5c, anchors, signers, jws, header) {
                Ok(signer) => return Ok(signer),
                Err(cause) => refusal = Some(cause),
            }
        }
        let mut pinned = self.trust.pinned_keys(signers.issuer, signers.with_untied_keys);
        let by_pin = verify_with(&mut pinned, TrustSource::PinnedKey, jws, header);
        let is_issuer = |issuer: &str| signers.issuer == Some(issuer);
        let outcome = match self.trust.publishers.iter().find(|publisher| is_issuer(&publisher.issuer)) {
            Some(publisher) if by_pin.is_err() => {
                match signers.published.get_or_init(|| publisher.fetch_keys(self.retriever, self.limits)) {
                    Ok(keys) => verify_with(&mut keys.iter(), TrustSource::IssuerMetadata, jws, header),
                    Err(cause) => Err(cause.clone()),
                }
            }
            _ => by_pin,
        };
        match (outcome, refusal) {
            // A key may be pinned or published long after its CA has found it to be stolen.
            (Ok(provenance), Some(refusal)) if refusal.revokes(&provenance.key) => Err(refusal.cause),
            (Ok(provenance), _) => Ok(TrustedSigner { provenance, trusted_until: None }),
            (Err(cause), refusal) => Err(refusal.map_or(cause, |refusal| refusal.cause)),
        }
    }

    fn verify_certified(
        &self,
        x5c: Value<'_>,
        anchors: AnchorChoice<'_>,
        signers: &Signers<'_>,
        jws: Jws<'_>,
        header: &Header,
    ) -> Result<TrustedSigner, Refusal> {
        let demands = Demands { purpose: signers.purpose, needs_crls: self.trust.needs_crls };
        let chain = self.trust.anchors.validate(x5c, anchors, demands, self.clock, self.limits);
        let chain = chain.map_err(|refusal| refusal.within("x5c"))?;
        if self.trust.needs_alternative_name && !signers.issuer.is_some_and(|issuer| chain.has_alternative_name(issuer))
        {
            return Err(untrusted("x5c: no alternative name of the leaf matches the token's iss").into());
        }
        jws.verify(header, [&chain.key])?;
        let certification = Some(Arc::clone(&chain.certification));
        let provenance = Provenance { key: chain.key.clone(), source: TrustSource::Certificate, certification };
        Ok(TrustedSigner { provenance, trusted_until: Some(chain.valid_until) })
    }
}

fn verify_with(
    keys: &mut dyn Iterator<Item = &PublicKey>,
    source: TrustSource,
    jws: Jws<'_>,
    header: &Header,
) -> Result<Provenance, Error> {
    let (candidates, others): (Vec<_>, Vec<_>) = keys.partition(|key| header.may_use(key));
    if candidates.is_empty() && others.iter().any(|key| header.is_barred_by_use(key)) {
        return Err(untrusted("the trusted key that fits the token is not for signatures, by its use or its key_ops"));
    }
    if candidates.is_empty() {
        return Err(ErrorCode::UntrustedIssuer
            .because(format!("no trusted key fits the token's iss, kid and algorithm ({})", header.algorithm)));
    }
    Ok(Provenance::new(jws.verify(header, candidates)?.clone(), source))
}
