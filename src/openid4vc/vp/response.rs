//! Writes a response in its response mode, and delivers it (sections 8 and A.4).

use std::fmt;

use super::destination::{Destination, check_redirect};
use super::encryption::Encryption;
use super::{as_invalid, text};
use crate::base::error::Attachment;
use crate::base::secret::SecretText;
use crate::base::{Error, FlowStep, Result};
use crate::dcql::Outcome;
use crate::http::{HttpRequest, HttpResponse, JSON_TYPE, document_json};
use crate::json::{self, ObjectWriter};
use crate::openid4vc::exchange::{exchange, peer_error, successful};
use crate::openid4vc::{Driver, WalletOptions, form};

/// For a user who declines and for a wallet that has no match alike (section 8.5).
pub(crate) const ACCESS_DENIED: &str = "access_denied";
pub(crate) const INVALID_TRANSACTION_DATA: &str = "invalid_transaction_data";

/// The size of the Response URI's answer.
const MAX_ANSWER_BYTES: usize = 64 << 10;

/// How a request ended, and what the app still has to do.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PresentationResult {
    /// `Sent`, `Answered` if the app passes the response on, or `Declined`.
    pub outcome: Outcome,
    /// A URL that the app must open: the verifier's next page, or in the mode `fragment` the response itself.
    pub redirect_uri: Option<String>,
    /// For the Digital Credentials API, the JSON object that goes back as `data`.
    pub dc_api_data: Option<String>,
    /// The same with its protocol, `{"protocol": ..., "data": ...}`, as Android takes it.
    pub dc_api_response: Option<String>,
}

/// Where and how a request is answered.
#[derive(Clone)]
pub(crate) struct Responder {
    pub(super) destination: Destination,
    pub(super) state: Option<String>,
    pub(super) encryption: Option<Encryption>,
}

impl Responder {
    /// The outcome of a response at the moment of its release.
    pub(crate) fn first_outcome(&self) -> Outcome {
        if matches!(self.destination, Destination::DirectPost(_)) { Outcome::Unconfirmed } else { Outcome::Answered }
    }

    pub(crate) fn success(&self, vp_token: &str) -> Result<Delivery> {
        let content = self.write("vp_token", vp_token, vp_token, self.encryption.as_ref())?;
        Ok(Delivery { destination: self.destination.clone(), content, is_error: false })
    }

    /// It has no description, which could tell why. Through the Digital Credentials API it is never encrypted.
    pub(crate) fn error(&self, code: &'static str) -> Result<Delivery> {
        let encryption = self.encryption.as_ref().filter(|_| self.destination.uri().is_some());
        let content = self.write("error", code, &json::string(code), encryption)?;
        Ok(Delivery { destination: self.destination.clone(), content, is_error: true })
    }

    /// One parameter and the state: as a form, or for the Digital Credentials API as JSON.
    fn write(&self, name: &'static str, text: &str, json: &str, encryption: Option<&Encryption>) -> Result<SecretText> {
        let state = self.state.as_deref();
        let object = || {
            let object = ObjectWriter::with_capacity(json.len() + 128).optional_string("state", state);
            SecretText::from(object.raw(name, json).finish())
        };
        let jwe = encryption.map(|encryption| encryption.encrypt(&object())).transpose()?;
        Ok(match (jwe, self.destination.uri()) {
            (None, None) => object(),
            (None, Some(_)) => form::encode(&[(name, Some(text)), ("state", state)]),
            (Some(jwe), None) => ObjectWriter::new().string("response", &jwe).finish().into(),
            // A compact JWE has nothing to escape.
            (Some(jwe), Some(_)) => ["response=", &jwe].concat().into(),
        })
    }
}

/// A response as it is sent, however often.
pub(crate) struct Delivery {
    destination: Destination,
    content: SecretText,
    is_error: bool,
}

/// What one attempt to deliver a response came to. A verifier may have taken it, and still have answered wrongly.
pub(crate) struct Attempt {
    pub(crate) outcome: Outcome,
    pub(crate) result: Result<PresentationResult>,
}

impl Delivery {
    pub(crate) async fn deliver(&self, driver: &Driver, options: &WalletOptions) -> Attempt {
        let unconfirmed = |cause| Attempt { outcome: Outcome::Unconfirmed, result: Err(cause) };
        let attempt = match &self.destination {
            Destination::DirectPost(uri) => {
                let request = HttpRequest::post(uri, JSON_TYPE, form::MEDIA_TYPE, self.content.as_bytes());
                let request = HttpRequest { max_bytes: MAX_ANSWER_BYTES, ..request };
                let answer = exchange(driver, FlowStep::Response, request, options).await;
                answer.map_or_else(unconfirmed, |answer| self.read_answer(&answer, options))
            }
            Destination::Fragment(uri) => self.taken(Outcome::Answered, Ok(Some([uri, "#", &self.content].concat()))),
            Destination::DcApi { .. } => self.taken(Outcome::Answered, Ok(None)),
        };
        Attempt { result: attempt.result.map_err(|cause| cause.at(FlowStep::Response)), ..attempt }
    }

    fn read_answer(&self, answer: &HttpResponse, options: &WalletOptions) -> Attempt {
        // Deployed verifiers answer an error response with an error of their own. They have it all the same.
        if self.is_error && (400..500).contains(&answer.status) {
            return self.taken(Outcome::Sent, Ok(None));
        }
        let redirect = successful(answer, MAX_ANSWER_BYTES).and_then(|body| {
            read_redirect(body, options).map_err(|cause| {
                let cause = cause.within("the verifier has the response, but its answer is faulty");
                cause.with_peer(peer_error(answer, MAX_ANSWER_BYTES))
            })
        });
        match redirect {
            Err(cause) if !answer.is_success() => Attempt { outcome: Outcome::Refused, result: Err(cause) },
            redirect => self.taken(Outcome::Sent, redirect),
        }
    }

    fn taken(&self, outcome: Outcome, redirect_uri: Result<Option<String>>) -> Attempt {
        let outcome = if self.is_error { Outcome::Declined } else { outcome };
        let (dc_api_data, dc_api_response) = match self.destination {
            Destination::DcApi { protocol, .. } => {
                let response = ObjectWriter::new().string("protocol", protocol).raw("data", &self.content);
                (Some(self.content.to_string()), Some(response.finish()))
            }
            _ => (None, None),
        };
        let result = |redirect_uri| PresentationResult { outcome, redirect_uri, dc_api_data, dc_api_response };
        Attempt { outcome, result: redirect_uri.map(result) }
    }
}

/// Section 8.2. Some verifiers that have no redirect send no body at all.
fn read_redirect(body: &[u8], options: &WalletOptions) -> Result<Option<String>> {
    if body.trim_ascii().is_empty() {
        return Ok(None);
    }
    let json = document_json(body).map_err(as_invalid)?;
    if json.root().get("redirect_uri").is_some_and(|uri| uri.kind() == json::Kind::Null) {
        return Ok(None);
    }
    let Some(uri) = text(json.root(), "redirect_uri")? else { return Ok(None) };
    check_redirect(uri, options).map(|()| Some(uri.to_owned())).map_err(|cause| cause.within("redirect_uri"))
}

/// The error response to a faulty request whose sender is authenticated (section 8.5).
///
/// It says nothing about the user's credentials, and still shows that there is a wallet. So it is sent only by
/// [`Wallet::send_error`](crate::Wallet::send_error), once the user has seen the failure.
#[derive(Clone)]
pub struct ErrorResponse {
    responder: Responder,
    code: &'static str,
}

impl Attachment for ErrorResponse {}

impl ErrorResponse {
    pub(super) fn new(responder: Responder, code: &'static str) -> Self {
        Self { responder, code }
    }

    /// The one that goes with a failure to read a request, if any may be sent.
    pub fn of(failure: &Error) -> Option<&Self> {
        failure.attachment()
    }

    /// Its `error`, such as `invalid_transaction_data`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    pub(crate) fn delivery(&self) -> Result<Delivery> {
        self.responder.error(self.code)
    }
}

impl fmt::Debug for ErrorResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ErrorResponse").field("code", &self.code).finish_non_exhaustive()
    }
}

/// The redirect and the data may hold the presentations.
impl fmt::Debug for PresentationResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PresentationResult").field("outcome", &self.outcome).finish_non_exhaustive()
    }
}
