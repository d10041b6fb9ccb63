//! Attestations about the verifier (sections 5.1 and 5.11).

use std::fmt;

use super::{invalid, required_text, texts};
use crate::base::Result;
use crate::dcql::Request;
use crate::json::Value;

/// What a verifier says about itself, such as a registration certificate.
///
/// It is not verified. Before relying on it, check its signature and that it is bound to this verifier.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifierInfo {
    /// Its `format`.
    pub format: String,
    /// Its `data`: the string itself, or the JSON of an object.
    pub unverified_data: String,
    /// The credential queries that it is about. Empty for all.
    pub query_ids: Vec<String>,
}

pub(super) fn read_all(parameters: Value<'_>, query: &Request) -> Result<Vec<VerifierInfo>> {
    match parameters.get("verifier_info") {
        None => Ok(Vec::new()),
        Some(all) if all.is_array() && all.children().next().is_some() => {
            all.children().map(|info| read(info, query).map_err(|cause| cause.within("verifier_info"))).collect()
        }
        Some(_) => Err(invalid("verifier_info is not a non-empty array")),
    }
}

fn read(info: Value<'_>, query: &Request) -> Result<VerifierInfo> {
    let format = required_text(info, "format")?.to_owned();
    let unverified_data = match info.get("data") {
        Some(data) if data.is_object() => data.to_json(),
        data => {
            data.and_then(Value::as_str).ok_or_else(|| invalid("data is neither a string nor an object"))?.to_owned()
        }
    };
    let ids = texts(info, "credential_ids")?.unwrap_or_default();
    if !ids.iter().all(|id| query.has_query(id)) {
        return Err(invalid("credential_ids names no credential query"));
    }
    Ok(VerifierInfo { format, unverified_data, query_ids: ids.into_iter().map(str::to_owned).collect() })
}

impl fmt::Debug for VerifierInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifierInfo").finish_non_exhaustive()
    }
}
