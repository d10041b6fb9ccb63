//! Removes credentials and prunes copies, and says which keys the app can then delete.

use std::collections::HashSet;

use super::Store;
use super::entries::{SealedEntry, entry_files};
use super::folder::staged;
use super::held::Held;
use super::names::File;
use super::record::{CopyState, Record};
use super::session::Session;
use super::stored::CopyPolicy;
use crate::base::Result;
use crate::base::time::Clock;

impl Store {
    /// Deletes a credential with its entries, or what [`unreadable`](Self::unreadable) lists. Its history stays.
    ///
    /// Returns the names of the keys that nothing else in the store uses, for the app to delete from its keystore:
    /// none while another's record or entry does not open. A later [`prune`](Self::prune) then returns them.
    pub fn remove(&self, id: &str) -> Result<Vec<String>> {
        self.session(|session| {
            let is_credential = session.contents.find(id).is_ok() || session.contents.broken.contains_key(id);
            if is_credential { session.remove_credential(id) } else { session.remove_unreadable(id) }
        })
    }

    /// Drops the copies that are spent or expired, and the [entries](crate::SealedEntry) that have expired. Returns
    /// the names of the keys that nothing in the store uses any more, for the app to delete from its keystore.
    ///
    /// A copy that a verifier is tied to stays until it expires, and a credential always keeps one copy to be shown
    /// by. A pruned token is never taken as fresh again. While some record or entry does not open, the names are kept
    /// for a later call.
    pub fn prune(&self) -> Result<Vec<String>> {
        self.session(|session| session.prune(self.clock()))
    }
}

pub(super) fn is_dead(copy: &CopyState, policy: CopyPolicy, clock: Clock) -> bool {
    let is_spent = copy.uses > 0 && policy != CopyPolicy::Reusable && copy.verifiers.is_empty();
    is_spent || copy.is_expired(clock)
}

/// Each of `key_names` once, but for those in use.
pub(super) fn unused<'a>(mut key_names: Vec<String>, in_use: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut passed: HashSet<_> = in_use.cloned().collect();
    key_names.retain(|name| passed.insert(name.clone()));
    key_names
}

impl Session<'_> {
    /// The entries that open, and whether every key in use is known. A record or an entry that does not open may
    /// need any key, and may open again later.
    pub(super) fn entries_with_keys<'n>(&self, names: &'n [String]) -> (Vec<(File<'n>, SealedEntry)>, bool) {
        let entries: Vec<_> = self.entries_among(names).collect();
        let knows_every_key = self.contents.broken.is_empty() && entries.len() == entry_files(names).count();
        (entries, knows_every_key)
    }

    pub(super) fn keys_of_credentials(&self) -> impl Iterator<Item = &String> {
        self.contents.credentials.iter().flat_map(|held| held.record.key_names())
    }

    /// Those of `key_names` that can be deleted, now that what had them is gone.
    pub(super) fn give_up(&mut self, key_names: Vec<String>, names: &[String]) -> Vec<String> {
        let (entries, knows_every_key) = self.entries_with_keys(names);
        if !knows_every_key {
            // Removing is the cure for a full disk, so it must not fail for the room that this needs.
            self.leave_for_pruning(key_names).ok();
            return Vec::new();
        }
        let entries = entries.into_iter().filter(|(_, entry)| !entry.is_left_for_pruning());
        let of_entries: Vec<_> = entries.flat_map(|(_, entry)| entry.key_names).collect();
        unused(key_names, self.keys_of_credentials().chain(&of_entries))
    }

    pub(super) fn remove_credential(&mut self, id: &str) -> Result<Vec<String>> {
        let (record, names) = (File::Record(id).name(), self.folder.names()?);
        let (own, others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| File::parse(name).and_then(File::owner) == Some(id));
        let mut key_names = Vec::new();
        if let Ok(index) = self.contents.find(id) {
            let record = &self.contents.credentials[index].record;
            key_names.extend(record.key_names().chain(&record.withheld_keys).cloned());
        }
        key_names.extend(self.entries_among(&own).flat_map(|(_, entry)| entry.key_names));

        self.delete(|folder| {
            if !others.contains(&record) {
                return folder.remove(&own);
            }
            folder.retire(&record)?;
            if own.iter().filter(|name| !folder.discard(name)).count() == 0 {
                folder.discard(&staged(&record));
            }
            Ok(())
        })?;
        self.contents.forget(id);
        Ok(self.give_up(key_names, &others))
    }

    fn prune(&mut self, clock: Clock) -> Result<Vec<String>> {
        let names = self.folder.names()?;
        let (entries, knows_every_key) = self.entries_with_keys(&names);
        let (mut records, mut key_names, mut is_changed) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..self.contents.credentials.len() {
            let pruned = self.pruned(index, clock)?;
            is_changed.push(pruned.is_some());
            let mut record = pruned.unwrap_or_else(|| self.record(index));
            if knows_every_key && !record.withheld_keys.is_empty() {
                key_names.append(&mut record.withheld_keys);
                is_changed[index] = true;
            }
            records.push(record);
        }

        let (mut expired, mut of_entries) = (Vec::new(), Vec::new());
        for (file, mut entry) in entries {
            if entry.is_expired(clock) && (knows_every_key || entry.key_names.is_empty()) {
                expired.push(file.name());
                key_names.append(&mut entry.key_names);
            }
            of_entries.append(&mut entry.key_names);
        }
        let key_names = unused(key_names, records.iter().flat_map(Record::key_names).chain(&of_entries));

        if is_changed.contains(&true) || !expired.is_empty() {
            let mut change = self.change()?;
            let mut changed = records.into_iter().zip(is_changed).filter(|&(_, is_changed)| is_changed);
            changed.try_for_each(|(record, _)| change.save(record))?;
            self.commit(change)?;
        }
        // The names must reach the app now. An entry that stays gives its own again the next time.
        for name in &expired {
            self.folder.discard(name);
        }
        Ok(key_names)
    }

    /// The record without its dead copies, if it has any. Their keys are among its withheld ones.
    fn pruned(&mut self, index: usize, clock: Clock) -> Result<Option<Record>> {
        let Held { record, .. } = &self.contents.credentials[index];
        let (id, policy) = (record.id.clone(), record.policy);
        if record.withheld_keys.is_empty() && !record.copies.iter().any(|copy| is_dead(copy, policy, clock)) {
            return Ok(None);
        }
        self.current(&id)?;
        // One copy that opens stays: the newest of those that stay anyway, or else the newest of all.
        let to_show = |held: &Held| {
            let living = held.sound_copies().rfind(|(_, copy)| !is_dead(copy, policy, clock));
            living.map(|(index, _)| index).or_else(|| held.newest())
        };
        let Ok((shown, _)) = self.open_copy(index, to_show) else { return Ok(None) };
        let mut record = self.record(index);
        // Without its marks, only the record knows these tokens.
        if self.read_marks(&record).is_err() {
            return Ok(None);
        }
        let (shown, count) = (record.copies[shown].part, record.copies.len());
        let key_names = record.drop_copies(|copy| copy.part != shown && is_dead(copy, policy, clock));
        record.withheld_keys.extend(key_names);
        Ok((record.copies.len() < count).then_some(record))
    }
}
