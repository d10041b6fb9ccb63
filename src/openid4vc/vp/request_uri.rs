//! Fetches a Request Object (section 5.10, and RFC 9101 section 5.2).

use super::authentication::REQUEST_OBJECT_TYPE;
use super::client_id::ClientId;
use super::destination::supported_response_modes;
use super::{MAX_REQUEST_BYTES, as_invalid, formats, invalid, text};
use crate::base::{FlowStep, Leniency, Result, base64url, random};
use crate::http::{HttpRequest, HttpResponse, document_text};
use crate::jose::jwe::ECDH_ES;
use crate::jose::{Algorithm, ContentEncryption};
use crate::json::{self, ObjectWriter, Value};
use crate::openid4vc::exchange::{check_media_type, exchange, peer_error, successful};
use crate::openid4vc::{Driver, WalletOptions, form};

#[derive(Clone, Copy)]
pub(super) enum Method {
    Get,
    Post,
}

impl Method {
    pub(super) fn parse(request_uri_method: Option<&str>) -> Result<Self> {
        match request_uri_method {
            None | Some("get") => Ok(Self::Get),
            Some("post") => Ok(Self::Post),
            Some(_) => Err(invalid("request_uri_method is neither get nor post")),
        }
    }
}

/// The answer of a `request_uri`, not yet checked.
pub(super) struct Fetched {
    response: HttpResponse,
    pub(super) wallet_nonce: Option<String>,
}

pub(super) async fn fetch_request_object(
    driver: &Driver,
    uri: &str,
    method: Method,
    client: ClientId<'_>,
    options: &WalletOptions,
) -> Result<Fetched> {
    // A fragment is for the wallet's cache (OpenID Connect Core section 6.2), and no part of an HTTP request.
    let uri = uri.split('#').next().unwrap_or(uri);
    let (request, wallet_nonce) = match method {
        Method::Get => (HttpRequest::get(uri, REQUEST_OBJECT_TYPE), None),
        Method::Post => {
            let mut nonce = [0; 16];
            random::fill(&mut nonce)?;
            let (nonce, metadata) = (base64url::encode(nonce), wallet_metadata(client, options));
            let body = form::encode(&[("wallet_metadata", Some(&metadata)), ("wallet_nonce", Some(&nonce))]);
            (HttpRequest::post(uri, REQUEST_OBJECT_TYPE, form::MEDIA_TYPE, body.as_bytes()), Some(nonce))
        }
    };
    let request = HttpRequest { max_bytes: MAX_REQUEST_BYTES, ..request };
    Ok(Fetched { response: exchange(driver, FlowStep::RequestUri, request, options).await?, wallet_nonce })
}

impl Fetched {
    /// Sections 5.10.1 and 5.10.2.
    pub(super) fn request_object(&self, leniency: &Leniency) -> Result<&str> {
        let body = successful(&self.response, MAX_REQUEST_BYTES)?;
        let steps = || {
            check_media_type(&self.response, REQUEST_OBJECT_TYPE, leniency)?;
            document_text(body).map(str::trim).map_err(|cause| as_invalid(cause).within("the Request Object"))
        };
        steps().map_err(|cause| cause.with_peer(peer_error(&self.response, MAX_REQUEST_BYTES)))
    }
}

/// Shows that a Request Object was made for this very fetch. One with a nonce that was never sent is another wallet's.
pub(super) fn check_wallet_nonce(parameters: Value<'_>, sent: Option<&str>) -> Result<()> {
    match (text(parameters, "wallet_nonce")?, sent) {
        (found, _) if found == sent => Ok(()),
        (_, Some(_)) => Err(invalid("the Request Object does not have the wallet_nonce that was sent")),
        (_, None) => Err(invalid("the Request Object has a wallet_nonce, and none was sent")),
    }
}

/// Section 10. It depends on the app's options alone, so it does not tell one user from another.
fn wallet_metadata(client: ClientId<'_>, options: &WalletOptions) -> String {
    let list = |names: &[&str]| json::array_of(names.iter().map(|name| json::string(name)));
    let algorithms = list(&Algorithm::ALL.iter().map(|algorithm| algorithm.fully_specified_name()).collect::<Vec<_>>());
    let encryptions: Vec<_> = ContentEncryption::ALL.iter().map(|encryption| encryption.name()).collect();
    let metadata = ObjectWriter::new()
        .optional_string("issuer", options.wallet_id.as_deref())
        .raw("vp_formats_supported", &formats::of_wallet(&algorithms, options))
        .raw("client_id_prefixes_supported", &list(&ClientId::supported_prefixes(options)))
        .raw("response_types_supported", &list(&["vp_token"]))
        .raw("response_modes_supported", &list(supported_response_modes(options)))
        .raw("authorization_encryption_alg_values_supported", &list(&[ECDH_ES]))
        .raw("authorization_encryption_enc_values_supported", &list(&encryptions));
    match client.signs() {
        true => metadata.raw("request_object_signing_alg_values_supported", &algorithms).finish(),
        false => metadata.finish(),
    }
}
