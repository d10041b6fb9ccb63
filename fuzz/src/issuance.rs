//! One OpenID4VCI issuance, from the link to a refresh, against an issuer whose messages are lines of text.
//!
//! A target takes some of the lines from its input. The others are sound.
//!
//! | Marker | Stands for |
//! |---|---|
//! | `@o` | The offer |
//! | `@k` | The members of a JWK to encrypt requests to |
//! | `@s` | The `state` of the authorization request |
//! | `@0`, `@1` | A credential for the first or the second key of the batch, with the claims of [`Line::Claims`] |
//! | `@j` | In those claims, that key |
//! | `@e` | In [`Line::Encrypted`], the response as a JWE for the wallet's key |

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use fastrand::Rng;
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair};
use sdjwt::*;
use serde_json::{Value, json};

use crate::handmade::jwt_with_header;
use crate::{HOLDER, ISSUER, NOW, choices, expand, openssl, strict_policy};

#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Link,
    Offer,
    Metadata,
    /// The header that the metadata is signed under. Without one it is not signed.
    MetadataHeader,
    Server,
    Challenge,
    Pushed,
    Redirect,
    Token,
    Nonce,
    Credential,
    Deferred,
    Claims,
    Encrypted,
}

/// A sound script, which a seed changes.
#[derive(Clone)]
pub struct Script([String; 14]);

pub const SIGN_IN: &str = r#"{"credential_issuer":"https://i.example","credential_configuration_ids":["c"],"grants":{"authorization_code":{"issuer_state":"s"}}}"#;
pub const ENCRYPTION: &str = r#""credential_request_encryption":{"jwks":{"keys":[{@k,"alg":"ECDH-ES","kid":"1"}]},"enc_values_supported":["A128GCM"],"encryption_required":true},"credential_response_encryption":{"alg_values_supported":["ECDH-ES"],"enc_values_supported":["A256GCM"],"encryption_required":true}"#;

impl Default for Script {
    fn default() -> Self {
        let issued = r#"{"credentials":[{"credential":"@0"},{"credential":"@1"}],"notification_id":"n"}"#;
        Self([
            "a:?credential_offer_uri=https://i.example/o",
            r#"{"credential_issuer":"https://i.example","credential_configuration_ids":["c"],"grants":{"urn:ietf:params:oauth:grant-type:pre-authorized_code":{"pre-authorized_code":"p"}}}"#,
            r#"{"credential_issuer":"https://i.example","authorization_servers":["https://s.example"],"credential_endpoint":"https://i.example/c","nonce_endpoint":"https://i.example/n","deferred_credential_endpoint":"https://i.example/d","notification_endpoint":"https://i.example/e","batch_credential_issuance":{"batch_size":2},"credential_configurations_supported":{"m":{"format":"mso_mdoc"},"c":{"format":"dc+sd-jwt","vct":"t","scope":"s","cryptographic_binding_methods_supported":["jwk"],"proof_types_supported":{"jwt":{"proof_signing_alg_values_supported":["ES256","EdDSA"]}}}}}"#,
            "",
            r#"{"issuer":"https://s.example","token_endpoint":"https://s.example/t","authorization_endpoint":"https://s.example/a","pushed_authorization_request_endpoint":"https://s.example/p","challenge_endpoint":"https://s.example/c","dpop_signing_alg_values_supported":["ES256"],"code_challenge_methods_supported":["S256"],"authorization_response_iss_parameter_supported":true}"#,
            r#"{"attestation_challenge":"c"}"#,
            r#"{"request_uri":"urn:r","expires_in":60}"#,
            "a.b:/r?state=@s&code=c&iss=https%3A%2F%2Fs.example",
            r#"{"access_token":"a","token_type":"DPoP","expires_in":300,"refresh_token":"r"}"#,
            r#"{"c_nonce":"n"}"#,
            issued,
            issued,
            r#"{"vct":"t","cnf":{"jwk":@j},"exp":1800000100}"#,
            "@e",
        ].map(str::to_owned))
    }
}

impl Script {
    pub fn with(mut self, line: Line, text: &str) -> Self {
        self.0[line as usize] = text.to_owned();
        self
    }

    pub fn replacing(self, line: Line, old: &str, new: &str) -> Self {
        assert!(self.0[line as usize].contains(old), "{old}");
        let text = self.0[line as usize].replacen(old, new, 1);
        self.with(line, &text)
    }

    /// Adds members to the line's object.
    pub fn adding(self, line: Line, members: &str) -> Self {
        self.replacing(line, "{", &format!("{{{members},"))
    }

    /// The input that stands for these of its lines.
    pub fn input(&self, lines: &[Line]) -> String {
        lines.iter().map(|&line| self.0[line as usize].as_str()).collect::<Vec<_>>().join("\n")
    }

    pub fn reading(self, lines: &[Line], input: &str) -> Self {
        lines.iter().zip(input.split('\n')).fold(self, |script, (&line, text)| script.with(line, text))
    }
}

/// Made once, and signing with `ring`: the curve's arithmetic in Rust is slow under the fuzzer.
struct Key(EcdsaKeyPair, PublicKey);

static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let (algorithm, random) = (&ECDSA_P256_SHA256_FIXED_SIGNING, SystemRandom::new());
    let new = |_| {
        let pkcs8 = EcdsaKeyPair::generate_pkcs8(algorithm, &random).unwrap();
        let pair = EcdsaKeyPair::from_pkcs8(algorithm, pkcs8.as_ref(), &random).unwrap();
        let public = PublicKey::from_sec1(pair.public_key().as_ref()).unwrap();
        Key(pair, public)
    };
    (0..512).map(new).collect()
});
static DECRYPTION_KEY: LazyLock<SoftwareKey> = LazyLock::new(|| openssl::key("P-256"));

impl Signer for &Key {
    fn public_key(&self) -> &PublicKey {
        &self.1
    }

    fn sign(&self, message: &[u8]) -> std::result::Result<Vec<u8>, SignerError> {
        Ok(self.0.sign(&SystemRandom::new(), message).unwrap().as_ref().to_vec())
    }
}

/// The issuer, its server and the wallet's keystore.
struct World(Mutex<State>);

struct State {
    script: Script,
    choices: Rng,
    is_forged: bool,
    keys: BTreeMap<String, &'static Key>,
    keys_made: usize,
    batch: Vec<String>,
    state: String,
    posts: usize,
    told_of_success: bool,
}

impl World {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

impl KeyProvider for World {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        let mut state = self.state();
        let keys: Vec<_> = KEYS.iter().cycle().skip(state.keys_made).take(names.len()).collect();
        state.keys_made += names.len();
        state.keys.extend(names.iter().cloned().zip(keys.iter().copied()));
        state.batch = keys.iter().map(|key| key.1.to_jwk()).collect();
        Ok(keys.iter().map(|key| key.1.clone()).collect())
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        Ok(Box::new(self.state().keys[name]))
    }

    fn delete(&self, name: &str) -> Result<()> {
        self.state().keys.remove(name);
        Ok(())
    }
}

fn is_printable(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

fn field<'a>(form: &'a str, name: &str) -> Option<&'a str> {
    form.split(['?', '&']).filter_map(|field| field.strip_prefix(name)?.strip_prefix('=')).next_back()
}

impl State {
    fn text(&self, line: Line) -> String {
        expand(&self.script.0[line as usize], |marker| match marker {
            'o' => Some(self.script.0[Line::Offer as usize].clone()),
            'k' => Some(DECRYPTION_KEY.public_key().to_jwk().trim_matches(['{', '}']).to_owned()),
            's' => Some(self.state.clone()),
            '0' | '1' => {
                let key = self.batch.get(usize::from(marker == '1'));
                let claims =
                    expand(&self.script.0[Line::Claims as usize], |marker| key.filter(|_| marker == 'j').cloned());
                Some(jwt_with_header(r#"{"alg":"EdDSA","typ":"dc+sd-jwt"}"#, claims, &ISSUER) + "~")
            }
            _ => None,
        })
    }

    /// `None` for what the wallet reads and `serde_json` does not, such as a huge number.
    fn json(&self, line: Line) -> Option<Value> {
        serde_json::from_str(&self.text(line)).ok()
    }

    /// A POST goes to one of these members of metadata that is the issuer's own, or its server's.
    fn assert_named(&self, url: &str, members: &[&str]) {
        let (Some(issuer), Some(server)) = (self.json(Line::Metadata), self.json(Line::Server)) else { return };
        let servers = issuer.get("authorization_servers").cloned().unwrap_or(json!([issuer["credential_issuer"]]));
        assert!(servers.as_array().unwrap().contains(&server["issuer"]));
        let of_issuer = ["credential", "deferred_credential", "nonce", "notification"];
        let named =
            |member: &&str| &if of_issuer.contains(member) { &issuer } else { &server }[format!("{member}_endpoint")];
        assert!(members.iter().map(named).any(|own| own == url), "{url} is not {members:?}");
    }

    fn get(&self, url: &str) -> (&'static str, String) {
        let header = self.text(Line::MetadataHeader);
        match url.split_once("/.well-known/").map(|(_, name)| name) {
            Some(name) if name.starts_with("oauth") => ("application/json", self.text(Line::Server)),
            Some(_) if header.is_empty() => ("application/json", self.text(Line::Metadata)),
            Some(_) => {
                let key = if self.is_forged { &HOLDER } else { &ISSUER };
                ("application/jwt", jwt_with_header(header, self.text(Line::Metadata), key))
            }
            None => ("application/json", self.text(Line::Offer)),
        }
    }

    fn post(&mut self, request: &HttpRequest) -> (&'static str, String) {
        let (url, body) = (&request.url, str::from_utf8(&request.body).unwrap());
        let has = |name: &str| request.headers.iter().any(|(own, _)| own == name);
        self.posts += 1;
        assert!(self.posts < 5000 && (!self.is_forged || self.text(Line::MetadataHeader).is_empty()));
        let line = if has("Authorization") {
            assert!(!has("OAuth-Client-Attestation"));
            return self.post_with_token(url, body);
        } else if body.is_empty() {
            assert_eq!(request.headers.len(), 1);
            self.assert_named(url, &["nonce", "challenge"]);
            if url.starts_with("https://s.") { Line::Challenge } else { Line::Nonce }
        } else if field(body, "grant_type").is_some() {
            self.assert_named(url, &["token"]);
            Line::Token
        } else {
            self.assert_named(url, &["pushed_authorization_request"]);
            self.state = field(body, "state").unwrap().to_owned();
            Line::Pushed
        };
        ("application/json", self.text(line))
    }

    fn post_with_token(&mut self, url: &str, body: &str) -> (&'static str, String) {
        self.assert_named(url, &["credential", "deferred_credential", "notification"]);
        let plain = if body.starts_with('{') {
            Ok(body.as_bytes().to_vec().into())
        } else {
            Jwe::decrypt(body, &*DECRYPTION_KEY)
        };
        let Ok(plain) = plain else { return ("application/json", "{}".to_owned()) };
        let asked: Value = serde_json::from_slice(&plain).unwrap();
        self.told_of_success |= asked["event"] == "credential_accepted";
        let (member, line) = match (asked.get("event"), asked.get("transaction_id")) {
            (Some(_), _) => ("notification", Line::Nonce),
            (_, Some(_)) => ("deferred_credential", Line::Deferred),
            _ => ("credential", Line::Credential),
        };
        self.assert_named(url, &[member]);
        let Some(wanted) = asked.get("credential_response_encryption") else {
            return ("application/json", self.text(line));
        };
        assert!(!body.starts_with('{'));
        let (key, content) = (PublicKey::parse(&wanted["jwk"].to_string()).unwrap(), wanted["enc"].as_str().unwrap());
        let jwe = Jwe::encrypt(self.text(line).as_bytes(), &key, content.parse().unwrap()).unwrap();
        ("application/jwt", self.text(Line::Encrypted).replacen("@e", &jwe, 1))
    }
}

impl Transport for World {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        retrieval::check_url(&request.url).unwrap();
        assert!(request.headers.iter().all(|(_, value)| is_printable(value)));
        let mut state = self.state();
        if request.method == "GET" {
            assert!(request.headers.len() == 1 && request.body.is_empty());
        }
        let (media_type, body) = if request.method == "GET" { state.get(&request.url) } else { state.post(request) };
        let mut headers = vec![("Content-Type".to_owned(), media_type.to_owned())];
        let status = match state.choices.u8(..128) {
            0 => return Err(FetchError::unreachable("the time ran out")),
            1..5 => state.choices.choice([302, 400, 401, 500]).unwrap(),
            _ => return Ok(HttpResponse::new(200, headers, body.into())),
        };
        let errors =
            ["use_dpop_nonce", "use_attestation_challenge", "use_fresh_attestation", "invalid_nonce", "invalid_grant"];
        let challenge = format!(r#"DPoP error="{}""#, state.choices.choice(errors).unwrap());
        let more = [
            ("WWW-Authenticate", challenge),
            ("DPoP-Nonce", state.posts.to_string()),
            ("Location", "https://x.example".to_owned()),
        ];
        headers.extend(more.map(|(name, value)| (name.to_owned(), value)));
        Ok(HttpResponse::new(status, headers, body.into()))
    }
}

fn attest(wanted: &AttestationRequest) -> Result<String> {
    let keys: Vec<_> = wanted.keys.iter().map(|key| crate::json(&key.to_jwk())).collect();
    let typ =
        if wanted.kind == AttestationKind::Wallet { "oauth-client-attestation+jwt" } else { "key-attestation+jwt" };
    let claims =
        json!({"sub": wanted.client_id, "cnf": {"jwk": keys[0]}, "attested_keys": keys, "nonce": wanted.nonce});
    Ok(jwt_with_header(json!({"alg": "EdDSA", "typ": typ, "x5c": [""]}), claims, &ISSUER))
}

fn assert_plain(error: &Error) {
    assert!(error.code() != ErrorCode::Internal && error.step().is_some(), "{error}");
    assert!(is_printable(error.message()), "{error:?}");
}

/// The keystore has the keys of the credentials and of the grants, and no others.
fn assert_each_key_has_an_owner(world: &World, store: &Store) {
    let entries = store.entries(None).unwrap();
    assert!(entries.iter().all(|entry| entry.name.starts_with("grant ")));
    let of_credentials = store.list().unwrap().into_iter().flat_map(|stored| stored.key_names);
    let owned: BTreeSet<_> = of_credentials.chain(entries.into_iter().flat_map(|entry| entry.key_names)).collect();
    assert!(world.state().keys.keys().eq(&owned));
}

/// The offer is what the metadata says, and that is the issuer's own.
fn assert_vouched_for(offer: &CredentialOffer, state: &State) {
    for credential in offer.credentials() {
        assert!(credential.unsupported().is_none_or(is_printable));
        assert_ne!(credential.vct().is_some(), credential.unsupported().is_some());
        drop(credential.display(&["en"]));
    }
    assert_eq!(offer.has_signed_metadata(), !state.text(Line::MetadataHeader).is_empty());
    let Some(metadata) = state.json(Line::Metadata) else { return };
    assert_eq!(metadata["credential_issuer"], offer.issuer());
    assert!(!offer.has_signed_metadata() || (!state.is_forged && metadata["sub"] == offer.issuer()));
}

/// A seed that is refused would leave the fuzzer outside what it is meant to try.
pub fn assert_is_stored(script: &Script) {
    assert!((0..64).any(|number| is_stored(script.clone(), Rng::with_seed(number))), "{:?}", script.0);
}

pub fn check(script: Script) {
    let choices = choices(&script.0);
    is_stored(script, choices);
}

fn is_stored(script: Script, mut choices: Rng) -> bool {
    let [is_haip, is_forged, needs_signature, attests, is_refreshed] =
        [16, 8, 16, 2, 4].map(|odds| choices.u8(..odds) == 0);
    let options =
        WalletOptions::new(VerifierTrust::new()).issuers(strict_policy()).client_id("w").redirect_uri("a.b:/r");
    let options = options.copies(2).unwrap().haip(is_haip).require_signed_metadata(needs_signature);
    let options = options.tolerate(if choices.bool() { Tolerance::ALL } else { &[] });
    let (keys, batch, state) = Default::default();
    let state =
        State { script, choices, is_forged, keys, keys_made: 0, batch, state, posts: 0, told_of_success: false };
    let (world, folder) = (Arc::new(World(Mutex::new(state))), tempfile::tempdir().unwrap());
    let store = Store::open(folder.path(), &[7; 32]).unwrap();
    let wallet = |seconds: i64| {
        let wallet = Wallet::new(store.clone(), world.clone(), world.clone(), options.clone().at_time(NOW + seconds));
        let wallet = wallet.trace(|event| assert!(is_printable(&event.to_string())));
        if attests || is_haip { wallet.attester(attest) } else { wallet }
    };

    let link = world.state().text(Line::Link);
    let offer = wallet(0).read_offer(&link).inspect_err(assert_plain);
    assert!(matches!(*world.state(), State { posts: 0, keys_made: 0, .. }));
    let Ok(offer) = offer else { return false };
    assert_vouched_for(&offer, &world.state());
    assert!(offer.has_signed_metadata() || !needs_signature);

    let mut step = offer.accept(Some("1"));
    if let Ok(IssuanceStep::Authorize { url }) = &step {
        retrieval::check_url(url).unwrap();
        let redirect = {
            let mut state = world.state();
            state.assert_named(
                url.rsplit_once("client_id=w&").map(|(start, _)| &start[..start.len() - 1]).unwrap(),
                &["authorization"],
            );
            state.state = field(url, "state").filter(|_| state.state.is_empty()).unwrap_or(&state.state).to_owned();
            state.text(Line::Redirect)
        };
        let posts = world.state().posts;
        step = wallet(0).resume(Some(&redirect));
        let posts_after = world.state().posts;
        if posts_after > posts {
            assert!(wallet(0).resume(Some(&redirect)).is_err() && world.state().posts == posts_after);
        }
    }
    if let Ok(IssuanceStep::Deferred { .. }) = step {
        step = wallet(60).resume(None);
    }
    step.as_ref().err().into_iter().for_each(assert_plain);
    let (store, list) = (store.clone().at_time(NOW), store.list().unwrap());
    assert_each_key_has_an_owner(&world, &store);
    assert!(!world.state().told_of_success || !list.is_empty());
    // Only what may pass, or has been put off, keeps a flow that has stored nothing.
    let may_go_on = |error: &Error| error.code() == ErrorCode::Transport || offer.needs_browser();
    let has_ended = step.as_ref().is_err_and(|error| !may_go_on(error))
        && !world.state().text(Line::Credential).contains("interval");
    assert!(!has_ended || !list.is_empty() || world.state().keys.is_empty());
    for stored in &list {
        let (state, claims) = (world.state(), stored.credential.claims_json());
        assert!(
            offer.credentials().iter().filter_map(OfferedCredential::vct).any(|vct| stored.credential.has_type(vct))
        );
        let is_ours = |name: &String| Some(&state.keys[name].1) == stored.credential.holder_key().as_ref();
        assert!(stored.key_names.iter().any(is_ours) || stored.credential.holder_key().is_none(), "{claims}");
    }

    if is_refreshed {
        wallet(90).refresh(None).unwrap().iter().filter_map(|refreshed| refreshed.failure.as_ref()).for_each(
            |failure| {
                assert!(failure.code() != ErrorCode::Internal && is_printable(failure.message()), "{failure:?}");
            },
        );
        assert_each_key_has_an_owner(&world, &store);
    }
    let later = wallet(61 * 86_400);
    store.list().unwrap().iter().for_each(|stored| later.remove(&stored.id).unwrap());
    later.prune().unwrap();
    assert!(world.state().keys.is_empty() && store.entries(None).unwrap().is_empty());
    !list.is_empty()
}
