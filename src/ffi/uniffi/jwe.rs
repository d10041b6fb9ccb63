//! Encrypted tokens.

use zeroize::Zeroizing;

use super::error::{Result, guarded};
use super::keys::{PublicKey, SoftwareKey};
use super::names::ContentEncryption;
use crate::jose::Jwe;

/// A compact JWE with `ECDH-ES`, to an EC key. The header names the recipient's `kid`, if it has one.
#[uniffi::export]
pub fn encrypt_jwe(plaintext: Vec<u8>, recipient: &PublicKey, encryption: ContentEncryption) -> Result<String> {
    guarded(|| Jwe::encrypt(&Zeroizing::new(plaintext), &recipient.0, encryption.name.parse()?))
}

/// The plaintext of a compact JWE with `ECDH-ES`. It is `malformed` if the token was altered or is for another key.
#[uniffi::export]
pub fn decrypt_jwe(jwe: &str, recipient: &SoftwareKey) -> Result<Vec<u8>> {
    guarded(|| Ok(Jwe::decrypt(jwe, &recipient.0)?.to_vec()))
}
