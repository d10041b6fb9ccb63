//! One HTTP exchange with a peer: within the retrieval rules, bounded and traced.

use super::{Driver, TraceEvent, WalletOptions, as_invalid, invalid};
use crate::base::limits::at_most;
use crate::base::secret::wipe;
use crate::base::{ErrorCode, FlowStep, Leniency, PeerError, Result, Tolerance};
use crate::http::retrieval::check_destination;
use crate::http::{HttpRequest, HttpResponse, document_json};
use crate::json::{Json, Value};

/// What is kept of a peer's `error` and `error_description`.
const MAX_PEER_TEXT_BYTES: usize = 1024;
/// A longer body is not searched for them.
const MAX_ERROR_BYTES: usize = 64 << 10;
const MAX_FAILURE_CHARACTERS: usize = 200;
const MAX_TRACED_NAME_BYTES: usize = 64;

/// Refuses a URL that a peer names, unless the retrieval rules allow it.
pub(super) fn check_url(url: &str, options: &WalletOptions) -> Result<()> {
    check_destination(url, options.allows_internal_hosts).map_err(|cause| cause.recode(ErrorCode::Transport))
}

/// The peer's answer, whatever its status. Its size is for [`successful`] to check.
pub(super) async fn exchange(
    driver: &Driver,
    step: FlowStep,
    mut request: HttpRequest,
    options: &WalletOptions,
) -> Result<HttpResponse> {
    check_url(&request.url, options)?;
    (request.timeout, request.allows_internal_hosts) = (options.timeout, options.allows_internal_hosts);
    let (method, request_bytes, max_bytes) = (request.method, request.body.len(), request.max_bytes);
    let url = traced_url(&request.url, step);
    let answer = driver.send(request).await.map_err(|cause| printable(cause.message()));
    let response = answer.as_ref().ok();
    let failed = response.filter(|response| !response.is_success());
    let event = TraceEvent {
        step,
        method,
        url,
        request_bytes,
        http_status: response.map(|response| response.status),
        media_type: response.and_then(media_type).and_then(plain_name),
        response_bytes: response.map_or(0, |response| response.body.len()),
        peer_error: failed.and_then(|response| plain_name(&peer_error(response, max_bytes).error?)),
        failure: answer.as_ref().err().cloned(),
    };
    driver.trace(event);
    answer.map_err(|cause| ErrorCode::Transport.because(format!("the peer gave no answer: {cause}")))
}

/// The body of an answer with a status of success. A redirect is an error (OpenID4VP section 14.8).
pub(super) fn successful(response: &HttpResponse, max_bytes: usize) -> Result<&[u8]> {
    let refusal = match response.status {
        _ if response.is_success() => at_most(response.body.len(), max_bytes, "bytes in the peer's answer"),
        300..400 => Err(ErrorCode::RefusedByPeer.because("the peer answered with a redirect, which is not followed")),
        _ => Err(ErrorCode::RefusedByPeer.because("the peer answered with an error")),
    };
    refusal.map(|()| &*response.body).map_err(|cause| cause.with_peer(peer_error(response, max_bytes)))
}

/// The JSON object of an answer with a status of success. The body is wiped, since it may hold tokens.
pub(super) fn json_answer(response: HttpResponse, max_bytes: usize) -> Result<Json> {
    let json = successful(&response, max_bytes).and_then(|body| {
        document_json(body).map_err(|cause| as_invalid(cause).within("the answer").with_peer(peer_error(&response, 0)))
    });
    wipe(response.body);
    json
}

pub(super) fn has_media_type(response: &HttpResponse, wanted: &str) -> bool {
    media_type(response).is_some_and(|name| name.eq_ignore_ascii_case(wanted))
}

pub(super) fn check_media_type(response: &HttpResponse, wanted: &str, leniency: &Leniency) -> Result<()> {
    match has_media_type(response, wanted) {
        true => Ok(()),
        false => {
            leniency.excuse(Tolerance::RequestMediaType, invalid(format!("the answer's Content-Type is not {wanted}")))
        }
    }
}

/// The `Content-Type` without its parameters.
fn media_type(response: &HttpResponse) -> Option<&str> {
    response.header("Content-Type")?.split(';').next().map(str::trim)
}

/// From the body (RFC 6749 section 5.2), or else from `WWW-Authenticate` (RFC 6750 section 3).
pub(super) fn peer_error(response: &HttpResponse, max_bytes: usize) -> PeerError {
    let json =
        (response.body.len() <= max_bytes.min(MAX_ERROR_BYTES)).then(|| document_json(&response.body).ok()).flatten();
    let member = |name: &str| {
        let in_body = json.as_ref().and_then(|json| json.root().get(name)).and_then(Value::as_str);
        let in_header = || response.header("WWW-Authenticate")?.split_once(&format!("{name}=\""))?.1.split('"').next();
        in_body.or_else(in_header).map(peer_text)
    };
    PeerError { http_status: response.status, error: member("error"), error_description: member("error_description") }
}

pub(super) fn peer_text(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_PEER_TEXT_BYTES)].to_owned()
}

/// The path of an offer gives its code to whoever fetches it, and that of a credential's document is a claim.
fn traced_url(url: &str, step: FlowStep) -> String {
    let url = url.split(['?', '#']).next().unwrap_or_default();
    match step {
        FlowStep::Offer | FlowStep::Verification | FlowStep::Status => url.split_inclusive('/').take(3).collect(),
        _ => url.to_owned(),
    }
}

/// An HTTP client may quote the peer in its failure, such as a status line that it cannot read.
fn printable(failure: &str) -> String {
    failure.chars().take(MAX_FAILURE_CHARACTERS).map(|c| if matches!(c, ' '..='~') { c } else { '?' }).collect()
}

fn plain_name(text: &str) -> Option<String> {
    let is_plain = |byte: u8| byte.is_ascii_alphabetic() || b"+-_./".contains(&byte);
    (text.len() <= MAX_TRACED_NAME_BYTES && text.bytes().all(is_plain)).then(|| text.to_owned())
}
