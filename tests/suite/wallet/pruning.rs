//! Pruning drops what can no longer be shown, and forgets nothing that keeps a token from being fresh again.

use std::fs;

use sdjwt::*;
use serde_json::json;

use super::links::{links, salted};
use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused};

fn expiring(wallet: &mut TestWallet, days: i64) -> HeldCopy {
    wallet.copy(&with(pid(), json!({"exp": NOW + days * DAY})))
}

fn copies_on_disk(wallet: &TestWallet) -> usize {
    files(wallet.folder.path()).keys().filter(|name| name.ends_with(".copy")).count()
}

#[test]
fn copies_that_expire_first_are_used_first() {
    let mut wallet = TestWallet::new();
    let copies = [wallet.copy(&pid()), expiring(&mut wallet, 2), expiring(&mut wallet, 1), expiring(&mut wallet, 3)];
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    wallet.store.list().unwrap();
    assert_eq!([(); 4].map(|()| wallet.show(&id, AUDIENCE).unwrap()), ["key-2", "key-1", "key-3", "key-0"]);
}

#[test]
fn spent_and_expired_copies_go_only_when_asked_and_their_keys_are_given_up_once() {
    let mut wallet = TestWallet::new();
    let copies = [1, 2, 3, 4].map(|days| expiring(&mut wallet, days));
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    assert!(wallet.store.prune().unwrap().is_empty());
    wallet.show(&id, AUDIENCE).unwrap();
    let later = wallet.reopen().at_time(NOW + 2 * DAY);
    assert_eq!((later.get(&id).unwrap().copies, copies_on_disk(&wallet)), (4, 4));

    assert_eq!(later.prune().unwrap(), ["key-0", "key-1"]);
    let stored = wallet.store.get(&id).unwrap();
    assert_eq!((stored.copies, stored.copies_left, stored.uses, copies_on_disk(&wallet)), (2, 2, 1, 2));
    assert_eq!(stored.key_names, ["key-2", "key-3"]);
    assert!(later.prune().unwrap().is_empty());
}

#[test]
fn one_copy_stays_to_show_the_credential_and_goes_once_there_are_new_ones() {
    let mut wallet = TestWallet::new();
    let copies = wallet.labelled_copies(&pid(), "old logo", 2);
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    (0..2).for_each(|_| drop(wallet.show(&id, AUDIENCE).unwrap()));
    assert_eq!(wallet.store.prune().unwrap(), ["key-0"]);
    let stored = wallet.reopen().get(&id).unwrap();
    assert_eq!(
        (stored.copies_left, stored.uses, stored.credential.display(&["en"]).unwrap().name),
        (0, 2, "Card".into())
    );
    assert_eq!(reasons(&wallet.store.find(&name_request(AUDIENCE)).unwrap()), [MissingReason::FreshCopy]);

    let more = wallet.labelled_copies(&pid(), "new logo", 1);
    wallet.store.replenish(&id, &more).unwrap();
    assert_eq!(wallet.store.prune().unwrap(), ["key-1"]);
    assert_eq!(files(wallet.folder.path()).keys().filter(|name| name.ends_with(".type")).count(), 1);
}

#[test]
fn the_copy_that_stays_is_one_that_opens() {
    let mut wallet = TestWallet::new();
    let copies = [1, 2].map(|days| expiring(&mut wallet, days));
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    wallet.show(&id, AUDIENCE).unwrap();
    fs::write(wallet.folder.path().join(format!("{id}.1.copy")), "damaged").unwrap();
    assert!(wallet.reopen().prune().unwrap().is_empty());
    assert_eq!(wallet.reopen().get(&id).unwrap().credential.token(), copies[0].credential.token());
}

#[test]
fn a_copy_that_a_verifier_is_tied_to_and_a_reusable_one_stay_until_they_expire() {
    for policy in [CopyPolicy::FreshPerVerifier, CopyPolicy::Reusable] {
        let mut wallet = TestWallet::new();
        let copies = [1, 2].map(|days| expiring(&mut wallet, days));
        let id = wallet.store.add(&copies, policy).unwrap().id;
        assert_eq!(wallet.show(&id, "shop").unwrap(), "key-0");
        assert!(wallet.store.prune().unwrap().is_empty());
        if policy == CopyPolicy::FreshPerVerifier {
            assert_eq!(wallet.show(&id, "shop").unwrap(), "key-0");
        }
        assert_eq!(wallet.reopen().at_time(NOW + DAY).prune().unwrap(), ["key-0"]);
    }
}

#[test]
fn a_pruned_token_or_key_never_counts_as_fresh_again() {
    let mut wallet = TestWallet::new();
    let with_the_holders_key = |wallet: &TestWallet| {
        HeldCopy::new(wallet.parties.credential(with(pid(), json!({"exp": NOW + 1}))), Some("holder".into()))
    };
    wallet.keys.insert("holder".into(), wallet.parties.holder.clone());
    let copies = [with_the_holders_key(&wallet), wallet.copy(&pid())];
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    wallet.show(&id, AUDIENCE).unwrap();
    assert_eq!(wallet.store.prune().unwrap(), ["holder"]);

    let store = wallet.reopen();
    assert_refused(store.replenish(&id, &copies[..1]), ErrorCode::InvalidArgument, "has pruned it");
    assert_refused(store.add(&copies[..1], CopyPolicy::default()), ErrorCode::InvalidArgument, "has pruned it");
    let same_key = store.replenish(&id, &[with_the_holders_key(&wallet)]);
    assert_refused(same_key, ErrorCode::InvalidArgument, "holder key of another");
}

#[test]
fn a_link_to_a_pruned_copy_is_found() {
    let wallet = TestWallet::new();
    let id = wallet.store.add(&[salted(&wallet, "same")], CopyPolicy::default()).unwrap().id;
    wallet.show_unbound(&id).unwrap();
    wallet.store.replenish(&id, &[salted(&wallet, "other")]).unwrap();
    wallet.store.prune().unwrap();
    assert_eq!((wallet.store.get(&id).unwrap().copies, links(&wallet, &id)), (1, vec![]));
    wallet.store.replenish(&id, &[salted(&wallet, "same")]).unwrap();
    assert_eq!(links(&wallet, &id), [CopyLink::Salts]);
}

#[test]
fn a_key_that_something_else_uses_or_may_use_is_not_given_up() {
    let mut wallet = TestWallet::new();
    let copies = [1, 1, 1, 2].map(|days| expiring(&mut wallet, days));
    wallet.store.add(&copies, CopyPolicy::default()).unwrap();
    let shares = HeldCopy::new(wallet.copy(&pid()).credential, Some("key-0".into()));
    let other = wallet.store.add(&[shares], CopyPolicy::Reusable).unwrap().id;
    let mut flow = SealedEntry::new("flow", "");
    flow.key_names = vec!["key-1".into()];
    wallet.store.put_entry(&flow).unwrap();

    let sound = fs::read(wallet.record(&other)).unwrap();
    fs::write(wallet.record(&other), "damaged").unwrap();
    assert!(wallet.reopen().at_time(NOW + DAY).prune().unwrap().is_empty());
    assert_eq!(copies_on_disk(&wallet), 2);
    fs::write(wallet.record(&other), sound).unwrap();
    assert_eq!(wallet.reopen().prune().unwrap(), ["key-2"]);
    assert!(wallet.reopen().prune().unwrap().is_empty());
}

#[test]
fn a_copy_pruned_during_the_prompt_is_not_released() {
    let mut wallet = TestWallet::new();
    let copies = [1, 2].map(|days| expiring(&mut wallet, days));
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    let slow = default_answer(wallet.reopen().find(&name_request(AUDIENCE))).unwrap().prepare().unwrap();
    wallet.show(&id, AUDIENCE).unwrap();
    wallet.store.prune().unwrap();
    assert_refused(super::copies::sign_and_finish(&wallet, &slow), ErrorCode::NoMatch, "has taken the copy");
    assert_eq!(wallet.copies_left(&id), 1);
}

#[test]
fn replenishing_and_pruning_go_on_past_10_000_copies_with_a_record_that_stays_small() {
    let (wallet, issuer) = (TestWallet::new(), SoftwareKey::generate(Algorithm::EdDsa).unwrap());
    let holder = Holder::new(Policy::new(issuer.public_key().clone().into()).at_time(NOW));
    let batch = |day: i64| {
        let copy = |index| {
            let claims = json!({"exp": NOW + (day + 1) * DAY, "jti": format!("{day} {index}")});
            let token = crate::support::handmade::jwt_with_header(json!({"alg": "EdDSA"}), claims, &issuer) + "~";
            HeldCopy::new(holder.import(&token).unwrap(), Some(format!("{day} {index}")))
        };
        (0..500).map(copy).collect::<Vec<_>>()
    };
    let first = batch(0);
    let (id, mut pruned) = (wallet.store.add(&first, CopyPolicy::default()).unwrap().id, 0);
    let size = fs::metadata(wallet.record(&id)).unwrap().len();
    for day in 1..=21 {
        let store = wallet.reopen().at_time(NOW + day * DAY);
        store.replenish(&id, &batch(day)).unwrap();
        pruned += store.prune().unwrap().len();
    }
    assert_eq!((pruned, copies_on_disk(&wallet), wallet.copies_left(&id)), (10_500, 500, 500));
    assert!(fs::metadata(wallet.record(&id)).unwrap().len() < size + size / 10);
    assert_refused(wallet.store.replenish(&id, &first[..1]), ErrorCode::InvalidArgument, "has pruned it");
}
