//! Asks the caller's fetcher for a document, within the rules and the limits.

use std::sync::Arc;

use super::remembering::Remembering;
use super::retrieval::check_destination;
use super::{FetchRequest, Fetcher};
use crate::base::limits::at_most;
use crate::base::{ErrorCode, Limits, Result};
use crate::json::Json;

/// Every fetch goes through this.
#[derive(Clone, Default)]
pub(crate) struct Retriever {
    pub(crate) fetcher: Option<Arc<dyn Fetcher>>,
    pub(crate) allows_internal_hosts: bool,
}

impl Retriever {
    /// The caller gives a refusal its own code.
    pub(crate) fn fetch(&self, url: &str, accept: &str, limits: &Limits) -> Result<Vec<u8>> {
        check_destination(url, self.allows_internal_hosts)?;
        let unavailable = |cause: String| ErrorCode::InvalidArgument.because(format!("it cannot be fetched: {cause}"));
        let fetcher = self.fetcher.as_ref().ok_or_else(|| unavailable("the policy has no fetcher".to_owned()))?;
        let request = FetchRequest {
            url: url.to_owned(),
            accept: accept.to_owned(),
            max_bytes: limits.document_bytes,
            allows_internal_hosts: self.allows_internal_hosts,
        };
        let body = fetcher.fetch(&request).map_err(|failure| unavailable(failure.to_string()))?;
        at_most(body.len(), request.max_bytes, "bytes in a fetched document")?;
        Ok(body)
    }

    /// One that asks for each URL once.
    pub(crate) fn remembering(&self) -> Self {
        let remembering = |fetcher| Arc::new(Remembering::new(fetcher)) as Arc<dyn Fetcher>;
        Self { fetcher: self.fetcher.clone().map(remembering), ..*self }
    }
}

pub(crate) const JSON_TYPE: &str = "application/json";

pub(crate) fn document_text(body: &[u8]) -> Result<&str> {
    str::from_utf8(body).map_err(|_| ErrorCode::Malformed.because("it is not UTF-8"))
}

/// Reads a document that must be a JSON object. The limit on nesting is for claims, not for these.
pub(crate) fn document_json(body: &[u8]) -> Result<Json> {
    Json::parse_object(document_text(body)?, Limits::MAX_DEPTH)
}
