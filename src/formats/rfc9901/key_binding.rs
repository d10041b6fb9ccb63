//! The Key Binding JWT (RFC 9901 sections 4.3 and 7.3).

use super::Confirmation;
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode, Limits, Result, Tolerances, base64url};
use crate::jose::{Algorithm, Digest, Header, Jws, registered_claims};
use crate::json::{Json, ObjectWriter, Value};

const TYPE: &str = "kb+jwt";
const OWN_CLAIMS: [&str; 4] = ["iat", "aud", "nonce", "sd_hash"];

/// Whether the holder must prove that it has the credential's key. Always said, never inferred from
/// the token: whoever copies a presentation can strip its KB-JWT.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyBinding {
    /// The holder signs for this verifier and this request alone.
    Required {
        /// Names the verifier. Not empty.
        audience: String,
        /// Fresh from the verifier for each request. Not empty.
        nonce: String,
    },
    /// Whoever has seen the presentation can show it again.
    NotRequired,
}

impl KeyBinding {
    /// Short for [`KeyBinding::Required`].
    pub fn required(audience: impl Into<String>, nonce: impl Into<String>) -> Self {
        Self::Required { audience: audience.into(), nonce: nonce.into() }
    }

    /// What the holder must sign for, if anything. An empty nonce is most likely a lost one.
    pub(crate) fn challenge(&self) -> Result<Option<Challenge<'_>>> {
        match self {
            Self::NotRequired => Ok(None),
            Self::Required { audience, nonce } if audience.is_empty() || nonce.is_empty() => {
                Err(ErrorCode::InvalidArgument.because("key binding needs an audience and a nonce that are not empty"))
            }
            Self::Required { audience, nonce } => Ok(Some(Challenge { audience, nonce })),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Challenge<'a> {
    pub(crate) audience: &'a str,
    pub(crate) nonce: &'a str,
}

/// Reads a caller's further claims for a KB-JWT.
pub(crate) fn further_claims(json: &str, limits: &Limits) -> Result<Json> {
    let claims = Json::parse_object(json, limits.max_depth())
        .map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within("KB-JWT claims"))?;
    match OWN_CLAIMS.iter().find(|name| claims.root().get(name).is_some()) {
        Some(name) => Err(ErrorCode::InvalidArgument.because(format!("the library sets the KB-JWT's {name} itself"))),
        None => Ok(claims),
    }
}

pub(crate) fn header(algorithm: Algorithm) -> String {
    ObjectWriter::with_capacity(32).string("alg", algorithm.name()).string("typ", TYPE).finish()
}

/// The payload, in base64url.
pub(crate) fn payload(challenge: Challenge<'_>, now: i64, sd_hash: &Digest, further: Option<&Json>) -> String {
    let claims = ObjectWriter::new()
        .raw("iat", &now.to_string())
        .string("aud", challenge.audience)
        .string("nonce", challenge.nonce)
        .string("sd_hash", &sd_hash.to_base64url())
        .members(further.into_iter().flat_map(|further| further.root().children()));
    base64url::encode(claims.finish())
}

/// What a verifier asks of a KB-JWT.
pub(crate) struct Expectation<'a> {
    pub(crate) challenge: Challenge<'a>,
    pub(crate) clock: Clock,
    /// In seconds.
    pub(crate) max_age: u64,
    pub(crate) algorithms: &'a [Algorithm],
    pub(crate) limits: &'a Limits,
    /// Those that the credential needed.
    pub(crate) tolerated: Tolerances,
}

fn invalid(cause: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    ErrorCode::KeyBindingInvalid.because(cause)
}

impl Expectation<'_> {
    /// Section 7.3, step 5. Returns the KB-JWT's claims.
    pub(crate) fn verify(&self, jwt: Jws<'_>, credential: Value<'_>, sd_hash: &Digest) -> Result<Json> {
        let steps = || {
            let header = self.check_signature(jwt, credential)?;
            if header.json.root().optional_str("typ")? != Some(TYPE) {
                return Err(invalid("typ is not kb+jwt"));
            }
            let payload = jwt.decode_payload(self.limits.max_depth())?;
            let claims = payload.root();
            self.check_age(claims)?;
            self.challenge.check(claims)?;
            if claims.required_str("sd_hash")? != sd_hash.to_base64url() {
                return Err(invalid("sd_hash is not the hash of this JWT and these Disclosures"));
            }
            registered_claims::check_validity(claims, self.clock)?;
            Ok(payload)
        };
        steps().map_err(|cause| cause.recode(ErrorCode::KeyBindingInvalid).within("KB-JWT"))
    }

    /// Checks that the key in the credential's `cnf` signed `jwt`.
    pub(crate) fn check_signature(&self, jwt: Jws<'_>, credential: Value<'_>) -> Result<Header> {
        let key = Confirmation::find(credential, self.tolerated)?.one_use_key()?;
        let header = jwt.header(self.algorithms, self.limits)?;
        key.verify(jwt, &header)?;
        Ok(header)
    }

    fn check_age(&self, claims: Value<'_>) -> Result<()> {
        let Self { clock, max_age, .. } = *self;
        let issued = registered_claims::issued_at(claims, clock)?.ok_or_else(|| invalid("iat is missing"))?;
        if clock.now as f64 - issued > max_age as f64 {
            return Err(invalid(format!("iat is more than {max_age} s before the time, {}", clock.now)));
        }
        Ok(())
    }
}

impl Challenge<'_> {
    /// Checks that a holder's signed `claims` are for this verifier and this request.
    pub(crate) fn check(self, claims: Value<'_>) -> Result<()> {
        if claims.required_str("aud")? != self.audience {
            return Err(invalid("aud is not this verifier's audience"));
        }
        if claims.required_str("nonce")? != self.nonce {
            return Err(invalid("nonce is not this request's nonce"));
        }
        Ok(())
    }
}
