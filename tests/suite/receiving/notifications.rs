//! Notifications (section 11).

use std::sync::{Arc, Mutex};

use sdjwt::{ErrorCode, FlowStep};
use serde_json::json;

use super::rule::{Sound, fails, invalid};
use super::scene::Scene;
use super::script::*;
use crate::presenting::peer::{json_reply, redirect, silence};
use crate::wallet::world::{files, folder_of, open};

#[test]
fn success_is_told_only_once_the_copies_are_on_the_disk() {
    let (scene, found) = (Scene::new(pre_authorized()), Arc::new(Mutex::new(Vec::new())));
    let (folder, seen) = (scene.folder.path().to_owned(), found.clone());
    scene.change(|script| {
        script.served(At::Notification, move |answer| {
            let snapshot = folder_of(&files(&folder));
            seen.lock().unwrap().extend(open(snapshot.path()).list().unwrap().iter().map(|stored| stored.copies));
            Ok(answer)
        })
    });
    scene.receive().unwrap();
    assert_eq!(scene.peer.events(), ["credential_accepted"]);
    assert_eq!(*found.lock().unwrap(), [BATCH]);
}

#[test]
fn one_faulty_copy_is_told_as_the_failure_of_all() {
    let fault = |script: Script| script.last_copy(json!({"cnf": null}));
    let (scene, _) = Sound::new(pre_authorized()).refuses_in(fault, invalid(FlowStep::Verification, "copy 2"));
    assert_eq!(scene.peer.events(), ["credential_failure"]);
}

#[test]
fn copies_that_cannot_be_written_are_told_as_a_failure() {
    let scene = Scene::new(pre_authorized());
    let folder = scene.folder.path().to_owned();
    scene.change(|script| {
        script.served(At::Credential, move |answer| {
            std::fs::remove_dir_all(&folder).unwrap();
            std::fs::write(&folder, "no folder").unwrap();
            Ok(answer)
        })
    });
    fails(ErrorCode::Storage, FlowStep::Storage, "store").check(scene.receive());
    assert_eq!(scene.peer.events(), ["credential_failure"]);
    std::fs::remove_file(scene.folder.path()).unwrap();
}

#[test]
fn none_is_sent_without_an_endpoint_or_an_id() {
    let sound = Sound::new(pre_authorized());
    let without_endpoint = sound.accepts(|script| script.metadata(json!({"notification_endpoint": null})));
    let without_id = sound.accepts(|script| script.answer(At::Credential, json!({"notification_id": null})));
    for scene in [without_endpoint, without_id] {
        assert_eq!(scene.peer.take_visits().pop(), Some(At::Credential));
    }
}

#[test]
fn one_that_fails_costs_no_credential() {
    let sound = Sound::new(pre_authorized());
    for reply in [silence(), json_reply(400, "rubbish"), redirect(307, "https://other.example/")] {
        let scene = sound.accepts(|script| script.reply(At::Notification, reply));
        assert_eq!(scene.peer.take_visits()[4..], [At::Credential, At::Notification]);
    }
}
