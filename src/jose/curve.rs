//! The NIST curves: checking points, and signatures in DER.

use p256::ecdsa::signature::hazmat::PrehashVerifier;
use p256::elliptic_curve::sec1::ToSec1Point;
use pkcs8::ObjectIdentifier;

use super::Algorithm;
use crate::base::{ErrorCode, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Curve {
    P256,
    P384,
    P521,
}

/// Evaluates `$body` with `$library` standing for the crate of `$curve`.
macro_rules! on_curve {
    ($curve:expr, $library:ident => $body:expr) => {
        match $curve {
            Curve::P256 => {
                use p256 as $library;
                $body
            }
            Curve::P384 => {
                use p384 as $library;
                $body
            }
            Curve::P521 => {
                use p521 as $library;
                $body
            }
        }
    };
}
pub(super) use on_curve;

impl Curve {
    pub(crate) const ALL: [Self; 3] = [Self::P256, Self::P384, Self::P521];

    /// The name in a JWK's `crv`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::P256 => "P-256",
            Self::P384 => "P-384",
            Self::P521 => "P-521",
        }
    }

    pub(crate) fn algorithm(self) -> Algorithm {
        match self {
            Self::P256 => Algorithm::Es256,
            Self::P384 => Algorithm::Es384,
            Self::P521 => Algorithm::Es512,
        }
    }

    /// The size of a coordinate, a private key, `r`, `s` and a shared secret.
    pub(crate) fn field_bytes(self) -> usize {
        match self {
            Self::P256 => 32,
            Self::P384 => 48,
            Self::P521 => 66,
        }
    }

    pub(super) fn oid(self) -> ObjectIdentifier {
        match self {
            Self::P256 => <p256::NistP256 as pkcs8::AssociatedOid>::OID,
            Self::P384 => <p384::NistP384 as pkcs8::AssociatedOid>::OID,
            Self::P521 => <p521::NistP521 as pkcs8::AssociatedOid>::OID,
        }
    }

    /// The uncompressed form of a SEC1 point that lies on this curve.
    pub(super) fn checked_point(self, sec1: &[u8]) -> Result<Vec<u8>> {
        let point = on_curve!(self, library => match (sec1.first(), library::PublicKey::from_sec1_bytes(sec1)) {
            (Some(2 | 3), Ok(key)) => Some(key.to_sec1_point(false).as_bytes().to_vec()),
            (Some(4), Ok(_)) => Some(sec1.to_vec()),
            _ => None,
        });
        point.ok_or_else(|| ErrorCode::InvalidKey.because(format!("the point is not on {}", self.name())))
    }

    /// `r || s` at full width, if `der` is an ECDSA signature in DER.
    pub(super) fn signature_from_der(self, der: &[u8]) -> Option<Vec<u8>> {
        on_curve!(self, library => library::ecdsa::Signature::from_der(der).ok().map(|signature| signature.to_vec()))
    }

    /// Whether `der` is an ECDSA signature of `digest` by the key at `point`.
    pub(super) fn verifies_digest(self, point: &[u8], digest: &[u8], der: &[u8]) -> bool {
        on_curve!(self, library => library::ecdsa::VerifyingKey::from_sec1_bytes(point)
            .and_then(|key| key.verify_prehash(digest, &library::ecdsa::Signature::from_der(der)?))
            .is_ok())
    }
}
