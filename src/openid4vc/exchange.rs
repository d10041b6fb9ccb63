//! One HTTP exchange with a peer: within the retrieval rules, bounded and traced.

use super::{Driver, TraceEvent, WalletOptions};
use crate::base::limits::at_most;
use crate::base::{ErrorCode, FlowStep, PeerError, Result};
use crate::http::retrieval::check_destination;
use crate::http::{HttpRequest, HttpResponse, document_json};
use crate::json::Value;

/// What is kept of a peer's `error` and `error_description`.
const MAX_PEER_TEXT_BYTES: usize = 1024;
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
    let url = request.url.split(['?', '#']).next().unwrap_or_default().to_owned();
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

/// The `Content-Type` without its parameters.
pub(super) fn media_type(response: &HttpResponse) -> Option<&str> {
    response.header("Content-Type")?.split(';').next().map(str::trim)
}

/// RFC 6749 section 5.2.
pub(super) fn peer_error(response: &HttpResponse, max_bytes: usize) -> PeerError {
    let json = (response.body.len() <= max_bytes).then(|| document_json(&response.body).ok()).flatten();
    let member = |name| {
        let text = json.as_ref()?.root().get(name).and_then(Value::as_str)?;
        Some(text[..text.floor_char_boundary(MAX_PEER_TEXT_BYTES)].to_owned())
    };
    PeerError { http_status: response.status, error: member("error"), error_description: member("error_description") }
}

/// An HTTP client may quote the peer in its failure, such as a status line that it cannot read.
fn printable(failure: &str) -> String {
    failure.chars().take(MAX_FAILURE_CHARACTERS).map(|c| if matches!(c, ' '..='~') { c } else { '?' }).collect()
}

fn plain_name(text: &str) -> Option<String> {
    let is_plain = |byte: u8| byte.is_ascii_alphabetic() || b"+-_./".contains(&byte);
    (text.len() <= MAX_TRACED_NAME_BYTES && text.bytes().all(is_plain)).then(|| text.to_owned())
}
