//! The store's envelope and format 1, from docs/store-format.md alone.

use std::fs;
use std::path::Path;

use ring::{aead, hkdf};
use sdjwt::*;
use serde_json::{Value, json};

use super::world::STORE_KEY;
use crate::support::{NOW, handmade, json};

fn cipher(header: &[u8], place: &[u8]) -> (aead::LessSafeKey, aead::Nonce, aead::Aad<Vec<u8>>) {
    let info = format!("sdjwt-kit store {}", header[9]);
    let secret = hkdf::Salt::new(hkdf::HKDF_SHA256, &header[12..]).extract(&STORE_KEY);
    let key = aead::LessSafeKey::new(secret.expand(&[info.as_bytes()], &aead::CHACHA20_POLY1305).unwrap().into());
    (key, aead::Nonce::assume_unique_for_key([0; 12]), aead::Aad::from([header, place].concat()))
}

/// `place` is the file's name, and for a copy or type metadata the digest in its record.
pub fn unseal(format: u8, place: &[u8], file: &[u8]) -> String {
    let (header, mut sealed) = (&file[..44], file[44..].to_vec());
    assert_eq!(header[..12], [&b"SDJWTKIT"[..], &[0, format, !0, !format]].concat());
    let (key, nonce, associated) = cipher(header, place);
    String::from_utf8(key.open_in_place(nonce, associated, &mut sealed).unwrap().to_vec()).unwrap()
}

pub fn write_sealed(format: u8, folder: &Path, name: &str, text: &str) {
    let salt: Vec<_> = (0..32).map(|_| fastrand::u8(..)).collect();
    let (header, mut sealed) = ([&b"SDJWTKIT"[..], &[0, format, !0, !format], &salt].concat(), Vec::from(text));
    let (key, nonce, associated) = cipher(&header, name.as_bytes());
    key.seal_in_place_append_tag(nonce, associated, &mut sealed).unwrap();
    fs::write(folder.join(name), [header, sealed].concat()).unwrap();
}

/// An unused copy of an RFC 9901 credential, as format 1 has it.
pub fn format_1_copy(held: &HeldCopy) -> Value {
    let token = held.credential.token();
    let provenance = json!({"key": json(&held.credential.issuer_key().to_jwk()), "source": "pinned_key"});
    let mut copy = json!({"fingerprint": handmade::digest(token.split('.').nth(1).unwrap()), "status": "untracked",
        "uses": 0, "verifiers": [],
        "credential": {"format": "rfc9901", "signature": 0, "token": token, "provenance": provenance}});
    held.key_name.iter().for_each(|name| copy["key_name"] = json!(name));
    copy
}

/// Writes a marker and a record of format 1, and returns the id.
pub fn write_format_1(folder: &Path, sequence: usize, policy: &str, copies: &[Value]) -> String {
    let id = format!("{:032x}", fastrand::u128(..));
    let record = json!({"sequence": sequence, "added_at": NOW - 1, "policy": policy, "copies": copies});
    write_sealed(1, folder, "store", "");
    write_sealed(1, folder, &format!("{id}.credential"), &record.to_string());
    id
}
