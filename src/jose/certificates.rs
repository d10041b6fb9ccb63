//! What X.509 needs of keys and signatures.

use pkcs8::der::asn1::{BitStringRef, SequenceRef};
use pkcs8::der::{self, AnyRef, Decode, Reader, Tag};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, SignatureVerificationAlgorithm, SubjectPublicKeyInfoDer,
    alg_id,
};

use super::{Curve, Digest};
use crate::base::{ErrorCode, Result};

/// The DER of each `CERTIFICATE` block: at least one.
pub(crate) fn certificates_from_pem(pem: &str) -> Result<Vec<Vec<u8>>> {
    match CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<std::result::Result<Vec<_>, _>>() {
        Ok(chain) if !chain.is_empty() => Ok(chain.iter().map(|der| der.to_vec()).collect()),
        _ => Err(ErrorCode::InvalidArgument.because("the PEM is damaged or has no CERTIFICATE block")),
    }
}

/// The signatures that a certificate or a CRL may bear.
pub(crate) fn certificate_algorithms() -> Vec<&'static dyn SignatureVerificationAlgorithm> {
    webpki::ALL_VERIFICATION_ALGS.iter().copied().chain(ECDSA_BEYOND_RING.iter().map(|ecdsa| ecdsa as _)).collect()
}

/// The three parts of a certificate or a CRL (RFC 5280 sections 4.1.1 and 5.1.1).
pub(crate) struct Signed<'a> {
    /// What was signed, with its tag and length.
    pub(crate) content: &'a [u8],
    /// The inside of the AlgorithmIdentifier.
    pub(crate) algorithm: &'a [u8],
    signature: &'a [u8],
}

impl<'a> Signed<'a> {
    pub(crate) fn from_der(der: &'a [u8]) -> der::Result<Self> {
        AnyRef::from_der(der)?.sequence(|parts| {
            Ok(Self {
                content: parts.tlv_bytes()?,
                algorithm: <&SequenceRef>::decode(parts)?.as_bytes(),
                signature: BitStringRef::decode(parts)?.as_bytes().ok_or_else(|| Tag::BitString.value_error())?,
            })
        })
    }

    pub(crate) fn has_supported_algorithm(&self) -> bool {
        self.algorithms().next().is_some()
    }

    /// Whether the key in this SubjectPublicKeyInfo made the signature.
    pub(crate) fn is_by(&self, key: &[u8]) -> bool {
        webpki::RawPublicKeyEntity::try_from(&SubjectPublicKeyInfoDer::from(key)).is_ok_and(|key| {
            self.algorithms().any(|algorithm| key.verify_signature(algorithm, self.content, self.signature).is_ok())
        })
    }

    /// One for each type of key that the named algorithm works with.
    fn algorithms(&self) -> impl Iterator<Item = &'static dyn SignatureVerificationAlgorithm> {
        certificate_algorithms().into_iter().filter(|known| known.signature_alg_id().as_ref() == self.algorithm)
    }
}

/// `ring` has only P-256 and P-384, with SHA-256 and SHA-384. A CA may pair any curve with any hash (RFC 5758
/// section 3.2), and national roots are often on P-521.
static ECDSA_BEYOND_RING: [Ecdsa; 8] = [
    Ecdsa(Curve::P256, Sha2::Sha224),
    Ecdsa(Curve::P256, Sha2::Sha512),
    Ecdsa(Curve::P384, Sha2::Sha224),
    Ecdsa(Curve::P384, Sha2::Sha512),
    Ecdsa(Curve::P521, Sha2::Sha224),
    Ecdsa(Curve::P521, Sha2::Sha256),
    Ecdsa(Curve::P521, Sha2::Sha384),
    Ecdsa(Curve::P521, Sha2::Sha512),
];

#[derive(Debug)]
struct Ecdsa(Curve, Sha2);

#[derive(Debug)]
enum Sha2 {
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl SignatureVerificationAlgorithm for Ecdsa {
    fn verify_signature(&self, point: &[u8], message: &[u8], der: &[u8]) -> std::result::Result<(), InvalidSignature> {
        let digest = match self.1 {
            Sha2::Sha224 => Digest::of::<sha2::Sha224>(message),
            Sha2::Sha256 => Digest::of::<sha2::Sha256>(message),
            Sha2::Sha384 => Digest::of::<sha2::Sha384>(message),
            Sha2::Sha512 => Digest::of::<sha2::Sha512>(message),
        };
        self.0.verifies_digest(point, digest.as_bytes(), der).then_some(()).ok_or(InvalidSignature)
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        match self.0 {
            Curve::P256 => alg_id::ECDSA_P256,
            Curve::P384 => alg_id::ECDSA_P384,
            Curve::P521 => alg_id::ECDSA_P521,
        }
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        match self.1 {
            // 1.2.840.10045.4.3.1
            Sha2::Sha224 => AlgorithmIdentifier::from_slice(&[6, 8, 0x2a, 0x86, 0x48, 0xce, 0x3d, 4, 3, 1]),
            Sha2::Sha256 => alg_id::ECDSA_SHA256,
            Sha2::Sha384 => alg_id::ECDSA_SHA384,
            Sha2::Sha512 => alg_id::ECDSA_SHA512,
        }
    }
}
