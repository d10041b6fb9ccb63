//! The tolerances for a token: each lifts its own fault, and no check of a digest or a key.

use sdjwt::ErrorCode::*;
use sdjwt::Tolerance::{BareCnf, HashNameCase, MissingTilde};
use sdjwt::{Format, Holder, KeyBinding, Limits, Result, Tolerance, Verified, Verifier, inspect, inspect_tolerating};
use serde_json::json;

use crate::support::handmade::{bind, cnf, digest, disclosures_of, member};
use crate::support::parties::Parties;
use crate::support::{assert_refused, bound, new_key, refusal};

fn verify(parties: &Parties, tolerances: &[Tolerance], token: &str, binding: &KeyBinding) -> Result<Verified> {
    Verifier::new(parties.policy().tolerate(tolerances)).verify(token, binding)
}

/// A credential with one concealed claim, `name`, and these faults.
fn faulty(parties: &Parties, faults: &[Tolerance]) -> String {
    let name = member("name", json!("Erika"));
    let hash = if faults.contains(&HashNameCase) { "SHA-256" } else { "sha-256" };
    let cnf = if faults.contains(&BareCnf) { cnf(&parties.holder)["jwk"].take() } else { cnf(&parties.holder) };
    let token = parties.sign(json!({"_sd": [digest(&name)], "_sd_alg": hash, "cnf": cnf}), &[&name]);
    token.trim_end_matches(|last| last == '~' && faults.contains(&MissingTilde)).to_owned()
}

#[test]
fn each_fault_needs_its_own_tolerance_which_the_refusal_names_and_the_result_lists() {
    let parties = Parties::new();
    for fault in [HashNameCase, MissingTilde, BareCnf] {
        let present = |tolerances: &[Tolerance]| {
            let credential = Holder::new(parties.policy().tolerate(tolerances)).import(&faulty(&parties, &[fault]))?;
            Ok((credential.tolerated(), parties.present(&credential, &["name"])?))
        };
        let others: Vec<_> = Tolerance::ALL.iter().copied().filter(|&other| other != fault).collect();
        assert!(refusal(present(&others)).message().contains(&format!("the tolerance {fault} accepts this")));

        let (tolerated, presentation) = present(Tolerance::ALL).unwrap();
        assert_eq!(tolerated, [fault]);
        let verified = verify(&parties, &[fault], &presentation, &bound()).unwrap();
        assert!(verified.claims_json().contains("Erika"));
        // What the library writes is correct, but it cannot mend what the issuer signed.
        match fault {
            MissingTilde => assert!(verified.tolerated().is_empty()),
            _ => {
                assert_eq!(verified.tolerated(), [fault]);
                assert!(refusal(parties.verify(&presentation)).message().contains(fault.name()));
            }
        }
    }
}

#[test]
fn a_result_lists_only_the_tolerances_that_it_needed() {
    let parties = Parties::new();
    for faults in [&[][..], &[HashNameCase, MissingTilde, BareCnf]] {
        let token = faulty(&parties, faults);
        assert_eq!(Holder::new(parties.policy().tolerate(Tolerance::ALL)).import(&token).unwrap().tolerated(), faults);
        // Without key binding a verifier never looks for the key.
        let verified = verify(&parties, Tolerance::ALL, &token, &KeyBinding::NotRequired).unwrap();
        assert_eq!(verified.tolerated(), &faults[..faults.len().min(2)]);
    }
    let token = faulty(&parties, &[MissingTilde]);
    assert_refused(inspect(&token), Malformed, "missing-tilde");
    let read = inspect_tolerating(&token, Format::Rfc9901, &Limits::default(), Tolerance::ALL).unwrap();
    assert_eq!((read.tolerated(), read.disclosure_count()), (vec![MissingTilde], 1));
}

#[test]
fn no_tolerance_lifts_a_check_of_a_digest_or_a_key_binding() {
    let parties = Parties::new();
    let check = |token: &str, binding: &KeyBinding| verify(&parties, Tolerance::ALL, token, binding);
    let (sound, unbound) = (faulty(&parties, &[]), &KeyBinding::NotRequired);

    assert_refused(check(&format!("{sound}{}", member("admin", true)), unbound), InvalidDisclosure, "");
    assert_refused(check(&format!("{sound}{}", disclosures_of(&sound)[0]), unbound), InvalidDisclosure, "");
    assert_refused(check(&faulty(&parties, &[MissingTilde]), &bound()), KeyBindingMissing, "");
    let presentation = bind(&sound, &parties.holder);
    let (cut, _) = presentation.rsplit_once('.').unwrap();
    assert_refused(check(cut, unbound), Malformed, "neither a tilde nor a KB-JWT");

    for name in ["MD5", "SHA-1", "SHA256", "\u{17f}ha-256"] {
        let error = refusal(check(&parties.sign(json!({"_sd_alg": name}), &[]), unbound));
        assert!(error.code() == UnsupportedAlgorithm && !error.message().contains("tolerance"), "{error}");
    }

    let other = new_key();
    assert_refused(check(&bind(&faulty(&parties, &[BareCnf]), &other), &bound()), KeyBindingInvalid, "not verify");
    let mut both = cnf(&other)["jwk"].take();
    both["jwk"] = cnf(&parties.holder)["jwk"].take();
    let token = parties.sign(json!({"cnf": both}), &[]);
    assert_refused(check(&bind(&token, &other), &bound()), KeyBindingInvalid, "not verify");
    assert!(check(&bind(&token, &parties.holder), &bound()).unwrap().tolerated().is_empty());
}

#[test]
fn a_bare_jwk_may_have_any_label() {
    let parties = Parties::new();
    for kid in ["1", "did:web:example.com#1", "did:jwk:e30#key-1"] {
        let mut jwk = cnf(&parties.holder)["jwk"].take();
        jwk["kid"] = json!(kid);
        let presentation = bind(&parties.sign(json!({"cnf": jwk}), &[]), &parties.holder);
        assert_refused(parties.verify(&presentation), KeyBindingInvalid, "bare-cnf");
        assert_eq!(verify(&parties, &[BareCnf], &presentation, &bound()).unwrap().tolerated(), [BareCnf]);
    }
}

#[test]
fn a_tolerance_is_known_by_its_name() {
    let names: Vec<_> = Tolerance::ALL.iter().map(Tolerance::to_string).collect();
    assert_eq!(
        names,
        [
            "hash-name-case",
            "missing-tilde",
            "bare-cnf",
            "display-faults",
            "older-dcql",
            "unsafe-characters",
            "request-media-type"
        ]
    );
    assert!(names.iter().zip(Tolerance::ALL).all(|(name, &tolerance)| name.parse() == Ok(tolerance)));
    assert_refused("everything".parse::<Tolerance>(), InvalidArgument, "everything");
}
