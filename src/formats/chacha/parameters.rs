//! The claims `sda` and `sdp`.

use super::{ALGORITHM, ALGORITHM_NAME, Cipher, PARAMETERS};
use crate::base::error::quoted;
use crate::base::{ErrorCode, Result};
use crate::formats::rfc9901::Confirmation;
use crate::jose::{HashAlgorithm, PublicKey};
use crate::json::{ObjectWriter, Value};

/// How a credential's claims are blinded, and between which keys. Both keys have a `kid`.
#[derive(Clone)]
pub(crate) struct Parameters {
    pub(super) cipher: Cipher,
    pub(crate) hash: HashAlgorithm,
    /// `cnf.jwk`.
    pub(crate) holder_key: PublicKey,
    /// `sdp.epk`, on the curve of the holder's key.
    pub(crate) ephemeral_key: PublicKey,
}

impl Parameters {
    pub(crate) fn read(payload: Value<'_>) -> Result<Self> {
        let algorithm = payload.required_str(ALGORITHM).map_err(|cause| cause.within("not SD-Cha-Cha"))?;
        if algorithm != ALGORITHM_NAME {
            return Err(ErrorCode::UnsupportedAlgorithm
                .because(format!("the selective disclosure algorithm {} is not supported", quoted(algorithm))));
        }
        let sdp = payload.get(PARAMETERS).filter(|sdp| sdp.is_object());
        let sdp = sdp.ok_or_else(|| ErrorCode::Malformed.because("sdp is missing or not a JSON object"))?;
        let holder_key = Confirmation::jwk(payload)
            .and_then(Confirmation::key)
            .map_err(|cause| cause.recode(ErrorCode::Malformed))?;
        Self::from_sdp(sdp, holder_key).map_err(|cause| cause.within(PARAMETERS))
    }

    fn from_sdp(sdp: Value<'_>, holder_key: PublicKey) -> Result<Self> {
        let malformed = |cause: &'static str| ErrorCode::Malformed.because(cause);
        let cipher = sdp.required_str("enc")?.parse()?;
        let hash = sdp.required_str("hash")?.to_ascii_lowercase().parse()?;
        let ephemeral_key = PublicKey::from_jwk_value(sdp.get("epk").ok_or_else(|| malformed("epk is missing"))?)
            .map_err(|cause| cause.recode(ErrorCode::Malformed).within("epk"))?;
        if ephemeral_key.curve().is_none() || ephemeral_key.curve() != holder_key.curve() {
            return Err(malformed("epk and cnf.jwk are not EC keys on one curve"));
        }
        if Some(sdp.required_str("apu")?) != ephemeral_key.kid() {
            return Err(malformed("apu is not the kid of epk"));
        }
        if Some(sdp.required_str("apv")?) != holder_key.kid() {
            return Err(malformed("apv is not the kid of cnf.jwk"));
        }
        Ok(Self { cipher, hash, holder_key, ephemeral_key })
    }

    /// The value of `sdp`.
    pub(super) fn to_json(&self) -> String {
        ObjectWriter::new()
            .string("enc", self.cipher.name())
            .string("hash", &self.hash.name().to_ascii_uppercase())
            .optional_string("apu", self.ephemeral_key.kid())
            .optional_string("apv", self.holder_key.kid())
            .raw("epk", &self.ephemeral_key.to_jwk())
            .finish()
    }
}
