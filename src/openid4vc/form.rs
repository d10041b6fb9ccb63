//! `application/x-www-form-urlencoded`, in bodies, queries and fragments.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::invalid;
use super::parameters::scheme;
use crate::base::Result;
use crate::base::limits::at_most;
use crate::base::secret::SecretText;

pub(super) const MEDIA_TYPE: &str = "application/x-www-form-urlencoded";
const MAX_LINK_BYTES: usize = 1 << 20;

/// All but the unreserved characters of RFC 3986.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The fields that have a value. The names are the library's own, and need no escaping.
pub(super) fn encode(fields: &[(&'static str, Option<&str>)]) -> SecretText {
    let mut form = SecretText::default();
    for (name, value) in fields.iter().filter_map(|&(name, value)| Some((name, value?))) {
        form.reserve(name.len() + value.len() + 64);
        let separator = if form.is_empty() { "" } else { "&" };
        [separator, name, "="]
            .into_iter()
            .chain(utf8_percent_encode(value, ESCAPED))
            .for_each(|part| form.push_str(part));
    }
    form
}

/// A link under any scheme, as what comes before its query and the query.
pub(super) fn split_link(link: &str) -> Result<(&str, &str)> {
    at_most(link.len(), MAX_LINK_BYTES, "bytes in the link")?;
    let link = link.trim();
    let parts = link.split('#').next().and_then(|link| link.split_once('?')).filter(|_| scheme(link).is_some());
    parts.ok_or_else(|| invalid("the link is not a URL with a query"))
}

/// The value of each of `names`. An empty one counts as absent, and a repeated one is refused (RFC 6749 section 3.1).
pub(super) fn decode<const N: usize>(form: &str, names: [&str; N]) -> Result<[Option<String>; N]> {
    let mut values = [const { None }; N];
    for (name, value) in form.split('&').filter_map(|field| field.split_once('=')) {
        let name = unescape(name);
        let Some(index) = names.iter().position(|&known| Some(known) == name.as_deref()) else { continue };
        let value = unescape(value).ok_or_else(|| invalid(format!("{} is not UTF-8", names[index])))?;
        if !value.is_empty() && values[index].replace(value).is_some() {
            return Err(invalid(format!("{} comes twice", names[index])));
        }
    }
    Ok(values)
}

fn unescape(text: &str) -> Option<String> {
    match memchr::memchr2(b'%', b'+', text.as_bytes()) {
        None => Some(text.to_owned()),
        Some(_) => String::from_utf8(percent_decode_str(&text.replace('+', " ")).collect()).ok(),
    }
}

/// Whether `text` stands in a URL as it is.
pub(super) fn is_url_safe(text: &str) -> bool {
    utf8_percent_encode(text, ESCAPED).eq((!text.is_empty()).then_some(text))
}
