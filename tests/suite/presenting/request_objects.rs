//! The Request Object (sections 5, 5.8 and 5.10.1, and RFC 9101).

use sdjwt::{ErrorCode, FlowStep, Tolerance};
use serde_json::json;

use super::rule::{Sound, fails, invalid, reported, request_objects, untrusted};
use super::scene::options;
use super::script::*;
use crate::support::handmade::{encode, payload_of, sign_encoded};
use crate::support::{NOW, new_key};

fn sounds() -> [Sound; 5] {
    request_objects(Client::X509Hash).map(Sound::new)
}

fn unsecured() -> Sound {
    Sound::new(Script::new(Client::RedirectUri, Way::Get, "direct_post"))
}

#[test]
fn typ_is_oauth_authz_req_jwt() {
    for sound in sounds().into_iter().chain([unsecured()]) {
        for typ in [json!(null), json!("JWT"), json!("oauth-authz-req"), json!("dc+sd-jwt"), json!(""), json!(1)] {
            sound.refuses(|script| script.header(json!({"typ": typ})), invalid("typ"));
        }
        sound.accepts(|script| script.header(json!({"typ": REQUEST_TYPE})));
    }
}

#[test]
fn the_signature_must_verify() {
    for client in [Client::X509Hash, Client::X509SanDns, Client::Registered] {
        for sound in request_objects(client).map(Sound::new) {
            let expected = untrusted("signature does not verify");
            sound.refuses(|script| script.signed_by(&new_key()), expected);
            sound.refuses(|script| script.header(json!({"alg": "ES384"})), expected);
            sound.refuses(|script| script.token(|token| token[..=token.rfind('.').unwrap()].to_owned()), expected);
            let with_other_nonce = |token: String| {
                let payload = encode(changed(payload_of(&token), &json!({"nonce": "other"})).to_string());
                token.replace(token.split('.').nth(1).unwrap(), &payload)
            };
            sound.refuses(|script| script.token(with_other_nonce), expected);
        }
    }
}

#[test]
fn the_algorithm_is_asymmetric_and_known() {
    for sound in sounds() {
        for alg in ["HS256", "ES256K", "None", "NONE", ""] {
            sound.refuses(|script| script.header(json!({"alg": alg})), untrusted("is not supported"));
        }
        sound.refuses(|script| script.header(json!({"alg": null})), invalid("alg"));
        sound.refuses(|script| script.header(json!({"alg": "none"})), invalid("algorithm none, and a signature"));
    }
}

#[test]
fn a_client_that_signs_cannot_leave_the_signature_out() {
    for client in [Client::X509Hash, Client::X509SanDns, Client::Registered] {
        for sound in request_objects(client).map(Sound::new) {
            sound.refuses(Script::unsecured, untrusted("is not signed"));
        }
        let sound = Sound::new(Script::new(client, Way::ByValue, "direct_post"));
        sound.refuses(|_| Script::new(client, Way::Parameters, "direct_post"), untrusted("client id requires that"));
    }
}

#[test]
fn a_critical_extension_is_refused() {
    for sound in sounds().into_iter().chain([unsecured()]) {
        sound.refuses(|script| script.header(json!({"crit": ["b64"], "b64": true})), invalid("crit"));
    }
}

#[test]
fn a_key_that_the_request_brings_along_verifies_nothing() {
    let key = new_key().with_kid("signing");
    let jwk = crate::support::json(&key.public_key().to_jwk());
    for client in [Client::X509Hash, Client::Registered] {
        let sound = Sound::new(Script::new(client, Way::Get, "direct_post"));
        let offering = |script: Script| script.metadata(json!({"jwks": {"keys": [jwk]}})).header(json!({"jwk": jwk}));
        sound.accepts(offering);
        sound.refuses(|script| offering(script).signed_by(&key), untrusted("signature does not verify"));
    }
}

#[test]
fn the_inner_client_id_is_the_outer_one_with_its_prefix() {
    let expected = invalid("client_id is not the link's").at(FlowStep::Authentication);
    for way in [Way::ByValue, Way::Get, Way::Post] {
        let sound = Sound::new(Script::new(Client::X509SanDns, way, "direct_post"));
        for inner in [json!(null), json!(HOST), json!(hash_id(&LEAF)), json!("x509_san_dns:Verifier.example")] {
            sound.refuses_with(json!({"client_id": inner}), expected);
        }
    }
    unsecured().refuses_with(json!({"client_id": hash_id(&LEAF)}), expected);
}

#[test]
fn only_the_request_objects_parameters_count() {
    let beside = json!({"nonce": "other", "state": "other", "response_uri": "https://other.example/",
        "response_mode": "fragment", "dcql_query": "{", "transaction_data": "[]"});
    for way in [Way::ByValue, Way::Get, Way::Post] {
        let sound = Sound::new(Script::new(Client::X509Hash, way, "direct_post").outer(beside.clone()));
        sound.refuses_with(json!({"nonce": null}), reported("nonce is missing"));
        sound.refuses_with(json!({"response_uri": null}), invalid("response_uri is missing"));
        sound.accepts_with(json!({"state": null}));
    }
}

#[test]
fn iss_is_ignored() {
    for sound in sounds() {
        sound.accepts_with(json!({"iss": "https://other.example"}));
        sound.accepts_with(json!({"iss": 7}));
    }
}

#[test]
fn it_holds_no_further_request() {
    for sound in sounds() {
        for name in ["request", "request_uri"] {
            sound.refuses_with(json!({name: REQUEST_URI}), invalid("holds request or request_uri"));
        }
    }
}

#[test]
fn its_times_hold_give_or_take_the_leeway() {
    let tolerant = || options().tolerate(Tolerance::ALL);
    for sound in request_objects(Client::X509Hash).map(|script| Sound::under(tolerant(), script)) {
        sound.accepts_with(json!({"exp": NOW - 59, "nbf": NOW + 60, "iat": NOW + 60}));
        sound.accepts_with(json!({"exp": null, "iat": null}));
        sound.refuses_with(json!({"exp": NOW - 60}), invalid("exp has passed"));
        sound.refuses_with(json!({"nbf": NOW + 61}), invalid("nbf is still to come"));
        sound.refuses_with(json!({"iat": NOW + 61}), invalid("iat is more than 60 s after"));
        for name in ["exp", "nbf", "iat"] {
            sound.refuses_with(json!({name: NOW.to_string()}), invalid("not a number of seconds"));
        }
    }
    unsecured().refuses_with(json!({"exp": NOW - 60}), invalid("exp has passed"));
    Sound::new(signed().with(json!({"exp": NOW}))).refused_under(options().leeway(0), invalid("exp has passed"));
}

#[test]
fn aud_names_this_wallet() {
    const WALLET: &str = "https://wallet.example";
    let expected = invalid("aud is neither");
    for sound in sounds() {
        for aud in [json!(WALLET), json!([WALLET]), json!([]), json!("https://self-issued.me"), json!(RESPONSE_URI)] {
            sound.refuses_with(json!({"aud": aud}), expected);
        }
        sound.refuses_with(json!({"aud": 1}), expected);
        sound.accepts_with(json!({"aud": [WALLET, "https://self-issued.me/v2"]}));
        sound.accepts_with(json!({"aud": null}));
        if matches!(sound.script.way, Way::Get | Way::Post) {
            sound.accepts_with(json!({"aud": REQUEST_URI}));
        } else {
            sound.refuses_with(json!({"aud": REQUEST_URI}), expected);
        }
    }
    Sound::under(options().wallet_id(WALLET), signed().with(json!({"aud": WALLET}))).refused_under(options(), expected);
}

#[test]
fn it_is_a_jws_of_a_json_object() {
    for way in [Way::ByValue, Way::Get, Way::DcSigned] {
        let sound =
            Sound::new(Script::new(Client::X509Hash, way, if way == Way::DcSigned { "dc_api" } else { "fragment" }));
        for (rubbish, cause) in
            [("<html>", "three parts"), ("a.b", "three parts"), ("a..b.c.d", "encrypted"), ("!.e30.", "header")]
        {
            sound.refuses(|script| script.token(move |_| rubbish.to_owned()), invalid(cause));
        }
        for payload in ["[]", "{", r#"{"nonce":"a","nonce":"b"}"#] {
            sound.refuses(|script| script.token(with_payload(payload.to_owned())), invalid("payload"));
        }
        let deep = format!(r#"{{"a":{}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
        let expected = fails(ErrorCode::LimitExceeded, FlowStep::Request, "levels of nesting");
        sound.refuses(|script| script.token(with_payload(deep)), expected);
    }
}

fn with_payload(payload: String) -> impl Fn(String) -> String {
    move |token| sign_encoded(&format!("{}.{}", token.split('.').next().unwrap(), encode(&payload)), &LEAF.key())
}
