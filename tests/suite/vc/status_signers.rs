//! A status list counts only if it is signed for the credential's own issuer.

use rcgen::{ExtendedKeyUsagePurpose, SanType, date_time_ymd};
use sdjwt::{ErrorCode, Result, SoftwareKey, Trust, Verified};
use serde_json::{Value, json};

use super::handmade_crl::Crl;
use super::issuer_metadata::{METADATA_URL, key_set};
use super::pki::{Party, as_authority, as_authority_for, certified_token, for_purposes, x5c};
use super::web::Web;
use super::{ISSUER, LIST_URL, list_token, listed_at, plain_token, verify, with};
use crate::support::{NOW, assert_refused, new_key};

const OTHER: &str = "https://other.example";
const ISSUING: &str = "1.0.18013.5.1.2";
const STATUS_SIGNING: &str = "1.3.6.1.5.5.7.3.45";
const TLS_CLIENT: &str = "1.3.6.1.5.5.7.3.2";

fn check(trust: &Trust, token: &str, list_key: &SoftwareKey, list_header: Value) -> Result<Verified> {
    let web = Web::new();
    web.serve(LIST_URL, list_token(list_key, list_header, json!({})));
    verify(&web.policy(trust.clone()), token)
}

fn check_chain(trust: &Trust, token: &str, list_chain: &[&Party]) -> Result<Verified> {
    check(trust, token, &list_chain[0].key(), x5c(list_chain))
}

#[track_caller]
fn assert_unavailable(result: Result<Verified>, cause: &str) {
    assert_refused(result, ErrorCode::StatusUnavailable, cause);
}

#[test]
fn any_key_that_is_pinned_for_the_issuer_may_sign_and_no_other_issuers() {
    let [key, status_key, others] = [(); 3].map(|()| new_key());
    let trust = [(ISSUER, &key), (ISSUER, &status_key), (OTHER, &others)]
        .iter()
        .fold(Trust::new(), |trust, (issuer, key)| trust.key_for(issuer, key.public_key().clone()));
    let token = plain_token(&key, listed_at(0));
    check(&trust, &token, &status_key, json!({})).unwrap();
    assert_unavailable(check(&trust, &token, &others, json!({})), "does not verify");
}

#[test]
fn any_key_of_the_issuers_metadata_may_sign_and_no_untied_key() {
    let (web, [key, status_key, untied]) = (Web::new(), [(); 3].map(|()| new_key()));
    web.serve(METADATA_URL, json!({"issuer": ISSUER, "jwks": key_set(&[&key, &status_key])}));
    let policy = web.policy(Trust::from(untied.public_key().clone()).issuer_metadata(ISSUER).unwrap());
    let signed_by = |signer| {
        web.serve(LIST_URL, list_token(signer, json!({}), json!({})));
        verify(&policy, &plain_token(&key, listed_at(0)))
    };
    signed_by(&status_key).unwrap();
    assert_unavailable(signed_by(&untied), "does not verify");
}

#[test]
fn a_chain_must_end_in_the_credentials_own_anchor() {
    let (root, other_root, untied) = (Party::root("Root"), Party::root("Other"), new_key());
    let trust = root.as_anchor().anchors(&other_root.pem()).unwrap().key(untied.public_key().clone());
    let (signer, middle) = (root.leaf("Signer"), root.certify("Middle", as_authority));
    let token = certified_token(&[&signer], listed_at(0));

    let (sibling, foreign) = (middle.leaf("Status"), other_root.leaf("Status"));
    check(&trust, &token, &sibling.key(), x5c(&[&sibling, &middle])).unwrap();
    check(&trust, &token, &signer.key(), json!({})).unwrap();
    assert_unavailable(check(&trust, &token, &sibling.key(), json!({})), "does not verify");
    assert_unavailable(check(&trust, &token, &foreign.key(), x5c(&[&foreign])), "does not lead to an anchor");
    assert_unavailable(check(&trust, &token, &untied, json!({})), "does not verify");

    let by_pinned_key = plain_token(&untied, listed_at(0));
    assert_unavailable(check(&trust, &by_pinned_key, &signer.key(), x5c(&[&signer])), "does not verify");
}

#[test]
fn a_lists_certificate_needs_the_required_name_and_not_the_required_purpose() {
    let root = Party::root("Root");
    let named = |purposes: &[ExtendedKeyUsagePurpose]| {
        root.certify("Named", |leaf| {
            leaf.subject_alt_names = vec![SanType::URI(ISSUER.try_into().unwrap())];
            leaf.extended_key_usages = purposes.to_vec();
        })
    };
    let trust = root.as_anchor().require_alternative_name(true).require_extended_key_usage("1.2.3.4").unwrap();
    let token = certified_token(&[&named(&[ExtendedKeyUsagePurpose::Other(vec![1, 2, 3, 4])])], listed_at(0));
    let (own, nameless) = (named(&[]), root.leaf("Nameless"));
    check(&trust, &token, &own.key(), x5c(&[&own])).unwrap();
    assert_unavailable(check(&trust, &token, &nameless.key(), x5c(&[&nameless])), "alternative name");
}

#[test]
fn a_list_that_is_cached_for_one_issuer_is_not_believed_for_another() {
    let (web, key, others) = (Web::new(), new_key(), new_key());
    let trust = Trust::new().key_for(ISSUER, key.public_key().clone()).key_for(OTHER, others.public_key().clone());
    let policy = web.policy(trust);
    web.serve(LIST_URL, list_token(&others, json!({}), json!({"ttl": 600})));
    verify(&policy, &plain_token(&others, with(listed_at(0), json!({"iss": OTHER})))).unwrap();
    assert_unavailable(verify(&policy, &plain_token(&key, listed_at(0))), "does not verify");
}

#[test]
fn where_issuers_need_a_purpose_a_certificate_for_others_signs_no_list() {
    let root = Party::root("Root");
    let strict = root.as_anchor().require_extended_key_usage(ISSUING).unwrap();
    let token = certified_token(&[&root.certify("Signer", for_purposes(&[ISSUING]))], listed_at(0));
    for purposes in [&[][..], &[ISSUING], &[TLS_CLIENT, STATUS_SIGNING], &["2.5.29.37.0"]] {
        check_chain(&strict, &token, &[&root.certify("Status", for_purposes(purposes))]).unwrap();
    }
    let shop = root.certify("Shop", for_purposes(&[TLS_CLIENT]));
    check_chain(&root.as_anchor(), &token, &[&shop]).unwrap();
    assert_unavailable(check_chain(&strict, &token, &[&shop]), "neither that of issuers nor status signing");
    let for_shops = root.certify("Shops", as_authority_for(&[TLS_CLIENT]));
    assert_unavailable(check_chain(&strict, &token, &[&for_shops.leaf("Shop"), &for_shops]), "limited to other");
}

#[test]
fn a_chain_that_is_remembered_from_a_list_signs_no_credential() {
    let root = Party::root("Root");
    let (strict, status) = (root.as_anchor().require_extended_key_usage(ISSUING).unwrap(), root.leaf("Status"));
    let token = certified_token(&[&root.certify("Signer", for_purposes(&[ISSUING]))], listed_at(0));
    check_chain(&strict, &token, &[&status]).unwrap();
    assert_refused(super::pki::check(&strict, &[&status]), ErrorCode::UntrustedIssuer, "lacks the required");
}

#[test]
fn a_purpose_can_be_required_of_list_signers() {
    const OWN: &str = "1.2.3.4";
    let root = Party::root("Root");
    let signer = root.certify("Signer", for_purposes(&[ISSUING]));
    let token = certified_token(&[&signer], listed_at(0));
    for trust in [root.as_anchor(), root.as_anchor().require_extended_key_usage(ISSUING).unwrap()] {
        let trust = trust.require_status_extended_key_usage(OWN).unwrap();
        check_chain(&trust, &token, &[&root.certify("Status", for_purposes(&[OWN]))]).unwrap();
        for purposes in [&[][..], &[STATUS_SIGNING], &["2.5.29.37.0"]] {
            let other = root.certify("Status", for_purposes(purposes));
            assert_unavailable(check_chain(&trust, &token, &[&other]), "lacks the required extended key usage");
        }
        assert_unavailable(check(&trust, &token, &signer.key(), json!({})), "lacks the required extended key usage");
        let limited = root.certify("Middle", as_authority_for(&[ISSUING]));
        let below = limited.certify("Status", for_purposes(&[OWN]));
        assert_unavailable(check_chain(&trust, &token, &[&below, &limited]), "limited to other");
    }
    assert_refused(Trust::new().require_status_extended_key_usage("status"), ErrorCode::InvalidArgument, "OID");
}

#[test]
fn the_credentials_own_signer_can_be_required() {
    let root = Party::root("Root");
    let (trust, signer) = (root.as_anchor().require_own_status_signer(true), root.leaf("Signer"));
    let token = certified_token(&[&signer], listed_at(0));
    check_chain(&trust, &token, &[&signer]).unwrap();
    check(&trust, &token, &signer.key(), json!({})).unwrap();
    assert_unavailable(check_chain(&trust, &token, &[&root.leaf("Signer")]), "the credential's own signer");

    let (key, second) = (new_key(), new_key());
    let trust = trust.key_for(ISSUER, key.public_key().clone()).key_for(ISSUER, second.public_key().clone());
    let token = plain_token(&key, listed_at(0));
    check(&trust, &token, &key, json!({})).unwrap();
    assert_unavailable(check(&trust, &token, &second, json!({})), "the credential's own signer");
}

#[test]
fn a_list_that_is_cached_for_its_own_signer_is_not_believed_for_another() {
    let (web, root) = (Web::new(), Party::root("Root"));
    let (policy, first) = (web.policy(root.as_anchor().require_own_status_signer(true)), root.leaf("First"));
    web.serve(LIST_URL, list_token(&first.key(), x5c(&[&first]), json!({"ttl": 600})));
    verify(&policy, &certified_token(&[&first], listed_at(0))).unwrap();
    assert_unavailable(verify(&policy, &certified_token(&[&root.leaf("Second")], listed_at(0))), "own signer");
}

#[test]
fn a_revoked_certificate_signs_no_list_even_one_that_was_cached() {
    let (web, root) = (Web::new(), Party::root("Root"));
    let (trust, status) = (root.as_anchor(), root.leaf("Status"));
    let token = certified_token(&[&root.leaf("Signer")], listed_at(0));
    web.serve(LIST_URL, list_token(&status.key(), x5c(&[&status]), json!({"ttl": 600})));
    verify(&web.policy(trust.clone()), &token).unwrap();
    let informed = trust.crls(&Crl::of(&root).revoking(&status).der()).unwrap();
    assert_unavailable(verify(&web.policy(informed), &token), "CN=Status is revoked");
}

#[test]
fn a_cached_list_lasts_no_longer_than_its_signers_certificate_and_crl() {
    let root = Party::root("Root");
    let end = date_time_ymd(2027, 1, 16);
    let middle = root.certify("Middle", as_authority);
    let until_end = root.as_anchor().crls(&Crl::of(&middle).during(NOW, end.unix_timestamp()).der()).unwrap();
    let token = certified_token(&[&root.leaf("Signer")], listed_at(0));
    for (trust, status, cause) in [
        (until_end, middle.leaf("Status"), "is out of date"),
        (root.as_anchor(), middle.certify("Status", |leaf| leaf.not_after = end), "has expired"),
    ] {
        let web = Web::new();
        web.serve(LIST_URL, list_token(&status.key(), x5c(&[&status, &middle]), json!({"ttl": 86_400})));
        let policy = web.policy(trust).leeway(0);
        let at = |seconds: i64| verify(&policy.clone().at_time(end.unix_timestamp() + seconds), &token);
        at(-100).unwrap();
        at(-1).unwrap();
        assert_eq!(web.take_urls().len(), 1);
        assert_unavailable(at(1), cause);
    }
}
