//! The keys, hashes and serial numbers that a CA may use.
//!
//! `openssl ca` made `openssl_authorities.json`: for each CA and hash, a leaf and a CRL of version 1 that lists it.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rcgen::CertificateParams;
use sdjwt::{ErrorCode, Policy, Result, SoftwareKey, Trust, Verified};
use serde_json::{Value, json};

use super::handmade_crl::Crl;
use super::pki::{Party, as_authority, assert_untrusted, check};
use super::{token, verify};
use crate::support::{NOW, assert_refused};

static MADE: LazyLock<Value> = LazyLock::new(|| crate::support::json(include_str!("openssl_authorities.json")));

fn der(base64: &Value) -> Vec<u8> {
    STANDARD.decode(base64.as_str().unwrap()).unwrap()
}

fn trust_in(authority: &str) -> Trust {
    Trust::new().anchor_der(None, &der(&MADE["authorities"][authority]["anchor"])).unwrap()
}

fn made(authority: &str, hash: &str, kind: &str) -> Vec<u8> {
    der(&MADE["authorities"][authority][hash][kind])
}

fn check_leaf(trust: Trust, leaf: &[u8]) -> Result<Verified> {
    let key = SoftwareKey::parse(MADE["leaf_key"].as_str().unwrap()).unwrap();
    verify(&Policy::new(trust).at_time(NOW), &token(&key, json!({"x5c": [STANDARD.encode(leaf)]}), json!({}), &[]))
}

fn with_wrong_signature(der: &[u8]) -> Vec<u8> {
    let (last, rest) = der.split_last().unwrap();
    [rest, &[last ^ 1]].concat()
}

fn assert_signs_certificates_and_crls(authority: &str, hash: &str) {
    println!("{authority} with {hash}");
    let (leaf, crl) = (made(authority, hash, "leaf"), made(authority, hash, "crl"));
    check_leaf(trust_in(authority), &leaf).unwrap();
    assert_untrusted(check_leaf(trust_in(authority), &with_wrong_signature(&leaf)), "signature does not verify");
    let under = |crl: &[u8]| check_leaf(trust_in(authority).crls(crl).unwrap(), &leaf);
    assert_untrusted(under(&crl), "revoked");
    assert_untrusted(under(&with_wrong_signature(&crl)), "not signed by that CA");
}

#[test]
fn each_nist_curve_works_with_each_sha2_hash() {
    for curve in ["P-256", "P-384", "P-521"] {
        for hash in ["sha224", "sha256", "sha384", "sha512"] {
            assert_signs_certificates_and_crls(curve, hash);
        }
    }
}

#[test]
fn an_rsa_ca_has_2048_to_8192_bits() {
    for hash in ["sha256", "sha384", "sha512", "pss"] {
        assert_signs_certificates_and_crls("RSA-2048", hash);
    }
    assert_signs_certificates_and_crls("RSA-8192", "sha256");
    let weak = check_leaf(trust_in("RSA-1024"), &made("RSA-1024", "sha256", "leaf"));
    assert_untrusted(weak, "a CA's key cannot sign: the RSA key has 1024 bits, not 2048 to 8192");
}

#[test]
fn sha1_signs_neither_a_certificate_nor_a_crl() {
    assert_untrusted(check_leaf(trust_in("P-256"), &made("P-256", "sha1", "leaf")), "algorithm is not supported");
    let crl = made("P-256", "sha1", "crl");
    assert_refused(Trust::new().crls(&crl), ErrorCode::InvalidArgument, "algorithm is not supported");
}

#[test]
fn a_signers_certificate_that_no_chain_could_hold_may_be_an_anchor() {
    for kind in ["sha1", "version 1"] {
        let leaf = made("P-256", kind, "leaf");
        assert_untrusted(check_leaf(trust_in("P-256"), &leaf), "x5c");
        check_leaf(Trust::new().anchor_der(None, &leaf).unwrap(), &leaf).unwrap();
    }
}

#[test]
fn a_serial_number_may_be_long_and_all_of_it_counts() {
    for length in [1, 20, 21, 24, 32, 200] {
        let number = |last: u8| [vec![0xff; length - 1], vec![last]].concat();
        let as_numbered_authority = |params: &mut CertificateParams| {
            as_authority(params);
            params.serial_number = Some(number(0).into());
        };
        let root = Party::self_signed("Root", as_numbered_authority);
        let middle = root.certify("Middle", as_numbered_authority);
        let [listed, sound] =
            [0x80, 0x81].map(|last| middle.certify("Signer", |leaf| leaf.serial_number = Some(number(last).into())));
        let trust = root.as_anchor().crls(&Crl::of(&middle).revoking(&listed).der()).unwrap();
        check(&trust, &[&sound, &middle]).unwrap();
        check(&sound.as_anchor(), &[&sound]).unwrap();
        assert_untrusted(check(&trust, &[&listed, &middle]), "revoked");
    }
}
