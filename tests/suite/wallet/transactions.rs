//! Transaction data, in the wallet and at the verifier.

use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{NOW, assert_refused, bound, handmade, json};

const ALGORITHM: &str = "transaction_data_hashes_alg";
const HASHES: &str = "transaction_data_hashes";

fn payment(ids: &[&str], further: Value) -> String {
    handmade::encode(with(json!({"type": "payment", "credential_ids": ids, "amount": "12.50"}), further).to_string())
}

/// The credential queries `a`, `b` and `c` for a `pid`, and `x` for a type that the wallet lacks.
fn paying(sets: Value, transactions: &[&str]) -> Result<Request> {
    let credentials = [("a", "pid"), ("b", "pid"), ("c", "pid"), ("x", "x")].map(|(id, vct)| asks(id, vct, json!({})));
    request(&json!({"credentials": credentials, "credential_sets": sets})).transaction_data(transactions, &["payment"])
}

fn both() -> Value {
    json!([{"options": [["a", "b"]]}])
}

fn answer(parties: &Parties, request: &Request) -> Result<String> {
    default_answer(request.find(&[parties.credential(pid())]))?.present(&parties.holder)
}

fn key_binding_claims(vp_token: &str, id: &str) -> Value {
    handmade::payload_of(handmade::key_binding_of(&presentation(vp_token, id)))
}

#[test]
fn each_transaction_is_decoded_and_its_hash_goes_to_one_credential_that_it_names() {
    let parties = Parties::new();
    let (first, second) = (payment(&["x", "b", "a"], json!({})), payment(&["b"], json!({"amount": "1"})));
    let request = paying(both(), &[&first, &second]).unwrap();
    let shown = &request.transactions()[0];
    assert_eq!((shown.kind.as_str(), json(&shown.json)["amount"].as_str()), ("payment", Some("12.50")));
    assert_eq!(shown.query_ids, ["x", "b", "a"]);

    let vp_token = answer(&parties, &request).unwrap();
    let signed = key_binding_claims(&vp_token, "b");
    assert_eq!(signed[HASHES], json!([handmade::digest(&first), handmade::digest(&second)]));
    assert_eq!((signed[ALGORITHM].as_str(), key_binding_claims(&vp_token, "a").get(HASHES)), (Some("sha-256"), None));
    let presented = Verifier::new(parties.policy()).verify_vp_token(&vp_token, &request).unwrap();
    assert_eq!([&presented[0].transactions[..], &presented[1].transactions], [&[][..], &[0, 1]]);
}

#[test]
fn the_hash_algorithm_is_one_that_every_transaction_allows() {
    let parties = Parties::new();
    let naming = |names: &[&str]| payment(&["a"], json!({ALGORITHM: names}));
    let request = paying(both(), &[&naming(&["md5", "sha-512", "sha-384"]), &naming(&["sha-512"])]).unwrap();
    let vp_token = answer(&parties, &request).unwrap();
    let signed = key_binding_claims(&vp_token, "a");
    assert_eq!((signed[ALGORITHM].as_str(), signed[HASHES][0].as_str().unwrap().len()), (Some("sha-512"), 86));
    Verifier::new(parties.policy()).verify_vp_token(&vp_token, &request).unwrap();

    let clash = paying(both(), &[&naming(&["sha-512"]), &payment(&["a"], json!({}))]).unwrap();
    assert_refused(answer(&parties, &clash), ErrorCode::InvalidQuery, "in common");
}

#[test]
fn transaction_data_that_cannot_be_shown_or_signed_is_refused() {
    for (encoded, cause) in [
        (payment(&["a"], json!({"type": "contract"})), "\"contract\" is not known"),
        (payment(&["a"], json!({"type": 1})), "type is not a string"),
        (payment(&[], json!({})), "credential_ids is not"),
        (payment(&["z"], json!({})), "\"z\" is not defined"),
        (payment(&["a"], json!({ALGORITHM: ["md5"]})), "no supported hash"),
        (payment(&["a"], json!({ALGORITHM: "sha-256"})), "not a non-empty array"),
        (handmade::encode("[]"), "not a JSON object"),
        ("{}".to_owned(), "transaction_data[0]"),
    ] {
        assert_refused(paying(both(), &[&encoded]), ErrorCode::InvalidQuery, cause);
    }
    let waived = request(&pid_query(json!({"require_cryptographic_holder_binding": false})));
    let refused = waived.transaction_data_of_any_type(&[payment(&["q"], json!({}))]);
    assert_refused(refused, ErrorCode::InvalidQuery, "waives holder binding");
}

#[test]
fn the_choice_must_hold_a_credential_for_each_transaction() {
    let wallet = [Parties::new().credential(pid())];
    let sets = json!([{"options": [["a"], ["b"]]}, {"options": [["c"], ["x"]], "required": false}]);
    let find = |ids: &[&str]| paying(sets.clone(), &[&payment(ids, json!({}))]).unwrap().find(&wallet).unwrap();

    assert_eq!(default_ids(&find(&["c", "b", "a"])), ["a"]);
    assert_eq!(default_ids(&find(&["b"])), ["b"]);
    assert_eq!(default_ids(&find(&["x", "c"])), ["a", "c"]);
    assert!(!find(&["x"]).can_be_met());
    assert_refused(find(&["x"]).default_choice(), ErrorCode::NoMatch, "transaction_data[0]");

    let matches = find(&["b"]);
    assert_refused(
        matches.answer(matches.queries()[0].candidates()),
        ErrorCode::InvalidArgument,
        "a transaction names",
    );
}

#[test]
fn a_verifier_refuses_a_transaction_that_was_not_authorized_as_it_asked() {
    let parties = Parties::new();
    let encoded = payment(&["a"], json!({ALGORITHM: ["sha-256"]}));
    let request = paying(both(), &[&encoded]).unwrap();
    let verify = |a: Value, b: Value| {
        let sign = |claims: Value| {
            let selection = parties.credential(pid()).select(&[], &bound()).unwrap().at_time(NOW);
            selection.key_binding_claims(&claims.to_string()).unwrap().present(&parties.holder).unwrap()
        };
        Verifier::new(parties.policy()).verify_vp_token(&json!({"a": [sign(a)], "b": [sign(b)]}).to_string(), &request)
    };
    let (hash, none) = (handmade::digest(&encoded), || json!({}));
    let right = || json!({HASHES: [hash], ALGORITHM: "sha-256"});
    assert_eq!(verify(right(), none()).unwrap()[0].transactions, [0]);
    for (a, b, cause) in [
        (none(), none(), "no KB-JWT authorizes transaction_data[0]"),
        (none(), right(), "does not name this credential"),
        (json!({HASHES: [hash]}), none(), "_alg is missing"),
        (with(right(), json!({ALGORITHM: "sha-384"})), none(), "not that of this request"),
        (with(right(), json!({HASHES: [hash, handmade::digest("other")]})), none(), "not that of this request"),
        (with(right(), json!({HASHES: hash})), none(), "not a non-empty array"),
    ] {
        assert_refused(verify(a, b), ErrorCode::KeyBindingInvalid, cause);
    }
}
