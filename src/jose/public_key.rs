//! Public keys, and checking a signature with one.

use std::fmt;

use p521::ecdsa::signature::Verifier;
use ring::signature::{self as ring_signature, RsaParameters, RsaPublicKeyComponents, UnparsedPublicKey};

use super::{Algorithm, Curve};
use crate::base::{ErrorCode, Result};

/// A checked public key: EC on P-256, P-384 or P-521, Ed25519, or RSA of 2048 to 8192 bits.
///
/// Two keys are equal when their key material is, whatever their `kid`.
#[derive(Clone)]
pub struct PublicKey {
    pub(super) material: Material,
    pub(super) kid: Option<String>,
    /// The JWK's `alg`, which is then the only algorithm that the key verifies.
    pub(super) alg: Option<String>,
    /// False if the JWK's `use` or `key_ops` keeps it from signatures.
    pub(super) is_for_signatures: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Material {
    /// An uncompressed SEC1 point.
    Ec(Curve, Vec<u8>),
    Ed25519([u8; 32]),
    Rsa {
        n: Vec<u8>,
        e: Vec<u8>,
    },
}

impl Material {
    pub(super) fn ec(curve: Curve, sec1: &[u8]) -> Result<Self> {
        Ok(Self::Ec(curve, curve.checked_point(sec1)?))
    }

    pub(super) fn ed25519(bytes: &[u8]) -> Result<Self> {
        let key = bytes.try_into().map_err(|_| ErrorCode::InvalidKey.because("an Ed25519 key has 32 bytes"))?;
        if has_small_order(key) {
            return Err(ErrorCode::InvalidKey.because("the Ed25519 key has small order: anyone can sign for it"));
        }
        Ok(Self::Ed25519(key))
    }

    pub(super) fn rsa(n: &[u8], e: &[u8]) -> Result<Self> {
        // Java's BigInteger puts a sign byte in front.
        let trimmed = |number: &[u8]| number.iter().copied().skip_while(|&byte| byte == 0).collect::<Vec<_>>();
        let (n, e) = (trimmed(n), trimmed(e));
        let bits = n.first().map_or(0, |first| n.len() * 8 - first.leading_zeros() as usize);
        if !(2048..=8192).contains(&bits) {
            return Err(ErrorCode::InvalidKey.because(format!("the RSA key has {bits} bits, not 2048 to 8192")));
        }
        let is_odd = |number: &[u8]| number.last().is_some_and(|last| last % 2 == 1);
        if !is_odd(&n) || !is_odd(&e) || e == [1] || e.len() > 5 {
            return Err(ErrorCode::InvalidKey.because("the RSA key's modulus or exponent is not usable"));
        }
        Ok(Self::Rsa { n, e })
    }
}

/// Whether an Ed25519 key is one of the eight points whose order divides 8, in any spelling. `ring` accepts them.
fn has_small_order(mut key: [u8; 32]) -> bool {
    /// The halves of the field's prime, the upper first.
    const P: (u128, u128) = (u128::MAX >> 1, u128::MAX - 18);
    const ORDER_8: [(u128, u128); 2] = [
        (0x05fc536d880238b13933c6d305acdfd5, 0xf098eff289f4c345b027b2c28f95e826),
        (0x7a03ac9277fdc74ec6cc392cfa53202a, 0x0f67100d760b3cba4fd84d3d706a17c7),
    ];

    // Without the sign of x, the key is y.
    key[31] &= 0x7F;
    let halves = key.as_chunks().0;
    let y = (u128::from_le_bytes(halves[1]), u128::from_le_bytes(halves[0]));
    y <= (0, 1) || (y.0 == P.0 && y.1.abs_diff(P.1) <= 1) || ORDER_8.contains(&y)
}

impl From<Material> for PublicKey {
    fn from(material: Material) -> Self {
        Self { material, kid: None, alg: None, is_for_signatures: true }
    }
}

impl PublicKey {
    /// Reads a SEC1 (X9.63) point, compressed or not, as the Secure Enclave exports it. Its length
    /// tells the curve.
    pub fn from_sec1(point: &[u8]) -> Result<Self> {
        let fits = |curve: &Curve| [1, 2].iter().any(|count| point.len() == 1 + count * curve.field_bytes());
        let curve = Curve::ALL.into_iter().find(fits).ok_or_else(|| {
            ErrorCode::InvalidKey
                .because(format!("{} bytes are not a SEC1 point on P-256, P-384 or P-521", point.len()))
        })?;
        Material::ec(curve, point).map(Self::from)
    }

    /// The uncompressed SEC1 point, if this is an EC key.
    pub fn to_sec1(&self) -> Option<&[u8]> {
        match &self.material {
            Material::Ec(_, point) => Some(point),
            _ => None,
        }
    }

    /// The key's `kid`, if it has one.
    pub fn kid(&self) -> Option<&str> {
        self.kid.as_deref()
    }

    /// The same key under a `kid`.
    #[must_use]
    pub fn with_kid(mut self, kid: impl Into<String>) -> Self {
        self.kid = Some(kid.into());
        self
    }

    /// The algorithm that the key's `alg` names, or else the usual one for its type (RS256 for RSA).
    pub fn algorithm(&self) -> Algorithm {
        let named = self.alg.as_ref().and_then(|alg| alg.parse().ok());
        named.filter(|&algorithm| self.fits(algorithm)).unwrap_or(match self.material {
            Material::Ec(curve, _) => curve.algorithm(),
            Material::Ed25519(_) => Algorithm::EdDsa,
            Material::Rsa { .. } => Algorithm::Rs256,
        })
    }

    /// The key alone, without a `kid` that could name the keystore's entry to a peer.
    #[cfg(feature = "openid4vc")]
    pub(crate) fn bare(self) -> Self {
        self.material.into()
    }

    pub(crate) fn curve(&self) -> Option<Curve> {
        match self.material {
            Material::Ec(curve, _) => Some(curve),
            _ => None,
        }
    }

    /// Whether `algorithm` works with this type of key.
    pub(super) fn fits(&self, algorithm: Algorithm) -> bool {
        match self.material {
            Material::Ec(curve, _) => algorithm == curve.algorithm(),
            Material::Ed25519(_) => algorithm == Algorithm::EdDsa,
            Material::Rsa { .. } => rsa_parameters(algorithm).is_some(),
        }
    }

    /// Whether the key's type and its JWK's restrictions allow `algorithm` (RFC 8725 section 3.1).
    pub(crate) fn allows(&self, algorithm: Algorithm) -> bool {
        self.is_for_signatures
            && self.fits(algorithm)
            && self.alg.as_ref().is_none_or(|alg| alg.parse() == Ok(algorithm))
    }

    /// [`allows`](Self::allows), with the cause.
    pub(crate) fn check_allows(&self, algorithm: Algorithm) -> Result<()> {
        if !self.is_for_signatures {
            return Err(ErrorCode::InvalidKey.because("the key is not for signatures, by its use or its key_ops"));
        }
        if !self.allows(algorithm) {
            return Err(ErrorCode::InvalidKey.because(format!("the key does not allow {algorithm}")));
        }
        Ok(())
    }

    /// Whether `signature`, in the JWS form, is this key's signature of `message`.
    #[must_use]
    pub(crate) fn verifies(&self, algorithm: Algorithm, message: &[u8], signature: &[u8]) -> bool {
        let with_ring = |scheme, key: &[u8]| UnparsedPublicKey::new(scheme, key).verify(message, signature).is_ok();
        self.allows(algorithm)
            && match &self.material {
                Material::Ec(Curve::P256, point) => with_ring(&ring_signature::ECDSA_P256_SHA256_FIXED, point),
                Material::Ec(Curve::P384, point) => with_ring(&ring_signature::ECDSA_P384_SHA384_FIXED, point),
                Material::Ec(Curve::P521, point) => p521::ecdsa::VerifyingKey::from_sec1_bytes(point)
                    .and_then(|key| key.verify(message, &p521::ecdsa::Signature::from_slice(signature)?))
                    .is_ok(),
                Material::Ed25519(key) => with_ring(&ring_signature::ED25519, key),
                Material::Rsa { n, e } => rsa_parameters(algorithm)
                    .is_some_and(|scheme| RsaPublicKeyComponents { n, e }.verify(scheme, message, signature).is_ok()),
            }
    }
}

fn rsa_parameters(algorithm: Algorithm) -> Option<&'static RsaParameters> {
    Some(match algorithm {
        Algorithm::Rs256 => &ring_signature::RSA_PKCS1_2048_8192_SHA256,
        Algorithm::Rs384 => &ring_signature::RSA_PKCS1_2048_8192_SHA384,
        Algorithm::Rs512 => &ring_signature::RSA_PKCS1_2048_8192_SHA512,
        Algorithm::Ps256 => &ring_signature::RSA_PSS_2048_8192_SHA256,
        Algorithm::Ps384 => &ring_signature::RSA_PSS_2048_8192_SHA384,
        Algorithm::Ps512 => &ring_signature::RSA_PSS_2048_8192_SHA512,
        _ => return None,
    })
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.material == other.material
    }
}

impl Eq for PublicKey {}

impl std::hash::Hash for PublicKey {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.material.hash(state);
    }
}

/// Shows no key material: a holder's public key identifies the holder.
impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicKey").field("algorithm", &self.algorithm()).finish_non_exhaustive()
    }
}
