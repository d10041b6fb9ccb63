//! The callback through which documents arrive.

use std::collections::HashMap;
use std::fmt;

use crate::base::{ErrorCode, Limits, Result};
use crate::json::Json;

/// Gets status lists, issuer metadata, type metadata and images.
///
/// It is called with no lock held and may block. A failure is not remembered past one call, so a call that failed
/// for want of a document can be run again. One that speaks HTTP must keep the rules of
/// [`retrieval`](crate::retrieval): the library sees neither redirects nor resolved addresses.
pub trait Fetcher: Send + Sync {
    /// The body of a successful (2xx) answer to a GET request.
    fn fetch(&self, request: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError>;
}

/// A document that the library needs.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FetchRequest {
    /// An HTTPS URL.
    pub url: String,
    /// The value for the `Accept` header.
    pub accept: String,
    /// Stop reading past this size: a larger body is refused.
    pub max_bytes: usize,
    /// Whether the policy [allows internal hosts](crate::Policy::allow_internal_hosts).
    pub allows_internal_hosts: bool,
}

/// Shows no URL, which may be a claim's value.
impl fmt::Debug for FetchRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FetchRequest").field("accept", &self.accept).finish_non_exhaustive()
    }
}

/// Why a [`Fetcher`] has no document, or a [`Transport`](crate::Transport) no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct FetchError {
    reason: String,
    pub(crate) is_unreachable: bool,
}

impl FetchError {
    /// `reason` goes in the message of the call's error, so keep the URL out of it.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_unreachable: false }
    }

    /// The host gave no answer: its name is unknown, the connection failed, or the time ran out. A call over many
    /// credentials then asks it for nothing more.
    pub fn unreachable(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_unreachable: true }
    }
}

/// A [`Fetcher`] over documents in memory, for offline use and tests.
#[derive(Clone, Default)]
pub struct Documents {
    bodies: HashMap<String, Vec<u8>>,
}

impl Documents {
    /// No documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a JSON object from URL to body. A string is the body itself; any other value stands for
    /// its JSON without white space.
    pub fn from_json(json: &str) -> Result<Self> {
        let json = Json::parse_object(json, Limits::MAX_DEPTH)
            .map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within("documents"))?;
        let mut documents = Self::new();
        for body in json.root().children() {
            documents.insert(body.name(), body.as_str().map_or_else(|| body.to_json(), str::to_owned));
        }
        Ok(documents)
    }

    /// Serves `body` at exactly `url`, in place of any earlier one.
    pub fn insert(&mut self, url: impl Into<String>, body: impl Into<Vec<u8>>) {
        self.bodies.insert(url.into(), body.into());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.bodies.iter().map(|(url, body)| (url.as_str(), body.as_slice()))
    }
}

impl Fetcher for Documents {
    fn fetch(&self, request: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
        self.bodies.get(&request.url).cloned().ok_or_else(|| FetchError::new("it is not among the given documents"))
    }
}

impl fmt::Debug for Documents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Documents").field("count", &self.bodies.len()).finish_non_exhaustive()
    }
}
