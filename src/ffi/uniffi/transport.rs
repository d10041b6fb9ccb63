//! What a transport sends and receives, and how one serves as a fetcher.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::documents::FetchRequest;
use super::error::{Result, guarded};
use super::units;
use crate::base::ErrorCode;

/// One header of a request or an answer.
#[derive(uniffi::Record)]
pub struct HttpHeader {
    /// In any letter case.
    pub name: String,
    /// Its value.
    pub value: String,
}

/// One request, with the bounds on its answer.
#[derive(uniffi::Record)]
pub struct HttpRequest {
    /// `GET` or `POST`.
    pub method: String,
    /// An HTTPS URL, which the library has checked.
    pub url: String,
    /// The only headers to send, beside those that HTTP needs.
    pub headers: Vec<HttpHeader>,
    /// Empty for `GET`.
    pub body: Vec<u8>,
    /// Stop reading once the body is longer, and return what was read: the library refuses it.
    pub max_bytes: i32,
    /// For the whole exchange, from looking up the host to the last byte.
    pub timeout_millis: i64,
    /// Whether the host may resolve to an internal address.
    pub allows_internal_hosts: bool,
}

impl From<crate::http::HttpRequest> for HttpRequest {
    fn from(request: crate::http::HttpRequest) -> Self {
        Self {
            method: request.method.to_owned(),
            url: request.url,
            headers: request.headers.into_iter().map(|(name, value)| HttpHeader { name, value }).collect(),
            body: request.body.to_vec(),
            max_bytes: units::count(request.max_bytes),
            // Some HTTP clients take 0 for no limit.
            timeout_millis: i64::try_from(request.timeout.as_millis()).unwrap_or(i64::MAX).max(1),
            allows_internal_hosts: request.allows_internal_hosts,
        }
    }
}

/// A peer's answer, whatever its status.
#[derive(uniffi::Record)]
pub struct HttpResponse {
    /// The status code.
    pub status: i32,
    /// Its headers.
    pub headers: Vec<HttpHeader>,
    /// Without any transfer or content coding.
    pub body: Vec<u8>,
}

/// A number that is no status counts as a failure, like any unknown one.
impl From<HttpResponse> for crate::http::HttpResponse {
    fn from(response: HttpResponse) -> Self {
        let headers = response.headers.into_iter().map(|header| (header.name, header.value)).collect();
        Self::new(u16::try_from(response.status).unwrap_or(0), headers, response.body)
    }
}

/// Fetches a document over a transport: send each `request` and pass on its answer, until `receive` has the document.
/// It follows redirects within the retrieval rules, and fails with `transport`.
#[derive(uniffi::Object)]
pub struct Retrieval(Mutex<crate::http::Retrieval>);

impl Retrieval {
    fn step<T>(
        &self,
        step: impl FnOnce(MutexGuard<'_, crate::http::Retrieval>) -> std::result::Result<T, crate::http::FetchError>,
    ) -> Result<T> {
        guarded(|| {
            step(self.0.lock().unwrap_or_else(PoisonError::into_inner))
                .map_err(|failure| ErrorCode::Transport.because(failure.to_string()))
        })
    }
}

#[uniffi::export]
impl Retrieval {
    /// Starts the time that the retrieval rules allow.
    #[uniffi::constructor]
    pub fn new(wanted: FetchRequest) -> Result<Self> {
        guarded(|| Ok(Self(Mutex::new(crate::http::Retrieval::new(&wanted.into_core()?)))))
    }

    /// What to send now, with the time that is left.
    pub fn request(&self) -> Result<HttpRequest> {
        self.step(|retrieval| retrieval.request().map(HttpRequest::from))
    }

    /// The document, or none after a redirect.
    pub fn receive(&self, response: HttpResponse) -> Result<Option<Vec<u8>>> {
        self.step(|mut retrieval| retrieval.receive(response.into()))
    }
}
