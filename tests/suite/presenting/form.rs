//! `application/x-www-form-urlencoded`, written apart from the library's.

use serde_json::{Map, Value};

/// A value that is not a string goes as its JSON.
pub fn encode(fields: &Value) -> String {
    let escape = |text: &str| -> String {
        let escaped = |byte: u8| match byte {
            b' ' => "+".to_owned(),
            _ if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        text.bytes().map(escaped).collect()
    };
    let field = |(name, value): (&String, &Value)| {
        format!("{name}={}", escape(&value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
    };
    fields.as_object().unwrap().iter().map(field).collect::<Vec<_>>().join("&")
}

/// An object of strings. It panics at a repeated name, and at a character that should have been escaped.
pub fn decode(form: &[u8]) -> Value {
    let mut fields = Map::new();
    for field in str::from_utf8(form).unwrap().split('&') {
        let (name, value) = field.split_once('=').unwrap();
        assert!(value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte)), "{value}");
        let mut parts = value.split('%');
        let mut bytes = Vec::from(parts.next().unwrap());
        for part in parts {
            bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
            bytes.extend(part[2..].bytes());
        }
        assert_eq!(fields.insert(name.to_owned(), String::from_utf8(bytes).unwrap().into()), None);
    }
    fields.into()
}
