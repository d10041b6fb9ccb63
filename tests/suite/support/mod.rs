//! What several topics need.

// Not every set of features uses every helper.
#![allow(dead_code)]

pub mod cases;
pub mod claim_model;
pub mod confined;
pub mod dids;
pub mod handmade;
pub mod keystore;
pub mod openssl;
pub mod parties;
pub mod properties;
#[cfg(feature = "http")]
pub mod tls_server;

use sdjwt::{Algorithm, ClaimPath, Error, ErrorCode, KeyBinding, SoftwareKey};

pub const AUDIENCE: &str = "https://verifier.example";
pub const NONCE: &str = "5bd1c0de";
/// The time of the tests that fix one.
pub const NOW: i64 = 1_800_000_000;

pub fn new_key() -> SoftwareKey {
    SoftwareKey::generate(Algorithm::Es256).unwrap()
}

pub fn bound() -> KeyBinding {
    KeyBinding::required(AUDIENCE, NONCE)
}

pub fn paths(texts: &[&str]) -> Vec<ClaimPath> {
    ClaimPath::parse_all(texts.iter().copied()).unwrap()
}

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// The error of a call that must fail.
#[track_caller]
pub fn refusal<T>(result: sdjwt::Result<T>) -> Error {
    match result {
        Ok(_) => panic!("accepted, and should have been refused"),
        Err(error) => error,
    }
}

/// Checks the code, and that the message names the cause: an earlier check cannot then pass for the one meant.
#[track_caller]
pub fn assert_refused<T>(result: sdjwt::Result<T>, code: ErrorCode, cause: &str) {
    let error = refusal(result);
    assert_eq!(error.code(), code, "{error}");
    assert!(error.message().contains(cause), "\"{error}\" does not mention \"{cause}\"");
}
