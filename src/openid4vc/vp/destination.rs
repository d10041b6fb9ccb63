//! Where a response may go (sections 5.9.3, 8.2 and 14.4.1).

use super::authentication::Sender;
use super::client_id::ClientId;
use super::{invalid, scheme, text, untrusted};
use crate::base::error::quoted;
use crate::base::{FlowStep, Result};
use crate::http::retrieval::HttpsUrl;
use crate::json::Value;
use crate::openid4vc::WalletOptions;
use crate::openid4vc::exchange::check_url;

const LINK_MODES: [&str; 3] = ["direct_post.jwt", "direct_post", "fragment"];

/// Those of a request by link.
pub(super) fn supported_response_modes(options: &WalletOptions) -> &'static [&'static str] {
    if options.is_haip { &LINK_MODES[..1] } else { &LINK_MODES }
}

/// A place that the sender's client id vouches for.
#[derive(Clone)]
pub(super) enum Destination {
    /// The Response URI.
    DirectPost(String),
    /// The Redirect URI.
    Fragment(String),
    DcApi {
        protocol: &'static str,
        origin: String,
    },
}

impl Destination {
    pub(super) fn of_link(parameters: Value<'_>, sender: &Sender<'_>, options: &WalletOptions) -> Result<Self> {
        // The default is that of the response type (section 5.6).
        let (name, is_posted) = match text(parameters, "response_mode")? {
            Some("direct_post" | "direct_post.jwt") => ("response_uri", true),
            Some("fragment") | None => ("redirect_uri", false),
            Some(other) => {
                return Err(invalid(format!("the response mode {} is not supported in a link", quoted(other))));
            }
        };
        if !is_posted && parameters.get("response_uri").is_some() {
            return Err(invalid("response_uri needs the response mode direct_post or direct_post.jwt"));
        }
        let implied = match sender.client() {
            Some(ClientId::RedirectUri(uri)) => Some(uri),
            _ => None,
        };
        let uri = text(parameters, name)?.or(implied).ok_or_else(|| invalid(format!("{name} is missing")))?;
        let steps = || {
            if is_posted { check_url(uri, options) } else { check_redirect(uri, options) }?;
            if uri.contains('#') {
                return Err(invalid("it has a fragment"));
            }
            check_belongs_to(uri, sender).map_err(|cause| cause.at(FlowStep::Authentication))
        };
        steps().map_err(|cause| cause.within(name))?;
        Ok(if is_posted { Self::DirectPost(uri.to_owned()) } else { Self::Fragment(uri.to_owned()) })
    }

    pub(super) fn uri(&self) -> Option<&str> {
        match self {
            Self::DirectPost(uri) | Self::Fragment(uri) => Some(uri),
            Self::DcApi { .. } => None,
        }
    }

    pub(super) fn origin(&self) -> Option<&str> {
        match self {
            Self::DcApi { origin, .. } => Some(origin),
            Self::DirectPost(_) | Self::Fragment(_) => None,
        }
    }

    /// Whether the response mode asks for encryption.
    pub(super) fn is_encrypted(&self, parameters: Value<'_>) -> Result<bool> {
        match (self, text(parameters, "response_mode")?) {
            (Self::DcApi { .. }, Some("dc_api.jwt")) => Ok(true),
            (Self::DcApi { .. }, Some("dc_api")) => Ok(false),
            (Self::DcApi { .. }, _) => Err(invalid("response_mode is neither dc_api nor dc_api.jwt")),
            (_, mode) => Ok(mode == Some("direct_post.jwt")),
        }
    }
}

/// Under `x509_hash`, and a registered key alone, the signature vouches for any URI.
fn check_belongs_to(uri: &str, sender: &Sender<'_>) -> Result<()> {
    let has_host = |name: &str| HttpsUrl::parse(uri).is_ok_and(|url| url.host.eq_ignore_ascii_case(name));
    Err(untrusted(match sender.client() {
        Some(ClientId::RedirectUri(own)) if own != uri => "it is not the URI in the client id",
        Some(ClientId::X509SanDns(name)) if !has_host(name) => "its host is not the DNS name in the client id",
        Some(ClientId::Registered(verifier))
            if !verifier.response_uris.is_empty() && !verifier.response_uris.iter().any(|own| own == uri) =>
        {
            "it is not registered for the client id"
        }
        _ => return Ok(()),
    }))
}

/// Refuses a URI that the app must not open: one that could run a script, read a file or start any app.
pub(super) fn check_redirect(uri: &str, options: &WalletOptions) -> Result<()> {
    let is_plain = uri.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    match scheme(uri).filter(|_| is_plain) {
        None => Err(invalid("it is not an absolute URI")),
        Some(scheme) if scheme == "https" => check_url(uri, options),
        Some(scheme) if scheme.contains('.') || options.redirect_schemes.contains(&scheme) => Ok(()),
        Some(scheme) => {
            Err(invalid(format!("the scheme {} is not among the wallet's redirect schemes", quoted(&scheme))))
        }
    }
}
