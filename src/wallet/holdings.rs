//! Where a wallet's credentials are.

use std::fmt;
use std::sync::Arc;

use crate::base::{ErrorCode, Result};
use crate::dcql::{Matches, Request};
use crate::roles::Credential;
use crate::store::Store;

/// A wallet's credentials, from a [`Store`] or from a `Vec` of them.
///
/// A plain list is for an app with storage of its own. Nothing is then counted, spent or recorded, so the app must
/// itself keep a copy from being shown twice.
#[derive(Clone)]
pub struct Holdings(Source);

#[derive(Clone)]
enum Source {
    Stored(Store),
    Listed(Arc<[Credential]>),
}

impl From<Store> for Holdings {
    fn from(store: Store) -> Self {
        Self(Source::Stored(store))
    }
}

impl From<Vec<Credential>> for Holdings {
    fn from(credentials: Vec<Credential>) -> Self {
        Self(Source::Listed(credentials.into()))
    }
}

impl Holdings {
    /// With the wallet's history and time.
    pub(super) fn set_up(self, keeps_history: bool, time: Option<i64>) -> Self {
        let Source::Stored(store) = self.0 else { return self };
        time.into_iter().fold(store.keep_history(keeps_history), Store::at_time).into()
    }

    pub(super) fn stored(&self) -> Option<&Store> {
        match &self.0 {
            Source::Stored(store) => Some(store),
            Source::Listed(_) => None,
        }
    }

    pub(super) fn store(&self) -> Result<&Store> {
        self.stored().ok_or_else(|| ErrorCode::InvalidArgument.because("the wallet has a plain list, and no store"))
    }

    pub(super) fn find(&self, query: &Request) -> Result<Matches> {
        match &self.0 {
            Source::Stored(store) => store.find(query),
            Source::Listed(credentials) => query.find(credentials),
        }
    }
}

impl fmt::Debug for Holdings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Holdings").finish_non_exhaustive()
    }
}
