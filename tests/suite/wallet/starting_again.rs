//! An app can tell a store whose key is lost from one that is out of reach for now, and erase the first.

use std::fs;

use sdjwt::*;

use super::damage::make_newer;
use super::world::*;
use crate::support::assert_refused;

const NEW_KEY: [u8; 32] = [8; 32];

fn one_record() -> (TestWallet, String) {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::Reusable);
    (wallet, id)
}

#[test]
fn asking_about_a_missing_folder_makes_none() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("wallet");
    assert_eq!((Store::exists(&folder), Store::accepts_key(&folder, &NEW_KEY)), (Ok(false), Ok(true)));
    Store::erase(&folder).unwrap();
    assert!(!folder.exists());
}

#[test]
fn a_store_exists_by_its_marker_or_by_a_record_and_takes_only_its_key() {
    let (without_marker, _) = one_record();
    fs::remove_file(without_marker.folder.path().join("store")).unwrap();
    for wallet in [TestWallet::new(), one_record().0, without_marker] {
        let before = files(wallet.folder.path());
        assert_eq!(Store::exists(&wallet.folder), Ok(true));
        assert_eq!(Store::accepts_key(&wallet.folder, &STORE_KEY), Ok(true));
        assert_eq!(Store::accepts_key(&wallet.folder, &NEW_KEY), Ok(false));
        assert_eq!(files(wallet.folder.path()), before);
    }
}

#[test]
fn a_store_that_cannot_be_judged_never_reads_as_sealed_with_another_key() {
    let (wallet, id) = one_record();
    let (marker, record) = (wallet.folder.path().join("store"), wallet.record(&id));
    make_newer(&marker);
    assert_refused(Store::accepts_key(&wallet.folder, &STORE_KEY), ErrorCode::Storage, "newer format");
    fs::write(&marker, "damaged").unwrap();
    make_newer(&record);
    assert_refused(Store::accepts_key(&wallet.folder, &STORE_KEY), ErrorCode::Storage, "newer format");
    // A folder in its place cannot be read, even by root.
    fs::remove_file(&record).and_then(|()| fs::create_dir(&record)).unwrap();
    assert_refused(Store::accepts_key(&wallet.folder, &STORE_KEY), ErrorCode::Storage, "cannot read");
    assert_refused(Store::exists(&marker), ErrorCode::Storage, "cannot list");
}

#[test]
fn erasing_leaves_other_files_and_room_for_a_new_key() {
    let (wallet, id) = one_record();
    let folder = wallet.folder.path();
    wallet.store.put_entry(&SealedEntry::new("flow", "")).unwrap();
    let recording = wallet.store.clone().keep_history(true);
    default_answer(recording.find(&name_request("shop"))).unwrap().present(&wallet.keys).unwrap();
    fs::write(folder.join("notes.txt"), "mine").unwrap();
    fs::copy(wallet.record(&id), folder.join(format!("{id}.credential.staged"))).unwrap();
    Store::erase(folder).unwrap();
    assert_eq!(files(folder).keys().filter(|name| *name != "lock").collect::<Vec<_>>(), ["notes.txt"]);
    assert_eq!(Store::exists(folder), Ok(false));
    assert!(Store::open(folder, &NEW_KEY).unwrap().list().unwrap().is_empty());
}
