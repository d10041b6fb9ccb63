//! The least of an issuer that the command's options and output can be tried on. It checks only the transaction code.

use std::io;
use std::sync::{Arc, Mutex};

use sdjwt::{PublicKey, SoftwareKey};
use serde_json::{Value, json};

use super::{HOSTILE, Run, Scene, TRUST, form, link};
use crate::support::handmade::{header_of, payload_of};
use crate::support::json;
use crate::support::tls_server::{Received, TlsServer, TlsStream, reply};

pub const TX_CODE: &str = "4711";

pub struct Issuer {
    pub scene: Scene,
    server: TlsServer,
    /// What the credential endpoint answers in place of credentials.
    pub instead: Arc<Mutex<Option<(u16, Value)>>>,
}

impl Issuer {
    pub fn new() -> Self {
        let (scene, instead) = (Scene::empty(), Arc::<Mutex<Option<_>>>::default());
        let (key, script) = (scene.desk.key("issuer.jwk"), instead.clone());
        let server = TlsServer::new(move |request, stream| {
            let scripted = script.lock().unwrap().clone().filter(|_| request.target == "/credential");
            send(stream, scripted.unwrap_or_else(|| answer(request, &key)))
        });
        scene.desk.write("issuer-tls.pem", &server.anchor);
        Self { scene, server, instead }
    }

    pub fn url(&self) -> String {
        self.server.url("")
    }

    /// With a `tx_code` of null, it needs none.
    pub fn pre_authorized(&self, ids: &[&str], tx_code: Value) -> String {
        let mut grant = json!({"pre-authorized_code": "code"});
        if !tx_code.is_null() {
            grant["tx_code"] = tx_code;
        }
        let grants = json!({"urn:ietf:params:oauth:grant-type:pre-authorized_code": grant});
        let offer = json!({"credential_issuer": self.url(), "credential_configuration_ids": ids, "grants": grants});
        link(&json!({"credential_offer": offer}))
    }

    pub fn line(&self, line: &str) -> String {
        format!("{line} {TRUST} --tls-anchor issuer-tls.pem")
    }

    pub fn wallet(&self, line: &str) -> Run {
        self.scene.wallet(&self.line(line))
    }

    pub fn receive(&self, ids: &[&str], options: &str) -> Run {
        self.wallet(&format!("receive {} {options}", self.pre_authorized(ids, Value::Null)))
    }

    pub fn posted(&self, path: &str) -> Vec<Received> {
        self.server.received().into_iter().filter(|request| request.target == path).collect()
    }

    pub fn last_token_parameter(&self, name: &str) -> Option<String> {
        form(body(&self.posted("/token").pop().unwrap())).remove(name)
    }
}

pub fn body(request: &Received) -> &str {
    str::from_utf8(&request.body).unwrap()
}

fn send(stream: &mut TlsStream, (status, body): (u16, Value)) -> io::Result<()> {
    reply(stream, status, &["Content-Type: application/json"], &body.to_string())
}

fn answer(request: &Received, key: &SoftwareKey) -> (u16, Value) {
    let url = format!("https://{}", request.header("host").unwrap());
    let body = match request.target.as_str() {
        "/.well-known/openid-credential-issuer" => metadata(&url),
        "/.well-known/oauth-authorization-server" => {
            json!({"issuer": url, "token_endpoint": format!("{url}/token"), "authorization_endpoint": format!("{url}/in")})
        }
        "/token" if form(body(request)).get("tx_code").is_some_and(|code| code != TX_CODE) => {
            return (400, json!({"error": "invalid_grant", "error_description": HOSTILE}));
        }
        "/token" => json!({"access_token": "access", "token_type": "Bearer", "refresh_token": "refresh"}),
        _ => credentials(&json(body(request)), key),
    };
    (200, body)
}

fn metadata(url: &str) -> Value {
    let configuration = |name: &str, proofs: Value| {
        json!({"format": "dc+sd-jwt", "vct": "pid", "scope": "pid", "proof_types_supported": proofs,
            "credential_metadata": {"display": [{"name": name, "locale": "en"}]}})
    };
    let jwt = json!({"jwt": {"proof_signing_alg_values_supported": ["ES256"]}});
    let attestation = json!({"attestation": {"key_attestations_required": {"key_storage": ["iso_18045_high"]}}});
    json!({
        "credential_issuer": url, "display": [{"name": HOSTILE, "locale": "en"}],
        "credential_endpoint": format!("{url}/credential"), "deferred_credential_endpoint": format!("{url}/credential"),
        "batch_credential_issuance": {"batch_size": 5},
        "credential_configurations_supported": {
            "pid": configuration("Identity card", jwt.clone()), "linked": configuration(HOSTILE, jwt.clone()),
            "forged": configuration("Forged", jwt), "attested": configuration("Attested", attestation),
            "mdl": {"format": "mso_mdoc"}, HOSTILE: {"format": HOSTILE},
        },
    })
}

fn credentials(request: &Value, key: &SoftwareKey) -> Value {
    let holders = match request["proofs"]["attestation"][0].as_str() {
        Some(attestation) => payload_of(attestation)["attested_keys"].as_array().unwrap().clone(),
        None => {
            let proofs = request["proofs"]["jwt"].as_array().unwrap();
            proofs.iter().map(|proof| header_of(proof.as_str().unwrap())["jwk"].take()).collect()
        }
    };
    let claims = match request["credential_configuration_id"].as_str().unwrap() {
        "linked" => json!({"vct": "pid", "sub": "erika"}),
        "forged" => json!({"vct": "other"}),
        _ => json!({"vct": "pid"}),
    };
    let issue = |holder: &Value| {
        let holder = PublicKey::from_jwk(&holder.to_string()).unwrap();
        let token = sdjwt::Issuer::new().vc(true).issue(&claims.to_string(), Some(&holder), key);
        json!({"credential": token.unwrap()})
    };
    json!({"credentials": holders.iter().map(issue).collect::<Vec<_>>()})
}
