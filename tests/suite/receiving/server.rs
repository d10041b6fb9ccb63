//! The peer's authorization server.

use sdjwt::HttpRequest;
use serde_json::{Value, json};

use super::peer::{Answer, State, header};
use super::possession::thumbprint;
use super::script::{CLIENT_ID, CODE, PRE_AUTHORIZED, REDIRECT_URI, TOKEN_SECONDS, patched};
use crate::presenting::form;
use crate::support::handmade::digest;

/// What a token is bound to.
#[derive(Clone)]
pub struct Authority {
    pub client_id: Value,
    pub dpop_key: Option<Value>,
    attested_key: Option<Value>,
    pub expires_at: i64,
}

impl State {
    pub fn challenge(&mut self) -> Answer {
        self.challenge = self.fresh("challenge");
        Ok((200, json!({"attestation_challenge": self.challenge})))
    }

    fn authenticate(&mut self, request: &HttpRequest) -> Result<(Value, Authority), (u16, &'static str)> {
        assert_eq!(header(request, "Content-Type"), Some("application/x-www-form-urlencoded"));
        let fields = form::decode(&request.body);
        let attested_key = self.attested_key(request).map_err(|error| (400, error))?;
        let dpop_key = self.dpop_key(request, None).map_err(|error| (400, error))?;
        let (client_id, expires_at) = (fields["client_id"].clone(), self.now + TOKEN_SECONDS);
        Ok((fields, Authority { client_id, dpop_key, attested_key, expires_at }))
    }

    /// RFC 9126 section 2.
    pub fn push(&mut self, request: &HttpRequest) -> Answer {
        let (fields, client) = self.authenticate(request)?;
        assert_eq!(fields.get("request_uri"), None);
        assert_eq!(fields["dpop_jkt"], json!(client.dpop_key.as_ref().map(thumbprint)));
        let uri = self.fresh("urn:ietf:params:oauth:request_uri:pushed");
        self.codes.insert(uri.clone(), fields);
        Ok((201, json!({"request_uri": uri, "expires_in": 60})))
    }

    /// The user signs in at `url`, and the browser comes back with this redirect.
    pub fn sign_in(&mut self, url: &str) -> String {
        let query = url.strip_prefix(self.script.server["authorization_endpoint"].as_str().unwrap()).unwrap();
        let mut fields = form::decode(&query.as_bytes()[1..]);
        if self.script.server.get("pushed_authorization_request_endpoint").is_some() {
            assert_eq!(fields, json!({"client_id": CLIENT_ID, "request_uri": fields["request_uri"]}));
            fields = self.codes.remove(fields["request_uri"].as_str().unwrap()).unwrap();
        }
        let fixed = ["response_type", "client_id", "redirect_uri", "code_challenge_method"].map(|name| &fields[name]);
        assert_eq!(fixed, ["code", CLIENT_ID, REDIRECT_URI, "S256"]);
        assert!(fields["state"].as_str().unwrap().len() >= 22);
        let code = self.fresh("secret-code");
        let response = json!({"code": code, "state": fields["state"], "iss": self.script.server["issuer"]});
        self.codes.insert(code, fields.clone());
        self.authorization = fields;
        format!("{REDIRECT_URI}?{}", form::encode(&patched(response, &self.script.redirect)))
    }

    pub fn token(&mut self, request: &HttpRequest) -> Answer {
        const REFUSED: (u16, &str) = (400, "invalid_grant");
        let (fields, client) = self.authenticate(request)?;
        let text = |name: &str| fields[name].as_str().unwrap();
        match text("grant_type") {
            PRE_AUTHORIZED => {
                assert_eq!(fields.get("tx_code").is_some(), self.script.tx_code().is_some());
                let is_right = text("pre-authorized_code") == CODE && fields["tx_code"] == json!(self.script.tx_code());
                if !is_right || std::mem::replace(&mut self.is_offer_spent, true) {
                    return Err(REFUSED);
                }
            }
            "authorization_code" => {
                let asked = self.codes.remove(text("code")).ok_or(REFUSED)?;
                assert!((43..=128).contains(&text("code_verifier").len()));
                assert_eq!(asked["code_challenge"], digest(text("code_verifier")));
                assert_eq!([text("redirect_uri"), text("client_id")], [REDIRECT_URI, CLIENT_ID]);
                assert_eq!(asked["dpop_jkt"], json!(client.dpop_key.as_ref().map(thumbprint)));
            }
            other => {
                assert_eq!(other, "refresh_token");
                let bound = self.refresh_tokens.get(text("refresh_token")).ok_or(REFUSED)?;
                assert_eq!((&bound.dpop_key, &bound.attested_key), (&client.dpop_key, &client.attested_key));
                self.refresh_tokens.remove(text("refresh_token"));
            }
        }
        let (access, refresh) = (self.fresh("secret-access"), self.fresh("secret-refresh"));
        let token_type = if client.dpop_key.is_some() { "DPoP" } else { "Bearer" };
        self.access_tokens.insert(access.clone(), client.clone());
        self.refresh_tokens.insert(refresh.clone(), client);
        let mut answer = json!({"access_token": access, "token_type": token_type, "expires_in": TOKEN_SECONDS, "refresh_token": refresh});
        if !self.script.datasets.is_empty() {
            answer["authorization_details"] = json!([
                {"type": "payment_initiation"},
                {"type": "openid_credential", "credential_configuration_id": "pid", "credential_identifiers": self.script.datasets},
            ]);
        }
        Ok((200, answer))
    }
}
