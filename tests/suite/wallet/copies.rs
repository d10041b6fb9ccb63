//! Which copy of a batch is shown, and that none is reused by surprise.

use std::collections::HashSet;

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused, bound, paths};

pub fn sign_and_finish(wallet: &TestWallet, pending: &PendingAnswer) -> Result<String> {
    let key = &pending.keys()[0];
    let input = pending.signing_input(0, &key.signer_key()?)?;
    pending.finish(&[wallet.keys.signer(key)?.sign(&input)?])
}

#[test]
fn each_presentation_takes_a_fresh_copy_until_the_user_allows_reuse() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(3, CopyPolicy::FreshPerPresentation);
    let (request, mut seen) = (name_request(AUDIENCE), HashSet::new());
    for left in [3, 2, 1] {
        let matches = wallet.store.find(&request).unwrap();
        let [candidate] = matches.queries()[0].candidates() else { panic!("a batch is one credential") };
        assert_eq!((candidate.copies_left(), candidate.is_reuse()), (Some(left), false));
        assert!(seen.insert(copy_shown(&wallet.answer(&request).unwrap())));
        assert_eq!(wallet.copies_left(&id), left - 1);
    }
    assert_eq!(reasons(&wallet.store.find(&request).unwrap()), [MissingReason::FreshCopy]);
    assert_refused(wallet.answer(&request), ErrorCode::NoMatch, "no fresh copy");

    let reusing = request.allow_reuse(true);
    assert!(wallet.store.find(&reusing).unwrap().default_choice().unwrap()[0].is_reuse());
    let again: HashSet<_> = (0..3).map(|_| copy_shown(&wallet.answer(&reusing).unwrap())).collect();
    assert_eq!((again, wallet.reopen().get(&id).unwrap().uses), (seen, 6));

    let fresh = wallet.add(1, CopyPolicy::FreshPerPresentation);
    assert_eq!(wallet.store.find(&reusing).unwrap().default_choice().unwrap()[0].credential_id(), fresh);
}

#[test]
fn each_verifier_keeps_a_copy_of_its_own() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(2, CopyPolicy::FreshPerVerifier);
    let copy_for = |audience| default_answer(wallet.reopen().find(&name_request(audience)))?.present(&wallet.keys);
    let [shop, shop_again, bank, shop_later] =
        ["shop", "shop", "bank", "shop"].map(|to| copy_shown(&copy_for(to).unwrap()));
    assert!(shop == shop_again && shop == shop_later && shop != bank);
    assert_eq!(wallet.copies_left(&id), 0);
    assert_refused(copy_for("cinema"), ErrorCode::NoMatch, "no fresh copy");
    // With no audience, nobody is known to be the same verifier.
    let anonymous = wallet.store.select(&id, &[], &KeyBinding::NotRequired, &SelectOptions::default());
    assert_refused(anonymous, ErrorCode::NoMatch, "no fresh copy");
}

#[test]
fn a_reusable_credential_never_runs_out() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::Reusable);
    let [first, second] = ["shop", "bank"].map(|to| copy_shown(&wallet.answer(&name_request(to)).unwrap()));
    assert_eq!((first, wallet.reopen().get(&id).unwrap().uses), (second, 2));
    let candidate = wallet.store.find(&name_request("shop")).unwrap().default_choice().unwrap().remove(0);
    assert_eq!((candidate.copies_left(), candidate.is_reuse()), (None, false));
}

#[test]
fn one_response_spends_one_copy_however_many_queries_it_answers() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(3, CopyPolicy::default());
    wallet
        .answer(&request(&json!({"credentials": [asks("a", "pid", json!({})), asks("b", "pid", json!({}))]})))
        .unwrap();
    assert_eq!(wallet.copies_left(&id), 2);
}

#[test]
fn a_copy_used_since_the_match_gives_way_to_a_fresh_one() {
    let mut wallet = TestWallet::new();
    wallet.add(2, CopyPolicy::default());
    // Reuse is allowed, but the user was shown a fresh copy and has agreed to no other.
    let answer = default_answer(wallet.store.find(&name_request(AUDIENCE).allow_reuse(true))).unwrap();
    let [first, second] = [(); 2].map(|()| copy_shown(&answer.present(&wallet.keys).unwrap()));
    assert_eq!(first, crate::support::json(answer.previews()[0].claims_json())["cnf"].to_string());
    assert_ne!(first, second);
    assert_refused(answer.prepare(), ErrorCode::NoMatch, "no fresh copy");
}

#[test]
fn of_two_prompts_for_one_copy_only_the_first_to_finish_is_released() {
    let mut wallet = TestWallet::new();
    wallet.add(1, CopyPolicy::default());
    let prepare = |store: Store| default_answer(store.find(&name_request(AUDIENCE))).unwrap().prepare().unwrap();
    let (slow, quick) = (prepare(wallet.reopen()), prepare(wallet.reopen()));
    sign_and_finish(&wallet, &quick).unwrap();
    assert_refused(sign_and_finish(&wallet, &slow), ErrorCode::NoMatch, "has taken the copy");
}

#[test]
fn requests_that_overlap_take_different_copies() {
    let mut wallet = TestWallet::new();
    wallet.add(4, CopyPolicy::default());
    let answers = [(); 4].map(|()| default_answer(wallet.store.find(&name_request(AUDIENCE))).unwrap());
    let pending = answers.map(|answer| answer.prepare().unwrap());
    let shown: HashSet<_> = pending.iter().map(|one| copy_shown(&sign_and_finish(&wallet, one).unwrap())).collect();
    assert_eq!(shown.len(), 4);
}

#[test]
fn a_credential_deleted_during_the_prompt_is_not_released() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::Reusable);
    let pending = default_answer(wallet.store.find(&name_request(AUDIENCE))).unwrap().prepare().unwrap();
    wallet.reopen().remove(&id).unwrap();
    assert_refused(sign_and_finish(&wallet, &pending), ErrorCode::InvalidArgument, "no credential with this id");
    assert!(wallet.reopen().list().unwrap().is_empty());
}

#[test]
fn replenishing_adds_fresh_copies_and_expired_ones_are_passed_over() {
    let mut wallet = TestWallet::new();
    let old = wallet.copies(&with(pid(), json!({"exp": NOW + DAY})), 2);
    let id = wallet.store.add(&old, CopyPolicy::default()).unwrap().id;
    let new = wallet.copies(&with(pid(), json!({"exp": NOW + 9 * DAY, "jti": "3"})), 1);
    assert_eq!(wallet.store.replenish(&id, &new).unwrap().copies_left, 3);

    let later = name_request(AUDIENCE).at_time(NOW + DAY);
    let candidate = wallet.reopen().find(&later).unwrap().default_choice().unwrap().remove(0);
    assert_eq!((candidate.copies_left(), candidate.credential().expires_at()), (Some(1), Some(NOW + 9 * DAY)));
    wallet.answer(&later).unwrap();
    assert_eq!(reasons(&wallet.store.find(&later).unwrap()), [MissingReason::FreshCopy]);
}

#[test]
fn a_presentation_without_dcql_is_counted_too() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::default());
    let mut options = SelectOptions::default();
    let select = |path, options: &_| wallet.store.select(&id, &paths(&[path]), &bound(), options);
    assert_refused(select("height", &options), ErrorCode::ClaimNotFound, "height");
    let presentation = select("age", &options).unwrap().present(&wallet.keys).unwrap();
    assert!(wallet.parties.verify(&presentation).unwrap().claims_json().contains("41"));
    assert_refused(select("age", &options), ErrorCode::NoMatch, "no fresh copy");
    options.allow_reuse = true;
    select("age", &options).unwrap().present(&wallet.keys).unwrap();
    assert_eq!(wallet.reopen().get(&id).unwrap().uses, 2);
}
