//! The link that starts a flow (sections 5, 5.1 and 9, and RFC 6749 section 3.1).

use sdjwt::{ErrorCode, FlowStep};
use serde_json::json;

use super::rule::{Sound, fails, invalid, links};
use super::script::*;

#[test]
fn any_scheme_will_do() {
    for sound in links().map(Sound::new) {
        for start in ["haip-vp://", "eudi-openid4vp://authorize", "https://wallet.example/vp", "OPENID4VP:", " a.b:/"] {
            sound.accepts(|script| script.text(move |link| link.replace("openid4vp://", start)));
        }
        sound.accepts(|script| script.text(|link| link + "&flag&=&#client_id=other\n"));
    }
}

#[test]
fn a_link_is_a_url_with_a_query() {
    let sound = Sound::new(signed());
    let expected = invalid("not a URL with a query");
    for (old, new) in [("?", "#"), ("?", "#?"), ("?", "/"), ("openid4vp://", ""), ("openid4vp", "4vp")] {
        sound.refuses(|script| script.text(move |link| link.replace(old, new)), expected);
    }
    sound.refuses(|script| script.text(|_| String::new()), expected);
}

#[test]
fn the_link_names_the_client() {
    for sound in links().map(Sound::new) {
        for absent in [json!(null), json!("")] {
            sound.refuses(|script| script.outer(json!({"client_id": absent})), invalid("client_id is missing"));
        }
    }
}

#[test]
fn no_parameter_comes_twice() {
    let repeating = |field: &'static str| move |script: Script| script.text(move |link| format!("{link}&{field}"));
    let sound = Sound::new(unsigned());
    for field in ["client_id=x", "nonce=x", "state=x", "response_uri=x", "response_mode=x", "dcql_query=1"] {
        let name = field.split('=').next().unwrap();
        sound.refuses(repeating(field), invalid(&format!("{name} comes twice")));
    }
    sound.refuses(repeating("n%6Fnce=x"), invalid("nonce comes twice"));
    sound.accepts(repeating("nonce="));
    Sound::new(signed()).refuses(repeating("request_uri=x"), invalid("request_uri comes twice"));
}

#[test]
fn a_parameter_is_utf_8_and_an_object_is_json() {
    let sound = Sound::new(unsigned());
    sound.refuses(|script| script.text(|link| link + "&scope=%FF"), invalid("scope is not UTF-8"));
    for name in ["dcql_query", "client_metadata", "transaction_data", "verifier_info"] {
        for text in ["{", r#"{},"nonce":"x""#, r#"{"a":1,"a":2}"#] {
            sound.refuses_with(json!({name: text}), invalid(name));
        }
    }
}

#[test]
fn request_and_request_uri_exclude_each_other() {
    let sound = Sound::new(Script::new(Client::X509Hash, Way::ByValue, "direct_post"));
    sound.refuses(|script| script.outer(json!({"request_uri": REQUEST_URI})), invalid("both request and request_uri"));
    assert_eq!(sound.scene.peer.received().len(), 1);
}

#[test]
fn request_uri_method_is_get_or_post_and_needs_a_request_uri() {
    let method = |name: &'static str| move |script: Script| script.outer(json!({"request_uri_method": name}));
    let sound = Sound::new(signed());
    for name in ["POST", "Get", "put"] {
        sound.refuses(method(name), invalid("neither get nor post"));
    }
    assert_eq!(sound.scene.peer.received().len(), 2);
    sound.accepts(method("get"));
    for script in [unsigned(), Script::new(Client::X509Hash, Way::ByValue, "direct_post")] {
        Sound::new(script).refuses(method("get"), invalid("request_uri_method and no request_uri"));
    }
}

#[test]
fn a_link_may_have_1_mib() {
    let of_size = |size: usize| {
        move |script: Script| script.text(move |link| format!("{link}&x={}", "x".repeat(size - link.len() - 3)))
    };
    let sound = Sound::new(unsigned());
    sound.accepts(of_size(1 << 20));
    sound.refuses(of_size((1 << 20) + 1), fails(ErrorCode::LimitExceeded, FlowStep::Request, "bytes in the link"));
}
