//! Reads and writes the members of the JSON that is sealed.

use std::str::FromStr;

use crate::base::{ErrorCode, Limits, Result, base64url};
use crate::claims::ClaimPath;
use crate::dcql::offer::Fingerprint;
use crate::json::{self, Json, Kind, ObjectWriter, Value};

/// A record's own levels, around a header, metadata or transaction of any depth that was allowed.
const DEPTH: usize = Limits::MAX_DEPTH + 16;

pub(crate) fn parse(text: &str) -> Result<Json> {
    Json::parse_object(text, DEPTH)
}

pub(crate) fn member<'a, T>(object: Value<'a>, name: &str, read: impl FnOnce(Value<'a>) -> Option<T>) -> Result<T> {
    object.get(name).and_then(read).ok_or_else(|| ErrorCode::Storage.because(format!("its {name} cannot be read")))
}

pub(crate) fn optional<'a, T>(
    object: Value<'a>,
    name: &str,
    read: impl FnOnce(Value<'a>) -> Option<T>,
) -> Result<Option<T>> {
    object.get(name).map(|_| member(object, name, read)).transpose()
}

/// An absent list is an empty one.
pub(crate) fn list<'a, T>(object: Value<'a>, name: &str, read: impl Fn(Value<'a>) -> Option<T>) -> Result<Vec<T>> {
    let elements = |array: Value<'a>| array.is_array().then(|| array.children().map(&read).collect())?;
    optional(object, name, elements).map(Option::unwrap_or_default)
}

pub(crate) fn number<T: FromStr>(value: Value<'_>) -> Option<T> {
    (value.kind() == Kind::Number).then(|| value.text().parse().ok())?
}

pub(crate) fn text(value: Value<'_>) -> Option<String> {
    value.as_str().map(str::to_owned)
}

pub(super) fn digest(value: Value<'_>) -> Option<Fingerprint> {
    base64url::decode(value.as_str()?).ok()?.try_into().ok()
}

pub(super) fn path(value: Value<'_>) -> Option<ClaimPath> {
    ClaimPath::from_value(value).ok()
}

pub(super) fn digest_json(digest: &Fingerprint) -> String {
    json::string(&base64url::encode(digest))
}

/// What is absent or empty is left out, to keep a record small.
pub(crate) trait WriteMembers: Sized {
    fn number(self, name: &str, number: Option<impl ToString>) -> Self;

    /// Each element is JSON already.
    fn list(self, name: &str, elements: impl ExactSizeIterator<Item = impl AsRef<str>>) -> Self;

    fn texts(self, name: &str, texts: &[String]) -> Self {
        self.list(name, texts.iter().map(|text| json::string(text)))
    }
}

impl WriteMembers for ObjectWriter {
    fn number(self, name: &str, number: Option<impl ToString>) -> Self {
        number.into_iter().fold(self, |object, number| object.raw(name, &number.to_string()))
    }

    fn list(self, name: &str, elements: impl ExactSizeIterator<Item = impl AsRef<str>>) -> Self {
        if elements.len() == 0 { self } else { self.raw(name, &json::array_of(elements)) }
    }
}
