//! The stream ciphers, and the key of each blinded value.

use std::fmt;
use std::str::FromStr;

use chacha20::cipher::{KeyIvInit, StreamCipher};
use chacha20::{ChaCha20, XChaCha20};
use zeroize::Zeroizing;

use crate::base::error::quoted;
use crate::base::{Error, ErrorCode, Result};
use crate::jose::HashAlgorithm;

pub(crate) const KEY_BYTES: usize = 32;
pub(super) const MAX_NONCE_BYTES: usize = 24;

/// The cipher that blinds the claims of an SD-Cha-Cha credential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cipher {
    /// With a nonce of 24 bytes, as the specification recommends.
    #[default]
    XChaCha20,
    /// RFC 8439, with a nonce of 12 bytes.
    ChaCha20,
}

impl Cipher {
    /// Every cipher.
    pub const ALL: &[Self] = &[Self::XChaCha20, Self::ChaCha20];

    /// The name in `sdp.enc`, such as `XChaCha20`.
    pub fn name(self) -> &'static str {
        match self {
            Self::XChaCha20 => "XChaCha20",
            Self::ChaCha20 => "ChaCha20",
        }
    }

    pub(super) fn nonce_bytes(self) -> usize {
        match self {
            Self::XChaCha20 => MAX_NONCE_BYTES,
            Self::ChaCha20 => 12,
        }
    }

    /// The nonce and the key of a presentation's key part, once decoded.
    pub(super) fn split_key_part(self, part: &[u8]) -> Option<(&[u8], &[u8])> {
        part.split_at_checked(self.nonce_bytes()).filter(|(_, key)| key.len() == KEY_BYTES)
    }

    /// Encrypts or decrypts in place, with the block counter starting at 0.
    pub(super) fn apply(self, key: &[u8], nonce: &[u8], data: &mut [u8]) -> Result<()> {
        fn run<C: KeyIvInit + StreamCipher>(key: &[u8], nonce: &[u8], data: &mut [u8]) -> Option<()> {
            C::new_from_slices(key, nonce).ok()?.try_apply_keystream(data).ok()
        }
        match self {
            Self::XChaCha20 => run::<XChaCha20>(key, nonce, data),
            Self::ChaCha20 => run::<ChaCha20>(key, nonce, data),
        }
        .ok_or_else(|| ErrorCode::Internal.because("the cipher refused its key, its nonce or the value's length"))
    }
}

/// The first 32 bytes of `HASH(seed || nonce)`.
pub(super) fn derive_key(hash: HashAlgorithm, seed: &[u8], nonce: &[u8]) -> Zeroizing<[u8; KEY_BYTES]> {
    let mut digest = hash.digest(&Zeroizing::new([seed, nonce].concat()));
    let mut key = Zeroizing::new([0; KEY_BYTES]);
    key.copy_from_slice(&digest.as_bytes()[..KEY_BYTES]);
    digest.wipe();
    key
}

impl FromStr for Cipher {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|cipher| cipher.name() == name);
        known.ok_or_else(|| {
            ErrorCode::UnsupportedAlgorithm.because(format!("the cipher {} is not supported", quoted(name)))
        })
    }
}

impl fmt::Display for Cipher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
