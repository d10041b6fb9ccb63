//! A wrong key, a newer format, a damaged record or a full disk is a clear error, and destroys nothing.

use std::fs;
use std::path::Path;

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::{AUDIENCE, assert_refused};

pub fn make_newer(file: &Path) {
    let mut bytes = fs::read(file).unwrap();
    bytes[8..12].copy_from_slice(&[0, 3, !0, !3]);
    fs::write(file, bytes).unwrap();
}

fn two_records() -> (TestWallet, [String; 2]) {
    let mut wallet = TestWallet::new();
    let ids = [(); 2].map(|()| wallet.add(1, CopyPolicy::Reusable));
    (wallet, ids)
}

/// `bad` alone does not open, `good` does, and the folder stays as it is.
#[track_caller]
fn assert_only_unreadable(wallet: &TestWallet, [bad, good]: &[String; 2], cause: &str) {
    let before = files(wallet.folder.path());
    let store = wallet.reopen();
    assert_eq!(store.list().unwrap().iter().map(|stored| &stored.id).collect::<Vec<_>>(), [good]);
    assert_eq!(store.unreadable().unwrap().iter().map(|record| &record.id).collect::<Vec<_>>(), [bad]);
    assert_refused(store.get(bad), ErrorCode::Storage, cause);
    assert_eq!(files(wallet.folder.path()), before);
}

#[test]
fn a_wrong_key_opens_nothing_and_changes_nothing() {
    for wallet in [TestWallet::new(), two_records().0] {
        let (before, count) = (files(wallet.folder.path()), wallet.store.list().unwrap().len());
        assert_refused(Store::open(&wallet.folder, &[8; 32]), ErrorCode::Storage, "the key is not the one");
        assert_refused(Store::open(&wallet.folder, &[7; 31]), ErrorCode::InvalidKey, "31 bytes");
        assert_eq!((files(wallet.folder.path()), wallet.reopen().list().unwrap().len()), (before, count));
    }
}

#[test]
fn a_store_of_a_newer_format_is_left_alone() {
    let (wallet, _) = two_records();
    make_newer(&wallet.folder.path().join("store"));
    let before = files(wallet.folder.path());
    assert_refused(Store::open(&wallet.folder, &STORE_KEY), ErrorCode::Storage, "newer format 3");
    assert_eq!(files(wallet.folder.path()), before);
}

#[test]
fn a_record_of_a_newer_format_is_never_rewritten() {
    let (mut wallet, ids) = two_records();
    make_newer(&wallet.record(&ids[0]));
    let copies = wallet.copies(&pid(), 1);
    // This handle read the record while it was still the old one.
    assert_refused(wallet.store.replenish(&ids[0], &copies), ErrorCode::Storage, "newer format 3");
    assert_only_unreadable(&wallet, &ids, "newer format 3");
}

#[test]
fn a_damaged_record_is_reported_and_the_others_still_open() {
    let (wallet, ids) = two_records();
    let (file, mut random) = (wallet.record(&ids[0]), fastrand::Rng::with_seed(1));
    let sound = fs::read(&file).unwrap();
    for place in (0..64).chain((0..20).map(|_| random.usize(..sound.len()))).chain([sound.len() - 1]) {
        let mut flipped = sound.clone();
        flipped[place] ^= 2;
        for damaged in [&flipped, &sound[..place]] {
            fs::write(&file, damaged).unwrap();
            assert_only_unreadable(&wallet, &ids, "damaged");
        }
    }
    let store = wallet.reopen();
    default_answer(store.find(&name_request(AUDIENCE))).unwrap().present(&wallet.keys).unwrap();
    store.remove(&ids[0]).unwrap();
    assert!(store.unreadable().unwrap().is_empty() && !file.exists());
}

#[test]
fn a_record_does_not_open_under_another_name() {
    let (wallet, ids) = two_records();
    fs::copy(wallet.record(&ids[1]), wallet.record(&ids[0])).unwrap();
    assert_only_unreadable(&wallet, &ids, "damaged");
}

#[test]
fn a_record_that_the_system_could_not_read_is_tried_again() {
    let (wallet, [id, _]) = two_records();
    let (file, sound) = (wallet.record(&id), fs::read(wallet.record(&id)).unwrap());
    fs::remove_file(&file).and_then(|()| fs::create_dir(&file)).unwrap();
    let store = wallet.reopen();
    assert_refused(store.get(&id), ErrorCode::Storage, "cannot read it");
    fs::remove_dir(&file).and_then(|()| fs::write(&file, sound)).unwrap();
    assert_eq!(store.list().unwrap()[0].id, id);
}

#[test]
fn the_records_prove_the_key_where_the_marker_is_damaged_or_lost() {
    let (wallet, _) = two_records();
    let marker = wallet.folder.path().join("store");
    for is_lost in [false, true] {
        if is_lost { fs::remove_file(&marker) } else { fs::write(&marker, "damaged") }.unwrap();
        assert_refused(Store::open(&wallet.folder, &[8; 32]), ErrorCode::Storage, "the key is not the one");
        assert_eq!(wallet.reopen().list().unwrap().len(), 2);
        assert!(fs::read(&marker).unwrap().starts_with(b"SDJWTKIT"));
    }
}

#[test]
fn an_empty_store_with_a_damaged_marker_does_not_claim_that_the_key_is_wrong() {
    let wallet = TestWallet::new();
    let marker = wallet.folder.path().join("store");
    let sound = fs::read(&marker).unwrap();
    for place in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[place] ^= 2;
        for damaged in [&flipped, &sound[..place]] {
            fs::write(&marker, damaged).unwrap();
            assert_eq!(Store::accepts_key(&wallet.folder, &STORE_KEY), Ok(true));
            assert!(wallet.reopen().list().unwrap().is_empty());
            assert_eq!(Store::accepts_key(&wallet.folder, &[8; 32]), Ok(false), "the marker is mended");
        }
    }
}

#[test]
fn an_entry_alone_keeps_another_key_from_taking_a_store_without_its_marker() {
    let wallet = TestWallet::new();
    wallet.store.put_entry(&SealedEntry::new("flow", "")).unwrap();
    fs::remove_file(wallet.folder.path().join("store")).unwrap();
    assert_eq!((Store::exists(&wallet.folder), Store::accepts_key(&wallet.folder, &[8; 32])), (Ok(true), Ok(false)));
    assert!(wallet.reopen().entry(None, "flow").unwrap().is_some());
}

#[test]
fn an_addition_or_removal_that_broke_off_leaves_nothing_behind() {
    let (wallet, [id, _]) = two_records();
    let mut expected = files(wallet.folder.path());
    expected.retain(|name, _| !name.starts_with(&id));
    wallet
        .store
        .put_entry(&{
            let mut entry = SealedEntry::new("refresh", "token");
            entry.credential_id = Some(id.clone());
            entry
        })
        .unwrap();
    fs::rename(wallet.record(&id), wallet.record(&id).with_extension("credential.staged")).unwrap();
    assert!(wallet.reopen().unreadable().unwrap().is_empty());
    assert_eq!(files(wallet.folder.path()), expected);
}

#[test]
fn a_half_written_file_is_cleared_away_and_other_files_are_not_touched() {
    let (wallet, [id, _]) = two_records();
    for name in ["notes.credential", "notes.staged"] {
        fs::write(wallet.folder.path().join(name), "the app's").unwrap();
    }
    let before = files(wallet.folder.path());
    fs::write(wallet.record(&id).with_extension("credential.staged"), "SDJW").unwrap();
    assert!(wallet.reopen().unreadable().unwrap().is_empty());
    assert_eq!(files(wallet.folder.path()), before);
    let is_a_file = Store::open(wallet.folder.path().join("notes.staged"), &STORE_KEY);
    assert_refused(is_a_file, ErrorCode::Storage, "cannot create the store's folder");
}

#[cfg(target_os = "linux")]
#[test]
fn on_a_full_disk_no_presentation_is_released_and_no_copy_is_spent() {
    let mut wallet = TestWallet::new();
    let ids = [(); 2].map(|()| wallet.add(1, CopyPolicy::default()));
    let matches = wallet.store.find(&request(&pid_query(json!({"multiple": true})))).unwrap();
    let answer = matches.answer(matches.queries()[0].candidates()).unwrap();
    let before = files(wallet.folder.path());
    // The disk fills up at the first record, and then at the second.
    for id in &ids {
        wallet.store.list().unwrap();
        std::os::unix::fs::symlink("/dev/full", wallet.record(id).with_extension("credential.staged")).unwrap();
        assert_refused(answer.present(&wallet.keys), ErrorCode::Storage, "No space left on device");
        assert_eq!(files(wallet.folder.path()), before);
    }
    answer.present(&wallet.keys).unwrap();
    assert_eq!(ids.map(|id| wallet.copies_left(&id)), [0, 0]);
}

#[test]
fn no_key_is_given_up_that_an_unreadable_record_may_need() {
    let mut wallet = TestWallet::new();
    let [newer, first, last] = [(); 3].map(|()| {
        let copy = HeldCopy::new(wallet.copy(&pid()).credential, Some("shared".to_owned()));
        wallet.store.add(&[copy], CopyPolicy::Reusable).unwrap().id
    });
    let sound = fs::read(wallet.record(&newer)).unwrap();
    make_newer(&wallet.record(&newer));
    for id in [first, last] {
        assert!(wallet.reopen().remove(&id).unwrap().is_empty());
    }
    fs::write(wallet.record(&newer), sound).unwrap();
    assert_eq!(wallet.reopen().remove(&newer).unwrap(), ["shared"]);
}
