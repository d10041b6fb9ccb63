//! Reads the members of a peer's JSON. Unknown ones are ignored everywhere.

use super::{as_invalid, invalid};
use crate::base::Result;
use crate::json::{Kind, Value};

/// A parameter that is a string if it is there.
pub(super) fn text<'a>(parameters: Value<'a>, name: &str) -> Result<Option<&'a str>> {
    parameters.optional_str(name).map_err(as_invalid)
}

pub(super) fn required_text<'a>(parameters: Value<'a>, name: &str) -> Result<&'a str> {
    text(parameters, name)?.filter(|text| !text.is_empty()).ok_or_else(|| invalid(format!("{name} is missing")))
}

pub(super) fn owned_text(parameters: Value<'_>, name: &str) -> Result<Option<String>> {
    Ok(text(parameters, name)?.map(str::to_owned))
}

/// A parameter that is a non-empty array of strings if it is there.
pub(super) fn texts<'a>(parameters: Value<'a>, name: &str) -> Result<Option<Vec<&'a str>>> {
    let read = |array: Value<'a>| match array.as_strings().map(Vec::from_iter) {
        Some(texts) if !texts.is_empty() => Ok(texts),
        _ => Err(invalid(format!("{name} is not a non-empty array of strings"))),
    };
    parameters.get(name).map(read).transpose()
}

/// Whether a list in metadata has `wanted`; `None` if there is no such list.
pub(super) fn lists(metadata: Value<'_>, name: &str, wanted: &str) -> Option<bool> {
    let list = metadata.get(name).filter(|list| list.is_array())?;
    Some(list.children().any(|entry| entry.as_str() == Some(wanted)))
}

/// A parameter that is an object if it is there.
pub(super) fn object<'a>(parameters: Value<'a>, name: &str) -> Result<Option<Value<'a>>> {
    match parameters.get(name) {
        Some(value) if !value.is_object() => Err(invalid(format!("{name} is not a JSON object"))),
        value => Ok(value),
    }
}

/// A parameter that is a boolean if it is there, and false if not.
pub(super) fn flag(parameters: Value<'_>, name: &str) -> Result<bool> {
    match parameters.get(name) {
        Some(value) if value.kind() != Kind::Bool => Err(invalid(format!("{name} is not a boolean"))),
        value => Ok(value.is_some_and(|value| value.text() == "true")),
    }
}

/// A parameter that is a positive number of seconds if it is there, rounded up.
pub(super) fn seconds(parameters: Value<'_>, name: &str) -> Result<Option<i64>> {
    let read = |value: Value<'_>| value.as_f64().filter(|&seconds| seconds > 0.0).map(|seconds| seconds.ceil() as i64);
    parameters
        .get(name)
        .map(|value| read(value).ok_or_else(|| invalid(format!("{name} is not a positive number"))))
        .transpose()
}

/// The scheme of an absolute URI (RFC 3986 section 3.1), in lower case.
pub(super) fn scheme(uri: &str) -> Option<String> {
    let (scheme, _) = uri.split_once(':')?;
    let is_scheme = scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    is_scheme.then(|| scheme.to_ascii_lowercase())
}
