//! A chain that a trust has validated before gains nothing by that but time.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rcgen::{CertificateParams, SanType, date_time_ymd};
use sdjwt::{ErrorCode, Limits, Policy, Result, Status, Trust, Verified};
use serde_json::{Value, json};

use super::pki::{Party, as_authority, assert_untrusted, certified_token, x5c};
use super::web::Web;
use super::{ISSUER, LIST_URL, list_token, listed_at, token, verify};
use crate::support::{NOW, assert_refused};

struct Chain {
    root: Party,
    middle: Party,
    leaf: Party,
}

impl Chain {
    fn with(of_middle: impl FnOnce(&mut CertificateParams), of_leaf: impl FnOnce(&mut CertificateParams)) -> Self {
        let root = Party::root("Root");
        let middle = root.certify("Middle", |params| {
            as_authority(params);
            of_middle(params);
        });
        Self { leaf: middle.certify("Signer", of_leaf), middle, root }
    }

    fn new() -> Self {
        Self::with(|_| {}, |_| {})
    }

    fn token(&self, changes: Value) -> String {
        certified_token(&[&self.leaf, &self.middle], changes)
    }

    /// `trust`, once it has accepted this chain.
    fn known_to(&self, trust: Trust) -> Trust {
        check(&trust, &self.token(json!({}))).unwrap();
        trust
    }
}

fn check(trust: &Trust, token: &str) -> Result<Verified> {
    verify(&Policy::new(trust.clone()).at_time(NOW), token)
}

#[test]
fn the_times_of_each_certificate_are_checked_at_each_use() {
    let (start, end) = (date_time_ymd(2001, 1, 1), date_time_ymd(2099, 1, 1));
    let limited = |params: &mut CertificateParams| (params.not_before, params.not_after) = (start, end);
    for chain in [Chain::with(limited, |_| {}), Chain::with(|_| {}, limited)] {
        let (trust, token) = (chain.known_to(chain.root.as_anchor()), chain.token(json!({})));
        let at = |time, leeway| verify(&Policy::new(trust.clone()).at_time(time).leeway(leeway), &token);
        for (edge, beyond, cause) in
            [(start.unix_timestamp(), -1, "not valid yet"), (end.unix_timestamp(), 1, "expired")]
        {
            at(edge, 0).unwrap();
            assert_untrusted(at(edge + beyond, 0), cause);
            // What one policy's leeway let through does not count for another's.
            at(edge + beyond, 60).unwrap();
            assert_untrusted(at(edge + beyond, 0), cause);
        }
    }
}

#[test]
fn a_certificate_off_the_path_neither_spoils_a_chain_nor_joins_it() {
    let chain = Chain::new();
    let expired = chain.root.certify("Old", |params| params.not_after = date_time_ymd(2001, 1, 1));
    let trust = chain.root.as_anchor();
    for extra in [STANDARD.encode(expired.certificate.der()), STANDARD.encode("no certificate")] {
        let mut header = x5c(&[&chain.leaf, &chain.middle]);
        header["x5c"].as_array_mut().unwrap().push(extra.into());
        for _ in 0..2 {
            let verified = check(&trust, &token(&chain.leaf.key(), header.clone(), json!({}), &[])).unwrap();
            assert_eq!(verified.authority_key_identifiers(), [chain.middle.key_id(), chain.root.key_id()]);
        }
    }
}

#[test]
fn no_changed_byte_of_a_known_chain_goes_unnoticed() {
    let chain = Chain::new();
    let (trust, key) = (chain.known_to(chain.root.as_anchor()), chain.leaf.key());
    let sound = [&chain.leaf, &chain.middle].map(|party| party.certificate.der().to_vec());
    for (certificate, at) in (0..2).flat_map(|which| (0..sound[which].len()).map(move |at| (which, at))) {
        let mut altered = sound.clone();
        altered[certificate][at] ^= 1;
        let header = json!({"x5c": altered.map(|der| STANDARD.encode(der))});
        assert!(check(&trust, &token(&key, header, json!({}), &[])).is_err(), "byte {at} of certificate {certificate}");
    }
}

#[test]
fn a_part_or_another_spelling_of_a_known_chain_is_not_that_chain() {
    let chain = Chain::new();
    let trust = chain.known_to(chain.root.as_anchor());
    assert_untrusted(check(&trust, &certified_token(&[&chain.leaf], json!({}))), "does not lead to an anchor");
    let [leaf, middle] = [&chain.leaf, &chain.middle].map(|party| STANDARD.encode(party.certificate.der()));
    for x5c in [json!([format!("{leaf}\",\"{middle}")]), json!(json!([leaf, middle]).to_string())] {
        let token = token(&chain.leaf.key(), json!({"x5c": x5c}), json!({}), &[]);
        assert_refused(check(&trust, &token), ErrorCode::Malformed, "x5c");
    }
}

#[test]
fn the_tokens_own_signature_is_checked_each_time() {
    let chain = Chain::new();
    let trust = chain.known_to(chain.root.as_anchor());
    let forged = token(&chain.middle.leaf("Other").key(), x5c(&[&chain.leaf, &chain.middle]), json!({}), &[]);
    assert_refused(check(&trust, &forged), ErrorCode::InvalidSignature, "does not verify");
}

#[test]
fn what_one_trust_has_validated_does_not_count_for_another() {
    let chain = Chain::new();
    let without = Party::root("Other").as_anchor();
    let _with = chain.known_to(without.clone().anchors(&chain.root.pem()).unwrap());
    assert_untrusted(check(&without, &chain.token(json!({}))), "does not lead to an anchor");
}

#[test]
fn a_new_anchor_is_not_hidden_by_an_earlier_path() {
    let chain = Chain::new();
    let trust = chain.known_to(chain.root.as_anchor()).anchors(&chain.middle.pem()).unwrap();
    assert_eq!(check(&trust, &chain.token(json!({}))).unwrap().anchor_subject(), Some("CN=Middle"));
}

#[test]
fn a_known_chain_serves_no_issuer_that_its_anchor_is_not_for() {
    let (chain, other) = (Chain::new(), Party::root("Other").pem());
    let stranger = chain.token(json!({"iss": "https://other.example"}));
    let tied = Trust::new().anchors_for(ISSUER, &chain.root.pem()).unwrap().anchors(&other).unwrap();
    assert_untrusted(check(&chain.known_to(tied), &stranger), "does not lead to an anchor");
    let untied = chain.root.as_anchor().anchors_for("https://other.example", &other).unwrap();
    assert_untrusted(check(&chain.known_to(untied), &stranger), "does not lead to an anchor");
}

#[test]
fn a_known_chain_signs_no_status_list_for_a_credential_under_another_anchor() {
    let (own, other) = (Chain::new(), Party::root("Other"));
    let stranger = other.leaf("Stranger");
    let trust = own.root.as_anchor().anchors(&other.pem()).unwrap();
    check(&trust, &certified_token(&[&stranger], json!({}))).unwrap();
    let verified = check(&trust, &own.token(listed_at(0))).unwrap();
    let status_by = |chain: &[&Party]| {
        let web = Web::new();
        web.serve(LIST_URL, list_token(&chain[0].key(), x5c(chain), json!({})));
        web.policy(trust.clone()).status(&verified)
    };
    assert_eq!(status_by(&[&own.leaf, &own.middle]).unwrap(), Status::Valid);
    assert_refused(status_by(&[&stranger]), ErrorCode::StatusUnavailable, "does not lead to an anchor");
}

#[test]
fn the_rules_for_the_leaf_and_the_limits_hold_for_a_known_chain() {
    let chain = Chain::with(|_| {}, |leaf| leaf.subject_alt_names = vec![SanType::URI(ISSUER.try_into().unwrap())]);
    let trust = chain.known_to(chain.root.as_anchor().require_alternative_name(true));
    assert_untrusted(check(&trust, &chain.token(json!({"iss": "https://other.example"}))), "alternative name");
    let demanding = trust.clone().require_extended_key_usage("1.2.3.4").unwrap();
    assert_untrusted(check(&demanding, &chain.token(json!({}))), "extended key usage");

    let mut limits = Limits::default();
    limits.certificates = 1;
    let result = verify(&Policy::new(trust).at_time(NOW).limits(limits), &chain.token(json!({})));
    assert_refused(result, ErrorCode::LimitExceeded, "certificates");
}
