//! Trust by an `x5c` chain to the caller's anchors.

use rcgen::{
    BasicConstraints, CertificateParams, CustomExtension, DnType, ExtendedKeyUsagePurpose, GeneralSubtree, IsCa,
    KeyUsagePurpose, NameConstraints, SanType, date_time_ymd,
};
use sdjwt::{ErrorCode, Issuer, Limits, Policy, Result, Serialization, Trust, TrustSource, Verified};
use serde_json::{Value, json};

use super::pki::{Party, as_authority, as_authority_for, assert_untrusted, certified_token, for_purposes, x5c};
use super::web::Web;
use super::{ISSUER, claims, token, verify};
use crate::support::{NOW, assert_refused, handmade, new_key};

fn policy(trust: Trust) -> Policy {
    Policy::new(trust).at_time(NOW).vc(true)
}

fn check(trust: Trust, chain: &[&Party]) -> Result<Verified> {
    verify(&policy(trust), &certified_token(chain, json!({})))
}

#[test]
fn the_result_names_the_leaf_the_anchor_and_the_authorities_on_the_path() {
    let (root, other_root) = (Party::root("Root"), Party::root("Other"));
    let middle = root.certify("Middle", as_authority);
    let leaf = middle.certify("Signer", |leaf| {
        leaf.distinguished_name.push(DnType::OrganizationName, "Office");
        leaf.distinguished_name.push(DnType::CountryName, "DE");
    });
    let issuer = Issuer::new().vc(true).x5c_pem(&[leaf.pem(), other_root.pem(), middle.pem()].concat()).unwrap();
    let issued = issuer.issue(&claims(json!({"iss": null})).to_string(), None, &leaf.key()).unwrap();

    let verified = verify(&policy(Trust::new().anchors(&(other_root.pem() + &root.pem())).unwrap()), &issued).unwrap();
    assert_eq!(verified.trust_source(), TrustSource::Certificate);
    assert_eq!(verified.issuer_key(), leaf.key().public_key());
    assert_eq!(verified.certificate_subject(), Some("C=DE,O=Office,CN=Signer"));
    assert_eq!(verified.anchor_subject(), Some("CN=Root"));
    // The other root came along in x5c, and vouches for nothing.
    assert_eq!(verified.authority_key_identifiers(), [middle.key_id(), root.key_id()]);
}

#[test]
fn a_subject_cannot_pass_for_another_or_drive_a_terminal() {
    let root = Party::root("Root");
    for (name, written) in [
        ("Eve,O=Office", r"CN=Eve\,O=Office"),
        ("#a+b\\ ", r"CN=\#a\+b\\\ "),
        ("é\u{1b}\u{9b}\u{202e}", r"CN=é\1b\c2\9b\e2\80\ae"),
    ] {
        assert_eq!(check(root.as_anchor(), &[&root.leaf(name)]).unwrap().certificate_subject(), Some(written));
    }
    let leaf = root.certify("A", |leaf| leaf.distinguished_name.push(DnType::CustomDnType(vec![1, 2, 3, 4]), "B"));
    assert_eq!(check(root.as_anchor(), &[&leaf]).unwrap().certificate_subject(), Some("1.2.3.4=#0c0142,CN=A"));
}

#[test]
fn a_chain_must_reach_an_anchor() {
    let (root, namesake) = (Party::root("Root"), Party::root("Root"));
    let middle = root.certify("Middle", as_authority);
    assert_untrusted(check(root.as_anchor(), &[&middle.leaf("Signer")]), "does not lead to an anchor");
    assert_untrusted(check(root.as_anchor(), &[&namesake.leaf("Signer"), &namesake]), "signature does not verify");
    assert_untrusted(check(Trust::new(), &[&root.leaf("Signer"), &root]), "no trusted key");
    check(middle.as_anchor(), &[&middle.leaf("Signer")]).unwrap();
}

#[test]
fn the_token_must_be_signed_by_the_leaf() {
    let root = Party::root("Root");
    let forged = token(&new_key(), x5c(&[&root.leaf("Signer")]), json!({}), &[]);
    assert_refused(verify(&policy(root.as_anchor()), &forged), ErrorCode::InvalidSignature, "does not verify");
}

#[test]
fn only_an_authority_may_issue_certificates() {
    let root = Party::root("Root");
    let through = |middle: Party| check(root.as_anchor(), &[&middle.leaf("Signer"), &middle]);
    let with_usages = |usages: &[KeyUsagePurpose]| {
        root.certify("Middle", |middle| {
            as_authority(middle);
            middle.key_usages = usages.to_vec();
        })
    };
    assert_untrusted(through(root.leaf("Middle")), "may not sign certificates");
    assert_untrusted(through(with_usages(&[KeyUsagePurpose::CrlSign])), "may not sign certificates");
    through(with_usages(&[])).unwrap();

    let last = root.certify("Last", |last| last.is_ca = IsCa::Ca(BasicConstraints::Constrained(0)));
    let further = last.certify("Further", as_authority);
    assert_untrusted(check(root.as_anchor(), &[&further.leaf("Signer"), &further, &last]), "longer than is allowed");
}

#[test]
fn an_anchor_that_is_no_authority_vouches_for_its_own_certificate_alone() {
    let root = Party::root("Root");
    let signer = root.leaf("Signer");
    let whole_chain = Trust::new().anchors(&(signer.pem() + &root.pem())).unwrap();
    check(whole_chain.clone(), &[&signer]).unwrap();
    assert_untrusted(check(whole_chain, &[&signer.leaf("Ministry")]), "may not sign certificates");

    let lone = Party::self_signed("Lone", |_| {});
    assert_eq!(check(lone.as_anchor(), &[&lone]).unwrap().certificate_subject(), Some("CN=Lone"));
    assert_untrusted(check(lone.as_anchor(), &[&lone.leaf("Lone")]), "may not sign certificates");

    let for_crls = Party::self_signed("CRLs", |root| {
        as_authority(root);
        root.key_usages = vec![KeyUsagePurpose::CrlSign];
    });
    assert_untrusted(check(for_crls.as_anchor(), &[&for_crls.leaf("Signer")]), "may not sign certificates");

    let silent = Party::self_signed("Old", |root| root.is_ca = IsCa::NoCa);
    check(silent.as_anchor(), &[&silent.leaf("Signer")]).unwrap();
}

#[test]
fn an_anchors_own_path_length_binds_the_chain() {
    let root = Party::self_signed("Root", |root| root.is_ca = IsCa::Ca(BasicConstraints::Constrained(1)));
    let middle = root.certify("Middle", as_authority);
    let further = middle.certify("Further", as_authority);
    check(root.as_anchor(), &[&middle.leaf("Signer"), &middle]).unwrap();
    assert_untrusted(check(root.as_anchor(), &[&further.leaf("Signer"), &further, &middle]), "longer than is allowed");

    // A root that changes its key certifies the new one under the same name, which does not count.
    let rolled = root.certify("Root", as_authority);
    let middle = rolled.certify("Middle", as_authority);
    check(root.as_anchor(), &[&middle.leaf("Signer"), &middle, &rolled]).unwrap();
}

#[test]
fn the_leaf_must_be_for_signing() {
    let root = Party::root("Root");
    let with_usage = |usage| check(root.as_anchor(), &[&root.certify("Signer", |leaf| leaf.key_usages = vec![usage])]);
    with_usage(KeyUsagePurpose::DigitalSignature).unwrap();
    with_usage(KeyUsagePurpose::ContentCommitment).unwrap();
    assert_untrusted(with_usage(KeyUsagePurpose::KeyAgreement), "key usage");
    assert_untrusted(check(root.as_anchor(), &[&root.certify("Middle", as_authority)]), "a CA's certificate");

    let mut unknown = CustomExtension::from_oid_content(&[1, 2, 3, 4], vec![5, 0]);
    unknown.set_criticality(true);
    let restricted = root.certify("Signer", |leaf| leaf.custom_extensions = vec![unknown]);
    assert_untrusted(check(root.as_anchor(), &[&restricted]), "critical extension");
}

#[test]
fn certificates_are_valid_at_the_policys_time_give_or_take_the_leeway() {
    let root = Party::root("Root");
    let (start, end) = (date_time_ymd(2026, 1, 1), date_time_ymd(2027, 1, 1));
    let dated = |params: &mut CertificateParams| (params.not_before, params.not_after) = (start, end);
    let middle = root.certify("Middle", |middle| {
        as_authority(middle);
        dated(middle);
    });
    for chain in [&[&root.certify("Signer", dated)][..], &[&middle.leaf("Signer"), &middle]] {
        let at = |time| verify(&policy(root.as_anchor()).at_time(time), &certified_token(chain, json!({})));
        at(start.unix_timestamp() - 60).unwrap();
        at(end.unix_timestamp() + 60).unwrap();
        assert_untrusted(at(start.unix_timestamp() - 61), "not valid yet");
        assert_untrusted(at(end.unix_timestamp() + 61), "expired");
        assert_untrusted(at(i64::MIN), "not valid yet");
        assert_untrusted(at(i64::MAX), "expired");
    }
}

#[test]
fn any_extended_key_usage_will_do_unless_one_is_required() {
    let root = Party::root("Root");
    let for_purpose = |purpose| root.certify("Signer", |leaf| leaf.extended_key_usages = vec![purpose]);
    let server = for_purpose(ExtendedKeyUsagePurpose::ServerAuth);
    check(root.as_anchor(), &[&server]).unwrap();

    let strict = root.as_anchor().require_extended_key_usage("1.0.18013.5.1.2").unwrap();
    check(strict.clone(), &[&for_purpose(ExtendedKeyUsagePurpose::Other(vec![1, 0, 18013, 5, 1, 2]))]).unwrap();
    assert_untrusted(check(strict.clone(), &[&server]), "extended key usage");
    assert_untrusted(check(strict, &[&root.leaf("Signer")]), "extended key usage");
    assert_refused(Trust::new().require_extended_key_usage("serverAuth"), ErrorCode::InvalidArgument, "OID");
}

#[test]
fn a_required_extended_key_usage_holds_against_an_authority_that_is_limited_to_others() {
    const REQUIRED: &str = "1.0.18013.5.1.2";
    const TLS_SERVER: &str = "1.3.6.1.5.5.7.3.1";
    let root = Party::root("Root");
    let strict = |anchor: &Party| anchor.as_anchor().require_extended_key_usage(REQUIRED).unwrap();
    for purposes in [&[][..], &[TLS_SERVER, REQUIRED], &["2.5.29.37.0"]] {
        let middle = root.certify("Middle", as_authority_for(purposes));
        check(strict(&root), &[&middle.certify("Signer", for_purposes(&[REQUIRED])), &middle]).unwrap();
    }

    let limited = root.certify("TLS", as_authority_for(&[TLS_SERVER]));
    let below = limited.certify("Below", as_authority_for(&[REQUIRED]));
    let [near, far] = [&limited, &below].map(|authority| authority.certify("Signer", for_purposes(&[REQUIRED])));
    for chain in [&[&near, &limited][..], &[&far, &below, &limited]] {
        let lenient = root.as_anchor();
        check(lenient.clone(), chain).unwrap();
        // It shares the chains that `lenient` remembers.
        assert_untrusted(check(lenient.require_extended_key_usage(REQUIRED).unwrap(), chain), "limited to other");
        assert_untrusted(check(strict(&limited), chain), "limited to other");
    }
}

#[test]
fn an_alternative_name_can_be_required_to_match_iss() {
    let root = Party::root("Root");
    let (dns, uri) =
        (|name: &str| SanType::DnsName(name.try_into().unwrap()), |uri: &str| SanType::URI(uri.try_into().unwrap()));
    let named = |name: SanType, iss: Value| {
        let leaf = root.certify("Signer", |leaf| leaf.subject_alt_names = vec![name]);
        let issued = certified_token(&[&leaf], json!({"iss": iss}));
        verify(&policy(root.as_anchor()), &issued).unwrap();
        verify(&policy(root.as_anchor().require_alternative_name(true)), &issued)
    };
    named(uri(ISSUER), ISSUER.into()).unwrap();
    named(dns("Issuer.example"), "https://issuer.example:8443/tenant".into()).unwrap();
    for (name, iss) in [
        (uri(ISSUER), json!("https://issuer.example/tenant")),
        (dns("issuer.example"), json!("https://issuer.example.eve.example")),
        (dns("issuer.example"), json!("https://issuer.example@eve.example")),
        (dns("*.issuer.example"), json!("https://a.issuer.example")),
        (dns("issuer.example"), json!(null)),
    ] {
        assert_untrusted(named(name, iss), "alternative name");
    }
}

#[test]
fn name_constraints_bind_the_leaf() {
    let root = Party::root("Root");
    let middle = root.certify("Middle", |middle| {
        as_authority(middle);
        let permitted_subtrees = vec![GeneralSubtree::DnsName("issuer.example".into())];
        middle.name_constraints = Some(NameConstraints { permitted_subtrees, excluded_subtrees: vec![] });
    });
    let named = |name: &str| {
        let names = vec![SanType::DnsName(name.try_into().unwrap())];
        check(root.as_anchor(), &[&middle.certify("Signer", |leaf| leaf.subject_alt_names = names), &middle])
    };
    named("issuer.example").unwrap();
    assert_untrusted(named("eve.example"), "name constraint");
}

#[test]
fn an_anchor_that_is_tied_to_an_issuer_serves_no_other() {
    let root = Party::root("Root");
    let tied = policy(Trust::new().anchors_for(ISSUER, &root.pem()).unwrap());
    let claiming = |iss: Value| verify(&tied, &certified_token(&[&root.leaf("Signer")], json!({"iss": iss})));
    claiming(ISSUER.into()).unwrap();
    assert_untrusted(claiming("https://other.example".into()), "no trusted key");
    assert_untrusted(claiming(Value::Null), "no trusted key");
}

#[test]
fn a_token_cannot_choose_x5c_for_an_issuer_that_is_trusted_another_way() {
    let root = Party::root("Root");
    let leaf = root.leaf("Eve");
    for trust in [
        root.as_anchor().key_for(ISSUER, new_key().public_key().clone()),
        root.as_anchor().issuer_metadata(ISSUER).unwrap(),
        root.as_anchor().anchors_for(ISSUER, &Party::root("Own").pem()).unwrap(),
    ] {
        let policy = Web::new().policy(trust.clone());
        assert!(verify(&policy, &certified_token(&[&leaf], json!({}))).is_err());
        verify(&policy, &certified_token(&[&leaf], json!({"iss": "https://eve.example"}))).unwrap();
        check(trust.anchor_der(Some(ISSUER), root.certificate.der()).unwrap(), &[&leaf]).unwrap();
    }
}

#[test]
fn concealing_iss_is_no_way_to_pass_as_a_named_issuer_even_without_the_profile() {
    let root = Party::root("Root");
    let (leaf, iss) = (root.leaf("Eve"), handmade::member("iss", json!(ISSUER)));
    let issued = token(&leaf.key(), x5c(&[&leaf]), json!({"iss": null, "_sd": [handmade::digest(&iss)]}), &[&iss]);
    let trust = root.as_anchor().key_for(ISSUER, new_key().public_key().clone());
    assert_refused(verify(&policy(trust).vc(false), &issued), ErrorCode::InvalidDisclosure, "may not conceal iss");
}

#[test]
fn a_pinned_key_needs_no_chain_and_learns_nothing_from_one() {
    let leaf = Party::root("Unknown").leaf("Signer");
    let verified = check(Party::root("Root").as_anchor().key(leaf.key().public_key().clone()), &[&leaf]).unwrap();
    assert_eq!((verified.trust_source(), verified.certificate_subject()), (TrustSource::PinnedKey, None));
    assert!(verified.authority_key_identifiers().is_empty());
}

#[test]
fn a_chain_in_the_unprotected_header_is_not_used() {
    let root = Party::root("Root");
    let leaf = root.leaf("Signer");
    let issuer = Issuer::new().vc(true).serialization(Serialization::Flattened);
    let mut issued = crate::support::json(&issuer.issue(&claims(json!({})).to_string(), None, &leaf.key()).unwrap());
    issued["header"]["x5c"] = x5c(&[&leaf])["x5c"].take();
    assert_untrusted(verify(&policy(root.as_anchor()), &issued.to_string()), "no trusted key");
}

#[test]
fn damaged_and_overlong_chains_are_refused() {
    let root = Party::root("Root");
    let leaf = root.leaf("Signer");
    let with_x5c =
        |x5c: Value| verify(&policy(root.as_anchor()), &token(&leaf.key(), json!({"x5c": x5c}), json!({}), &[]));
    for x5c in [json!([]), json!("AAAA"), json!([1]), json!(["not base64"])] {
        assert_refused(with_x5c(x5c), ErrorCode::Malformed, "x5c");
    }
    assert_untrusted(with_x5c(json!(["AAAA"])), "X.509");

    check(root.as_anchor(), &[&leaf; 10]).unwrap();
    assert_refused(check(root.as_anchor(), &[&leaf; 11]), ErrorCode::LimitExceeded, "10 certificates");
    let mut limits = Limits::default();
    limits.certificates = 1;
    let issued = certified_token(&[&leaf, &root], json!({}));
    assert_refused(verify(&policy(root.as_anchor()).limits(limits), &issued), ErrorCode::LimitExceeded, "certificates");

    assert_refused(Trust::new().anchors("{}"), ErrorCode::InvalidArgument, "CERTIFICATE");
    assert_refused(Trust::new().anchor_der(None, b"\x30\x00"), ErrorCode::InvalidArgument, "X.509");
}

#[test]
fn no_changed_byte_of_a_leaf_goes_unnoticed() {
    let root = Party::root("Root");
    let (leaf, policy) = (root.leaf("Signer"), policy(root.as_anchor()));
    let (key, mut random) = (leaf.key(), fastrand::Rng::with_seed(4));
    for position in 0..leaf.certificate.der().len() {
        let mut der = leaf.certificate.der().to_vec();
        der[position] ^= random.u8(1..);
        let issued = Issuer::new().vc(true).x5c([der]).issue(&claims(json!({})).to_string(), None, &key).unwrap();
        assert_untrusted(verify(&policy, &issued), "x5c");
    }
}

/// `rcgen` makes neither kind of root here, so OpenSSL made these.
#[test]
fn roots_on_p521_and_rsa_are_accepted() {
    for (kind, fixture) in crate::support::json(include_str!("openssl_chains.json")).as_object().unwrap() {
        let policy = policy(Trust::new().anchors(fixture["anchor"].as_str().unwrap()).unwrap());
        let issued = fixture["token"].as_str().unwrap();
        assert_eq!(verify(&policy, issued).unwrap().anchor_subject(), Some(format!("CN={kind} root").as_str()));

        let leaf = handmade::header_of(issued)["x5c"][0].as_str().unwrap().to_owned();
        let (start, end) = leaf.split_at(leaf.len() - 12);
        let altered = format!("{start}{}{}", if end.starts_with('A') { 'B' } else { 'A' }, &end[1..]);
        let forged = token(&new_key(), json!({"x5c": [altered]}), json!({}), &[]);
        assert_untrusted(verify(&policy, &forged), "signature does not verify");
    }
}
