//! `sdjwt wallet`, against scripted peers on loopback. tests/interop has real ones.

mod consent;
mod issuer;
mod keeping;
mod presenting;
#[cfg(target_os = "linux")]
mod prompt;
mod receiving;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Desk, Run, TRUST};
use crate::support::handmade::{encode, jwt_with_header};
use crate::support::tls_server::{TlsServer, reply};
use crate::support::{NONCE, NOW};
use crate::vc::pki::{Party, x5c};

const PID: &str = r#"{"vct": "pid", "name": "Erika", "over_18": true, "address": {"city": "Köln"}}"#;
/// Clears the screen in two ways, forges a line and reverses the rest.
const HOSTILE: &str = "\u{1b}[2J\u{9b}2J\r\nSent.\u{202e}";

/// The status for which the server hangs up.
const NO_ANSWER: u16 = 0;

/// A wallet in `w`, and a verifier that `root` has certified.
struct Scene {
    desk: Desk,
    root: Party,
    verifier: Party,
    server: TlsServer,
    /// The status and body with which the server answers.
    answer: Arc<Mutex<(u16, String)>>,
}

impl Scene {
    fn empty() -> Self {
        let (desk, root) = (Desk::new(), Party::root("Root"));
        let answer = Arc::new(Mutex::new((200, "{}".to_owned())));
        let script = answer.clone();
        let server = TlsServer::new(move |_, stream| {
            let (status, body) = script.lock().unwrap().clone();
            if status == NO_ANSWER {
                return Err(std::io::ErrorKind::ConnectionAborted.into());
            }
            reply(stream, status, &["Content-Type: application/json"], &body)
        });
        desk.write("root.pem", root.pem());
        desk.write("tls.pem", &server.anchor);
        Self { desk, verifier: root.leaf("Shop"), root, server, answer }
    }

    /// With two copies of [`PID`].
    fn new() -> Self {
        let scene = Self::empty();
        scene.import(PID, 2, "");
        scene
    }

    /// Writes `token0`, `key0` and so on, and gives them as the arguments of `import`.
    fn issue(&self, claims: &str, copies: usize) -> String {
        self.desk.write("claims.json", claims);
        let copy = |n| {
            self.desk.save(&format!("key{n}"), "keygen");
            let issue = format!("issue claims.json --key issuer.jwk --holder-key key{n} --vc --conceal-all");
            self.desk.save(&format!("token{n}"), &issue);
            format!("token{n} --holder-key key{n} ")
        };
        (0..copies).map(copy).collect()
    }

    /// Gives the credential's id.
    fn import(&self, claims: &str, copies: usize, options: &str) -> String {
        let printed = self.wallet(&format!("import {} {TRUST} --json {options}", self.issue(claims, copies))).json();
        printed["credentials"][0]["id"].as_str().unwrap().to_owned()
    }

    fn line(&self, line: &str) -> String {
        format!(
            "wallet {line} --dir w --verifier-anchor root.pem --tls-anchor tls.pem --allow-internal-hosts --now {NOW}"
        )
    }

    fn wallet(&self, line: &str) -> Run {
        self.desk.run(&self.line(line))
    }

    fn client_id(&self) -> String {
        format!("x509_hash:{}", encode(Sha256::digest(self.verifier.certificate.der())))
    }

    /// A request for `name`. A member of `changes` that is null is left out.
    fn request(&self, changes: Value) -> Value {
        let mut request = json!({
            "client_id": self.client_id(), "response_type": "vp_token", "response_mode": "direct_post",
            "response_uri": self.server.url("/response"), "nonce": NONCE, "state": "s-1",
            "aud": "https://self-issued.me/v2", "dcql_query": query(json!([{"path": ["name"]}])),
            "client_metadata": {"vp_formats_supported": {"dc+sd-jwt": {}}},
        });
        let members = request.as_object_mut().unwrap();
        members.extend(changes.as_object().unwrap().clone());
        members.retain(|_, value| !value.is_null());
        request
    }

    fn signed(&self, request: &Value) -> String {
        let header = json!({"alg": "ES256", "typ": "oauth-authz-req+jwt", "x5c": x5c(&[&self.verifier])["x5c"]});
        jwt_with_header(header, request, &self.verifier.key())
    }

    fn link(&self, changes: Value) -> String {
        let request = self.request(changes);
        link(&json!({"client_id": request["client_id"], "request": self.signed(&request)}))
    }

    fn present(&self, changes: Value, options: &str) -> Run {
        self.wallet(&format!("present {} {options}", self.link(changes)))
    }

    /// Writes an unsigned Digital Credentials API request to the file `request`.
    fn write_dc_api(&self, query: Value) {
        let data = json!({"response_type": "vp_token", "response_mode": "dc_api", "nonce": NONCE, "dcql_query": query});
        self.desk.write("request", json!({"protocol": "openid4vp-v1-unsigned", "data": data}).to_string());
    }

    fn will_answer(&self, status: u16, body: impl ToString) {
        *self.answer.lock().unwrap() = (status, body.to_string());
    }

    /// The forms that the verifier has got.
    fn posted(&self) -> Vec<BTreeMap<String, String>> {
        let posts = self.server.received().into_iter().filter(|request| request.method == "POST");
        posts.map(|request| form(str::from_utf8(&request.body).unwrap())).collect()
    }

    /// Verifies the presentation for the query `pid`.
    fn verify(&self, vp_token: &Value, audience: &str) -> Value {
        let verify = format!("verify - {TRUST} --vc --aud {audience} --nonce {NONCE} --now {NOW}");
        self.desk.pipe(vp_token["pid"][0].as_str().unwrap(), &verify).json()
    }

    fn last_claims(&self, audience: &str) -> Value {
        self.verify(&crate::support::json(&self.posted().pop().unwrap()["vp_token"]), audience)
    }

    fn copies_left(&self) -> Value {
        self.wallet("list --json").json()[0]["copies_left"].take()
    }

    #[track_caller]
    fn assert_untouched(&self) {
        assert_eq!((self.posted(), self.copies_left()), (vec![], json!(2)));
    }
}

fn query(claims: Value) -> Value {
    json!({"credentials": [{"id": "pid", "format": "dc+sd-jwt", "meta": {"vct_values": ["pid"]}, "claims": claims}]})
}

fn link(parameters: &Value) -> String {
    let pair = |(name, value): (&String, &Value)| {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        format!("{name}={}", utf8_percent_encode(&text, NON_ALPHANUMERIC))
    };
    format!("openid4vp://?{}", parameters.as_object().unwrap().iter().map(pair).collect::<Vec<_>>().join("&"))
}

fn form(text: &str) -> BTreeMap<String, String> {
    let decoded = |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8().unwrap().into_owned();
    text.split('&').map(|pair| pair.split_once('=').unwrap()).map(|(a, b)| (decoded(a), decoded(b))).collect()
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "\"{part}\" is not in:\n{text}");
    }
}

impl Run {
    /// Like `assert_refused`, for a refusal with further lines.
    #[track_caller]
    fn assert_failed(&self, code: &str, parts: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(1), ""), "{}", self.stderr);
        assert!(self.stderr.lines().any(|line| line.starts_with(&format!("error[{code}]: "))), "{}", self.stderr);
        assert_says(&self.stderr, parts);
    }
}
