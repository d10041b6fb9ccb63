//! The sealed store (RFC 9901 section 10.2).

mod adding;
mod damage;
mod entries;
mod fault;
mod folder;
mod growth;
mod held;
mod history;
mod marks;
pub(crate) mod members;
mod migration;
mod names;
mod parts;
mod presence;
#[cfg(feature = "openid4vc")]
mod protocols;
mod record;
mod removing;
mod scan;
mod seal;
mod seen_keys;
mod session;
mod spending;
mod status;
mod stored;

use std::fmt;
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, MutexGuard};

pub use damage::UnreadableRecord;
pub use entries::SealedEntry;
use folder::Folder;
pub use history::{HistoryEntry, HistoryFilter, HistoryPage, SharedClaims};
use seal::StoreKey;
use session::{Contents, Session};
pub use spending::SelectOptions;
pub use stored::{CopyPolicy, HeldCopy, StoredCredential};
#[cfg(feature = "openid4vc")]
pub(crate) use {adding::are_of_one_batch, protocols::are_linkable};

use crate::base::Result;
use crate::base::random::Random;
use crate::base::time::{Clock, system_now};
use crate::roles::Policy;

/// A folder of encrypted credentials, with the name of each one's key and how often it was shown. It
/// never holds a private key.
///
/// Every change is atomic, and durable when its call returns. Any number of threads and processes may
/// use one folder: each sees the others' changes, and no lock is held between calls. Clones share their
/// open records.
#[derive(Clone)]
pub struct Store {
    shared: Arc<Shared>,
    time: Option<i64>,
    keeps_history: bool,
}

struct Shared {
    folder: Folder,
    key: StoreKey,
    contents: Mutex<Contents>,
    /// Starts at random, so that two processes do not go through the copies in the same order.
    turn: AtomicUsize,
}

impl Shared {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(|poisoned| {
            // The folder is sound whatever happened here, so read it again.
            let mut contents = poisoned.into_inner();
            *contents = Contents::default();
            self.contents.clear_poison();
            contents
        })
    }
}

impl Store {
    /// Opens the store in `folder`, or makes one there. `key` is 32 random bytes that the app keeps
    /// under the platform's keystore.
    ///
    /// A wrong key or a newer format is `storage`, and changes nothing. A record that does not open is
    /// passed over, and listed by [`unreadable`](Self::unreadable).
    ///
    /// A store of format 1 is migrated, which needs about its own size in free room. If that fails, nothing is lost.
    pub fn open(folder: impl AsRef<Path>, key: &[u8]) -> Result<Self> {
        let shared = Shared {
            key: StoreKey::new(key)?,
            folder: Folder::create(folder.as_ref())?,
            contents: Mutex::default(),
            turn: Random::new()?.below(1 << 30).into(),
        };
        let store = Self { shared: Arc::new(shared), time: None, keeps_history: false };
        store.session(|_| Ok(())).map(|()| store)
    }

    /// Takes this for the time, in seconds since 1970, wherever a call is given none.
    #[must_use]
    pub fn at_time(mut self, now: i64) -> Self {
        self.time = Some(now);
        self
    }

    fn clock(&self) -> Clock {
        Clock { now: self.time.unwrap_or_else(system_now), leeway: Policy::DEFAULT_LEEWAY }
    }

    /// Runs `work` under the folder's lock, on what the folder holds now.
    fn session<T>(&self, work: impl FnOnce(&mut Session<'_>) -> Result<T>) -> Result<T> {
        let mut contents = self.shared.contents();
        work(&mut Session::begin(self.shared.folder.lock()?, &self.shared.key, &mut contents)?)
    }

    /// Every credential that opens, oldest first. Expired ones are there too, for display and deletion.
    pub fn list(&self) -> Result<Vec<StoredCredential>> {
        let clock = self.clock();
        self.session(|session| {
            let indices = 0..session.contents.credentials.len();
            Ok(indices.filter_map(|index| session.describe(index, clock).ok()).collect())
        })
    }

    /// One credential. An unknown id is `invalid_argument`, and one that does not open `storage`.
    pub fn get(&self, id: &str) -> Result<StoredCredential> {
        self.session(|session| session.describe(session.contents.find(id)?, self.clock()))
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
