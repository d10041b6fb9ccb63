//! One holder key per SD-Cha-Cha credential, and the theft that the rule prevents.

use std::fs;

use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{assert_refused, handmade, json, new_key, paths};

fn issue(parties: &Parties) -> String {
    parties.issue(&Issuer::new().format(Format::SdChaCha).conceal_all(), json!({"salary": 52_000})).unwrap()
}

fn policy(parties: &Parties) -> Policy {
    parties.policy().format(Format::SdChaCha)
}

fn import(parties: &Parties, token: &str) -> Credential {
    Holder::new(policy(parties)).import_with_key(token, &parties.holder).unwrap()
}

fn add(store: &Store, credentials: &[&Credential]) -> Result<StoredCredential> {
    let copies: Vec<_> = credentials.iter().map(|&credential| HeldCopy::new(credential.clone(), None)).collect();
    store.add(&copies, CopyPolicy::Reusable)
}

fn show(credential: &Credential, reveal: &[&str]) -> String {
    credential.select(&paths(reveal), &KeyBinding::NotRequired).unwrap().present_unbound().unwrap()
}

/// A club card made of a JWT that the club saw: the same keys and nonce, with the claim's name changed
/// under the cipher. It takes no key to do that.
fn club_card(club: &Parties, seen: &str) -> String {
    let mut payload = handmade::payload_of(seen);
    let mut blinded = handmade::decode(payload["_sd"][0].as_str().unwrap());
    for (byte, (old, new)) in blinded[24..].iter_mut().zip(b"[\"salary".iter().zip(b"[\"member")) {
        *byte ^= old ^ new;
    }
    payload["_sd"][0] = Value::from(handmade::encode(blinded));
    handmade::jwt(payload, &club.issuer)
}

#[test]
fn a_second_issuer_that_copies_the_keys_could_read_a_withheld_claim_so_the_store_refuses_it() {
    let wallet = TestWallet::new();
    let (employer, club) = (&wallet.parties, Parties { issuer: new_key(), holder: wallet.parties.holder.clone() });
    let payslip = import(employer, &issue(employer));
    let read = |presentation: &str| {
        json(&Verifier::new(policy(employer)).verify(presentation, &KeyBinding::NotRequired).unwrap().claims_json())
    };
    let seen_by_club = show(&payslip, &[]);
    assert_eq!(read(&seen_by_club).get("salary"), None);

    // Without the store: the user shows a membership number, and the key to it opens the salary.
    let card = import(&club, &club_card(&club, &seen_by_club));
    let stolen_key = handmade::disclosures_of(&show(&card, &["member"]))[0].to_owned();
    assert_eq!(read(&format!("{seen_by_club}{stolen_key}~"))["salary"], 52_000);

    let id = add(&wallet.store, &[&payslip]).unwrap().id;
    assert_refused(add(&wallet.reopen(), &[&card]), ErrorCode::InvalidKey, "cnf key in another");
    // The club still has the ciphertext when the payslip is gone.
    wallet.store.remove(&id).unwrap();
    assert_refused(add(&wallet.reopen(), &[&card]), ErrorCode::InvalidKey, "cnf key in another");
    assert_eq!(add(&wallet.reopen(), &[&payslip]).unwrap().copies, 1);
}

/// A credential for another holder key with no blinded claim, and with the `epk` of `token` or its negation.
fn with_epk_of(token: &str, is_negated: bool) -> Credential {
    let (other, sdp) = (Parties::new(), handmade::payload_of(token)["sdp"].take());
    let mut payload = handmade::payload_of(&issue(&other));
    payload.as_object_mut().unwrap().remove("_sd");
    (payload["sdp"]["epk"], payload["sdp"]["apu"]) = (sdp["epk"].clone(), sdp["apu"].clone());
    if is_negated {
        let point = PublicKey::from_jwk(&sdp["epk"].to_string()).unwrap().to_sec1().unwrap().to_vec();
        let negated = p256::PublicKey::from_affine(-*p256::PublicKey::from_sec1_bytes(&point).unwrap().as_affine());
        let negated = PublicKey::from_sec1(&negated.unwrap().to_sec1_bytes()).unwrap();
        payload["sdp"]["epk"]["y"] = json(&negated.to_jwk())["y"].take();
    }
    import(&other, &handmade::jwt(payload, &other.issuer))
}

#[test]
fn a_seen_epk_or_holder_key_is_refused_alone_too() {
    let wallet = TestWallet::new();
    let token = issue(&wallet.parties);
    add(&wallet.store, &[&import(&wallet.parties, &token)]).unwrap();
    for is_negated in [false, true] {
        assert_refused(add(&wallet.store, &[&with_epk_of(&token, is_negated)]), ErrorCode::InvalidKey, "epk key");
    }
    let unseen = issue(&Parties::new());
    let twins = [&with_epk_of(&unseen, false), &with_epk_of(&unseen, false)];
    assert_refused(add(&wallet.store, &twins), ErrorCode::InvalidKey, "epk key");

    let other = Parties::new();
    add(&wallet.store, &[&other.credential(pid())]).unwrap();
    assert_refused(add(&wallet.store, &[&import(&other, &issue(&other))]), ErrorCode::InvalidKey, "cnf key");
}

#[test]
fn while_the_note_of_seen_keys_is_damaged_only_other_formats_are_added() {
    let mut wallet = TestWallet::new();
    let fresh = || {
        let parties = Parties::new();
        import(&parties, &issue(&parties))
    };
    add(&wallet.store, &[&fresh()]).unwrap();
    let name = files(wallet.folder.path()).into_keys().find(|name| name.ends_with(".seen")).unwrap();
    let id = name.trim_end_matches(".seen");
    assert_refused(wallet.store.remove(id), ErrorCode::InvalidArgument, "no credential");

    fs::write(wallet.folder.path().join(&name), "damaged").unwrap();
    wallet.store = wallet.reopen();
    assert_refused(add(&wallet.store, &[&fresh()]), ErrorCode::Storage, "not all known");
    wallet.add(1, CopyPolicy::default());
    assert_eq!(wallet.store.unreadable().unwrap()[0].id, id);
    wallet.store.remove(id).unwrap();
    add(&wallet.store, &[&fresh()]).unwrap();
}
