//! Compact JWE with ECDH-ES and AES-GCM (RFC 7516, and RFC 7518 sections 4.6 and 5.3).

use ring::aead::{AES_128_GCM, AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use sdjwt::{Algorithm, ContentEncryption, ErrorCode, Jwe, KeyAgreement, PublicKey, SoftwareKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::handmade::{decode, encode, header_of};
use crate::support::{assert_refused, json, new_key, openssl};
use crate::wallet::world::with;

const PLAINTEXT: &[u8] = b"a response";

fn recipients() -> [SoftwareKey; 3] {
    [Algorithm::Es256, Algorithm::Es384, Algorithm::Es512].map(|curve| SoftwareKey::generate(curve).unwrap())
}

fn cipher(key: &[u8]) -> LessSafeKey {
    LessSafeKey::new(UnboundKey::new(if key.len() == 16 { &AES_128_GCM } else { &AES_256_GCM }, key).unwrap())
}

/// The Concat KDF, for a header without `apu` and `apv`.
fn content_key(header: &Value, recipient: &SoftwareKey) -> Vec<u8> {
    let shared = recipient.agree(&PublicKey::from_jwk(&header["epk"].to_string()).unwrap()).unwrap();
    let enc = header["enc"].as_str().unwrap();
    let bits: u32 = enc[1..4].parse().unwrap();
    let input = [&[0, 0, 0, 1], &shared[..], &[0, 0, 0, 7], enc.as_bytes(), &[0; 8], &bits.to_be_bytes()].concat();
    Sha256::digest(input)[..bits as usize / 8].to_vec()
}

fn sealed(header: &Value, key: &[u8]) -> String {
    let (protected, iv, mut content) = (encode(header.to_string()), [7; 12], PLAINTEXT.to_vec());
    let tag =
        cipher(key).seal_in_place_separate_tag(Nonce::assume_unique_for_key(iv), Aad::from(&protected), &mut content);
    format!("{protected}..{}.{}.{}", encode(iv), encode(content), encode(tag.unwrap()))
}

/// A JWE whose tag is right, and whose header is sound but for the changes.
fn with_header(recipient: &SoftwareKey, changes: Value) -> String {
    let header = header_of(&Jwe::encrypt(b"", recipient.public_key(), ContentEncryption::A128Gcm).unwrap());
    sealed(&with(header.clone(), changes), &content_key(&header, recipient))
}

#[test]
fn the_key_is_derived_as_in_appendix_c_of_rfc_7518() {
    let bob = json!({"kty": "EC", "crv": "P-256", "x": "weNJy2HscCSM6AEDTDg04biOvhFhyyWvOHQfeF_PxMQ",
        "y": "e8lnCO-AlStT-NJVX-crhB7QRYhiix03illJOVAOyck", "d": "VEmDZpDXXK8p8N0Cndsxs924q6nS1RXFASRl6BfUqdw"});
    let alice = json!({"kty": "EC", "crv": "P-256", "x": "gI0GAILBdu7T53akrFmMyGcsF3n5dO7MmwNBHKW5SV0",
        "y": "SLW_xSffzlPWrHEVI30DHM_4egVwt3NQqeUD7nMFpps"});
    let header = json!({"alg": "ECDH-ES", "enc": "A128GCM", "apu": "QWxpY2U", "apv": "Qm9i", "epk": alice});
    let (bob, derived) = (SoftwareKey::parse(&bob.to_string()).unwrap(), decode("VqqN6vgjbSBcIijNcacQGg"));
    assert_eq!(*Jwe::decrypt(&sealed(&header, &derived), &bob).unwrap(), PLAINTEXT);
    let swapped = with(header, json!({"apu": "Qm9i", "apv": "QWxpY2U"}));
    assert_refused(Jwe::decrypt(&sealed(&swapped, &derived), &bob), ErrorCode::Malformed, "altered");
}

#[test]
fn each_curve_and_cipher_is_opened_by_the_library_and_by_a_second_implementation() {
    for recipient in recipients() {
        for &encryption in ContentEncryption::ALL {
            for plaintext in [&[][..], PLAINTEXT, &[0xff; 70_000]] {
                let jwe = Jwe::encrypt(plaintext, recipient.public_key(), encryption).unwrap();
                assert_eq!(*Jwe::decrypt(&jwe, &recipient).unwrap(), plaintext);

                let header = header_of(&jwe);
                assert_eq!(header, json!({"alg": "ECDH-ES", "enc": encryption.name(), "epk": header["epk"]}));
                assert_eq!(Vec::from_iter(header["epk"].as_object().unwrap().keys()), ["crv", "kty", "x", "y"]);
                let [protected, "", iv, content, tag] = jwe.split('.').collect::<Vec<_>>()[..] else { panic!("{jwe}") };
                let (iv, mut content) =
                    (Nonce::try_assume_unique_for_key(&decode(iv)), [decode(content), decode(tag)].concat());
                let key = cipher(&content_key(&header, &recipient));
                assert_eq!(key.open_in_place(iv.unwrap(), Aad::from(protected), &mut content).unwrap(), plaintext);
            }
        }
    }
}

#[test]
fn each_has_a_key_and_an_iv_of_its_own_and_names_the_recipients_kid() {
    for recipient in recipients().map(|key| key.with_kid("k")) {
        let [first, second] =
            [(); 2].map(|()| Jwe::encrypt(PLAINTEXT, recipient.public_key(), ContentEncryption::A256Gcm).unwrap());
        assert_ne!(header_of(&first)["epk"], header_of(&second)["epk"]);
        assert_ne!(first.split('.').nth(2), second.split('.').nth(2));
        assert_eq!((&header_of(&first)["kid"], header_of(&first)["epk"].get("kid")), (&json!("k"), None));
    }
}

#[test]
fn every_change_of_one_character_is_refused() {
    let recipient = new_key().with_kid("k");
    for &encryption in ContentEncryption::ALL {
        let jwe = Jwe::encrypt(PLAINTEXT, recipient.public_key(), encryption).unwrap();
        for index in 0..jwe.len() {
            let (start, own, end) = (&jwe[..index], &jwe[index..=index], &jwe[index + 1..]);
            let other = if own == "A" { "B" } else { "A" };
            for altered in
                [[start, other, end].concat(), [start, end].concat(), [start, "A", own, end].concat(), start.into()]
            {
                assert!(Jwe::decrypt(&altered, &recipient).is_err(), "{altered}");
            }
        }
        for end in [".", "=", "A", "\n"] {
            assert!(Jwe::decrypt(&format!("{jwe}{end}"), &recipient).is_err());
        }
    }
}

#[test]
fn its_parts_have_their_sizes() {
    let recipient = new_key();
    let jwe = with_header(&recipient, json!({}));
    Jwe::decrypt(&jwe, &recipient).unwrap();
    let tag = decode(jwe.rsplit('.').next().unwrap());
    for (index, bytes) in [(1, &[1; 16][..]), (2, &[7; 16]), (2, &[]), (4, &tag[..12]), (4, &[])] {
        let mut parts: Vec<_> = jwe.split('.').map(str::to_owned).collect();
        parts[index] = encode(bytes);
        assert_refused(Jwe::decrypt(&parts.join("."), &recipient), ErrorCode::Malformed, "an IV of 12 bytes");
    }
    assert_refused(Jwe::decrypt(&"A".repeat((8 << 20) + 1), &recipient), ErrorCode::LimitExceeded, "bytes");
}

#[test]
fn another_key_opens_nothing() {
    let jwe = with_header(&new_key(), json!({}));
    let [same_curve, other_curve, _] = recipients();
    assert_refused(Jwe::decrypt(&jwe, &same_curve), ErrorCode::Malformed, "another key");
    for key in [other_curve, openssl::key("Ed25519")] {
        assert_refused(Jwe::decrypt(&jwe, &key), ErrorCode::InvalidKey, "not on the curve of the recipient");
    }
    for key in ["Ed25519", "RSA"].map(openssl::key) {
        assert_refused(
            Jwe::encrypt(b"", key.public_key(), ContentEncryption::A128Gcm),
            ErrorCode::InvalidKey,
            "EC key",
        );
    }
}

#[test]
fn other_algorithms_and_extensions_are_refused() {
    let recipient = new_key();
    for (changes, cause) in [
        (json!({"alg": "ECDH-ES+A128KW"}), "key management algorithm"),
        (json!({"alg": "dir"}), "key management algorithm"),
        (json!({"enc": "A128CBC-HS256"}), "content encryption"),
        (json!({"zip": "DEF"}), "zip"),
        (json!({"crit": ["exp"], "exp": 1}), "crit"),
    ] {
        assert_refused(
            Jwe::decrypt(&with_header(&recipient, changes), &recipient),
            ErrorCode::UnsupportedAlgorithm,
            cause,
        );
    }
    Jwe::decrypt(&with_header(&recipient, json!({"typ": "JWT", "other": [1]})), &recipient).unwrap();
}

/// A point off the curve would let the sender learn the private key bit by bit.
#[test]
fn an_epk_that_is_not_on_its_curve_never_meets_the_private_key() {
    struct Untouchable(PublicKey);

    impl KeyAgreement for Untouchable {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }

        fn agree(&self, _: &PublicKey) -> Result<zeroize::Zeroizing<Vec<u8>>, sdjwt::SignerError> {
            panic!("the private key was used")
        }
    }

    for recipient in recipients() {
        let point = json(&recipient.public_key().to_jwk());
        let zero = encode(vec![0; decode(point["x"].as_str().unwrap()).len()]);
        for changes in [json!({"y": point["x"]}), json!({"x": zero, "y": zero}), json!({"y": ""})] {
            let jwe = with_header(&recipient, json!({"epk": with(point.clone(), changes)}));
            assert_refused(
                Jwe::decrypt(&jwe, &Untouchable(recipient.public_key().clone())),
                ErrorCode::InvalidKey,
                "header",
            );
        }
    }
}
