//! One request of the verifier: sound, but for what a test changes.

use std::sync::{Arc, LazyLock};

use rcgen::{CertificateParams, SanType};
use sdjwt::{RegisteredVerifier, SoftwareKey, VerifierTrust};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::form;
use super::peer::{Reply, reply};
use crate::support::handmade::{encode, jwt_with_header};
use crate::support::{NONCE, NOW, json, new_key};
use crate::vc::pki::{Party, x5c};
use crate::wallet::world::pid_query;

pub const HOST: &str = "verifier.example";
pub const ORIGIN: &str = "https://verifier.example";
pub const REQUEST_URI: &str = "https://verifier.example/request";
pub const RESPONSE_URI: &str = "https://verifier.example/response";
pub const REQUEST_TYPE: &str = "application/oauth-authz-req+jwt";
pub const STATE: &str = "state-7f3a.9c_1~";

pub static ROOT: LazyLock<Party> = LazyLock::new(|| Party::root("Verifiers"));
pub static LEAF: LazyLock<Party> = LazyLock::new(|| ROOT.certify("Shop", named(HOST)));
pub static REGISTERED_KEY: LazyLock<SoftwareKey> = LazyLock::new(|| new_key().with_kid("signing"));
pub static ENCRYPTION_KEY: LazyLock<SoftwareKey> = LazyLock::new(new_key);

pub fn named(dns_name: &str) -> impl FnOnce(&mut CertificateParams) {
    move |params| params.subject_alt_names = vec![SanType::DnsName(dns_name.try_into().unwrap())]
}

pub fn hash_id(leaf: &Party) -> String {
    format!("x509_hash:{}", encode(Sha256::digest(leaf.certificate.der())))
}

/// `base` with the members of `changes`; `null` removes one.
pub fn changed(mut base: Value, changes: &Value) -> Value {
    let members = base.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    base
}

/// A JWK that a response can be encrypted to, but for the changes.
pub fn encryption_jwk(key: &SoftwareKey, changes: Value) -> Value {
    let sound = changed(json(&key.public_key().to_jwk()), &json!({"alg": "ECDH-ES", "use": "enc", "kid": "enc-1"}));
    changed(sound, &changes)
}

pub fn metadata() -> Value {
    json!({
        "jwks": {"keys": [encryption_jwk(&ENCRYPTION_KEY, json!({}))]},
        "encrypted_response_enc_values_supported": ["A128GCM", "A256GCM"],
        "vp_formats_supported": {"dc+sd-jwt": {"sd-jwt_alg_values": ["ES256"], "kb-jwt_alg_values": ["ES256"]}},
    })
}

pub fn registered() -> RegisteredVerifier {
    RegisteredVerifier::new("shop").name("The shop").keys(&REGISTERED_KEY.public_key().to_jwk()).unwrap()
}

/// Takes every [`Client`].
pub fn trust() -> VerifierTrust {
    let kiosk = RegisteredVerifier::new("kiosk").name("The kiosk").response_uri(RESPONSE_URI);
    let trust = VerifierTrust::new().anchors(&ROOT.pem()).unwrap().allow_unsigned(true);
    trust.register(registered()).unwrap().register(kiosk).unwrap()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Client {
    X509Hash,
    X509SanDns,
    /// Registered with a key.
    Registered,
    RedirectUri,
    /// Registered with a response URI alone.
    Keyless,
    /// No client id: an unsigned request of the Digital Credentials API.
    Anonymous,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// In the link's query.
    Parameters,
    /// A Request Object in the link.
    ByValue,
    Get,
    Post,
    DcUnsigned,
    DcSigned,
    DcMultiSigned,
}

impl Way {
    pub fn protocol(self) -> Option<&'static str> {
        match self {
            Self::DcUnsigned => Some("openid4vp-v1-unsigned"),
            Self::DcSigned => Some("openid4vp-v1-signed"),
            Self::DcMultiSigned => Some("openid4vp-v1-multisigned"),
            _ => None,
        }
    }
}

type Edit<T> = Arc<dyn Fn(String) -> T + Send + Sync>;

#[derive(Clone)]
pub struct Script {
    pub way: Way,
    pub parameters: Value,
    pub origin: String,
    /// In the link, or in a header of the multi-signed request.
    client_id: Value,
    header: Value,
    key: Option<SoftwareKey>,
    /// Changes to the link's parameters, or to the Digital Credentials API's `data`.
    outer: Value,
    edit_token: Edit<String>,
    edit_text: Edit<String>,
    serve: Edit<Reply>,
}

/// What HAIP asks for.
pub fn signed() -> Script {
    Script::new(Client::X509Hash, Way::Get, "direct_post.jwt")
}

pub fn unsigned() -> Script {
    Script::new(Client::RedirectUri, Way::Parameters, "direct_post")
}

pub fn dc_unsigned() -> Script {
    Script::new(Client::Anonymous, Way::DcUnsigned, "dc_api.jwt")
}

pub fn dc_signed() -> Script {
    Script::new(Client::X509Hash, Way::DcSigned, "dc_api.jwt")
}

pub fn dc_multi_signed() -> Script {
    Script::new(Client::X509Hash, Way::DcMultiSigned, "dc_api.jwt")
}

impl Script {
    /// Asks for the name in a PID.
    pub fn new(client: Client, way: Way, mode: &str) -> Self {
        let certified = || (Some(LEAF.key()), changed(x5c(&[&LEAF]), &json!({"alg": "ES256"})));
        let unsecured = || (None, json!({"alg": "none"}));
        let (client_id, (key, header)) = match client {
            Client::X509Hash => (json!(hash_id(&LEAF)), certified()),
            Client::X509SanDns => (json!(format!("x509_san_dns:{HOST}")), certified()),
            Client::Registered => {
                (json!("shop"), (Some(REGISTERED_KEY.clone()), json!({"alg": "ES256", "kid": "signing"})))
            }
            Client::RedirectUri => (json!(format!("redirect_uri:{RESPONSE_URI}")), unsecured()),
            Client::Keyless => (json!("kiosk"), unsecured()),
            Client::Anonymous => (Value::Null, unsecured()),
        };
        let common = json!({
            "response_type": "vp_token",
            "response_mode": mode,
            "nonce": NONCE,
            "dcql_query": pid_query(json!({"claims": [{"path": ["name"]}]})),
            "client_metadata": metadata(),
        });
        let own = match (way, mode) {
            (Way::DcUnsigned, _) => json!({}),
            (Way::DcSigned | Way::DcMultiSigned, _) => json!({"expected_origins": [ORIGIN]}),
            (_, "fragment") => json!({"redirect_uri": RESPONSE_URI, "state": STATE}),
            _ => json!({"response_uri": RESPONSE_URI, "state": STATE}),
        };
        let script = Self {
            way,
            parameters: changed(common, &own),
            origin: ORIGIN.to_owned(),
            client_id: Value::Null,
            header: changed(header, &json!({"typ": "oauth-authz-req+jwt"})),
            key,
            outer: json!({}),
            edit_token: Arc::new(|token| token),
            edit_text: Arc::new(|text| text),
            serve: Arc::new(|token| reply(200, REQUEST_TYPE, token)),
        };
        script.client_id(client_id)
    }

    /// In every place where it stands.
    pub fn client_id(self, client_id: impl Into<Value>) -> Self {
        let script = Self { client_id: client_id.into(), ..self };
        let member = json!({"client_id": script.client_id});
        if script.way == Way::DcMultiSigned { script.header(member) } else { script.with(member) }
    }

    /// Changes parameters; `null` removes one.
    pub fn with(mut self, changes: Value) -> Self {
        self.parameters.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        self
    }

    pub fn metadata(self, changes: Value) -> Self {
        let metadata = changed(self.parameters["client_metadata"].clone(), &changes);
        self.with(json!({"client_metadata": metadata}))
    }

    pub fn query(self, dcql: Value) -> Self {
        self.with(json!({"dcql_query": dcql}))
    }

    pub fn header(self, changes: Value) -> Self {
        Self { header: changed(self.header, &changes), ..self }
    }

    pub fn outer(self, outer: Value) -> Self {
        Self { outer, ..self }
    }

    pub fn called_from(self, origin: &str) -> Self {
        Self { origin: origin.to_owned(), ..self }
    }

    pub fn signed_by(self, key: &SoftwareKey) -> Self {
        Self { key: Some(key.clone()), ..self }.header(json!({"alg": key.algorithm().name()}))
    }

    pub fn unsecured(self) -> Self {
        Self { key: None, ..self }.header(json!({"alg": "none"}))
    }

    /// Signed by the first of `chain`, whose hash is also in an `x509_hash` client id.
    pub fn certified(self, chain: &[&Party]) -> Self {
        let is_hash = self.client_id.as_str().unwrap().starts_with("x509_hash:");
        let script = self.header(x5c(chain)).signed_by(&chain[0].key());
        if is_hash { script.client_id(hash_id(chain[0])) } else { script }
    }

    /// Changes the Request Object once it is signed.
    pub fn token(self, edit: impl Fn(String) -> String + Send + Sync + 'static) -> Self {
        Self { edit_token: Arc::new(edit), ..self }
    }

    /// Changes what the app passes in.
    pub fn text(self, edit: impl Fn(String) -> String + Send + Sync + 'static) -> Self {
        Self { edit_text: Arc::new(edit), ..self }
    }

    /// What the `request_uri` makes of the Request Object.
    pub fn served(self, serve: impl Fn(String) -> Reply + Send + Sync + 'static) -> Self {
        Self { serve: Arc::new(serve), ..self }
    }

    pub fn serve(&self, wallet_nonce: Value) -> Reply {
        (self.serve)(self.request_object(wallet_nonce))
    }

    fn request_object(&self, wallet_nonce: Value) -> String {
        let claims =
            json!({"aud": "https://self-issued.me/v2", "iat": NOW, "exp": NOW + 300, "wallet_nonce": wallet_nonce});
        let payload = changed(claims, &self.parameters);
        (self.edit_token)(match &self.key {
            Some(key) => jwt_with_header(&self.header, payload, key),
            None => format!("{}.{}.", encode(self.header.to_string()), encode(payload.to_string())),
        })
    }

    /// Its entry in the `signatures` of a multi-signed request.
    pub fn signature(&self) -> Value {
        let token = self.request_object(Value::Null);
        json!({"protected": token.split('.').next(), "signature": token.split('.').nth(2)})
    }

    /// The link, or the JSON of the Digital Credentials API.
    pub fn input(&self) -> String {
        let (client_id, token) = (&self.client_id, || self.request_object(Value::Null));
        let outer = match self.way {
            Way::Parameters | Way::DcUnsigned => self.parameters.clone(),
            Way::ByValue => json!({"client_id": client_id, "request": token()}),
            Way::Get => json!({"client_id": client_id, "request_uri": REQUEST_URI}),
            Way::Post => json!({"client_id": client_id, "request_uri": REQUEST_URI, "request_uri_method": "post"}),
            Way::DcSigned => json!({"request": token()}),
            Way::DcMultiSigned => json!({"payload": token().split('.').nth(1), "signatures": [self.signature()]}),
        };
        let outer = changed(outer, &self.outer);
        (self.edit_text)(match self.way.protocol() {
            Some(protocol) => json!({"protocol": protocol, "data": outer}).to_string(),
            None => format!("openid4vp://?{}", form::encode(&outer)),
        })
    }

    /// What a KB-JWT must name (sections A.4 and B.3.6).
    pub fn audience(&self) -> String {
        match self.way.protocol() {
            Some(_) => format!("origin:{}", self.origin),
            None => self.client_id.as_str().unwrap().to_owned(),
        }
    }

    /// Where a response to a link must go.
    pub fn destination(&self) -> &str {
        let named = self.parameters["response_uri"].as_str().or(self.parameters["redirect_uri"].as_str());
        named.or_else(|| self.client_id.as_str()?.strip_prefix("redirect_uri:")).unwrap()
    }

    pub fn mode(&self) -> &str {
        self.parameters["response_mode"].as_str().unwrap_or("fragment")
    }
}
