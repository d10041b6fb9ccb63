//! The redirect with which the browser comes back (RFC 6749 section 4.1.2, and RFC 9207).

use sdjwt::ErrorCode;
use sdjwt::FlowStep::Authorization;
use serde_json::json;

use super::rule::{Sound, fails, invalid, peer_error};
use super::scene::{HOUR, Scene, stored};
use super::script::*;

const NO_FLOW: &str = "belongs to no flow";

#[test]
fn one_without_the_flows_state_asks_nobody_and_ends_no_flow() {
    let scene = Scene::new(sign_in());
    let redirect = scene.browse(scene.accept());
    scene.peer.take_visits();
    for (forged, cause) in [
        (redirect.replace("state=", "state=x"), NO_FLOW),
        (redirect.replace("state=", "other="), "has no state"),
        (format!("{REDIRECT_URI}?error=access_denied&state=x"), NO_FLOW),
        (format!("{redirect}&state=x"), "state comes twice"),
        (format!("{redirect}&code=x"), "code comes twice"),
        (format!("{redirect}&iss=x"), "iss comes twice"),
        (redirect.replace('?', "#"), "not a URL with a query"),
    ] {
        invalid(Authorization, cause).check(scene.resume(Some(&forged)));
    }
    assert!(stored(scene.resume(None)).is_empty());
    assert_eq!(scene.peer.take_visits(), []);
    assert_eq!(stored(scene.resume(Some(&redirect))).len(), 1);
}

#[test]
fn its_iss_is_the_server_that_the_user_was_sent_to() {
    let sound = Sound::new(sign_in());
    let silent = |script: Script| script.server(json!({"authorization_response_iss_parameter_supported": null}));
    let another = invalid(Authorization, "iss is another server");
    for iss in [ISSUER, "https://login.example/"] {
        sound.refuses(|script| script.redirect(json!({"iss": iss})), another);
        sound.refuses(|script| silent(script).redirect(json!({"iss": iss})), another);
    }
    sound.refuses(|script| script.redirect(json!({"iss": ISSUER, "error": "access_denied"})), another);
    for iss in [json!(null), json!("")] {
        sound.refuses(|script| script.redirect(json!({"iss": iss})), invalid(Authorization, "has no iss"));
    }
    sound.accepts(|script| silent(script).redirect(json!({"iss": null})));
}

#[test]
fn it_has_a_code_and_no_error() {
    let sound = Sound::new(sign_in());
    sound.refuses(|script| script.redirect(json!({"code": null})), invalid(Authorization, "has no code"));
    let denied = json!({"error": "access_denied", "error_description": "secret words"});
    let error =
        sound.refuses(|script| script.redirect(denied), fails(ErrorCode::RefusedByPeer, Authorization, "refused"));
    assert_eq!(peer_error(&error), (0, "access_denied"));
    assert_eq!(error.peer().unwrap().error_description.as_deref(), Some("secret words"));
}

#[test]
fn it_comes_to_the_wallets_redirect_uri() {
    let scene = Scene::new(sign_in());
    let redirect = scene.browse(scene.accept());
    let elsewhere = redirect.replace(":/issued", ":/other");
    invalid(Authorization, "not to the wallet's redirect URI").check(scene.resume(Some(&elsewhere)));
    assert!(scene.peer.requests(At::Token).is_empty());
    scene.assert_empty();
}

#[test]
fn it_counts_once() {
    for script in [sign_in(), sign_in().deferred(1), sign_in().answer(At::Token, json!({"access_token": null}))] {
        let scene = Scene::new(script);
        let redirect = scene.browse(scene.accept());
        scene.resume(Some(&redirect)).ok();
        assert!(scene.peer.take_visits().contains(&At::Token));
        let keys = scene.keys.names();
        invalid(Authorization, NO_FLOW).check(scene.resume(Some(&redirect)));
        assert_eq!((scene.peer.take_visits(), scene.keys.names()), (vec![], keys));
    }
}

#[test]
fn of_two_wallets_that_get_it_at_once_one_redeems_it() {
    let scene = Scene::new(sign_in());
    let redirect = scene.browse(scene.accept());
    let slower = scene.wallet();
    let mut flow = slower.resume_flow(Some(&redirect));
    let sdjwt::Progress::Needs(first) = flow.advance().unwrap() else { panic!("it asks nobody") };
    let [pid] = stored(scene.resume(Some(&redirect))).try_into().unwrap();
    super::interruptions::meet(&scene, &mut flow, first);
    invalid(Authorization, NO_FLOW).check(slower.drive(flow));
    assert_eq!(scene.peer.requests(At::Token).len(), 1);
    scene.assert_each_key_has_an_owner();
    scene.show(&pid.id, BATCH);
}

#[test]
fn it_comes_within_an_hour() {
    let [early, late] = [HOUR - 1, HOUR].map(|seconds| {
        let scene = Scene::new(sign_in());
        let redirect = scene.browse(scene.accept());
        scene.wait(seconds);
        scene.wallet().prune().unwrap();
        (scene.resume(Some(&redirect)), scene)
    });
    assert_eq!(stored(early.0).len(), 1);
    invalid(Authorization, NO_FLOW).check(late.0);
    late.1.assert_empty();

    let unpruned = Scene::new(sign_in());
    let redirect = unpruned.browse(unpruned.accept());
    unpruned.wait(HOUR);
    invalid(Authorization, NO_FLOW).check(unpruned.resume(Some(&redirect)));
}
