//! Takes a private key out of PEM (RFC 7468).
//!
//! The reader of the other blocks, `rustls-pki-types`, would leave the key's text in a buffer that it does not wipe.

use base64ct::{Base64Unpadded, Encoding};
use zeroize::Zeroizing;

/// The structure that a block's label promises.
#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Pkcs1,
    Sec1,
    Pkcs8,
}

const LABELS: [(&str, Syntax); 3] =
    [("RSA PRIVATE KEY", Syntax::Pkcs1), ("EC PRIVATE KEY", Syntax::Sec1), ("PRIVATE KEY", Syntax::Pkcs8)];

/// The DER of the first unencrypted private key. Other blocks, and text around them, are passed over.
pub(super) fn read(text: &str) -> Option<(Syntax, Zeroizing<Vec<u8>>)> {
    let mut lines = text.split(['\n', '\r']).map(str::trim_ascii);
    let (label, syntax) = lines.find_map(|line| {
        let label = boundary(line, "-----BEGIN ")?;
        LABELS.into_iter().find(|&(known, _)| known == label)
    })?;
    let mut bytes = Zeroizing::new(Vec::with_capacity(text.len()));
    for line in lines {
        if boundary(line, "-----END ") == Some(label) {
            let length = Base64Unpadded::decode_in_place(&mut bytes).ok()?.len();
            bytes.truncate(length);
            return Some((syntax, bytes));
        }
        bytes.extend(line.trim_end_matches('=').bytes().filter(|byte| !byte.is_ascii_whitespace()));
    }
    None
}

/// The label of a line that begins or ends a block.
fn boundary<'a>(line: &'a str, start: &str) -> Option<&'a str> {
    line.strip_prefix(start)?.split_once("-----").map(|(label, _)| label)
}
