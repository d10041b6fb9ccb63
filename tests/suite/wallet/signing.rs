//! From a stored batch to a verified `vp_token`, through signers that prompt.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::keystore::{Keystore, to_der};
use crate::support::{NOW, assert_refused, new_key};

/// Finds keys by name, and cancels the prompt after `patience` of them.
struct Prompting<'a> {
    wallet: &'a TestWallet,
    prompts: Arc<AtomicUsize>,
    patience: usize,
}

impl<'a> Prompting<'a> {
    fn new(wallet: &'a TestWallet, patience: usize) -> Self {
        Self { wallet, prompts: Arc::default(), patience }
    }

    fn prompts(&self) -> usize {
        self.prompts.load(Ordering::SeqCst)
    }
}

impl Keyring for Prompting<'_> {
    fn signer(&self, key: &HolderKey) -> Result<Box<dyn Signer + '_>> {
        let (prompts, patience, store) = (self.prompts.clone(), self.patience, self.wallet.store.clone());
        Ok(Box::new(Keystore::answering(&self.wallet.keys[key.name.as_ref().unwrap()], move |raw| {
            // This would hang if a lock were held.
            store.remove("none").unwrap_err();
            if prompts.fetch_add(1, Ordering::SeqCst) < patience {
                Ok(to_der(&raw))
            } else {
                Err(SignerError::Cancelled)
            }
        })))
    }
}

/// A batch of two for each of two types, and a request for both.
fn two_batches() -> (TestWallet, Request) {
    let mut wallet = TestWallet::new();
    for vct in ["pid", "pass"] {
        let copies = wallet.copies(&json!({"vct": vct}), 2);
        wallet.store.add(&copies, CopyPolicy::default()).unwrap();
    }
    (wallet, request(&json!({"credentials": [asks("a", "pid", json!({})), asks("b", "pass", json!({}))]})))
}

fn left(wallet: &TestWallet) -> Vec<usize> {
    wallet.reopen().list().unwrap().iter().map(|stored| stored.copies_left).collect()
}

#[test]
fn the_whole_path() {
    let mut wallet = TestWallet::new();
    let names = ["first", "second", "third"];
    wallet.keys.extend(names.map(|name| (name.to_owned(), new_key())));
    let batch = Batch::of(names.map(|name| wallet.keys[name].public_key().clone()));
    let claims = with(pid(), json!({"iss": "https://issuer.example", "iat": NOW, "exp": NOW + 30 * DAY})).to_string();
    let tokens = Issuer::new().vc(true).conceal_all().issue_batch(&claims, &batch, &wallet.parties.issuer).unwrap();

    let policy = wallet.parties.policy().vc(true);
    let held = |(token, name): (&String, &str)| {
        HeldCopy::new(Holder::new(policy.clone()).import(token).unwrap(), Some(name.into()))
    };
    let id =
        wallet.reopen().add(&tokens.iter().zip(names).map(held).collect::<Vec<_>>(), CopyPolicy::default()).unwrap().id;

    let request = request(&pid_query(json!({"claims": [{"path": ["address", "city"]}]})));
    let matches = wallet.reopen().find(&request).unwrap();
    let choice = matches.default_choice().unwrap();
    let preview = choice[0].preview().unwrap();
    assert_eq!(preview.requested().iter().map(Claim::text).collect::<Vec<_>>(), ["Köln"]);

    let keyring = Prompting::new(&wallet, 1);
    let vp_token = matches.answer(&choice).unwrap().present(&keyring).unwrap();
    let presented = Verifier::new(policy).verify_vp_token(&vp_token, &request).unwrap();
    assert_eq!(presented[0].verified.claims_json(), preview.claims_json());
    assert_eq!(presented[0].verified.holder_proof(), HolderProof::Proved);
    assert_eq!((keyring.prompts(), wallet.copies_left(&id)), (1, 2));
}

#[test]
fn a_cancelled_prompt_spends_no_copy_even_if_an_earlier_one_was_signed() {
    let (wallet, request) = two_batches();
    let answer = default_answer(wallet.store.find(&request)).unwrap();
    assert_refused(answer.present(&Prompting::new(&wallet, 1)), ErrorCode::SignerCancelled, "cancelled");
    drop(answer.prepare().unwrap());
    assert_eq!(left(&wallet), [2, 2]);
    answer.present(&Prompting::new(&wallet, 2)).unwrap();
    assert_eq!(left(&wallet), [1, 1]);
}

#[test]
fn a_wrong_or_lost_key_causes_no_prompt_for_any() {
    let (mut wallet, request) = two_batches();
    wallet.keys.extend(["key-2", "key-3"].map(|name| (name.to_owned(), new_key())));
    let (answer, keyring) = (default_answer(wallet.store.find(&request)).unwrap(), Prompting::new(&wallet, 2));
    assert_refused(answer.present(&keyring), ErrorCode::KeyMismatch, "cnf");
    assert_eq!(keyring.prompts(), 0);
    wallet.keys.clear();
    assert_refused(answer.present(&wallet.keys), ErrorCode::SignerFailed, "no key of the stored name");
    assert_eq!(left(&wallet), [2, 2]);
}

#[test]
fn two_steps_spend_once_and_only_for_the_right_signatures() {
    let (wallet, request) = two_batches();
    let pending = default_answer(wallet.store.find(&request)).unwrap().prepare().unwrap();
    assert_refused(pending.finish(&[[0; 64]; 2]), ErrorCode::InvalidArgument, "never asked for");
    let key = |index: usize| pending.keys()[index].signer_key().unwrap();
    assert_refused(pending.signing_input(0, &key(1)), ErrorCode::KeyMismatch, "cnf");
    assert_refused(pending.signing_input(2, &key(1)), ErrorCode::InvalidArgument, "index");

    let [first, second] = [0, 1].map(|index| {
        let signer = &wallet.keys[pending.keys()[index].name.as_ref().unwrap()];
        signer.sign(&pending.signing_input(index, &key(index)).unwrap()).unwrap()
    });
    assert_refused(pending.finish(&[&first]), ErrorCode::InvalidArgument, "2 signatures are needed");
    assert_refused(pending.finish(&[&first, &first]), ErrorCode::SignerFailed, "signature");
    assert_eq!(left(&wallet), [2, 2]);

    let vp_token = pending.finish(&[&first, &second]).unwrap();
    assert_eq!(pending.finish(&[&first, &second]).unwrap(), vp_token);
    assert_eq!(left(&wallet), [1, 1]);
    assert_eq!(Verifier::new(wallet.parties.policy()).verify_vp_token(&vp_token, &request).unwrap().len(), 2);
}

#[test]
fn a_presentation_without_key_binding_needs_no_signature_and_spends_its_copy() {
    let (wallet, _) = two_batches();
    let waived = asks("a", "pid", json!({"require_cryptographic_holder_binding": false}));
    let request = request(&json!({"credentials": [waived, asks("b", "pass", json!({}))]}));
    let keyring = Prompting::new(&wallet, 1);
    let vp_token = default_answer(wallet.store.find(&request)).unwrap().present(&keyring).unwrap();
    let presented = Verifier::new(wallet.parties.policy()).verify_vp_token(&vp_token, &request).unwrap();
    let proofs: Vec<_> = presented.iter().map(|presented| presented.verified.holder_proof()).collect();
    assert_eq!((proofs, left(&wallet)), (vec![HolderProof::Absent, HolderProof::Proved], vec![1, 1]));
}

#[test]
fn a_stored_answer_can_drop_its_further_signatures() {
    let mut wallet = TestWallet::new();
    let copy = wallet.copy(&pid());
    let token = Issuer::new().add_signature(&copy.credential.token(), &crate::support::new_key()).unwrap();
    let copy = HeldCopy::new(wallet.parties.import(&token).unwrap(), copy.key_name);
    let id = wallet.store.add(&[copy], CopyPolicy::Reusable).unwrap().id;
    for (drops, count) in [(false, 1), (true, 0)] {
        let answer = wallet.store.select(&id, &[], &crate::support::bound(), &SelectOptions::default()).unwrap();
        let answer = answer.drop_further_signatures(drops);
        assert_eq!(answer.previews()[0].further_signatures().len(), count);
        let sent = crate::support::json(&answer.present(&wallet.keys).unwrap());
        assert_eq!(sent["signatures"].as_array().unwrap().len(), 1 + count);
    }
}
