//! Fetching in two steps, and the rules that an HTTP fetcher keeps.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{Result, guarded, redacted};
use super::units;
use crate::http::{FetchError, retrieval};

/// A document that the library needs: issuer metadata, type metadata, a status list or an image.
#[derive(uniffi::Record)]
pub struct FetchRequest {
    /// An HTTPS URL.
    pub url: String,
    /// The value of the `Accept` header.
    pub accept: String,
    /// Stop reading past this size.
    pub max_bytes: i32,
    /// Whether the policy allows internal hosts.
    #[uniffi(default = false)]
    pub allows_internal_hosts: bool,
}

impl FetchRequest {
    pub(super) fn into_core(self) -> crate::base::Result<crate::http::FetchRequest> {
        let Self { url, accept, max_bytes, allows_internal_hosts } = self;
        Ok(crate::http::FetchRequest {
            url,
            accept,
            max_bytes: units::size(max_bytes, "the size")?,
            allows_internal_hosts,
        })
    }
}

/// The documents of one operation, for a holder's or a verifier's `withDocuments`.
///
/// A call that lacks a document fails and notes what it lacked. While `wanted` names a request afterwards,
/// `supply` or `fail` it and make the call again.
#[derive(Default, uniffi::Object)]
pub struct Documents(Mutex<Round>);

#[derive(Default)]
struct Round {
    /// The body of each URL, or why there is none.
    answers: HashMap<String, std::result::Result<Vec<u8>, FetchError>>,
    wanted: Option<FetchRequest>,
}

impl Documents {
    fn round(&self) -> MutexGuard<'_, Round> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[uniffi::export]
impl Documents {
    /// Has no document yet.
    #[uniffi::constructor]
    pub fn new() -> Self {
        Self::default()
    }

    /// The first document that a call has lacked since this was last asked.
    pub fn wanted(&self) -> Option<FetchRequest> {
        redacted(|| self.round().wanted.take())
    }

    /// Gives the body of a URL.
    pub fn supply(&self, url: String, body: Vec<u8>) {
        redacted(|| {
            self.round().answers.insert(url, Ok(body));
        })
    }

    /// Says that a URL cannot be had. `reason` goes in the error's message.
    pub fn fail(&self, url: String, reason: String) {
        redacted(|| {
            self.round().answers.insert(url, Err(FetchError::new(reason)));
        })
    }

    /// Like `fail`, for a host that gave no answer: its name is unknown, the connection failed, or the time ran out.
    /// A call over many credentials then wants nothing more from it.
    pub fn fail_unreachable(&self, url: String, reason: String) {
        redacted(|| {
            self.round().answers.insert(url, Err(FetchError::unreachable(reason)));
        })
    }
}

impl crate::http::Fetcher for Documents {
    fn fetch(&self, request: &crate::http::FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
        let mut round = self.round();
        if let Some(answer) = round.answers.get(&request.url) {
            return answer.clone();
        }
        round.wanted.get_or_insert_with(|| FetchRequest {
            url: request.url.clone(),
            accept: request.accept.clone(),
            max_bytes: units::count(request.max_bytes),
            allows_internal_hosts: request.allows_internal_hosts,
        });
        Err(FetchError::new("it is not among the documents given"))
    }
}

/// The bounds that an HTTP fetcher keeps by default.
#[derive(uniffi::Record)]
pub struct RetrievalBounds {
    /// For a whole retrieval, redirects included.
    pub timeout_seconds: i64,
    /// How many redirects are followed.
    pub max_redirects: i32,
}

/// The bounds that an HTTP fetcher keeps by default.
#[uniffi::export]
pub fn retrieval_bounds() -> RetrievalBounds {
    RetrievalBounds {
        timeout_seconds: retrieval::TIMEOUT_SECONDS.into(),
        max_redirects: i32::try_from(retrieval::MAX_REDIRECTS).unwrap_or(i32::MAX),
    }
}

/// Refuses all but HTTPS to a public name or address, and returns the host. It looks nothing up: call it
/// on each redirect, resolve the host, and pass each address to `isInternalAddress`.
#[uniffi::export]
pub fn check_fetch_url(url: &str) -> Result<String> {
    guarded(|| retrieval::check_url(url))
}

/// Whether an IP address, 4 or 16 bytes in network order, is anything but globally reachable unicast.
#[uniffi::export]
pub fn is_internal_address(octets: Vec<u8>) -> bool {
    redacted(|| retrieval::is_internal_octets(&octets))
}
