//! Transaction data (sections 5.1, 8.4, 8.5 and B.3.3).

use sdjwt::{ErrorCode, FlowStep, Outcome, TransactionType, WalletOptions};
use serde_json::{Value, json};

use super::rule::{Refusal, Sound, every_request, fails, invalid};
use super::scene::{Scene, options};
use super::script::*;
use crate::support::handmade::{digest, encode, key_binding_of, payload_of};
use crate::wallet::world::{asks, pid_query, presentation};

fn paying() -> WalletOptions {
    options().transaction_type(TransactionType::new("payment", &["amount"], &["note"]))
}

fn payment(changes: Value) -> String {
    encode(changed(json!({"type": "payment", "credential_ids": ["q"], "amount": "12.50"}), &changes).to_string())
}

fn data(transactions: &[String]) -> Value {
    json!({"transaction_data": transactions})
}

fn sounds() -> impl Iterator<Item = Sound> {
    every_request().map(|script| Sound::under(paying(), script.with(data(&[payment(json!({}))]))))
}

fn faulty(cause: &str) -> Refusal<'_> {
    invalid(cause).answered("invalid_transaction_data")
}

#[test]
fn the_user_sees_it_and_the_kb_jwt_has_its_hash() {
    let both = [payment(json!({})), payment(json!({"note": "Für Erika"}))];
    for sound in sounds() {
        let request = sound.scene.read(&sound.script.clone().with(data(&both))).unwrap();
        let shown: Vec<_> = request.transactions().iter().map(|it| (&*it.kind, encode(&it.json))).collect();
        assert_eq!(shown, both.clone().map(|encoded| ("payment", encoded)));
        let claims = payload_of(key_binding_of(&presentation(&sound.accepts_with(data(&both)), "q")));
        assert_eq!(claims["transaction_data_hashes"], json!([digest(&both[0]), digest(&both[1])]));
        assert_eq!(sound.scene.history()[0].transaction_data.len(), 2);
    }
}

#[test]
fn one_unknown_type_refuses_the_whole_request() {
    let mixed = data(&[payment(json!({})), payment(json!({"type": "loan"}))]);
    for sound in sounds() {
        sound.refuses_with(mixed.clone(), faulty("transaction_data[1]: the type \"loan\" is not known"));
        sound.refused_under(options(), faulty("is not known"));
    }
    Sound::under(options().any_transaction_type(true), signed().with(mixed));
}

#[test]
fn a_known_type_has_its_required_fields_and_no_others() {
    for sound in sounds() {
        sound.refuses_with(data(&[payment(json!({"amount": null}))]), faulty("\"amount\" is missing"));
        sound.refuses_with(data(&[payment(json!({"monthly": true}))]), faulty("no field \"monthly\""));
    }
}

#[test]
fn it_is_a_non_empty_array_of_encoded_objects_with_a_type() {
    for sound in sounds() {
        for value in [json!([]), json!({}), json!([{"type": "payment", "credential_ids": ["q"]}])] {
            sound.refuses_with(json!({"transaction_data": value}), faulty("not a non-empty array of strings"));
        }
        for text in [String::new(), "{}".to_owned(), encode("[]"), encode("{"), encode([0xff])] {
            sound.refuses_with(data(&[text]), faulty("transaction_data[0]"));
        }
        for kind in [json!(null), json!(1)] {
            sound.refuses_with(data(&[payment(json!({"type": kind}))]), faulty("type"));
        }
    }
}

#[test]
fn credential_ids_names_queries_of_the_request() {
    for sound in sounds() {
        for ids in [json!(null), json!([]), json!("q"), json!([1]), json!(["other"]), json!(["q", "other"])] {
            sound.refuses_with(data(&[payment(json!({"credential_ids": ids}))]), faulty("transaction_data[0]"));
        }
    }
}

#[test]
fn it_needs_holder_binding() {
    let query = pid_query(json!({"require_cryptographic_holder_binding": false}));
    for sound in sounds() {
        sound.refuses(|script| script.query(query.clone()), faulty("waives holder binding"));
    }
}

#[test]
fn one_of_its_hash_algorithms_is_supported() {
    let hashed = |names: Value| payment(json!({"transaction_data_hashes_alg": names}));
    for sound in sounds() {
        sound.accepts_with(data(&[hashed(json!(["md5", "sha-384"]))]));
        for names in [json!(["md5", "sha-1"]), json!([]), json!("sha-256")] {
            sound.refuses_with(data(&[hashed(names)]), faulty("transaction_data_hashes_alg"));
        }
    }
    // One KB-JWT names one algorithm. Which transactions share a KB-JWT depends on the choice.
    let scene = Scene::new().under(paying());
    let (script, before) = (signed().with(data(&[hashed(json!(["sha-384"])), payment(json!({}))])), scene.effects());
    fails(ErrorCode::InvalidQuery, FlowStep::Matching, "no hash algorithm in common").check(scene.respond(&script));
    assert_eq!(scene.effects(), before);
}

#[test]
fn only_one_of_the_named_credentials_authorizes_it() {
    let query = json!({"credentials": [asks("q", "pid", json!({})), asks("r", "pid", json!({}))]});
    let script = signed().query(query).with(data(&[payment(json!({"credential_ids": ["q", "r"]}))]));
    let vp_token = Scene::new().under(paying()).present(&script);
    let claims = ["q", "r"].map(|id| payload_of(key_binding_of(&presentation(&vp_token, id))));
    assert_eq!(claims.iter().filter(|claims| claims.get("transaction_data_hashes").is_some()).count(), 1);
}

#[test]
fn a_missing_credential_for_it_looks_like_declining() {
    let scene = Scene::new().under(paying());
    let query = json!({"credentials": [asks("q", "card", json!({})), asks("r", "pid", json!({}))],
        "credential_sets": [{"options": [["r"]]}, {"options": [["q"]], "required": false}]});
    let script = signed().query(query).with(data(&[payment(json!({}))]));
    let (request, before) = (scene.read(&script).unwrap(), scene.effects());
    assert!(!request.matches().can_be_met());
    let expected = fails(ErrorCode::InvalidArgument, FlowStep::Matching, "that a transaction names");
    expected.check(request.respond(request.matches().queries()[1].candidates()));
    assert_eq!(scene.effects(), before);
    let response = scene.opened(scene.arrived(&script, &request.decline().unwrap()));
    assert_eq!(response, json!({"error": "access_denied", "state": STATE}));
}

#[test]
fn the_app_can_reject_a_value() {
    for Sound { scene, script } in sounds() {
        let result = scene.read(&script).unwrap().reject_transaction_data().unwrap();
        assert_eq!(scene.opened(scene.arrived(&script, &result))["error"], "invalid_transaction_data");
        assert_eq!((result.outcome, scene.effects().signatures), (Outcome::Declined, 1));
    }
}
