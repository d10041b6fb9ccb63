//! Issuing copies that cannot be linked.

use std::collections::HashSet;

use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::keystore::Keystore;
use crate::support::parties::Parties;
use crate::support::{AUDIENCE, NOW, assert_refused, handmade, new_key};

fn batch_of(count: usize) -> Batch {
    Batch::of((0..count).map(|_| new_key().public_key().clone()))
}

fn issue(claims: Value, batch: &Batch) -> Result<Vec<String>> {
    Issuer::new().conceal_all().issue_batch(&claims.to_string(), batch, &new_key())
}

#[test]
fn copies_share_no_key_salt_digest_or_signature() {
    let mut seen = HashSet::new();
    for token in issue(pid(), &batch_of(5)).unwrap() {
        let payload = handmade::payload_of(&token);
        let salts = handmade::disclosures_of(&token).into_iter().map(|text| handmade::decode_json(text)[0].clone());
        let signature = token.split(['.', '~']).nth(2).unwrap();
        let marks =
            salts.chain(payload["_sd"].as_array().unwrap().clone()).chain([payload["cnf"].clone(), signature.into()]);
        marks.for_each(|mark| assert!(seen.insert(mark.to_string()), "{mark}"));
    }
    assert_eq!(seen.len(), 5 * (10 + 5 + 2));
}

#[test]
fn times_are_rounded_down() {
    let claims = json!({"iat": 10 * DAY + 4_000, "nbf": 10.5 * DAY as f64, "exp": 40 * DAY + 3_599, "born": 1_234});
    let times = |batch: Batch| {
        let token = Issuer::new().issue_batch(&claims.to_string(), &batch, &new_key()).unwrap().remove(1);
        ["iat", "nbf", "exp", "born"].map(|name| handmade::payload_of(&token)[name].as_f64().unwrap() as i64)
    };
    assert_eq!(times(batch_of(2)), [10 * DAY, 10 * DAY, 40 * DAY, 1_234]);
    assert_eq!(times(batch_of(2).rounding(3_600)), [10 * DAY + 3_600, 10 * DAY + DAY / 2, 40 * DAY, 1_234]);
    assert_eq!(times(batch_of(2).rounding(0)), [10 * DAY + 4_000, 10 * DAY + DAY / 2, 40 * DAY + 3_599, 1_234]);
}

#[test]
fn a_batch_that_could_be_linked_or_would_be_born_expired_is_refused() {
    let key = new_key().public_key().clone();
    let own = |one, two| Batch::new().copy(None, Some(one)).copy(None, Some(two));
    for (claims, batch, cause) in [
        (json!({}), Batch::new(), "no copy"),
        (json!({}), Batch::of([key.clone(), key.clone().with_kid("other")]), "same holder key"),
        (json!({"jti": "1"}), batch_of(2), "same jti"),
        (json!({"status": {"status_list": {"idx": 1, "uri": "https://a.example"}}}), batch_of(2), "same status"),
        (json!({"cnf": handmade::cnf(&new_key())}), own("{}", "{}"), "same cnf"),
        (json!({}), own(r#"{"jti": "1"}"#, r#"{"jti": "1"}"#), "same jti"),
        (json!({}), own(r#"{"name": "Erika"}"#, "{}"), "own claims may only be"),
        (json!({"sub": "0"}), own(r#"{"sub": "1"}"#, "{}"), "not shared ones"),
        (json!({}), own("[]", "{}"), "not a JSON object"),
        (json!({"iat": DAY + 10, "exp": DAY + 3_600}), batch_of(2), "shorter period"),
        (json!({"exp": "soon"}), batch_of(2), "exp is not a number"),
    ] {
        assert_refused(issue(claims, &batch), ErrorCode::InvalidArgument, cause);
    }
}

#[test]
fn a_batch_is_signed_in_two_steps_with_each_copys_own_claims() {
    let parties = Parties::new();
    let signer = Keystore::new(&parties.issuer);
    let batch =
        ["a", "b"].iter().fold(Batch::new(), |batch, id| batch.copy(None, Some(&json!({"jti": id}).to_string())));
    let pending = Issuer::new().prepare_batch("{}", &batch, &SignerKey::of(&signer).unwrap()).unwrap();
    let finish = |copy: &PendingSignature| copy.finish(&signer.sign(copy.signing_input()).unwrap()).unwrap();
    let claims: Vec<_> = pending.iter().map(|copy| parties.import(&finish(copy)).unwrap().claims_json()).collect();
    assert_eq!(claims, [r#"{"jti":"a"}"#, r#"{"jti":"b"}"#]);
}

#[test]
fn arkg_gives_each_copy_a_key_that_the_seed_alone_can_sign_with() {
    let (wallet, seed) = (TestWallet::new(), ArkgSeed::generate().unwrap());
    let issuer = Issuer::new().conceal_all().arkg(seed.public_seed(), b"pid").unwrap();
    let batch = (0..3).fold(Batch::new(), |batch, _| batch.copy(None, None));
    let tokens = issuer.issue_batch(&pid().to_string(), &batch, &wallet.parties.issuer).unwrap();
    let holder = Holder::new(wallet.parties.policy());
    let copies: Vec<_> =
        tokens.iter().map(|token| HeldCopy::new(holder.import_with_seed(token, &seed).unwrap(), None)).collect();
    wallet.store.add(&copies, CopyPolicy::default()).unwrap();

    let request = name_request(AUDIENCE).at_time(NOW);
    let present = |seed: &ArkgSeed| default_answer(wallet.reopen().find(&request))?.present(seed);
    assert_eq!(present(&ArkgSeed::generate().unwrap()).unwrap_err().code(), ErrorCode::KeyMismatch);
    let vp_tokens = [(); 3].map(|()| present(&seed).unwrap());
    for vp_token in &vp_tokens {
        Verifier::new(wallet.parties.policy()).verify_vp_token(vp_token, &request).unwrap();
    }
    assert_eq!(vp_tokens.iter().map(|vp_token| copy_shown(vp_token)).collect::<HashSet<_>>().len(), 3);
}
