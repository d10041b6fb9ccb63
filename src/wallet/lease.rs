//! Sees to it that no key outlives its use, however a flow ends.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::{ErrorCode, Result};
use crate::openid4vc::{Driver, NamedKey, make_keys, random_text};
use crate::store::{SealedEntry, Store};

/// How long the keys of a process that has died wait for a prune.
const LEASE_SECONDS: i64 = 60 * 60;

/// The keys that one call makes or may drop, noted in the store before that happens. While it lasts, nothing deletes them.
/// When it ends, those that no credential and no entry has are deleted: at once, or else by a later prune.
pub(super) struct KeyLease<'a> {
    store: &'a Store,
    entry_name: String,
    key_names: Mutex<Vec<String>>,
}

impl<'a> KeyLease<'a> {
    pub(super) fn new(store: &'a Store) -> Result<Self> {
        Ok(Self { store, entry_name: format!("keys {}", random_text()?), key_names: Mutex::default() })
    }

    fn key_names(&self) -> MutexGuard<'_, Vec<String>> {
        self.key_names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, key_names: Vec<String>, seconds: i64) -> SealedEntry {
        let mut entry = SealedEntry::new(&self.entry_name, "");
        (entry.key_names, entry.expires_at) = (key_names, Some(self.store.now().saturating_add(seconds)));
        entry
    }

    /// Takes more keys, and starts its time again. It fails if it has run out, since its keys may then be gone.
    pub(super) fn hold(&self, more: Vec<String>) -> Result<()> {
        let mut key_names = self.key_names();
        if key_names.is_empty() && more.is_empty() {
            return Ok(());
        }
        let all = [key_names.clone(), more].concat();
        self.store.update_entry(&self.entry_name, &mut |live| match live {
            None if !key_names.is_empty() => {
                Err(ErrorCode::Expired.because("the flow has waited too long, and its keys are given up"))
            }
            _ => Ok(Some(self.entry(all.clone(), LEASE_SECONDS))),
        })?;
        *key_names = all;
        Ok(())
    }

    /// Takes keys that have lost their owner. Removing is the cure for a full disk, so it must not fail for want of room.
    pub(super) fn take_over(&self, more: Vec<String>) {
        if !more.is_empty() && self.hold(more.clone()).is_err() {
            self.key_names().extend(more);
        }
    }

    /// Removes the credential `id`, or without one prunes. The lease has the keys before the store forgets them.
    pub(super) fn remove(&self, id: Option<&str>) -> Result<()> {
        self.take_over(self.store.droppable_keys(id)?);
        id.map_or_else(|| self.store.prune(), |id| self.store.remove(id)).map(|key_names| self.take_over(key_names))
    }

    pub(super) async fn make_keys(&self, driver: &Driver, count: usize, is_client_key: bool) -> Result<Vec<NamedKey>> {
        let names = (0..count).map(|_| Ok(format!("sdjwt-{}", &random_text()?[..22]))).collect::<Result<Vec<_>>>()?;
        self.hold(names.clone())?;
        make_keys(driver, names, is_client_key).await
    }

    /// Deletes the keys that have found no owner.
    pub(super) async fn settle(&self, driver: &Driver) -> Result<()> {
        let mut key_names = self.key_names().clone();
        if key_names.is_empty() {
            return Ok(());
        }
        // Asked again after each wait: another call may have let go of a key that it saw in this lease.
        loop {
            // While some record does not open, it is not known which are in use.
            let Some(unused) = self.store.unused_keys(key_names.clone(), &self.entry_name)? else { return Ok(()) };
            if unused.is_empty() {
                break;
            }
            let deleted: HashSet<_> = unused.iter().collect();
            key_names.retain(|name| !deleted.contains(name));
            driver.delete_keys(unused).await?;
        }
        self.store.take_entry(None, &self.entry_name)?;
        self.key_names().clear();
        Ok(())
    }
}

impl Drop for KeyLease<'_> {
    fn drop(&mut self) {
        let key_names = std::mem::take(&mut *self.key_names());
        if !key_names.is_empty() {
            // If this fails, the lease runs out by itself.
            self.store.update_entry(&self.entry_name, &mut |_| Ok(Some(self.entry(key_names.clone(), 0)))).ok();
        }
    }
}
