//! What the fuzz targets share.
//!
//! Most inputs are lines of JSON with markers such as `@1`. A target replaces each marker by what a
//! fuzzer could never guess (a digest, a ciphertext), and then signs the result.

#[path = "../../tests/suite/support/dids.rs"]
pub mod dids;
#[path = "../../tests/suite/support/handmade.rs"]
pub mod handmade;
pub mod invariants;
pub mod issuance;
#[path = "../../tests/suite/support/openssl.rs"]
pub mod openssl;
pub mod reference;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use sdjwt::{KeyBinding, Policy, SoftwareKey, Tolerance, Trust};
use serde_json::Value;

pub const AUDIENCE: &str = "https://verifier.example";
pub const NONCE: &str = "5bd1c0de";
pub const NOW: i64 = 1_800_000_000;

/// Ed25519, which `ring` computes in C and so without the fuzzer's slow instrumentation.
pub static ISSUER: LazyLock<SoftwareKey> = LazyLock::new(|| openssl::key("Ed25519"));
pub static HOLDER: LazyLock<SoftwareKey> = LazyLock::new(|| {
    let pkcs8 = format!("MC4CAQAwBQYDK2VwBCIEI{}", "A".repeat(43));
    SoftwareKey::parse(&format!("-----BEGIN PRIVATE KEY-----\n{pkcs8}\n-----END PRIVATE KEY-----")).unwrap()
});

/// Defines a target from a function that gives its seeds and one that checks an input.
#[macro_export]
macro_rules! target {
    ($seeds:expr, $check:ident: $input:ty) => {
        libfuzzer_sys::fuzz_target!(init: $crate::write_seeds($seeds), |bytes: &[u8]| {
            if let Some(input) = <$input as $crate::Input>::read(bytes) {
                $check(input);
            }
        });
    };
}

/// What a target takes.
pub trait Input {
    fn read(bytes: &[u8]) -> Option<&Self>;
}

impl Input for str {
    fn read(bytes: &[u8]) -> Option<&Self> {
        str::from_utf8(bytes).ok()
    }
}

impl Input for [u8] {
    fn read(bytes: &[u8]) -> Option<&Self> {
        Some(bytes)
    }
}

/// Puts the seeds in the folder that `SDJWT_FUZZ_SEEDS` names, before libFuzzer reads it.
pub fn write_seeds(seeds: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let Some(folder) = std::env::var_os("SDJWT_FUZZ_SEEDS") else { return };
    for (index, seed) in seeds.into_iter().enumerate() {
        std::fs::write(Path::new(&folder).join(format!("seed-{index}")), seed).unwrap();
    }
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

pub fn bound() -> KeyBinding {
    KeyBinding::required(AUDIENCE, NONCE)
}

/// With every tolerance, so that the fuzzer reaches what they let through.
pub fn policy() -> Policy {
    strict_policy().tolerate(Tolerance::ALL)
}

pub fn strict_policy() -> Policy {
    Policy::new(Trust::from(ISSUER.public_key().clone())).at_time(NOW)
}

/// Choices that depend on the input alone, so that a finding can be run again.
pub fn choices(input: impl Hash) -> Rng {
    let mut hasher = DefaultHasher::new();
    input.hash(&mut hasher);
    Rng::with_seed(hasher.finish())
}

/// Replaces each `@` and the character after it by what `meaning` gives for that character.
pub fn expand(template: &str, mut meaning: impl FnMut(char) -> Option<String>) -> String {
    let mut parts = template.split('@');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let mut rest = part.chars();
        match rest.next().and_then(&mut meaning) {
            Some(text) => out.extend([&text, rest.as_str()]),
            None => out.extend(["@", part]),
        }
    }
    out
}

/// The item that a digit names.
pub fn numbered<T>(items: &[T], marker: char) -> Option<&T> {
    items.get(marker.to_digit(10)? as usize)
}

/// The first `N` lines, empty where there are fewer, and the lines after them.
pub fn lines<const N: usize>(input: &str) -> ([&str; N], Vec<&str>) {
    let mut lines = input.split('\n');
    (std::array::from_fn(|_| lines.next().unwrap_or_default()), lines.collect())
}
