//! The authorization request (section 5.1), with PKCE and PAR.

use sdjwt::FlowStep::{Authorization, Metadata};
use sdjwt::{IssuanceStep, VerifierTrust, WalletOptions};
use serde_json::json;

use super::rule::{Sound, invalid, misuse};
use super::scene::{Scene, claims, stored};
use super::script::*;
use crate::support::json;

#[test]
fn it_asks_by_scope_with_the_issuers_state_pushed_or_not() {
    let plain =
        json!({"pushed_authorization_request_endpoint": null, "authorization_endpoint": "https://login.example/a?b=1"});
    for script in [sign_in(), sign_in().server(plain)] {
        let (scene, _) = Scene::holding(script.offering(&["pid", "licence", "ticket"]));
        let asked = scene.peer.state().authorization.clone();
        assert_eq!([&asked["scope"], &asked["resource"], &asked["issuer_state"]], ["identity travel", ISSUER, "s 1&2"]);
        assert_eq!((asked.get("authorization_details"), scene.list().len()), (None, 2));
    }
}

#[test]
fn without_a_scope_it_asks_by_authorization_details() {
    let sound = Sound::new(sign_in().configuration(json!({"scope": null})).with(|it| it.datasets = vec!["own"]));
    let asked = sound.accepts(|script| script.offering(&["pid", "ticket"])).peer.state().authorization.clone();
    let details = json!([{"type": "openid_credential", "credential_configuration_id": "pid", "locations": [ISSUER]}]);
    assert_eq!((json(asked["authorization_details"].as_str().unwrap()), &asked["scope"]), (details, &json!("travel")));

    let other_types = |script: Script| script.server(json!({"authorization_details_types_supported": ["payment"]}));
    sound.refuses(other_types, invalid(Authorization, "takes no authorization_details"));
}

#[test]
fn the_wallet_can_start_without_an_offer() {
    let scene = Scene::new(sign_in());
    assert_eq!(scene.wallet().read_issuer(ISSUER, &[]).unwrap().credentials().len(), 3);
    invalid(Metadata, "has no configuration").check(scene.wallet().read_issuer(ISSUER, &["visa"]));
    let offer = scene.wallet().read_issuer(ISSUER, &["ticket"]).unwrap();
    let [ticket] = scene.finish(offer.accept(None).unwrap()).unwrap().try_into().unwrap();
    assert_eq!(claims(&ticket)["vct"], "urn:example:ticket");
    assert_eq!(scene.peer.state().authorization.get("issuer_state"), None);
}

#[test]
fn each_sign_in_has_its_own_state_verifier_and_key() {
    let scene = Scene::new(sign_in());
    let offer = scene.read().unwrap();
    let [first, second] =
        [(); 2].map(|()| (scene.browse(offer.accept(None)), scene.peer.state().authorization.clone()));
    for name in ["state", "code_challenge", "dpop_jkt"] {
        assert_ne!(first.1[name], second.1[name]);
    }
    for redirect in [second.0, first.0] {
        assert_eq!(stored(scene.resume(Some(&redirect))).len(), 1);
    }
}

#[test]
fn the_server_takes_s256_and_has_the_par_endpoint_that_it_requires() {
    let sound = Sound::new(sign_in().server(json!({"require_pushed_authorization_requests": true})));
    let plain = json!({"code_challenge_methods_supported": ["plain"]});
    sound.refuses(|script| script.server(plain), invalid(Metadata, "does not support PKCE with S256"));
    let unpushed = json!({"pushed_authorization_request_endpoint": null});
    sound.refuses(|script| script.server(unpushed), invalid(Metadata, "has no pushed_authorization_request_endpoint"));
}

#[test]
fn a_pushed_request_gets_a_request_uri_which_adds_nothing_to_the_url() {
    let sound = Sound::new(sign_in());
    for uri in [json!(null), json!(""), json!(1)] {
        sound.refuses(
            |script| script.answer(At::Par, json!({"request_uri": uri})),
            invalid(Authorization, "request_uri"),
        );
    }
    let scene = Scene::new(sign_in().answer(At::Par, json!({"request_uri": "a&b=#"})));
    let Ok(IssuanceStep::Authorize { url }) = scene.accept() else { panic!("no sign-in") };
    assert_eq!(url, "https://login.example/authorize?client_id=test-wallet&request_uri=a%26b%3D%23");
}

#[test]
fn signing_in_needs_a_client_id_and_a_redirect_uri() {
    let bare = || WalletOptions::new(VerifierTrust::new()).issuers(ROOT.as_anchor()).at_time(crate::support::NOW);
    let (sound, expected) = (Sound::new(sign_in()), misuse(Authorization, "client id and redirect URI"));
    sound.refuses(|script| script.options(move |_| bare().client_id(CLIENT_ID)), expected);
    sound.refuses(|script| script.options(move |_| bare().redirect_uri(REDIRECT_URI)), expected);
    // The peer holds an anonymous wallet's proofs to having no `iss`.
    Sound::new(pre_authorized().options(move |_| bare()));
}
