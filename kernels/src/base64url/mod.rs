//! Unpadded, canonical base64url: each byte string has exactly one accepted spelling.

mod batch;

use base64::Engine;
pub use batch::{Batch, Encodings};

#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
fn engine() -> &'static impl Engine {
    use base64::engine::{Simd, general_purpose::NO_PAD};
    use std::sync::LazyLock;

    static ENGINE: LazyLock<Simd> = LazyLock::new(|| Simd::url_safe(NO_PAD));
    &*ENGINE
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon"))))]
fn engine() -> &'static impl Engine {
    &base64::engine::general_purpose::URL_SAFE_NO_PAD
}

/// The encoding of `bytes`.
#[inline(never)]
pub fn encode(bytes: &[u8]) -> String {
    let mut text = Vec::with_capacity(encoded_length(bytes.len()));
    push_encoded(bytes, &mut text);
    String::from_utf8(text).unwrap_or_default()
}

/// How many characters the encoding of so many bytes has.
#[inline(never)]
pub fn encoded_length(bytes: usize) -> usize {
    bytes + bytes.div_ceil(3)
}

/// Appends the encoding of `bytes` to `out`, and returns it.
#[inline(never)]
pub fn push_encoded<'a>(bytes: &[u8], out: &'a mut Vec<u8>) -> &'a [u8] {
    let start = out.len();
    out.resize(start + encoded_length(bytes.len()), 0);
    encode_in(bytes, &mut out[start..])
}

/// Appends the encoding of `bytes` to `out`.
#[inline(never)]
pub fn encode_to(bytes: &[u8], out: &mut String) {
    let mut buffer = [0; 256];
    // Whole groups of three bytes, which fill the buffer.
    for chunk in bytes.chunks(192) {
        out.push_str(str::from_utf8(encode_in(chunk, &mut buffer)).unwrap_or_default());
    }
}

/// The encoding of `bytes`, written in a `buffer` that has room for it.
#[inline(never)]
fn encode_in<'a>(bytes: &[u8], buffer: &'a mut [u8]) -> &'a [u8] {
    let length = engine().encode_slice(bytes, buffer).unwrap_or_default();
    &buffer[..length]
}

/// Appends the bytes that `text` encodes to `out`. `None` if it encodes none.
#[inline(never)]
pub fn decode_to(text: &str, out: &mut Vec<u8>) -> Option<()> {
    // The library's own error quotes the input.
    engine().decode_vec(text, out).ok()
}

/// Whether `text` has only base64url characters, and so no separator of a compact token.
#[inline(never)]
pub fn is_in_alphabet(text: &str) -> bool {
    // Without an early exit the compiler tests many bytes at a time.
    text.bytes().fold(true, |all, byte| all & matches!(byte, b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
}
