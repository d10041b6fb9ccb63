//! The authorization endpoint, with PKCE (RFC 7636), pushed requests (RFC 9126) and `iss` (RFC 9207).

use super::{Client, ServerMetadata};
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, FlowStep, PeerError, Result};
use crate::jose::HashAlgorithm;
use crate::openid4vc::exchange::peer_text;
use crate::openid4vc::keys::random_text;
use crate::openid4vc::parameters::required_text;
use crate::openid4vc::{WalletOptions, form, invalid};

/// What an authorization is asked for (OpenID4VCI section 5.1).
pub(crate) struct Scope {
    pub(in crate::openid4vc) scope: Option<String>,
    pub(in crate::openid4vc) resource: Option<String>,
    pub(in crate::openid4vc) authorization_details: Option<String>,
    pub(in crate::openid4vc) issuer_state: Option<String>,
}

/// What the wallet keeps while the user is in the browser.
#[derive(Clone)]
pub(crate) struct Authorization {
    pub(crate) code_verifier: SecretText,
    pub(crate) redirect_uri: String,
}

impl ServerMetadata {
    /// Its authorization endpoint, if a code can be had from it safely.
    pub(crate) fn check_takes_code(&self) -> Result<&str> {
        let fault = match &self.authorization_endpoint {
            None => "has no authorization_endpoint",
            Some(_) if !self.takes_s256 => "does not support PKCE with S256",
            Some(_) if self.requires_par && self.par_endpoint.is_none() => {
                "has no pushed_authorization_request_endpoint, which it or HAIP requires"
            }
            Some(endpoint) => return Ok(endpoint),
        };
        Err(invalid(format!("the authorization server {fault}")).at(FlowStep::Metadata))
    }
}

impl Authorization {
    pub(crate) fn new(options: &WalletOptions) -> Result<Self> {
        let (Some(redirect_uri), Some(_)) = (options.redirect_uri.clone(), &options.client_id) else {
            let cause = ErrorCode::InvalidArgument.because("signing in needs the wallet's client id and redirect URI");
            return Err(cause.at(FlowStep::Authorization));
        };
        Ok(Self { code_verifier: random_text()?.into(), redirect_uri })
    }
}

impl Client<'_> {
    /// The URL for the browser. The request is pushed if the server takes that.
    pub(crate) async fn authorization_url(
        &mut self,
        kept: &Authorization,
        state: &str,
        wanted: &Scope,
    ) -> Result<String> {
        let server = self.server;
        let endpoint = server.check_takes_code()?;
        if wanted.authorization_details.is_some() && !server.takes_authorization_details {
            return Err(invalid("the credential has no scope, and the server takes no authorization_details"));
        }
        let challenge = HashAlgorithm::Sha256.digest(kept.code_verifier.as_bytes()).to_base64url();
        let thumbprint = self.dpop_key().map(|key| key.public.thumbprint());
        let fields = [
            ("response_type", Some("code")),
            ("redirect_uri", Some(kept.redirect_uri.as_str())),
            ("state", Some(state)),
            ("code_challenge", Some(challenge.as_str())),
            ("code_challenge_method", Some("S256")),
            ("scope", wanted.scope.as_deref()),
            ("resource", wanted.resource.as_deref()),
            ("authorization_details", wanted.authorization_details.as_deref()),
            ("issuer_state", wanted.issuer_state.as_deref()),
            ("dpop_jkt", thumbprint.as_deref()),
        ];
        let parameters = match &server.par_endpoint {
            Some(par_endpoint) => {
                let pushed = self.post_form(FlowStep::Authorization, par_endpoint, &fields).await?;
                form::encode(&[("request_uri", Some(required_text(pushed.root(), "request_uri")?))])
            }
            None => form::encode(&fields),
        };
        let separator = if endpoint.contains('?') { "&" } else { "?" };
        Ok([endpoint, separator, &form::encode(&[("client_id", self.id.as_deref())]), "&", &parameters].concat())
    }
}

/// The redirect with which the browser comes back (RFC 6749 section 4.1.2). Anyone can make one.
pub(crate) struct AuthorizationResponse {
    pub(crate) state: String,
    /// The URL before its query.
    target: String,
    code: Option<SecretText>,
    iss: Option<String>,
    error: Option<PeerError>,
}

impl AuthorizationResponse {
    pub(crate) fn parse(redirect: &str) -> Result<Self> {
        let (target, query) = form::split_link(redirect)?;
        let [state, code, iss, error, description] =
            form::decode(query, ["state", "code", "iss", "error", "error_description"])?;
        let error = error.map(|error| PeerError {
            http_status: 0,
            error: Some(peer_text(&error)),
            error_description: description.as_deref().map(peer_text),
        });
        let state = state.ok_or_else(|| invalid("the redirect has no state"))?;
        Ok(Self { state, target: target.to_owned(), code: code.map(SecretText::from), iss, error })
    }

    /// The code, unless `iss` shows that it is not from the server that the user was sent to (RFC 9700 section 4.4).
    pub(crate) fn code(&self, kept: &Authorization, server: &ServerMetadata) -> Result<&str> {
        // A browser adds the slash of an empty path.
        if kept.redirect_uri.split('?').next().map(|own| own.trim_end_matches('/'))
            != Some(self.target.trim_end_matches('/'))
        {
            return Err(invalid("the redirect is not to the wallet's redirect URI"));
        }
        match &self.iss {
            Some(iss) if *iss != server.issuer => return Err(invalid("the redirect's iss is another server")),
            None if server.sends_iss => {
                return Err(invalid("the redirect has no iss, which its server or HAIP requires"));
            }
            _ => {}
        }
        if let Some(error) = &self.error {
            return Err(ErrorCode::RefusedByPeer.because("the authorization was refused").with_peer(error.clone()));
        }
        self.code.as_deref().ok_or_else(|| invalid("the redirect has no code"))
    }
}
