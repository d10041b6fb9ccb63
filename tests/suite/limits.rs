//! At each limit the right result, and just past it `limit_exceeded`: on a 256 KiB stack, under a memory cap.

use std::sync::Arc;

use sdjwt::ErrorCode::LimitExceeded;
use sdjwt::KeyBinding::NotRequired;
use sdjwt::{
    ClaimPath, Documents, Format, Holder, Issuer, Limits, Policy, PublicKey, Request, Result, Serialization, Status,
    StatusList, StatusListOptions, Step, Trust, Verifier, inspect, inspect_as,
};
use serde_json::json;

use crate::support::confined::confined;
use crate::support::handmade::{digest, element, encode, join, jwt_with_header, member, placeholder};
use crate::support::parties::Parties;
use crate::support::{NOW, assert_refused, bound, json, openssl, paths, refusal};

const MIB: usize = 1 << 20;
const LIST: &str = "https://issuer.example/list";

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

#[track_caller]
fn assert_all_refuse(parties: &Parties, token: &str, cause: &str) {
    assert_refused(parties.verify_unbound(token), LimitExceeded, cause);
    assert_refused(parties.import(token), LimitExceeded, cause);
    assert_refused(inspect(token), LimitExceeded, cause);
}

/// A token of exactly `bytes`, whose payload is `filled` to a given size.
fn token_of(parties: &Parties, bytes: usize, filled: fn(usize) -> String) -> String {
    let payload = filled((bytes - 200) / 4 * 3);
    let sign = |kid: usize, payload: &str| {
        join(&jwt_with_header(json!({"alg": "ES256", "kid": "k".repeat(kid)}), payload, &parties.issuer), &[])
    };
    let beside_payload = bytes - (payload.len() * 4).div_ceil(3);
    sign((0..200).find(|&kid| sign(kid, "").len() == beside_payload).unwrap(), &payload)
}

/// A payload with `levels` containers inside each other, each of them in a Disclosure of its own.
fn nested_disclosures(parties: &Parties, levels: usize) -> String {
    let (mut value, mut disclosures) = (json!(0), Vec::new());
    for level in (0..levels).rev() {
        let disclosure = if level % 2 == 0 { member("a", &value) } else { element(&value) };
        value = if level % 2 == 0 { json!({"_sd": [digest(&disclosure)]}) } else { json!([placeholder(&disclosure)]) };
        disclosures.push(disclosure);
    }
    parties.sign(value, &disclosures.iter().map(String::as_str).collect::<Vec<_>>())
}

fn nested_claims(levels: usize) -> String {
    format!(r#"{{"a":{}0{}}}"#, "[".repeat(levels - 1), "]".repeat(levels - 1))
}

/// Issues, imports, lists, selects `path`, previews, presents and verifies. Returns what `path` finds at the end.
fn go_through(format: Format, limits: Limits, claims: &str, path: &ClaimPath) -> Result<Vec<String>> {
    let parties = Parties::new();
    let policy = parties.policy().format(format).limits(limits);
    let token = parties.issue(&Issuer::new().format(format).conceal_all().limits(limits), claims)?;
    let credential = Holder::new(policy.clone()).import_with_key(&token, &parties.holder)?;
    assert!(credential.claims().iter().all(|claim| !claim.path().steps().is_empty()));
    let selection = credential.select(std::slice::from_ref(path), &bound())?.at_time(NOW);
    let verified = Verifier::new(policy).verify(&selection.present(&parties.holder)?, &bound())?;
    assert!(verified.claims_json() == selection.preview().claims_json());
    Ok(verified.find(path).iter().map(|claim| claim.value_json()).collect())
}

/// The status at `index` of a list that is served as `document`.
fn status_from(parties: &Parties, document: String, index: usize) -> Result<Status> {
    let mut documents = Documents::new();
    documents.insert(LIST, document);
    let credential =
        parties.import(&parties.sign(json!({"status": {"status_list": {"uri": LIST, "idx": index}}}), &[]))?;
    parties.policy().fetcher(Arc::new(documents)).status(&credential)
}

/// A signed list of a byte for each entry, in which the last is revoked.
fn status_list(parties: &Parties, bytes: usize) -> String {
    let mut list = StatusList::new(8, bytes as u64).unwrap();
    list.set(bytes as u64 - 1, StatusList::REVOKED).unwrap();
    let mut options = StatusListOptions::new(LIST);
    options.issued_at = Some(NOW);
    let issuer = Issuer::new().limits(limits(|limits| limits.status_list_bytes = bytes));
    issuer.issue_status_list(&list, &options, &parties.issuer).unwrap()
}

confined! {
    #[memory = 96]
    fn a_token_may_have_8_mib() {
        let parties = Parties::new();
        let filled = |size| format!(r#"{{"a":"{}"}}"#, "x".repeat(size));
        let token = token_of(&parties, 8 * MIB, filled);
        assert!(parties.verify_unbound(&token).unwrap().claims_json().len() > 5 * MIB);
        assert!(parties.import(&token).unwrap().token() == token);

        let longer = token + "~";
        assert_all_refuse(&parties, &longer, "8388608 bytes");
        for &format in Format::ALL {
            assert_refused(inspect_as(&longer, format, &Limits::default()), LimitExceeded, "8388608 bytes");
        }
        assert_refused(parties.issue(&Issuer::new(), filled(6 * MIB)), LimitExceeded, "8388608 bytes");
    }

    #[memory = 320]
    fn the_densest_token_of_8_mib_takes_bounded_memory() {
        let parties = Parties::new();
        let token = token_of(&parties, 8 * MIB, |size| format!(r#"{{"a":[{}0]}}"#, "0,".repeat(size / 2)));
        assert!(parties.verify_unbound(&token).unwrap().claims_json().len() > 5 * MIB);
        assert_refused(inspect(&token), LimitExceeded, "list of claims");
    }

    #[memory = 128]
    fn a_token_may_have_50_000_disclosures() {
        let claims = |count: usize| json!({"a": vec![7; count - 1]}).to_string();
        let all = "a[*]".parse().unwrap();
        assert_eq!(go_through(Format::Rfc9901, Limits::default(), &claims(50_000), &all).unwrap().len(), 49_999);
        assert_refused(go_through(Format::Rfc9901, Limits::default(), &claims(50_001), &all), LimitExceeded, "50000");
    }

    #[memory = 64]
    fn too_many_disclosures_are_refused_before_any_is_read() {
        let parties = Parties::new();
        let token = parties.sign("{}", &[]);
        for count in [50_001, 8 * MIB - token.len()] {
            assert_all_refuse(&parties, &format!("{token}{}", "~".repeat(count)), "50000 Disclosures");
        }
        let mut flattened = json(&parties.issue(&Issuer::new().serialization(Serialization::Flattened), "{}").unwrap());
        flattened["header"]["disclosures"] = json!(vec![""; 50_001]);
        assert_all_refuse(&parties, &flattened.to_string(), "50000 Disclosures");
    }

    #[memory = 32]
    fn each_format_keeps_the_limits_that_the_caller_sets() {
        let parties = Parties::new();
        for &format in Format::ALL {
            let claims = r#"{"a": 1, "b": 2, "c": 3}"#;
            let issuer = Issuer::new().format(format).conceal_all();
            let token = parties.issue(&issuer, claims).unwrap();
            let policy = |limits| parties.policy().format(format).limits(limits);
            let import = |limits| Holder::new(policy(limits)).import_with_key(&token, &parties.holder);
            let presentation = parties.present(&import(Limits::default()).unwrap(), &["a", "b", "c"]).unwrap();
            let verify = |limits| Verifier::new(policy(limits)).verify(&presentation, &bound());

            let (three, two) = (limits(|limits| limits.disclosures = 3), limits(|limits| limits.disclosures = 2));
            assert!(import(three).is_ok() && verify(three).is_ok(), "{format}");
            assert_refused(import(two), LimitExceeded, "2 Disclosures");
            assert_refused(verify(two), LimitExceeded, "2 Disclosures");
            assert_refused(parties.issue(&issuer.limits(two), claims), LimitExceeded, "2 Disclosures");

            assert!(verify(limits(|limits| limits.token_bytes = presentation.len())).is_ok());
            assert_refused(verify(limits(|limits| limits.token_bytes = presentation.len() - 1)), LimitExceeded, "bytes");
        }
    }

    #[memory = 32]
    fn claims_may_nest_64_deep_counted_across_disclosures() {
        let parties = Parties::new();
        for token in [parties.sign(nested_claims(64), &[]), nested_disclosures(&parties, 64)] {
            assert_eq!(parties.verify_unbound(&token).unwrap().claims().len(), 64);
        }
        let in_one_disclosure = member("a", nested_claims(64));
        for token in [
            parties.sign(nested_claims(65), &[]),
            parties.sign(json!({"_sd": [digest(&in_one_disclosure)]}), &[&in_one_disclosure]),
            nested_disclosures(&parties, 65),
            nested_disclosures(&parties, 5000),
        ] {
            assert_all_refuse(&parties, &token, "64 levels");
        }
        assert_refused(parties.issue(&Issuer::new(), nested_claims(65)), LimitExceeded, "64 levels");
    }

    #[memory = 32]
    fn each_role_takes_64_levels_in_each_format() {
        for (&format, step) in Format::ALL.iter().flat_map(|format| [(format, Step::Index(0)), (format, Step::Every)]) {
            let arrays = (1..64).fold(ClaimPath::of("a"), |path, _| path.then(step.clone()));
            assert_eq!(go_through(format, Limits::default(), &nested_claims(64), &arrays).unwrap(), ["0"]);
            let objects = r#"{"a":"#.repeat(64) + "0" + &"}".repeat(64);
            let path = ClaimPath::new(["a"; 64]).unwrap();
            assert_eq!(go_through(format, Limits::default(), &objects, &path).unwrap(), ["0"]);
        }
    }

    #[memory = 64]
    fn a_million_brackets_overflow_no_parser() {
        let parties = Parties::new();
        let deep = nested_claims(1_000_000);
        assert_all_refuse(&parties, &deep, "levels");
        assert_all_refuse(&parties, &parties.sign(&deep, &[]), "levels");
        assert_all_refuse(&parties, &parties.sign("{}", &[&encode(&deep)]), "levels");
        assert_all_refuse(&parties, &join(&jwt_with_header(&deep, "{}", &parties.issuer), &[]), "levels");
        let selection = parties.credential("{}").select(&[], &bound()).unwrap();
        for error in [
            refusal(parties.issue(&Issuer::new(), &deep)),
            refusal(selection.key_binding_claims(&deep)),
            refusal(PublicKey::parse(&deep)),
            refusal(format!("[{deep}]").parse::<ClaimPath>()),
            refusal(Request::new(&deep, &bound())),
            refusal(StatusList::from_json(&deep, &Limits::default())),
            refusal(parties.policy().known_type(&deep)),
        ] {
            assert!(error.message().contains("levels"), "{error}");
        }
    }

    #[memory = 96]
    fn a_path_of_a_hundred_thousand_steps_selects_nothing() {
        let credential = Parties::new().credential(nested_claims(64));
        for step in ["[0]", "[*]"] {
            let result = credential.select(&paths(&[&format!("a{}", step.repeat(100_000))]), &NotRequired);
            assert_eq!(refusal(result).code(), sdjwt::ErrorCode::ClaimNotFound);
        }
    }

    #[memory = 32]
    fn a_small_token_cannot_make_a_huge_list_of_claims() {
        let parties = Parties::new();
        // Each element's path repeats the name.
        let token = |count: usize| parties.sign(json!({"n".repeat(100_000): vec![0; count]}), &[]);
        assert_eq!(parties.import(&token(1000)).unwrap().claims().len(), 1001);
        assert_refused(parties.import(&token(1400)), LimitExceeded, "list of claims");
        assert_refused(parties.verify_unbound(&token(1400)), LimitExceeded, "list of claims");
        assert_refused(inspect(&token(1400)), LimitExceeded, "list of claims");
    }

    #[memory = 32]
    fn a_token_may_have_10_signatures() {
        let parties = Parties::new();
        let add = |token: String| Issuer::new().add_signature(&token, &parties.holder);
        let ten = (1..10).try_fold(parties.sign("{}", &[]), |token, _| add(token)).unwrap();
        assert!(parties.verify_unbound(&ten).is_ok());

        let mut eleven = json(&ten);
        let signatures = eleven["signatures"].as_array_mut().unwrap();
        signatures.push(signatures[1].clone());
        assert_all_refuse(&parties, &eleven.to_string(), "10 signatures");
        assert_refused(add(ten), LimitExceeded, "10 signatures");
    }

    #[memory = 32]
    fn a_chain_may_have_10_certificates() {
        let root_key = rcgen::KeyPair::generate().unwrap();
        let mut root = rcgen::CertificateParams::default();
        root.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
        let root = rcgen::CertifiedIssuer::self_signed(root, root_key).unwrap();
        let leaf_key = rcgen::KeyPair::from_pem(&openssl::form("P-256", "pkcs8_pem")).unwrap();
        let leaf = rcgen::CertificateParams::default().signed_by(&leaf_key, &root).unwrap();

        let issue = |count: usize, limits| {
            let chain = [vec![leaf.der().to_vec()], vec![root.der().to_vec(); count - 1]].concat();
            Issuer::new().x5c(chain).limits(limits).issue("{}", None, &openssl::key("P-256"))
        };
        let verifier = Verifier::new(Policy::new(Trust::new().anchors(&root.pem()).unwrap()).at_time(NOW));
        verifier.verify(&issue(10, Limits::default()).unwrap(), &NotRequired).unwrap();
        assert_refused(issue(11, Limits::default()), LimitExceeded, "10 certificates");
        let eleven = issue(11, limits(|limits| limits.certificates = 11)).unwrap();
        assert_refused(verifier.verify(&eleven, &NotRequired), LimitExceeded, "10 certificates");
    }

    #[memory = 64]
    fn a_fetched_document_may_have_8_mib() {
        let parties = Parties::new();
        let list = status_list(&parties, 1);
        let padded = |bytes: usize| list.clone() + &" ".repeat(bytes - list.len());
        assert_eq!(status_from(&parties, padded(8 * MIB), 0), Ok(Status::Revoked));
        assert_refused(status_from(&parties, padded(8 * MIB + 1), 0), LimitExceeded, "8388608 bytes");
    }

    #[memory = 96]
    fn a_status_list_may_inflate_to_32_mib() {
        let parties = Parties::new();
        assert_eq!(status_from(&parties, status_list(&parties, 32 * MIB), 32 * MIB - 1), Ok(Status::Revoked));
        assert_refused(status_from(&parties, status_list(&parties, 32 * MIB + 1), 0), LimitExceeded, "33554432 bytes");
    }
}

/// Unoptimized frames are several times larger: `make scaling` runs this depth on 256 KiB.
#[test]
fn no_limit_allows_more_than_128_levels() {
    let unlimited = limits(|limits| limits.depth = usize::MAX);
    let at = |levels| go_through(Format::Rfc9901, unlimited, &nested_claims(levels), &ClaimPath::of("a"));
    assert!(at(Limits::MAX_DEPTH).is_ok());
    assert_refused(at(Limits::MAX_DEPTH + 1), LimitExceeded, "128 levels");
}
