//! The forms that keys come in: JWK, JWK Set, PEM, SEC1 and SPKI.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use sdjwt::ErrorCode::InvalidKey;
use sdjwt::{Algorithm, KeyBinding, PublicKey, SoftwareKey, Trust, Verifier};
use serde_json::{Value, json};

use crate::support::handmade::{decode, encode};
use crate::support::openssl::{self, KINDS, form};
use crate::support::parties::Parties;
use crate::support::{assert_refused, json, new_key};

fn jwk(kind: &str) -> Value {
    json(&form(kind, "public_jwk"))
}

fn changed(kind: &str, name: &str, value: Value) -> sdjwt::Result<PublicKey> {
    let mut jwk = jwk(kind);
    jwk[name] = value;
    PublicKey::from_jwk(&jwk.to_string())
}

#[test]
fn every_form_of_a_public_key_gives_the_same_jwk_thumbprint_and_spki() {
    for kind in KINDS {
        let spki = decode(&form(kind, "spki"));
        let parsed = ["public_jwk", "public_pem"].map(|name| PublicKey::parse(&form(kind, name)));
        for key in parsed.into_iter().chain([PublicKey::from_spki_der(&spki)]).map(Result::unwrap) {
            assert_eq!(json(&key.to_jwk()), jwk(kind));
            assert_eq!(key.thumbprint(), form(kind, "thumbprint"));
            assert_eq!(key.to_spki_der(), spki);
            assert_eq!(key.with_kid("ignored").thumbprint(), form(kind, "thumbprint"));
        }
    }
}

#[test]
fn every_form_of_a_private_key_gives_the_same_key() {
    for kind in KINDS {
        let forms = ["private_jwk", "pkcs8_pem", "traditional_pem"];
        for text in forms
            .into_iter()
            .filter(|name| kind != "Ed25519" || *name != "traditional_pem")
            .map(|name| form(kind, name))
        {
            let key = SoftwareKey::parse(&text).unwrap();
            assert_eq!(json(&key.public_key().to_jwk()), jwk(kind));
            assert_eq!(PublicKey::public_parts(&text).unwrap(), [key.public_key().clone()]);
            match kind {
                "RSA" => assert_refused(key.to_private_jwk(), InvalidKey, "RSA"),
                _ => assert_eq!(json(&key.to_private_jwk().unwrap()), json(&form(kind, "private_jwk"))),
            }
        }
    }
}

#[test]
fn a_private_pem_is_read_among_other_text_and_however_its_lines_break() {
    for kind in KINDS {
        let pem = form(kind, "pkcs8_pem");
        let lines: Vec<_> = pem.lines().collect();
        let [begin, body @ .., end] = &lines[..] else { panic!("no boundaries") };
        let parameters = "-----BEGIN EC PARAMETERS-----\nBggqhkjOPQMBBw==\n-----END EC PARAMETERS-----\n";
        for text in [
            lines.join("\r\n"),
            lines.join("\r"),
            lines.join(" \n\n    "),
            [*begin, &body.concat(), *end].join("\n"),
            [*begin, &body.join(" "), *end].join("\n"),
            [pem.trim_end(), parameters].concat(),
            ["Bag Attributes\n", parameters, &form(kind, "public_pem"), &pem, &form("P-384", "pkcs8_pem")].concat(),
        ] {
            assert_eq!(json(&SoftwareKey::parse(&text).unwrap().public_key().to_jwk()), jwk(kind));
        }
    }
}

#[test]
fn a_private_pem_that_is_damaged_or_encrypted_is_refused() {
    let pem = form("P-256", "traditional_pem");
    for text in [
        pem.replace("-----END EC PRIVATE KEY-----", ""),
        pem.replace("END EC", "END RSA"),
        pem.replace("EC PRIVATE", "ENCRYPTED PRIVATE"),
        pem.replacen('\n', "\nProc-Type: 4,ENCRYPTED\n\n", 1),
        pem.replacen('\n', "\n\u{e9}\u{e9}", 1),
    ] {
        assert_refused(SoftwareKey::parse(&text), InvalidKey, "damaged or has no unencrypted private key");
    }
    assert_refused(SoftwareKey::parse(&pem.replace("EC PRIVATE", "PRIVATE")), InvalidKey, "private key is damaged");
}

#[test]
fn a_sec1_point_is_read_compressed_or_not() {
    for kind in ["P-256", "P-384", "P-521"] {
        let [x, y] = ["x", "y"].map(|name| decode(jwk(kind)[name].as_str().unwrap()));
        let full = [&[4], &x[..], &y[..]].concat();
        for point in [full.clone(), [&[2 + y.last().unwrap() % 2], &x[..]].concat()] {
            let key = PublicKey::from_sec1(&point).unwrap();
            assert_eq!((json(&key.to_jwk()), key.to_sec1()), (jwk(kind), Some(&full[..])));
        }
        assert_refused(PublicKey::from_sec1(&full[1..]), InvalidKey, "not a SEC1 point");
        assert_refused(PublicKey::from_sec1(&[&[4], &y[..], &x[..]].concat()), InvalidKey, "not on");
        assert_refused(PublicKey::from_sec1(&[&[5], &x[..]].concat()), InvalidKey, "not on");
    }
    assert_refused(PublicKey::from_sec1(&[0]), InvalidKey, "not a SEC1 point");
}

#[test]
fn a_coordinate_keeps_its_leading_zero_and_gets_no_sign_byte() {
    // The P-256 key was picked for an x that starts with a zero byte and a y with its top bit set.
    let written = json(&openssl::key("P-256").public_key().to_jwk());
    let [x, y] = ["x", "y"].map(|name| decode(written[name].as_str().unwrap()));
    assert_eq!((x.len(), x[0], y.len(), y[0] >> 7), (32, 0, 32, 1));

    assert_refused(changed("P-256", "x", json!(encode(&x[1..]))), InvalidKey, "x has 31 bytes");
    assert_refused(changed("P-256", "y", json!(encode([&[0], &y[..]].concat()))), InvalidKey, "y has 33 bytes");
}

#[test]
fn an_rsa_modulus_has_2048_to_8192_bits_and_may_have_a_sign_byte() {
    let n = decode(jwk("RSA")["n"].as_str().unwrap());
    let with_modulus = |n: &[u8]| changed("RSA", "n", json!(encode(n)));
    assert_eq!(with_modulus(&[&[0], &n[..]].concat()).unwrap().thumbprint(), form("RSA", "thumbprint"));
    assert!(with_modulus(&[0xff; 1024]).is_ok());
    assert_refused(with_modulus(&[0x7f; 256]), InvalidKey, "2047 bits");
    assert_refused(with_modulus(&[1; 1025]), InvalidKey, "8193 bits");
    assert_refused(with_modulus(&[0xfe; 256]), InvalidKey, "not usable");
    for exponent in [&[1][..], &[1, 0, 0], &[], &[1; 6]] {
        assert_refused(changed("RSA", "e", json!(encode(exponent))), InvalidKey, "not usable");
    }
}

/// OpenSSL made these keys.
#[test]
fn an_rsa_key_in_software_signs_with_2048_3072_or_4096_bits() {
    let keys = json(include_str!("rsa_sizes.json"));
    let of_size = |bits: &str| SoftwareKey::parse(keys[bits].as_str().unwrap());
    for key in [openssl::key("RSA"), of_size("3072").unwrap(), of_size("4096").unwrap()] {
        let token = sdjwt::Issuer::new().issue("{}", None, &key).unwrap();
        sdjwt::Holder::new(sdjwt::Policy::new(key.public_key().clone().into())).import(&token).unwrap();
    }
    for bits in ["1024", "2560"] {
        assert_refused(of_size(bits), InvalidKey, "2048, 3072 or 4096 bits");
    }
}

#[test]
fn an_rsa_exponent_may_have_33_bits() {
    let exponent = json!(encode([1, 0, 0, 0, 1]));
    let key = changed("RSA", "e", exponent.clone()).unwrap();
    assert_eq!(json(&key.to_jwk())["e"], exponent);
}

#[test]
fn a_key_is_hashed_by_its_material_and_not_its_kid() {
    let hash = |key: PublicKey| BuildHasherDefault::<DefaultHasher>::default().hash_one(key);
    let named = |kind, kid| changed(kind, "kid", json!(kid)).unwrap();
    assert_eq!(hash(named("RSA", "a")), hash(named("RSA", "b")));
    assert_ne!(hash(named("RSA", "a")), hash(named("P-256", "a")));
}

#[test]
fn a_private_key_is_refused_where_a_public_one_belongs_and_the_reverse() {
    for kind in KINDS {
        let set = format!(r#"{{"keys": [{}]}}"#, form(kind, "private_jwk"));
        for private in [form(kind, "private_jwk"), form(kind, "pkcs8_pem"), set] {
            assert_refused(Trust::new().keys(&private), InvalidKey, "private key");
        }
        for public in ["public_jwk", "public_pem"] {
            assert_refused(SoftwareKey::parse(&form(kind, public)), InvalidKey, "private key");
        }
    }
}

#[test]
fn a_private_jwk_must_agree_with_its_public_members() {
    let mut mixed = json(&form("P-256", "private_jwk"));
    mixed["d"] = json(&new_key().to_private_jwk().unwrap())["d"].take();
    assert_refused(SoftwareKey::parse(&mixed.to_string()), InvalidKey, "do not belong together");
    assert_refused(new_key().with_algorithm(Algorithm::Rs256), InvalidKey, "RS256");
}

#[test]
fn a_set_or_a_pem_bundle_trusts_each_key_and_passes_over_unknown_ones() {
    let unknown = [json!({"kty": "AKP", "pub": "AA"}), json!({"kty": "OKP", "crv": "X25519", "x": "AA"}), json!(1)];
    let set = json!({"keys": unknown.iter().cloned().chain(KINDS.map(jwk)).collect::<Value>()}).to_string();
    for text in [set, KINDS.map(|kind| form(kind, "public_pem")).concat()] {
        assert_refused(PublicKey::parse(&text), InvalidKey, "5 keys");
        let verifier = Verifier::new(Trust::new().keys(&text).unwrap());
        for kind in KINDS {
            let token = Parties { issuer: openssl::key(kind), holder: new_key() }.sign("{}", &[]);
            assert!(verifier.verify(&token, &KeyBinding::NotRequired).is_ok(), "{kind}");
        }
    }
    for keys in [json!(unknown), json!([])] {
        assert_refused(Trust::new().keys(&json!({"keys": keys}).to_string()), InvalidKey, "no usable key");
    }
}

#[test]
fn what_is_not_a_key_is_refused_with_its_cause() {
    for (text, cause) in [
        ("", "not JSON"),
        ("{}", "kty is missing"),
        (r#"{"kty": "oct"}"#, "\"oct\""),
        (r#"{"kty": "EC", "crv": "secp256k1"}"#, "secp256k1"),
        (r#"{"kty": "OKP", "crv": "Ed25519", "x": "AAAA"}"#, "32 bytes"),
        ("-----BEGIN PUBLIC KEY-----\nAAAA\n-----END PUBLIC KEY-----", "SubjectPublicKeyInfo"),
        ("-----BEGIN PUBLIC KEY-----\nAAAA", "damaged"),
        ("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----", "trust anchor"),
    ] {
        assert_refused(PublicKey::parse(text), InvalidKey, cause);
    }
    let spki = decode(&form("P-256", "spki"));
    for damaged in [&spki[..spki.len() - 1], &[&spki[..], &[0]].concat()] {
        assert_refused(PublicKey::from_spki_der(damaged), InvalidKey, "SubjectPublicKeyInfo");
    }
}

#[test]
fn an_ed25519_key_that_anyone_can_sign_for_is_refused() {
    let read = |y: &[u8]| PublicKey::from_jwk(&json!({"kty": "OKP", "crv": "Ed25519", "x": encode(y)}).to_string());
    let near_zero = |low: u8| [&[low][..], &[0; 31]].concat();
    let near_the_prime = |low: u8| [&[low][..], &[0xFF; 30], &[0x7F]].concat();
    let of_order_8 = ["JuiVj8KyJ7BFw_SJ8u-Y8NXfrAXTxjM5sTgCiG1T_AU", "xxdqcD1N2E-6PAt2DRBnDyogU_osOczGTsf9d5KsA3o"];
    let weak = [0, 1].map(near_zero).into_iter().chain([0xEC, 0xED, 0xEE].map(near_the_prime));
    for mut y in weak.chain(of_order_8.map(decode)) {
        for sign_of_x in [0, 0x80] {
            y[31] |= sign_of_x;
            assert_refused(read(&y), InvalidKey, "small order");
        }
        y[20] ^= 1;
        assert!(read(&y).is_ok());
    }
    assert!(read(&near_zero(3)).is_ok() && read(&near_the_prime(0xEA)).is_ok());
}
