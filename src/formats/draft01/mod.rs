//! SD-JWT draft-01 (2022): `sd_digests` mirrors the claims, and source strings stand where their digests do.

mod conceal;
mod digest;
mod merge;
mod release;
mod sources;

pub(crate) use conceal::{Naming, conceal};
pub(crate) use digest::Derivation;
pub(crate) use release::Layout;

use self::sources::Sources;
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Limits, Result, base64url};
use crate::claims::ClaimTree;
use crate::formats::rfc9901::Token;
use crate::formats::rfc9901::key_binding::{Challenge, Expectation};
use crate::jose::{Algorithm, Jws, registered_claims};
use crate::json::{Json, NodeId, ObjectWriter, Value};

const DIGESTS: &str = "sd_digests";
const DERIVATION: &str = "sd_digest_derivation_alg";
/// The member of the II-Disclosures Object that holds every source string.
pub(super) const ISSUED: &str = "sd_ii_disclosures";
/// The claim of the HS-Disclosures JWT that holds the chosen ones.
pub(crate) const SELECTED: &str = "sd_hs_disclosures";

fn is_own_claim(name: &str) -> bool {
    matches!(name, DIGESTS | DERIVATION)
}

/// Whether a payload says that it is in this format.
pub(crate) fn is_marked(payload: Value<'_>) -> bool {
    payload.get(DIGESTS).is_some() && payload.get(DERIVATION).is_some()
}

/// Takes apart a credential, whose one "Disclosure" is then the II-Disclosures Object, or a presentation,
/// whose "KB-JWT" is then the HS-Disclosures JWT.
pub(crate) fn split(text: &str) -> Result<Token<'_>> {
    let malformed =
        || ErrorCode::Malformed.because("not draft-01: a credential has four parts between dots, a presentation six");
    let end =
        memchr::memchr_iter(b'.', text.as_bytes()).nth(2).filter(|_| !text.contains('~')).ok_or_else(malformed)?;
    let (jwt, rest) = (Jws::split(&text[..end])?, &text[end + 1..]);
    if !rest.contains('.') {
        return Ok(Token::of(jwt, vec![rest], None));
    }
    Ok(Token::of(jwt, Vec::new(), Some(Jws::split(rest).ok().filter(Jws::is_in_alphabet).ok_or_else(malformed)?)))
}

/// The object that carries a token's source strings, with those under `name`.
fn carrier(encoded: &str, name: &str, limits: &Limits) -> Result<(Json, NodeId)> {
    let json = Json::decode_object(encoded, limits.max_depth() + 1).map_err(|cause| limits.restate_depth(cause))?;
    let strings = json.root().get(name).filter(|strings| strings.is_object()).map(Value::id);
    let strings =
        strings.ok_or_else(|| ErrorCode::Malformed.because(format!("{name} is missing or not a JSON object")))?;
    Ok((json, strings))
}

fn selected(jwt: Jws<'_>, limits: &Limits) -> Result<(Json, NodeId)> {
    let read = jwt.decode_header(limits).and_then(|_| carrier(jwt.payload, SELECTED, limits));
    read.map_err(|cause| cause.within("HS-Disclosures JWT"))
}

/// Checks a token's source strings against their digests, and merges them into the payload.
pub(super) fn open(mut payload: Json, token: &Token<'_>, limits: &Limits) -> Result<(ClaimTree, Layout)> {
    let digests = payload.root().get(DIGESTS).filter(|digests| digests.is_object()).map(Value::id);
    let digests = digests.ok_or_else(|| ErrorCode::Malformed.because("sd_digests is missing or not a JSON object"))?;
    let derivation = payload.root().required_str(DERIVATION)?.parse()?;
    let (carrier, strings) = match token.key_binding {
        Some(jwt) => selected(jwt, limits)?,
        None => carrier(token.disclosures.first().unwrap_or(&""), ISSUED, limits)
            .map_err(|cause| cause.within("II-Disclosures Object"))?,
    };
    let sources = Sources::verify(&mut payload, digests, carrier.value(strings), derivation, limits)?;
    if token.key_binding.is_none() {
        sources.require_all(payload.value(digests))?;
    }
    let (tree, notes) = merge::merge(payload, digests, carrier.value(strings), &sources, limits)?;
    Ok((tree, Layout::new(carrier, strings, sources.count(), notes)))
}

/// The header of a signed HS-Disclosures JWT.
pub(crate) fn header(algorithm: Algorithm) -> String {
    ObjectWriter::with_capacity(32).string("alg", algorithm.name()).finish()
}

/// The payload of an HS-Disclosures JWT, in base64url.
pub(crate) fn payload(selected: &str, challenge: Option<Challenge<'_>>, further: Option<&Json>) -> SecretText {
    let claims = ObjectWriter::new()
        .optional_string("nonce", challenge.map(|challenge| challenge.nonce))
        .optional_string("aud", challenge.map(|challenge| challenge.audience))
        .members(further.into_iter().flat_map(|further| further.root().children()))
        .raw(SELECTED, selected);
    base64url::encode(&*SecretText::from(claims.finish())).into()
}

/// The presentation of `selected` under `alg: none`.
pub(crate) fn unsigned(jwt: Jws<'_>, selected: &str) -> String {
    [&jwt.to_compact(), &base64url::encode(r#"{"alg":"none"}"#), &*payload(selected, None, None), ""].join(".")
}

/// A presentation's claims without anything that the holder signed beside them.
pub(crate) fn without_signature(jwt: Jws<'_>, holder_jwt: Jws<'_>, limits: &Limits) -> Result<String> {
    let (carrier, strings) = selected(holder_jwt, limits)?;
    Ok(unsigned(jwt, &SecretText::from(carrier.value(strings).to_json())))
}

/// Step 5.1 of the verifier's. Returns the [`binding_claims`].
pub(crate) fn verify_binding(expected: &Expectation<'_>, jwt: Jws<'_>, credential: Value<'_>) -> Result<Json> {
    let steps = || {
        expected.check_signature(jwt, credential)?;
        let claims = binding_claims(jwt, expected.limits)?;
        expected.challenge.check(claims.root())?;
        registered_claims::check_validity(claims.root(), expected.clock)?;
        registered_claims::issued_at(claims.root(), expected.clock).map(|_| claims)
    };
    steps().map_err(|cause| cause.recode(ErrorCode::KeyBindingInvalid).within("HS-Disclosures JWT"))
}

/// The claims of an HS-Disclosures JWT that are about the transaction: all but the source strings.
pub(crate) fn binding_claims(jwt: Jws<'_>, limits: &Limits) -> Result<Json> {
    let claims = jwt.decode_payload(limits.max_depth() + 1)?;
    let kept = claims.root().children().filter(|claim| !claim.is_named(SELECTED));
    Json::parse(&ObjectWriter::new().members(kept).finish(), limits.max_depth() + 1)
}
