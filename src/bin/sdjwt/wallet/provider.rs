//! Stands in for an app's backend, which signs wallet and key attestations (OpenID4VCI appendices D and E).

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use sdjwt::{AttestationKind, AttestationRequest, ErrorCode, PublicKey, Result, Signer, SoftwareKey};
use serde_json::{Value, json};
use x509_cert::Certificate;
use x509_cert::der::{Decode, Encode};

use super::arguments::Client;
use crate::input;
use crate::setup::private_key;
use crate::terminal::Quoted;

const LIFETIME_SECONDS: i64 = 300;

pub struct Provider {
    key: SoftwareKey,
    x5c: Option<Vec<String>>,
    id: Option<String>,
    key_storage: Vec<String>,
    user_authentication: Vec<String>,
    now: Option<i64>,
    unclaimed: Mutex<BTreeSet<String>>,
}

impl Provider {
    pub fn load(client: &Client, now: Option<i64>) -> Result<Option<Self>> {
        let Some(key) = client.provider_key.as_deref().map(private_key).transpose()? else { return Ok(None) };
        let chain = |path| input::document(path, ErrorCode::InvalidKey, |pem| x5c(pem, key.public_key()));
        Ok(Some(Self {
            x5c: client.provider_chain.as_deref().map(chain).transpose()?,
            key,
            id: client.provider_id.clone(),
            key_storage: client.claim_key_storage.clone(),
            user_authentication: client.claim_user_authentication.clone(),
            now,
            unclaimed: Mutex::default(),
        }))
    }

    pub fn attest(&self, request: &AttestationRequest) -> Result<String> {
        let keys = request.keys.iter().map(|key| serde_json::from_str(&key.to_jwk()));
        let keys = keys.collect::<serde_json::Result<Vec<Value>>>();
        let keys = keys.map_err(|_| ErrorCode::Internal.because("a JWK is not JSON"))?;
        match request.kind {
            AttestationKind::Wallet => self
                .sign("oauth-client-attestation+jwt", json!({"sub": request.client_id, "cnf": {"jwk": keys.first()}})),
            AttestationKind::Key => {
                let claims = json!({
                    "attested_keys": keys,
                    "nonce": request.nonce,
                    "key_storage": self.levels("key_storage", &self.key_storage, &request.key_storage),
                    "user_authentication":
                        self.levels("user_authentication", &self.user_authentication, &request.user_authentication),
                });
                self.sign("key-attestation+jwt", claims)
            }
            _ => Err(ErrorCode::InvalidArgument.because("the command cannot sign this kind of attestation")),
        }
    }

    /// What issuers have required of the keys in vain, as details of a refusal.
    pub fn unclaimed(&self) -> BTreeSet<String> {
        self.unclaimed.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A key in a plain file meets no level, so only those that the user names are claimed.
    fn levels<'a>(&self, name: &str, claimed: &'a [String], accepted: &[String]) -> Option<&'a [String]> {
        if !accepted.is_empty() && !accepted.iter().any(|level| claimed.contains(level)) {
            let accepted: Vec<_> = accepted.iter().map(|level| Quoted(level).to_string()).collect();
            let detail = format!("unclaimed: {name} {}: see --claim-{}", accepted.join(" or "), name.replace('_', "-"));
            self.unclaimed.lock().unwrap_or_else(PoisonError::into_inner).insert(detail);
        }
        Some(claimed).filter(|claimed| !claimed.is_empty())
    }

    fn sign(&self, typ: &str, mut claims: Value) -> Result<String> {
        let clock = || SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs().cast_signed());
        let now = self.now.unwrap_or_else(clock);
        (claims["iss"], claims["iat"]) = (json!(self.id), json!(now));
        claims["exp"] = json!(now.saturating_add(LIFETIME_SECONDS));
        let kid = self.key.public_key().kid().filter(|_| self.x5c.is_none());
        let header = json!({"typ": typ, "alg": self.key.algorithm().name(), "x5c": self.x5c, "kid": kid});
        let signing_input = format!("{}.{}", encode(header), encode(claims));
        let signature = self.key.sign(signing_input.as_bytes());
        let signature =
            signature.map_err(|_| ErrorCode::SignerFailed.because("the provider's key made no signature"))?;
        Ok(format!("{signing_input}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }
}

/// Without the members that are null.
fn encode(mut object: Value) -> String {
    object.as_object_mut().into_iter().for_each(|members| members.retain(|_, value| !value.is_null()));
    URL_SAFE_NO_PAD.encode(object.to_string())
}

/// HAIP forbids the trust anchor in an `x5c`.
fn x5c(pem: &str, key: &PublicKey) -> Result<Vec<String>> {
    let unreadable = || ErrorCode::InvalidKey.because("it is not a chain of certificates in PEM");
    let mut x5c = Vec::new();
    for der in CertificateDer::pem_slice_iter(pem.as_bytes()) {
        let der = der.map_err(|_| unreadable())?;
        let certificate = Certificate::from_der(&der).map_err(|_| unreadable())?;
        let fields = certificate.tbs_certificate();
        if x5c.is_empty() {
            let certified = fields.subject_public_key_info().to_der().map_err(|_| unreadable())?;
            if PublicKey::from_spki_der(&certified)?.thumbprint() != key.thumbprint() {
                return Err(ErrorCode::KeyMismatch.because("its first certificate is not that of --provider-key"));
            }
        } else if fields.subject() == fields.issuer() {
            break;
        }
        x5c.push(STANDARD.encode(&der));
    }
    Some(x5c).filter(|x5c| !x5c.is_empty()).ok_or_else(unreadable)
}
