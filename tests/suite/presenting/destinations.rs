//! Where and how a response may go (sections 5.6, 5.9.3, 8.2 and 14).

use sdjwt::{ErrorCode, FlowStep, VerifierTrust};
use serde_json::json;

use super::rule::{Sound, fails, invalid, links, reported, untrusted};
use super::scene::{options, trusting};
use super::script::*;

const MODES: [(&str, &str); 3] =
    [("direct_post", "response_uri"), ("direct_post.jwt", "response_uri"), ("fragment", "redirect_uri")];

fn by_hash(mode: &str) -> Script {
    Script::new(Client::X509Hash, Way::ByValue, mode)
}

#[test]
fn the_response_mode_is_one_that_a_link_can_have() {
    for sound in links().map(Sound::new) {
        for mode in ["query", "form_post", "fragment.jwt", "DIRECT_POST", "dc_api", "dc_api.jwt"] {
            sound.refuses_with(json!({"response_mode": mode}), invalid("is not supported in a link"));
        }
    }
    Sound::new(signed()).refuses_with(json!({"response_mode": ["direct_post"]}), invalid("response_mode"));
}

#[test]
fn without_a_mode_the_response_is_a_fragment_and_is_never_posted() {
    Sound::new(by_hash("fragment")).accepts_with(json!({"response_mode": null}));
    for sound in [signed(), unsigned()].map(Sound::new) {
        for mode in [json!(null), json!("fragment")] {
            sound.refuses_with(json!({"response_mode": mode}), invalid("response_uri needs the response mode"));
        }
    }
}

#[test]
fn the_uri_is_required_unless_the_client_id_has_it() {
    for (mode, name) in MODES {
        let sound = Sound::new(by_hash(mode));
        sound.refuses_with(json!({name: null}), invalid(&format!("{name} is missing")));
        sound.refuses_with(json!({name: [RESPONSE_URI]}), invalid(name));
        Sound::new(Script::new(Client::RedirectUri, Way::Parameters, mode)).accepts_with(json!({name: null}));
    }
}

#[test]
fn a_posted_response_has_no_redirect_uri() {
    for sound in [signed(), unsigned()].map(Sound::new) {
        for uri in [RESPONSE_URI, "https://other.example/"] {
            sound.refuses_with(json!({"redirect_uri": uri}), reported("redirect_uri is there"));
        }
    }
    let in_its_place = json!({"response_uri": null, "redirect_uri": RESPONSE_URI});
    Sound::new(signed()).refuses_with(in_its_place, invalid("response_uri is missing"));
}

#[test]
fn under_redirect_uri_it_is_the_uri_in_the_client_id() {
    for (mode, name) in MODES {
        let sound = Sound::new(Script::new(Client::RedirectUri, Way::Parameters, mode));
        for uri in [
            "https://other.example/response",
            "https://verifier.example/response/",
            "https://verifier.example/response?a",
            "https://VERIFIER.example/response",
        ] {
            sound.refuses_with(json!({name: uri}), untrusted("not the URI in the client id"));
        }
    }
}

#[test]
fn under_x509_san_dns_its_host_is_the_name_in_the_client_id() {
    for (mode, name) in MODES {
        let sound = Sound::new(Script::new(Client::X509SanDns, Way::Get, mode));
        for host in [
            "other.example",
            "www.verifier.example",
            "verifier.example.other.example",
            "other.example/verifier.example",
            "other.example?verifier.example",
        ] {
            sound.refuses_with(json!({name: format!("https://{host}/response")}), untrusted("its host is not"));
        }
        sound.accepts_with(json!({name: "https://Verifier.Example:8443/other?session=1"}));
    }
    let sound = Sound::new(Script::new(Client::X509SanDns, Way::Get, "fragment"));
    sound.refuses_with(json!({"redirect_uri": "com.other.app://verifier.example/"}), untrusted("its host is not"));
}

#[test]
fn a_registered_uri_must_match_exactly() {
    let trust = VerifierTrust::new().register(registered().response_uri(RESPONSE_URI)).unwrap();
    for (mode, name) in MODES {
        let with_key = Sound::under(trusting(trust.clone()), Script::new(Client::Registered, Way::Get, mode));
        for sound in [with_key, Sound::new(Script::new(Client::Keyless, Way::Parameters, mode))] {
            for uri in [format!("{RESPONSE_URI}/../x"), format!("{RESPONSE_URI}?a"), "https://other.example/".into()] {
                sound.refuses_with(json!({name: uri}), untrusted("not registered for the client id"));
            }
        }
    }
}

#[test]
fn under_x509_hash_the_signature_vouches_for_any_uri() {
    for (mode, name) in MODES {
        Sound::new(by_hash(mode)).accepts_with(json!({name: "https://other.example/response"}));
    }
}

#[test]
fn a_response_is_posted_over_https_to_a_public_host() {
    let (sound, by_client_id) = (Sound::new(signed()), Sound::new(unsigned().with(json!({"response_uri": null}))));
    for (uri, cause) in [
        ("http://verifier.example/response", "not HTTPS"),
        ("/response", "not HTTPS"),
        ("com.shop.app:/response", "not HTTPS"),
        ("https://verifier.example@other.example/", "user name"),
        ("https://verifier.example\\.other.example/", "must be escaped"),
        ("https://verifier.example/ HTTP/1.1\r\nHost: other.example", "must be escaped"),
        ("https://localhost/response", "internal host"),
        ("https://[::1]/response", "internal host"),
    ] {
        let expected = fails(ErrorCode::Transport, FlowStep::Request, cause);
        sound.refuses_with(json!({"response_uri": uri}), expected);
        by_client_id.refuses(|script| script.client_id(format!("redirect_uri:{uri}")), expected);
    }
    let local = signed().with(json!({"response_uri": "https://localhost/response"}));
    let plain = json!({"response_uri": "http://localhost/response"});
    let expected = fails(ErrorCode::Transport, FlowStep::Request, "not HTTPS");
    Sound::under(options().allow_internal_hosts(true), local).refuses_with(plain, expected);
}

#[test]
fn the_uri_has_no_fragment() {
    for (mode, name) in MODES {
        Sound::new(by_hash(mode)).refuses_with(json!({name: format!("{RESPONSE_URI}#a")}), invalid("has a fragment"));
    }
}

#[test]
fn a_redirect_uri_is_one_that_an_app_can_safely_open() {
    let sound = Sound::new(by_hash("fragment"));
    for uri in
        ["javascript:alert(1)", "data:text/html,a", "file:///a", "intent://a", "http://verifier.example/", "shop://a"]
    {
        sound.refuses_with(json!({"redirect_uri": uri}), invalid("not among the wallet's redirect schemes"));
    }
    for uri in ["/response", "//verifier.example/", "com.shop.app:/a b", " https://verifier.example/", ""] {
        sound.refuses_with(json!({"redirect_uri": uri}), invalid("not an absolute URI"));
    }
    sound.accepts_with(json!({"redirect_uri": "com.shop.app:/response"}));
    Sound::under(options().redirect_scheme("Shop"), by_hash("fragment").with(json!({"redirect_uri": "shop://a"})));
}
