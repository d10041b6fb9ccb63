//! A grant's tokens and client key last as long as they serve a credential.

use sdjwt::Progress;
use serde_json::json;

use super::interruptions::meet;
use super::scene::Scene;
use super::script::*;

fn saved_text(scene: &Scene) -> String {
    scene.store().entries(None).unwrap().iter().map(|entry| entry.value()).collect()
}

#[test]
fn the_last_credential_of_a_grant_takes_its_token_and_client_key_along() {
    let (scene, pid) = Scene::holding(pre_authorized().offering(&["pid", "ticket"]));
    assert!(!saved_text(&scene).contains("secret-access"));
    scene.wallet().remove(&pid).unwrap();
    assert!(saved_text(&scene).contains("secret-refresh") && scene.keys.count() == BATCH + 1);
    scene.wallet().remove(&scene.list()[0].id).unwrap();
    scene.assert_empty();
    assert_eq!(scene.peer.take_visits(), []);
}

#[test]
fn without_a_refresh_token_nothing_of_the_grant_is_kept() {
    let (scene, _) = Scene::holding(pre_authorized().answer(At::Token, json!({"refresh_token": null})));
    assert_eq!((saved_text(&scene), scene.keys.count()), (String::new(), BATCH));
}

#[test]
fn deferred_copies_go_with_their_credential() {
    let (scene, id) = Scene::holding(pre_authorized());
    scene.show(&id, BATCH);
    scene.change(|script| script.deferred(1));
    assert!(scene.refresh(&id).is_deferred);
    scene.wallet().remove(&id).unwrap();
    scene.assert_empty();
}

#[test]
fn a_credential_that_is_removed_at_any_step_of_its_refresh_stays_removed() {
    for steps in 1.. {
        let (scene, id) = Scene::holding(pre_authorized());
        scene.show(&id, BATCH);
        let (mut flow, mut taken) = (scene.wallet().refresh_flow(None), 0);
        while let Progress::Needs(need) = flow.advance().unwrap() {
            taken += 1;
            if taken == steps {
                scene.wallet().remove(&id).unwrap();
            }
            meet(&scene, &mut flow, need);
        }
        if taken < steps {
            return assert!(steps > 10);
        }
        scene.wallet().prune().unwrap();
        scene.assert_empty();
    }
}
