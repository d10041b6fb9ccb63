//! Takes a token apart, in any serialization (RFC 9901 sections 4 and 8).

use std::fmt;
use std::str::FromStr;

use crate::base::limits::at_most;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Leniency, Limits, Result, Tolerance, base64url};
use crate::jose::{Digest, HashAlgorithm, Jws};
use crate::json::{Json, Value};

/// How a token is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Serialization {
    /// `JWT~Disclosure~...~KB-JWT`, which every implementation reads.
    #[default]
    Compact,
    /// JWS JSON with one signature.
    Flattened,
    /// JWS JSON with one or more signatures.
    General,
}

impl Serialization {
    /// `compact`, `flattened` or `general`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Compact => "compact",
            Self::Flattened => "flattened",
            Self::General => "general",
        }
    }
}

impl FromStr for Serialization {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = [Self::Compact, Self::Flattened, Self::General].into_iter().find(|known| known.name() == name);
        known.ok_or_else(|| ErrorCode::InvalidArgument.because("a serialization is compact, flattened or general"))
    }
}

impl fmt::Display for Serialization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A token's text, or the JSON that it holds. A [`Token`] borrows from it.
pub(crate) enum Source<'a> {
    Compact(&'a str),
    Json(Json),
}

/// The parts of a token. Nothing in it has been verified.
pub(crate) struct Token<'a> {
    pub(crate) serialization: Serialization,
    /// At least one, and all over the same payload.
    pub(crate) signatures: Vec<Jws<'a>>,
    pub(crate) disclosures: Vec<&'a str>,
    pub(crate) key_binding: Option<Jws<'a>>,
    /// In the compact serialization, all up to and with the last tilde.
    sd_jwt: Option<&'a str>,
}

fn malformed(cause: &'static str) -> Error {
    ErrorCode::Malformed.because(cause)
}

impl<'a> Source<'a> {
    /// Ignores white space around the token.
    pub(crate) fn read(text: &'a str, limits: &Limits) -> Result<Self> {
        /// The serialization's own levels, and room for an unprotected header's values.
        const JSON_DEPTH: usize = 24;

        let text = text.trim();
        limits.check_token_bytes(text.len())?;
        match text.as_bytes().first() {
            None => Err(malformed("the token is empty")),
            Some(b'{') => Json::parse(text, JSON_DEPTH).map(Self::Json).map_err(|cause| cause.within("token")),
            Some(_) => Ok(Self::Compact(text)),
        }
    }

    /// `leniency` is `None` for a format to which no tolerance applies.
    pub(crate) fn token(&self, limits: &Limits, leniency: Option<&Leniency>) -> Result<Token<'_>> {
        match self {
            Self::Compact(text) => from_compact(text, limits, leniency),
            Self::Json(json) => from_json(json.root(), limits),
        }
    }
}

fn from_compact<'a>(text: &'a str, limits: &Limits, leniency: Option<&Leniency>) -> Result<Token<'a>> {
    let mut tildes = memchr::memchr_iter(b'~', text.as_bytes());
    let Some(mut last) = tildes.next() else {
        return Err(malformed("not an SD-JWT: no tilde follows the issuer-signed JWT"));
    };
    let jwt = Jws::split(&text[..last]).map_err(|cause| cause.within("issuer-signed JWT"))?;
    let count = tildes.clone().count();
    limits.check_disclosures(count)?;
    let mut disclosures = Vec::with_capacity(count);
    for tilde in tildes {
        disclosures.push(&text[last + 1..tilde]);
        last = tilde;
    }
    let (sd_jwt, rest) = text.split_at(last + 1);
    let no_end = || malformed("the token ends in neither a tilde nor a KB-JWT");
    // A JWT has dots, so neither it nor a piece of one passes for a Disclosure.
    if let Some(leniency) = leniency.filter(|_| !rest.is_empty() && base64url::is_in_alphabet(rest)) {
        leniency.excuse(Tolerance::MissingTilde, no_end())?;
        limits.check_disclosures(count + 1)?;
        disclosures.push(rest);
        return Ok(Token::of(jwt, disclosures, None));
    }
    let key_binding = (!rest.is_empty()).then(|| split_key_binding(rest)).transpose();
    Ok(Token {
        serialization: Serialization::Compact,
        signatures: vec![jwt],
        disclosures,
        key_binding: key_binding.map_err(|_| no_end())?,
        sd_jwt: Some(sd_jwt),
    })
}

fn split_key_binding(text: &str) -> Result<Jws<'_>> {
    Jws::split(text).ok().filter(Jws::is_in_alphabet).ok_or_else(|| malformed("kb_jwt is not a JWT"))
}

fn from_json<'a>(root: Value<'a>, limits: &Limits) -> Result<Token<'a>> {
    let payload = root.required_str("payload")?;
    let (serialization, signatures) = match root.get("signatures") {
        None => (Serialization::Flattened, vec![signature(root, payload)?]),
        Some(list) => (Serialization::General, general_signatures(root, list, payload, limits)?),
    };
    let header = signatures[0].unprotected;
    let disclosures: Vec<_> = match header.and_then(|header| header.get("disclosures")) {
        None => Vec::new(),
        Some(list) => {
            limits.check_disclosures(list.children().count())?;
            list.as_strings().ok_or_else(|| malformed("disclosures is not an array of strings"))?.collect()
        }
    };
    // `sd_hash` covers the parts joined by dots and tildes, so no part may hold one.
    if ![payload].iter().chain(&disclosures).all(|part| base64url::is_in_alphabet(part)) {
        return Err(malformed("the payload or a Disclosure is not base64url"));
    }
    let key_binding = header.map(|header| header.optional_str("kb_jwt")).transpose()?.flatten();
    let key_binding = key_binding.map(split_key_binding).transpose()?;
    Ok(Token { serialization, signatures, disclosures, key_binding, sd_jwt: None })
}

fn general_signatures<'a>(root: Value<'a>, list: Value<'a>, payload: &'a str, limits: &Limits) -> Result<Vec<Jws<'a>>> {
    if ["protected", "header", "signature"].iter().any(|name| root.get(name).is_some()) {
        return Err(malformed("the token mixes the flattened and the general JSON serialization"));
    }
    if !list.is_array() || list.children().next().is_none() {
        return Err(malformed("signatures is not an array of at least one signature"));
    }
    at_most(list.children().count(), limits.signatures, "signatures")?;
    let signatures = list.children().map(|entry| signature(entry, payload)).collect::<Result<Vec<_>>>()?;
    let later_headers = signatures[1..].iter().filter_map(|signature| signature.unprotected);
    if later_headers.flat_map(Value::children).any(is_sd_jwt_parameter) {
        return Err(malformed("disclosures and kb_jwt belong in the first signature's header alone"));
    }
    Ok(signatures)
}

pub(super) fn is_sd_jwt_parameter(parameter: Value<'_>) -> bool {
    parameter.is_named("disclosures") || parameter.is_named("kb_jwt")
}

fn signature<'a>(entry: Value<'a>, payload: &'a str) -> Result<Jws<'a>> {
    let (protected, signature) = (entry.required_str("protected")?, entry.required_str("signature")?);
    if !base64url::is_in_alphabet(protected) || !base64url::is_in_alphabet(signature) {
        return Err(malformed("a signature or its protected header is not base64url"));
    }
    let unprotected = entry.get("header");
    if unprotected.is_some_and(|header| !header.is_object()) {
        return Err(malformed("header is not a JSON object"));
    }
    Ok(Jws::new(protected, payload, signature, unprotected))
}

impl<'a> Token<'a> {
    /// A compact token that has been taken apart elsewhere.
    pub(crate) fn of(jwt: Jws<'a>, disclosures: Vec<&'a str>, key_binding: Option<Jws<'a>>) -> Self {
        Self { serialization: Serialization::Compact, signatures: vec![jwt], disclosures, key_binding, sd_jwt: None }
    }

    /// The payload, whose placeholders may lie one level below the deepest claim.
    pub(crate) fn decode_payload(&self, limits: &Limits) -> Result<Json> {
        let disclosed = self.disclosures.iter().map(|text| text.len()).sum();
        Json::decode_object_with_room(self.signatures[0].payload, disclosed, limits.max_depth() + 1)
            .map_err(|cause| limits.restate_depth(cause.within("payload")))
    }

    /// What a KB-JWT's `sd_hash` must be (sections 4.3.1 and 8.1).
    pub(crate) fn sd_hash(&self, hash: HashAlgorithm) -> Digest {
        match self.sd_jwt {
            Some(sd_jwt) => hash.digest(sd_jwt.as_bytes()),
            None => {
                let sd_jwt = super::write::compact(self.signatures[0], self.disclosures.iter().copied(), "");
                hash.digest(SecretText::from(sd_jwt).as_bytes())
            }
        }
    }
}
