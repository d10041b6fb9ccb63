//! Type metadata (SD-JWT VC section 5): what a type of credential must hold, and how to show it.

mod claim;
mod display;
mod document;
mod image;
mod integrity;
#[cfg(feature = "openid4vc")]
mod issuer_display;
mod locale;
mod resolve;
mod validate;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use claim::ClaimMetadata;
pub use display::{ClaimDisplay, CredentialDisplay};
pub use image::Image;
pub(crate) use resolve::{Sources, TypeDocuments};
pub(crate) use validate::Role;

use crate::base::{Error, ErrorCode, Leniency, Result, Tolerance};
use crate::json::{self, NodeId, ObjectWriter, Value};

/// The metadata of one credential's type, with all that it inherits.
pub(crate) struct TypeMetadata {
    /// The types that it extends, the nearest first.
    pub(crate) extended: Vec<String>,
    display: Arc<[CredentialDisplay]>,
    claims: Arc<[ClaimMetadata]>,
    /// For each node of the credential that has a label, its place in `claims`. Built on first use.
    labelled: OnceLock<HashMap<NodeId, usize>>,
}

impl TypeMetadata {
    fn new(extended: Vec<String>, display: Vec<CredentialDisplay>, claims: Vec<ClaimMetadata>) -> Self {
        Self { extended, display: display.into(), claims: claims.into(), labelled: OnceLock::new() }
    }

    /// The same metadata for another token. They share the logos.
    pub(crate) fn for_another_copy(&self) -> Self {
        let (display, claims) = (Arc::clone(&self.display), Arc::clone(&self.claims));
        Self { extended: self.extended.clone(), display, claims, labelled: OnceLock::new() }
    }

    /// What is needed once the claims are checked. It is part of the store's format, and `display` and
    /// `claims` are as in a type metadata document.
    pub(crate) fn to_json(&self) -> String {
        ObjectWriter::new()
            .raw("extended", &json::array_of(self.extended.iter().map(|vct| json::string(vct))))
            .raw("display", &json::array_of(self.display.iter().map(CredentialDisplay::to_json)))
            .raw("claims", &json::array_of(self.claims.iter().map(ClaimMetadata::to_json)))
            .finish()
    }

    pub(crate) fn from_value(saved: Value<'_>) -> Result<Self> {
        let extended = saved.get("extended").and_then(Value::as_strings);
        let strictly = &Leniency::default();
        Ok(Self::new(
            extended.ok_or_else(|| invalid("extended is not an array of strings"))?.map(str::to_owned).collect(),
            display_entries(saved, CredentialDisplay::read, strictly)?.unwrap_or_default(),
            ClaimMetadata::read_all(saved, strictly)?,
        ))
    }
}

fn invalid(cause: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    ErrorCode::InvalidMetadata.because(cause)
}

/// A member that may be absent, and is otherwise an object.
fn object<'a>(parent: Value<'a>, name: &str) -> Result<Option<Value<'a>>> {
    match parent.get(name) {
        Some(member) if !member.is_object() => Err(invalid(format!("{name} is not an object"))),
        member => Ok(member),
    }
}

/// The entries of `display`, but for faulty ones where that is tolerated. `None` leaves them to the extended type.
fn display_entries<T>(
    parent: Value<'_>,
    read: fn(Value<'_>) -> Result<T>,
    leniency: &Leniency,
) -> Result<Option<Vec<T>>> {
    let Some(array) = parent.get("display") else { return Ok(None) };
    let not_objects = || invalid("display is not an array of objects");
    if !array.is_array() {
        return leniency.excuse(Tolerance::DisplayFaults, not_objects()).map(|()| None);
    }
    let mut entries = Vec::new();
    for (index, entry) in array.children().enumerate() {
        let within = |cause: Error| cause.within(format_args!("display[{index}]"));
        match if entry.is_object() { read(entry).map_err(within) } else { Err(not_objects()) } {
            Ok(entry) => entries.push(entry),
            Err(fault) => leniency.excuse(Tolerance::DisplayFaults, fault)?,
        }
    }
    let are_all_dropped = entries.is_empty() && array.children().next().is_some();
    Ok((!are_all_dropped).then_some(entries))
}

fn optional_text(parent: Value<'_>, name: &str) -> Result<Option<String>> {
    Ok(parent.optional_str(name)?.map(str::to_owned))
}
