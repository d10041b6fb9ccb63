//! A small cache that threads share.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_ENTRIES: usize = 256;

/// Keeps what was used last, within a number of entries and of bytes.
pub(crate) struct Cache<T> {
    /// The one that was used last is at the back.
    entries: Mutex<VecDeque<Entry<T>>>,
}

struct Entry<T> {
    key: String,
    value: Arc<T>,
    bytes: usize,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { entries: Mutex::default() }
    }
}

impl<T> Cache<T> {
    fn lock(&self) -> MutexGuard<'_, VecDeque<Entry<T>>> {
        // No step leaves the entries half changed.
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get(&self, key: &str) -> Option<Arc<T>> {
        let mut entries = self.lock();
        let position = entries.iter().rposition(|entry| entry.key == key)?;
        let entry = entries.remove(position)?;
        let value = Arc::clone(&entry.value);
        entries.push_back(entry);
        Some(value)
    }

    /// Drops the least recently used others until all fit in `max_bytes`.
    pub(crate) fn put(&self, key: String, value: Arc<T>, bytes: usize, max_bytes: usize) {
        self.put_unless(key, value, bytes, max_bytes, &|_| false);
    }

    /// Like [`put`](Self::put), unless the key has a value that `is_better`, which is then kept and returned.
    pub(crate) fn put_unless(
        &self,
        key: String,
        value: Arc<T>,
        bytes: usize,
        max_bytes: usize,
        is_better: &dyn Fn(&T) -> bool,
    ) -> Option<Arc<T>> {
        let mut entries = self.lock();
        if let Some(better) = entries.iter().find(|entry| entry.key == key && is_better(&entry.value)) {
            return Some(Arc::clone(&better.value));
        }
        entries.retain(|entry| entry.key != key);
        entries.push_back(Entry { bytes: bytes + key.len(), key, value });
        let mut total: usize = entries.iter().map(|entry| entry.bytes).sum();
        while entries.len() > MAX_ENTRIES || (total > max_bytes && entries.len() > 1) {
            total -= entries.pop_front().map_or(0, |oldest| oldest.bytes);
        }
        None
    }
}
