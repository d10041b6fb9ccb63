//! A response to an OpenID4VP request, from the store to the transport.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sdjwt::{
    Algorithm, CopyPolicy, FetchError, Format, HeldCopy, Holder, HttpRequest, HttpResponse, Issuer, Policy,
    SoftwareKey, SoftwareKeys, Store, Transport, Trust, VerifierTrust, Wallet,
};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Issued, claims};

/// Gives no answer to every other response, so that each is kept and sent again.
#[derive(Default)]
struct Unsteady(AtomicBool);

impl Transport for Unsteady {
    fn send(&self, _: &HttpRequest) -> Result<HttpResponse, FetchError> {
        match self.0.fetch_not(Ordering::SeqCst) {
            true => Ok(HttpResponse::new(200, Vec::new(), Vec::new())),
            false => Err(FetchError::new("offline")),
        }
    }
}

fn new_key() -> SoftwareKey {
    SoftwareKey::generate(Algorithm::Es256).unwrap()
}

fn issued() -> Issued {
    let (issuer_key, holder_key) = (new_key(), new_key());
    let mut claims: Value = serde_json::from_str(&claims()).unwrap();
    // A long value makes each buffer grow.
    (claims["vct"], claims["portrait"]) = ("pid".into(), "0123456789".repeat(1000).into());
    let token =
        Issuer::new().conceal_all().issue(&claims.to_string(), Some(holder_key.public_key()), &issuer_key).unwrap();
    let policy = Policy::from(Trust::from(issuer_key.public_key().clone()));
    Issued { format: Format::Rfc9901, holder_key, policy, token }
}

/// Asks for every concealed value.
fn parameters(mode: &str) -> Value {
    let mut jwk: Value = serde_json::from_str(&new_key().public_key().to_jwk()).unwrap();
    jwk["alg"] = "ECDH-ES".into();
    let claims = ["name", "address", "others", "portrait"].map(|name| json!({"path": [name]}));
    let query = json!({"id": "q", "format": "dc+sd-jwt", "meta": {"vct_values": ["pid"]}, "claims": claims});
    json!({"client_id": "redirect_uri:https://shop.example/", "response_type": "vp_token", "response_mode": mode,
        "nonce": "n", "state": "s", "dcql_query": {"credentials": [query]}, "client_metadata": {"jwks": {"keys": [jwk]}}})
}

fn link(parameters: &Value) -> String {
    let field = |(name, value): (&String, &Value)| {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        format!("{name}={}&", text.replace('+', "%2B"))
    };
    format!("openid4vp://?{}", parameters.as_object().unwrap().iter().map(field).collect::<String>())
}

#[test]
fn a_response_leaves_no_disclosure_in_any_mode() {
    for mode in ["direct_post", "direct_post.jwt", "fragment", "dc_api", "dc_api.jwt"] {
        let (issued, folder, keys) = (issued(), TempDir::new().unwrap(), SoftwareKeys::new());
        let credential = Holder::new(issued.policy.clone()).import(&issued.token).unwrap();
        let store = Store::open(&folder, &[7; 32]).unwrap();
        store.add(&[HeldCopy::new(credential, None)], CopyPolicy::Reusable).unwrap();
        keys.insert("holder", issued.holder_key.clone());
        let trust = VerifierTrust::new().allow_unsigned(true);
        let wallet = Wallet::new(store, Arc::new(keys), Arc::new(Unsteady::default()), trust);

        let parameters = parameters(mode);
        let dc_request = json!({"protocol": "openid4vp-v1-unsigned", "data": parameters}).to_string();
        issued.assert_wiped(move || {
            let request = match mode.starts_with("dc_api") {
                true => wallet.read_dc_api_request(&dc_request, "https://shop.example").unwrap(),
                false => wallet.read_request(&link(&parameters)).unwrap(),
            };
            request.respond(&request.matches().default_choice().unwrap()).or_else(|_| request.resend()).unwrap()
        });
    }
}
