//! The callback through which the protocols speak HTTP.

use std::fmt;
use std::time::Duration;

use zeroize::Zeroizing;

use super::FetchError;
use super::retrieval::TIMEOUT_SECONDS;

/// Makes one HTTP exchange. It is called with no lock held, and may block.
///
/// It follows no redirect and never repeats a request. It keeps no cookies, and adds no header that names the software
/// or the user's language. The library has checked the URL; the transport checks the addresses that its host resolves
/// to, with [`is_internal_address`](crate::retrieval::is_internal_address).
///
/// Every transport is also a [`Fetcher`](crate::Fetcher).
pub trait Transport: Send + Sync {
    /// The peer's answer, whatever its status. An error means that there was none.
    fn send(&self, request: &HttpRequest) -> Result<HttpResponse, FetchError>;
}

/// One request, with the bounds on its answer.
#[derive(Clone)]
#[non_exhaustive]
pub struct HttpRequest {
    /// `GET` or `POST`.
    pub method: &'static str,
    /// An HTTPS URL.
    pub url: String,
    /// Names and values.
    pub headers: Vec<(String, String)>,
    /// Empty for `GET`.
    pub body: Zeroizing<Vec<u8>>,
    /// Stop reading once the body is longer, and return what was read: the library refuses it.
    pub max_bytes: usize,
    /// For the whole exchange, from looking up the host to the last byte.
    pub timeout: Duration,
    /// Whether the host may resolve to an internal address.
    pub allows_internal_hosts: bool,
}

impl HttpRequest {
    /// A `GET` that takes 1 MiB at most, in the time of the [retrieval rules](crate::retrieval).
    pub fn get(url: impl Into<String>, accept: &str) -> Self {
        Self {
            method: "GET",
            url: url.into(),
            headers: vec![("Accept".to_owned(), accept.to_owned())],
            body: Zeroizing::default(),
            max_bytes: 1 << 20,
            timeout: Duration::from_secs(TIMEOUT_SECONDS.into()),
            allows_internal_hosts: false,
        }
    }

    /// A `POST` with the same bounds.
    pub fn post(url: impl Into<String>, accept: &str, content_type: &str, body: &[u8]) -> Self {
        let mut request = Self { method: "POST", body: Zeroizing::new(body.to_vec()), ..Self::get(url, accept) };
        request.headers.push(("Content-Type".to_owned(), content_type.to_owned()));
        request
    }
}

/// A peer's answer.
#[derive(Clone)]
#[non_exhaustive]
pub struct HttpResponse {
    /// The status code.
    pub status: u16,
    /// Names, in any letter case, and values.
    pub headers: Vec<(String, String)>,
    /// Without any transfer or content coding.
    pub body: Vec<u8>,
}

impl HttpResponse {
    /// An answer as it came.
    pub fn new(status: u16, headers: Vec<(String, String)>, body: Vec<u8>) -> Self {
        Self { status, headers, body }
    }

    /// The value of the first header of this name.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    pub(crate) fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }
}

/// Shows no URL, header or body, which may hold a token.
impl fmt::Debug for HttpRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpRequest").field("method", &self.method).finish_non_exhaustive()
    }
}

impl fmt::Debug for HttpResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpResponse").field("status", &self.status).finish_non_exhaustive()
    }
}
