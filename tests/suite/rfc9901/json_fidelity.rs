//! JSON that an issuer signed is never altered.

use sdjwt::ErrorCode::{InvalidArgument, InvalidDisclosure, Malformed};
use sdjwt::{ClaimPath, Issuer, KeyBinding, inspect};
use serde_json::{Value, json};

use crate::support::handmade::{digest, encode, member};
use crate::support::parties::Parties;
use crate::support::{assert_refused, json};

/// Issues `claims` plain and concealed, and expects the very same text from the verifier.
#[track_caller]
fn assert_survives(claims: &str) {
    let parties = Parties::new();
    for issuer in [Issuer::new(), Issuer::new().conceal_all()] {
        let token = parties.issue_unbound(&issuer, claims).unwrap();
        assert_eq!(parties.verify_unbound(&token).unwrap().claims_json(), claims);
    }
}

#[test]
fn numbers_keep_their_digits() {
    assert_survives(r#"{"n":[123456789012345678901234567890,1.10,-0,-0.0,1E+2,1e-7,1e999,0.1000000000000000000001]}"#);
}

#[test]
fn members_keep_their_order() {
    assert_survives(r#"{"z":1,"a":{"y":[],"b":{}},"":null}"#);
}

#[test]
fn any_character_can_be_in_a_name_or_a_value() {
    assert_survives(r#"{"\"\\\n\u0000~.😀":"\"\\\t\u001f{[","a[0].b":"\\","{":"["}"#);
}

#[test]
fn names_that_a_json_library_reserves_are_ordinary() {
    assert_survives(r#"{"a":{"$serde_json::private::RawValue":"x"},"b":{"$serde_json::private::Number":"x"}}"#);
}

#[test]
fn names_that_differ_only_in_unicode_form_stay_apart() {
    let parties = Parties::new();
    let token = parties.issue_unbound(&Issuer::new().conceal_all(), json!({"\u{e9}": 1, "e\u{301}": 2})).unwrap();
    let selection = parties.import(&token).unwrap().select(&[ClaimPath::of("\u{e9}")], &KeyBinding::NotRequired);
    let verified = parties.verify_unbound(&selection.unwrap().present_unbound().unwrap()).unwrap();
    assert_eq!(verified.claims_json(), "{\"\u{e9}\":1}");
}

#[test]
fn escapes_are_undone_before_names_are_compared() {
    let parties = Parties::new();
    let a = member("a", r#""\ud83d\ude00\/""#);
    let payload = format!(r#"{{"\u005fsd": ["{}"]}}"#, digest(&a));
    assert_eq!(parties.process(payload, &[&a]).unwrap(), json!({"a": "😀/"}));
}

#[test]
fn strings_are_read_as_serde_json_reads_them() {
    let pieces = r#"\" \\ \/ \b \f \n \r \t \u0000 \u00e9 \uFFFF \ud83d \uDE00 \udbff\udfff u d83d é 😀 0123456"#;
    let pieces: Vec<_> = pieces.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(8259);
    let (mut read, mut refused) = (0, 0);
    for _ in 0..1000 {
        let contents: String = (0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let payload = format!(r#"{{"before": "\t", "a": "{contents}", "after": "\n"}}"#);
        let result = inspect(&format!("e30.{}.~", encode(&payload)));
        match serde_json::from_str::<Value>(&payload) {
            Ok(expected) => {
                assert_eq!(json(&result.unwrap().unverified_claims_json()), expected);
                read += 1;
            }
            Err(_) => {
                assert_refused(result, Malformed, "surrogate");
                refused += 1;
            }
        }
    }
    assert!(read > 500 && refused > 100);
}

#[test]
fn a_repeated_name_is_refused_wherever_it_is() {
    let parties = Parties::new();
    let wide: String = (0..100).map(|n| format!(r#""m{n}":[{n}],"#)).collect();
    let (early, late) = (format!(r#"{{{wide}"m0":0}}"#), format!(r#"{{{wide}"m99":0}}"#));
    for object in [r#"{"a":1,"a":1}"#, r#"{"a":1,"\u0061":2}"#, r#"{"in":[{"a":{},"b":1,"a":2}]}"#, &early, &late] {
        assert_refused(parties.process(object, &[]), Malformed, "one name");
        assert_refused(parties.issue(&Issuer::new(), object), InvalidArgument, "one name");
        let disclosure = member("x", object);
        let result = parties.process(json!({"_sd": [digest(&disclosure)]}), &[&disclosure]);
        assert_refused(result, InvalidDisclosure, "one name");
    }
}

#[test]
fn what_is_not_json_is_refused() {
    let parties = Parties::new();
    for value in ["01", "1.", "+1", "NaN", "tru", "'a'", "[1,]", "\"\n\"", r#""\x""#, "/**/1"] {
        assert_refused(parties.process(format!(r#"{{"a":{value}}}"#), &[]), Malformed, "not JSON");
    }
    assert_refused(parties.process(r#"{"a":"\ud800"}"#, &[]), Malformed, "surrogate");
}

#[test]
fn a_string_ends_where_it_should_at_every_length() {
    // Bytes one off from a quote or a backslash, with and without their top bit, come next to the real ones.
    let specials = ["", "\"", "\\", "\\\"", "\n", "!#[]", "\u{a2}\u{71c}"];
    let texts = (0..18).flat_map(|length| specials.map(|special| format!("{}{special}", "#".repeat(length))));
    for text in texts {
        assert_survives(&json!({&text: text}).to_string());
    }
}

#[test]
fn white_space_of_any_kind_ends_a_literal() {
    let claims = Parties::new().process("{\"a\":[1 ,2\t,true\r,null\n,-0.5],\"b\":false\n}", &[]).unwrap();
    assert_eq!(claims, json!({"a": [1, 2, true, null, -0.5], "b": false}));
}

#[test]
fn names_that_look_alike_are_told_apart_at_every_count() {
    let parties = Parties::new();
    for count in [2, 47, 48, 49, 50] {
        let members: String = (0..count).map(|n| format!(r#""a{n:02}z":0,"#)).collect();
        assert_survives(&format!(r#"{{{members}"a--z":0}}"#));
        for repeated in [0, count - 1] {
            assert_refused(parties.process(format!(r#"{{{members}"a{repeated:02}z":0}}"#), &[]), Malformed, "one name");
        }
    }
}
