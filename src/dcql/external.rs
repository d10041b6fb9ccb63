//! Credential queries that the caller answers, or verifies, with code of its own: those for an mdoc, say.

use std::fmt;

use super::Request;
use crate::base::error::quoted;
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Limits, Result};
use crate::json::{self, Json, Value};

/// A credential query for a format that this library does not have.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExternalQuery {
    /// Its `id`.
    pub id: String,
    /// Its `format`, such as `mso_mdoc`.
    pub format: String,
    /// The whole credential query.
    pub json: String,
}

/// A presentation that the library neither makes nor verifies, as an entry of a `vp_token`.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExternalPresentation {
    /// The credential query that it answers.
    pub query_id: String,
    /// Text that starts with `{` stands for a JSON object, and any other for a string.
    pub presentation: String,
    /// Indices of the request's transactions. From a wallet, those that it authorizes, which no SD-JWT then does.
    /// For a verifier, those that no SD-JWT authorized and this one may: one presentation that lists each must.
    pub transactions: Vec<usize>,
}

impl ExternalPresentation {
    /// One that authorizes no transaction.
    pub fn new(query_id: impl Into<String>, presentation: impl Into<String>) -> Self {
        Self { query_id: query_id.into(), presentation: presentation.into(), transactions: Vec::new() }
    }

    /// Says which of the request's transactions it authorizes.
    #[must_use]
    pub fn authorizing(mut self, transactions: &[usize]) -> Self {
        self.transactions = transactions.to_vec();
        self
    }

    /// The index of its credential query, if the request lets the caller answer that one.
    pub(super) fn query_in(&self, request: &Request) -> Result<usize> {
        let query = request.query.ids.get(&self.query_id).filter(|&query| request.is_external(query));
        query.ok_or_else(|| {
            ErrorCode::InvalidArgument
                .because(format!("{} is not a credential query that is handled externally", quoted(&self.query_id)))
        })
    }

    /// As it stands in a `vp_token` (OpenID4VP section 8.1).
    pub(super) fn to_json(&self) -> Result<SecretText> {
        let written = match self.presentation.as_str() {
            "" => Err(ErrorCode::InvalidArgument.because("it is empty")),
            text if text.starts_with('{') => {
                Json::parse_object(text, Limits::MAX_DEPTH).map(|object| object.root().to_json())
            }
            text => Ok(json::string(text)),
        };
        let context = || format!("the presentation for {}", quoted(&self.query_id));
        written.map(SecretText::from).map_err(|cause| cause.recode(ErrorCode::InvalidArgument).within(context()))
    }

    /// An entry of a `vp_token`, which is a string or an object.
    pub(super) fn of(query_id: &str, entry: Value<'_>, transactions: &[usize]) -> Self {
        Self::new(query_id, entry.as_str().map_or_else(|| entry.to_json(), str::to_owned)).authorizing(transactions)
    }
}

/// A query may name the values that it asks for.
impl fmt::Debug for ExternalQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExternalQuery").field("id", &self.id).field("format", &self.format).finish_non_exhaustive()
    }
}

impl fmt::Debug for ExternalPresentation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExternalPresentation").field("query_id", &self.query_id).finish_non_exhaustive()
    }
}
