//! Deferred credentials (section 9).

use sdjwt::FlowStep::{Credential, Token};
use sdjwt::{ErrorCode, IssuanceStep, Need, Progress};
use serde_json::json;

use super::interruptions::meet;
use super::rule::{Sound, fails, invalid, peer_error, turned_away};
use super::scene::{Scene, interval, stored};
use super::script::*;
use crate::presenting::peer::{json_reply, silence};
use crate::wallet::world::DAY;

fn waiting(script: Script) -> Scene {
    let scene = Scene::new(script);
    assert_eq!(interval(scene.accept()), INTERVAL);
    scene.peer.take_visits();
    scene
}

#[test]
fn the_interval_is_kept_across_restarts() {
    let scene = waiting(pre_authorized().deferred(2));
    scene.wait(INTERVAL - 1);
    scene.wallet().prune().unwrap();
    assert_eq!((interval(scene.resume(None)), scene.peer.take_visits()), (1, vec![]));
    scene.wait(1);
    assert_eq!(interval(scene.resume(None)), INTERVAL);
    assert_eq!(scene.peer.take_visits(), [At::IssuerMetadata, At::ServerMetadata, At::Deferred]);
    scene.wait(INTERVAL);
    let [pid] = stored(scene.resume(None)).try_into().unwrap();
    assert_eq!(scene.peer.events(), ["credential_accepted"]);
    scene.show(&pid.id, BATCH);
    scene.peer.take_visits();
    assert_eq!((stored(scene.resume(None)).len(), scene.peer.take_visits()), (0, vec![]));
}

#[test]
fn the_answer_has_a_transaction_an_interval_and_an_endpoint() {
    let sound = Sound::new(pre_authorized().deferred(2));
    for at in [At::Credential, At::Deferred] {
        for (changes, cause) in [
            (json!({"transaction_id": ""}), "transaction_id is missing"),
            (json!({"transaction_id": 1}), "transaction_id"),
            (json!({"interval": null}), "interval is missing"),
            (json!({"interval": 0}), "not a positive number"),
            (json!({"interval": "60"}), "not a positive number"),
        ] {
            sound.refuses(|script| script.answer(at, changes), invalid(Credential, cause));
        }
    }
    let another = |script: Script| script.answer(At::Deferred, json!({"transaction_id": "another"}));
    sound.refuses(another, invalid(Credential, "transaction_id is not the one that was sent"));
    let nowhere = |script: Script| script.metadata(json!({"deferred_credential_endpoint": null}));
    sound.refuses(nowhere, invalid(Credential, "has no deferred_credential_endpoint"));
}

#[test]
fn a_deferred_credential_is_checked_like_any_other() {
    let unbound = |script: Script| script.last_copy(json!({"cnf": null}));
    Sound::new(pre_authorized().deferred(1))
        .refuses(unbound, invalid(sdjwt::FlowStep::Verification, "has no holder key"));
}

#[test]
fn a_denial_ends_the_waiting() {
    let sound = Sound::new(pre_authorized().deferred(1));
    for error in ["credential_request_denied", "invalid_transaction_id"] {
        let denied = |script: Script| script.reply(At::Deferred, json_reply(400, json!({"error": error})));
        assert_eq!(peer_error(&sound.refuses(denied, turned_away(Credential))), (400, error));
    }
}

#[test]
fn it_waits_while_the_issuer_is_out_of_reach() {
    let scene = waiting(pre_authorized().deferred(9));
    for (reply, expected) in [
        (silence(), fails(ErrorCode::Transport, Credential, "no answer")),
        (json_reply(503, "{}"), turned_away(Credential)),
        (json_reply(429, "{}"), turned_away(Credential)),
    ] {
        scene.wait(INTERVAL);
        scene.change(|script| script.mended().reply(At::Deferred, reply));
        expected.check(scene.resume(None));
        assert_eq!(scene.keys.count(), BATCH + 1);
    }
    scene.change(Script::mended);
    scene.wait(INTERVAL);
    scene.show(&scene.finish(scene.resume(None).unwrap()).unwrap()[0].id, BATCH);
}

#[test]
fn a_token_that_has_ended_is_renewed() {
    for (lifetime, errors) in [(json!(TOKEN_SECONDS), &[][..]), (json!(null), &["invalid_token"])] {
        let scene = waiting(pre_authorized().deferred(1).answer(At::Token, json!({"expires_in": lifetime})));
        scene.wait(DAY);
        assert_eq!((stored(scene.resume(None)).len(), scene.peer.requests(At::Token).len()), (1, 1));
        assert_eq!(scene.peer.state().errors, errors);
    }
}

#[test]
fn it_ends_with_its_authorization() {
    let scene = waiting(pre_authorized().deferred(1).answer(At::Token, json!({"refresh_token": null})));
    scene.wait(DAY);
    assert_eq!(peer_error(&turned_away(Credential).check(scene.resume(None))), (401, "invalid_token"));
    scene.assert_empty();

    let scene = waiting(pre_authorized().deferred(1));
    scene.wait(DAY);
    scene.peer.state().refresh_tokens.clear();
    assert_eq!(peer_error(&turned_away(Token).check(scene.resume(None))), (400, "invalid_grant"));
    scene.assert_empty();
}

#[test]
fn it_is_given_up_30_days_after_it_was_due() {
    let [kept, dropped] = [-1, 0].map(|seconds| {
        let scene = waiting(pre_authorized().deferred(1));
        scene.wait(INTERVAL + 30 * DAY + seconds);
        scene.wallet().prune().unwrap();
        (stored(scene.resume(None)).len(), scene)
    });
    assert_eq!((kept.0, dropped.0, dropped.1.peer.take_visits()), (1, 0, vec![]));
    dropped.1.assert_empty();
    let endless = Scene::new(pre_authorized().deferred(1).answer(At::Credential, json!({"interval": 1e300})));
    assert_eq!(interval(endless.accept()), 30 * DAY);
}

#[test]
fn one_credential_can_come_while_another_waits() {
    let scene = Scene::new(pre_authorized().offering(&["pid", "ticket"]).deferred(1));
    let peer = std::sync::Arc::downgrade(&scene.peer);
    scene.change(|script| {
        script.served(At::Credential, move |answer| {
            peer.upgrade().unwrap().state().script.deferrals = 0;
            Ok(answer)
        })
    });
    let Ok(IssuanceStep::Deferred { credentials, .. }) = scene.accept() else { panic!("nothing waits") };
    scene.wallet().remove(&credentials[0].id).unwrap();
    scene.wait(INTERVAL);
    scene.show(&stored(scene.resume(None))[0].id, BATCH);
    scene.assert_each_key_has_an_owner();
}

#[test]
fn a_delivery_outlasts_a_flow_that_is_cancelled_while_checking_it() {
    let scene = waiting(pre_authorized().listed().deferred(1));
    scene.wait(INTERVAL);
    let mut flow = scene.wallet().resume_flow(None);
    loop {
        match flow.advance().unwrap() {
            Progress::Needs(Need::Exchange(request)) if request.url == LIST_URI => break drop(flow),
            Progress::Needs(need) => meet(&scene, &mut flow, need),
            Progress::Done(_) => panic!("no status list was asked for"),
        }
    }
    scene.wallet().prune().unwrap();
    assert_eq!(scene.peer.events().len(), 0);
    scene.show(&stored(scene.resume(None))[0].id, BATCH);
    assert_eq!(
        (scene.peer.requests(At::Deferred).len(), scene.peer.events()),
        (1, vec!["credential_accepted".to_owned()])
    );
}
