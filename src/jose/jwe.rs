//! Compact JWE (RFC 7516) with direct ECDH-ES and AES-GCM (RFC 7518 sections 4.6 and 5.3).

use std::fmt;
use std::str::FromStr;

use ring::aead::{AES_128_GCM, AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use ring::agreement::{ECDH_P256, ECDH_P384, EphemeralPrivateKey, UnparsedPublicKey, agree_ephemeral};
use ring::rand::SystemRandom;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::public_key::Material;
use super::{Curve, KEY_DEPTH, KeyAgreement, PublicKey, SoftwareKey};
use crate::base::error::quoted;
use crate::base::wiped::Wiped;
use crate::base::{Error, ErrorCode, Limits, Result, base64url, random};
use crate::json::{Json, ObjectWriter, Value};

/// The one `alg` that is supported.
pub(crate) const ECDH_ES: &str = "ECDH-ES";
const TAG_BYTES: usize = 16;

/// A JWE's `enc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ContentEncryption {
    /// AES-GCM with a key of 128 bits.
    A128Gcm,
    /// AES-GCM with a key of 256 bits.
    A256Gcm,
}

impl ContentEncryption {
    /// Every one, the strongest first.
    pub const ALL: &[Self] = &[Self::A256Gcm, Self::A128Gcm];

    /// The name in a JWE header, such as `A256GCM`.
    pub fn name(self) -> &'static str {
        match self {
            Self::A128Gcm => "A128GCM",
            Self::A256Gcm => "A256GCM",
        }
    }

    /// The Concat KDF of section 4.6.2. One round of SHA-256 is enough for either key.
    fn derive_key(self, shared: &[u8], party_u: &[u8], party_v: &[u8]) -> Result<Wiped<LessSafeKey>> {
        let cipher = match self {
            Self::A128Gcm => &AES_128_GCM,
            Self::A256Gcm => &AES_256_GCM,
        };
        let mut hash = Sha256::new_with_prefix(1u32.to_be_bytes());
        hash.update(shared);
        for field in [self.name().as_bytes(), party_u, party_v] {
            hash.update((field.len() as u32).to_be_bytes());
            hash.update(field);
        }
        hash.update((8 * cipher.key_len() as u32).to_be_bytes());
        let derived = Zeroizing::new(<[u8; 32]>::from(hash.finalize()));
        UnboundKey::new(cipher, &derived[..cipher.key_len()]).map(LessSafeKey::new).map(Wiped::new).map_err(failed)
    }
}

impl FromStr for ContentEncryption {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|known| known.name() == name);
        known.ok_or_else(|| unsupported(format!("the content encryption {}", quoted(name))))
    }
}

impl fmt::Display for ContentEncryption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Encrypted tokens, in the compact form: `ECDH-ES` on P-256, P-384 or P-521, with `A128GCM` or `A256GCM`.
///
/// Anyone who has the public key can make one, so a JWE says nothing about its sender.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Jwe;

impl Jwe {
    /// Encrypts to an EC key, under a new ephemeral key. The header names the recipient's `kid`, if it has one.
    pub fn encrypt(plaintext: &[u8], recipient: &PublicKey, encryption: ContentEncryption) -> Result<String> {
        let (ephemeral, shared) = agree_with_new_key(recipient)?;
        let header = ObjectWriter::new()
            .string("alg", ECDH_ES)
            .string("enc", encryption.name())
            .optional_string("kid", recipient.kid())
            .raw("epk", &ephemeral.to_jwk());
        let mut jwe = base64url::encode(header.finish());
        let mut iv = [0; NONCE_LEN];
        random::fill(&mut iv)?;
        let mut content = Zeroizing::new(plaintext.to_vec());
        let key = encryption.derive_key(&shared, &[], &[])?;
        let tag = key.seal_in_place_separate_tag(Nonce::assume_unique_for_key(iv), Aad::from(&jwe), &mut content);
        let tag = tag.map_err(failed)?;
        // It is ciphertext now, and needs no wiping.
        let content = std::mem::take(&mut *content);
        jwe.reserve(base64url::encoded_length(content.len()) + 48);
        // Direct key agreement leaves the encrypted key empty.
        for part in [&[][..], &iv, &content, tag.as_ref()] {
            jwe.push('.');
            base64url::encode_to(part, &mut jwe);
        }
        Ok(jwe)
    }

    /// The plaintext. It is `malformed` if the token was altered or is for another key.
    pub fn decrypt(jwe: &str, recipient: &dyn KeyAgreement) -> Result<Zeroizing<Vec<u8>>> {
        let malformed = |cause| ErrorCode::Malformed.because(cause);
        Limits::default().check_token_bytes(jwe.len())?;
        let [protected, encrypted_key, iv, ciphertext, tag] = jwe.splitn(6, '.').collect::<Vec<_>>()[..] else {
            return Err(malformed("not a JWE of five parts with dots between them"));
        };
        let header = Json::decode_object(protected, KEY_DEPTH).and_then(|json| JweHeader::read(json.root()));
        let header = header.map_err(|cause| cause.within("header"))?;
        let (iv, tag) = (Nonce::try_assume_unique_for_key(&base64url::decode(iv)?), base64url::decode(tag)?);
        let (Ok(iv), TAG_BYTES, "") = (iv, tag.len(), encrypted_key) else {
            return Err(malformed("the JWE needs an empty encrypted key, an IV of 12 bytes and a tag of 16"));
        };
        if header.ephemeral.curve().is_none_or(|curve| Some(curve) != recipient.public_key().curve()) {
            return Err(ErrorCode::InvalidKey.because("epk is not on the curve of the recipient's key"));
        }
        let mut content = Zeroizing::new([base64url::decode(ciphertext)?, tag].concat());
        let shared = recipient.agree(&header.ephemeral)?;
        let key = header.encryption.derive_key(&shared, &header.party_u, &header.party_v)?;
        let opened = key.open_in_place(iv, Aad::from(protected), &mut content).map(|plaintext| plaintext.len());
        content.truncate(opened.map_err(|_| malformed("the JWE was altered, or is for another key"))?);
        Ok(content)
    }
}

struct JweHeader {
    encryption: ContentEncryption,
    /// Known to lie on its curve.
    ephemeral: PublicKey,
    party_u: Vec<u8>,
    party_v: Vec<u8>,
}

impl JweHeader {
    fn read(header: Value<'_>) -> Result<Self> {
        match header.required_str("alg")? {
            ECDH_ES => {}
            other => return Err(unsupported(format!("the key management algorithm {}", quoted(other)))),
        }
        if let Some(name) = ["crit", "zip"].into_iter().find(|name| header.get(name).is_some()) {
            return Err(unsupported(name));
        }
        let party = |name| base64url::decode(header.optional_str(name)?.unwrap_or_default());
        let ephemeral = header.get("epk").ok_or_else(|| ErrorCode::Malformed.because("epk is missing"))?;
        Ok(Self {
            encryption: header.required_str("enc")?.parse()?,
            ephemeral: PublicKey::from_jwk_value(ephemeral)?,
            party_u: party("apu")?,
            party_v: party("apv")?,
        })
    }
}

/// The public half of a key that is used once, and the secret that it shares with `recipient`.
fn agree_with_new_key(recipient: &PublicKey) -> Result<(PublicKey, Zeroizing<Vec<u8>>)> {
    let Material::Ec(curve, point) = &recipient.material else {
        return Err(ErrorCode::InvalidKey.because("ECDH-ES needs an EC key"));
    };
    // `ring` is several times as fast as the curves' own crates, and has no P-521.
    let algorithm = match curve {
        Curve::P256 => &ECDH_P256,
        Curve::P384 => &ECDH_P384,
        Curve::P521 => {
            let key = SoftwareKey::generate(curve.algorithm())?;
            return Ok((key.public_key().clone(), key.agree(recipient)?));
        }
    };
    let key = EphemeralPrivateKey::generate(algorithm, &SystemRandom::new()).map_err(failed)?;
    let public = Material::Ec(*curve, key.compute_public_key().map_err(failed)?.as_ref().to_vec());
    let shared = agree_ephemeral(key, &UnparsedPublicKey::new(algorithm, point), |z| Zeroizing::new(z.to_vec()));
    Ok((public.into(), shared.map_err(failed)?))
}

fn unsupported(what: impl fmt::Display) -> Error {
    ErrorCode::UnsupportedAlgorithm.because(format!("{what} is not supported"))
}

/// The keys and sizes have been checked, so only the random source is left to fail.
fn failed(_: ring::error::Unspecified) -> Error {
    ErrorCode::Internal.because("the encryption failed")
}
