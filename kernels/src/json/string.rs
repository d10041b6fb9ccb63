//! Reads the strings of text that is known to be JSON.

use crate::secret::SecretText;

/// The place of the first of the two from `at` on, or else the end. It tests eight bytes at a time:
/// most strings are too short to pay for a call to `memchr`.
pub(super) fn quote_or_backslash(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;

    while let Some(&word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        // Sets the top bit of the first byte that is `wanted`, and of none before it.
        let mark = |wanted: u8| {
            let differences = u64::from_le_bytes(word) ^ (ONES * u64::from(wanted));
            differences.wrapping_sub(ONES) & !differences & (ONES << 7)
        };
        match mark(b'"') | mark(b'\\') {
            0 => at += 8,
            marks => return at + marks.trailing_zeros() as usize / 8,
        }
    }
    at + bytes.iter().skip(at).take_while(|byte| !matches!(byte, b'"' | b'\\')).count()
}

/// Appends to `out` the string whose contents start at `at`, and gives the place after its closing quote.
/// `None` for half of a surrogate pair.
///
/// `serde_json` would leave the contents in a buffer of its own, which it does not wipe.
pub(super) fn unescape(source: &str, mut at: usize, out: &mut SecretText) -> Option<usize> {
    loop {
        let end = quote_or_backslash(source.as_bytes(), at);
        out.push_str(source.get(at..end)?);
        let rest = source.get(end..)?;
        if rest.starts_with('"') {
            return Some(end + 1);
        }
        let (character, length) = escape(rest)?;
        out.push_str(character.encode_utf8(&mut [0; 4]));
        at = end + length;
    }
}

/// The character of the escape that `text` starts with, and that escape's length (RFC 8259 section 7).
fn escape(text: &str) -> Option<(char, usize)> {
    const UNIT: usize = r"\uXXXX".len();

    let character = match *text.as_bytes().get(1)? {
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'u' => {
            let unit = |at| u16::from_str_radix(text.get(at..at + UNIT)?.strip_prefix(r"\u")?, 16).ok();
            let character = char::decode_utf16([0, UNIT].into_iter().map_while(unit)).next()?.ok()?;
            return Some((character, UNIT * character.len_utf16()));
        }
        itself => itself.into(),
    };
    Some((character, 2))
}
