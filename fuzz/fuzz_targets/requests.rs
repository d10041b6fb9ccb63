//! OpenID4VP requests, from the link or the platform's JSON to the verifier's answer.
//!
//! Lines: the link or the JSON, a Request Object's header, its payload, a transaction, and the body of the Response
//! URI's answer. A link's `request_uri` serves that Request Object, signed unless its header says `"none"`.
//!
//! | Marker | Stands for |
//! |---|---|
//! | `@r`; `@1`, `@2`, `@3` | The Request Object; its parts |
//! | `@c`, `@h` | The verifier's certificate, and its hash |
//! | `@k` | The members of a JWK to encrypt to |
//! | `@t` | The transaction, encoded |
//! | `@w` | The `wallet_nonce` that was posted |

#![no_main]

use std::sync::{Arc, LazyLock, Mutex};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;
use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair};
use sdjwt::*;
use sdjwt_fuzz::handmade::{encode, jwt_with_header, key_binding_of, payload_of};
use sdjwt_fuzz::{HOLDER, ISSUER, NOW, choices, expand, json, lines, openssl, policy};
use serde_json::Value;
use sha2::{Digest, Sha256};

sdjwt_fuzz::target!(seeds().into_iter().inspect(|seed| assert_is_answered(seed)), check: str);

const HOST: &str = "v.example";
const ORIGIN: &str = "https://v.example";
const REGISTERED_URI: &str = "https://v.example/r";

struct World {
    /// The verifier signs with the issuer's key, under this certificate or as the registered client `s`.
    leaf: Vec<u8>,
    trust: VerifierTrust,
    decryption_key: SoftwareKey,
    credentials: Vec<Credential>,
    keys: Arc<SoftwareKeys>,
}

static WORLD: LazyLock<World> = LazyLock::new(|| {
    let (mut root, root_key) = (CertificateParams::default(), KeyPair::generate_for(&rcgen::PKCS_ED25519).unwrap());
    root.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    root.distinguished_name.push(rcgen::DnType::CommonName, "Verifiers");
    let anchor = root.self_signed(&root_key).unwrap().pem();
    let leaf_key = KeyPair::from_pem(&openssl::form("Ed25519", "pkcs8_pem")).unwrap();
    let leaf =
        CertificateParams::new([HOST.to_owned()]).unwrap().signed_by(&leaf_key, &rcgen::Issuer::new(root, root_key));

    let signing = RegisteredVerifier::new("s").keys(&ISSUER.public_key().to_jwk()).unwrap();
    let keyless = RegisteredVerifier::new("u").response_uri(REGISTERED_URI).metadata("{}").unwrap();
    let trust = VerifierTrust::new().anchors(&anchor).unwrap().register(signing).unwrap().register(keyless).unwrap();

    let token = Issuer::new().conceal_all().issue(r#"{"vct":"t","a":1}"#, Some(HOLDER.public_key()), &*ISSUER);
    let credentials = vec![Holder::new(policy()).import(&token.unwrap()).unwrap()];
    let keys = Arc::new(SoftwareKeys::new());
    keys.insert("holder", HOLDER.clone());
    World { leaf: leaf.unwrap().der().to_vec(), trust, decryption_key: openssl::key("P-256"), credentials, keys }
});

fn seeds() -> Vec<String> {
    let query =
        r#"{"credentials":[{"id":"q","format":"dc+sd-jwt","meta":{"vct_values":["t"]},"claims":[{"path":["a"]}]}]}"#;
    let formats =
        r#""vp_formats_supported":{"dc+sd-jwt":{"sd-jwt_alg_values":["Ed25519"],"kb-jwt_alg_values":["EdDSA"]}}"#;
    let encrypted = r#""client_metadata":{"jwks":{"keys":[{@k,"alg":"ECDH-ES","use":"enc","kid":"1"}]},"encrypted_response_enc_values_supported":["A128GCM","A256GCM"]}"#;
    let info = r#""verifier_info":[{"format":"f","data":{},"credential_ids":["q"]}]"#;
    let (post, origins) =
        (r#""response_uri":"https://v.example/r","state":"s""#, r#""expected_origins":["https://v.example"]"#);
    let seed = |outer: &str, header: &str, mode: &str, rest: &[&str]| {
        let common = format!(r#""response_type":"vp_token","response_mode":"{mode}","nonce":"n","dcql_query":{query}"#);
        let payload = format!("{{{}}}", [&[&*common], rest].concat().join(","));
        let header = format!(r#"{{"typ":"oauth-authz-req+jwt",{header}}}"#);
        let transaction = r#"{"type":"p","credential_ids":["q"],"sum":1,"transaction_data_hashes_alg":["sha-256"]}"#;
        [
            &outer.replace("PAYLOAD", &payload),
            &header,
            &payload,
            transaction,
            r#"{"redirect_uri":"https://v.example/#c","error":"e"}"#,
        ]
        .join("\n")
    };
    let (certified, by_hash) = (r#""alg":"EdDSA","x5c":["@c"]"#, r#""client_id":"x509_hash:@h""#);
    let times = format!(r#""aud":"https://self-issued.me/v2","iat":{NOW},"nbf":{NOW},"exp":{NOW},"wallet_nonce":"@w""#);
    let plain = format!("response_type=vp_token&nonce=n&state=s&dcql_query={}", query.replace('+', "%2B"));
    vec![
        seed(
            "a:?client_id=x509_hash:@h&request_uri=https://v.example/o&request_uri_method=post",
            certified,
            "direct_post.jwt",
            &[by_hash, post, encrypted, &times],
        ),
        seed(
            "a:?client_id=x509_san_dns:v.example&request=@r",
            certified,
            "direct_post",
            &[r#""client_id":"x509_san_dns:v.example","transaction_data":["@t"]"#, post, info],
        ),
        seed(
            "a:?client_id=s&request_uri=https://v.example/o",
            r#""alg":"EdDSA""#,
            "fragment",
            &[
                r#""client_id":"s","redirect_uri":"a.b:/r","scope":"openid""#,
                &format!(r#""client_metadata":{{{formats}}}"#),
            ],
        ),
        seed("a:?client_id=u&request=@r", r#""alg":"none""#, "direct_post", &[r#""client_id":"u""#, post]),
        seed(r#"{"protocol":"openid4vp-v1-unsigned","data":PAYLOAD}"#, "", "dc_api", &[r#""transaction_data":["@t"]"#]),
        seed(
            r#"{"requests":[{"protocol":"openid4vp-v1-signed","data":{"request":"@r"}}]}"#,
            certified,
            "dc_api.jwt",
            &[by_hash, origins, encrypted],
        ),
        seed(
            r#"{"protocol":"openid4vp-v1-multisigned","data":{"payload":"@2","signatures":[{"protected":"@1","signature":"@3","header":{}}]}}"#,
            &[certified, by_hash, info].join(","),
            "dc_api",
            &[origins],
        ),
        format!("a:?client_id=redirect_uri:https://v.example/r&response_mode=direct_post&{plain}\n\n\n\n{{}}"),
        format!("a:?client_id=u&redirect_uri=https%3A%2F%2Fv.example%2Fr&{plain}"),
    ]
}

/// The verifier's side of one input.
struct Peer {
    lines: [String; 5],
    /// Of the Response URI.
    status: u16,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    is_read: bool,
    fetches: usize,
    posts: Vec<HttpRequest>,
}

impl Peer {
    fn expand(&self, line: usize, wallet_nonce: &str, request_object: &str) -> String {
        expand(&self.lines[line], |marker| match marker {
            'r' => Some(request_object.to_owned()),
            '1'..='3' => request_object.split('.').nth(marker as usize - '1' as usize).map(str::to_owned),
            'c' => Some(STANDARD.encode(&WORLD.leaf)),
            'h' => Some(encode(Sha256::digest(&WORLD.leaf))),
            'k' => Some(WORLD.decryption_key.public_key().to_jwk().trim_matches(['{', '}']).to_owned()),
            't' => Some(encode(&self.lines[3])),
            'w' => Some(wallet_nonce.to_owned()),
            _ => None,
        })
    }

    fn request_object(&self, wallet_nonce: &str) -> String {
        let [header, payload] = [1, 2].map(|line| self.expand(line, wallet_nonce, ""));
        match header.contains(r#""none""#) {
            true => format!("{}.{}.", encode(header), encode(payload)),
            false => jwt_with_header(header, payload, &ISSUER),
        }
    }

    fn posts(&self) -> Vec<HttpRequest> {
        self.seen.lock().unwrap().posts.clone()
    }
}

impl Transport for Peer {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        retrieval::check_url(&request.url).unwrap();
        let mut seen = self.seen.lock().unwrap();
        if seen.is_read {
            seen.posts.push(request.clone());
            return Ok(HttpResponse::new(self.status, Vec::new(), self.lines[4].clone().into()));
        }
        // Reading asks for the Request Object once, and says nothing but what the wallet can do.
        let sent = if request.body.is_empty() { Value::Null } else { fields(&request.body) };
        assert!(
            seen.fetches == 0 && sent.as_object().into_iter().flatten().all(|(name, _)| name.starts_with("wallet_"))
        );
        seen.fetches += 1;
        let headers = vec![("Content-Type".to_owned(), "application/oauth-authz-req+jwt".to_owned())];
        Ok(HttpResponse::new(200, headers, self.request_object(sent["wallet_nonce"].as_str().unwrap_or("")).into()))
    }
}

/// A form in which everything is escaped and no name comes twice.
fn fields(form: &[u8]) -> Value {
    let mut fields = serde_json::Map::new();
    for (name, value) in str::from_utf8(form).unwrap().split('&').map(|field| field.split_once('=').unwrap()) {
        assert!(value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte)));
        let mut parts = value.split('%');
        let mut bytes = Vec::from(parts.next().unwrap());
        parts.for_each(|part| {
            bytes.extend([u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()))
        });
        assert!(fields.insert(name.to_owned(), String::from_utf8(bytes).unwrap().into()).is_none());
    }
    fields.into()
}

fn assert_plain(error: &Error) {
    assert!(error.code() != ErrorCode::Internal && error.step().is_some(), "{error}");
    assert!(error.message().bytes().all(|byte| matches!(byte, b' '..=b'~')), "{error:?}");
}

/// The parameters of the one response that went out, whichever way, with the URI that it went to.
fn response(peer: &Peer, result: Result<PresentationResult>) -> (Value, Option<String>) {
    let result = result.inspect_err(assert_plain);
    let redirect = result.as_ref().ok().and_then(|result| result.redirect_uri.clone());
    if let Some(uri) = &redirect {
        let is_an_apps = uri.split_once(':').unwrap().0.contains('.');
        assert!(uri.bytes().all(|byte| byte.is_ascii_graphic()) && (is_an_apps || retrieval::check_url(uri).is_ok()));
    }
    match (&peer.posts()[..], redirect) {
        ([post], _) => (fields(&post.body), Some(post.url.clone())),
        ([], Some(uri)) => {
            uri.split_once('#').map(|(uri, form)| (fields(form.as_bytes()), Some(uri.to_owned()))).unwrap()
        }
        ([], None) => (json(&result.unwrap().dc_api_data.unwrap()), None),
        _ => panic!("it was posted twice"),
    }
}

/// Section 5.9.3, said a second time.
fn assert_vouched_for(verifier: &VerifierIdentity) {
    let (client_id, uri) = (verifier.client_id.as_deref().unwrap_or_default(), verifier.response_uri.as_deref());
    let authentication = match client_id.split_once(':') {
        Some(("x509_hash", hash)) if hash == encode(Sha256::digest(&WORLD.leaf)) => Authentication::Certificate,
        Some(("x509_san_dns", name)) if name.eq_ignore_ascii_case(HOST) => {
            assert!(uri.is_none_or(|uri| retrieval::check_url(uri).unwrap() == HOST));
            Authentication::Certificate
        }
        Some(("redirect_uri", own)) if uri == Some(own) => Authentication::None,
        None if client_id == "s" => Authentication::RegisteredKey,
        None if client_id == "u" && uri == Some(REGISTERED_URI) => Authentication::None,
        None if verifier.client_id.is_none() && uri.is_none() => Authentication::Origin,
        _ => panic!("{client_id} does not vouch for {uri:?}"),
    };
    assert_eq!(verifier.authentication, authentication);
}

/// A seed that is refused would leave the fuzzer outside what it is meant to try.
fn assert_is_answered(seed: &str) {
    assert!((0..256).any(|number| is_answered(seed, Rng::with_seed(number))), "{seed}");
}

fn check(input: &str) {
    is_answered(input, choices(input));
}

/// Whether it got as far as checking a `vp_token`.
fn is_answered(input: &str, mut choices: Rng) -> bool {
    let (is_haip, allows_unsigned) = (choices.u8(..8) == 0, choices.u8(..8) != 0);
    let options = WalletOptions::new(WORLD.trust.clone().allow_unsigned(allows_unsigned)).at_time(NOW).haip(is_haip);
    let options = options.transaction_type(TransactionType::new("p", &["sum"], &["to"])).other_format("m", "{}");
    let options = options.unwrap().tolerate(if choices.bool() { Tolerance::ALL } else { &[] });
    let status = choices.choice([200, 200, 200, 302, 400, 500]).unwrap();
    let peer = Arc::new(Peer { lines: lines(input).0.map(str::to_owned), status, seen: Mutex::default() });
    let wallet = Wallet::new(WORLD.credentials.clone(), WORLD.keys.clone(), peer.clone(), options)
        .trace(|event| assert!(event.to_string().bytes().all(|byte| matches!(byte, b' '..=b'~'))));

    let outer = peer.expand(0, "", &peer.request_object(""));
    let read =
        if outer.starts_with('{') { wallet.read_dc_api_request(&outer, ORIGIN) } else { wallet.read_request(&outer) };
    peer.seen.lock().unwrap().is_read = true;
    let request = match read {
        Ok(request) => request,
        Err(refusal) => {
            assert_plain(&refusal);
            let Some(error) = ErrorResponse::of(&refusal) else { return false };
            assert_ne!(refusal.code(), ErrorCode::UntrustedVerifier);
            let (sent, _) = response(&peer, wallet.send_error(error));
            assert!(sent.get("vp_token").is_none() && (sent["error"] == error.code() || sent["response"].is_string()));
            return false;
        }
    };
    let (verifier, handover) = (request.verifier(), request.handover());
    assert_vouched_for(verifier);
    assert!(
        allows_unsigned
            || matches!(verifier.authentication, Authentication::Certificate | Authentication::RegisteredKey)
    );
    assert!(!is_haip || handover.jwk_thumbprint.is_some());

    let choice = request.matches().default_choice().ok().filter(|choice| request.matches().answer(choice).is_ok());
    let choice = choice.filter(|_| choices.u8(..8) != 0);
    let (mut sent, uri) = response(&peer, choice.as_ref().map_or_else(|| request.decline(), |it| request.respond(it)));
    assert_eq!(uri, verifier.response_uri);
    assert_eq!(
        sent.get("response").is_some(),
        handover.jwk_thumbprint.is_some() && (choice.is_some() || uri.is_some())
    );
    if let Some(jwe) = sent["response"].as_str() {
        // Rarely, since the curve's arithmetic is slow under the fuzzer.
        let is_ours = handover.jwk_thumbprint.map(encode) == Some(WORLD.decryption_key.public_key().thumbprint());
        if !is_ours || choices.u8(..8) != 0 {
            return false;
        }
        sent = serde_json::from_slice(&Jwe::decrypt(jwe, &WORLD.decryption_key).unwrap()).unwrap();
    }
    let own = if choice.is_some() { "vp_token" } else { "error" };
    assert!(sent.as_object().unwrap().keys().all(|name| name == own || name == "state"));
    let Some(choice) = choice else {
        assert_eq!(sent["error"], "access_denied");
        return false;
    };

    let vp_token = sent["vp_token"].as_str().map_or_else(|| sent["vp_token"].clone(), json);
    let audience = verifier.origin.as_ref().map(|origin| format!("origin:{origin}")).or(verifier.client_id.clone());
    assert_eq!(vp_token.as_object().unwrap().len(), choice.len());
    for candidate in choice {
        match key_binding_of(vp_token[candidate.query_id()][0].as_str().unwrap()) {
            "" => assert!(!is_haip),
            kb_jwt => {
                let claims = payload_of(kb_jwt);
                assert_eq!(
                    (claims["aud"].as_str(), claims["nonce"].as_str()),
                    (audience.as_deref(), Some(&*handover.nonce))
                );
            }
        }
    }
    true
}
