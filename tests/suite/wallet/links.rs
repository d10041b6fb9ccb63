//! Copies that can be linked are taken, and the stored credential and the preview say by what.

use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::formats::handmade::{issued, sd_jwt, source};
use crate::support::handmade::{digest, encode, member, placeholder};
use crate::support::{new_key, paths};

/// A copy of exactly this payload, which an `iat` of its own makes another token than the others.
pub fn signed(wallet: &TestWallet, payload: Value, disclosures: &[&str]) -> HeldCopy {
    let token = wallet.parties.sign(with(payload, json!({"vct": "pid", "iat": fastrand::u32(..1 << 30)})), disclosures);
    HeldCopy::new(wallet.parties.import(&token).unwrap(), None)
}

pub fn salted(wallet: &TestWallet, salt: &str) -> HeldCopy {
    // White space gives the same salt another digest.
    let name = encode(format!(r#"["{salt}",{}"name","Erika"]"#, " ".repeat(fastrand::usize(..1000))));
    signed(wallet, json!({"_sd": [digest(&name)]}), &[&name])
}

/// What a new handle says of the credential, which its previews must say too.
pub fn links(wallet: &TestWallet, id: &str) -> Vec<CopyLink> {
    let store = wallet.reopen();
    let links = store.get(id).unwrap().copy_links;
    let answer = store.select(id, &[], &KeyBinding::NotRequired, &SelectOptions::default()).unwrap();
    assert_eq!(answer.previews()[0].copy_links(), links);
    let matches = store.find(&request(&pid_query(json!({"require_cryptographic_holder_binding": false})))).unwrap();
    for candidate in matches.queries()[0].candidates().iter().filter(|candidate| candidate.credential_id() == id) {
        assert_eq!(candidate.preview().unwrap().copy_links(), links);
    }
    links
}

/// The links of two copies, which must be the same whether they come together or one after the other.
fn links_of_two(wallet: &TestWallet, policy: CopyPolicy, copy: impl Fn() -> HeldCopy) -> Vec<CopyLink> {
    let together = wallet.store.add(&[copy(), copy()], policy).unwrap().id;
    let apart = wallet.store.add(&[copy()], policy).unwrap().id;
    assert_eq!(links(wallet, &apart), []);
    wallet.reopen().replenish(&apart, &[copy()]).unwrap();
    assert_eq!(links(wallet, &together), links(wallet, &apart));
    links(wallet, &apart)
}

#[test]
fn a_sound_batch_of_any_format_has_no_link() {
    let wallet = TestWallet::new();
    for &format in Format::ALL {
        let copy = || {
            let (key, issuer) = (new_key(), Issuer::new().format(format).conceal(paths(&["sub", "name"])));
            let token =
                issuer.issue(r#"{"sub": "1", "name": "Erika"}"#, Some(key.public_key()), &wallet.parties.issuer);
            let holder = Holder::new(wallet.parties.policy().format(format));
            HeldCopy::new(holder.import_with_key(&token.unwrap(), &key).unwrap(), None)
        };
        assert_eq!(links_of_two(&wallet, CopyPolicy::default(), copy), [], "{format}");
    }
    let with_one_salt_twice = || {
        let salt = fastrand::u64(..);
        let [a, b] = ["a", "b"].map(|name| encode(format!(r#"["{salt}","{name}",1]"#)));
        signed(&wallet, json!({"_sd": [digest(&a), digest(&b)], "sub": salt.to_string()}), &[&a, &b])
    };
    assert_eq!(links_of_two(&wallet, CopyPolicy::default(), with_one_salt_twice), []);
}

#[test]
fn a_shared_salt_or_decoy_is_a_link_wherever_it_stands() {
    let wallet = TestWallet::new();
    let nested_decoy = || {
        let address = member("address", json!({"_sd": [digest("decoy")]}));
        signed(&wallet, json!({"_sd": [digest(&address)]}), &[&address])
    };
    let draft_01 = || {
        let sources = json!({"name": r#"{"s": "same", "v": "Erika"}"#, "age": source(41)});
        let token = issued(&sd_jwt(json!({}), &sources, &wallet.parties.issuer), &sources);
        HeldCopy::new(Holder::new(wallet.parties.policy().format(Format::Draft01)).import(&token).unwrap(), None)
    };
    let kinds: [&dyn Fn() -> HeldCopy; 5] = [
        &|| salted(&wallet, "same"),
        &|| signed(&wallet, json!({"_sd": [digest("decoy")]}), &[]),
        &|| signed(&wallet, json!({"list": [placeholder("decoy")]}), &[]),
        &nested_decoy,
        &draft_01,
    ];
    for (index, copy) in kinds.into_iter().enumerate() {
        assert_eq!(links_of_two(&wallet, CopyPolicy::default(), copy), [CopyLink::Salts], "kind {index}");
    }
}

#[test]
fn a_shared_plain_claim_that_singles_the_holder_out_is_a_link() {
    let wallet = TestWallet::new();
    for (claims, policy, expected) in [
        (json!({"sub": "1"}), CopyPolicy::FreshPerPresentation, &[CopyLink::Sub][..]),
        (json!({"sub": "1", "jti": "1"}), CopyPolicy::Reusable, &[CopyLink::Sub, CopyLink::Jti]),
        (json!({"status": {"status_list": {"idx": 1, "uri": "https://a"}}}), CopyPolicy::Reusable, &[CopyLink::Status]),
        (json!({"cnf": {"x5t#S256": "AA"}}), CopyPolicy::Reusable, &[CopyLink::Cnf]),
    ] {
        assert_eq!(links_of_two(&wallet, policy, || signed(&wallet, claims.clone(), &[])), expected);
    }
}
