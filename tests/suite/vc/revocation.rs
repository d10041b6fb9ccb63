//! Chains against the caller's CRLs (RFC 5280 section 6.3).

use rcgen::KeyUsagePurpose;
use sdjwt::Trust;

use super::handmade_crl::{Crl, DAY, extension, id, name, reason, tlv};
use super::pki::{Party, as_authority, assert_untrusted, check, check_at, published_at};
use crate::support::NOW;

const CERTIFICATE_HOLD: u8 = 6;

fn with(trust: Trust, lists: &[&Crl<'_>]) -> Trust {
    lists.iter().fold(trust, |trust, crl| trust.crls(&crl.der()).unwrap())
}

/// A root, an intermediate and a leaf.
fn three() -> [Party; 3] {
    let root = Party::root("Root");
    let middle = root.certify("Middle", as_authority);
    let leaf = middle.leaf("Signer");
    [root, middle, leaf]
}

#[test]
fn a_listed_leaf_or_intermediate_is_refused() {
    let [root, middle, leaf] = three();
    let under = |crl: Crl<'_>| check(&with(root.as_anchor(), &[&crl]), &[&leaf, &middle]);
    assert_untrusted(under(Crl::of(&middle).revoking(&leaf)), "x5c: the certificate of CN=Signer is revoked by a CRL");
    assert_untrusted(under(Crl::of(&root).revoking(&middle)), "CN=Middle is revoked");
    for code in [0, 1, CERTIFICATE_HOLD, 99] {
        assert_untrusted(under(Crl::of(&middle).entry(&leaf.serial_number(), &[reason(code)])), "revoked");
    }
    under(Crl::of(&middle).revoking(&middle.leaf("Other"))).unwrap();
    // A serial number means nothing apart from its CA.
    under(Crl::of(&root).revoking(&leaf)).unwrap();
}

#[test]
fn a_list_counts_from_this_update_to_next_update_give_or_take_the_leeway() {
    let [root, middle, leaf] = three();
    for authority in [&root, &middle] {
        let trust = with(root.as_anchor(), &[&Crl::of(authority)]);
        let at = |time| check_at(time, &trust, &[&leaf, &middle]);
        // From here on the chain is remembered.
        at(NOW).unwrap();
        at(NOW - DAY - 60).unwrap();
        at(NOW + DAY + 59).unwrap();
        assert_untrusted(at(NOW - DAY - 61), &format!("the CRL of CN={} is not valid yet", authority.name));
        assert_untrusted(at(NOW + DAY + 60), &format!("the CRL of CN={} is out of date", authority.name));
    }
}

#[test]
fn a_list_in_a_cas_name_must_be_signed_by_that_ca() {
    let [root, middle, leaf] = three();
    for authority in [&root, &middle] {
        let forger = Party::root(&authority.name);
        let forged = with(root.as_anchor(), &[&Crl::of(&forger).revoking(&leaf).revoking(&middle)]);
        assert_untrusted(check(&forged, &[&leaf, &middle]), "is not signed by that CA");
        assert_untrusted(check(&forged, &[&leaf, &middle, &forger]), "is not signed by that CA");
        check(&with(forged, &[&Crl::of(authority)]), &[&leaf, &middle]).unwrap();
    }
}

#[test]
fn a_ca_with_a_key_usage_needs_crl_sign() {
    let with_usages = |usages: &[KeyUsagePurpose]| {
        let root = Party::self_signed("Root", |root| {
            as_authority(root);
            root.key_usages = usages.to_vec();
        });
        check(&with(root.as_anchor(), &[&Crl::of(&root)]), &[&root.leaf("Signer")])
    };
    with_usages(&[]).unwrap();
    assert_untrusted(with_usages(&[KeyUsagePurpose::KeyCertSign]), "lacks cRLSign");
}

#[test]
fn two_trusted_cas_of_one_name_each_have_their_own_list() {
    let (old, new) = (Party::root("Root"), Party::root("Root"));
    let (of_old, of_new) = (old.leaf("Old"), new.leaf("New"));
    let trust = with(old.as_anchor().anchors(&new.pem()).unwrap(), &[&Crl::of(&old).revoking(&of_old)]);
    assert_untrusted(check(&trust, &[&of_old]), "revoked");
    check(&trust, &[&of_new]).unwrap();
    assert_untrusted(check(&trust.require_crls(true), &[&of_new]), "is required");
}

#[test]
fn a_cas_new_key_can_revoke_what_its_old_key_issued() {
    let (old, new) = (Party::root("Root"), Party::root("Root"));
    let leaf = old.leaf("Signer");
    let under = |lists: &[&Crl<'_>]| check(&with(old.as_anchor().anchors(&new.pem()).unwrap(), lists), &[&leaf]);
    assert_untrusted(under(&[&Crl::of(&new).revoking(&leaf)]), "revoked");
    assert_untrusted(under(&[&Crl::of(&old), &Crl::of(&new).revoking(&leaf)]), "revoked");

    let held = Crl::of(&new).entry(&leaf.serial_number(), &[reason(CERTIFICATE_HOLD)]);
    assert_untrusted(under(&[&held]), "revoked");
    under(&[&held, &Crl::of(&new).during(NOW, NOW + DAY)]).unwrap();
}

#[test]
fn a_revocation_outlasts_the_certificates_that_it_is_about() {
    let ending = |params: &mut rcgen::CertificateParams| params.not_after = rcgen::date_time_ymd(2026, 1, 1);
    let root = Party::root("Root");
    let old_middle = root.certify("Middle", |middle| {
        as_authority(middle);
        ending(middle);
    });
    let middle = root.certify("Middle", as_authority);
    for (leaf, middle) in [(middle.certify("Signer", ending), &middle), (old_middle.leaf("Signer"), &old_middle)] {
        let pinned = root.as_anchor().key(leaf.key().public_key().clone());
        let under = |crl: Crl<'_>| check(&with(pinned.clone(), &[&crl]), &[&leaf, middle]);
        under(Crl::of(middle)).unwrap();
        assert_untrusted(under(Crl::of(middle).revoking(&leaf)), "revoked");
    }
}

#[test]
fn a_list_that_spells_its_ca_another_way_still_counts() {
    let root = Party::root("Root CA");
    let leaf = root.leaf("Signer");
    let mut crl = Crl::of(&root).revoking(&leaf);
    crl.issuer = name(19, "ROOT  ca");
    assert_untrusted(check(&with(root.as_anchor(), &[&crl]), &[&leaf]), "revoked");
}

#[test]
fn a_ca_with_no_list_passes_unless_lists_are_required() {
    let [root, middle, leaf] = three();
    let stranger = Party::root("Stranger");
    let trust = with(root.as_anchor(), &[&Crl::of(&stranger).during(NOW - 2 * DAY, NOW - DAY).revoking(&leaf)]);
    check(&trust, &[&leaf, &middle]).unwrap();

    let strict = |lists: &[&Crl<'_>]| check(&with(trust.clone().require_crls(true), lists), &[&leaf, &middle]);
    assert_untrusted(strict(&[]), "the CRL of CN=Middle is required");
    assert_untrusted(strict(&[&Crl::of(&root)]), "the CRL of CN=Middle is required");
    assert_untrusted(strict(&[&Crl::of(&middle)]), "the CRL of CN=Root is required");
    strict(&[&Crl::of(&root), &Crl::of(&middle)]).unwrap();
    assert_untrusted(check(&root.as_anchor().require_crls(true), &[&leaf, &middle]), "is required");
}

#[test]
fn a_remembered_chain_is_no_way_around_a_list() {
    let [root, middle, leaf] = three();
    let trust = with(root.as_anchor(), &[&Crl::of(&middle)]);
    check(&trust, &[&leaf, &middle]).unwrap();
    assert_untrusted(check(&trust.clone().require_crls(true), &[&leaf, &middle]), "is required");
    let informed = with(trust.clone(), &[&Crl::of(&middle).revoking(&leaf)]);
    check(&trust, &[&leaf, &middle]).unwrap();
    assert_untrusted(check(&informed, &[&leaf, &middle]), "revoked");
}

#[test]
fn of_several_lists_one_must_be_current_and_none_undoes_a_revocation() {
    let root = Party::root("Root");
    let (leaf, sound) = (root.leaf("Signer"), root.leaf("Sound"));
    let current = Crl::of(&root);
    for (start, end) in [(NOW - 3 * DAY, NOW - 2 * DAY), (NOW - 2 * DAY, NOW + DAY), (NOW + DAY, NOW + 2 * DAY)] {
        let other = Crl::of(&root).during(start, end).revoking(&leaf);
        for lists in [[&current, &other], [&other, &current]] {
            let trust = with(root.as_anchor(), &lists);
            assert_untrusted(check(&trust, &[&leaf]), "revoked");
            check(&trust, &[&sound]).unwrap();
        }
    }
}

#[test]
fn only_a_later_list_lifts_a_hold() {
    let root = Party::root("Root");
    let leaf = root.leaf("Signer");
    let numbered = |number| Crl::of(&root).with(extension(id::CRL_NUMBER, false, &tlv(2, &[number])));
    let held = numbered(5).entry(&leaf.serial_number(), &[reason(CERTIFICATE_HOLD)]);
    let beside = |other: Crl<'_>| check(&with(root.as_anchor(), &[&held, &other]), &[&leaf]);
    beside(numbered(6)).unwrap();
    beside(Crl::of(&root).during(NOW, NOW + DAY)).unwrap();
    assert_untrusted(beside(numbered(4)), "revoked");
    assert_untrusted(beside(numbered(5)), "revoked");
    assert_untrusted(beside(Crl::of(&root).during(NOW - 2 * DAY, NOW + DAY)), "revoked");
    assert_untrusted(beside(Crl::of(&Party::root("Root")).during(NOW, NOW + DAY)), "revoked");
}

#[test]
fn a_list_for_some_certificates_clears_no_others() {
    let root = Party::root("Root");
    let leaf = root.certify("Signer", published_at(&["http://ca.example/1.crl"]));
    let point = |tag, general_name: &[u8]| tlv(0xa0, &tlv(0xa0, &tlv(tag, general_name)));
    let (own, other) = (point(0x86, b"http://ca.example/1.crl"), point(0x86, b"http://ca.example/2.crl"));
    let (only_users, only_cas) = (tlv(0x81, &[0xff]), tlv(0x82, &[0xff]));
    let strict = |crl: Crl<'_>| check(&with(root.as_anchor().require_crls(true), &[&crl]), &[&leaf]);
    for scope in [own, point(0xa4, &name(12, "Root")), only_users] {
        strict(Crl::of(&root).scoped(&[scope])).unwrap();
    }
    for scope in [[other], [only_cas]] {
        assert_untrusted(strict(Crl::of(&root).scoped(&scope)), "none that covers the certificate");
        assert_untrusted(strict(Crl::of(&root).scoped(&scope).revoking(&leaf)), "revoked");
    }
}

#[test]
fn trusting_more_of_a_chain_hides_no_revocation() {
    let [root, middle, leaf] = three();
    let all = || Trust::new().anchors(&[leaf.pem(), middle.pem(), root.pem()].concat()).unwrap();
    for crl in [Crl::of(&middle).revoking(&leaf), Crl::of(&root).revoking(&middle)] {
        for trust in [all(), middle.as_anchor(), root.as_anchor().key(leaf.key().public_key().clone())] {
            assert_untrusted(check(&with(trust, &[&crl]), &[&leaf, &middle]), "revoked");
        }
        assert_untrusted(check(&with(all(), &[&crl]), &[&leaf]), "revoked");
    }
}

#[test]
fn a_signer_that_is_an_anchor_can_be_revoked_by_its_ca() {
    let root = Party::root("Root");
    let leaf = root.leaf("Signer");
    for chain in [&[&leaf][..], &[&leaf, &root], &[&leaf, &Party::root("Root")]] {
        let under = |crl: Crl<'_>| check(&with(leaf.as_anchor(), &[&crl]), chain);
        under(Crl::of(&root)).unwrap();
        assert_untrusted(under(Crl::of(&root).revoking(&leaf)), "revoked");
        assert_untrusted(under(Crl::of(&root).during(NOW - 2 * DAY, NOW - DAY)), "out of date");
    }
    let forged = with(leaf.as_anchor(), &[&Crl::of(&Party::root("Root"))]);
    assert_untrusted(check(&forged, &[&leaf, &root]), "not signed by that CA");

    let strict = with(leaf.as_anchor().require_crls(true), &[&Crl::of(&root)]);
    check(&strict, &[&leaf, &root]).unwrap();
    assert_untrusted(check(&strict, &[&leaf]), "cannot be verified");
    let lone = Party::self_signed("Lone", |_| {});
    check(&lone.as_anchor().require_crls(true), &[&lone]).unwrap();
}

#[test]
fn a_result_has_the_distribution_points_of_its_path_alone() {
    const POINTS: [&str; 3] = ["http://ca.example/1.crl", "ldap://ca.example/cn=Middle", "http://ca.example/root.crl"];
    let root = Party::root("Root");
    let middle = root.certify("Middle", |middle| {
        as_authority(middle);
        published_at(&[POINTS[2], POINTS[0]])(middle);
    });
    let leaf = middle.certify("Signer", published_at(&[POINTS[0], "http://ca.example/\r\nX", POINTS[1]]));
    let bystander = root.certify("Other", published_at(&["http://eve.example/"]));
    let points =
        |trust: Trust| check(&trust, &[&leaf, &bystander, &middle]).unwrap().crl_distribution_points().to_vec();
    assert_eq!(points(root.as_anchor()), POINTS);
    assert_eq!(points(leaf.as_anchor()), POINTS[..2]);
    assert!(points(leaf.key().public_key().clone().into()).is_empty());
}
