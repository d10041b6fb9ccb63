//! Validates the parameters of a request whose sender is known (sections 5 and 8.5).

use std::fmt;
use std::sync::Arc;

use super::authentication::Sender;
use super::client_id::ClientId;
use super::dc_api::check_expected_origins;
use super::destination::Destination;
use super::encryption::{self, Encryption};
use super::formats::VerifierFormats;
use super::response::{ACCESS_DENIED, ErrorResponse, INVALID_TRANSACTION_DATA, Responder};
use super::{
    VerifierIdentity, VerifierInfo, as_invalid, check_is_short, invalid, object, required_text, text, transaction_data,
    verifier_info,
};
use crate::base::{Error, Leniency, Result, Tolerance};
use crate::dcql::Request;
use crate::formats::KeyBinding;
use crate::json::Value;
use crate::openid4vc::{WalletOptions, form};

/// A request that has passed every check.
pub(crate) struct AuthorizationRequest {
    pub(crate) verifier: VerifierIdentity,
    /// What presentations are bound to: the client id, or the origin with its prefix.
    pub(crate) audience: String,
    pub(crate) query: Request,
    pub(crate) verifier_info: Vec<VerifierInfo>,
    pub(crate) tolerated: Vec<Tolerance>,
    pub(crate) responder: Responder,
    nonce: String,
}

/// The values of an mdoc's `SessionTranscript` (section B.2.6). With an `origin` they make an
/// `OpenID4VPDCAPIHandover`, and otherwise an `OpenID4VPHandover`.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Handover {
    /// With its prefix, for a request by link.
    pub client_id: Option<String>,
    /// Without a prefix, for the Digital Credentials API.
    pub origin: Option<String>,
    /// The request's `nonce`.
    pub nonce: String,
    /// The SHA-256 thumbprint of the key that the response is encrypted to, if it is.
    pub jwk_thumbprint: Option<Vec<u8>>,
    /// The `response_uri` or the `redirect_uri`, for a request by link.
    pub response_uri: Option<String>,
}

/// A fault, with the code that an error response gives it.
struct Refusal(Error, &'static str);

impl From<Error> for Refusal {
    fn from(cause: Error) -> Self {
        Self(cause, "invalid_request")
    }
}

impl AuthorizationRequest {
    /// `header` is the protected header of a multi-signed request, which has the parameters of one client id. The sender
    /// and the destination hold, so a refusal here comes with an error response.
    pub(super) fn validate(
        sender: Sender<'_>,
        destination: Destination,
        parameters: Value<'_>,
        header: Option<Value<'_>>,
        options: &WalletOptions,
        leniency: &Leniency,
    ) -> Result<Self> {
        // The Digital Credentials API has no state.
        let state = parameters.get("state").and_then(Value::as_str).filter(|_| destination.uri().is_some());
        let mut responder = Responder { destination, state: state.map(str::to_owned), encryption: None };
        let checks = Checks { parameters, options, leniency };
        let steps = || {
            let metadata = checks.verifier_metadata(&sender, &mut responder)?;
            checks.response(&sender, &responder, metadata)?;
            let nonce = checks.url_safe(required_text(parameters, "nonce")?, "nonce")?;
            check_is_short(nonce, "nonce")?;
            let audience = match responder.destination.origin() {
                Some(origin) => format!("origin:{origin}"),
                None => required_text(parameters, "client_id")?.to_owned(),
            };
            let query = checks.query(&KeyBinding::required(&audience, nonce), metadata)?;
            checks.state(&responder.destination, &query)?;
            Ok((verifier_info::read_all(header.unwrap_or(parameters), &query)?, query, audience, nonce.to_owned()))
        };
        let (verifier_info, mut query, audience, nonce) = match { steps }() {
            Ok(parts) => parts,
            Err(Refusal(cause, code)) => return Err(cause.attach(ErrorResponse::new(responder, code))),
        };
        query.terms.is_unsigned = !sender.is_signed();
        let verifier = VerifierIdentity {
            origin: responder.destination.origin().map(str::to_owned),
            response_uri: responder.destination.uri().map(str::to_owned),
            ..sender.into_identity()
        };
        Ok(Self { verifier, audience, query, verifier_info, tolerated: leniency.needed().to_vec(), responder, nonce })
    }

    /// For a failure that depends on the credentials: the verifier must not be able to tell it from a refusal.
    pub(crate) fn deny(&self, cause: Error) -> Error {
        cause.attach(ErrorResponse::new(self.responder.clone(), ACCESS_DENIED))
    }

    pub(crate) fn handover(&self) -> Handover {
        let VerifierIdentity { client_id, origin, response_uri, .. } = self.verifier.clone();
        Handover {
            client_id: client_id.filter(|_| origin.is_none()),
            origin,
            nonce: self.nonce.clone(),
            jwk_thumbprint: self.responder.encryption.as_ref().and_then(Encryption::thumbprint),
            response_uri,
        }
    }
}

struct Checks<'a> {
    parameters: Value<'a>,
    options: &'a WalletOptions,
    leniency: &'a Leniency,
}

impl<'a> Checks<'a> {
    /// It comes first and sets the encryption, so that every later error response is encrypted too.
    fn verifier_metadata(
        &self,
        sender: &Sender<'a>,
        responder: &mut Responder,
    ) -> std::result::Result<Option<Value<'a>>, Refusal> {
        let registered = match sender.client() {
            Some(ClientId::Registered(verifier)) => verifier.metadata.as_ref().map(|metadata| metadata.root()),
            _ => None,
        };
        let sent = object(self.parameters, "client_metadata")?;
        if responder.destination.is_encrypted(self.parameters)? {
            responder.encryption = Some(Encryption::choose(registered.or(sent))?);
        }
        if registered.is_some() && sent.is_some() {
            return Err(Refusal(
                invalid("client_metadata is there, and the verifier's is registered"),
                "invalid_client",
            ));
        }
        Ok(registered.or(sent))
    }

    fn response(
        &self,
        sender: &Sender<'_>,
        responder: &Responder,
        metadata: Option<Value<'_>>,
    ) -> std::result::Result<(), Refusal> {
        match &responder.destination {
            Destination::DcApi { origin, .. } if sender.is_signed() => {
                check_expected_origins(self.parameters, origin, self.options)?;
            }
            Destination::DirectPost(_) if self.parameters.get("redirect_uri").is_some() => {
                return Err(invalid("redirect_uri is there, and the response is posted").into());
            }
            _ => {}
        }
        if required_text(self.parameters, "response_type")? != "vp_token" {
            return Err(Refusal(invalid("response_type is not vp_token"), "unsupported_response_type"));
        }
        Ok(encryption::check_haip(responder.encryption.is_some(), metadata, self.options)?)
    }

    fn query(&self, key_binding: &KeyBinding, metadata: Option<Value<'_>>) -> std::result::Result<Request, Refusal> {
        let Self { parameters, options, leniency } = *self;
        // The wallet knows no scope that stands for a query, and `openid` is none. The Digital Credentials API has no scope.
        let is_link = text(parameters, "response_mode")?.is_none_or(|mode| !mode.starts_with("dc_api"));
        let scope = if is_link { text(parameters, "scope")? } else { None };
        let has_scope = scope.is_some_and(|scope| scope.split_ascii_whitespace().any(|value| value != "openid"));
        let dcql = match (parameters.get("dcql_query"), has_scope) {
            (Some(dcql), false) => dcql,
            (Some(_), true) => return Err(invalid("the request has both dcql_query and scope").into()),
            (None, true) => return Err(Refusal(invalid("a query by scope is not supported"), "invalid_scope")),
            (None, false) => return Err(invalid("dcql_query is missing").into()),
        };
        let mut query = Request::read(dcql, key_binding, leniency).map_err(as_invalid)?;
        let formats = VerifierFormats::read(metadata, leniency)?;
        formats.check_any_in_common(&query, options).map_err(|cause| Refusal(cause, "vp_formats_not_supported"))?;
        query.algorithms = Arc::new(formats.algorithms);
        query.terms.time = options.time;
        // Section 6.1.1.1 of HAIP.
        let query = query.leeway(options.leeway).bind_when_possible(options.is_haip);
        transaction_data::add_to(query, parameters, options).map_err(|cause| Refusal(cause, INVALID_TRANSACTION_DATA))
    }

    /// Without holder binding, only `state` ties a response to its request (section 5.3).
    fn state(&self, destination: &Destination, query: &Request) -> Result<()> {
        if destination.uri().is_none() {
            return Ok(());
        }
        match text(self.parameters, "state")?.filter(|state| !state.is_empty()) {
            Some(state) => self.url_safe(state, "state").map(drop),
            None if query.waives_holder_binding() => {
                Err(invalid("state is missing, and a query waives holder binding"))
            }
            None => Ok(()),
        }
    }

    /// Section 5.2.
    fn url_safe<'t>(&self, value: &'t str, name: &str) -> Result<&'t str> {
        if !form::is_url_safe(value) {
            let refusal = invalid(format!("{name} has characters other than letters, digits, -, ., _ and ~"));
            self.leniency.excuse(Tolerance::UnsafeCharacters, refusal)?;
        }
        Ok(value)
    }
}

impl fmt::Debug for Handover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handover").finish_non_exhaustive()
    }
}
