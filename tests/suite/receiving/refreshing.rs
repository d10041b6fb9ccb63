//! `refresh`: the status, more copies by refresh token (section 14.5), and pruning.

use sdjwt::{CopyPolicy, ErrorCode, FlowStep, Refreshed, Status};
use serde_json::json;

use super::rule::{fails, invalid, misuse, turned_away};
use super::scene::{Scene, claims, stored};
use super::script::*;
use crate::presenting::peer::json_reply;
use crate::presenting::script::dc_unsigned;
use crate::support::NOW;
use crate::wallet::world::DAY;

/// With one copy left.
fn running_out(script: Script) -> (Scene, String) {
    let (scene, id) = Scene::holding(script);
    scene.show(&id, BATCH - 1);
    (scene, id)
}

/// The copies added, and whether the user must sign in.
#[track_caller]
fn outcome(refreshed: &Refreshed) -> (usize, bool) {
    assert_eq!(refreshed.failure, None);
    (refreshed.copies_added, refreshed.needs_sign_in)
}

fn failure(refreshed: &Refreshed) -> sdjwt::Result<()> {
    failure_with_sign_in(refreshed, false)
}

fn failure_with_sign_in(refreshed: &Refreshed, needs_sign_in: bool) -> sdjwt::Result<()> {
    assert_eq!((refreshed.copies_added, refreshed.needs_sign_in), (0, needs_sign_in));
    refreshed.failure.clone().map_or(Ok(()), Err)
}

#[test]
fn more_copies_come_when_a_third_is_left_and_the_spent_keys_go() {
    let (scene, id) = Scene::holding(haip().encrypted());
    scene.show(&id, 1);
    assert_eq!((outcome(&scene.refresh(&id)), scene.peer.take_visits()), ((0, false), vec![]));
    assert_eq!(scene.keys.count(), BATCH);
    scene.show(&id, 1);
    let refreshed = scene.refresh(&id);
    assert_eq!((outcome(&refreshed), &refreshed.previous_id, refreshed.claims_changed), ((BATCH, false), &None, false));
    assert_eq!((&refreshed.credential.id, refreshed.credential.copies), (&id, BATCH + 1));
    scene.assert_each_key_has_an_owner();
    scene.show(&id, BATCH + 1);
}

#[test]
fn more_copies_come_when_a_quarter_of_the_lifetime_is_left() {
    for batch in [json!(null), json!({"batch_size": BATCH})] {
        let (scene, id) =
            Scene::holding(pre_authorized().metadata(json!({"batch_credential_issuance": batch})).expiring(4 * DAY));
        let copies = scene.list()[0].copies;
        scene.change(|script| script.expiring(40 * DAY));
        scene.wait(3 * DAY - 1);
        assert_eq!(outcome(&scene.refresh(&id)), (0, false));
        scene.wait(1);
        assert_eq!(outcome(&scene.refresh(&id)), (copies, false));
        scene.wait(2 * DAY);
        let refreshed = scene.refresh(&id);
        assert_eq!(
            (outcome(&refreshed), refreshed.credential.copies, scene.keys.count()),
            ((0, false), copies, copies + 1)
        );
        assert_eq!(refreshed.credential.credential.expires_at(), Some(NOW + 40 * DAY));
        scene.show(&id, 1);
    }
}

#[test]
fn a_rotated_token_is_kept_even_if_the_copies_fail() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.reply(At::Credential, json_reply(503, "{}")));
    turned_away(FlowStep::Credential).check(failure(&scene.refresh(&id)));
    scene.assert_each_key_has_an_owner();
    scene.change(Script::mended);
    scene.keys.cancel_next_prompt();
    fails(ErrorCode::SignerCancelled, FlowStep::Proof, "backed out").check(failure(&scene.refresh(&id)));
    assert_eq!(outcome(&scene.refresh(&id)), (BATCH, false));
}

#[test]
fn a_token_that_is_not_rotated_is_used_again() {
    let (scene, id) = running_out(pre_authorized());
    let tokens = scene.peer.state().refresh_tokens.clone();
    scene.change(|script| script.answer(At::Token, json!({"refresh_token": null})));
    for _ in 0..2 {
        assert_eq!(outcome(&scene.refresh(&id)), (BATCH, false));
        scene.peer.state().refresh_tokens = tokens.clone();
        scene.show(&id, BATCH);
    }
}

#[test]
fn two_credentials_share_one_grant() {
    let (scene, _) =
        Scene::holding(pre_authorized().offering(&["pid", "ticket"]).with(|it| it.datasets = vec!["own", "child"]));
    for _ in 0..2 {
        scene.list().iter().for_each(|stored| scene.show(&stored.id, BATCH));
        let all = scene.wallet().refresh(None).unwrap();
        assert_eq!(all.iter().map(outcome).collect::<Vec<_>>(), [(BATCH, false); 3]);
        assert!(all.iter().all(|refreshed| !refreshed.claims_changed));
    }
    scene.assert_each_key_has_an_owner();
}

#[test]
fn a_dataset_that_a_new_token_names_anew_is_followed() {
    let (scene, id) = running_out(pre_authorized().with(|it| it.datasets = vec!["own.1"]));
    scene.change(|script| script.with(|it| it.datasets = vec!["own.2"]));
    assert_eq!(outcome(&scene.refresh(&id)), (BATCH, false));
}

#[test]
fn a_dataset_that_is_withdrawn_is_not_replaced_by_another() {
    let (scene, id) = running_out(pre_authorized().with(|it| it.datasets = vec!["own", "child"]));
    scene.change(|script| script.with(|it| it.datasets = vec!["child"]));
    turned_away(FlowStep::Credential).check(failure_with_sign_in(&scene.refresh(&id), true));
    assert_eq!(scene.list().iter().map(|it| claims(it)["dataset"].clone()).collect::<Vec<_>>(), ["own", "child"]);
}

#[test]
fn without_a_token_that_works_the_user_must_sign_in() {
    let (never_had, id) = running_out(pre_authorized().answer(At::Token, json!({"refresh_token": null})));
    assert_eq!((outcome(&never_had.refresh(&id)), never_had.peer.take_visits()), ((0, true), vec![]));

    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.reply(At::ServerMetadata, json_reply(503, "{}")));
    turned_away(FlowStep::Metadata).check(failure(&scene.refresh(&id)));
    scene.change(Script::mended);
    scene.peer.state().refresh_tokens.clear();
    assert_eq!(outcome(&scene.refresh(&id)), (0, true));
    assert_eq!((scene.keys.count(), scene.peer.take_visits().pop()), (1, Some(At::Token)));
    let refreshed = scene.refresh(&id);
    assert_eq!((outcome(&refreshed), scene.peer.take_visits()), ((0, true), vec![]));

    let offer = scene.wallet().read_issuer(&refreshed.issuer.unwrap(), &[&refreshed.configuration_id.unwrap()]);
    assert_eq!(scene.finish(offer.unwrap().accept(None).unwrap()).unwrap().len(), 1);
}

#[test]
fn an_issuer_that_refuses_more_needs_a_sign_in_and_one_that_is_down_does_not() {
    for (status, needs_sign_in) in [(400, true), (503, false)] {
        let (scene, id) = running_out(pre_authorized());
        scene.change(|script| {
            script.reply(At::Credential, json_reply(status, json!({"error": "credential_request_denied"})))
        });
        turned_away(FlowStep::Credential).check(failure_with_sign_in(&scene.refresh(&id), needs_sign_in));
    }
}

#[test]
fn copies_with_other_claims_replace_the_credential() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.with(|it| it.name = "secret-name-Gabler"));
    let refreshed = scene.refresh(&id);
    assert_eq!(
        (outcome(&refreshed), refreshed.claims_changed, refreshed.previous_id),
        ((BATCH, false), true, Some(id))
    );
    let [pid] = scene.list().try_into().unwrap();
    assert_eq!((&claims(&pid)["name"], scene.keys.count()), (&json!("secret-name-Gabler"), BATCH + 1));
    scene.show(&pid.id, BATCH);
    assert_eq!(outcome(&scene.refresh(&pid.id)), (BATCH, false));
}

#[test]
fn linkable_copies_never_pass_for_fresh_ones() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.copies(|_| json!({"jti": "one"})));
    let refreshed = scene.refresh(&id);
    assert_eq!((refreshed.credential.policy, refreshed.previous_id), (CopyPolicy::Reusable, Some(id)));
    scene.assert_each_key_has_an_owner();
}

#[test]
fn faulty_copies_leave_the_credential_as_it_was() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.copies(|_| json!({"vct": "urn:example:ticket"})));
    invalid(FlowStep::Verification, "not of the type").check(failure(&scene.refresh(&id)));
    assert_eq!((scene.keys.count(), scene.peer.events().pop().unwrap()), (2, "credential_failure".to_owned()));
    scene.show(&id, 1);
}

#[test]
fn no_token_goes_to_a_server_that_the_issuer_no_longer_names() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.metadata(json!({"authorization_servers": ["https://other.example"]})));
    invalid(FlowStep::Metadata, "not one of the issuer's").check(failure(&scene.refresh(&id)));
    assert_eq!(scene.peer.take_visits(), [At::IssuerMetadata]);
}

#[test]
fn deferred_copies_come_with_a_later_refresh() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.deferred(1));
    for _ in 0..2 {
        let refreshed = scene.refresh(&id);
        assert_eq!((outcome(&refreshed), refreshed.is_deferred), ((0, false), true));
    }
    assert_eq!(scene.peer.requests(At::Credential).len(), 1);
    scene.wait(INTERVAL);
    // It could not say that the claims have changed.
    assert!(stored(scene.resume(None)).is_empty());
    let refreshed = scene.refresh(&id);
    assert_eq!((outcome(&refreshed), refreshed.is_deferred), ((BATCH, false), false));
    scene.show(&id, BATCH + 1);
}

#[test]
fn a_short_batch_does_not_shorten_the_next() {
    let (scene, id) =
        Scene::holding(pre_authorized().metadata(json!({"batch_credential_issuance": {"batch_size": 2}})));
    scene.show(&id, 1);
    scene.change(|_| pre_authorized());
    assert_eq!(outcome(&scene.refresh(&id)), (BATCH, false));
}

#[test]
fn a_rotated_token_is_kept_whatever_else_its_response_says() {
    let (scene, id) = running_out(pre_authorized());
    scene.change(|script| script.answer(At::Token, json!({"authorization_details": "rubbish"})));
    assert_eq!(outcome(&scene.refresh(&id)), (BATCH, false));
}

#[test]
fn a_suspended_or_revoked_credential_gets_no_copies() {
    let (scene, id) = running_out(pre_authorized().listed());
    for (value, status, needs_sign_in) in [(2, Status::Suspended, false), (1, Status::Revoked, true)] {
        scene.wait(1);
        scene.change(|script| script.with(|it| it.status = value));
        let refreshed = scene.refresh(&id);
        assert_eq!((refreshed.credential.status, outcome(&refreshed)), (status, (0, needs_sign_in)));
        assert_eq!(scene.peer.take_visits(), [At::StatusList]);
    }
}

#[test]
fn a_status_that_cannot_be_had_is_reported() {
    let (scene, id) = Scene::holding(pre_authorized().listed());
    scene.change(|script| script.reply(At::StatusList, json_reply(503, "{}")));
    fails(ErrorCode::StatusUnavailable, FlowStep::Status, "503").check(failure(&scene.refresh(&id)));
    assert_eq!(scene.peer.take_visits(), [At::StatusList]);
    misuse(FlowStep::Status, "no credential").check(scene.wallet().refresh(Some("unknown")));
}

#[test]
fn it_does_not_run_during_a_presentation() {
    let (scene, _) = running_out(pre_authorized().listed());
    let (wallet, verifier) = (scene.wallet(), dc_unsigned());
    let request = wallet.read_dc_api_request(&verifier.input(), &verifier.origin).unwrap();
    misuse(FlowStep::Status, "a presentation is under way").check(wallet.clone().refresh(None));
    assert_eq!(scene.peer.take_visits(), []);
    request.decline().unwrap();
    assert_eq!(outcome(&wallet.refresh(None).unwrap()[0]), (BATCH, false));
}

#[test]
fn two_calls_never_spend_one_refresh_token() {
    let (scene, id) = running_out(pre_authorized());
    let wallet = scene.wallet();
    let mut first = wallet.refresh_flow(Some(&id));
    let sdjwt::Progress::Needs(need) = first.advance().unwrap() else { panic!("it asks nobody") };
    let second = wallet.refresh(None).unwrap().remove(0);
    assert!(failure(&second).unwrap_err().message().contains("another call is talking to the issuer"));
    super::interruptions::meet(&scene, &mut first, need);
    assert_eq!(outcome(&wallet.drive(first).unwrap()[0]), (BATCH, false));
    assert_eq!(scene.peer.requests(At::Token).len(), 1);
}
