//! An anchor that is the signer's own certificate.

use rcgen::{CertificateParams, CustomExtension, IsCa, KeyUsagePurpose, date_time_ymd};
use sdjwt::{ErrorCode, Policy, Request, Trust, TrustSource};
use serde_json::json;

use super::pki::{Party, as_authority, assert_untrusted, certified_token, check, check_at, for_purposes, x5c};
use super::web::Web;
use super::{LIST_URL, VCT, import, list_token, listed_at, token, verify};
use crate::support::{NOW, assert_refused, bound, new_key};

fn as_signing_authority(params: &mut CertificateParams) {
    as_authority(params);
    params.key_usages.push(KeyUsagePurpose::DigitalSignature);
}

/// Self-signed and issued by `root`, each with `cA` unset and set.
fn signers(root: &Party, change: impl Fn(&mut CertificateParams)) -> [Party; 4] {
    let as_both = |params: &mut CertificateParams| {
        as_signing_authority(params);
        change(params);
    };
    [
        root.certify("Signer", &change),
        root.certify("Signer", as_both),
        Party::self_signed("Signer", &change),
        Party::self_signed("Signer", as_both),
    ]
}

#[test]
fn it_counts_whoever_issued_it_and_whether_or_not_it_is_a_ca() {
    let root = Party::root("Unknown");
    for signer in signers(&root, |_| {}) {
        for chain in [&[&signer][..], &[&signer, &root]] {
            let verified = check(&signer.as_anchor(), chain).unwrap();
            assert_eq!(verified.trust_source(), TrustSource::Certificate);
            assert_eq!([verified.certificate_subject(), verified.anchor_subject()], [Some("CN=Signer"); 2]);
        }
    }
}

#[test]
fn it_stands_for_no_other_certificate_and_no_other_key() {
    let root = Party::root("Unknown");
    for (signer, namesake) in signers(&root, |_| {}).iter().zip(&signers(&root, |_| {})) {
        assert_untrusted(check(&signer.as_anchor(), &[namesake, signer, &root]), "x5c");
        let forged = token(&new_key(), x5c(&[signer]), json!({}), &[]);
        let policy = Policy::new(signer.as_anchor()).at_time(NOW);
        assert_refused(verify(&policy, &forged), ErrorCode::InvalidSignature, "does not verify");
    }
    for is_ca in [IsCa::ExplicitNoCa, IsCa::NoCa] {
        let signer = root.certify("Signer", |leaf| leaf.is_ca = is_ca);
        assert_untrusted(check(&signer.as_anchor(), &[&signer.leaf("Ministry"), &signer]), "may not sign certificates");
    }
}

#[test]
fn its_validity_counts() {
    let (start, end) = (date_time_ymd(2026, 1, 1), date_time_ymd(2028, 1, 1));
    for signer in signers(&Party::root("Unknown"), |params| (params.not_before, params.not_after) = (start, end)) {
        let trust = signer.as_anchor();
        let at = |time| check_at(time, &trust, &[&signer]);
        at(NOW).unwrap();
        at(start.unix_timestamp() - 60).unwrap();
        at(end.unix_timestamp() + 60).unwrap();
        assert_untrusted(at(start.unix_timestamp() - 61), "not valid yet");
        assert_untrusted(at(end.unix_timestamp() + 61), "expired");
    }
}

#[test]
fn its_authority_key_identifier_is_given_and_none_from_the_rest_of_x5c() {
    let root = Party::root("Root");
    let middle = root.certify("Middle", as_authority);
    let signer = middle.leaf("Signer");
    let identifiers = |trust: Trust| check(&trust, &[&signer, &middle]).unwrap().authority_key_identifiers().to_vec();
    assert_eq!(identifiers(signer.as_anchor()), [middle.key_id()]);
    assert_eq!(identifiers(signer.as_anchor().anchors(&root.pem()).unwrap()), [middle.key_id(), root.key_id()]);
}

#[test]
fn a_query_for_its_authority_matches_it() {
    let root = Party::root("Unknown");
    let signer = root.leaf("Signer");
    let wallet = [import(&Web::new().policy(signer.as_anchor()), &certified_token(&[&signer], json!({}))).unwrap()];
    let matches = |authority: &Party| {
        let query = json!({"credentials": [{
            "id": "q", "format": "dc+sd-jwt", "meta": {"vct_values": [VCT]},
            "require_cryptographic_holder_binding": false,
            "trusted_authorities": [{"type": "aki", "values": [authority.key_id()]}],
        }]});
        let request = Request::new(&query.to_string(), &bound()).unwrap().at_time(NOW);
        request.find(&wallet).unwrap().can_be_met()
    };
    assert!(matches(&root) && !matches(&Party::root("Unknown")));
}

#[test]
fn the_rules_for_a_leaf_hold_for_it() {
    let root = Party::root("Unknown");
    let alone = |signer: Party| check(&signer.as_anchor(), &[&signer]);
    assert_untrusted(alone(root.certify("Signer", as_authority)), "key usage does not allow signatures");
    let mut unknown = CustomExtension::from_oid_content(&[1, 2, 3, 4], vec![5, 0]);
    unknown.set_criticality(true);
    assert_untrusted(alone(root.certify("Signer", |leaf| leaf.custom_extensions = vec![unknown])), "critical");

    let signer = root.certify("Signer", for_purposes(&["1.2.3.4"]));
    let under = |trust: sdjwt::Result<Trust>| check(&trust.unwrap(), &[&signer]);
    under(signer.as_anchor().require_extended_key_usage("1.2.3.4")).unwrap();
    assert_untrusted(under(signer.as_anchor().require_extended_key_usage("1.2.3.5")), "extended key usage");
    assert_untrusted(under(Ok(signer.as_anchor().require_alternative_name(true))), "alternative name");
    assert_untrusted(under(root.leaf("Other").as_anchor().anchors_for("https://b.example", &signer.pem())), "anchor");
}

#[test]
fn it_signs_its_own_status_list_and_its_siblings_do_not() {
    let (web, root) = (Web::new(), Party::root("Unknown"));
    let signer = root.leaf("Signer");
    let signed_by = |party: &Party| {
        web.serve(LIST_URL, list_token(&party.key(), x5c(&[party, &root]), json!({})));
        verify(&web.policy(signer.as_anchor()), &certified_token(&[&signer], listed_at(0)))
    };
    signed_by(&signer).unwrap();
    assert_refused(signed_by(&root.leaf("Sibling")), ErrorCode::StatusUnavailable, "does not lead to an anchor");
}
