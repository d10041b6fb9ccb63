//! A certificate that the caller trusts.

use rustls_pki_types::{CertificateDer, TrustAnchor};

use super::certificate::Certificate;
use crate::base::{ErrorCode, Result};
use crate::jose::HashAlgorithm;

pub(super) struct Anchor {
    /// A hash of its name and key, which stay the same when its certificate is renewed.
    pub(super) id: String,
    pub(super) issuer: Option<String>,
    pub(super) certificate: Certificate,
    pub(super) root: TrustAnchor<'static>,
}

impl Anchor {
    pub(super) fn new(issuer: Option<&str>, der: &[u8]) -> Result<Self> {
        let der = CertificateDer::from(der);
        let (Ok(root), Ok(certificate)) = (webpki::anchor_from_trusted_cert(&der), Certificate::from_der(&der)) else {
            return Err(ErrorCode::InvalidArgument.because("the trust anchor is not an X.509 certificate"));
        };
        let name_and_key = [root.subject.as_ref(), root.subject_public_key_info.as_ref()].concat();
        Ok(Self {
            id: HashAlgorithm::Sha256.digest(&name_and_key).to_base64url(),
            issuer: issuer.map(str::to_owned),
            certificate,
            root: root.to_owned(),
        })
    }
}
