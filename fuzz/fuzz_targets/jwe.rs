//! JWEs: the input as it is, and as the header and plaintext of one that the harness seals.
//!
//! Lines: the header, in which `@0` to `@2` are the members of an `epk` on each curve, then the plaintext.

#![no_main]

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::aead::{AES_128_GCM, AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use sdjwt::{ContentEncryption, ErrorCode, Jwe, KeyAgreement, PublicKey, SignerError, SoftwareKey};
use sdjwt_fuzz::handmade::{encode, header_of};
use sdjwt_fuzz::{choices, expand, json, numbered, openssl};
use serde_json::Value;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

sdjwt_fuzz::target!(seeds(), check: str);

/// A key that knows its secret with one `epk`, its own public half: curve arithmetic is slow under the fuzzer.
struct Recipient {
    key: SoftwareKey,
    jwk: String,
    shared: Zeroizing<Vec<u8>>,
}

impl KeyAgreement for Recipient {
    fn public_key(&self) -> &PublicKey {
        self.key.public_key()
    }

    fn agree(&self, peer: &PublicKey) -> Result<Zeroizing<Vec<u8>>, SignerError> {
        if peer.to_sec1() == self.public_key().to_sec1() {
            return Ok(self.shared.clone());
        }
        Ok(self.key.agree(peer).expect("an epk that is not on the key's curve got through"))
    }
}

static RECIPIENTS: LazyLock<[Recipient; 3]> = LazyLock::new(|| {
    ["P-256", "P-384", "P-521"].map(openssl::key).map(|key| {
        let (jwk, shared) = (key.public_key().to_jwk(), key.agree(key.public_key()).unwrap());
        Recipient { key, jwk, shared }
    })
});

fn seeds() -> Vec<String> {
    let mut seeds = vec![
        r#"{"alg":"ECDH-ES","enc":"A128GCM","epk":{@0},"apu":"QQ","apv":"Qg","kid":"k"}"#.to_owned() + "\n{}",
        r#"{"alg":"ECDH-ES","enc":"A256GCM","epk":{@1,"use":"enc"}}"#.to_owned() + "\ntext",
        r#"{"alg":"ECDH-ES","enc":"A256GCM","epk":{@2},"zip":"DEF","crit":["a"]}"#.to_owned(),
    ];
    for recipient in &*RECIPIENTS {
        let header = format!(r#"{{"alg":"ECDH-ES","enc":"A128GCM","epk":{}}}"#, recipient.jwk);
        seeds.extend([seal(&header, &json(&header), "", recipient), header]);
    }
    seeds
}

/// RFC 7518 section 4.6.2, over what a second parser finds in the header.
fn seal(header: &str, parsed: &Value, plaintext: &str, recipient: &Recipient) -> String {
    let text = |name: &str| parsed[name].as_str().unwrap_or_default();
    let cipher = if text("enc") == "A256GCM" { &AES_256_GCM } else { &AES_128_GCM };
    let party = |name| URL_SAFE_NO_PAD.decode(text(name)).unwrap_or_default();
    let mut input = [&[0, 0, 0, 1], &recipient.shared[..]].concat();
    for field in [text("enc").into(), party("apu"), party("apv")] {
        input.extend((field.len() as u32).to_be_bytes().into_iter().chain(field));
    }
    input.extend((8 * cipher.key_len() as u32).to_be_bytes());
    let key = LessSafeKey::new(UnboundKey::new(cipher, &Sha256::digest(input)[..cipher.key_len()]).unwrap());
    let (protected, iv, mut content) = (encode(header), [7; 12], Vec::from(plaintext));
    let tag = key.seal_in_place_separate_tag(Nonce::assume_unique_for_key(iv), Aad::from(&protected), &mut content);
    format!("{protected}..{}.{}.{}", encode(iv), encode(content), encode(tag.unwrap()))
}

fn open(jwe: &str, recipient: &Recipient) -> Option<Zeroizing<Vec<u8>>> {
    Jwe::decrypt(jwe, recipient).inspect_err(|refusal| assert_ne!(refusal.code(), ErrorCode::Internal)).ok()
}

fn check(input: &str) {
    let mut choices = choices(input);
    // Only a seed opens as it is, and those are empty.
    assert!(open(input, choices.choice(&*RECIPIENTS).unwrap()).is_none_or(|plaintext| plaintext.is_empty()));

    let (header, plaintext) = input.split_once('\n').unwrap_or((input, ""));
    let members = |recipient: &Recipient| recipient.jwk.trim_matches(['{', '}']).to_owned();
    let header = expand(header, |marker| numbered(&*RECIPIENTS, marker).map(members));
    let parsed: Value = serde_json::from_str(&header).unwrap_or_default();
    let on_its_curve = |recipient: &&Recipient| json(&recipient.jwk)["crv"] == parsed["epk"]["crv"];
    let recipient = RECIPIENTS.iter().find(on_its_curve).unwrap_or(&RECIPIENTS[0]);
    let jwe = seal(&header, &parsed, plaintext, recipient);
    let Some(opened) = open(&jwe, recipient) else { return };
    assert_eq!(*opened, plaintext.as_bytes());
    assert!(parsed["alg"] == "ECDH-ES" && parsed.get("zip").or(parsed.get("crit")).is_none());
    let encryption: ContentEncryption = parsed["enc"].as_str().unwrap().parse().unwrap();

    let (mut altered, index) = (jwe.into_bytes(), choices.usize(..));
    let index = index % altered.len();
    altered[index] ^= choices.u8(1..128);
    assert!(open(str::from_utf8(&altered).unwrap(), recipient).is_none());

    // Rarely, since this needs the curve's arithmetic.
    if choices.u8(..32) == 0 {
        let named = recipient.public_key().clone().with_kid(plaintext);
        let own = Jwe::encrypt(input.as_bytes(), &named, encryption).unwrap();
        assert_eq!(*open(&own, recipient).unwrap(), input.as_bytes());
        assert_eq!(header_of(&own)["kid"], plaintext);
    }
}
