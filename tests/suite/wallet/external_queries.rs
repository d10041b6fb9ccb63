//! Requests for an mdoc and an SD-JWT together: the caller's code answers and verifies its part.

use sdjwt::ErrorCode::{InvalidArgument, KeyBindingInvalid, NoMatch};
use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{assert_refused, handmade, json};

fn mdoc() -> Value {
    json!({"id": "mdl", "format": "mso_mdoc", "meta": {"doctype_value": "org.iso.18013.5.1.mDL"}})
}

fn mixed(options: Value) -> Request {
    request(&json!({"credentials": [mdoc(), asks("q", "pid", json!({}))], "credential_sets": [{"options": options}]}))
}

fn handled(options: Value) -> Request {
    mixed(options).handle_externally(&["mdl"]).unwrap()
}

fn licence() -> ExternalPresentation {
    ExternalPresentation::new("mdl", "o2d2ZXJzaW9u")
}

fn answer(parties: &Parties, request: &Request, external: &[ExternalPresentation]) -> Result<String> {
    let matches = request.find(&[parties.credential(pid())])?;
    matches.answer_with(&matches.default_choice()?, external)?.present(&parties.holder)
}

#[test]
fn the_callers_presentation_joins_the_vp_token_and_comes_back_unverified() {
    let (parties, plain) = (Parties::new(), mixed(json!([["mdl", "q"]])));
    let [other] = plain.other_formats()[..] else { panic!("not one query of another format") };
    assert_eq!((other.id.as_str(), other.format.as_str(), json(&other.json)), ("mdl", "mso_mdoc", mdoc()));
    assert_refused(answer(&parties, &plain, &[]), NoMatch, "mdl");

    let (request, verifier) = (handled(json!([["mdl", "q"]])), Verifier::new(parties.policy()));
    let vp_token = answer(&parties, &request, &[licence()]).unwrap();
    assert_eq!(json(&vp_token)["mdl"], json!(["o2d2ZXJzaW9u"]));
    let result = verifier.verify_mixed_vp_token(&vp_token, &request).unwrap();
    assert_eq!((result.presented.len(), result.presented[0].query_id.as_str()), (1, "q"));
    assert_eq!(result.unverified, [licence()]);

    // Neither way lets an unchecked entry pass for a verified one.
    assert_refused(verifier.verify_vp_token(&vp_token, &request), InvalidArgument, "mixed");
    assert_refused(verifier.verify_mixed_vp_token(&vp_token, &plain), NoMatch, "mdl");
    let without = json!({"q": json(&vp_token)["q"]}).to_string();
    assert_refused(verifier.verify_mixed_vp_token(&without, &request), NoMatch, "mdl");
}

#[test]
fn an_external_query_counts_in_the_credential_sets() {
    let held = [Parties::new().credential(pid())];
    for (options, own, external) in [
        (json!([["mdl"], ["q"]]), &[][..], &["mdl"][..]),
        (json!([["q"], ["mdl"]]), &["q"], &[]),
        (json!([["q", "mdl"]]), &["q"], &["mdl"]),
    ] {
        let matches = handled(options).find(&held).unwrap();
        assert_eq!(default_ids(&matches), own);
        assert_eq!(matches.default_external().unwrap(), external);
        assert!(matches.sets()[0].options.iter().all(|option| option.can_be_met));
        assert_eq!(matches.queries().iter().map(QueryMatch::is_external).collect::<Vec<_>>(), [true, false]);
        assert!(reasons(&matches).is_empty());
    }
}

#[test]
fn an_entry_stays_text_or_one_json_object() {
    let (parties, request) = (Parties::new(), handled(json!([["mdl"]])));
    let send = |text: &str| answer(&parties, &request, &[ExternalPresentation::new("mdl", text)]);
    assert_eq!(json(&send(r#"x"],"q":["y"#).unwrap()), json!({"mdl": [r#"x"],"q":["y"#]}));
    let vp_token = send(r#"{"proof": [1]}"#).unwrap();
    assert_eq!(json(&vp_token), json!({"mdl": [{"proof": [1]}]}));
    let result = Verifier::new(parties.policy()).verify_mixed_vp_token(&vp_token, &request).unwrap();
    assert_eq!(result.unverified[0].presentation, r#"{"proof":[1]}"#);
    for text in ["", r#"{}],"q":[{}"#] {
        assert_refused(send(text), InvalidArgument, "the presentation for \"mdl\"");
    }
}

#[test]
fn an_answer_must_meet_the_request_with_its_external_part() {
    let (parties, request) = (Parties::new(), handled(json!([["mdl", "q"]])));
    assert_refused(answer(&parties, &request, &[]), InvalidArgument, "mdl");
    assert_refused(answer(&parties, &request, &[licence(), licence()]), InvalidArgument, "mdl");
    let unasked = [licence(), ExternalPresentation::new("q", "x")];
    assert_refused(answer(&parties, &request, &unasked), InvalidArgument, "handled externally");
    assert_refused(request.handle_externally(&["other"]), InvalidArgument, "other");
}

#[test]
fn a_transaction_is_authorized_by_exactly_one_side() {
    let parties = Parties::new();
    let paying = |ids: &[&str]| {
        let data = handmade::encode(json!({"type": "payment", "credential_ids": ids}).to_string());
        handled(json!([["mdl", "q"]])).transaction_data(&[data], &["payment"]).unwrap()
    };
    let verify =
        |vp_token: &str, request: &Request| Verifier::new(parties.policy()).verify_mixed_vp_token(vp_token, request);
    let authorized = |request: &Request, licence| {
        let result = verify(&answer(&parties, request, &[licence]).unwrap(), request).unwrap();
        (result.presented[0].transactions.len(), result.unverified[0].transactions.len())
    };
    assert_eq!(authorized(&paying(&["mdl", "q"]), licence()), (1, 0));
    assert_eq!(authorized(&paying(&["mdl", "q"]), licence().authorizing(&[0])), (0, 1));

    assert_refused(answer(&parties, &paying(&["mdl"]), &[licence()]), InvalidArgument, "authorize");
    for (ids, index) in [(["q"], 0), (["mdl"], 1)] {
        assert_refused(
            answer(&parties, &paying(&ids), &[licence().authorizing(&[index])]),
            InvalidArgument,
            "authorizes",
        );
    }
    let unsigned = answer(&parties, &handled(json!([["mdl", "q"]])), &[licence()]).unwrap();
    assert_refused(verify(&unsigned, &paying(&["q"])), KeyBindingInvalid, "transaction");
}
