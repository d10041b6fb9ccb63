//! Sealed text beside the credentials.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::{guard, produce};
use super::memory::{Arena, record};
use super::pointers::{Text, Texts};
use super::store::sdjwt_store;
use crate::store::SealedEntry;

/// A named text that the store keeps sealed. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_sealed_entry {
    name: *const c_char,
    text: *const c_char,
    /// The credential that it belongs to, or NULL.
    credential_id: *const c_char,
    /// In seconds since 1970, or NULL.
    expires_at: *const i64,
    key_names: sdjwt_string_list,
}

impl sdjwt_sealed_entry {
    fn new(arena: &mut Arena, entry: &SealedEntry) -> Self {
        Self {
            name: arena.text(&entry.name),
            text: arena.text(entry.value()),
            credential_id: arena.optional_text(entry.credential_id.as_deref()),
            expires_at: arena.put_optional(entry.expires_at),
            key_names: sdjwt_string_list::new(arena, &entry.key_names),
        }
    }

    fn publish(entry: Option<SealedEntry>) -> *mut Self {
        entry.map_or(ptr::null_mut(), |entry| record(|arena| Self::new(arena, &entry)))
    }
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_sealed_entry_list {
    items: *const *const sdjwt_sealed_entry,
    count: usize,
}

/// Keeps `text`, such as a flow under way or a refresh token, in place of any with its name. It is removed with the
/// credential `credential_id`, or with NULL belongs to none. From `expires_at`, in seconds since 1970 and 0 for never,
/// it is not found and `sdjwt_store_prune` drops it. Either way its `key_names` are then given up. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_put_entry(
    store: Option<&sdjwt_store>,
    credential_id: Text,
    name: Text,
    text: Text,
    expires_at: i64,
    key_names: Texts,
    count: usize,
) -> *mut sdjwt_error {
    guard(|| {
        let mut entry = SealedEntry::new(name.read("name")?, text.read("text")?);
        entry.credential_id = credential_id.optional("credential_id")?.map(str::to_owned);
        entry.expires_at = (expires_at != 0).then_some(expires_at);
        entry.key_names = key_names.read_each(count, "key_names")?.into_iter().map(str::to_owned).collect();
        sdjwt_store::read(store)?.put_entry(&entry)
    })
}

/// The entry `name` of a credential, or with a NULL `credential_id` of the store. `*out` is NULL if there is none.
/// Free it with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_entry(
    store: Option<&sdjwt_store>,
    credential_id: Text,
    name: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_sealed_entry>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (owner, name) = (credential_id.optional("credential_id")?, name.read("name")?);
        sdjwt_store::read(store)?.entry(owner, name).map(sdjwt_sealed_entry::publish)
    })
}

/// Like `sdjwt_store_entry`, and durably deletes it: of all threads and processes, only one gets it. Its keys are then
/// yours to keep or delete. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_take_entry(
    store: Option<&sdjwt_store>,
    credential_id: Text,
    name: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_sealed_entry>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (owner, name) = (credential_id.optional("credential_id")?, name.read("name")?);
        sdjwt_store::read(store)?.take_entry(owner, name).map(sdjwt_sealed_entry::publish)
    })
}

/// The entries of a credential, or with a NULL `credential_id` those that belong to none, by name. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_entries(
    store: Option<&sdjwt_store>,
    credential_id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_sealed_entry_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let all = sdjwt_store::read(store)?.entries(credential_id.optional("credential_id")?)?;
        Ok(record(|arena| {
            let (items, count) = arena.records(&all, sdjwt_sealed_entry::new);
            sdjwt_sealed_entry_list { items, count }
        }))
    })
}
