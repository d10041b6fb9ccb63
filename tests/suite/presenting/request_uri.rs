//! Fetching the Request Object (sections 5.10, 10, 14 and 15).

use std::time::Duration;

use sdjwt::{ErrorCode, FlowStep, HttpRequest, HttpResponse, Tolerance, VerifierTrust};
use serde_json::{Value, json};

use super::form;
use super::peer::{json_reply, redirect, reply, silence};
use super::rule::{Refusal, Sound, fails, invalid, untrusted};
use super::scene::{Scene, headers, options, trusting};
use super::script::*;
use crate::support::handmade::decode;
use crate::support::json;

fn by_post() -> Script {
    Script::new(Client::X509Hash, Way::Post, "direct_post.jwt")
}

fn sounds() -> [Sound; 2] {
    [signed(), by_post()].map(Sound::new)
}

fn at_fetch(code: ErrorCode, cause: &str) -> Refusal<'_> {
    fails(code, FlowStep::RequestUri, cause)
}

fn fetch_of(scene: &Scene, script: &Script) -> HttpRequest {
    scene.read(script).unwrap();
    scene.peer.received().pop().unwrap()
}

fn wallet_metadata(scene: &Scene, script: &Script) -> Value {
    json(form::decode(&fetch_of(scene, script).body)["wallet_metadata"].as_str().unwrap())
}

#[test]
fn a_get_says_only_what_it_accepts() {
    let script = signed().outer(json!({"request_uri": format!("{REQUEST_URI}?id=a%20b#hash")}));
    let fetch = fetch_of(&Scene::new(), &script);
    assert_eq!((fetch.method, &fetch.url, fetch.body.len()), ("GET", &format!("{REQUEST_URI}?id=a%20b"), 0));
    assert_eq!(headers(&fetch), [format!("Accept: {REQUEST_TYPE}")]);
}

#[test]
fn a_post_has_a_fresh_nonce_and_metadata_that_is_the_same_for_every_user() {
    let [first, second] = [Scene::new(), Scene::holding(1, Default::default())].map(|it| fetch_of(&it, &by_post()));
    assert_eq!(first.method, "POST");
    assert_eq!(
        headers(&first),
        [&format!("Accept: {REQUEST_TYPE}"), "Content-Type: application/x-www-form-urlencoded"]
    );
    let [first, second] = [first, second].map(|fetch| form::decode(&fetch.body));
    assert_eq!((first.as_object().unwrap().len(), &first["wallet_metadata"]), (2, &second["wallet_metadata"]));
    assert_ne!(first["wallet_nonce"], second["wallet_nonce"]);
    assert_eq!(decode(first["wallet_nonce"].as_str().unwrap()).len(), 16);
}

#[test]
fn the_wallets_metadata_says_what_its_options_take() {
    let has = |list: &Value, name: &str| list.as_array().unwrap().contains(&json!(name));
    let own = options().wallet_id("https://wallet.example").other_format("mso_mdoc", r#"{"a": [1]}"#).unwrap();
    let scene = Scene::new().under(own);
    let metadata = wallet_metadata(&scene, &by_post());
    let formats = &metadata["vp_formats_supported"];
    assert_eq!((&metadata["issuer"], &formats["mso_mdoc"]), (&json!("https://wallet.example"), &json!({"a": [1]})));
    for list in [&formats["dc+sd-jwt"]["sd-jwt_alg_values"], &formats["dc+sd-jwt"]["kb-jwt_alg_values"]] {
        assert!(has(list, "ES256") && has(list, "Ed25519") && !has(list, "EdDSA"));
    }
    let prefixes = json!(["x509_hash", "x509_san_dns", "pre-registered", "redirect_uri"]);
    assert_eq!(metadata["client_id_prefixes_supported"], prefixes);
    assert!(has(&metadata["request_object_signing_alg_values_supported"], "ES256"));

    let for_unsigned = wallet_metadata(&scene, &Script::new(Client::RedirectUri, Way::Post, "direct_post"));
    assert_eq!(for_unsigned.get("request_object_signing_alg_values_supported"), None);
    let scene = scene.under(trusting(trust().allow_unsigned(false)));
    assert!(!has(&wallet_metadata(&scene, &by_post())["client_id_prefixes_supported"], "redirect_uri"));
    let haip = wallet_metadata(&scene.under(options().haip(true)), &by_post());
    assert_eq!(haip["client_id_prefixes_supported"], json!(["x509_hash"]));
    assert_eq!(haip["response_modes_supported"], json!(["direct_post.jwt"]));
}

#[test]
fn the_request_object_repeats_the_wallet_nonce() {
    for sound in [by_post(), Script::new(Client::RedirectUri, Way::Post, "direct_post")].map(Sound::new) {
        let earlier = form::decode(&sound.scene.peer.received()[0].body)["wallet_nonce"].clone();
        for nonce in [json!(null), json!(""), json!(1), earlier] {
            sound.refuses_with(json!({"wallet_nonce": nonce}), invalid("wallet_nonce"));
        }
    }
    for sound in [signed(), Script::new(Client::X509Hash, Way::ByValue, "fragment")].map(Sound::new) {
        sound.refuses_with(json!({"wallet_nonce": "of-another-wallet"}), invalid("none was sent"));
    }
}

#[test]
fn the_uri_is_https_and_not_internal() {
    for sound in sounds() {
        for (uri, cause) in [
            ("http://verifier.example/request", "not HTTPS"),
            ("urn:ietf:params:oauth:request_uri:1", "not HTTPS"),
            ("https://user@verifier.example/request", "user name"),
            ("https://verifier.example/request\r\nCookie: a", "must be escaped"),
            ("https://localhost/request", "internal host"),
            ("https://127.0.0.1/request", "internal host"),
        ] {
            sound.refuses(|script| script.outer(json!({"request_uri": uri})), at_fetch(ErrorCode::Transport, cause));
        }
        assert_eq!(sound.scene.peer.received().len(), 2);
    }
}

#[test]
fn a_client_that_would_be_refused_anyway_is_not_contacted() {
    let scene = Scene::new().under(trusting(VerifierTrust::new().anchors(&ROOT.pem()).unwrap()));
    untrusted("not allowed").check(scene.read(&Script::new(Client::RedirectUri, Way::Post, "direct_post")));
    untrusted("not registered").check(scene.read(&Script::new(Client::Registered, Way::Get, "direct_post")));
    invalid("not supported").at(FlowStep::Authentication).check(scene.read(&signed().client_id("did:web:a")));
    assert!(scene.peer.received().is_empty());
}

#[test]
fn an_http_error_ends_the_flow() {
    let expected = at_fetch(ErrorCode::RefusedByPeer, "answered with an error");
    for sound in sounds() {
        for status in [100, 400, 404, 500, 503] {
            let error =
                sound.refuses(|script| script.served(move |token| reply(status, REQUEST_TYPE, token)), expected);
            assert_eq!(error.peer().map(|peer| (peer.http_status, peer.error.clone())), Some((status, None)));
        }
        let body = r#"{"error": "invalid_request", "error_description": "It has expired"}"#;
        let error = sound.refuses(|script| script.served(move |_| json_reply(400, body)), expected);
        let peer = error.peer().unwrap();
        assert_eq!(json!([peer.error, peer.error_description]), json!(["invalid_request", "It has expired"]));
    }
}

#[test]
fn a_redirect_is_not_followed() {
    for sound in sounds() {
        let statuses = [301, 302, 303, 307, 308];
        for status in statuses {
            let moved = move |_| redirect(status, "https://verifier.example/request/2");
            sound.refuses(|script| script.served(moved), at_fetch(ErrorCode::RefusedByPeer, "redirect"));
        }
        assert_eq!(sound.scene.peer.received().len(), 2 + statuses.len());
    }
}

#[test]
fn the_answer_has_the_media_type_of_a_request_object() {
    let served_as = |name: &'static str| move |script: Script| script.served(move |token| reply(200, name, token));
    let expected = at_fetch(ErrorCode::InvalidRequest, "request-media-type");
    for sound in sounds() {
        for name in ["application/jwt", "text/html", "application/oauth-authz-req+jwt2", ""] {
            sound.refuses(served_as(name), expected);
        }
        sound.refuses(|script| script.served(|token| Ok(HttpResponse::new(200, Vec::new(), token.into()))), expected);
        sound.accepts(served_as("Application/OAuth-Authz-Req+JWT; charset=utf-8"));
    }
    let sound = Sound::under(options().tolerate(&[Tolerance::RequestMediaType]), served_as("text/plain")(signed()));
    assert_eq!(sound.scene.read(&sound.script).unwrap().tolerated(), [Tolerance::RequestMediaType]);
    assert_eq!(sound.scene.read(&signed()).unwrap().tolerated(), []);
    sound.refuses(|script| script.header(json!({"typ": "JWT"})), invalid("typ"));
}

#[test]
fn rubbish_is_no_request_object() {
    let served = |body: &'static [u8]| move |script: Script| script.served(move |_| reply(200, REQUEST_TYPE, body));
    for sound in sounds() {
        sound.refuses(served(b"\xff\xfe"), at_fetch(ErrorCode::InvalidRequest, "not UTF-8"));
        sound.refuses(served(b""), invalid("three parts"));
        sound.refuses(served(br#"{"nonce": "a"}"#), invalid("three parts"));
    }
}

#[test]
fn the_answer_may_have_1_mib() {
    let of_size = |size: usize| {
        let padded = move |token: String| reply(200, REQUEST_TYPE, "\n".repeat(size - token.len()) + &token);
        move |script: Script| script.served(padded)
    };
    for sound in sounds() {
        assert_eq!(sound.scene.peer.received()[0].max_bytes, 1 << 20);
        sound.accepts(of_size(1 << 20));
        sound.refuses(of_size((1 << 20) + 1), at_fetch(ErrorCode::LimitExceeded, "bytes in the peer's answer"));
    }
}

#[test]
fn a_verifier_that_does_not_answer_in_time_is_asked_once() {
    for sound in sounds() {
        let expected = at_fetch(ErrorCode::Transport, "the time ran out");
        assert!(sound.refuses(|script| script.served(|_| silence()), expected).peer().is_none());
        assert_eq!(sound.scene.peer.received().len(), 3);
    }
}

#[test]
fn each_exchange_has_the_wallets_timeout_and_its_word_on_internal_hosts() {
    let bounds = |options| {
        let received = Sound::under(options, signed()).scene.peer.received();
        received.iter().map(|request| (request.timeout.as_secs(), request.allows_internal_hosts)).collect::<Vec<_>>()
    };
    assert_eq!(bounds(options()), [(15, false); 2]);
    assert_eq!(bounds(options().timeout(Duration::from_secs(2)).allow_internal_hosts(true)), [(2, true); 2]);
}
