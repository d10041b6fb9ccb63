//! Distinguished names as text.

use std::fmt::Write;

use x509_cert::attr::AttributeTypeAndValue;
use x509_cert::der::asn1::ObjectIdentifier;
use x509_cert::der::{self, Encode, Tag, Tagged};

/// The library's own table has every OID that it knows, and would add much to an app's size.
const ATTRIBUTE_NAMES: [(ObjectIdentifier, &str); 12] = [
    (ObjectIdentifier::new_unwrap("2.5.4.3"), "CN"),
    (ObjectIdentifier::new_unwrap("2.5.4.5"), "serialNumber"),
    (ObjectIdentifier::new_unwrap("2.5.4.6"), "C"),
    (ObjectIdentifier::new_unwrap("2.5.4.7"), "L"),
    (ObjectIdentifier::new_unwrap("2.5.4.8"), "ST"),
    (ObjectIdentifier::new_unwrap("2.5.4.9"), "STREET"),
    (ObjectIdentifier::new_unwrap("2.5.4.10"), "O"),
    (ObjectIdentifier::new_unwrap("2.5.4.11"), "OU"),
    (ObjectIdentifier::new_unwrap("2.5.4.97"), "organizationIdentifier"),
    (ObjectIdentifier::new_unwrap("0.9.2342.19200300.100.1.1"), "UID"),
    (ObjectIdentifier::new_unwrap("0.9.2342.19200300.100.1.25"), "DC"),
    (ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.1"), "emailAddress"),
];

/// A name, written as in RFC 4514.
pub(super) struct Name(pub(super) String);

impl Name {
    pub(super) fn new(name: &x509_cert::name::Name) -> der::Result<Self> {
        let mut parts = Vec::new();
        for part in name.iter_rdn() {
            parts.push(part.iter().map(attribute_text).collect::<der::Result<Vec<_>>>()?.join("+"));
        }
        parts.reverse();
        Ok(Self(parts.join(",")))
    }

    /// The type of string, the case of ASCII letters and repeated spaces make no difference (RFC 5280 section 7.1).
    /// Otherwise a CRL that spells its CA another way would be passed over.
    pub(super) fn matches(&self, other: &Self) -> bool {
        self.folded().eq(other.folded())
    }

    fn folded(&self) -> impl Iterator<Item = u8> {
        let words = self.0.as_bytes().split(|&byte| byte == b' ').filter(|word| !word.is_empty());
        words.flat_map(|word| word.iter().map(u8::to_ascii_lowercase).chain([b' ']))
    }
}

/// RFC 4514 sections 2.3 and 2.4.
fn attribute_text(attribute: &AttributeTypeAndValue) -> der::Result<String> {
    let AttributeTypeAndValue { oid, value } = attribute;
    let name = ATTRIBUTE_NAMES.iter().find(|(known, _)| known == oid).map(|(_, name)| name);
    let is_text = matches!(value.tag(), Tag::Utf8String | Tag::PrintableString | Tag::Ia5String | Tag::TeletexString);
    Ok(match (name, str::from_utf8(value.value())) {
        (Some(name), Ok(text)) if is_text => format!("{name}={}", escaped(text)),
        _ => format!("{oid}=#{}", hex(&value.to_der()?, "")),
    })
}

/// Also escapes what could drive a terminal or reorder the text on a consent screen.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for (position, c) in text.char_indices() {
        let is_at_edge = (position == 0 && matches!(c, ' ' | '#')) || (position + 1 == text.len() && c == ' ');
        if c.is_control() || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            out.push_str(&hex(c.encode_utf8(&mut [0; 4]).as_bytes(), "\\"));
        } else {
            out.extend((is_at_edge || "\"+,;<>\\".contains(c)).then_some('\\'));
            out.push(c);
        }
    }
    out
}

fn hex(bytes: &[u8], prefix: &str) -> String {
    bytes.iter().fold(String::new(), |mut out, byte| {
        // Writing into memory cannot fail.
        let _ = write!(out, "{prefix}{byte:02x}");
        out
    })
}
