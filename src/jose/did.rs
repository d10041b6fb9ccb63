//! The DID methods whose identifier is the key itself, and so need no network: `did:jwk` and `did:key`.

use super::public_key::Material;
use super::{Curve, KEY_DEPTH, PublicKey};
use crate::base::{Error, ErrorCode, Result};
use crate::json::Json;

const JWK_METHOD: &str = "did:jwk:";
const KEY_METHOD: &str = "did:key:";

/// Multicodec codes, as the varints that start a `did:key`.
const CURVE_CODES: [([u8; 2], Curve); 3] =
    [([0x80, 0x24], Curve::P256), ([0x81, 0x24], Curve::P384), ([0x82, 0x24], Curve::P521)];
const ED25519_CODE: [u8; 2] = [0xed, 0x01];
/// `jwk_jcs-pub`, which EBSI's wallets use: a JWK follows.
const JWK_CODE: [u8; 3] = [0xd1, 0xd6, 0x03];

/// Decoding base58 takes quadratic time. The longest that is of use, a P-521 key as a JWK, has about 300.
const MAX_BASE58_DIGITS: usize = 1024;

fn invalid(cause: &'static str) -> Error {
    ErrorCode::InvalidKey.because(cause)
}

/// Whether `url` is of one of the two methods.
pub(crate) fn holds_its_key(url: &str) -> bool {
    url.starts_with(JWK_METHOD) || url.starts_with(KEY_METHOD)
}

/// The key of a DID, or of a DID URL whose fragment names that key.
pub(crate) fn resolve(url: &str) -> Result<PublicKey> {
    let (did, fragment) = url.split_once('#').map_or((url, None), |(did, fragment)| (did, Some(fragment)));
    // Another fragment may mean another key to another reader.
    let check_fragment = |own: &str| match fragment {
        Some(fragment) if fragment != own => Err(invalid("its fragment does not name the DID's key")),
        _ => Ok(()),
    };
    if let Some(encoded) = did.strip_prefix(JWK_METHOD) {
        let key = check_fragment("0").and_then(|()| from_jwk_method(encoded));
        return key.map_err(|cause| cause.recode(ErrorCode::InvalidKey).within("did:jwk"));
    }
    let multibase = did.strip_prefix(KEY_METHOD).ok_or_else(|| invalid("not a did:jwk or a did:key"))?;
    check_fragment(multibase).and_then(|()| from_key_method(multibase)).map_err(|cause| cause.within("did:key"))
}

fn from_jwk_method(encoded: &str) -> Result<PublicKey> {
    PublicKey::from_jwk_value(Json::decode_object(encoded.trim_end_matches('='), KEY_DEPTH)?.root())
}

fn from_key_method(multibase: &str) -> Result<PublicKey> {
    let digits = multibase.strip_prefix('z').filter(|digits| digits.len() <= MAX_BASE58_DIGITS);
    let bytes = digits.and_then(base58_decode).ok_or_else(|| invalid("it is not a key in base58btc"))?;
    if let Some(key) = bytes.strip_prefix(&ED25519_CODE) {
        return Material::ed25519(key).map(PublicKey::from);
    }
    if let Some(jwk) = bytes.strip_prefix(&JWK_CODE) {
        return PublicKey::from_jwk(str::from_utf8(jwk).map_err(|_| invalid("its JWK is not UTF-8"))?);
    }
    let point = CURVE_CODES.iter().find_map(|(code, curve)| Some((*curve, bytes.strip_prefix(code)?)));
    let (curve, point) = point.ok_or_else(|| invalid("the key is not P-256, P-384, P-521 or Ed25519"))?;
    Material::ec(curve, point).map(PublicKey::from)
}

fn base58_decode(digits: &str) -> Option<Vec<u8>> {
    const ALPHABET: &[u8] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

    // The least significant byte comes first until the end.
    let mut bytes = Vec::new();
    for digit in digits.bytes() {
        let mut carry = ALPHABET.iter().position(|&known| known == digit)?;
        for byte in &mut bytes {
            carry += usize::from(*byte) * ALPHABET.len();
            *byte = carry as u8;
            carry >>= 8;
        }
        if carry > 0 {
            bytes.push(carry as u8);
        }
    }
    // Each leading zero digit stands for a zero byte.
    bytes.extend(digits.bytes().take_while(|&digit| digit == ALPHABET[0]).map(|_| 0));
    bytes.reverse();
    Some(bytes)
}
