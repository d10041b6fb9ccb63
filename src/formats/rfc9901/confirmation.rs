//! The holder's key, as a credential's `cnf` claim gives it (RFC 9901 section 4.1.2, RFC 7800).

use crate::base::{Error, ErrorCode, Leniency, Result, Tolerance, Tolerances};
use crate::jose::{OneUseKey, PublicKey, did};
use crate::json::Value;

/// The claim that is the holder's key.
#[derive(Clone, Copy)]
pub(crate) enum Confirmation<'a> {
    /// `cnf.jwk`, or a `cnf` that is itself the JWK.
    Jwk(Value<'a>),
    /// A `cnf.kid` that is a `did:jwk` or a `did:key`.
    Did(Value<'a>),
}

fn missing(cause: &'static str) -> Error {
    ErrorCode::MissingClaim.because(cause)
}

fn no_key() -> Error {
    missing("the credential has no holder key in cnf.jwk")
}

impl<'a> Confirmation<'a> {
    /// `cnf.jwk` counts first, and a tolerance last, so that none changes the key of a credential that has one.
    pub(crate) fn find(claims: Value<'a>, tolerated: Tolerances) -> Result<Self> {
        let cnf = claims.get("cnf").ok_or_else(no_key)?;
        match Self::standard(cnf) {
            Some(confirmation) => Ok(confirmation),
            None if is_jwk(cnf) && tolerated.has(Tolerance::BareCnf) => Ok(Self::Jwk(cnf)),
            None if is_jwk(cnf) => Err(Tolerance::BareCnf.suggest(&missing("cnf is itself a JWK, and has no jwk"))),
            None if cnf.get("kid").is_some() => {
                Err(missing("the holder key cannot be found: cnf.kid is neither a did:jwk nor a did:key"))
            }
            None => Err(no_key()),
        }
    }

    /// Asks for [`Tolerance::BareCnf`] if it takes that to find the key. A credential without a key is sound, so
    /// nothing is refused before [`find`](Self::find).
    pub(crate) fn ask_for_tolerance(claims: Value<'_>, leniency: &Leniency) {
        if claims.get("cnf").is_some_and(|cnf| Confirmation::standard(cnf).is_none() && is_jwk(cnf)) {
            leniency.accepts(Tolerance::BareCnf);
        }
    }

    /// `cnf.jwk` alone, for a format that knows no other.
    pub(crate) fn jwk(claims: Value<'a>) -> Result<Self> {
        let jwk = claims.get("cnf").and_then(|cnf| cnf.get("jwk"));
        jwk.map(Self::Jwk).ok_or_else(no_key)
    }

    fn standard(cnf: Value<'a>) -> Option<Self> {
        // In a bare JWK, a `kid` that gives no key is only that JWK's label.
        let is_did = |kid: &str| did::holds_its_key(kid) && (!is_jwk(cnf) || did::resolve(kid).is_ok());
        let did = || cnf.get("kid").filter(|kid| kid.as_str().is_some_and(is_did));
        cnf.get("jwk").map(Self::Jwk).or_else(|| did().map(Self::Did))
    }

    /// What a key-bound presentation must show.
    pub(crate) fn claim(self) -> Value<'a> {
        match self {
            Self::Jwk(claim) | Self::Did(claim) => claim,
        }
    }

    pub(crate) fn key(self) -> Result<PublicKey> {
        match self {
            Self::Jwk(jwk) => PublicKey::from_jwk_value(jwk).map_err(|cause| cause.within("cnf")),
            Self::Did(kid) => did::resolve(kid.text()).map_err(|cause| cause.within("cnf.kid")),
        }
    }

    pub(super) fn one_use_key(self) -> Result<OneUseKey> {
        match self {
            Self::Jwk(jwk) => OneUseKey::from_jwk_value(jwk).map_err(|cause| cause.within("cnf")),
            Self::Did(_) => self.key().map(OneUseKey::from),
        }
    }
}

fn is_jwk(cnf: Value<'_>) -> bool {
    cnf.get("kty").is_some()
}
