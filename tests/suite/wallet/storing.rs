//! What the store keeps, and what it refuses.

use std::fs;

use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused, handmade, json, new_key};

#[test]
fn credentials_come_back_in_the_order_in_which_they_were_added() {
    let mut wallet = TestWallet::new();
    let ids: Vec<_> = (0..6).map(|_| wallet.add(2, CopyPolicy::FreshPerVerifier)).collect();
    for store in [wallet.store.clone(), wallet.reopen()] {
        let list = store.list().unwrap();
        assert!(list.iter().map(|stored| &stored.id).eq(&ids));
        let StoredCredential { policy, copies, copies_left, uses, status, added_at, .. } = list[1];
        assert_eq!((policy, copies, copies_left, uses), (CopyPolicy::FreshPerVerifier, 2, 2, 0));
        assert_eq!((status, added_at), (Status::Untracked, NOW));
        assert_eq!(list[1].key_names, ["key-2", "key-3"]);
    }
}

#[test]
fn one_handle_sees_what_another_adds_spends_and_removes() {
    let mut wallet = TestWallet::new();
    let other = wallet.reopen();
    let id = wallet.add(2, CopyPolicy::default());
    assert_eq!(other.get(&id).unwrap().copies_left, 2);
    wallet.answer(&name_request(AUDIENCE)).unwrap();
    assert_eq!(other.get(&id).unwrap().copies_left, 1);
    wallet.store.remove(&id).unwrap();
    assert!(other.list().unwrap().is_empty());
}

#[test]
fn an_expired_credential_opens_for_display_and_deletion_and_is_not_offered() {
    let mut wallet = TestWallet::new();
    let copy = wallet.copy(&with(pid(), json!({"exp": NOW + DAY})));
    let id = wallet.store.add(std::slice::from_ref(&copy), CopyPolicy::default()).unwrap().id;
    let later = wallet.reopen().at_time(NOW + 2 * DAY);
    let stored = later.get(&id).unwrap();
    assert_eq!((stored.credential.claims_json(), stored.copies_left), (copy.credential.claims_json(), 0));
    assert_eq!(reasons(&later.find(&name_request(AUDIENCE).at_time(NOW + 2 * DAY)).unwrap()), [MissingReason::Expired]);
    assert_refused(
        later.select(&id, &[], &KeyBinding::NotRequired, &Default::default()),
        ErrorCode::Expired,
        "expired",
    );
    assert_eq!(later.remove(&id).unwrap(), ["key-0"]);
    assert_eq!(files(wallet.folder.path()).into_keys().collect::<Vec<_>>(), ["store"]);
}

#[test]
fn a_key_name_is_given_up_only_with_its_last_credential() {
    let wallet = TestWallet::new();
    let held = || [HeldCopy::new(wallet.parties.credential(pid()), Some("shared".into()))];
    let [first, second] = [(); 2].map(|()| wallet.store.add(&held(), CopyPolicy::Reusable).unwrap().id);
    assert!(wallet.store.remove(&first).unwrap().is_empty());
    assert_eq!(wallet.store.remove(&second).unwrap(), ["shared"]);
}

#[test]
fn an_unknown_id_reaches_no_file() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::default());
    let (copies, before) = (wallet.copies(&pid(), 1), files(wallet.folder.path()));
    for unknown in ["", "store", "../store", &format!("./{id}"), &"0".repeat(32)] {
        assert_refused(wallet.store.get(unknown), ErrorCode::InvalidArgument, "no credential with this id");
        assert_refused(wallet.store.remove(unknown), ErrorCode::InvalidArgument, "no credential with this id");
        assert_refused(
            wallet.store.replenish(unknown, &copies),
            ErrorCode::InvalidArgument,
            "no credential with this id",
        );
    }
    assert_eq!(files(wallet.folder.path()), before);
}

#[test]
fn copies_must_be_new_tokens_of_the_same_claims_with_keys_of_their_own() {
    let mut wallet = TestWallet::new();
    let stored = wallet.copy(&pid());
    let id = wallet.store.add(std::slice::from_ref(&stored), CopyPolicy::default()).unwrap().id;
    let fresh = wallet.copy(&pid());
    let [other_name, other_order] = [json!({"name": "Max"}), json!({"countries": ["IT", "DE", "FR"]})]
        .map(|further| wallet.copy(&with(pid(), further)));
    let held = |token: Result<String>| HeldCopy::new(wallet.parties.import(&token.unwrap()).unwrap(), None);
    let rewritten =
        stored.credential.select(&[], &KeyBinding::NotRequired).unwrap().serialization(Serialization::Flattened);
    let same_key = || held(wallet.parties.issue(&Issuer::new().conceal_all(), pid()));
    for (copies, cause) in [
        (vec![], "no credential to store"),
        (vec![stored.clone()], "has this token already"),
        (vec![held(rewritten.present_unbound())], "has this token already"),
        (vec![fresh.clone(), fresh.clone()], "given twice"),
        (vec![fresh.clone(), other_name], "not of the same batch"),
        (vec![fresh.clone(), other_order], "not of the same batch"),
        (vec![fresh.clone(), held(wallet.parties.issue(&Issuer::new(), pid()))], "concealed differently"),
        (vec![same_key(), same_key()], "holder key of another"),
    ] {
        assert_refused(wallet.store.add(&copies, CopyPolicy::default()), ErrorCode::InvalidArgument, cause);
        assert_refused(wallet.store.replenish(&id, &copies), ErrorCode::InvalidArgument, cause);
    }
    assert_eq!(wallet.reopen().list().unwrap().iter().map(|stored| stored.copies).collect::<Vec<_>>(), [1]);
}

#[test]
fn copies_that_show_one_identifier_never_count_as_unlinkable() {
    let mut wallet = TestWallet::new();
    let tracked = wallet.copies(&json!({"status": {"status_list": {"idx": 1, "uri": "https://a.example"}}}), 2);
    let plain = || {
        wallet.parties.issue_unbound(&Issuer::new().conceal(crate::support::paths(&["a"])), json!({"jti": "1", "a": 1}))
    };
    let numbered = [(); 2].map(|()| HeldCopy::new(wallet.parties.import(&plain().unwrap()).unwrap(), None));
    for copies in [&tracked[..], &numbered] {
        for policy in [CopyPolicy::FreshPerPresentation, CopyPolicy::FreshPerVerifier] {
            assert_refused(wallet.store.add(copies, policy), ErrorCode::InvalidArgument, "status or jti of another");
        }
        assert_eq!(wallet.store.add(copies, CopyPolicy::Reusable).unwrap().copies, 2);
    }
    let concealed = wallet.copies(&json!({"jti": "1"}), 2);
    assert_eq!(wallet.store.add(&concealed, CopyPolicy::default()).unwrap().copies_left, 2);
}

#[test]
fn nothing_on_the_disk_is_readable() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::FreshPerVerifier);
    wallet.answer(&name_request(AUDIENCE)).unwrap();
    let token = wallet.store.get(&id).unwrap().credential.token();
    for bytes in files(wallet.folder.path()).values() {
        let text = String::from_utf8_lossy(bytes);
        assert!(["key-0", "copies", AUDIENCE, &token[..16]].iter().all(|secret| !text.contains(secret)));
    }
}

#[cfg(unix)]
#[test]
fn a_new_folder_and_its_files_are_the_owners_alone() {
    use std::os::unix::fs::PermissionsExt;
    let parent = tempfile::TempDir::new().unwrap();
    let folder = parent.path().join("app/wallet");
    Store::open(&folder, &STORE_KEY).unwrap();
    let mode = |name| fs::metadata(folder.join(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!([mode(""), mode("store"), mode("lock")], [0o700, 0o600, 0o600]);
}

#[test]
fn a_credential_whose_key_is_a_did_or_that_needed_a_tolerance_is_stored_and_presented() {
    let mut wallet = TestWallet::new();
    type Claims = fn(&str) -> Value;
    let kinds: [(Claims, &[Tolerance]); 2] =
        [(|jwk| json!({"kid": format!("did:jwk:{}#0", handmade::encode(jwk))}), &[]), (json, &[Tolerance::BareCnf])];
    for (cnf, tolerances) in kinds {
        let policy = wallet.parties.policy().tolerate(tolerances);
        let held = |name: &str, key: &SoftwareKey| {
            let payload =
                json!({"vct": "pid", "iat": fastrand::u32(..1 << 30), "cnf": cnf(&key.public_key().to_jwk())});
            let credential = Holder::new(policy.clone()).import(&wallet.parties.sign(payload, &[])).unwrap();
            HeldCopy::new(credential, Some(name.to_owned()))
        };
        wallet.keys = ["a", "b"].map(|name| (name.to_owned(), new_key())).into();
        let copies: Vec<_> = wallet.keys.iter().map(|(name, key)| held(name, key)).collect();
        let id = wallet.store.add(&copies, CopyPolicy::default()).unwrap().id;
        let same_key = wallet.reopen().replenish(&id, &[held("a", &wallet.keys["a"])]);
        assert_refused(same_key, ErrorCode::InvalidArgument, "holder key of another");

        assert_eq!(wallet.reopen().get(&id).unwrap().credential.tolerated(), tolerances);
        let request = request(&pid_query(json!({})));
        for _ in &copies {
            let vp_token = default_answer(wallet.reopen().find(&request)).unwrap().present(&wallet.keys).unwrap();
            Verifier::new(policy.clone()).verify_vp_token(&vp_token, &request).unwrap();
        }
    }
}
