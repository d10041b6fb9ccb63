//! The selective-disclosure formats. Each builds the same claim tree.

mod arkg;
pub(crate) mod chacha;
pub(crate) mod draft01;
mod reading;
pub(crate) mod rfc9901;
mod salts;

use std::fmt;
use std::str::FromStr;

pub(crate) use arkg::{ARKG_CLAIM, ArkgRecipient};
pub use arkg::{ArkgPublicSeed, ArkgSeed};
pub use chacha::Cipher;
pub(crate) use reading::{Binding, Scheme};
pub use rfc9901::{Decoys, KeyBinding, Serialization};

use crate::base::error::quoted;
use crate::base::{Error, ErrorCode, Result};
use crate::formats::rfc9901::{Disclosures, SignedJwt};
use crate::jose::Jws;

/// How a credential hides its claims. The caller names it; a token never chooses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// SD-JWT as standardized.
    #[default]
    Rfc9901,
    /// A plain JWT whose claims are encrypted to the holder's key. A draft.
    SdChaCha,
    /// SD-JWT as it stood in 2022, with `sd_digests`.
    Draft01,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Rfc9901, Self::SdChaCha, Self::Draft01];

    /// The format's name, such as `rfc9901`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rfc9901 => "rfc9901",
            Self::SdChaCha => "sd-cha-cha",
            Self::Draft01 => "draft-01",
        }
    }

    /// Only RFC 9901 has the JSON serializations.
    pub(crate) fn check_serialization(self, serialization: Serialization) -> Result<()> {
        if self != Self::Rfc9901 && serialization != Serialization::Compact {
            return Err(ErrorCode::InvalidArgument.because(format!("{self} has no {serialization} serialization")));
        }
        Ok(())
    }

    /// A token as its issuer hands it over. Of SD-Cha-Cha that is the JWT alone.
    pub(crate) fn write_credential(
        self,
        jwt: Jws<'_>,
        serialization: Serialization,
        disclosures: &Disclosures,
    ) -> String {
        match self {
            Self::Rfc9901 => SignedJwt::write_one(jwt, serialization, disclosures.iter()),
            Self::SdChaCha => jwt.to_compact(),
            Self::Draft01 => [jwt.protected, jwt.payload, jwt.signature, disclosures.get(0)].join("."),
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|format| format.name() == name);
        known.ok_or_else(|| ErrorCode::InvalidArgument.because(format!("the format {} is not known", quoted(name))))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
