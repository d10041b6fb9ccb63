//! The sealed store (RFC 9901 section 10.2).

mod entry;
mod folder;
mod links;
mod presence;
mod record;
mod seal;
mod seen_keys;
mod session;
mod spending;
mod status;

use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, MutexGuard};

use entry::{BatchCopy, Entry};
pub use entry::{CopyPolicy, HeldCopy, StoredCredential};
use folder::Folder;
use record::{Record, credential_file, holds_seen_keys, id_of, new_id, seen_keys_file};
use seal::StoreKey;
use session::{Contents, Session, unknown_id};
pub use spending::SelectOptions;

use crate::base::random::Random;
use crate::base::time::{Clock, system_now};
use crate::base::{Error, ErrorCode, Result};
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
}

struct Shared {
    folder: Folder,
    key: StoreKey,
    contents: Mutex<Contents>,
    /// Starts at random, so that two processes seldom reach for the same copy.
    turn: AtomicUsize,
}

/// A record that is damaged or of a newer format. It stays as it is until it is removed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnreadableRecord {
    /// The id that it had, which [`Store::remove`] takes.
    pub id: String,
    /// What is wrong with it.
    pub error: Error,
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

    fn read<T>(&self, read: impl FnOnce(&Contents) -> Result<T>) -> Result<T> {
        let mut contents = self.contents();
        if contents.stamp.is_none() || contents.stamp != self.folder.stamp() {
            Session::begin(self.folder.lock()?, &self.key, &mut contents)?;
        }
        read(&contents)
    }

    fn update<T>(&self, update: impl FnOnce(&mut Session<'_>) -> Result<T>) -> Result<T> {
        let mut contents = self.contents();
        update(&mut Session::begin(self.folder.lock()?, &self.key, &mut contents)?)
    }
}

impl Store {
    /// Opens the store in `folder`, or makes one there. `key` is 32 random bytes that the app keeps
    /// under the platform's keystore.
    ///
    /// A wrong key or a newer format is `storage`, and changes nothing. A record that does not open is
    /// passed over, and listed by [`unreadable`](Self::unreadable).
    pub fn open(folder: impl AsRef<Path>, key: &[u8]) -> Result<Self> {
        let shared = Shared {
            key: StoreKey::new(key)?,
            folder: Folder::create(folder.as_ref())?,
            contents: Mutex::default(),
            turn: Random::new()?.below(1 << 30).into(),
        };
        shared.read(|_| Ok(()))?;
        Ok(Self { shared: Arc::new(shared), time: None })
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

    /// Adds one credential, or the copies of one batch.
    ///
    /// `invalid_argument` for a token that the store has already, and for copies that share a holder key or
    /// differ in more than `cnf`, `iat`, `nbf`, `exp`, `jti`, `sub`, `status` and `arkg`. `invalid_key` for an
    /// SD-Cha-Cha credential with a `cnf` or `epk` that the store has seen in another.
    ///
    /// Copies that share a `status` or an unconcealed `jti` can be linked, and need [`CopyPolicy::Reusable`].
    pub fn add(&self, copies: &[HeldCopy], policy: CopyPolicy) -> Result<StoredCredential> {
        self.shared.update(|session| {
            let sequence = session.contents.entries.last().map_or(0, |last| last.sequence.saturating_add(1));
            let entry = Entry {
                id: new_id()?,
                sequence,
                added_at: self.clock().now,
                policy,
                links: Vec::new(),
                copies: Vec::new(),
            };
            self.extend(session, entry, copies)
        })
    }

    /// Adds more copies to a stored credential, under the rules of [`add`](Self::add).
    pub fn replenish(&self, id: &str, copies: &[HeldCopy]) -> Result<StoredCredential> {
        self.shared.update(|session| session.current(id).and_then(|entry| self.extend(session, entry, copies)))
    }

    fn extend(&self, session: &mut Session<'_>, mut entry: Entry, copies: &[HeldCopy]) -> Result<StoredCredential> {
        let invalid = |cause| Err(ErrorCode::InvalidArgument.because(cause));
        let copies = copies.iter().map(BatchCopy::new).collect::<Result<Vec<_>>>()?;
        if copies.is_empty() {
            return invalid("there is no credential to store");
        }
        // A second record of a token would count it as fresh again.
        let mut new: Vec<_> = copies.iter().map(|copy| copy.fingerprint).collect();
        new.sort();
        if new.windows(2).any(|pair| pair[0] == pair[1]) {
            return invalid("one token is given twice");
        }
        let mut held = session.contents.entries.iter().flat_map(|entry| &entry.copies);
        if held.any(|copy| new.binary_search(&copy.fingerprint).is_ok()) {
            return invalid("the store has this token already");
        }
        entry.copies.extend_from_slice(&copies);
        entry.check_batch()?;
        entry.links = links::among(&entry.copies)?;
        // What would not open again must not be acknowledged.
        Record::from_json(&credential_file(&entry.id), &Record::Credential(entry.clone().into()).to_json())?;

        seen_keys::admit(session, &copies)?;
        let stored = entry.describe(self.clock());
        session.save(vec![entry]).map(|()| stored)
    }

    /// Every credential that opens, oldest first. Expired ones are there too, for display and deletion.
    pub fn list(&self) -> Result<Vec<StoredCredential>> {
        let clock = self.clock();
        self.shared.read(|all| Ok(all.entries.iter().map(|entry| entry.describe(clock)).collect()))
    }

    /// One credential. An unknown id is `invalid_argument`, and one whose record does not open `storage`.
    pub fn get(&self, id: &str) -> Result<StoredCredential> {
        self.shared.read(|all| Ok(all.entry(id)?.describe(self.clock())))
    }

    /// The records that do not open.
    pub fn unreadable(&self) -> Result<Vec<UnreadableRecord>> {
        let describe = |(name, file): (&String, &Result<_>)| {
            Some(UnreadableRecord { id: id_of(name)?.to_owned(), error: file.as_ref().err()?.clone() })
        };
        let mut records: Vec<_> = self.shared.read(|all| Ok(all.files.iter().filter_map(describe).collect()))?;
        records.sort_by(|one, other| one.id.cmp(&other.id));
        Ok(records)
    }

    /// Deletes a credential or an unreadable record. Returns the names of the keys that no other credential
    /// uses, for the app to delete from its keystore: none while another's record does not open.
    pub fn remove(&self, id: &str) -> Result<Vec<String>> {
        self.shared.update(|session| {
            let files = &session.contents.files;
            let name = match (credential_file(id), seen_keys_file(id)) {
                (name, _) if files.contains_key(&name) => name,
                (_, name) if files.get(&name).is_some_and(Result::is_err) => name,
                _ => return Err(unknown_id()),
            };
            let removed = session.contents.entry(id).ok().cloned();
            session.remove(name)?;
            // That record may need the same key, and may open again under a newer library.
            if session.contents.files.iter().any(|(name, file)| file.is_err() && !holds_seen_keys(name)) {
                return Ok(Vec::new());
            }
            let copies = session.contents.entries.iter().flat_map(|entry| &entry.copies);
            let in_use: HashSet<_> = copies.filter_map(|copy| copy.key_name.as_deref()).collect();
            let names = removed.iter().flat_map(|entry| entry.key_names());
            Ok(names.filter(|name| !in_use.contains(name)).map(str::to_owned).collect())
        })
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
