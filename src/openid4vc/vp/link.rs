//! A request that comes as a link: its parameters, a Request Object, or the URI of one (section 5.4).

use super::authentication::{self, Sender, check_unsigned_allowed};
use super::client_id::ClientId;
use super::destination::Destination;
use super::request_uri::{Method, check_wallet_nonce, fetch_request_object};
use super::{AuthorizationRequest, as_invalid, invalid, text};
use crate::base::{FlowStep, Leniency, Result};
use crate::json::{Json, ObjectWriter};
use crate::openid4vc::{Driver, WalletOptions, form};

const TEXT_PARAMETERS: [&str; 8] =
    ["client_id", "response_type", "response_mode", "response_uri", "redirect_uri", "nonce", "state", "scope"];
const JSON_PARAMETERS: [&str; 4] = ["dcql_query", "client_metadata", "transaction_data", "verifier_info"];

/// Reads a link under any scheme. It asks the verifier for nothing but the Request Object.
pub(crate) async fn read_link(driver: &Driver, link: &str, options: &WalletOptions) -> Result<AuthorizationRequest> {
    let (_, query) = form::split_link(link)?;
    let [client_id, request, request_uri, method] =
        form::decode(query, ["client_id", "request", "request_uri", "request_uri_method"])?;
    let client_id = client_id.ok_or_else(|| invalid("client_id is missing"))?;
    // A kind of client id that cannot be accepted is refused first, so that its sender does not learn of the wallet.
    let client = ClientId::parse(&client_id, options).map_err(|cause| cause.at(FlowStep::Authentication))?;
    if !client.signs() {
        check_unsigned_allowed(options)?;
    }
    let leniency = options.leniency();
    let (sender, parameters) = match (request, request_uri) {
        (Some(_), Some(_)) => return Err(invalid("the link has both request and request_uri")),
        (None, Some(uri)) => {
            let fetched = fetch_request_object(driver, &uri, Method::parse(method.as_deref())?, client, options).await;
            let fetched = fetched.map_err(|cause| cause.at(FlowStep::RequestUri))?;
            let request_object = fetched.request_object(&leniency).map_err(|cause| cause.at(FlowStep::RequestUri))?;
            open(request_object, &client_id, Some(&uri), fetched.wallet_nonce.as_deref(), options)?
        }
        _ if method.is_some() => return Err(invalid("the link has request_uri_method and no request_uri")),
        _ if options.is_haip => return Err(invalid("HAIP requires a signed request by request_uri")),
        (Some(request_object), None) => open(&request_object, &client_id, None, None, options)?,
        (None, None) => (Sender::unsigned(&client_id, options)?, parameters_of(query, options)?),
    };
    validate(sender, &parameters, options, &leniency)
}

fn validate(
    sender: Sender<'_>,
    parameters: &Json,
    options: &WalletOptions,
    leniency: &Leniency,
) -> Result<AuthorizationRequest> {
    let destination = Destination::of_link(parameters.root(), &sender, options)?;
    AuthorizationRequest::validate(sender, destination, parameters.root(), None, options, leniency)
}

/// Only the Request Object's parameters count, and its client id is the link's (section 5.10.1).
fn open<'a>(
    request_object: &str,
    client_id: &'a str,
    request_uri: Option<&str>,
    wallet_nonce: Option<&str>,
    options: &'a WalletOptions,
) -> Result<(Sender<'a>, Json)> {
    let jws = authentication::split(request_object)?;
    let sender = match authentication::read_header(jws, options)? {
        Some(header) => Sender::signed(jws, &header, client_id, options)?,
        None => Sender::unsigned(client_id, options)?,
    };
    let parameters = authentication::read_claims(jws, request_uri, options)?;
    if text(parameters.root(), "client_id")? != Some(client_id) {
        return Err(invalid("the Request Object's client_id is not the link's").at(FlowStep::Authentication));
    }
    check_wallet_nonce(parameters.root(), wallet_nonce).map(|()| (sender, parameters))
}

/// The query's parameters as a Request Object would have them.
fn parameters_of(query: &str, options: &WalletOptions) -> Result<Json> {
    let (mut object, max_depth) = (ObjectWriter::with_capacity(query.len()), options.limits.max_depth());
    for (name, value) in TEXT_PARAMETERS.into_iter().zip(form::decode(query, TEXT_PARAMETERS)?) {
        object = object.optional_string(name, value.as_deref());
    }
    for (name, value) in JSON_PARAMETERS.into_iter().zip(form::decode(query, JSON_PARAMETERS)?) {
        let Some(value) = value else { continue };
        // Read alone first, so that it cannot close its own member and add another.
        let json = Json::parse(&value, max_depth).map_err(|cause| as_invalid(cause).within(name))?;
        object = object.raw(name, &json.root().to_json());
    }
    Json::parse_object(&object.finish(), max_depth).map_err(as_invalid)
}
