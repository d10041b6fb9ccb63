//! What is kept of an `x5c` chain that leads to an anchor.

use std::collections::HashSet;
use std::sync::Arc;

use webpki::EndEntityCert;

use super::Certification;
use super::certificate::{Certificate, Span, overlap};
use super::path::{Path, PathRules, Presented, explain};
use super::refusal::Refusal;
use crate::base::ErrorCode;
use crate::http::retrieval::HttpsUrl;
use crate::jose::PublicKey;
use crate::json::Value;

pub(super) struct ValidChain {
    pub(super) key: PublicKey,
    pub(super) certification: Arc<Certification>,
    pub(super) dns_names: Vec<String>,
    uris: Vec<String>,
    #[cfg(feature = "openid4vc")]
    pub(super) shape: super::verifiers::ChainShape,
    /// The last second in which the path's certificates are valid and their CRLs current.
    pub(super) valid_until: i64,
    /// The seconds in which those CRLs are current and every certificate of the `x5c` is valid, on the path or not.
    /// Time changes nothing else in a validation, so the path holds at each of them. `None` if that is not known.
    pub(super) repeatable_during: Option<Span>,
}

impl ValidChain {
    /// The times of certificates off the path, which anyone may have added, are read only for a chain that is
    /// `to_remember`.
    pub(super) fn validate(x5c: Value<'_>, rules: &PathRules<'_>, to_remember: bool) -> Result<Self, Refusal> {
        let presented = Presented::decode(x5c)?;
        let path = rules.find(&presented)?;
        let (dns_names, uris) = match EndEntityCert::try_from(presented.leaf()) {
            Ok(leaf) => (
                leaf.valid_dns_names().map(str::to_owned).collect(),
                leaf.valid_uri_names().map(str::to_owned).collect(),
            ),
            // An anchor may be of version 1.
            Err(_) if !path.leaf.has_extensions => Default::default(),
            Err(cause) => return Err(explain(cause).into()),
        };
        let narrow = |span: Span, certificate: &Certificate| overlap(&span, &certificate.validity);
        let valid_during = below_anchor(&path).fold(path.crls_current_during.clone(), narrow);
        let of_all = || presented.certificates().try_fold(valid_during.clone(), |span, one| Some(narrow(span, one?)));
        Ok(Self {
            key: PublicKey::from_spki_der(&path.leaf.key).map_err(|cause| cause.recode(ErrorCode::UntrustedIssuer))?,
            certification: Arc::new(certification(&path)),
            dns_names,
            uris,
            #[cfg(feature = "openid4vc")]
            shape: super::verifiers::ChainShape::of(&presented, &path),
            valid_until: *valid_during.end(),
            repeatable_during: to_remember.then(of_all).flatten(),
        })
    }

    pub(super) fn has_alternative_name(&self, issuer: &str) -> bool {
        let has_host = |url: HttpsUrl<'_>| self.dns_names.iter().any(|name| name.eq_ignore_ascii_case(&url.host));
        self.uris.iter().any(|uri| uri == issuer) || HttpsUrl::parse(issuer).is_ok_and(has_host)
    }
}

/// The leaf is among them even where it is the anchor.
fn below_anchor<'a>(path: &Path<'a>) -> impl Iterator<Item = &'a Certificate> {
    [path.leaf].into_iter().chain(path.intermediates.iter().copied())
}

fn certification(path: &Path<'_>) -> Certification {
    let mut seen = HashSet::new();
    let points = below_anchor(path).flat_map(Certificate::distribution_point_uris).filter(|uri| seen.insert(*uri));
    Certification {
        subject: path.leaf.subject.0.clone(),
        anchor_subject: path.anchor.certificate.subject.0.clone(),
        anchor_id: path.anchor.id.clone(),
        authority_key_ids: below_anchor(path).filter_map(|certificate| certificate.authority_key_id.clone()).collect(),
        crl_distribution_points: points.map(str::to_owned).collect(),
    }
}
