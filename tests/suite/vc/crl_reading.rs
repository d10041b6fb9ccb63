//! Which CRLs a trust takes, and in which forms.

use sdjwt::{ErrorCode, Trust};

use super::handmade_crl::{Crl, extension, id, reason, sequence, tlv};
use super::pki::{Party, as_authority, assert_untrusted, check};
use crate::support::assert_refused;

#[track_caller]
fn assert_unusable(bytes: impl AsRef<[u8]>, cause: &str) {
    assert_refused(Trust::new().crls(bytes.as_ref()), ErrorCode::InvalidArgument, cause);
}

#[test]
fn lists_come_in_der_or_pem_together_or_apart_and_before_or_after_the_anchor() {
    let root = Party::root("Root");
    let middle = root.certify("Middle", as_authority);
    let (first, second) = (root.leaf("First"), middle.leaf("Second"));
    let (one, other) = (Crl::of(&root).revoking(&first), Crl::of(&middle).revoking(&second));
    let bundle = format!("Lists of today\n{}{}{}", one.pem(), root.pem(), other.pem()).replace('\n', "\r\n");
    for trust in [
        root.as_anchor().crls(bundle.as_bytes()).unwrap(),
        root.as_anchor().crls(&one.der()).unwrap().crls(other.pem().as_bytes()).unwrap(),
        Trust::new().crls(bundle.as_bytes()).unwrap().anchors(&root.pem()).unwrap(),
    ] {
        assert_untrusted(check(&trust, &[&first]), "revoked");
        assert_untrusted(check(&trust, &[&second, &middle]), "revoked");
        check(&trust, &[&middle.leaf("Third"), &middle]).unwrap();
    }
}

#[test]
fn no_list_is_lost_in_silence() {
    let root = Party::root("Root");
    let (pem, der) = (Crl::of(&root).pem(), Crl::of(&root).der());
    for damaged in [pem.replace("X509 CRL", "CRL"), pem.replace("-----BEGIN", "BEGIN"), pem[..100].to_owned()] {
        assert_unusable(format!("{pem}{damaged}"), "neither DER nor undamaged PEM");
    }
    for bytes in [Vec::new(), root.pem().into_bytes(), der.repeat(2), der[..der.len() - 1].to_vec()] {
        assert_unusable(bytes, "neither DER nor undamaged PEM");
    }
    assert_unusable(root.certificate.der(), "not an X.509 CRL");
    assert_refused(Trust::new().crls(&vec![0; (32 << 20) + 1]), ErrorCode::LimitExceeded, "bytes of CRLs");
}

#[test]
fn a_list_that_cannot_say_all_about_a_certificate_is_refused_when_it_is_given() {
    let root = Party::root("Root");
    let list = || Crl::of(&root);
    let unknown = |is_critical| extension(id::UNASSIGNED, is_critical, &[5, 0]);
    let mut endless = list();
    endless.next_update = None;
    for (crl, cause) in [
        (list().with(extension(id::DELTA_CRL_INDICATOR, true, &tlv(2, &[1]))), "delta CRL"),
        (list().entry(&[1], &[reason(8)]), "delta CRL"),
        (list().scoped(&[tlv(0x84, &[0xff])]), "indirect CRL"),
        (list().entry(&[1], &[extension(id::CERTIFICATE_ISSUER, true, &sequence(&[]))]), "indirect CRL"),
        (list().scoped(&[tlv(0x83, &[6, 0x40])]), "only for some reasons"),
        (list().scoped(&[tlv(0x85, &[0xff])]), "attribute certificates"),
        (list().scoped(&[tlv(0x81, &[0xff]), tlv(0x82, &[0xff])]), "not an X.509 CRL"),
        (list().with(unknown(true)), "critical extension"),
        (list().entry(&[1], &[unknown(true)]), "critical extension"),
        (endless, "no nextUpdate"),
    ] {
        assert_unusable(crl.der(), cause);
        assert_unusable(list().pem() + &crl.pem(), "CRL 2: ");
    }
    let harmless = list().with(unknown(false)).entry(&[1], &[unknown(false)]);
    check(&root.as_anchor().crls(&harmless.der()).unwrap().require_crls(true), &[&root.leaf("Signer")]).unwrap();
}

#[test]
fn a_certificate_is_found_among_a_hundred_thousand_entries() {
    let root = Party::root("Root");
    let numbered = |number: u64| root.certify("Signer", |leaf| leaf.serial_number = Some(number.into()));
    let even = (1..=100_000_u64).rev().fold(Crl::of(&root), |crl, half| crl.entry(&(2 * half).to_be_bytes(), &[]));
    let trust = root.as_anchor().crls(even.pem().as_bytes()).unwrap();
    for number in [2, 128, 256, 65_536, 200_000] {
        assert_untrusted(check(&trust, &[&numbered(number)]), "revoked");
        check(&trust, &[&numbered(number + 1)]).unwrap();
    }
}

#[test]
fn no_changed_byte_of_a_list_clears_a_certificate_that_needs_one() {
    let root = Party::root("Root");
    let (leaf, strict) = (root.leaf("Signer"), root.as_anchor().require_crls(true));
    let der = Crl::of(&root).entry(&[1], &[reason(1)]).with(extension(id::CRL_NUMBER, false, &tlv(2, &[7]))).der();
    let check_with = |der: &[u8]| strict.clone().crls(der).and_then(|trust| check(&trust, &[&leaf]));
    check_with(&der).unwrap();
    for (position, bit) in (0..der.len()).flat_map(|position| [(position, 1), (position, 0x80)]) {
        let mut altered = der.clone();
        altered[position] ^= bit;
        assert!(check_with(&altered).is_err(), "byte {position}");
    }
}
