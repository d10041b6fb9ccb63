//! Private keys held in memory.

use std::fmt;
use std::sync::Arc;

use p256::ecdsa::signature::Signer as _;
use pkcs8::PrivateKeyInfoRef;
use pkcs8::der::Decode;
use pkcs8::der::asn1::OctetStringRef;
use ring::rand::SystemRandom;
use ring::rsa;
use ring::signature::{
    self as ring_signature, ECDSA_P256_SHA256_FIXED_SIGNING, ECDSA_P384_SHA384_FIXED_SIGNING, EcdsaKeyPair,
    EcdsaSigningAlgorithm, Ed25519KeyPair, KeyPair,
};
use zeroize::Zeroizing;

use super::curve::on_curve;
use super::der::{KeyType, rsa_material};
use super::private_pem::{self, Syntax};
use super::public_key::Material;
use super::{Algorithm, Curve, KeyAgreement, PublicKey, Signer, SignerError, jwk, key_set};
use crate::base::secret::SecretText;
use crate::base::wiped::Wiped;
use crate::base::{Error, ErrorCode, Result, base64url, random};
use crate::json::{ObjectWriter, Value};

/// A private key in memory, for issuers, tests and the command. A wallet's key belongs in a keystore.
///
/// An ECDSA signature may differ each time. EC keys are wiped on drop. Ed25519 and RSA keys sign with `ring`, whose
/// copy is not wiped. An RSA key has 2048, 3072 or 4096 bits.
#[derive(Clone)]
pub struct SoftwareKey {
    private: Arc<Private>,
    public: PublicKey,
}

/// `ring` signs many times as fast as a curve's own crate, but has no P-521, and can neither export a key nor
/// do ECDH with a long-term one.
enum Private {
    P256(p256::ecdsa::SigningKey, Wiped<EcdsaKeyPair>),
    P384(p384::ecdsa::SigningKey, Wiped<EcdsaKeyPair>),
    P521(p521::ecdsa::SigningKey),
    Ed25519 { pair: Ed25519KeyPair, seed: Zeroizing<Vec<u8>> },
    Rsa(rsa::KeyPair),
}

/// Evaluates `$ec` for an EC key, with `$library` standing for its curve's crate.
macro_rules! on_private {
    ($private:expr, $library:ident($key:ident) => $ec:expr, $($other:pat => $result:expr),+) => {
        match $private {
            Private::P256($key, _) => { use p256 as $library; $ec }
            Private::P384($key, _) => { use p384 as $library; $ec }
            Private::P521($key) => { use p521 as $library; $ec }
            $($other => $result),+
        }
    };
}

/// The libraries' own errors could quote the key.
fn unusable<E>(_: E) -> Error {
    ErrorCode::InvalidKey.because("the private key is damaged or of an unsupported size")
}

impl SoftwareKey {
    /// Makes a fresh EC or Ed25519 key. RSA keys can be read but not made.
    pub fn generate(algorithm: Algorithm) -> Result<Self> {
        let fresh = |length: usize| {
            let mut bytes = Zeroizing::new(vec![0; length]);
            random::fill(&mut bytes).map(|()| bytes)
        };
        if algorithm == Algorithm::EdDsa {
            return Self::from_seed(&fresh(32)?);
        }
        let curve = Curve::ALL.into_iter().find(|curve| curve.algorithm() == algorithm).ok_or_else(|| {
            ErrorCode::UnsupportedAlgorithm
                .because(format!("{algorithm} keys cannot be made here, only EC and Ed25519 keys"))
        })?;
        loop {
            let mut scalar = fresh(curve.field_bytes())?;
            if curve == Curve::P521 {
                scalar[0] &= 1;
            }
            // Refused only past the group's order: about once in 2^32 tries on P-256.
            match Self::from_scalar(curve, &scalar) {
                Err(cause) if cause.code() == ErrorCode::InvalidKey => {}
                outcome => return outcome,
            }
        }
    }

    /// Reads a private JWK, or PEM in PKCS #8, SEC1 or PKCS #1 form.
    pub fn parse(text: &str) -> Result<Self> {
        if key_set::is_pem(text) { Self::from_pem(text) } else { Self::from_jwk(jwk::parse(text)?.root()) }
    }

    /// The public half of the key.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// The algorithm that the key signs with.
    pub fn algorithm(&self) -> Algorithm {
        self.public.algorithm()
    }

    /// The same key under a `kid`, which an issuer then puts in the header.
    #[must_use]
    pub fn with_kid(mut self, kid: impl Into<String>) -> Self {
        self.public = self.public.with_kid(kid);
        self
    }

    /// The same key, signing with `algorithm`: an RSA key suits six.
    pub fn with_algorithm(mut self, algorithm: Algorithm) -> Result<Self> {
        if !self.public.fits(algorithm) {
            return Err(ErrorCode::InvalidKey.because(format!("the key is not a key for {algorithm} signatures")));
        }
        self.public.alg = Some(algorithm.name().to_owned());
        Ok(self)
    }

    /// The key as a private JWK. RSA keys cannot be written.
    pub fn to_private_jwk(&self) -> Result<Zeroizing<String>> {
        let d: SecretText = on_private!(&*self.private,
            library(key) => base64url::encode(Zeroizing::<library::FieldBytes>::new(key.to_bytes()).as_slice()).into(),
            Private::Ed25519 { seed, .. } => base64url::encode(seed).into(),
            Private::Rsa(_) => return Err(ErrorCode::InvalidKey.because("an RSA private key cannot be exported"))
        );
        // Room for all of it: growing would leave a copy behind.
        let jwk = ObjectWriter::with_capacity(self.public.to_jwk().len() + d.len() + 16);
        Ok(Zeroizing::new(self.public.write_jwk(jwk).string("d", &d).finish()))
    }

    fn new(private: Private, material: Material) -> Self {
        Self { private: Arc::new(private), public: material.into() }
    }

    pub(crate) fn from_scalar(curve: Curve, scalar: &[u8]) -> Result<Self> {
        macro_rules! read {
            ($library:ident) => {{
                let key = $library::ecdsa::SigningKey::from_slice(scalar).map_err(unusable)?;
                (key.verifying_key().to_sec1_point(false).as_bytes().to_vec(), Zeroizing::new(key.to_bytes()), key)
            }};
        }
        let (private, point) = match curve {
            Curve::P256 => {
                let (point, full_width, key) = read!(p256);
                (Private::P256(key, ring_pair(&ECDSA_P256_SHA256_FIXED_SIGNING, &full_width, &point)?), point)
            }
            Curve::P384 => {
                let (point, full_width, key) = read!(p384);
                (Private::P384(key, ring_pair(&ECDSA_P384_SHA384_FIXED_SIGNING, &full_width, &point)?), point)
            }
            Curve::P521 => {
                let (point, _, key) = read!(p521);
                (Private::P521(key), point)
            }
        };
        Ok(Self::new(private, Material::Ec(curve, point)))
    }

    fn from_seed(seed: &[u8]) -> Result<Self> {
        let pair = Ed25519KeyPair::from_seed_unchecked(seed).map_err(unusable)?;
        let material = Material::ed25519(pair.public_key().as_ref())?;
        Ok(Self::new(Private::Ed25519 { pair, seed: Zeroizing::new(seed.to_vec()) }, material))
    }

    fn from_rsa(pair: std::result::Result<rsa::KeyPair, ring::error::KeyRejected>) -> Result<Self> {
        let pair = pair.map_err(|_| {
            ErrorCode::InvalidKey.because(
                "the RSA private key is damaged or cannot sign: it needs 2048, 3072 or 4096 bits, two primes and an \
                 exponent from 65537",
            )
        })?;
        let material = rsa_material(pair.public().as_ref())?;
        Ok(Self::new(Private::Rsa(pair), material))
    }

    fn from_jwk(jwk: Value<'_>) -> Result<Self> {
        let public = PublicKey::public_part_of(jwk)?;
        if jwk.get("d").is_none() {
            return Err(ErrorCode::InvalidKey.because("the JWK is a public key where a private key is needed"));
        }
        let secret = |name| jwk::bytes(jwk, name).map(Zeroizing::new).map_err(jwk::invalid_jwk);
        let key = match &public.material {
            Material::Ec(curve, _) => Self::from_scalar(*curve, &secret("d")?),
            Material::Ed25519(_) => Self::from_seed(&secret("d")?),
            Material::Rsa { n, e } => Self::from_rsa(rsa::KeyPair::from_components(&rsa::KeyPairComponents {
                public_key: rsa::PublicKeyComponents { n, e },
                d: secret("d")?,
                p: secret("p")?,
                q: secret("q")?,
                dP: secret("dp")?,
                dQ: secret("dq")?,
                qInv: secret("qi")?,
            })),
        }?;
        if key.public != public {
            return Err(ErrorCode::InvalidKey.because("the JWK's private and public members do not belong together"));
        }
        Ok(Self { public, ..key })
    }

    fn from_pem(text: &str) -> Result<Self> {
        let (syntax, der) = private_pem::read(text)
            .ok_or_else(|| ErrorCode::InvalidKey.because("the PEM is damaged or has no unencrypted private key"))?;
        match syntax {
            Syntax::Pkcs1 => Self::from_rsa(rsa::KeyPair::from_der(&der)),
            Syntax::Sec1 => {
                let is_other_curve =
                    |outcome: &Result<Self>| outcome.as_ref().is_err_and(|cause| cause.code() == ErrorCode::InvalidKey);
                let mut outcomes = Curve::ALL.into_iter().map(|curve| Self::from_sec1(curve, &der));
                outcomes.find(|outcome| !is_other_curve(outcome)).unwrap_or_else(|| Err(unusable(())))
            }
            Syntax::Pkcs8 => {
                let info = PrivateKeyInfoRef::from_der(&der).map_err(unusable)?;
                let inner = info.private_key.as_bytes();
                match KeyType::of(info.algorithm)? {
                    KeyType::Ec(curve) => Self::from_sec1(curve, inner),
                    KeyType::Ed25519 => {
                        Self::from_seed(<&OctetStringRef>::from_der(inner).map_err(unusable)?.as_bytes())
                    }
                    KeyType::Rsa => Self::from_rsa(rsa::KeyPair::from_der(inner)),
                }
            }
        }
    }

    fn from_sec1(curve: Curve, der: &[u8]) -> Result<Self> {
        on_curve!(curve, library => {
            let key = library::SecretKey::from_sec1_der(der).map_err(unusable)?;
            Self::from_scalar(curve, &Zeroizing::new(key.to_bytes()))
        })
    }
}

fn ring_pair(algorithm: &'static EcdsaSigningAlgorithm, scalar: &[u8], point: &[u8]) -> Result<Wiped<EcdsaKeyPair>> {
    // The key has been checked already, so only the random source can fail.
    EcdsaKeyPair::from_private_key_and_public_key(algorithm, scalar, point, &SystemRandom::new())
        .map(Wiped::new)
        .map_err(|_| ErrorCode::Internal.because("the system's random source failed"))
}

fn sign_rsa(pair: &rsa::KeyPair, algorithm: Algorithm, message: &[u8]) -> Option<Vec<u8>> {
    let padding: &dyn ring_signature::RsaEncoding = match algorithm {
        Algorithm::Rs256 => &ring_signature::RSA_PKCS1_SHA256,
        Algorithm::Rs384 => &ring_signature::RSA_PKCS1_SHA384,
        Algorithm::Rs512 => &ring_signature::RSA_PKCS1_SHA512,
        Algorithm::Ps256 => &ring_signature::RSA_PSS_SHA256,
        Algorithm::Ps384 => &ring_signature::RSA_PSS_SHA384,
        Algorithm::Ps512 => &ring_signature::RSA_PSS_SHA512,
        _ => return None,
    };
    let mut signature = vec![0; pair.public().modulus_len()];
    pair.sign(padding, &SystemRandom::new(), message, &mut signature).ok()?;
    Some(signature)
}

impl Signer for SoftwareKey {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&self, message: &[u8]) -> std::result::Result<Vec<u8>, SignerError> {
        match &*self.private {
            Private::P256(_, pair) | Private::P384(_, pair) => {
                pair.sign(&SystemRandom::new(), message).ok().map(|signature| signature.as_ref().to_vec())
            }
            Private::P521(key) => {
                key.try_sign(message).ok().map(|signature: p521::ecdsa::Signature| signature.to_vec())
            }
            Private::Ed25519 { pair, .. } => Some(pair.sign(message).as_ref().to_vec()),
            Private::Rsa(pair) => sign_rsa(pair, self.algorithm(), message),
        }
        .ok_or_else(|| SignerError::Failed("the software key made no signature".to_owned()))
    }

    fn as_software_key(&self) -> Option<&SoftwareKey> {
        Some(self)
    }
}

impl KeyAgreement for SoftwareKey {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn agree(&self, peer: &PublicKey) -> std::result::Result<Zeroizing<Vec<u8>>, SignerError> {
        on_private!(&*self.private,
            library(key) => peer.to_sec1().and_then(|point| library::PublicKey::from_sec1_bytes(point).ok()).map(|peer| {
                let shared = library::ecdh::diffie_hellman(key.as_nonzero_scalar(), peer.as_affine());
                Zeroizing::new(shared.raw_secret_bytes().to_vec())
            }),
            _ => None
        )
        .ok_or_else(|| SignerError::Failed("key agreement needs two EC keys on one curve".to_owned()))
    }
}

impl fmt::Debug for SoftwareKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoftwareKey").field("algorithm", &self.algorithm()).finish_non_exhaustive()
    }
}
