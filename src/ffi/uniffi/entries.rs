//! Sealed text beside the credentials.

use std::time::SystemTime;

use super::units;
use crate::base::Result;

/// A named text that the store keeps sealed, such as a flow under way or a refresh token.
#[derive(uniffi::Record)]
pub struct SealedEntry {
    /// Any text. It is sealed too.
    pub name: String,
    /// The text.
    pub value: String,
    /// The credential that it belongs to and is removed with. Each credential has its own names, as has the store.
    #[uniffi(default = None)]
    pub credential_id: Option<String>,
    /// From this time it is not found, and `prune` drops it.
    #[uniffi(default = None)]
    pub expires_at: Option<SystemTime>,
    /// The keys that it needs. They are given up when it is pruned, or removed with its credential.
    #[uniffi(default = [])]
    pub key_names: Vec<String>,
}

impl SealedEntry {
    pub(super) fn into_core(self) -> Result<crate::store::SealedEntry> {
        let mut entry = crate::store::SealedEntry::new(self.name, self.value);
        (entry.credential_id, entry.key_names) = (self.credential_id, self.key_names);
        entry.expires_at = self.expires_at.map(units::seconds).transpose()?;
        Ok(entry)
    }
}

impl From<crate::store::SealedEntry> for SealedEntry {
    fn from(entry: crate::store::SealedEntry) -> Self {
        Self {
            value: entry.value().to_owned(),
            name: entry.name,
            credential_id: entry.credential_id,
            expires_at: entry.expires_at.map(units::time),
            key_names: entry.key_names,
        }
    }
}
