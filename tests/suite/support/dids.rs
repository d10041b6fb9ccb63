//! Writes a public key as a DID, without the library's reader.

use sdjwt::PublicKey;
use serde_json::Value;

use super::handmade::{decode, encode};

pub fn did_jwk(key: &PublicKey) -> String {
    format!("did:jwk:{}", encode(key.to_jwk()))
}

pub fn did_key(key: &PublicKey) -> String {
    format!("did:key:z{}", base58(&multicodec(key)))
}

/// The curve's code, and then the key, compressed where it is a NIST point.
pub fn multicodec(key: &PublicKey) -> Vec<u8> {
    let jwk: Value = serde_json::from_str(&key.to_jwk()).unwrap();
    let coordinate = |name: &str| decode(jwk[name].as_str().unwrap());
    let start = match ["P-256", "P-384", "P-521"].iter().position(|&curve| jwk["crv"] == curve) {
        Some(curve) => vec![0x80 + curve as u8, 0x24, 2 + coordinate("y").last().unwrap() % 2],
        None => vec![0xed, 0x01],
    };
    [start, coordinate("x")].concat()
}

/// By long division.
pub fn base58(bytes: &[u8]) -> String {
    const ALPHABET: &[u8] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

    let (mut number, mut digits) = (bytes.to_vec(), Vec::new());
    while number.iter().any(|&byte| byte != 0) {
        let remainder = number.iter_mut().fold(0, |remainder, byte| {
            let dividend = 256 * remainder + usize::from(*byte);
            *byte = (dividend / 58) as u8;
            dividend % 58
        });
        digits.push(char::from(ALPHABET[remainder]));
    }
    digits.extend(bytes.iter().take_while(|&&byte| byte == 0).map(|_| '1'));
    digits.iter().rev().collect()
}
