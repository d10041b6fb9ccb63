//! Removing and pruning also delete keys.

use sdjwt::{CopyPolicy, ErrorCode, FlowStep, KeyProvider, Need, Progress};
use serde_json::json;

use super::rule::fails;
use super::scene::Scene;
use super::script::signed;

/// The numbers of the keys that the keystore still has.
fn keys_left(scene: &Scene) -> Vec<usize> {
    (0..scene.holder.keys.len()).filter(|index| scene.keys.find(&format!("key-{index}")).is_ok()).collect()
}

#[test]
fn removing_deletes_the_credentials_keys_and_no_others() {
    let mut scene = Scene::new();
    let other = scene.add(&json!({"vct": "ticket"}), 1, CopyPolicy::Reusable);
    scene.wallet.remove(&scene.id).unwrap();
    assert_eq!(keys_left(&scene), [3]);
    assert_eq!(scene.holder.reopen().list().unwrap().iter().map(|it| &it.id).collect::<Vec<_>>(), [&other]);
    fails(ErrorCode::InvalidArgument, FlowStep::Removal, "no credential").check(scene.wallet.remove(&scene.id));
}

#[test]
fn pruning_deletes_the_keys_of_spent_copies() {
    let scene = Scene::new();
    assert!(matches!(scene.wallet.prune_flow().advance(), Ok(Progress::Done(()))));
    for left in [2, 1] {
        scene.present(&signed());
        scene.wallet.prune().unwrap();
        assert_eq!(keys_left(&scene).len(), left);
    }
    scene.present(&signed());
}

#[test]
fn a_key_that_cannot_be_deleted_is_tried_again_by_pruning() {
    let mut scene = Scene::new();
    *scene.keys.undeletable.lock().unwrap() = vec!["key-0".to_owned()];
    let expected = fails(ErrorCode::SignerFailed, FlowStep::Removal, "locked");
    expected.check(scene.wallet.remove(&scene.id));
    assert!(scene.holder.reopen().list().unwrap().is_empty());
    expected.check(scene.wallet.prune());
    assert_eq!(keys_left(&scene), [0]);

    scene.keys.undeletable.lock().unwrap().clear();
    scene.reopen();
    scene.wallet.prune().unwrap();
    assert!(keys_left(&scene).is_empty());
    assert!(matches!(scene.wallet.prune_flow().advance(), Ok(Progress::Done(()))));
}

#[test]
fn a_cancelled_deletion_loses_no_keys_name() {
    for (is_removal, left) in [(true, 0), (false, 2)] {
        let mut scene = Scene::new();
        scene.present(&signed());
        let before = scene.effects();
        let start = || if is_removal { scene.wallet.remove_flow(&scene.id) } else { scene.wallet.prune_flow() };
        drop(start());
        assert_eq!(scene.effects(), before);

        let Ok(Progress::Needs(Need::DeleteKeys(names))) = start().advance() else { panic!("no key to delete") };
        assert_eq!((names.len(), keys_left(&scene).len()), (3 - left, 3));
        scene.reopen();
        scene.wallet.prune().unwrap();
        assert_eq!(keys_left(&scene).len(), left);
    }
}

#[test]
fn a_name_that_is_in_use_again_is_not_deleted_by_the_later_try() {
    let mut scene = Scene::holding(1, CopyPolicy::Reusable);
    scene.wallet.remove_flow(&scene.id).advance().unwrap();
    scene.holder.keys.clear();
    scene.add(&crate::wallet::world::pid(), 1, CopyPolicy::Reusable);
    scene.wallet.prune().unwrap();
    scene.present(&signed());
}

#[test]
fn a_credential_that_is_removed_while_the_user_decides_is_not_presented() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    scene.wallet.remove(&scene.id).unwrap();
    let before = scene.effects();
    fails(ErrorCode::InvalidArgument, FlowStep::Signing, "no credential").check(request.respond(&choice));
    assert_eq!(scene.effects(), before);
}
