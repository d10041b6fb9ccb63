//! Revoked and suspended credentials in the store and in a `vp_token`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{AUDIENCE, NOW, assert_refused};

const LIST: &str = "https://issuer.example/status";

/// A batch of two, at the indices 0 and 1.
pub fn tracked() -> (TestWallet, String) {
    let mut wallet = TestWallet::new();
    let claims = |index| with(pid(), json!({"status": {"status_list": {"idx": index, "uri": LIST}}}));
    let copies = [0, 1].map(|index| wallet.copy(&claims(index)));
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    (wallet, id)
}

/// It has no `ttl`, so no cache keeps it.
fn status_list(parties: &Parties, values: [u8; 2], issued_at: i64) -> Result<String> {
    let (mut list, mut options) = (StatusList::new(4, 2)?, StatusListOptions::new(LIST));
    list.set(0, values[0]).and(list.set(1, values[1]))?;
    options.issued_at = Some(issued_at);
    Issuer::new().issue_status_list(&list, &options, &parties.issuer)
}

pub fn check(wallet: &TestWallet, id: &str, values: [u8; 2]) -> Result<StoredCredential> {
    check_dated(wallet, id, values, NOW)
}

/// Each check has a handle of its own, as after a restart.
fn check_dated(wallet: &TestWallet, id: &str, values: [u8; 2], issued_at: i64) -> Result<StoredCredential> {
    let mut documents = Documents::new();
    documents.insert(LIST, status_list(&wallet.parties, values, issued_at)?);
    wallet.reopen().check_status(id, &Holder::new(wallet.parties.policy().fetcher(Arc::new(documents))))
}

#[test]
fn what_a_check_finds_is_kept_and_decides_what_is_offered() {
    let (wallet, id) = tracked();
    let find = || wallet.reopen().find(&name_request(AUDIENCE)).unwrap();
    assert_eq!(check(&wallet, &id, [StatusList::SUSPENDED; 2]).unwrap().status, Status::Suspended);
    assert_eq!((reasons(&find()), wallet.copies_left(&id)), (vec![MissingReason::Suspended], 0));

    let stored = check(&wallet, &id, [StatusList::VALID, StatusList::REVOKED]).unwrap();
    assert_eq!((stored.status, stored.copies_left), (Status::Valid, 1));
    assert!(find().default_choice().unwrap()[0].credential().claims_json().contains(r#""idx":0"#));

    assert_eq!(check(&wallet, &id, [StatusList::REVOKED; 2]).unwrap().status, Status::Revoked);
    assert_eq!((reasons(&find()), wallet.copies_left(&id)), (vec![MissingReason::Revoked], 0));
}

#[test]
fn revoked_is_for_good_whatever_list_comes_later() {
    let (wallet, id) = tracked();
    check_dated(&wallet, &id, [StatusList::REVOKED; 2], NOW - 10).unwrap();
    for issued_at in [NOW - 20, NOW - 10, NOW] {
        for value in [StatusList::VALID, StatusList::SUSPENDED, 3] {
            let stored = check_dated(&wallet, &id, [value; 2], issued_at).unwrap();
            assert_eq!((stored.status, stored.copies_left), (Status::Revoked, 0));
        }
    }
}

#[test]
fn an_older_list_never_overrides_a_newer_one() {
    let (wallet, id) = tracked();
    for (value, issued_at, status) in [
        (StatusList::SUSPENDED, NOW - 30, Status::Suspended),
        (StatusList::VALID, NOW - 40, Status::Suspended),
        // A list that says the same again still counts as the newest.
        (StatusList::SUSPENDED, NOW - 10, Status::Suspended),
        (StatusList::VALID, NOW - 20, Status::Suspended),
        (StatusList::VALID, NOW, Status::Valid),
        (StatusList::SUSPENDED, NOW - 10, Status::Valid),
    ] {
        assert_eq!(check_dated(&wallet, &id, [value; 2], issued_at).unwrap().status, status);
    }
}

fn in_place(wallet: &mut TestWallet, index: usize, days: i64) -> HeldCopy {
    let status = json!({"status_list": {"idx": index, "uri": LIST}});
    wallet.copy(&with(pid(), json!({"exp": NOW + days * DAY, "status": status})))
}

#[test]
fn a_new_copy_in_the_place_of_a_stored_one_starts_with_its_status() {
    for (value, status) in [(StatusList::REVOKED, Status::Revoked), (StatusList::SUSPENDED, Status::Suspended)] {
        let mut wallet = TestWallet::new();
        let [first, same_place, other_place] = [0, 0, 1].map(|index| in_place(&mut wallet, index, 1));
        let id = wallet.store.add(&[first], CopyPolicy::Reusable).unwrap().id;
        check(&wallet, &id, [value, StatusList::VALID]).unwrap();
        assert_eq!(wallet.reopen().replenish(&id, &[same_place]).unwrap().status, status);
        assert_eq!(check_dated(&wallet, &id, [StatusList::VALID; 2], NOW - 1).unwrap().status, status);
        assert_eq!(wallet.reopen().replenish(&id, &[other_place]).unwrap().status, Status::Valid);
    }
}

#[test]
fn a_revoked_credential_does_not_turn_valid_by_expiring() {
    let mut wallet = TestWallet::new();
    let copies = [in_place(&mut wallet, 0, 1), in_place(&mut wallet, 1, 2)];
    let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
    check(&wallet, &id, [StatusList::VALID, StatusList::REVOKED]).unwrap();
    for days in [1, 2] {
        assert_eq!(wallet.reopen().at_time(NOW + days * DAY).get(&id).unwrap().status, Status::Revoked);
    }
}

#[test]
fn a_list_that_was_taken_under_a_wrong_clock_does_not_shut_out_later_ones() {
    let ((wallet, id), mut documents) = (tracked(), Documents::new());
    documents.insert(LIST, status_list(&wallet.parties, [StatusList::VALID; 2], NOW + DAY).unwrap());
    let ahead = wallet.parties.policy().at_time(NOW + DAY).fetcher(Arc::new(documents));
    wallet.store.check_status(&id, &Holder::new(ahead)).unwrap();
    assert_eq!(check(&wallet, &id, [StatusList::REVOKED; 2]).unwrap().status, Status::Revoked);
}

struct Answering<F>(F);

impl<F: Fn() -> std::result::Result<Vec<u8>, FetchError> + Send + Sync> Fetcher for Answering<F> {
    fn fetch(&self, _: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
        self.0()
    }
}

#[test]
fn a_slow_check_does_not_undo_what_another_process_has_found_meanwhile() {
    for (value, status) in [(StatusList::SUSPENDED, Status::Suspended), (StatusList::REVOKED, Status::Revoked)] {
        let (wallet, id) = tracked();
        let (wallet, other_id) = (Arc::new(wallet), id.clone());
        let other = Arc::clone(&wallet);
        let slow = Answering(move || {
            check_dated(&other, &other_id, [value; 2], NOW).unwrap();
            Ok(status_list(&other.parties, [StatusList::VALID; 2], NOW - 1).unwrap().into())
        });
        let holder = Holder::new(wallet.parties.policy().fetcher(Arc::new(slow)));
        assert_eq!(wallet.store.check_status(&id, &holder).unwrap().status, status);
    }
}

#[test]
fn a_value_that_an_application_defines_is_kept_and_bars_the_copy_until_it_is_lifted() {
    let (wallet, id) = tracked();
    let error = check_dated(&wallet, &id, [3, StatusList::REVOKED], NOW - 1).unwrap_err();
    assert_eq!((error.code(), error.status_value()), (ErrorCode::StatusUnavailable, Some(3)));
    let stored = wallet.reopen().get(&id).unwrap();
    assert_eq!((stored.status, stored.status_value, stored.copies_left), (Status::Suspended, Some(3), 0));
    assert_eq!(wallet.answer(&name_request(AUDIENCE)).unwrap_err().code(), ErrorCode::NoMatch);

    let stored = check(&wallet, &id, [StatusList::VALID; 2]).unwrap();
    assert_eq!((stored.status, stored.status_value, stored.copies_left), (Status::Valid, None, 1));
}

#[test]
fn a_dead_host_is_asked_once_for_a_batch_and_the_other_hosts_answers_are_kept() {
    struct Web(String, AtomicUsize);
    impl Fetcher for Web {
        fn fetch(&self, request: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
            if request.url == LIST {
                return Ok(self.0.clone().into());
            }
            self.1.fetch_add(1, Ordering::Relaxed);
            Err(FetchError::unreachable("timed out"))
        }
    }
    let (mut wallet, id) = tracked();
    let place = |index| json!({"idx": index, "uri": format!("https://dead.example/{}", index % 2)});
    let copies = [0, 1, 2, 3].map(|index| wallet.copy(&with(pid(), json!({"status": {"status_list": place(index)}}))));
    wallet.store.replenish(&id, &copies).unwrap();
    let web = Arc::new(Web(status_list(&wallet.parties, [StatusList::REVOKED; 2], NOW).unwrap(), 0.into()));
    let error = wallet.store.check_status(&id, &Holder::new(wallet.parties.policy().fetcher(web.clone()))).unwrap_err();
    assert_eq!((error.code(), error.status_value()), (ErrorCode::StatusUnavailable, None));
    assert_eq!((web.1.load(Ordering::Relaxed), wallet.copies_left(&id)), (1, 4));
    assert_eq!(wallet.reopen().get(&id).unwrap().status_value, None);
}

#[test]
fn a_credential_found_revoked_after_the_match_is_not_presented() {
    let (wallet, id) = tracked();
    let answer = default_answer(wallet.store.find(&name_request(AUDIENCE))).unwrap();
    check(&wallet, &id, [StatusList::REVOKED; 2]).unwrap();
    assert_refused(answer.present(&wallet.keys), ErrorCode::Revoked, "revoked");
}

#[test]
fn a_list_is_fetched_once_for_a_whole_vp_token() {
    struct Counting(String, AtomicUsize);
    impl Fetcher for Counting {
        fn fetch(&self, _: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
            self.1.fetch_add(1, Ordering::Relaxed);
            Ok(self.0.clone().into())
        }
    }
    let parties = Parties::new();
    let present = |index| {
        let claims = with(pid(), json!({"status": {"status_list": {"idx": index, "uri": LIST}}}));
        let token = parties.issue(&Issuer::new().vc(true), claims).unwrap();
        parties.present(&parties.import(&token).unwrap(), &[]).unwrap()
    };
    let web = Arc::new(Counting(status_list(&parties, [StatusList::VALID; 2], NOW).unwrap(), 0.into()));
    let verifier = Verifier::new(parties.policy().vc(true).fetcher(web.clone()));
    let (vp_token, query) = (json!({"q": [present(0), present(1)]}), pid_query(json!({"multiple": true})));
    for fetches in [1, 2] {
        verifier.verify_vp_token(&vp_token.to_string(), &request(&query)).unwrap();
        assert_eq!(web.1.load(Ordering::Relaxed), fetches);
    }
}
