//! What docs/security.md says is wiped is in no block that goes back to the allocator.
//!
//! A program of its own, since it replaces the allocator.

mod freed;
#[cfg(feature = "openid4vc")]
mod responses;

use std::hint::black_box;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use freed::Freed;
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, ECDSA_P384_SHA384_FIXED_SIGNING, EcdsaKeyPair};
use sdjwt::KeyBinding::NotRequired;
use sdjwt::{
    Algorithm, ArkgSeed, ClaimPath, ContentEncryption, CopyPolicy, Credential, Format, HeldCopy, Holder, Issuer, Jwe,
    KeyAgreement, KeyBinding, Policy, PublicKey, Serialization, Signer, SoftwareKey, Store, Trust, Verifier,
};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

const VALUES: [&str; 3] =
    ["Erika Mustermann of Cologne", "Heidestrasse seventeen", "a nickname that takes an escape: \"Eri\""];

fn claims() -> String {
    json!({"name": VALUES[0], "address": {"street": VALUES[1]}, "others": [VALUES[2]], "adult": true}).to_string()
}

fn decode(text: &str) -> Vec<u8> {
    URL_SAFE_NO_PAD.decode(text).unwrap()
}

fn decode_json(text: &str) -> Value {
    serde_json::from_slice(&decode(text)).unwrap()
}

fn disclosures(token: &str) -> impl Iterator<Item = &str> {
    token.split('~').skip(1).filter(|part| !part.is_empty())
}

struct Issued {
    format: Format,
    holder_key: SoftwareKey,
    policy: Policy,
    token: String,
}

impl Issued {
    fn new(format: Format, serialization: Serialization) -> Self {
        let [issuer_key, holder_key] = [(); 2].map(|()| SoftwareKey::generate(Algorithm::Es256).unwrap());
        let issuer = Issuer::new().format(format).serialization(serialization).conceal_all();
        let token = issuer.issue(&claims(), Some(holder_key.public_key()), &issuer_key).unwrap();
        let policy = Policy::from(Trust::from(issuer_key.public_key().clone())).format(format);
        Self { format, holder_key, policy, token }
    }

    fn in_each_form() -> impl Iterator<Item = Self> {
        let compact = Format::ALL.iter().map(|&format| Self::new(format, Serialization::Compact));
        compact.chain([Serialization::Flattened, Serialization::General].map(|json| Self::new(Format::Rfc9901, json)))
    }

    fn import(&self) -> Credential {
        Holder::new(self.policy.clone()).import_with_key(&self.token, &self.holder_key).unwrap()
    }

    fn show_all(&self) -> String {
        let selection = self.import().select_all_except(&[], &NotRequired).unwrap();
        selection.serialization(Serialization::Compact).present_unbound().unwrap()
    }

    /// The concealed values, and what discloses them.
    fn secrets(&self) -> Vec<Vec<u8>> {
        /// Each SD-Cha-Cha key follows its nonce, which is public.
        const NONCE_CHARACTERS: usize = 32;

        let presentation = self.show_all();
        let mut secrets: Vec<Vec<u8>> = match self.format {
            Format::Draft01 => self.token.split('.').skip(3).map(Vec::from).collect(),
            Format::SdChaCha => {
                let keys = disclosures(&presentation).map(|part| &part[NONCE_CHARACTERS..]);
                keys.flat_map(|key| [key.into(), decode(key)]).collect()
            }
            _ => disclosures(&presentation).map(Vec::from).collect(),
        };
        assert!(!secrets.is_empty());
        secrets.extend(VALUES.map(Vec::from));
        secrets
    }

    #[track_caller]
    fn assert_wiped<T>(&self, work: impl FnOnce() -> T) -> Freed {
        let (_result, freed) = Freed::during(work);
        let left = self.secrets().into_iter().position(|secret| freed.holds(secret));
        assert_eq!(left, None, "{}", self.format);
        freed
    }
}

#[test]
fn a_plain_string_is_found_once_it_is_dropped_or_has_grown() {
    let text = || black_box(VALUES[0].to_owned());
    assert!(Freed::during(|| drop(text())).1.holds(VALUES[0]));
    assert!(Freed::during(|| text() + VALUES[1]).1.holds(VALUES[0]));
    assert!(!Freed::during(text).1.holds(VALUES[0]));
}

#[test]
fn a_holder_leaves_no_claim_that_it_withheld() {
    let request = KeyBinding::required("https://shop.example", "nonce");
    for issued in Issued::in_each_form() {
        issued.assert_wiped(|| {
            let selection = issued.import().select(&ClaimPath::parse_all(["adult"]).unwrap(), &request).unwrap();
            drop(selection.preview());
        });
    }
}

#[test]
fn a_verifier_leaves_no_claim_that_it_accepted_or_refused() {
    for issued in Issued::in_each_form() {
        let presentation = issued.show_all();
        let demanding = issued.policy.clone().require_claims(ClaimPath::parse_all(["absent"]).unwrap());
        issued.assert_wiped(|| drop(Verifier::new(issued.policy.clone()).verify(&presentation, &NotRequired).unwrap()));
        issued.assert_wiped(|| Verifier::new(demanding).verify(&presentation, &NotRequired).unwrap_err());
    }
}

#[test]
fn a_store_leaves_neither_its_key_nor_a_claim() {
    let key = b"thirty-two bytes that seal files";
    for issued in Issued::in_each_form() {
        let folder = TempDir::new().unwrap();
        let open = || Store::open(&folder, key).unwrap();
        let freed = issued.assert_wiped(|| {
            let id = open().add(&[HeldCopy::new(issued.import(), None)], CopyPolicy::Reusable).unwrap().id;
            drop(open().get(&id).unwrap());
        });
        assert!(!freed.holds(key));
    }
}

#[test]
fn an_issuer_leaves_no_salt_before_its_encoding() {
    let (issued, freed) = Freed::during(|| Issued::new(Format::Rfc9901, Serialization::Compact));
    let salts: Vec<_> = disclosures(&issued.token).map(|text| decode(decode_json(text)[0].as_str().unwrap())).collect();
    assert_eq!(salts.len(), 6);
    assert!(!salts.iter().any(|salt| freed.holds(salt)));
}

#[test]
fn sd_cha_cha_leaves_no_shared_secret() {
    let (issued, issuing) = Freed::during(|| Issued::new(Format::SdChaCha, Serialization::Compact));
    let ((), importing) = Freed::during(|| drop(issued.import()));
    let payload = decode_json(issued.token.split('.').nth(1).unwrap());
    let secret = issued.holder_key.agree(&PublicKey::from_jwk(&payload["sdp"]["epk"].to_string()).unwrap()).unwrap();
    assert!(!issuing.holds(&secret) && !importing.holds(&secret));
}

#[test]
fn a_jwe_leaves_neither_its_plaintext_nor_its_shared_secret_nor_its_key() {
    for algorithm in [Algorithm::Es256, Algorithm::Es384, Algorithm::Es512] {
        let (key, plaintext) = (SoftwareKey::generate(algorithm).unwrap(), claims());
        let (jwe, encrypting) =
            Freed::during(|| Jwe::encrypt(plaintext.as_bytes(), key.public_key(), ContentEncryption::A256Gcm).unwrap());
        let ((), decrypting) = Freed::during(|| drop(Jwe::decrypt(&jwe, &key).unwrap()));

        let epk = &decode_json(jwe.split('.').next().unwrap())["epk"];
        let shared = key.agree(&PublicKey::from_jwk(&epk.to_string()).unwrap()).unwrap();
        let kdf_input = [&[0, 0, 0, 1], &shared[..], b"\0\0\0\x07A256GCM", &[0; 8], &256u32.to_be_bytes()].concat();
        for secret in [plaintext.as_bytes(), &shared, &Sha256::digest(kdf_input)] {
            assert!(!encrypting.holds(secret) && !decrypting.holds(secret), "{algorithm}");
        }
    }
}

/// A scalar as its curve's crate keeps it in memory, which may be in Montgomery form.
fn as_kept(curve: &str, d: &[u8]) -> Vec<u8> {
    fn bytes_of<T>(scalar: T) -> Vec<u8> {
        Freed::during(|| drop(black_box(Box::new(scalar)))).1.0
    }
    match curve {
        "P-256" => bytes_of(*p256::NonZeroScalar::try_from(d).unwrap()),
        "P-384" => bytes_of(*p384::NonZeroScalar::try_from(d).unwrap()),
        _ => bytes_of(*p521::NonZeroScalar::try_from(d).unwrap()),
    }
}

/// A P-256 scalar as `ring` keeps it: times 2^256, the least byte first. On P-384 that is the curve's crate's form.
fn as_ring_keeps(d: &[u8]) -> Vec<u8> {
    let scalar = *p256::NonZeroScalar::try_from(d).unwrap();
    (0..256).fold(scalar, |scalar, _| scalar.double()).to_bytes().into_iter().rev().collect()
}

#[test]
fn the_copy_of_an_ec_key_that_ring_signs_with_is_wiped() {
    for (curve, algorithm, in_ring) in [
        ("P-256", Algorithm::Es256, &ECDSA_P256_SHA256_FIXED_SIGNING),
        ("P-384", Algorithm::Es384, &ECDSA_P384_SHA384_FIXED_SIGNING),
    ] {
        let key = SoftwareKey::generate(algorithm).unwrap();
        let jwk: Value = serde_json::from_str(&key.to_private_jwk().unwrap()).unwrap();
        let (d, point) = (decode(jwk["d"].as_str().unwrap()), key.public_key().to_sec1().unwrap());
        let kept = if curve == "P-256" { as_ring_keeps(&d) } else { as_kept(curve, &d) };

        let bare = EcdsaKeyPair::from_private_key_and_public_key(in_ring, &d, point, &SystemRandom::new()).unwrap();
        assert!(Freed::during(|| drop(black_box(Box::new(bare)))).1.holds(&kept), "ring has another form of {curve}");
        let ((), freed) = Freed::during(move || {
            key.sign(b"message").unwrap();
            drop(key);
        });
        assert!(!freed.holds(&kept), "{curve}");
    }
}

#[test]
fn an_ec_key_is_wiped_whichever_form_it_was_read_from() {
    let made: Value = serde_json::from_str(include_str!("../suite/support/openssl.json")).unwrap();
    for curve in ["P-256", "P-384", "P-521"] {
        let forms = &made["keys"][curve];
        let (jwk, d) = (forms["private_jwk"].to_string(), forms["private_jwk"]["d"].as_str().unwrap());
        let pems = ["pkcs8_pem", "traditional_pem"].map(|form| forms[form].as_str().unwrap());
        for (index, text) in [jwk.as_str()].into_iter().chain(pems).enumerate() {
            let ((), freed) = Freed::during(|| drop(SoftwareKey::parse(text).unwrap().to_private_jwk().unwrap()));
            let spellings = [d.into(), decode(d), as_kept(curve, &decode(d))];
            assert!(!spellings.iter().any(|secret| freed.holds(secret)), "{curve} in form {index}");
        }
        for pem in pems {
            let ((), freed) = Freed::during(|| drop(SoftwareKey::parse(pem).unwrap()));
            assert!(!freed.holds(pem.lines().nth(1).unwrap()), "the PEM text of {curve}");
        }
    }
}

#[test]
fn an_arkg_seed_and_the_keys_from_it_are_wiped() {
    let ((secret, private_jwk), freed) = Freed::during(|| {
        let seed = ArkgSeed::generate().unwrap();
        let (_, handle) = seed.public_seed().derive_key(b"context").unwrap();
        let key = ArkgSeed::from_bytes(&seed.to_bytes()).unwrap().derive_key(&handle, b"context").unwrap();
        (seed.to_bytes(), key.to_private_jwk().unwrap())
    });
    let d = decode(serde_json::from_str::<Value>(&private_jwk).unwrap()["d"].as_str().unwrap());
    assert!(!freed.holds(&secret) && !freed.holds(d));
}
