//! The peer's nonce, credential, deferred credential and notification endpoints.

use sdjwt::{HttpRequest, Jwe, PublicKey};
use serde_json::{Value, json};

use super::peer::{Answer, State, header};
use super::script::{At, DECRYPTION_KEY, INTERVAL, ISSUER, patched};
use super::server::Authority;
use crate::presenting::peer::{Reply, json_reply, reply};
use crate::support::handmade::{digest, header_of, join, member};

/// A batch that has been asked for.
pub struct Transaction {
    /// Those in the clear, but for `cnf`.
    claims: Value,
    keys: Vec<Value>,
    deferrals: usize,
    due_at: i64,
}

impl State {
    pub fn nonce(&mut self, request: &HttpRequest) -> Answer {
        assert!(request.body.is_empty() && header(request, "DPoP").is_none());
        self.c_nonce = self.fresh("c-nonce");
        Ok((200, json!({"c_nonce": self.c_nonce})))
    }

    fn authorize(&mut self, request: &HttpRequest) -> Result<Authority, (u16, &'static str)> {
        let (scheme, token) = header(request, "Authorization").unwrap().split_once(' ').unwrap();
        let key = self.dpop_key(request, Some(token)).map_err(|error| (401, error))?;
        let authority = self.access_tokens.get(token).filter(|authority| self.now < authority.expires_at);
        let authority = authority.ok_or((401, "invalid_token"))?;
        assert_eq!(scheme, if key.is_some() { "DPoP" } else { "Bearer" });
        assert!(key.is_none() || key == authority.dpop_key);
        Ok(authority.clone())
    }

    /// Section 10.
    fn decrypted(&self, request: &HttpRequest) -> Value {
        let offered = &self.script.metadata["credential_request_encryption"];
        if header(request, "Content-Type") == Some("application/json") {
            let parameters: Value = serde_json::from_slice(&request.body).unwrap();
            assert!(
                offered["encryption_required"] != true && parameters.get("credential_response_encryption").is_none()
            );
            return parameters;
        }
        let jwe = str::from_utf8(&request.body).unwrap();
        assert_eq!(header(request, "Content-Type"), Some("application/jwt"));
        assert_eq!([&header_of(jwe)["alg"], &header_of(jwe)["kid"]], ["ECDH-ES", "enc-1"]);
        assert!(offered["enc_values_supported"].as_array().unwrap().contains(&header_of(jwe)["enc"]));
        serde_json::from_slice(&Jwe::decrypt(jwe, &*DECRYPTION_KEY).unwrap()).unwrap()
    }

    pub fn encrypted_if_asked(&self, status: u16, body: &Value) -> Reply {
        let offered = &self.script.metadata["credential_response_encryption"];
        let Some(wanted) = self.asked.last().unwrap().get("credential_response_encryption") else {
            assert_ne!(offered["encryption_required"], true);
            return json_reply(status, body);
        };
        assert!(offered["enc_values_supported"].as_array().unwrap().contains(&wanted["enc"]));
        assert_eq!(
            (wanted["jwk"]["alg"].as_str(), wanted["jwk"].get("d"), wanted.get("zip")),
            (Some("ECDH-ES"), None, None)
        );
        let key = PublicKey::parse(&wanted["jwk"].to_string()).unwrap();
        let content = self.script.content_encryption.or(wanted["enc"].as_str()).unwrap().parse().unwrap();
        reply(status, "application/jwt", Jwe::encrypt(body.to_string().as_bytes(), &key, content).unwrap())
    }

    pub fn credential(&mut self, at: At, request: &HttpRequest) -> Answer {
        let authority = self.authorize(request)?;
        let asked = self.decrypted(request);
        self.asked.push(asked.clone());
        let (id, mut transaction) = match at {
            At::Credential => (self.fresh("secret-transaction"), self.begin(&asked, &authority)?),
            _ => {
                let id = asked["transaction_id"].as_str().unwrap();
                self.transactions.remove_entry(id).ok_or((400, "invalid_transaction_id"))?
            }
        };
        assert!(transaction.due_at <= self.now, "the wallet did not wait for the interval");
        if transaction.deferrals > 0 {
            (transaction.deferrals, transaction.due_at) = (transaction.deferrals - 1, self.now + INTERVAL);
            self.transactions.insert(id.clone(), transaction);
            return Ok((202, json!({"transaction_id": id, "interval": INTERVAL})));
        }
        let cnf = |jwk: &Value| if self.script.has_bare_cnf { jwk.clone() } else { json!({"jwk": jwk}) };
        let bindings: Vec<_> = transaction.keys.iter().map(|jwk| json!({"cnf": cnf(jwk)})).collect();
        let bindings = if bindings.is_empty() { vec![json!({})] } else { bindings };
        let copies: Vec<_> = bindings.iter().map(|cnf| self.issue(patched(transaction.claims.clone(), cnf))).collect();
        let credentials: Vec<_> = copies.iter().map(|copy| json!({"credential": copy})).collect();
        let id = self.fresh("notification");
        self.batches.insert(id.clone(), copies);
        Ok((200, json!({"credentials": credentials, "notification_id": id})))
    }

    /// Section 8.2.
    fn begin(&self, asked: &Value, authority: &Authority) -> Result<Transaction, (u16, &'static str)> {
        let (identifier, datasets) = (asked["credential_identifier"].as_str(), &self.script.datasets);
        assert_ne!(identifier.is_some(), asked.get("credential_configuration_id").is_some());
        let id = asked["credential_configuration_id"].as_str().unwrap_or("pid");
        assert_eq!(identifier.is_some(), id == "pid" && !datasets.is_empty());
        if identifier.is_some_and(|identifier| !datasets.contains(&identifier)) {
            return Err((400, "unknown_credential_identifier"));
        }
        let configuration = &self.script.metadata["credential_configurations_supported"][id];
        let keys = match configuration.get("proof_types_supported") {
            Some(types) => {
                self.proven_keys(&asked["proofs"], types, &authority.client_id).map_err(|error| (400, error))?
            }
            None => asked.get("proofs").map(|_| panic!("no proof was asked for")).unwrap_or_default(),
        };
        assert!(
            keys.len() as u64 <= self.script.metadata["batch_credential_issuance"]["batch_size"].as_u64().unwrap_or(1)
        );
        assert!(authority.dpop_key.as_ref().is_none_or(|client_key| !keys.contains(client_key)));
        // A dataset is named by what comes before any dot.
        let dataset = identifier.and_then(|identifier| identifier.split('.').next());
        let claims = patched(json!({"iss": ISSUER, "vct": configuration["vct"]}), &json!({"dataset": dataset}));
        Ok(Transaction { claims, keys, deferrals: self.script.deferrals, due_at: self.now })
    }

    fn issue(&mut self, claims: Value) -> String {
        let name = member("name", json!(self.script.name));
        let claims = patched(claims, &json!({"_sd": [digest(&name)], "_sd_alg": "sha-256"}));
        let claims = patched(claims, &(self.script.copy)(self.copies_issued));
        self.copies_issued += 1;
        join(&self.script.signing.sign("dc+sd-jwt", claims), &[&name])
    }

    pub fn notification(&mut self, request: &HttpRequest) -> Answer {
        self.authorize(request)?;
        assert_eq!(header(request, "Content-Type"), Some("application/json"));
        let sent: Value = serde_json::from_slice(&request.body).unwrap();
        let copies = self.batches.remove(sent["notification_id"].as_str().unwrap()).unwrap();
        self.notifications.push((sent["event"].as_str().unwrap().to_owned(), copies));
        Ok((204, Value::Null))
    }
}
