//! One JWS signature with its header (RFC 7515).

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Algorithm, PublicKey};
use crate::base::{ErrorCode, Limits, Result, base64url};
use crate::json::{Json, Value};

/// The parts of a JWS, still in base64url.
#[derive(Clone, Copy)]
pub(crate) struct Jws<'a> {
    pub(crate) protected: &'a str,
    pub(crate) payload: &'a str,
    pub(crate) signature: &'a str,
    /// The unprotected header of a JSON serialization.
    pub(crate) unprotected: Option<Value<'a>>,
    /// `protected.payload`, where the token has the two side by side.
    signing_input: Option<&'a str>,
}

/// A protected header whose algorithm is supported and that needs no extension.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) json: Json,
    pub(crate) algorithm: Algorithm,
    /// From either header: it only narrows the choice among keys that are trusted anyway.
    pub(crate) kid: Option<String>,
}

impl<'a> Jws<'a> {
    pub(crate) fn new(
        protected: &'a str,
        payload: &'a str,
        signature: &'a str,
        unprotected: Option<Value<'a>>,
    ) -> Self {
        Self { protected, payload, signature, unprotected, signing_input: None }
    }

    /// Splits a compact JWS. The signature may be empty, so that `alg: none` is refused by name.
    pub(crate) fn split(compact: &'a str) -> Result<Self> {
        let mut dots = memchr::memchr_iter(b'.', compact.as_bytes());
        // 0 stands for no dot. With options, the optimizer reads an absent position, which Valgrind reports.
        let [first, second, third] = [(); 3].map(|()| dots.next().unwrap_or(0));
        if first == 0 || second <= first + 1 || third != 0 {
            return Err(ErrorCode::Malformed.because("not a JWT of three parts with dots between them"));
        }
        Ok(Self {
            protected: &compact[..first],
            payload: &compact[first + 1..second],
            signature: &compact[second + 1..],
            unprotected: None,
            signing_input: Some(&compact[..second]),
        })
    }

    pub(crate) fn is_in_alphabet(&self) -> bool {
        [self.protected, self.payload, self.signature].into_iter().all(base64url::is_in_alphabet)
    }

    pub(crate) fn to_compact(self) -> String {
        [self.protected, self.payload, self.signature].join(".")
    }

    pub(crate) fn decode_header(&self, limits: &Limits) -> Result<Json> {
        // However tight the limit on claims, a header may hold a key or a chain.
        Json::decode_object(self.protected, limits.max_depth().max(super::KEY_DEPTH))
            .map_err(|cause| cause.within("header"))
    }

    pub(crate) fn decode_payload(&self, max_depth: usize) -> Result<Json> {
        Json::decode_object(self.payload, max_depth).map_err(|cause| cause.within("payload"))
    }

    /// Reads the header and checks that `allowed` has its algorithm (RFC 7515 section 5.2).
    pub(crate) fn header(&self, allowed: &[Algorithm], limits: &Limits) -> Result<Header> {
        let json = self.decode_header(limits)?;
        let (algorithm, kid) = self.read_parameters(json.root()).map_err(|cause| cause.within("header"))?;
        if !allowed.contains(&algorithm) {
            return Err(ErrorCode::UnsupportedAlgorithm.because(format!("the policy does not allow {algorithm}")));
        }
        Ok(Header { json, algorithm, kid })
    }

    fn read_parameters(&self, protected: Value<'_>) -> Result<(Algorithm, Option<String>)> {
        let algorithm = protected.required_str("alg")?.parse()?;
        // Only a hint, so one that is not a string names no key and spoils nothing.
        let mut kid = protected.get("kid").and_then(Value::as_str);
        if let Some(unprotected) = self.unprotected {
            let names: HashSet<_> = protected.children().map(Value::name).collect();
            if unprotected.children().any(|parameter| names.contains(parameter.name())) {
                return Err(ErrorCode::Malformed.because("a parameter is both protected and unprotected"));
            }
            kid = kid.or(unprotected.get("kid").and_then(Value::as_str));
        }
        if [Some(protected), self.unprotected].into_iter().flatten().any(|header| header.get("crit").is_some()) {
            return Err(ErrorCode::Malformed.because("crit names an extension, and none is supported"));
        }
        Ok((algorithm, kid.map(str::to_owned)))
    }

    /// The first of `keys` that verifies the signature; `invalid_signature` if none does.
    pub(crate) fn verify<'k>(
        &self,
        header: &Header,
        keys: impl IntoIterator<Item = &'k PublicKey>,
    ) -> Result<&'k PublicKey> {
        let signature = base64url::decode(self.signature).map_err(|cause| cause.within("signature"))?;
        let signing_input =
            self.signing_input.map_or_else(|| [self.protected, self.payload].join(".").into(), Cow::from);
        keys.into_iter().find(|key| key.verifies(header.algorithm, signing_input.as_bytes(), &signature)).ok_or_else(
            || ErrorCode::InvalidSignature.because(format!("the {} signature does not verify", header.algorithm)),
        )
    }
}

impl Header {
    /// Whether `key` is worth trying: it suits the algorithm, and no `kid` rules it out.
    pub(crate) fn may_use(&self, key: &PublicKey) -> bool {
        self.may_name(key) && key.allows(self.algorithm)
    }

    /// Whether only its `use` or its `key_ops` keeps `key` from being tried.
    pub(crate) fn is_barred_by_use(&self, key: &PublicKey) -> bool {
        self.may_name(key)
            && !key.is_for_signatures
            && PublicKey { is_for_signatures: true, ..key.clone() }.allows(self.algorithm)
    }

    fn may_name(&self, key: &PublicKey) -> bool {
        self.kid.as_deref().zip(key.kid()).is_none_or(|(wanted, kid)| wanted == kid)
    }

    /// Whether `typ` names `media_type`, in any letter case and with or without `application/`.
    pub(crate) fn has_type(&self, media_type: &str) -> bool {
        let typ = self.json.root().get("typ").and_then(Value::as_str);
        typ.is_some_and(|typ| is_same_media_type(typ, media_type))
    }
}

/// RFC 7515 section 4.1.9.
pub(crate) fn is_same_media_type(one: &str, other: &str) -> bool {
    fn short(name: &str) -> &str {
        match name.split_once('/') {
            Some((top, subtype)) if top.eq_ignore_ascii_case("application") => subtype,
            _ => name,
        }
    }
    short(one).eq_ignore_ascii_case(short(other))
}
