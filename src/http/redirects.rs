//! Fetches a document over a [`Transport`], following redirects within the retrieval rules.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::retrieval::{HttpsUrl, MAX_REDIRECTS, check_destination};
use super::{FetchError, FetchRequest, Fetcher, HttpRequest, HttpResponse, Transport};

/// One retrieval as steps, for a transport that cannot block: send its [`request`](Self::request) and give it the
/// answer, until it has the document.
pub struct Retrieval {
    next: HttpRequest,
    started: Instant,
    redirects: u32,
}

impl Retrieval {
    /// Starts the time that the retrieval rules allow.
    pub fn new(wanted: &FetchRequest) -> Self {
        let next = HttpRequest {
            max_bytes: wanted.max_bytes,
            allows_internal_hosts: wanted.allows_internal_hosts,
            ..HttpRequest::get(&wanted.url, &wanted.accept)
        };
        Self { next, started: Instant::now(), redirects: 0 }
    }

    /// What to send now, with the time that is left.
    pub fn request(&self) -> Result<HttpRequest, FetchError> {
        check_destination(&self.next.url, self.next.allows_internal_hosts)
            .map_err(|refusal| FetchError::new(refusal.message()))?;
        match self.next.timeout.saturating_sub(self.started.elapsed()) {
            Duration::ZERO => Err(FetchError::new("the time ran out")),
            timeout => Ok(HttpRequest { timeout, ..self.next.clone() }),
        }
    }

    /// The document, or `None` after a redirect.
    pub fn receive(&mut self, response: HttpResponse) -> Result<Option<Vec<u8>>, FetchError> {
        if response.is_success() {
            return match response.body.len() > self.next.max_bytes {
                true => Err(FetchError::new(format!("it has more than {} bytes", self.next.max_bytes))),
                false => Ok(Some(response.body)),
            };
        }
        let location = response.header("Location").filter(|_| matches!(response.status, 301..=303 | 307 | 308));
        let location = location.ok_or_else(|| FetchError::new(format!("the HTTP status is {}", response.status)))?;
        if self.redirects == MAX_REDIRECTS {
            return Err(FetchError::new(format!("it redirects more than {MAX_REDIRECTS} times")));
        }
        self.redirects += 1;
        self.next.url = resolve(&self.next.url, location);
        Ok(None)
    }
}

/// RFC 3986 section 5.2. Dot segments are left to the server, since they cannot change the host.
fn resolve(base: &str, reference: &str) -> String {
    let has_scheme = reference.find([':', '/', '?', '#']).is_some_and(|end| reference[end..].starts_with(':'));
    let Some(HttpsUrl { origin, rest, .. }) = HttpsUrl::parse(base).ok().filter(|_| !has_scheme) else {
        return reference.to_owned();
    };
    let up_to = |ends: &[char]| rest.split(ends).next().unwrap_or_default();
    match reference.as_bytes() {
        [b'/', b'/', ..] => ["https:", reference].concat(),
        [b'/', ..] => [origin, reference].concat(),
        [b'?', ..] => [origin, up_to(&['?', '#']), reference].concat(),
        [b'#', ..] | [] => [origin, up_to(&['#'])].concat(),
        _ => [origin, up_to(&['?', '#']).rsplit_once('/').map_or("", |(folder, _)| folder), "/", reference].concat(),
    }
}

/// So that the `Arc<dyn Transport>` of a wallet can serve a policy too.
impl<T: Transport + ?Sized> Transport for Arc<T> {
    fn send(&self, request: &HttpRequest) -> Result<HttpResponse, FetchError> {
        (**self).send(request)
    }
}

impl<T: Transport> Fetcher for T {
    fn fetch(&self, request: &FetchRequest) -> Result<Vec<u8>, FetchError> {
        let mut retrieval = Retrieval::new(request);
        loop {
            let answer = self.send(&retrieval.request()?).map_err(|failure| match retrieval.redirects {
                0 => failure,
                // The first host did answer.
                _ => FetchError::new(failure.to_string()),
            })?;
            if let Some(document) = retrieval.receive(answer)? {
                return Ok(document);
            }
        }
    }
}

impl fmt::Debug for Retrieval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Retrieval").field("redirects", &self.redirects).finish_non_exhaustive()
    }
}
