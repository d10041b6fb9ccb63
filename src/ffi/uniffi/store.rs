//! The sealed store.

use std::sync::Arc;
use std::time::SystemTime;

use zeroize::Zeroizing;

use super::answer::Answer;
use super::claims::{ClaimPath, parse_paths};
use super::dcql::{DcqlRequest, Matches};
use super::entries::SealedEntry;
use super::error::{Result, guarded, redacted};
use super::history::{HistoryFilter, HistoryPage};
use super::holder::{Credential, Holder};
use super::names::{CopyLink, ErrorCode};
use super::policy::KeyBinding;
use super::status::CredentialStatus;
use super::{each, units};

/// A credential to store, and the name under which the keystore has its key.
#[derive(uniffi::Record)]
pub struct HeldCopy {
    /// The credential, or one copy of a batch.
    pub credential: Arc<Credential>,
    /// The key's tag or alias. The store never holds the key itself.
    pub key_name: Option<String>,
}

fn held(copies: Vec<HeldCopy>) -> Vec<crate::store::HeldCopy> {
    copies.into_iter().map(|copy| crate::store::HeldCopy::new(copy.credential.0.clone(), copy.key_name)).collect()
}

/// When a copy that has been shown may be shown again.
#[derive(uniffi::Enum)]
pub enum CopyPolicy {
    /// Never.
    FreshPerPresentation,
    /// To the same verifier.
    FreshPerVerifier,
    /// Always, so its presentations can be linked: for a credential that came alone.
    Reusable,
}

impl From<CopyPolicy> for crate::store::CopyPolicy {
    fn from(policy: CopyPolicy) -> Self {
        match policy {
            CopyPolicy::FreshPerPresentation => Self::FreshPerPresentation,
            CopyPolicy::FreshPerVerifier => Self::FreshPerVerifier,
            CopyPolicy::Reusable => Self::Reusable,
        }
    }
}

/// A credential or a batch, as it stood in the store.
#[derive(uniffi::Record)]
pub struct StoredCredential {
    /// Names it in the store.
    pub id: String,
    /// One copy, for display.
    pub credential: Arc<Credential>,
    /// When a copy may be shown again.
    pub policy: CopyPolicy,
    /// How many copies there are, but for those that were pruned.
    pub copies: i32,
    /// The copies that were never shown, and are not expired, revoked or suspended.
    pub copies_left: i32,
    /// The presentations so far.
    pub uses: i64,
    /// The names of the copies' keys.
    pub key_names: Vec<String>,
    /// As last checked; valid if any copy is.
    pub status: CredentialStatus,
    /// When it was stored.
    pub added_at: SystemTime,
    /// A status value that an application defines, if the last list gave one for a copy. That copy counts as suspended.
    #[uniffi(default = None)]
    pub status_value: Option<i32>,
    /// What its copies have in common, by which verifiers can link them though each is shown once.
    #[uniffi(default = [])]
    pub copy_links: Vec<CopyLink>,
}

impl From<crate::store::StoredCredential> for StoredCredential {
    fn from(stored: crate::store::StoredCredential) -> Self {
        Self {
            id: stored.id,
            credential: Arc::new(Credential(stored.credential)),
            policy: match stored.policy {
                crate::store::CopyPolicy::FreshPerPresentation => CopyPolicy::FreshPerPresentation,
                crate::store::CopyPolicy::FreshPerVerifier => CopyPolicy::FreshPerVerifier,
                crate::store::CopyPolicy::Reusable => CopyPolicy::Reusable,
            },
            copies: units::count(stored.copies),
            copies_left: units::count(stored.copies_left),
            uses: i64::try_from(stored.uses).unwrap_or(i64::MAX),
            key_names: stored.key_names,
            status: stored.status.into(),
            added_at: units::time(stored.added_at),
            status_value: stored.status_value.map(i32::from),
            copy_links: each(stored.copy_links),
        }
    }
}

/// A credential, or a part of the store, that is missing, damaged or of a newer format. It is left as it is.
#[derive(uniffi::Record)]
pub struct UnreadableRecord {
    /// What `remove` takes. It is a credential's id only if the whole credential does not open.
    pub id: String,
    /// The kind of fault.
    pub code: ErrorCode,
    /// The cause.
    pub reason: String,
    /// The credential that it is, or is a part of.
    #[uniffi(default = None)]
    pub credential_id: Option<String>,
}

impl From<crate::store::UnreadableRecord> for UnreadableRecord {
    fn from(record: crate::store::UnreadableRecord) -> Self {
        Self {
            id: record.id,
            code: record.error.code().into(),
            reason: record.error.message().to_owned(),
            credential_id: record.credential_id,
        }
    }
}

/// Whether `folder` holds a store. Ask before making a key: a new one cannot open a store that exists.
#[uniffi::export]
pub fn store_exists(folder: &str) -> Result<bool> {
    guarded(|| crate::store::Store::exists(folder))
}

/// False only for a store that another key sealed, or whose files are all damaged. One that cannot be read now, or has
/// a newer format, is `storage`.
#[uniffi::export]
pub fn store_accepts_key(folder: &str, key: Vec<u8>) -> Result<bool> {
    guarded(|| crate::store::Store::accepts_key(folder, &Zeroizing::new(key)))
}

/// Deletes the store in `folder`, with no need of its key, and leaves other files alone. Use no handle to it again.
#[uniffi::export]
pub fn erase_store(folder: &str) -> Result<()> {
    guarded(|| crate::store::Store::erase(folder))
}

/// A folder of sealed records. It holds no lock between calls and sees what other processes write. Its
/// calls wait for the disk, so keep them off the main thread.
#[derive(uniffi::Object)]
pub struct CredentialStore(pub(super) crate::store::Store);

#[uniffi::export]
impl CredentialStore {
    /// Opens a folder, or makes it. `key` has 32 bytes; a wrong one, or a newer format, is `storage`. A store of
    /// format 1 is migrated.
    #[uniffi::constructor]
    pub fn new(folder: &str, key: Vec<u8>) -> Result<Self> {
        guarded(|| crate::store::Store::open(folder, &Zeroizing::new(key)).map(Self))
    }

    /// The same store, taking `now` for the time wherever a call is given none.
    pub fn at_time(&self, now: SystemTime) -> Result<Self> {
        guarded(|| Ok(Self(self.0.clone().at_time(units::seconds(now)?))))
    }

    /// The same store, recording each response before it is released. Every handle can read the history.
    #[uniffi::method(default(keep = true))]
    pub fn keeping_history(&self, keep: bool) -> Self {
        redacted(|| Self(self.0.clone().keep_history(keep)))
    }

    /// Stores one credential, or the copies of one batch. It is on the disk when this returns.
    pub fn add(&self, copies: Vec<HeldCopy>, policy: CopyPolicy) -> Result<StoredCredential> {
        guarded(|| self.0.add(&held(copies), policy.into()).map(Into::into))
    }

    /// Adds more copies of the same claims.
    pub fn replenish(&self, id: &str, copies: Vec<HeldCopy>) -> Result<StoredCredential> {
        guarded(|| self.0.replenish(id, &held(copies)).map(Into::into))
    }

    /// Oldest first; expired ones too.
    pub fn list(&self) -> Result<Vec<StoredCredential>> {
        guarded(|| self.0.list().map(each))
    }

    /// One credential. An unknown id is `invalid_argument`.
    pub fn get(&self, id: &str) -> Result<StoredCredential> {
        guarded(|| self.0.get(id).map(Into::into))
    }

    /// Deletes a credential or an unreadable record, and returns the key names that nothing else uses.
    pub fn remove(&self, id: &str) -> Result<Vec<String>> {
        guarded(|| self.0.remove(id))
    }

    /// Drops the copies that are spent or expired, and the entries that have expired. Returns the key names that
    /// nothing uses any more. A copy that a verifier is tied to stays, and so does one to show the credential by.
    pub fn prune(&self) -> Result<Vec<String>> {
        guarded(|| self.0.prune())
    }

    /// At most `limit` entries, newest first. `before` is the last page's `next`.
    #[uniffi::method(default(before = None, limit = 50, filter))]
    pub fn history(&self, filter: HistoryFilter, before: Option<i64>, limit: i32) -> Result<HistoryPage> {
        guarded(|| {
            let before = before.map(|number| units::unsigned(number, "before")).transpose()?;
            self.0.history(&filter.into_core()?, before, units::size(limit, "the limit")?).map(Into::into)
        })
    }

    /// The entries as JSON. It is not sealed, and tells whom the user deals with.
    #[uniffi::method(default(filter))]
    pub fn export_history(&self, filter: HistoryFilter) -> Result<String> {
        guarded(|| self.0.export_history(&filter.into_core()?))
    }

    /// Erases whole entries, and what previews know from them. No copy becomes fresh by it.
    pub fn erase_history(&self, filter: HistoryFilter) -> Result<()> {
        guarded(|| self.0.erase_history(&filter.into_core()?))
    }

    /// Keeps an entry, in place of any with its name.
    pub fn put_entry(&self, entry: SealedEntry) -> Result<()> {
        guarded(|| self.0.put_entry(&entry.into_core()?))
    }

    /// The entry of this name, of a credential or of the store. One that does not open is `storage`.
    #[uniffi::method(default(credential_id = None))]
    pub fn entry(&self, name: &str, credential_id: Option<String>) -> Result<Option<SealedEntry>> {
        guarded(|| Ok(self.0.entry(credential_id.as_deref(), name)?.map(Into::into)))
    }

    /// Like `entry`, and durably deletes it: of all threads and processes, only one gets it. Its keys are then the
    /// caller's to keep or delete.
    #[uniffi::method(default(credential_id = None))]
    pub fn take_entry(&self, name: &str, credential_id: Option<String>) -> Result<Option<SealedEntry>> {
        guarded(|| Ok(self.0.take_entry(credential_id.as_deref(), name)?.map(Into::into)))
    }

    /// The entries of a credential, or those that belong to none, by name.
    #[uniffi::method(default(credential_id = None))]
    pub fn entries(&self, credential_id: Option<String>) -> Result<Vec<SealedEntry>> {
        guarded(|| self.0.entries(credential_id.as_deref()).map(each))
    }

    /// What does not open. It reads every file of the store, so it takes much longer than opening does.
    pub fn unreadable(&self) -> Result<Vec<UnreadableRecord>> {
        guarded(|| self.0.unreadable().map(each))
    }

    /// Has `holder` check the status of every copy, and keeps the result for `find`.
    pub fn check_status(&self, id: &str, holder: &Holder) -> Result<StoredCredential> {
        guarded(|| self.0.check_status(id, &holder.0).map(Into::into))
    }

    /// The choices for a request. Expired and revoked credentials are not offered.
    pub fn find(&self, request: &DcqlRequest) -> Result<Matches> {
        guarded(|| self.0.find(&request.0).map(Matches))
    }

    /// Chooses by paths and not by DCQL, in any format: the answer's result is the bare presentation.
    /// Without a fresh copy it is `no_match`, unless `allowReuse`.
    #[uniffi::method(default(allow_reuse = false, now = None))]
    pub fn select(
        &self,
        id: &str,
        paths: Vec<ClaimPath>,
        key_binding: KeyBinding,
        allow_reuse: bool,
        now: Option<SystemTime>,
    ) -> Result<Answer> {
        guarded(|| {
            let options = crate::store::SelectOptions { time: now.map(units::seconds).transpose()?, allow_reuse };
            self.0.select(id, &parse_paths(&paths)?, &key_binding.into(), &options).map(Answer)
        })
    }
}
