//! An authorization server's metadata (RFC 8414).

use super::AUTHORIZATION_CODE;
use crate::base::{FlowStep, Result};
use crate::http::retrieval::HttpsUrl;
use crate::http::{HttpRequest, JSON_TYPE};
use crate::json::Value;
use crate::openid4vc::exchange::{check_url, exchange, json_answer};
use crate::openid4vc::keys::KEY_ALGORITHM;
use crate::openid4vc::parameters::{flag, lists, required_text, text};
use crate::openid4vc::{Io, WalletOptions, as_invalid, invalid};

const MAX_METADATA_BYTES: usize = 1 << 20;

/// Each endpoint has passed the retrieval rules.
pub(crate) struct ServerMetadata {
    pub(crate) issuer: String,
    pub(super) token_endpoint: String,
    pub(super) authorization_endpoint: Option<String>,
    pub(super) par_endpoint: Option<String>,
    pub(super) challenge_endpoint: Option<String>,
    /// Whether an authorization response must say who sent it (RFC 9207).
    pub(super) sends_iss: bool,
    pub(super) takes_dpop: bool,
    pub(super) takes_attestation: bool,
    pub(super) takes_authorization_details: bool,
    pub(super) takes_s256: bool,
    pub(super) requires_par: bool,
    /// `None` if it lists no grant types.
    grant_types: Option<Vec<String>>,
}

impl ServerMetadata {
    pub(crate) async fn fetch(io: Io<'_>, issuer: &str) -> Result<Self> {
        let steps = async {
            check_identifier(issuer, io.options)?;
            // Section 3.1 drops a last slash.
            let url = well_known(issuer.strip_suffix('/').unwrap_or(issuer), "oauth-authorization-server")?;
            let request = HttpRequest { max_bytes: MAX_METADATA_BYTES, ..HttpRequest::get(url, JSON_TYPE) };
            let answer = exchange(io.driver, FlowStep::Metadata, request, io.options).await?;
            Self::read(json_answer(answer, MAX_METADATA_BYTES)?.root(), issuer, io.options)
        };
        steps.await.map_err(|cause| cause.within("the authorization server's metadata").at(FlowStep::Metadata))
    }

    fn read(metadata: Value<'_>, issuer: &str, options: &WalletOptions) -> Result<Self> {
        if required_text(metadata, "issuer")? != issuer {
            return Err(invalid("it is another server's: issuer is not the identifier that it was fetched for"));
        }
        let is_haip = options.is_haip;
        let grant_types = metadata.get("grant_types_supported").and_then(Value::as_strings);
        Ok(Self {
            issuer: issuer.to_owned(),
            token_endpoint: required_endpoint(metadata, "token_endpoint", options)?,
            authorization_endpoint: endpoint(metadata, "authorization_endpoint", options)?,
            par_endpoint: endpoint(metadata, "pushed_authorization_request_endpoint", options)?,
            challenge_endpoint: endpoint(metadata, "challenge_endpoint", options)?,
            sends_iss: flag(metadata, "authorization_response_iss_parameter_supported")? || is_haip,
            takes_dpop: lists(metadata, "dpop_signing_alg_values_supported", KEY_ALGORITHM.name()) == Some(true)
                || is_haip,
            takes_attestation: lists(metadata, "token_endpoint_auth_methods_supported", "attest_jwt_client_auth")
                != Some(false)
                || is_haip,
            takes_authorization_details: lists(metadata, "authorization_details_types_supported", "openid_credential")
                != Some(false),
            takes_s256: lists(metadata, "code_challenge_methods_supported", "S256") != Some(false),
            requires_par: flag(metadata, "require_pushed_authorization_requests")? || is_haip,
            grant_types: grant_types.map(|names| names.map(str::to_owned).collect()),
        })
    }

    /// Without a list, section 2 has it take the authorization code.
    pub(crate) fn lists_grant(&self, grant_type: &str) -> bool {
        self.grant_types
            .as_ref()
            .map_or(grant_type == AUTHORIZATION_CODE, |names| names.iter().any(|name| name == grant_type))
    }

    /// Whether the wallet has anything to sign for this server.
    pub(crate) fn needs_client_key(&self, options: &WalletOptions) -> bool {
        self.takes_dpop || (self.takes_attestation && options.attests)
    }
}

/// An issuer's or a server's identifier is an HTTPS URL without a query or a fragment.
pub(in crate::openid4vc) fn check_identifier(identifier: &str, options: &WalletOptions) -> Result<()> {
    check_url(identifier, options)?;
    if identifier.contains(['?', '#']) {
        return Err(invalid("the identifier has a query or a fragment"));
    }
    Ok(())
}

/// The name goes between the host and the path.
pub(in crate::openid4vc) fn well_known(identifier: &str, name: &str) -> Result<String> {
    let HttpsUrl { origin, rest, .. } = HttpsUrl::parse(identifier).map_err(as_invalid)?;
    Ok([origin, "/.well-known/", name, rest].concat())
}

pub(in crate::openid4vc) fn endpoint(
    metadata: Value<'_>,
    name: &str,
    options: &WalletOptions,
) -> Result<Option<String>> {
    let Some(url) = text(metadata, name)? else { return Ok(None) };
    check_url(url, options).map_err(|cause| cause.within(name))?;
    if url.contains('#') {
        return Err(invalid(format!("{name} has a fragment")));
    }
    Ok(Some(url.to_owned()))
}

pub(in crate::openid4vc) fn required_endpoint(
    metadata: Value<'_>,
    name: &str,
    options: &WalletOptions,
) -> Result<String> {
    endpoint(metadata, name, options)?.ok_or_else(|| invalid(format!("{name} is missing")))
}
