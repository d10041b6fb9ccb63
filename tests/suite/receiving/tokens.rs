//! The token response (section 6.2), and DPoP (RFC 9449).

use sdjwt::ErrorCode;
use sdjwt::FlowStep::{Credential, Token};
use serde_json::json;

use super::peer::{header, with_header};
use super::rule::{Sound, fails, invalid, peer_error, turned_away};
use super::scene::{Scene, claims};
use super::script::*;
use crate::presenting::peer::json_reply;

fn without_dpop(script: Script) -> Script {
    script.server(json!({"dpop_signing_alg_values_supported": ["PS256"]}))
}

#[test]
fn the_response_has_a_token_of_a_known_type() {
    let sound = Sound::new(pre_authorized());
    for (changes, cause) in [
        (json!({"access_token": null}), "access_token is missing"),
        (json!({"access_token": 1}), "access_token"),
        (json!({"access_token": "a\r\nHost: b"}), "characters that a header cannot hold"),
        (json!({"token_type": null}), "token_type is missing"),
        (json!({"token_type": "MAC"}), "token_type is neither"),
        (json!({"refresh_token": 1}), "refresh_token"),
    ] {
        sound.refuses(|script| script.answer(At::Token, changes), invalid(Token, cause));
    }
    let unasked = |script| without_dpop(script).answer(At::Token, json!({"token_type": "DPoP"}));
    sound.refuses(unasked, invalid(Token, "token_type is neither"));
    sound.accepts(|script| script.answer(At::Token, json!({"token_type": "dpop", "expires_in": null})));
    sound.accepts(|script| script.answer(At::Token, json!({"token_type": "Bearer"})));
}

#[test]
fn a_server_without_dpop_costs_no_client_key() {
    let scene = Scene::new(without_dpop(sign_in()));
    scene.receive().unwrap();
    assert!(scene.keys.client_keys.lock().unwrap().is_empty());
    assert!(scene.peer.state().log.iter().all(|(_, request)| header(request, "DPoP").is_none()));
}

#[test]
fn each_credential_identifier_becomes_a_credential() {
    let scene =
        Scene::new(pre_authorized().offering(&["pid", "ticket"]).with(|it| it.datasets = vec!["own", "child", "own"]));
    let datasets: Vec<_> = scene.receive().unwrap().iter().map(|it| claims(it)["dataset"].clone()).collect();
    assert_eq!(json!(datasets), json!(["own", "child", null]));
}

#[test]
fn a_credential_that_the_user_did_not_choose_is_not_fetched() {
    let scene = Scene::new(pre_authorized().offering(&["ticket"]).with(|it| it.datasets = vec!["own"]));
    let [ticket] = scene.receive().unwrap().try_into().unwrap();
    assert_eq!(claims(&ticket)["vct"], "urn:example:ticket");
}

#[test]
fn authorization_details_name_a_configuration_and_its_identifiers() {
    let sound = Sound::new(pre_authorized().with(|it| it.datasets = vec!["own"]));
    let with = |details| move |script: Script| script.answer(At::Token, json!({"authorization_details": details}));
    let detail = |changes| {
        json!([patched(json!({"type": "openid_credential", "credential_configuration_id": "pid"}), &changes)])
    };
    for (details, cause) in [
        (json!("own"), "authorization_details is not an array"),
        (detail(json!({})), "credential_identifiers is missing"),
        (detail(json!({"credential_identifiers": []})), "non-empty array of strings"),
        (detail(json!({"credential_configuration_id": null})), "credential_configuration_id is missing"),
    ] {
        sound.refuses(with(details), invalid(Token, cause));
    }
    let many: Vec<_> = (0..65).map(|index| index.to_string()).collect();
    let expected = fails(ErrorCode::LimitExceeded, Token, "credential_identifiers");
    sound.refuses(with(detail(json!({"credential_identifiers": many}))), expected);
}

#[test]
fn dpop_nonces_are_taken_from_every_endpoint() {
    let scene = Scene::new(sign_in().offering(&["pid", "ticket"]).with(|it| it.wants_dpop_nonces = true));
    assert_eq!(scene.receive().unwrap().len(), 2);
    // One for the server in each process. The issuer's come with its other answers.
    assert_eq!(scene.peer.state().errors, ["use_dpop_nonce"; 2]);
    assert_eq!(scene.peer.events(), ["credential_accepted"; 2]);

    let script = pre_authorized().metadata(json!({"nonce_endpoint": null})).deferred(1);
    let (scene, _) = Scene::holding(script.with(|it| it.wants_dpop_nonces = true));
    assert_eq!(scene.peer.state().errors, ["use_dpop_nonce"; 3]);
}

#[test]
fn a_peer_that_takes_no_nonce_is_not_asked_for_ever() {
    let sound = Sound::new(pre_authorized().answer(At::Token, json!({"refresh_token": null})));
    for (at, step, status) in [(At::Token, Token, 400), (At::Credential, Credential, 401)] {
        let demand = move || json_reply(status, json!({"error": "use_dpop_nonce"}));
        let with_nonce = move |_| demand().map(|it| with_header(it, "DPoP-Nonce", &fastrand::u64(..).to_string()));
        let (scene, error) = sound.refuses_in(|script| script.served(at, with_nonce), turned_away(step));
        assert_eq!((peer_error(&error), scene.peer.requests(at).len()), ((status, "use_dpop_nonce"), 4));
        let (scene, _) = sound.refuses_in(|script| script.reply(at, demand()), turned_away(step));
        assert_eq!(scene.peer.requests(at).len(), 1);
    }
}

#[test]
fn a_token_that_the_issuer_refuses_is_renewed_once() {
    let refused = |script: Script| script.reply(At::Credential, json_reply(401, json!({"error": "invalid_token"})));
    let (scene, _) = Sound::new(pre_authorized()).refuses_in(refused, turned_away(Credential));
    assert_eq!([At::Token, At::Credential].map(|at| scene.peer.requests(at).len()), [2, 2]);
}

#[test]
fn a_pre_authorized_code_can_go_without_the_client_id() {
    for (script, is_named) in [(pre_authorized(), false), (pre_authorized().attested(), true), (sign_in(), true)] {
        let scene = Scene::new(script.options(|it| it.anonymous_pre_authorization(true)));
        scene.receive().unwrap();
        let sent = crate::presenting::form::decode(&scene.peer.requests(At::Token)[0].body);
        assert_eq!(sent.get("client_id").is_some(), is_named);
    }
}
