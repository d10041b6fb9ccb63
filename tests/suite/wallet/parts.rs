//! A part that is missing, damaged or swapped is a clear error for that part alone.

use std::collections::HashSet;
use std::fs;

use sdjwt::*;
use serde_json::json;

use super::status::{check, tracked};
use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused};

/// Two batches of three with type metadata. Their parts are numbered alike: the metadata, the copies, the marks.
fn two_batches() -> (TestWallet, [String; 2]) {
    let mut wallet = TestWallet::new();
    let ids = [(); 2].map(|()| {
        let copies = wallet.labelled_copies(&pid(), "logo", 3);
        wallet.store.add(&copies, CopyPolicy::default()).unwrap().id
    });
    (wallet, ids)
}

/// Runs `check` on a store with each kind of fault in one part of its first credential.
fn with_each_fault(part: &str, check: impl Fn(&mut TestWallet, &[String; 2], &str)) {
    for fault in 0..6 {
        let (mut wallet, ids) = two_batches();
        let path = |name: String| wallet.folder.path().join(name);
        let name = format!("{}.{part}", ids[0]);
        let (file, sound) = (path(name.clone()), fs::read(path(name.clone())).unwrap());
        match fault {
            0 => fs::remove_file(&file),
            1 => fs::write(&file, [&sound[..99], &[!sound[99]], &sound[100..]].concat()),
            2 => fs::write(&file, &sound[..sound.len() - 1]),
            3 => fs::write(&file, ""),
            4 => fs::copy(path(format!("{}.{part}", ids[1])), &file).map(drop),
            _ => fs::copy(path(format!("{}.2.copy", ids[0])), &file).map(drop),
        }
        .unwrap();
        let before = files(wallet.folder.path());
        let [unreadable] = &wallet.reopen().unreadable().unwrap()[..] else { panic!("{part}, fault {fault}") };
        assert_eq!((&unreadable.id, unreadable.credential_id.as_ref()), (&name, Some(&ids[0])));
        assert_refused::<()>(
            Err(unreadable.error.clone()),
            ErrorCode::Storage,
            if fault == 0 { "missing" } else { "damaged" },
        );
        assert_eq!(files(wallet.folder.path()), before);

        wallet.store = wallet.reopen();
        check(&mut wallet, &ids, &name);
        assert_eq!((wallet.reopen().unreadable().unwrap(), wallet.copies_left(&ids[1])), (vec![], 3));
    }
}

#[test]
fn a_faulty_copy_costs_that_copy_alone() {
    for (part, key_name) in [("1.copy", "key-0"), ("3.copy", "key-2")] {
        with_each_fault(part, |wallet, [id, _], name| {
            assert_eq!(wallet.store.list().unwrap().len(), 2);
            let shown: HashSet<_> = (0..2).map(|_| wallet.show(id, AUDIENCE).unwrap()).collect();
            assert!(shown.len() == 2 && !shown.contains(key_name));
            assert_refused(wallet.show(id, AUDIENCE), ErrorCode::NoMatch, "no fresh copy");
            assert_eq!(wallet.store.get(id).unwrap().copies_left, 0);
            assert_eq!(wallet.store.remove(name).unwrap(), [key_name]);
            assert_eq!(wallet.store.get(id).unwrap().copies, 2);
        });
    }
}

#[test]
fn faulty_type_metadata_costs_the_labels_alone_until_new_copies_bring_them() {
    with_each_fault("0.type", |wallet, [id, other], name| {
        let has_name = |wallet: &TestWallet, id| wallet.reopen().get(id).unwrap().credential.display(&["en"]).is_some();
        assert!(!has_name(wallet, id) && has_name(wallet, other));
        wallet.show(id, AUDIENCE).unwrap();
        let more = wallet.labelled_copies(&pid(), "logo", 1);
        wallet.store.replenish(id, &more).unwrap();
        assert!(has_name(wallet, id) && wallet.store.remove(name).unwrap().is_empty());
        assert_eq!(wallet.copies_left(id), 3);
    });
}

#[test]
fn faulty_marks_stop_only_what_could_make_a_token_fresh_again() {
    with_each_fault("4.marks", |wallet, [id, _], name| {
        let spent = HeldCopy::new(wallet.store.get(id).unwrap().credential, None);
        let key_name = wallet.show(id, AUDIENCE).unwrap();
        assert!(key_name == "key-2" && wallet.store.prune().unwrap().is_empty());
        let more = wallet.copies(&pid(), 1);
        assert_refused(wallet.store.replenish(id, &more), ErrorCode::Storage, name);
        assert!(wallet.store.remove(name).unwrap().is_empty());
        assert_eq!(wallet.store.prune().unwrap(), [key_name]);
        assert_refused(wallet.store.add(&[spent], CopyPolicy::default()), ErrorCode::InvalidArgument, "has pruned it");
        assert_eq!(wallet.store.replenish(id, &more).unwrap().copies_left, 3);
    });
}

#[test]
fn once_the_marks_of_pruned_copies_are_lost_no_credential_of_their_type_is_added() {
    let (mut wallet, [id, _]) = two_batches();
    wallet.show(&id, AUDIENCE).unwrap();
    wallet.store.prune().unwrap();
    fs::write(wallet.folder.path().join(format!("{id}.4.marks")), "damaged").unwrap();
    let (more, other_type) = (wallet.copies(&pid(), 1), wallet.copies(&json!({"vct": "other"}), 1));
    assert_refused(wallet.store.add(&more, CopyPolicy::default()), ErrorCode::Storage, "not all known");
    wallet.store.add(&other_type, CopyPolicy::default()).unwrap();
}

#[test]
fn marks_that_are_made_again_know_the_token_of_a_copy_that_does_not_open() {
    let mut wallet = TestWallet::new();
    let copies = wallet.copies(&pid(), 2);
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    let names = [format!("{id}.2.marks"), format!("{id}.0.copy")];
    names.iter().for_each(|name| fs::write(wallet.folder.path().join(name), "damaged").unwrap());
    names.iter().for_each(|name| drop(wallet.store.remove(name).unwrap()));
    assert_refused(wallet.store.replenish(&id, &copies[..1]), ErrorCode::InvalidArgument, "has pruned it");
}

#[test]
fn the_tokens_of_a_record_that_the_system_keeps_back_are_not_added_again() {
    let mut wallet = TestWallet::new();
    let [copies, others] = [(); 2].map(|()| wallet.copies(&pid(), 2));
    let record = wallet.record(&wallet.store.add(&copies, CopyPolicy::default()).unwrap().id);
    fs::remove_file(&record).and_then(|()| fs::create_dir(&record)).unwrap();
    assert_refused(wallet.reopen().add(&copies[1..], CopyPolicy::default()), ErrorCode::Storage, "has this token");
    wallet.reopen().add(&others, CopyPolicy::default()).unwrap();
}

#[test]
fn a_copy_that_a_replenishment_left_when_it_broke_off_cannot_stand_in_for_a_later_one() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::default());
    let (before, [lost, later]) = (files(wallet.folder.path()), [(); 2].map(|()| wallet.copies(&pid(), 1)));
    let (elsewhere, name) = (folder_of(&before), format!("{id}.2.copy"));
    open(elsewhere.path()).replenish(&id, &lost).unwrap();
    let leave_it = || fs::copy(elsewhere.path().join(&name), wallet.folder.path().join(&name)).unwrap();

    leave_it();
    assert_eq!((wallet.reopen().unreadable().unwrap(), files(wallet.folder.path())), (vec![], before));
    wallet.store.replenish(&id, &later).unwrap();
    leave_it();
    assert_eq!(wallet.reopen().unreadable().unwrap()[0].id, name);
}

#[test]
fn a_credential_that_has_lost_its_record_or_every_copy_is_reported_whole() {
    for (lost, cause) in [(".credential", "it is missing"), (".copy", "no copy of the credential opens")] {
        let (wallet, [id, other]) = two_batches();
        let doomed =
            files(wallet.folder.path()).into_keys().filter(|name| name.starts_with(&id) && name.ends_with(lost));
        doomed.for_each(|name| fs::remove_file(wallet.folder.path().join(name)).unwrap());
        let store = wallet.reopen();
        assert_refused(store.get(&id), ErrorCode::Storage, cause);
        assert_eq!(store.unreadable().unwrap().iter().map(|record| &record.id).collect::<Vec<_>>(), [&id]);
        assert_eq!(store.list().unwrap().iter().map(|stored| &stored.id).collect::<Vec<_>>(), [&other]);
        store.remove(&id).unwrap();
        assert!(files(wallet.folder.path()).keys().all(|name| !name.starts_with(&id)));
    }
}

#[test]
fn a_part_that_opens_cannot_be_removed() {
    let (wallet, [id, _]) = two_batches();
    let before = files(wallet.folder.path());
    for name in before.keys().chain([&format!("{id}.9.copy"), &format!("{id}.1.type"), &"0.history".to_owned()]) {
        assert_refused(wallet.store.remove(name), ErrorCode::InvalidArgument, "no credential with this id");
    }
    assert_eq!(files(wallet.folder.path()), before);
}

#[test]
fn a_copy_that_the_system_could_not_read_is_tried_again() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::default());
    let file = wallet.folder.path().join(format!("{id}.0.copy"));
    let sound = fs::read(&file).unwrap();
    fs::remove_file(&file).and_then(|()| fs::create_dir(&file)).unwrap();
    let store = wallet.reopen();
    assert_refused(store.get(&id), ErrorCode::Storage, "cannot read it");
    fs::remove_dir(&file).and_then(|()| fs::write(&file, sound)).unwrap();
    assert_eq!(store.get(&id).unwrap().copies_left, 1);
}

#[test]
fn a_copy_that_is_not_checked_does_not_hide_that_the_others_are_revoked() {
    let (wallet, id) = tracked();
    // This handle has the newest copy in memory.
    wallet.store.list().unwrap();
    fs::write(wallet.folder.path().join(format!("{id}.1.copy")), "damaged").unwrap();
    check(&wallet, &id, [StatusList::REVOKED; 2]).unwrap();
    assert_eq!(wallet.reopen().get(&id).unwrap().status, Status::Revoked);
    assert_refused(wallet.show(&id, AUDIENCE), ErrorCode::Revoked, "revoked");

    let (wallet, id) = tracked();
    let file = wallet.folder.path().join(format!("{id}.0.copy"));
    let sound = fs::read(&file).unwrap();
    fs::remove_file(&file).unwrap();
    check(&wallet, &id, [StatusList::VALID, StatusList::REVOKED]).unwrap();
    fs::write(&file, sound).unwrap();
    assert_eq!(wallet.copies_left(&id), 0);
    assert_eq!(check(&wallet, &id, [StatusList::VALID, StatusList::REVOKED]).unwrap().copies_left, 1);

    let (mut wallet, id) = tracked();
    let expired = wallet.copy(&with(pid(), json!({"exp": NOW})));
    wallet.store.replenish(&id, &[expired]).unwrap();
    assert_eq!(check(&wallet, &id, [StatusList::REVOKED; 2]).unwrap().status, Status::Revoked);
}
