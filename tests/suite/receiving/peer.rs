//! The issuer and its authorization server, as a `Transport` in memory. It panics at a request that breaks a rule.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard};

use sdjwt::{HttpRequest, HttpResponse, StatusList, Transport};
use serde_json::{Value, json};

use super::issuer::Transaction;
use super::script::{At, ISSUER, LIST_URI, OFFER_URI, SERVER, Script, TYPE_URI};
use super::server::Authority;
use crate::presenting::peer::{Reply, json_reply, reply};
use crate::support::{NOW, json};

pub struct Peer(Mutex<State>);

pub struct State {
    pub script: Script,
    pub now: i64,
    /// Every request, with the endpoint that it reached.
    pub log: Vec<(Option<At>, HttpRequest)>,
    /// The `error` of each request that was turned away.
    pub errors: Vec<&'static str>,
    /// The parameters of the last authorization request.
    pub authorization: Value,
    /// The parameters of each request for a credential, decrypted.
    pub asked: Vec<Value>,
    /// Each event, with the copies that it is about.
    pub notifications: Vec<(String, Vec<String>)>,
    pub codes: HashMap<String, Value>,
    pub is_offer_spent: bool,
    pub access_tokens: HashMap<String, Authority>,
    pub refresh_tokens: HashMap<String, Authority>,
    /// The DPoP nonces of the server and of the issuer.
    pub dpop_nonces: [String; 2],
    pub challenge: String,
    pub c_nonce: String,
    pub jtis: HashSet<String>,
    pub transactions: HashMap<String, Transaction>,
    pub batches: HashMap<String, Vec<String>>,
    pub copies_issued: usize,
    serial: usize,
}

/// A status with its JSON, or with its `error`.
pub type Answer = Result<(u16, Value), (u16, &'static str)>;

pub fn header<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    let mut values = request.headers.iter().filter(|(own, _)| own.eq_ignore_ascii_case(name));
    let value = values.next().map(|(_, value)| value.as_str());
    assert!(values.next().is_none(), "{name} comes twice");
    value
}

pub fn with_header(mut response: HttpResponse, name: &str, value: &str) -> HttpResponse {
    response.headers.retain(|(own, _)| !own.eq_ignore_ascii_case(name));
    response.headers.push((name.to_owned(), value.to_owned()));
    response
}

impl Peer {
    pub fn new(script: Script) -> Self {
        Self(Mutex::new(State {
            script,
            now: NOW,
            log: Vec::new(),
            errors: Vec::new(),
            authorization: Value::Null,
            asked: Vec::new(),
            notifications: Vec::new(),
            codes: HashMap::new(),
            is_offer_spent: false,
            access_tokens: HashMap::new(),
            refresh_tokens: HashMap::new(),
            dpop_nonces: ["of-server", "of-issuer"].map(str::to_owned),
            challenge: "unknown".to_owned(),
            c_nonce: "unknown".to_owned(),
            jtis: HashSet::new(),
            transactions: HashMap::new(),
            batches: HashMap::new(),
            copies_issued: 0,
            serial: 0,
        }))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// The endpoints that were asked since the last call.
    pub fn take_visits(&self) -> Vec<At> {
        self.state().log.drain(..).map(|(at, request)| at.unwrap_or_else(|| panic!("{}", request.url))).collect()
    }

    pub fn requests(&self, at: At) -> Vec<HttpRequest> {
        self.state().log.iter().filter(|(own, _)| *own == Some(at)).map(|(_, request)| request.clone()).collect()
    }

    pub fn events(&self) -> Vec<String> {
        self.state().notifications.iter().map(|(event, _)| event.clone()).collect()
    }
}

impl Transport for Peer {
    fn send(&self, request: &HttpRequest) -> Reply {
        let mut state = self.state();
        let at = state.route(&request.url);
        check_secrets(at, request);
        state.log.push((at, request.clone()));
        let Some(at) = at else { return reply(404, "text/html", "Not found") };
        let response = state.respond(at, request);
        let changes: Vec<_> = state.script.replies.iter().filter(|(own, _)| *own == at).cloned().collect();
        drop(state);
        changes.iter().try_fold(response, |response, (_, change)| change(response))
    }
}

/// Each code and token goes to the endpoints that it is for, and never in a URL.
fn check_secrets(at: Option<At>, request: &HttpRequest) {
    let sent = format!("{:?} {}", request.headers, String::from_utf8_lossy(&request.body));
    for (secret, endpoints) in [
        ("secret-code", &[At::Token][..]),
        ("code_verifier", &[At::Token]),
        ("secret-refresh", &[At::Token]),
        ("secret-access", &[At::Credential, At::Deferred, At::Notification]),
        ("secret-transaction", &[At::Deferred]),
        ("OAuth-Client-Attestation", &[At::Par, At::Token]),
        ("secret-name", &[]),
    ] {
        let is_allowed = at.is_some_and(|at| endpoints.contains(&at));
        assert!(!request.url.contains(secret) && (is_allowed || !sent.contains(secret)), "{secret}: {}", request.url);
    }
}

impl State {
    pub fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}-{}", self.serial)
    }

    /// The protocol's endpoints are where the metadata says, and nowhere else.
    fn route(&self, url: &str) -> Option<At> {
        let (issuer, server) = (&self.script.metadata, &self.script.server);
        let own_server = if issuer.get("authorization_servers").is_some() { SERVER } else { ISSUER };
        let routes = [
            (At::Offer, json!(OFFER_URI)),
            (At::IssuerMetadata, json!(format!("{ISSUER}/.well-known/openid-credential-issuer"))),
            (At::ServerMetadata, json!(format!("{own_server}/.well-known/oauth-authorization-server"))),
            (At::Challenge, server["challenge_endpoint"].clone()),
            (At::Par, server["pushed_authorization_request_endpoint"].clone()),
            (At::Token, server["token_endpoint"].clone()),
            (At::Nonce, issuer["nonce_endpoint"].clone()),
            (At::Credential, issuer["credential_endpoint"].clone()),
            (At::Deferred, issuer["deferred_credential_endpoint"].clone()),
            (At::Notification, issuer["notification_endpoint"].clone()),
            (At::StatusList, json!(LIST_URI)),
            (At::IssuerKeys, json!(format!("{ISSUER}/.well-known/jwt-vc-issuer"))),
            (At::Type, json!(TYPE_URI)),
        ];
        routes.into_iter().find(|(_, own)| own == url).map(|(at, _)| at)
    }

    fn respond(&mut self, at: At, request: &HttpRequest) -> HttpResponse {
        let is_post = [At::Challenge, At::Par, At::Token, At::Nonce, At::Credential, At::Deferred, At::Notification];
        assert_eq!(request.method, if is_post.contains(&at) { "POST" } else { "GET" });
        let script = self.script.clone();
        let answer = match at {
            At::Offer => Ok((200, script.offer)),
            At::IssuerMetadata => Ok((200, script.metadata)),
            At::ServerMetadata => Ok((200, script.server)),
            At::Challenge => self.challenge(),
            At::Par => self.push(request),
            At::Token => self.token(request),
            At::Nonce => self.nonce(request),
            At::Credential | At::Deferred => self.credential(at, request),
            At::Notification => self.notification(request),
            At::StatusList => return reply(200, "application/statuslist+jwt", self.status_list()).unwrap(),
            At::IssuerKeys => {
                let keys = [json(&script.signing.key.public_key().to_jwk())];
                Ok((200, json!({"issuer": ISSUER, "jwks": {"keys": keys}})))
            }
            At::Type => Ok((200, script.type_metadata)),
        };
        let response = match answer {
            Ok((status, body)) => {
                let edits = script.edits.iter().filter(|(own, _)| *own == at);
                self.encode(at, status, edits.fold(body, |body, (_, edit)| edit(body)))
            }
            Err((status, error)) => {
                self.errors.push(error);
                match status {
                    401 => {
                        let challenge = format!(r#"DPoP algs="ES256", error="{error}""#);
                        with_header(HttpResponse::new(401, Vec::new(), Vec::new()), "WWW-Authenticate", &challenge)
                    }
                    _ => json_reply(status, json!({"error": error})).unwrap(),
                }
            }
        };
        self.with_next_nonces(at, response)
    }

    fn encode(&self, at: At, status: u16, body: Value) -> HttpResponse {
        let response = match (at, &self.script.metadata_signing) {
            (At::IssuerMetadata, Some(signing)) => {
                let claims = super::script::patched(body, &json!({"sub": ISSUER, "iat": self.now}));
                reply(status, "application/jwt", signing.sign("openidvci-issuer-metadata+jwt", claims))
            }
            (At::Credential | At::Deferred, _) => self.encrypted_if_asked(status, &body),
            (At::Notification, _) => Ok(HttpResponse::new(status, Vec::new(), Vec::new())),
            _ => json_reply(status, body),
        };
        response.unwrap()
    }

    /// Each nonce and challenge is good for one request, so the wallet must take them from every answer.
    fn with_next_nonces(&mut self, at: At, mut response: HttpResponse) -> HttpResponse {
        let of_server = [At::Challenge, At::Par, At::Token].contains(&at);
        let of_issuer = [At::Nonce, At::Credential, At::Deferred, At::Notification].contains(&at);
        if self.script.wants_dpop_nonces && (of_server || of_issuer) {
            let nonce = self.fresh("dpop-nonce");
            response = with_header(response, "dpop-nonce", &nonce);
            self.dpop_nonces[usize::from(of_issuer)] = nonce;
        }
        if self.script.wants_challenges && [At::Par, At::Token].contains(&at) {
            self.challenge = self.fresh("challenge");
            response = with_header(response, "oauth-client-attestation-challenge", &self.challenge);
        }
        response
    }

    fn status_list(&self) -> String {
        let mut list = StatusList::new(2, 32).unwrap();
        (0..32).for_each(|index| list.set(index, self.script.status).unwrap());
        let claims = json!({"sub": LIST_URI, "iat": self.now, "status_list": json(&list.to_json())});
        self.script.list_signing.sign("statuslist+jwt", claims)
    }
}
