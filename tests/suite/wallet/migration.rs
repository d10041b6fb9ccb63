//! Opening a store of format 1 migrates it: whole, or not at all.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sdjwt::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::sealing::{format_1_copy, unseal, write_format_1, write_sealed};
use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused, handmade};

/// What an app can tell of a credential, but for its claims.
type State = (String, CopyPolicy, usize, usize, u64, Vec<String>, Status, i64, String);

pub fn states(store: &Store) -> Vec<State> {
    let state = |it: StoredCredential| {
        (
            it.id,
            it.policy,
            it.copies,
            it.copies_left,
            it.uses,
            it.key_names,
            it.status,
            it.added_at,
            it.credential.token(),
        )
    };
    store.list().unwrap().into_iter().map(state).collect()
}

/// The files of a store of format 1, and what it must hold once it is migrated.
pub struct OldStore {
    pub wallet: TestWallet,
    pub files: BTreeMap<String, Vec<u8>>,
    pub states: Vec<State>,
}

impl OldStore {
    /// Each credential has a copy that [`AUDIENCE`] has seen twice, a revoked, a suspended and a fresh one.
    pub fn new(credentials: usize) -> Self {
        let (mut wallet, folder, mut states) = (TestWallet::new(), TempDir::new().unwrap(), Vec::new());
        for sequence in 0..credentials {
            let held = wallet.copies(&pid(), 4);
            let counts = [
                json!({"uses": 2, "verifiers": [handmade::digest(AUDIENCE)], "status": "valid"}),
                json!({"status": "revoked"}),
                json!({"status": "suspended"}),
                json!({"status": "valid"}),
            ];
            let copies: Vec<_> =
                held.iter().zip(counts).map(|(held, counts)| with(format_1_copy(held), counts)).collect();
            let id = write_format_1(folder.path(), sequence, "fresh_per_verifier", &copies);
            let (names, newest) =
                (held.iter().flat_map(|held| held.key_name.clone()).collect(), held[3].credential.token());
            states.push((id, CopyPolicy::FreshPerVerifier, 4, 1, 2, names, Status::Valid, NOW - 1, newest));
        }
        Self { wallet, files: files(folder.path()), states }
    }

    pub fn unpack(&self) -> TempDir {
        folder_of(&self.files)
    }

    /// Also that nothing of format 1 or of an earlier attempt is left.
    #[track_caller]
    pub fn assert_migrates_whole(&self, folder: &Path) {
        let store = open(folder);
        assert_eq!((states(&store), store.unreadable().unwrap()), (self.states.clone(), vec![]));
        let files = files(folder);
        assert!(files.values().all(|bytes| bytes[9] == 2));
        assert_eq!(files.len(), 1 + 6 * self.states.len());
    }

    fn record(&self, index: usize) -> String {
        format!("{}.credential", self.states[index].0)
    }
}

#[test]
fn ids_order_counts_verifiers_statuses_and_key_names_are_kept() {
    let old = OldStore::new(6);
    let folder = old.unpack();
    old.assert_migrates_whole(folder.path());

    let (store, (id, .., key_names, _, _, _)) = (open(folder.path()), &old.states[0]);
    let key_for = |audience| {
        let pending = store.select(id, &[], &KeyBinding::required(audience, "n"), &Default::default())?.prepare()?;
        Ok::<_, Error>(pending.keys()[0].name.clone().unwrap())
    };
    assert_eq!(
        [AUDIENCE, "bank"].map(|audience| key_for(audience).unwrap()),
        [&key_names[0], &key_names[3]].map(Clone::clone)
    );
    default_answer(store.find(&name_request("bank"))).unwrap().present(&old.wallet.keys).unwrap();
    assert_refused(key_for("cinema"), ErrorCode::NoMatch, "no fresh copy");
}

#[test]
fn a_migrated_credential_refuses_its_old_tokens_and_keys_and_knows_its_links() {
    let (mut wallet, folder) = (TestWallet::new(), TempDir::new().unwrap());
    let held = [(); 2].map(|()| super::links::salted(&wallet, "same"));
    let linked = write_format_1(folder.path(), 0, "fresh_per_presentation", &held.each_ref().map(format_1_copy));
    let bound = HeldCopy::new(wallet.parties.credential(pid()), None);
    let id = write_format_1(folder.path(), 1, "reusable", &[format_1_copy(&bound)]);

    let store = open(folder.path());
    assert_eq!(store.get(&linked).unwrap().copy_links, [CopyLink::Salts]);
    assert_refused(store.add(&held[..1], CopyPolicy::Reusable), ErrorCode::InvalidArgument, "has this token already");
    let same_key = HeldCopy::new(wallet.parties.credential(pid()), None);
    assert_refused(store.replenish(&id, &[same_key]), ErrorCode::InvalidArgument, "holder key of another");
    assert_eq!(store.replenish(&id, &wallet.copies(&pid(), 1)).unwrap().copies, 2);
}

#[test]
fn asking_or_a_wrong_key_migrates_nothing() {
    let old = OldStore::new(1);
    let folder = old.unpack();
    assert_eq!((Store::exists(&folder), Store::accepts_key(&folder, &STORE_KEY)), (Ok(true), Ok(true)));
    assert_refused(Store::open(&folder, &[8; 32]), ErrorCode::Storage, "the key is not the one");
    assert_eq!(files(folder.path()), old.files);
}

#[test]
fn a_record_that_does_not_open_stays_as_it_is_and_is_migrated_once_it_does() {
    let old = OldStore::new(3);
    let (name, id) = (old.record(1), &old.states[1].0);
    let mut record = crate::support::json(&unseal(1, name.as_bytes(), &old.files[&name]));
    record["copies"][3]["credential"]["format"] = Value::from("of a later day");
    for is_authentic in [false, true] {
        let folder = old.unpack();
        let path = folder.path().join(&name);
        match is_authentic {
            true => write_sealed(1, folder.path(), &name, &record.to_string()),
            false => fs::write(&path, &old.files[&name][..999]).unwrap(),
        }
        let (faulty, store) = (fs::read(&path).unwrap(), open(folder.path()));
        assert_eq!(states(&store), [old.states[0].clone(), old.states[2].clone()]);
        assert_eq!(store.unreadable().unwrap().iter().map(|record| &record.id).collect::<Vec<_>>(), [id]);
        let migrated = files(folder.path());
        assert_refused(
            open(folder.path()).get(id),
            ErrorCode::Storage,
            if is_authentic { "format" } else { "damaged" },
        );
        assert!(migrated[&name] == faulty && files(folder.path()) == migrated);

        fs::write(&path, &old.files[&name]).unwrap();
        old.assert_migrates_whole(folder.path());
    }
}

#[test]
fn a_store_whose_marker_is_lost_or_damaged_is_migrated_too() {
    let old = OldStore::new(2);
    for is_lost in [false, true] {
        let folder = old.unpack();
        let marker = folder.path().join("store");
        if is_lost { fs::remove_file(marker) } else { fs::write(marker, "damaged") }.unwrap();
        old.assert_migrates_whole(folder.path());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_disk_that_fills_up_at_any_part_leaves_the_old_store_as_it_was() {
    let old = OldStore::new(3);
    for (id, ..) in &old.states {
        for part in ["0.copy", "3.copy", "4.marks"] {
            let folder = old.unpack();
            std::os::unix::fs::symlink("/dev/full", folder.path().join(format!("{id}.{part}"))).unwrap();
            assert_refused(Store::open(&folder, &STORE_KEY), ErrorCode::Storage, "No space left on device");
            assert_eq!(files(folder.path()), old.files);
            old.assert_migrates_whole(folder.path());
        }
    }
}

/// The moments between the renamings are too short for a random kill to find them all.
#[test]
fn a_crash_between_any_two_renamings_loses_nothing() {
    let old = OldStore::new(3);
    let finished = old.unpack();
    open(finished.path());
    let order = ["store".to_owned(), old.record(0), old.record(1), old.record(2)];
    for renamed in 0..order.len() {
        let mut crashed = files(finished.path());
        for name in &order[renamed..] {
            let new = crashed.insert(name.clone(), old.files[name].clone()).unwrap();
            crashed.insert(format!("{name}.staged"), new);
        }
        old.assert_migrates_whole(folder_of(&crashed).path());
    }
}

#[test]
fn what_the_old_library_does_after_a_migration_broke_off_is_what_counts() {
    let mut old = OldStore::new(2);
    let finished = old.unpack();
    open(finished.path());
    let mut crashed = files(finished.path());
    crashed.extend(old.files.clone());
    // It removes one credential, of whose parts it knows nothing, and spends a copy of the other.
    crashed.remove(&old.record(1));
    let (folder, name) = (folder_of(&crashed), old.record(0));
    let mut record = crate::support::json(&unseal(1, name.as_bytes(), &old.files[&name]));
    record["copies"][3]["uses"] = Value::from(1);
    write_sealed(1, folder.path(), &name, &record.to_string());

    old.states.truncate(1);
    (old.states[0].3, old.states[0].4) = (0, 3);
    old.assert_migrates_whole(folder.path());
}

#[test]
fn an_empty_store_is_migrated_and_its_marker_is_not_blamed_on_the_key_alone() {
    let folder = TempDir::new().unwrap();
    write_sealed(1, folder.path(), "store", "");
    assert_refused(Store::open(&folder, &[8; 32]), ErrorCode::Storage, "marker is damaged or has another key");
    assert!(open(folder.path()).list().unwrap().is_empty());
    assert_eq!(files(folder.path())["store"][9], 2);
}
