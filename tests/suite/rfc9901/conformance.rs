//! The shared cases of each format, and the RFC's identity credential, through the Rust API.

use sdjwt::{Holder, KeyBinding, Policy, Result, SoftwareKey, Trust, Verifier};
use serde_json::json;

use crate::support::cases::{Case, FIELD, check_all, shared_file};
use crate::support::handmade::{decode_json, disclosures_of};
use crate::support::{NOW, bound, json, paths};

fn verify(case: &Case, presentation: &str) -> Result<String> {
    Ok(Verifier::new(case.policy()?).verify(presentation, &case.key_binding())?.claims_json())
}

/// The presentation, and the claims that its preview promised.
fn present(case: &Case) -> Result<(String, String)> {
    let holder = Holder::new(case.policy()?);
    let credential = match case.holder_key()? {
        Some(key) => holder.import_with_key(&case.token(), &key),
        None => holder.import(&case.token()),
    }?;
    let selection = credential.select(&case.reveal()?, &case.key_binding())?.at_time(case.now());
    let presentation = match case.key_binding() {
        KeyBinding::NotRequired => selection.present_unbound(),
        KeyBinding::Required { .. } => selection.present(&case.holder_key()?.unwrap()),
    }?;
    Ok((presentation, selection.preview().claims_json().to_owned()))
}

fn check_group(group: &str) {
    check_all(group, |case| {
        match case.op() {
            "verify" => return case.expect_claims(verify(case, &case.token())),
            // The wallet's tests run these.
            "answer" => return Ok(()),
            op => assert_eq!(op, "present"),
        }
        let Some((presentation, preview)) = case.expect(present(case))? else { return Ok(()) };
        case.expect_disclosures(&presentation)?;
        case.expect_claims(Ok(preview))?;
        case.expect_claims(verify(case, &presentation))
    });
}

#[test]
fn every_shared_rfc9901_case_gets_its_result() {
    check_group("rfc9901");
}

#[test]
fn every_shared_sd_cha_cha_case_gets_its_result() {
    check_group("sd-cha-cha");
}

#[test]
fn every_shared_draft_01_case_gets_its_result() {
    check_group("draft-01");
}

#[test]
fn every_shared_sd_jwt_vc_case_gets_its_result() {
    check_group("vc");
}

#[test]
fn every_token_from_the_field_gets_its_result() {
    check_group(FIELD);
}

#[test]
fn the_identity_credential_presents_the_three_disclosures_of_the_rfc() {
    let sample = |name: &str| shared_file(&format!("../samples/{name}"));
    let Some(token) = sample("pid.sd-jwt") else { return };
    let policy = Policy::new(Trust::new().keys(&sample("issuer.public.jwk").unwrap()).unwrap()).at_time(NOW);
    let holder_key = SoftwareKey::parse(&sample("holder.private.jwk").unwrap()).unwrap();

    let credential = Holder::new(policy.clone()).import(&token).unwrap();
    let selection = credential.select(&paths(&["nationalities", "age_equal_or_over.18"]), &bound()).unwrap();
    let presentation = selection.at_time(NOW).present(&holder_key).unwrap();

    let mut sent = disclosures_of(&presentation);
    let mut names: Vec<_> = sent.iter().map(|text| decode_json(text)[1].as_str().unwrap().to_owned()).collect();
    names.sort();
    assert_eq!(names, ["18", "age_equal_or_over", "nationalities"]);

    // The RFC wraps its example over lines; it is the last token of appendix A.3.
    let rfc: String = shared_file("../specs/sd-jwt.txt").unwrap().split_whitespace().collect();
    let appendix = rfc.rsplit("A.3.SD-JWT-based").next().unwrap().split("A.4.W3C").next().unwrap();
    let mut published: Vec<_> = appendix.rsplit('~').skip(1).take(3).collect();
    published.sort_unstable();
    sent.sort_unstable();
    assert_eq!(sent, published);

    let claims = json(&Verifier::new(policy).verify(&presentation, &bound()).unwrap().claims_json());
    assert_eq!(claims["age_equal_or_over"], json!({"18": true}));
    assert_eq!(claims["nationalities"], json!(["DE"]));
    assert!(claims.get("family_name").is_none());
}
