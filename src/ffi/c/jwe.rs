//! Encrypted tokens.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::error::sdjwt_error;
use super::guard::produce;
use super::keys::sdjwt_bytes;
use super::memory::string;
use super::pointers::{Bytes, Text};
use super::signer::sdjwt_signer;
use crate::jose::{Jwe, PublicKey};

/// A compact JWE for an EC `public_key`, a JWK or PEM, with ECDH-ES and the `encryption` "A128GCM" or "A256GCM". Free
/// `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_jwe_encrypt(
    plaintext: Bytes,
    length: usize,
    public_key: Text,
    encryption: Text,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let recipient = PublicKey::parse(public_key.key("public_key")?)?;
        Jwe::encrypt(plaintext.read(length, "plaintext")?, &recipient, encryption.parse("encryption")?).map(string)
    })
}

/// The plaintext, by a key that does ECDH. A JWE that was altered, or is for another key, is `SDJWT_ERROR_MALFORMED`.
/// It says nothing about its sender. Free `*out` with `sdjwt_free`, which wipes it. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_jwe_decrypt(
    jwe: Text,
    signer: Option<&sdjwt_signer>,
    out: Option<&mut MaybeUninit<*mut sdjwt_bytes>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(sdjwt_bytes::publish(&Jwe::decrypt(jwe.token("jwe")?, sdjwt_signer::read_agreement(signer)?)?)))
}
