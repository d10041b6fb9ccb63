//! Finds a path from the leaf of an `x5c` to one of the caller's anchors (RFC 5280 section 6).

use std::cell::{OnceCell, RefCell};
use std::time::Duration;

use base64::Engine;
use rustls_pki_types::{CertificateDer, UnixTime};
use webpki::{EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, VerifiedPath};

use super::anchor::Anchor;
use super::certificate::{Certificate, Span};
use super::purpose::Purpose;
use super::refusal::{Refusal, untrusted};
use super::revocation::Revocation;
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode};
use crate::jose::{PublicKey, certificate_algorithms};
use crate::json::Value;

/// As in `webpki`, which reads no longer one.
const MAX_CERTIFICATE_BYTES: usize = 64 << 10;
const NO_AUTHORITY: &str = "a certificate was issued by one that may not sign certificates";
const TOO_LONG: &str = "the chain is longer than is allowed";
const EXPIRED: &str = "a certificate has expired";
const NOT_YET_VALID: &str = "a certificate is not valid yet";

/// The certificates of an `x5c`: at least one. Each is read when it is first needed.
pub(super) struct Presented {
    pub(super) ders: Vec<CertificateDer<'static>>,
    read: Vec<OnceCell<Option<Certificate>>>,
}

impl Presented {
    /// RFC 7515 section 4.1.6: base64, not base64url.
    pub(super) fn decode(x5c: Value<'_>) -> Result<Self, Error> {
        let malformed = || ErrorCode::Malformed.because("it is not an array of certificates in base64");
        let decode = |text| base64::engine::general_purpose::STANDARD.decode(text).map_err(|_| malformed());
        let ders = x5c.as_strings().ok_or_else(malformed)?.map(|text| decode(text).map(CertificateDer::from));
        let ders = ders.collect::<Result<Vec<_>, Error>>()?;
        if ders.is_empty() {
            return Err(ErrorCode::Malformed.because("it is empty"));
        }
        Ok(Self { read: ders.iter().map(|_| OnceCell::new()).collect(), ders })
    }

    pub(super) fn leaf(&self) -> &CertificateDer<'static> {
        &self.ders[0]
    }

    /// `None` for one that cannot be read.
    pub(super) fn certificates(&self) -> impl Iterator<Item = Option<&Certificate>> {
        (0..self.ders.len()).map(|position| self.certificate_at(position))
    }

    fn certificate(&self, der: &CertificateDer<'_>) -> Result<&Certificate, Error> {
        let position = self.ders.iter().position(|presented| presented == der);
        position.and_then(|position| self.certificate_at(position)).ok_or_else(|| explain(webpki::Error::BadDer))
    }

    fn certificate_at(&self, position: usize) -> Option<&Certificate> {
        let der = Some(&self.ders[position]).filter(|der| der.len() <= MAX_CERTIFICATE_BYTES);
        self.read[position].get_or_init(|| Certificate::from_der(der?).ok()).as_ref()
    }
}

/// What makes a path acceptable at one moment.
pub(super) struct PathRules<'a> {
    pub(super) anchors: Vec<&'a Anchor>,
    pub(super) purpose: Purpose,
    pub(super) revocation: Revocation<'a>,
    pub(super) clock: Clock,
}

pub(super) struct Path<'a> {
    pub(super) leaf: &'a Certificate,
    pub(super) intermediates: Vec<&'a Certificate>,
    pub(super) anchor: &'a Anchor,
    pub(super) crls_current_during: Span,
}

impl<'a> PathRules<'a> {
    pub(super) fn find(&self, presented: &'a Presented) -> Result<Path<'a>, Refusal> {
        self.find_now(presented).map_err(|refusal| self.revocation_before_expiry(presented).unwrap_or(refusal))
    }

    /// A stolen key stays stolen when its certificate expires, and callers tell a revocation from other refusals.
    fn revocation_before_expiry(&self, presented: &'a Presented) -> Option<Refusal> {
        let leaf = presented.certificate_at(0).filter(|_| !self.revocation.crls.is_empty())?;
        let ends = presented.certificates().flatten().map(|certificate| *certificate.validity.end());
        let now = ends.filter(|end| leaf.validity.contains(end)).min().filter(|&end| end < self.clock.now)?;
        let earlier = Self { anchors: self.anchors.clone(), clock: Clock { now, ..self.clock }, ..*self };
        earlier.find_now(presented).err().filter(Refusal::is_revocation)
    }

    /// A path through CAs comes first even where the leaf is an anchor, since it tells more about the signer.
    fn find_now(&self, presented: &'a Presented) -> Result<Path<'a>, Refusal> {
        self.through_authorities(presented).or_else(|refusal| {
            match self.anchors.iter().find(|anchor| anchor.certificate.der == presented.leaf().as_ref()) {
                Some(anchor) if !refusal.is_revocation() => self.of_anchor_alone(anchor, presented),
                _ => Err(refusal),
            }
        })
    }

    /// The caller vouches for this very certificate, whoever issued it and whether or not it is a CA's.
    fn of_anchor_alone(&self, anchor: &'a Anchor, presented: &'a Presented) -> Result<Path<'a>, Refusal> {
        let leaf = &anchor.certificate;
        if self.clock.is_future(*leaf.validity.start() as f64) {
            return Err(untrusted(NOT_YET_VALID).into());
        }
        if self.clock.is_past(*leaf.validity.end() as f64 + 1.0) {
            return Err(untrusted(EXPIRED).into());
        }
        let crls_current_during = self.check_use(leaf, &[], presented)?;
        Ok(Path { leaf, intermediates: Vec::new(), anchor, crls_current_during })
    }

    fn through_authorities(&self, presented: &'a Presented) -> Result<Path<'a>, Refusal> {
        let leaf = EndEntityCert::try_from(presented.leaf()).map_err(explain)?;
        let roots: Vec<_> = self.anchors.iter().map(|anchor| anchor.root.clone()).collect();
        let algorithms = certificate_algorithms();
        // `webpki` offers each path whose signatures hold, and goes on to the next if that is turned down.
        let best = RefCell::new(None);
        let judge = |offered: &VerifiedPath<'_>| {
            let mut best = best.borrow_mut();
            // A renewed anchor may be trusted beside its earlier certificate. Either will do.
            for anchor in self.anchors.iter().filter(|anchor| anchor.root == *offered.anchor()) {
                let outcome = self.check_offered(offered, anchor, presented);
                if outcome.is_ok() {
                    *best = Some(outcome);
                    return Ok(());
                }
                if !matches!(&*best, Some(Err(refusal)) if Refusal::is_revocation(refusal)) {
                    *best = Some(outcome);
                }
            }
            Err(webpki::Error::UnknownIssuer)
        };
        let at = |seconds: u64| {
            let (time, others) = (UnixTime::since_unix_epoch(Duration::from_secs(seconds)), &presented.ders[1..]);
            leaf.verify_for_usage(&algorithms, &roots, others, time, AnyPurpose, None, Some(&judge)).err()
        };
        let now = u64::try_from(self.clock.now).unwrap_or_default();
        let fault = match at(now) {
            Some(webpki::Error::CertNotValidYet { .. }) => at(now.saturating_add(self.clock.leeway)),
            Some(webpki::Error::CertExpired { .. }) => at(now.saturating_sub(self.clock.leeway)),
            fault => fault,
        };
        best.into_inner().unwrap_or_else(|| {
            let fault = fault.unwrap_or(webpki::Error::UnknownIssuer);
            let is_signature = fault == webpki::Error::InvalidSignatureForPublicKey;
            Err(is_signature.then(|| self.unusable_key(presented)).flatten().unwrap_or_else(|| explain(fault)).into())
        })
    }

    /// `webpki` looks neither at `keyUsage` nor at what an anchor says of its own powers (RFC 5937).
    fn check_offered(
        &self,
        offered: &VerifiedPath<'_>,
        anchor: &'a Anchor,
        presented: &'a Presented,
    ) -> Result<Path<'a>, Refusal> {
        let leaf = presented.certificate(presented.leaf())?;
        if leaf.der == anchor.certificate.der {
            return self.of_anchor_alone(anchor, presented);
        }
        let intermediates =
            offered.intermediate_certificates().map(|authority| presented.certificate(&authority.der()));
        let intermediates = intermediates.collect::<Result<Vec<_>, Error>>()?;
        let above = [&intermediates[..], &[&anchor.certificate]].concat();
        if !above.iter().all(|authority| authority.may_sign_certificates()) {
            return Err(untrusted(NO_AUTHORITY).into());
        }
        if !anchor.certificate.allows_below(intermediates.iter().filter(|below| !below.is_self_issued).count()) {
            return Err(untrusted(TOO_LONG).into());
        }
        Ok(Path { crls_current_during: self.check_use(leaf, &above, presented)?, leaf, intermediates, anchor })
    }

    /// Whether a path that is sound in itself may be used to sign. Gives the time in which its CRLs are current.
    fn check_use(
        &self,
        leaf: &'a Certificate,
        above: &[&'a Certificate],
        presented: &'a Presented,
    ) -> Result<Span, Refusal> {
        let span = self.revocation.check(&[&[leaf], above].concat(), &mut presented.certificates().flatten())?;
        if !leaf.may_sign_documents() {
            return Err(untrusted("the leaf's key usage does not allow signatures").into());
        }
        self.purpose.check(leaf, above.iter().copied())?;
        Ok(span)
    }

    /// `ring` reports an RSA key of the wrong size as a wrong signature.
    fn unusable_key(&self, presented: &Presented) -> Option<Error> {
        let certificates = || presented.certificates().flatten();
        let mut issuers = (self.anchors.iter().map(|anchor| &anchor.certificate).chain(certificates()))
            .filter(|issuer| certificates().any(|certificate| certificate.issuer.matches(&issuer.subject)));
        let cause = issuers.find_map(|issuer| PublicKey::from_spki_der(&issuer.key).err())?;
        Some(cause.recode(ErrorCode::UntrustedIssuer).within("a CA's key cannot sign"))
    }
}

/// [`Purpose`] has other rules for a leaf than for a CA, and `webpki` does not say which it asks about.
struct AnyPurpose;

impl ExtendedKeyUsageValidator for AnyPurpose {
    fn validate(&self, mut purposes: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        purposes.try_for_each(|purpose| purpose.map(drop))
    }
}

pub(super) fn explain(cause: webpki::Error) -> Error {
    use webpki::Error::*;
    untrusted(match cause {
        UnknownIssuer => "the chain does not lead to an anchor that is trusted for this signer",
        CertExpired { .. } => EXPIRED,
        CertNotValidYet { .. } => NOT_YET_VALID,
        InvalidSignatureForPublicKey => "a certificate's signature does not verify",
        UnsupportedSignatureAlgorithmContext(_) | UnsupportedSignatureAlgorithmForPublicKeyContext(_) => {
            "a certificate's signature algorithm is not supported, or does not suit its issuer's key"
        }
        CaUsedAsEndEntity => "the leaf is a CA's certificate",
        EndEntityUsedAsCa => NO_AUTHORITY,
        PathLenConstraintViolated | MaximumPathDepthExceeded => TOO_LONG,
        NameConstraintViolation => "a certificate breaks a name constraint",
        UnsupportedCriticalExtension => "a certificate has a critical extension that is not supported",
        _ => "a certificate is not valid X.509 version 3",
    })
}
