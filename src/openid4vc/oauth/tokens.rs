//! The token endpoint (OpenID4VCI section 6).

use super::Client;
use crate::base::limits::at_most;
use crate::base::secret::SecretText;
use crate::base::{FlowStep, Result};
use crate::json::Value;
use crate::openid4vc::invalid;
use crate::openid4vc::parameters::{required_text, text, texts};

pub(crate) const AUTHORIZATION_CODE: &str = "authorization_code";
pub(crate) const PRE_AUTHORIZED_CODE: &str = "urn:ietf:params:oauth:grant-type:pre-authorized_code";

/// What is traded for an access token.
#[derive(Clone, Copy)]
pub(crate) enum TokenRequest<'a> {
    PreAuthorized { code: &'a str, tx_code: Option<&'a str> },
    Authorized { code: &'a str, code_verifier: &'a str, redirect_uri: &'a str },
    Refresh(&'a str),
}

#[derive(Clone, Default)]
pub(crate) struct Tokens {
    pub(crate) access: Option<SecretText>,
    pub(crate) is_dpop: bool,
    pub(crate) access_expires_at: Option<i64>,
    pub(crate) refresh: Option<SecretText>,
}

/// A token response.
pub(crate) struct Granted {
    pub(crate) tokens: Tokens,
    /// Each configuration id with one of its `credential_identifiers`.
    pub(crate) datasets: Vec<(String, String)>,
}

impl Client<'_> {
    pub(crate) async fn request_token(&mut self, grant: TokenRequest<'_>) -> Result<Granted> {
        let fields = match grant {
            TokenRequest::PreAuthorized { code, tx_code } => {
                vec![
                    ("grant_type", Some(PRE_AUTHORIZED_CODE)),
                    ("pre-authorized_code", Some(code)),
                    ("tx_code", tx_code),
                ]
            }
            TokenRequest::Authorized { code, code_verifier, redirect_uri } => vec![
                ("grant_type", Some(AUTHORIZATION_CODE)),
                ("code", Some(code)),
                ("code_verifier", Some(code_verifier)),
                ("redirect_uri", Some(redirect_uri)),
            ],
            TokenRequest::Refresh(token) => vec![("grant_type", Some("refresh_token")), ("refresh_token", Some(token))],
        };
        let answer = self.post_form(FlowStep::Token, &self.server.token_endpoint, &fields).await;
        let granted = answer
            .and_then(|answer| self.read(answer.root(), grant).map_err(|cause| cause.within("the token response")));
        let mut granted = granted.map_err(|cause| cause.at(FlowStep::Token))?;
        // RFC 6749 section 6: without a new one, the old one goes on.
        if let (TokenRequest::Refresh(token), None) = (grant, &granted.tokens.refresh) {
            granted.tokens.refresh = Some(token.to_owned().into());
        }
        Ok(granted)
    }

    fn read(&self, answer: Value<'_>, grant: TokenRequest<'_>) -> Result<Granted> {
        let access = required_text(answer, "access_token")?;
        // It goes into a header as it is.
        if !access.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(invalid("access_token has characters that a header cannot hold"));
        }
        let is_dpop = match required_text(answer, "token_type")?.to_ascii_lowercase().as_str() {
            "dpop" if self.dpop_key().is_some() => true,
            "bearer" if self.io.options.is_haip => return Err(invalid("HAIP requires a DPoP token")),
            "bearer" => false,
            _ => return Err(invalid("token_type is neither Bearer nor, after a DPoP proof, DPoP")),
        };
        // Only a hint, since a token may end sooner.
        let lifetime = answer.get("expires_in").and_then(Value::as_f64).filter(|&seconds| seconds > 0.0);
        let tokens = Tokens {
            access: Some(access.to_owned().into()),
            is_dpop,
            access_expires_at: lifetime.map(|seconds| self.io.options.clock().now.saturating_add(seconds as i64)),
            refresh: text(answer, "refresh_token")?
                .filter(|token| !token.is_empty())
                .map(|token| token.to_owned().into()),
        };
        // The old refresh token may be spent, so the new one must not be lost to a fault elsewhere.
        let datasets = match grant {
            TokenRequest::Refresh(_) => datasets(answer).unwrap_or_default(),
            _ => datasets(answer)?,
        };
        Ok(Granted { tokens, datasets })
    }
}

/// Section 6.2. Details of other types are not the wallet's.
fn datasets(answer: Value<'_>) -> Result<Vec<(String, String)>> {
    const MAX_DATASETS: usize = 64;
    let Some(details) = answer.get("authorization_details") else { return Ok(Vec::new()) };
    if !details.is_array() {
        return Err(invalid("authorization_details is not an array"));
    }
    let (mut datasets, mut count) = (Vec::new(), 0);
    for detail in details.children().filter(|detail| detail.get("type").map(Value::text) == Some("openid_credential")) {
        let configuration = required_text(detail, "credential_configuration_id")?;
        for identifier in
            texts(detail, "credential_identifiers")?.ok_or_else(|| invalid("credential_identifiers is missing"))?
        {
            count += 1;
            at_most(count, MAX_DATASETS, "credential_identifiers")?;
            let dataset = (configuration.to_owned(), identifier.to_owned());
            if !datasets.contains(&dataset) {
                datasets.push(dataset);
            }
        }
    }
    Ok(datasets)
}
