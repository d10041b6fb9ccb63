//! Which Disclosures a list of paths sends, with the faults that other wallets have shipped.

use sdjwt::ErrorCode::{ClaimNotFound, InvalidArgument};
use sdjwt::KeyBinding::NotRequired;
use sdjwt::{Credential, Decoys, Format, Issuer, Limits, Result, Selection, without_key_binding};
use serde_json::{Value, json};

use crate::support::handmade::{cnf, digest, disclosures_of, element, member, placeholder};
use crate::support::parties::Parties;
use crate::support::{assert_refused, bound, json, paths, refusal};

struct Held(Parties, Credential);

impl Held {
    fn issued_by(issuer: Issuer, claims: Value) -> Self {
        let parties = Parties::new();
        let credential = parties.import(&parties.issue_unbound(&issuer, claims).unwrap()).unwrap();
        Self(parties, credential)
    }

    fn concealed(claims: Value) -> Self {
        Self::issued_by(Issuer::new().conceal_all(), claims)
    }

    /// What the verifier gets, and in how many Disclosures.
    fn outcome(&self, selection: Result<Selection>) -> Result<(Value, usize)> {
        let presentation = selection?.present_unbound()?;
        Ok((json(&self.0.verify_unbound(&presentation)?.claims_json()), disclosures_of(&presentation).len()))
    }

    fn reveal(&self, texts: &[&str]) -> Result<(Value, usize)> {
        self.outcome(self.1.select(&paths(texts), &NotRequired))
    }

    fn withhold(&self, texts: &[&str]) -> Result<(Value, usize)> {
        self.outcome(self.1.select_all_except(&paths(texts), &NotRequired))
    }
}

#[test]
fn a_name_is_not_matched_as_text_inside_another_disclosure() {
    let held = Held::concealed(json!({"name": "A", "nickname": "name", "note": "\"name\"", "pet": {"name": "B"}}));
    assert_eq!(held.reveal(&["name"]), Ok((json!({"name": "A"}), 1)));
}

#[test]
fn names_that_start_alike_are_told_apart_in_narrow_and_wide_objects() {
    for (count, length) in
        [2, 32, 33, 70].into_iter().flat_map(|count| [2, 15, 16, 17, 300].map(|length| (count, length)))
    {
        let name = |number: usize| format!("{number:n>length$}");
        let held = Held::concealed((0..count).rev().map(|number| (name(number), json!(number))).collect());
        for number in [0, count / 2, count - 1] {
            assert_eq!(held.reveal(&[&name(number)]), Ok((json!({name(number): number}), 1)));
        }
        for absent in [name(count), name(0) + "n", name(0)[1..].to_owned()] {
            assert_eq!(refusal(held.reveal(&[&absent])).code(), ClaimNotFound);
        }
    }
}

#[test]
fn a_nested_claim_goes_with_its_parents_and_without_its_siblings() {
    let held = Held::concealed(json!({"a": {"b": [{"c": 1, "d": 2}, 3], "e": 4}, "f": 5}));
    assert_eq!(held.reveal(&["a.b[0].c"]), Ok((json!({"a": {"b": [{"c": 1}]}}), 4)));
}

#[test]
fn an_empty_request_reveals_nothing() {
    assert_eq!(Held::concealed(json!({"iss": "i", "a": 1, "b": [2]})).reveal(&[]), Ok((json!({"iss": "i"}), 0)));
}

#[test]
fn a_null_step_reaches_into_every_element_and_no_further() {
    let held = Held::concealed(json!({"degrees": [{"type": "BSc", "mark": 1}, {"mark": 2}, {"type": "MSc"}]}));
    let types = json!({"degrees": [{"type": "BSc"}, {"type": "MSc"}]});
    assert_eq!(held.reveal(&[r#"["degrees", null, "type"]"#]), Ok((types, 5)));
    assert_refused(held.reveal(&["degrees.type"]), ClaimNotFound, "degrees.type");
}

#[test]
fn several_wildcards_select_together_what_each_selects_alone() {
    let held = Held::concealed(json!({"a": [{"x": [1, 2], "y": 3, "z": 4}, {"x": [5]}, {"w": 6}], "b": [[7, 8], [9]]}));
    let expected = json!({"a": [{"x": [2], "y": 3}, {"w": 6}], "b": [[7], [9]]});
    assert_eq!(held.reveal(&["a[*].x[1]", "a[*].y", "a[*].w", "a[*].y", "b[*][0]", "b[1][*]"]), Ok((expected, 12)));
    for missing in ["a[*].v", "a[*].x[2]", "a[*].y[*]", "a[*][0]", "b[2][*]", "b[*].x"] {
        assert_refused(held.reveal(&["a[*].y", missing, "b[*]"]), ClaimNotFound, missing);
    }
}

#[test]
fn a_wildcard_path_that_meets_a_value_of_another_type_selects_nothing() {
    let held = Held::concealed(json!({"a": [[1], 2], "b": [{"c": 1}, [2]]}));
    for path in ["a[*][*]", "a[*][0]", "b[*].c"] {
        assert_refused(held.reveal(&[path]), ClaimNotFound, path);
    }
}

#[test]
fn decoys_do_not_shift_indices() {
    let held = Held::issued_by(Issuer::new().conceal_all().decoys(Decoys::Count(20)), json!({"a": [0, 1, 2]}));
    for index in 0..3 {
        assert_eq!(held.reveal(&[&format!("a[{index}]")]), Ok((json!({"a": [index]}), 2)));
    }
    assert_refused(held.reveal(&["a[3]"]), ClaimNotFound, "a[3]");
}

#[test]
fn a_requested_container_arrives_whole() {
    let claims = json!({"array": ["DE", ["FR"]], "object": {"a": {"b": 1}}});
    let held = Held::concealed(claims.clone());
    assert_eq!(held.reveal(&["array"]), Ok((json!({"array": claims["array"]}), 4)));
    assert_eq!(held.reveal(&["object"]), Ok((json!({"object": claims["object"]}), 3)));

    let plain_array = Held::issued_by(Issuer::new().conceal(paths(&["a[*]"])), json!({"a": [1, 2]}));
    assert_eq!(plain_array.reveal(&["a"]), Ok((json!({"a": [1, 2]}), 2)));
}

#[test]
fn overlapping_paths_send_each_disclosure_once() {
    let held = Held::concealed(json!({"a": {"b": 1, "c": 2}, "d": 3}));
    for texts in [["a.b", "a", "a.b"], ["a", "a.c", "a"], ["a.b", "a.c", "a.b"]] {
        assert_eq!(held.reveal(&texts), Ok((json!({"a": {"b": 1, "c": 2}}), 3)));
    }
}

#[test]
fn equal_values_are_told_apart_by_their_place() {
    let parties = Parties::new();
    let (first, second) = (element(1), element(1));
    let token = parties.sign(json!({"a": [placeholder(&first), placeholder(&second)]}), &[&second, &first]);
    let selection = parties.import(&token).unwrap().select(&paths(&["a[1]"]), &NotRequired).unwrap();
    assert_eq!(disclosures_of(&selection.present_unbound().unwrap()), [second]);
}

#[test]
fn a_path_that_selects_nothing_is_claim_not_found() {
    let held = Held::concealed(json!({"a": {"0": 1}, "list": [1], "empty": [], "mixed": [{"b": 1}, 2, [3]]}));
    for path in [
        "b",
        "A",
        "a.b",
        "a[0]",
        "a[*]",
        "a.0.b",
        "list.0",
        "list[1]",
        "list[18446744073709551615]",
        "empty[*]",
        "mixed[*].b",
        "mixed[*][0]",
        "_sd",
        "_sd_alg",
        "[0]",
    ] {
        assert_refused(held.reveal(&["list", path]), ClaimNotFound, path);
        assert!(held.1.find(&path.parse().unwrap()).is_empty(), "{path}");
    }
}

#[test]
fn disclosures_can_be_dropped_before_forwarding() {
    let held = Held::concealed(json!({"a": {"b": 1, "c": 2}, "d": [3, 4]}));
    assert_eq!(held.withhold(&["a.b", "d[0]"]), Ok((json!({"a": {"c": 2}, "d": [4]}), 4)));
    assert_eq!(held.withhold(&["a.c", "a", "a.b"]), Ok((json!({"d": [3, 4]}), 3)));
    assert_eq!(held.withhold(&[]).unwrap().1, 6);
    assert_refused(held.withhold(&["e"]), ClaimNotFound, "e");
}

#[test]
fn a_claim_that_would_show_all_the_same_cannot_be_dropped() {
    let held = Held::issued_by(Issuer::new().conceal(paths(&["a"])), json!({"a": {"b": 1}, "open": 2}));
    assert_refused(held.withhold(&["open"]), InvalidArgument, "open cannot be withheld");
    assert_refused(held.withhold(&["a.b"]), InvalidArgument, "a.b cannot be withheld");
    assert_eq!(held.withhold(&["a.b", "a"]), Ok((json!({"open": 2}), 0)));
}

#[test]
fn the_holder_key_cannot_be_dropped_from_a_key_bound_presentation() {
    let parties = Parties::new();
    let device = member("device", r#""serial""#);
    let concealed = member("cnf", json!({"jwk": cnf(&parties.holder)["jwk"], "_sd": [digest(&device)]}));
    let token = parties.sign(json!({"_sd": [digest(&concealed)]}), &[&concealed, &device]);
    let credential = parties.import(&token).unwrap();
    let without = |path, binding| credential.select_all_except(&paths(&[path]), binding);

    let binding = bound();
    assert_refused(without("cnf", &binding), InvalidArgument, "cnf cannot be withheld");
    assert_eq!(without("cnf", &NotRequired).unwrap().preview().claims_json(), "{}");
    assert_eq!(
        disclosures_of(&without("cnf.device", &binding).unwrap().present(&parties.holder).unwrap()),
        [concealed]
    );
}

#[test]
fn a_verifier_can_pass_on_less_than_it_was_shown() {
    let parties = Parties::new();
    let presentation = parties.present(&parties.credential(r#"{"a": 1, "b": 2, "c": 3}"#), &["a", "b"]).unwrap();
    let sd_jwt = without_key_binding(&presentation, Format::Rfc9901, &Limits::default()).unwrap();
    assert_eq!(sd_jwt, presentation[..=presentation.rfind('~').unwrap()]);

    let credential = parties.import(&sd_jwt).unwrap();
    let expected = json!({"b": 2, "cnf": cnf(&parties.holder)});
    assert_eq!(Held(parties, credential).withhold(&["a"]), Ok((expected, 1)));
}
