//! Section 7.2: what a holder accepts, and the list of claims that it shows.

use std::thread;

use sdjwt::ErrorCode::{InvalidDisclosure, LimitExceeded, Malformed, MissingClaim};
use sdjwt::{Claim, Format, Holder, Issuer, Limits, Serialization, inspect, inspect_as};
use serde_json::json;

use crate::support::handmade::{key_binding_of, member, payload_of};
use crate::support::parties::Parties;
use crate::support::{NOW, assert_refused, bound, json, new_key, paths};

fn paths_where(claims: &[Claim], holds: impl Fn(&Claim) -> bool) -> Vec<String> {
    let mut paths: Vec<_> = claims.iter().filter(|claim| holds(claim)).map(|claim| claim.path().to_string()).collect();
    paths.sort();
    paths
}

#[test]
fn a_holder_refuses_a_token_with_a_kb_jwt() {
    let parties = Parties::new();
    let selection = parties.credential("{}").select(&[], &bound()).unwrap();
    for serialization in [Serialization::Compact, Serialization::Flattened, Serialization::General] {
        let presentation = selection.clone().serialization(serialization).present(&parties.holder).unwrap();
        assert_refused(parties.import(&presentation), Malformed, "KB-JWT");
    }
}

#[test]
fn a_holder_can_require_claims_and_read_their_values() {
    let parties = Parties::new();
    let token = parties.credential(r#"{"name": "Ada", "born": [1815, 12]}"#).token();
    let requiring = |path| Holder::new(parties.policy().require_claims(paths(&[path]))).import(&token);
    assert_refused(requiring("exp"), MissingClaim, "exp");

    let credential = requiring("name").unwrap();
    let values = |path: &str| credential.find(&path.parse().unwrap()).iter().map(Claim::text).collect::<Vec<_>>();
    assert_eq!(values("name"), ["Ada"]);
    assert_eq!(values("born[*]"), ["1815", "12"]);
    assert!(values("died").is_empty() && values("name[*]").is_empty());
    assert_eq!(credential.holder_key().as_ref(), Some(parties.holder.public_key()));
}

#[test]
fn the_list_gives_each_claim_with_its_path_and_value_and_containers_first() {
    let parties = Parties::new();
    let token = parties.issue_unbound(&Issuer::new().conceal_all(), r#"{"a": {"b": ["x", 1.50]}, "c": {}}"#).unwrap();
    let describe =
        |claim: &Claim| format!("{} {} {} {}", claim.path(), claim.value_json(), claim.text(), claim.is_leaf());
    let listed: Vec<_> = parties.import(&token).unwrap().claims().iter().map(describe).collect();
    let expected = [
        r#"a {"b":["x",1.50]} {"b":["x",1.50]} false"#,
        r#"a.b ["x",1.50] ["x",1.50] false"#,
        r#"a.b[0] "x" x true"#,
        "a.b[1] 1.50 1.50 true",
        "c {} {} true",
    ];
    assert_eq!(listed, expected);
}

#[test]
fn the_list_says_what_can_be_withheld_and_whether_alone() {
    let parties = Parties::new();
    let issuer = Issuer::new().conceal(paths(&["whole", "parts.a"]));
    let token = parties.issue_unbound(&issuer, r#"{"open": 1, "whole": {"a": 1}, "parts": {"a": 1, "b": 2}}"#);
    let claims = parties.import(&token.unwrap()).unwrap().claims();
    assert_eq!(paths_where(&claims, Claim::can_be_withheld), ["parts.a", "whole", "whole.a"]);
    assert_eq!(paths_where(&claims, Claim::has_own_disclosure), ["parts.a", "whole"]);
}

#[test]
fn cnf_and_the_other_envelope_claims_are_not_personal() {
    let claims = json!({"iss": "i", "iat": 1, "exp": NOW, "jti": "j", "vct": "v", "sub": "s", "card": {"exp": 1}});
    let claims = Parties::new().credential(claims).claims();
    assert_eq!(paths_where(&claims, |claim| !claim.is_envelope()), ["card", "card.exp", "sub"]);
    assert!(paths_where(&claims, Claim::is_envelope).contains(&"cnf.jwk.x".to_owned()));
}

#[test]
fn the_list_may_be_16_times_the_limit_on_a_token() {
    let parties = Parties::new();
    let token = parties.sign(json!({"n".repeat(300): {"inner": vec!["value"; 200]}}), &[]);
    // Each claim counts its path, and its own text once for each container that repeats it.
    let listed: usize = (301 + 301) + (307 + 6 * 2) + 200 * (308 + 6 * 3);
    let import = |token_bytes| {
        let mut limits = Limits::default();
        limits.token_bytes = token_bytes;
        Holder::new(parties.policy().limits(limits)).import(&token)
    };
    assert!(import(listed.div_ceil(16)).is_ok());
    assert_refused(import(listed.div_ceil(16) - 1), LimitExceeded, "list of claims");
}

/// The least `token_bytes` under which `read` succeeds.
fn least_limit(read: impl Fn(Limits) -> bool) -> usize {
    let sizes: Vec<_> = (0..100_000).collect();
    sizes.partition_point(|&token_bytes| {
        let mut limits = Limits::default();
        limits.token_bytes = token_bytes;
        !read(limits)
    })
}

#[test]
fn a_name_counts_in_the_list_as_long_as_it_is_written() {
    let parties = Parties::new();
    for (character, written) in [("n", 1), ("\"", 2), ("\\", 2), ("\u{1}", 6), ("\u{7f}", 6), ("é", 6), ("😀", 12)] {
        let token = parties.sign(json!({character.repeat(400): vec![0; 160]}), &[]);
        let step: usize = 400 * written + 1;
        let listed = 2 * step + 160 * (step + 1 + 2 * 2);
        let imports = |limits| Holder::new(parties.policy().limits(limits)).import(&token).is_ok();
        assert_eq!(least_limit(imports), listed.div_ceil(16), "{character:?}");
    }
}

#[test]
fn each_claim_of_an_unverified_token_counts_256_bytes_more() {
    let token = Parties::new().sign(json!({"a": vec![0; 1000]}), &[]);
    let listed: usize = 2 * 2 + 1000 * (3 + 2 * 2) + 1002 * 256;
    assert_eq!(least_limit(|limits| inspect_as(&token, Format::Rfc9901, &limits).is_ok()), listed.div_ceil(16));
}

#[test]
fn one_credential_presents_from_several_threads() {
    let parties = Parties::new();
    let credential = parties.credential(r#"{"a": 0, "b": 1, "c": 2}"#);
    thread::scope(|scope| {
        for (value, name) in ["a", "b", "c"].into_iter().enumerate() {
            let (parties, credential) = (&parties, &credential);
            scope.spawn(move || {
                let claims =
                    json(&parties.verify(&parties.present(credential, &[name]).unwrap()).unwrap().claims_json());
                assert_eq!((&claims[name], claims.as_object().unwrap().len()), (&json!(value), 2));
            });
        }
    });
}

#[test]
fn inspecting_reads_a_token_that_nobody_trusts() {
    let parties = Parties { issuer: new_key().with_kid("k"), holder: new_key() };
    let credential = parties.credential(r#"{"iss": "me", "a": 1, "b": 2, "c": 3}"#);
    let presentation = parties.present(&credential, &["a", "b"]).unwrap();

    let unverified = inspect(&presentation).unwrap();
    assert_eq!((unverified.unverified_issuer(), unverified.unverified_kid()), (Some("me"), Some("k")));
    assert_eq!((unverified.format(), unverified.disclosure_count()), (Format::Rfc9901, 2));
    assert_eq!(unverified.unverified_headers_json(), [credential.header_json()]);
    assert_eq!(unverified.unverified_claims_json(), parties.verify(&presentation).unwrap().claims_json());
    assert_eq!(paths_where(&unverified.unverified_claims(), Claim::can_be_withheld), ["a", "b"]);
    let key_binding_claims = unverified.unverified_key_binding_claims_json().unwrap();
    assert_eq!(json(&key_binding_claims), payload_of(key_binding_of(&presentation)));

    assert_refused(inspect(&format!("{}{}~", credential.token(), member("d", 4))), InvalidDisclosure, "no digest");
}
