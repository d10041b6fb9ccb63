//! The hash algorithms of Disclosure digests.

use std::fmt;
use std::str::FromStr;

use crate::base::error::quoted;
use crate::base::{Error, ErrorCode, Result, base64url};

/// A hash algorithm for Disclosure digests and `sd_hash`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HashAlgorithm {
    /// `sha-256`, which every implementation supports.
    #[default]
    Sha256,
    /// `sha-384`.
    Sha384,
    /// `sha-512`.
    Sha512,
    /// `sha3-256`.
    Sha3_256,
    /// `sha3-384`.
    Sha3_384,
    /// `sha3-512`.
    Sha3_512,
}

/// The output of a hash, held without an allocation.
pub(crate) struct Digest {
    bytes: [u8; 64],
    length: usize,
}

impl Digest {
    pub(super) fn of<H: sha2::Digest>(input: &[u8]) -> Self {
        Self::new(&H::digest(input))
    }

    fn new(output: &[u8]) -> Self {
        let mut bytes = [0; 64];
        bytes[..output.len()].copy_from_slice(output);
        Self { bytes, length: output.len() }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// For a digest that serves as a key.
    pub(crate) fn wipe(&mut self) {
        zeroize::zeroize_bytes(&mut self.bytes);
    }

    pub(crate) fn to_base64url(&self) -> String {
        base64url::encode(self.as_bytes())
    }
}

impl HashAlgorithm {
    /// Every hash algorithm.
    pub const ALL: &[Self] =
        &[Self::Sha256, Self::Sha384, Self::Sha512, Self::Sha3_256, Self::Sha3_384, Self::Sha3_512];

    /// The name in `_sd_alg`, such as `sha-256`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sha256 => "sha-256",
            Self::Sha384 => "sha-384",
            Self::Sha512 => "sha-512",
            Self::Sha3_256 => "sha3-256",
            Self::Sha3_384 => "sha3-384",
            Self::Sha3_512 => "sha3-512",
        }
    }

    pub(crate) fn digest(self, input: &[u8]) -> Digest {
        match self {
            Self::Sha256 => Digest::of::<sha2::Sha256>(input),
            Self::Sha384 => Digest::of::<sha2::Sha384>(input),
            Self::Sha512 => Digest::of::<sha2::Sha512>(input),
            Self::Sha3_256 => Digest::of::<sha3::Sha3_256>(input),
            Self::Sha3_384 => Digest::of::<sha3::Sha3_384>(input),
            Self::Sha3_512 => Digest::of::<sha3::Sha3_512>(input),
        }
    }

    /// The length of a digest in bytes.
    pub(crate) fn length(self) -> usize {
        match self {
            Self::Sha256 | Self::Sha3_256 => 32,
            Self::Sha384 | Self::Sha3_384 => 48,
            Self::Sha512 | Self::Sha3_512 => 64,
        }
    }

    /// The length of a digest in base64url.
    pub(crate) fn encoded_length(self) -> usize {
        base64url::encoded_length(self.length())
    }
}

impl FromStr for HashAlgorithm {
    type Err = Error;

    /// Reads a name exactly: `_sd_alg` is case-sensitive.
    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|hash| hash.name() == name).ok_or_else(|| {
            ErrorCode::UnsupportedAlgorithm.because(format!("the hash algorithm {} is not supported", quoted(name)))
        })
    }
}

impl fmt::Display for HashAlgorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
