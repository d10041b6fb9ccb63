//! What a `Wallet` needs of the store, beyond its public calls.

use super::marks::Marks;
use super::names::File;
use super::removing::{is_dead, unused};
use super::{HeldCopy, SealedEntry, Store};
use crate::base::Result;
use crate::base::secret::SecretText;
use crate::dcql::offer::fingerprint;

type EntryChange<'a> = dyn FnMut(Option<&SealedEntry>) -> Result<Option<SealedEntry>> + 'a;

impl Store {
    pub(crate) fn now(&self) -> i64 {
        self.clock().now
    }

    /// Whether there is a credential of this id, whether or not it opens.
    pub(crate) fn has(&self, id: &str) -> Result<bool> {
        self.session(|session| Ok(session.contents.find(id).is_ok() || session.contents.broken.contains_key(id)))
    }

    /// Replaces or deletes an entry of the store, with no other writer in between. `change` must not call the store.
    pub(crate) fn update_entry(&self, name: &str, change: &mut EntryChange<'_>) -> Result<()> {
        self.session(|session| {
            let digest = session.entry_digest(None, name)?;
            let file = File::Entry(None, &digest);
            let live = session.live_entry(file, self.clock())?;
            match change(live.as_ref())? {
                Some(entry) => session.put_entry(&entry, self.clock()),
                None if live.is_some() => session.delete(|folder| folder.remove(&[file.name()])),
                None => Ok(()),
            }
        })
    }

    /// The keys that removing the credential `id`, or without one pruning, may give up.
    pub(crate) fn droppable_keys(&self, id: Option<&str>) -> Result<Vec<String>> {
        self.session(|session| {
            let (names, clock, mut key_names) = (session.folder.names()?, self.clock(), Vec::new());
            for record in session
                .contents
                .credentials
                .iter()
                .map(|held| &held.record)
                .filter(|record| id.is_none_or(|id| id == record.id))
            {
                let dropped = record.copies.iter().filter(|copy| id.is_some() || is_dead(copy, record.policy, clock));
                key_names
                    .extend(dropped.filter_map(|copy| copy.key_name.as_ref()).chain(&record.withheld_keys).cloned());
            }
            let is_dropped = |entry: &SealedEntry| {
                if id.is_some() { entry.credential_id.as_deref() == id } else { entry.is_expired(clock) }
            };
            let entries = session.entries_among(&names).map(|(_, entry)| entry).filter(is_dropped);
            key_names.extend(entries.flat_map(|entry| entry.key_names));
            Ok(key_names)
        })
    }

    /// Those of `key_names` that no credential has, and no live entry but the one named `except`. `None` while a record or an
    /// entry does not open.
    pub(crate) fn unused_keys(&self, key_names: Vec<String>, except: &str) -> Result<Option<Vec<String>>> {
        self.session(|session| {
            let names = session.folder.names()?;
            let (entries, knows_every_key) = session.entries_with_keys(&names);
            let others = entries
                .iter()
                .map(|(_, entry)| entry)
                .filter(|entry| entry.name != except && !entry.is_expired(self.clock()));
            let in_use = session.keys_of_credentials().chain(others.flat_map(|entry| &entry.key_names));
            Ok(knows_every_key.then(|| unused(key_names, in_use)))
        })
    }
}

/// Whether verifiers could tell that these copies are one credential.
pub(crate) fn are_linkable(copies: &[HeldCopy]) -> Result<bool> {
    let (mut marks, mut is_linkable) = (Marks::default(), false);
    for HeldCopy { credential, .. } in copies {
        is_linkable |= !marks.add(credential, &fingerprint(&SecretText::from(credential.token()))?).links.is_empty();
    }
    Ok(is_linkable)
}
