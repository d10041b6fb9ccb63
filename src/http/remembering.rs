//! Spares the network, and the user's time, in one call over many credentials.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::retrieval::HttpsUrl;
use super::{FetchError, FetchRequest, Fetcher};
use crate::base::cache::Cache;

/// Asks a fetcher for each URL once, and for none on a host that it could not reach.
pub(super) struct Remembering {
    fetcher: Arc<dyn Fetcher>,
    bodies: Cache<Vec<u8>>,
    failures: Mutex<HashMap<Failed, FetchError>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Failed {
    Url(String),
    Origin(String),
}

impl Remembering {
    pub(super) fn new(fetcher: Arc<dyn Fetcher>) -> Self {
        Self { fetcher, bodies: Cache::default(), failures: Mutex::default() }
    }

    fn failures(&self) -> MutexGuard<'_, HashMap<Failed, FetchError>> {
        self.failures.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Fetcher for Remembering {
    fn fetch(&self, request: &FetchRequest) -> Result<Vec<u8>, FetchError> {
        if let Some(body) = self.bodies.get(&request.url) {
            return Ok(body.to_vec());
        }
        let origin = HttpsUrl::parse(&request.url).map_or(request.url.as_str(), |url| url.origin);
        let (url, origin) = (Failed::Url(request.url.clone()), Failed::Origin(origin.to_ascii_lowercase()));
        if let Some(failure) = [&url, &origin].into_iter().find_map(|failed| self.failures().get(failed).cloned()) {
            return Err(failure);
        }
        let body = self.fetcher.fetch(request).inspect_err(|failure| {
            self.failures().insert(if failure.is_unreachable { origin } else { url }, failure.clone());
        })?;
        self.bodies.put(request.url.clone(), Arc::new(body.clone()), body.len(), request.max_bytes.saturating_mul(4));
        Ok(body)
    }
}
