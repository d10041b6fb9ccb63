//! Sealed text beside the credentials, for the protocols: a flow under way, a refresh token, an issuer's display data.

use std::fmt;

use super::Store;
use super::fault::{Fault, Opened};
use super::members::{WriteMembers, list, member, number, optional, parse, text};
use super::names::{File, files, id_from, new_id};
use super::session::Session;
use crate::base::Result;
use crate::base::secret::SecretText;
use crate::base::time::Clock;
use crate::json::ObjectWriter;

const ALWAYS_EXPIRED: i64 = i64::MIN;

/// A named text that the store keeps sealed. It is read only when it is asked for, and wiped when it is dropped.
#[derive(Clone)]
#[non_exhaustive]
pub struct SealedEntry {
    /// Any text. It is sealed too.
    pub name: String,
    /// The credential that it belongs to and is removed with. Each credential has its own names, as has the store.
    pub credential_id: Option<String>,
    /// From this time, in seconds since 1970, it is not found, and [`Store::prune`] drops it.
    pub expires_at: Option<i64>,
    /// The keys that it needs. They are given up when it is pruned, or removed with its credential.
    pub key_names: Vec<String>,
    value: SecretText,
}

impl SealedEntry {
    /// One that belongs to no credential, and does not expire.
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            credential_id: None,
            expires_at: None,
            key_names: Vec::new(),
            value: value.into().into(),
        }
    }

    /// The text.
    pub fn value(&self) -> &str {
        &self.value
    }

    pub(super) fn is_expired(&self, clock: Clock) -> bool {
        self.expires_at.is_some_and(|end| end <= clock.now)
    }

    pub(super) fn is_left_for_pruning(&self) -> bool {
        self.expires_at == Some(ALWAYS_EXPIRED)
    }

    fn to_json(&self) -> SecretText {
        // Room for every byte to be escaped, so that growing leaves no copy of the value behind.
        let object =
            ObjectWriter::with_capacity(6 * (self.value.len() + self.name.len()) + 32).string("value", &self.value);
        object
            .string("name", &self.name)
            .number("expires_at", self.expires_at)
            .texts("key_names", &self.key_names)
            .finish()
            .into()
    }
}

/// A name can be a secret too, such as a flow's `state`.
impl fmt::Debug for SealedEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SealedEntry").field("credential_id", &self.credential_id).finish_non_exhaustive()
    }
}

impl Store {
    /// Keeps an entry, in place of any with its name. `invalid_argument` if its credential is unknown.
    pub fn put_entry(&self, entry: &SealedEntry) -> Result<()> {
        self.session(|session| session.put_entry(entry, self.clock()))
    }

    /// The entry of this name, of a credential or of the store. One that does not open is `storage`.
    pub fn entry(&self, credential_id: Option<&str>, name: &str) -> Result<Option<SealedEntry>> {
        self.session(|session| {
            session.live_entry(File::Entry(credential_id, &session.entry_digest(credential_id, name)?), self.clock())
        })
    }

    /// Like [`entry`](Self::entry), and durably deletes it: of all threads and processes, only one gets it. Its keys
    /// are then the caller's to keep or delete.
    pub fn take_entry(&self, credential_id: Option<&str>, name: &str) -> Result<Option<SealedEntry>> {
        self.session(|session| {
            let digest = session.entry_digest(credential_id, name)?;
            let file = File::Entry(credential_id, &digest);
            let Some(entry) = session.live_entry(file, self.clock())? else { return Ok(None) };
            session.delete(|folder| folder.remove(&[file.name()])).map(|()| Some(entry))
        })
    }

    /// The entries of a credential, or those that belong to none, by name. It passes over those that do not open.
    pub fn entries(&self, credential_id: Option<&str>) -> Result<Vec<SealedEntry>> {
        self.session(|session| {
            credential_id.map(|id| session.contents.find(id)).transpose()?;
            let (mut names, clock) = (session.folder.names()?, self.clock());
            names.retain(|name| File::parse(name).is_some_and(|file| file.owner() == credential_id));
            let entries = session.entries_among(&names).map(|(_, entry)| entry);
            let mut entries: Vec<_> = entries.filter(|entry| !entry.is_expired(clock)).collect();
            entries.sort_by(|one, other| one.name.cmp(&other.name));
            Ok(entries)
        })
    }
}

impl Session<'_> {
    /// What stands for an entry's name in its file's. Only the id of a stored credential gets into a path.
    pub(super) fn entry_digest(&self, owner: Option<&str>, name: &str) -> Result<String> {
        owner.map(|id| self.contents.find(id)).transpose()?;
        self.key.pseudonym(&format!("entry {} {name}", owner.unwrap_or_default())).map(id_from)
    }

    pub(super) fn put_entry(&mut self, entry: &SealedEntry, clock: Clock) -> Result<()> {
        let owner = entry.credential_id.as_deref();
        let digest = self.entry_digest(owner, &entry.name)?;
        let file = File::Entry(owner, &digest);
        // The caller cannot see an expired entry, and so does not know of its keys.
        if let Some(expired) = self.read_entry(file).ok().filter(|earlier| earlier.is_expired(clock)) {
            self.leave_for_pruning(expired.key_names)?;
        }
        self.replace(file, &entry.to_json())
    }

    pub(super) fn read_entry(&self, file: File<'_>) -> Opened<SealedEntry> {
        let json = parse(&self.read(file)?)?;
        Ok(SealedEntry {
            name: member(json.root(), "name", text)?,
            credential_id: file.owner().map(str::to_owned),
            expires_at: optional(json.root(), "expires_at", number)?,
            key_names: list(json.root(), "key_names", text)?,
            value: member(json.root(), "value", text)?.into(),
        })
    }

    pub(super) fn live_entry(&self, file: File<'_>, clock: Clock) -> Result<Option<SealedEntry>> {
        match self.read_entry(file) {
            Ok(entry) => Ok((!entry.is_expired(clock)).then_some(entry)),
            Err(Fault::Missing) => Ok(None),
            Err(fault) => Err(fault.of_file(&file.name())),
        }
    }

    /// The entries among these files that open, expired ones too.
    pub(super) fn entries_among<'n>(&self, names: &'n [String]) -> impl Iterator<Item = (File<'n>, SealedEntry)> {
        entry_files(names).filter_map(|file| Some((file, self.read_entry(file).ok()?)))
    }

    /// Keeps the names of keys in an entry that has always been expired, which only pruning finds.
    pub(super) fn leave_for_pruning(&mut self, key_names: Vec<String>) -> Result<()> {
        if key_names.is_empty() {
            return Ok(());
        }
        let entry = SealedEntry { expires_at: Some(ALWAYS_EXPIRED), key_names, ..SealedEntry::new(new_id()?, "") };
        self.replace(File::Entry(None, &self.entry_digest(None, &entry.name)?), &entry.to_json())
    }
}

pub(super) fn entry_files(names: &[String]) -> impl Iterator<Item = File<'_>> {
    files(names).filter(|file| matches!(file, File::Entry(..)))
}
