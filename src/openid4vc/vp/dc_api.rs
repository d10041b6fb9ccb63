//! A request that comes through the Digital Credentials API (appendix A).

use super::authentication::{self, Sender};
use super::destination::Destination;
use super::{
    AuthorizationRequest, ErrorResponse, MAX_REQUEST_BYTES, as_invalid, invalid, required_text, text, texts, untrusted,
};
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, FlowStep, Result};
use crate::jose::{Header, Jws};
use crate::json::{Json, Value};
use crate::openid4vc::WalletOptions;

const UNSIGNED: &str = "openid4vp-v1-unsigned";
const SIGNED: &str = "openid4vp-v1-signed";
const MULTI_SIGNED: &str = "openid4vp-v1-multisigned";

/// How many of one call's requests are tried.
const MAX_REQUESTS: usize = 4;

/// Reads `{"protocol": ..., "data": ...}`, or the first that holds of `{"requests": [...]}`.
pub(crate) fn read_dc_api_request(json: &str, origin: &str, options: &WalletOptions) -> Result<AuthorizationRequest> {
    if origin.is_empty() {
        return Err(ErrorCode::InvalidArgument.because("the origin is empty"));
    }
    at_most(json.len(), MAX_REQUEST_BYTES, "bytes in the request")?;
    let json = parse(json, options)?;
    let requests = json.root().get("requests").into_iter().flat_map(Value::children).chain([json.root()]);
    let supported = requests.filter_map(|request| {
        let name = request.get("protocol")?.as_str()?;
        Some(([UNSIGNED, SIGNED, MULTI_SIGNED].into_iter().find(|&known| known == name)?, request))
    });
    let mut attempts = supported.take(MAX_REQUESTS).map(|(protocol, request)| read(protocol, request, origin, options));
    first_that_holds(&mut attempts)
        .unwrap_or_else(|| Err(invalid(format!("the protocol is none of {UNSIGNED}, {SIGNED} and {MULTI_SIGNED}"))))
}

/// If none does, the refusal that got furthest: past authentication, or at least past the prefix.
fn first_that_holds(
    attempts: &mut dyn Iterator<Item = Result<AuthorizationRequest>>,
) -> Option<Result<AuthorizationRequest>> {
    let progress = |cause: &Error| (ErrorResponse::of(cause).is_some(), cause.code() == ErrorCode::UntrustedVerifier);
    let mut refusal: Option<Error> = None;
    for attempt in attempts {
        match attempt {
            Ok(request) => return Some(Ok(request)),
            Err(cause) => refusal = refusal.filter(|earlier| progress(earlier) >= progress(&cause)).or(Some(cause)),
        }
    }
    refusal.map(Err)
}

fn parse(text: &str, options: &WalletOptions) -> Result<Json> {
    Json::parse_object(text, options.limits.max_depth()).map_err(as_invalid)
}

fn read(
    protocol: &'static str,
    request: Value<'_>,
    origin: &str,
    options: &WalletOptions,
) -> Result<AuthorizationRequest> {
    // Some platforms pass the object on as a string.
    let from_text = request.get("data").and_then(Value::as_str).map(|text| parse(text, options)).transpose()?;
    let data = from_text.as_ref().map(Json::root).or(request.get("data")).filter(|data| data.is_object());
    let data = data.ok_or_else(|| invalid("data is not a JSON object"))?;

    let validate = |sender: Sender<'_>, parameters: Value<'_>, header: Option<Value<'_>>| {
        let destination = Destination::DcApi { protocol, origin: origin.to_owned() };
        AuthorizationRequest::validate(sender, destination, parameters, header, options, &options.leniency())
    };
    match protocol {
        UNSIGNED => validate(Sender::of_origin(options)?, data, None),
        SIGNED => {
            let jws = authentication::split(required_text(data, "request")?)?;
            let (header, parameters) = (signed_header(jws, options)?, authentication::read_claims(jws, None, options)?);
            let client_id = required_text(parameters.root(), "client_id")?;
            if text(data, "client_id")?.is_some_and(|outer| outer != client_id) {
                return Err(
                    invalid("the Request Object's client_id is not the one beside it").at(FlowStep::Authentication)
                );
            }
            validate(Sender::signed(jws, &header, client_id, options)?, parameters.root(), None)
        }
        _ => first_trusted(data, options, &|sender, jws, header| {
            let parameters = authentication::read_claims(jws, None, options)?;
            if parameters.root().get("client_id").or(parameters.root().get("verifier_info")).is_some() {
                return Err(invalid("client_id and verifier_info belong in each signature's protected header"));
            }
            validate(sender, parameters.root(), Some(header))
        }),
    }
}

fn signed_header(jws: Jws<'_>, options: &WalletOptions) -> Result<Header> {
    let unsigned =
        || untrusted("the request is not signed, and its protocol requires that").at(FlowStep::Authentication);
    authentication::read_header(jws, options)?.ok_or_else(unsigned)
}

type Validate<'a> = dyn Fn(Sender<'_>, Jws<'_>, Value<'_>) -> Result<AuthorizationRequest> + 'a;

/// Each signature is for another trust framework (section A.3.2.2), so one that holds is enough.
fn first_trusted(data: Value<'_>, options: &WalletOptions, validate: &Validate<'_>) -> Result<AuthorizationRequest> {
    // The specification's example leaves open whether the JWS is `data` or its `request`.
    let request = data.get("request").unwrap_or(data);
    let payload = required_text(request, "payload")?;
    let signatures = request.get("signatures").filter(|signatures| signatures.is_array());
    let signatures = signatures.into_iter().flat_map(Value::children);
    at_most(signatures.clone().count(), options.limits.signatures, "signatures")?;
    let attempt = |signature| {
        let (protected, value) = (required_text(signature, "protected")?, text(signature, "signature")?);
        let jws = Jws::new(protected, payload, value.unwrap_or_default(), super::object(signature, "header")?);
        let header = signed_header(jws, options)?;
        let client_id = required_text(header.json.root(), "client_id")?;
        validate(Sender::signed(jws, &header, client_id, options)?, jws, header.json.root())
    };
    let mut attempts = signatures.enumerate().map(|(index, signature)| {
        attempt(signature).map_err(|cause| cause.within(format_args!("signatures[{index}]")))
    });
    first_that_holds(&mut attempts).unwrap_or_else(|| Err(invalid("signatures is not a non-empty array")))
}

/// Keeps a signed request from being replayed by another site (section A.2).
pub(super) fn check_expected_origins(parameters: Value<'_>, origin: &str, options: &WalletOptions) -> Result<()> {
    let expected = texts(parameters, "expected_origins")?.ok_or_else(|| invalid("expected_origins is missing"))?;
    let is_unsafe = |scheme: String| match scheme.as_str() {
        "http" => !options.allows_internal_hosts,
        other => ["ftp", "javascript", "data", "ws", "wss"].contains(&other),
    };
    if expected.iter().filter_map(|origin| super::scheme(origin)).any(is_unsafe) {
        return Err(invalid("expected_origins has an origin with an unsafe scheme"));
    }
    if !expected.contains(&origin) {
        return Err(invalid("the origin is not among expected_origins").at(FlowStep::Authentication));
    }
    Ok(())
}
