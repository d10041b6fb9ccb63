//! Sealed entries beside the credentials.

use std::fs;

use sdjwt::*;

use super::world::*;
use crate::support::{NOW, assert_refused};

fn entry(credential_id: Option<&str>, name: &str, value: &str, key_names: &[&str]) -> SealedEntry {
    let mut entry = SealedEntry::new(name, value);
    entry.credential_id = credential_id.map(str::to_owned);
    entry.key_names = key_names.iter().map(|&name| name.to_owned()).collect();
    entry
}

fn value(found: Result<Option<SealedEntry>>) -> Option<String> {
    found.unwrap().map(|entry| entry.value().to_owned())
}

#[test]
fn each_credential_and_the_store_have_their_own_names_and_all_is_sealed() {
    let mut wallet = TestWallet::new();
    let ids = [(); 2].map(|()| wallet.add(1, CopyPolicy::Reusable));
    let owners = [None, Some(&*ids[0]), Some(&*ids[1])];
    for (index, owner) in owners.into_iter().enumerate() {
        for text in ["replaced".to_owned(), format!("secret \"{index}\"\n\0")] {
            wallet.store.put_entry(&entry(owner, "../refresh", &text, &[])).unwrap();
        }
    }
    wallet.store.put_entry(&entry(None, "", "", &[])).unwrap();
    let store = wallet.reopen();
    for (index, owner) in owners.into_iter().enumerate() {
        assert_eq!(value(store.entry(owner, "../refresh")), Some(format!("secret \"{index}\"\n\0")));
        assert_eq!(value(store.entry(owner, "other")), None);
    }
    let names = |owner| store.entries(owner).unwrap().into_iter().map(|entry| entry.name).collect::<Vec<_>>();
    assert_eq!((names(None), names(owners[1])), (vec!["".into(), "../refresh".into()], vec!["../refresh".to_owned()]));

    let everything = format!("{:?}", store.entries(None));
    let files = files(wallet.folder.path()).into_iter().map(|(name, bytes)| name + &String::from_utf8_lossy(&bytes));
    assert!(files.chain([everything]).all(|text| !text.contains("refresh") && !text.contains("secret")));
    assert_refused(store.put_entry(&entry(Some("../x"), "a", "", &[])), ErrorCode::InvalidArgument, "no credential");
}

#[test]
fn of_many_handles_only_one_takes_an_entry() {
    let wallet = TestWallet::new();
    wallet.store.put_entry(&SealedEntry::new("state", "flow")).unwrap();
    let taken = std::thread::scope(|scope| {
        let takers = [(); 8].map(|()| scope.spawn(|| value(wallet.reopen().take_entry(None, "state"))));
        takers.into_iter().filter_map(|taker| taker.join().unwrap()).collect::<Vec<_>>()
    });
    assert_eq!(taken, ["flow"]);
}

#[test]
fn an_expired_entry_is_not_found_and_pruning_gives_up_the_keys_that_no_credential_got() {
    let mut wallet = TestWallet::new();
    let mut flow = entry(None, "state", "flow", &["key-0", "never used"]);
    flow.expires_at = Some(NOW + 1);
    wallet.store.put_entry(&flow).unwrap();
    wallet.add(1, CopyPolicy::Reusable);
    assert!(wallet.store.prune().unwrap().is_empty() && wallet.store.entry(None, "state").unwrap().is_some());

    let later = wallet.reopen().at_time(NOW + 1);
    assert!(later.take_entry(None, "state").unwrap().is_none() && later.entries(None).unwrap().is_empty());
    assert_eq!(later.prune().unwrap(), ["never used"]);
    assert!(wallet.store.entry(None, "state").unwrap().is_none());
}

#[test]
fn a_credentials_entries_and_their_keys_go_with_it() {
    let mut wallet = TestWallet::new();
    let [first, second] = [(); 2].map(|()| wallet.add(1, CopyPolicy::Reusable));
    for id in [&first, &second] {
        wallet.store.put_entry(&entry(Some(id), "refresh", "token", &["dpop"])).unwrap();
    }
    assert_eq!(wallet.store.remove(&first).unwrap(), ["key-0"]);
    assert_eq!(wallet.store.remove(&second).unwrap(), ["key-1", "dpop"]);
    assert_eq!(files(wallet.folder.path()).into_keys().collect::<Vec<_>>(), ["store"]);
}

#[test]
fn an_entry_that_is_swapped_for_another_is_an_error_for_that_entry_alone() {
    let wallet = TestWallet::new();
    let put = |name| {
        let before = files(wallet.folder.path());
        wallet.store.put_entry(&SealedEntry::new(name, name)).unwrap();
        files(wallet.folder.path()).into_keys().find(|file| !before.contains_key(file)).unwrap()
    };
    let [bad, good] = ["bad", "good"].map(put);
    fs::copy(wallet.folder.path().join(good), wallet.folder.path().join(&bad)).unwrap();
    assert_refused(wallet.store.take_entry(None, "bad"), ErrorCode::Storage, "damaged");
    assert_eq!((wallet.store.entries(None).unwrap().len(), &wallet.store.unreadable().unwrap()[0].id), (1, &bad));
    wallet.store.remove(&bad).unwrap();
    assert_eq!(["bad", "good"].map(|name| value(wallet.store.entry(None, name))), [None, Some("good".into())]);
}

#[test]
fn no_key_is_given_up_or_forgotten_while_an_entry_does_not_open() {
    let mut wallet = TestWallet::new();
    wallet.store.put_entry(&entry(None, "refresh", "token", &["key-0"])).unwrap();
    let (name, sound) = files(wallet.folder.path()).into_iter().find(|(name, _)| name.ends_with(".entry")).unwrap();
    let [batch, removed] = [3, 1].map(|count| wallet.add(count, CopyPolicy::default()));
    (0..3).for_each(|_| drop(wallet.show(&batch, "shop").unwrap()));

    fs::write(wallet.folder.path().join(&name), "damaged").unwrap();
    assert!(wallet.store.prune().unwrap().is_empty() && wallet.store.remove(&removed).unwrap().is_empty());
    fs::write(wallet.folder.path().join(&name), sound).unwrap();
    assert_eq!(wallet.store.entries(None).unwrap().len(), 1);
    assert_eq!(wallet.reopen().prune().unwrap(), ["key-1", "key-3"]);
    assert!(wallet.reopen().prune().unwrap().is_empty());
}

#[test]
fn the_keys_of_an_expired_entry_are_given_up_even_if_another_has_taken_its_name() {
    let wallet = TestWallet::new();
    let mut expired = entry(None, "state", "flow", &["old", "kept"]);
    expired.expires_at = Some(NOW);
    wallet.store.put_entry(&expired).unwrap();
    wallet.store.put_entry(&entry(None, "state", "next flow", &["kept"])).unwrap();
    assert_eq!(wallet.store.prune().unwrap(), ["old"]);
}
