//! What OpenID4VP and HAIP ask of a signer's chain.

use std::sync::Arc;

use super::anchors::{AnchorChoice, Demands};
use super::chain::ValidChain;
use super::path::{Path, Presented};
use super::purpose::Purpose;
use super::refusal::untrusted;
use super::{Certification, SignerCheck, Trust, TrustSource};
use crate::base::time::Clock;
use crate::base::{Limits, Result};
use crate::jose::{HashAlgorithm, Header, Jws};
use crate::json::Value;

/// What OpenID4VP and HAIP ask of an `x5c`, beyond a valid path.
pub(crate) struct ChainShape {
    /// SHA-256 of the leaf's DER, in base64url.
    pub(crate) leaf_hash: String,
    is_self_signed: bool,
    includes_anchor: bool,
}

impl ChainShape {
    /// What HAIP forbids of every chain, in its sections 4.1, 5 and 6.1.1.
    pub(crate) fn haip_fault(&self) -> Option<&'static str> {
        match self {
            Self { is_self_signed: true, .. } => Some("HAIP forbids a self-signed certificate"),
            Self { includes_anchor: true, .. } => Some("HAIP forbids the trust anchor in x5c"),
            _ => None,
        }
    }

    pub(super) fn of(presented: &Presented, path: &Path<'_>) -> Self {
        // By its key, so that another edition of the anchor's certificate is found too.
        let key = path.anchor.certificate.key.as_slice();
        let has_anchor_key =
            |der: &[u8]| der.windows(key.len().max(1)).any(|part| part.last() == key.last() && part == key);
        Self {
            leaf_hash: HashAlgorithm::Sha256.digest(presented.leaf()).to_base64url(),
            is_self_signed: path.leaf.is_self_issued && path.leaf.is_issued_by(path.leaf),
            includes_anchor: presented.ders.iter().any(|der| has_anchor_key(der)),
        }
    }
}

/// A valid chain whose leaf made a signature.
pub(crate) struct CertifiedSigner(Arc<ValidChain>);

impl CertifiedSigner {
    pub(crate) fn certification(&self) -> &Certification {
        &self.0.certification
    }

    pub(crate) fn shape(&self) -> &ChainShape {
        &self.0.shape
    }

    /// A wildcard stands for no name here.
    pub(crate) fn has_dns_name(&self, name: &str) -> bool {
        !name.contains('*') && self.0.dns_names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }
}

impl Trust {
    fn demands(&self) -> Demands {
        Demands { purpose: self.issuer_purpose.map_or(Purpose::Any, Purpose::Required), needs_crls: self.needs_crls }
    }

    /// Checks the `x5c` of a protected header against the anchors, and the signature against its leaf.
    pub(crate) fn verify_by_chain(
        &self,
        jws: Jws<'_>,
        header: &Header,
        clock: Clock,
        limits: &Limits,
    ) -> Result<CertifiedSigner> {
        let x5c = header.json.root().get("x5c").ok_or_else(|| untrusted("the header has no x5c"))?;
        let anchors = AnchorChoice { tied_to: None, only: None };
        if !self.anchors.has_any(anchors) {
            return Err(untrusted("the wallet has no anchor for verifiers"));
        }
        let chain = self.anchors.validate(x5c, anchors, self.demands(), clock, limits);
        let chain = chain.map_err(|refusal| refusal.within("x5c").cause)?;
        jws.verify(header, [&chain.key])?;
        Ok(CertifiedSigner(chain))
    }
}

impl SignerCheck<'_> {
    /// For an issuer's signature that has been accepted from `source`. Its chain is remembered, so this checks no signature.
    pub(crate) fn check_haip_chain(&self, header: Value<'_>, issuer: Option<&str>, source: TrustSource) -> Result<()> {
        let x5c = header.get("x5c").filter(|_| source == TrustSource::Certificate);
        let x5c = x5c.ok_or_else(|| untrusted("HAIP requires an x5c that leads to an anchor"))?;
        let chain =
            self.trust.anchors.validate(x5c, self.anchors_for(issuer), self.trust.demands(), self.clock, self.limits);
        chain.map_err(|refusal| refusal.cause)?.shape.haip_fault().map_or(Ok(()), |fault| Err(untrusted(fault)))
    }
}
