//! The sealed store.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::answer::sdjwt_answer;
use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::{configure, guard, options, produce};
use super::holder::{sdjwt_credential, sdjwt_holder};
use super::matches::sdjwt_matches;
use super::memory::{Arena, handle, record};
use super::pointers::{Bytes, Credentials, Text, Texts, required};
use super::request::sdjwt_request;
use super::selection::sdjwt_key_binding;
use super::status::status_number;
use crate::base::{ErrorCode, Result};
use crate::store::{CopyPolicy, HeldCopy, SelectOptions, Store, StoredCredential};

/// No copy is shown twice.
pub const SDJWT_COPIES_FRESH_PER_PRESENTATION: u32 = 1;
/// Each verifier gets a copy of its own, and sees that one again.
pub const SDJWT_COPIES_FRESH_PER_VERIFIER: u32 = 2;
/// For a credential that came alone. Its presentations can be linked.
pub const SDJWT_COPIES_REUSABLE: u32 = 3;

/// A folder of encrypted credentials. It holds no lock between calls, and sees what other processes write.
pub struct sdjwt_store(Store);
options!(sdjwt_store, Store, "store");

impl sdjwt_store {
    pub(super) fn read(store: Option<&Self>) -> Result<&Store> {
        Ok(&required(store, "store")?.0)
    }
}

/// A stored credential as it was when asked for. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_stored_credential {
    id: *const c_char,
    /// One copy, for display.
    credential: *const sdjwt_credential,
    /// One of `SDJWT_COPIES_*`.
    copy_policy: u32,
    /// One of `SDJWT_STATUS_*`, as last checked. Valid if any copy is.
    status: u32,
    /// Used or not, but for those that were pruned.
    copies: usize,
    /// Those never shown, and not expired, revoked or suspended.
    copies_left: usize,
    /// The presentations so far.
    uses: u64,
    key_names: sdjwt_string_list,
    /// In seconds since 1970.
    added_at: i64,
    /// A status value that an application defines, if the last list gave one for a copy, or NULL. That copy counts as
    /// suspended.
    status_value: *const u8,
    /// What its copies have in common, as in a preview.
    copy_links: sdjwt_string_list,
}

impl sdjwt_stored_credential {
    pub(super) fn new(arena: &mut Arena, stored: StoredCredential) -> Self {
        Self {
            id: arena.text(&stored.id),
            copy_policy: match stored.policy {
                CopyPolicy::FreshPerPresentation => SDJWT_COPIES_FRESH_PER_PRESENTATION,
                CopyPolicy::FreshPerVerifier => SDJWT_COPIES_FRESH_PER_VERIFIER,
                CopyPolicy::Reusable => SDJWT_COPIES_REUSABLE,
            },
            status: status_number(stored.status),
            copies: stored.copies,
            copies_left: stored.copies_left,
            uses: stored.uses,
            key_names: sdjwt_string_list::new(arena, &stored.key_names),
            added_at: stored.added_at,
            status_value: arena.put_optional(stored.status_value),
            copy_links: sdjwt_string_list::new(arena, stored.copy_links.iter().map(|link| link.name())),
            credential: arena.put(sdjwt_credential::new(stored.credential)),
        }
    }

    fn publish(stored: StoredCredential) -> *mut Self {
        record(|arena| Self::new(arena, stored))
    }
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_stored_credential_list {
    items: *const *const sdjwt_stored_credential,
    count: usize,
}

impl sdjwt_stored_credential_list {
    pub(super) fn new(arena: &mut Arena, stored: Vec<StoredCredential>) -> Self {
        let (items, count) = arena.records(stored, sdjwt_stored_credential::new);
        Self { items, count }
    }
}

/// A credential, or a part of the store, that is missing, damaged or of a newer format, inside a record.
#[repr(C)]
pub struct sdjwt_unreadable {
    /// For `sdjwt_store_remove`. It is a credential's id only if the whole credential does not open.
    id: *const c_char,
    error: *const sdjwt_error,
    /// The credential that it is, or is a part of, or NULL.
    credential_id: *const c_char,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_unreadable_list {
    items: *const *const sdjwt_unreadable,
    count: usize,
}

fn read_copies(credentials: &Credentials, key_names: &Texts, count: usize) -> Result<Vec<HeldCopy>> {
    let names = key_names.given().map_or(Ok(&[][..]), |names| names.read(count, "key_names"))?;
    let copy = |(index, credential)| {
        let name = names.get(index).map_or(Ok(None), |name: &Text| name.optional("an element of key_names"))?;
        Ok(HeldCopy::new(credential, name.map(str::to_owned)))
    };
    sdjwt_credential::read_each(credentials, count)?.into_iter().enumerate().map(copy).collect()
}

/// Opens the store in `folder`, which is made if need be. `key` is 32 secret bytes: keep them under the platform's
/// keystore. A wrong key or a newer format is `SDJWT_ERROR_STORAGE`, and destroys nothing. A store of format 1 is
/// migrated. Close `*out` with `sdjwt_store_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_open(
    folder: Text,
    key: Bytes,
    length: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_store>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_store(Store::open(folder.read("folder")?, key.read(length, "key")?)?))))
}

/// Whether `folder` holds a store. Ask before making a key: a new one cannot open a store that exists. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_exists(folder: Text, out: Option<&mut MaybeUninit<bool>>) -> *mut sdjwt_error {
    produce(out, || Store::exists(folder.read("folder")?))
}

/// Whether `sdjwt_store_open` would take `key`: false only for a store that another key sealed, or whose files are
/// all damaged. One that cannot be read now, or has a newer format, is `SDJWT_ERROR_STORAGE`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_accepts_key(
    folder: Text,
    key: Bytes,
    length: usize,
    out: Option<&mut MaybeUninit<bool>>,
) -> *mut sdjwt_error {
    produce(out, || Store::accepts_key(folder.read("folder")?, key.read(length, "key")?))
}

/// Deletes the store in `folder`, with no need of its key, and leaves other files alone. Free every handle to it
/// first. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_erase(folder: Text) -> *mut sdjwt_error {
    guard(|| Store::erase(folder.read("folder")?))
}

/// Takes `now`, in seconds since 1970, for the time wherever a request gives none. Needs `store` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_set_time(store: Option<&mut sdjwt_store>, now: i64) -> *mut sdjwt_error {
    configure(store, |store| Ok(store.at_time(now)))
}

/// Stores one credential, or the copies of one batch, under one of `SDJWT_COPIES_*`. `key_names` says what you call
/// each copy's key; it, or any of its elements, may be NULL. Durable when it returns. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_add(
    store: Option<&sdjwt_store>,
    credentials: Credentials,
    key_names: Texts,
    count: usize,
    copy_policy: u32,
    out: Option<&mut MaybeUninit<*mut sdjwt_stored_credential>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let policy = match copy_policy {
            SDJWT_COPIES_FRESH_PER_PRESENTATION => CopyPolicy::FreshPerPresentation,
            SDJWT_COPIES_FRESH_PER_VERIFIER => CopyPolicy::FreshPerVerifier,
            SDJWT_COPIES_REUSABLE => CopyPolicy::Reusable,
            _ => return Err(ErrorCode::InvalidArgument.because("copy_policy is not one of SDJWT_COPIES_*")),
        };
        let copies = read_copies(&credentials, &key_names, count)?;
        sdjwt_store::read(store)?.add(&copies, policy).map(sdjwt_stored_credential::publish)
    })
}

/// Adds more copies of the same claims, given as for `sdjwt_store_add`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_replenish(
    store: Option<&sdjwt_store>,
    id: Text,
    credentials: Credentials,
    key_names: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_stored_credential>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let copies = read_copies(&credentials, &key_names, count)?;
        sdjwt_store::read(store)?.replenish(id.read("id")?, &copies).map(sdjwt_stored_credential::publish)
    })
}

/// Every credential, expired ones too, the oldest first. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_list(
    store: Option<&sdjwt_store>,
    out: Option<&mut MaybeUninit<*mut sdjwt_stored_credential_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let all = sdjwt_store::read(store)?.list()?;
        Ok(record(|arena| sdjwt_stored_credential_list::new(arena, all)))
    })
}

/// One credential; an unknown `id` is `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_get(
    store: Option<&sdjwt_store>,
    id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_stored_credential>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_store::read(store)?.get(id.read("id")?).map(sdjwt_stored_credential::publish))
}

/// Deletes a credential or an unreadable file, and gives the names of the keys that nothing else in the store
/// uses, for you to delete. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_remove(
    store: Option<&sdjwt_store>,
    id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_string_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let unused = sdjwt_store::read(store)?.remove(id.read("id")?)?;
        Ok(record(|arena| sdjwt_string_list::new(arena, &unused)))
    })
}

/// Drops the copies that are spent or expired and the entries that have expired, and gives the names of the keys that
/// nothing uses any more, for you to delete. A copy that a verifier is tied to stays, and so does one to show the
/// credential by. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_prune(
    store: Option<&sdjwt_store>,
    out: Option<&mut MaybeUninit<*mut sdjwt_string_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let unused = sdjwt_store::read(store)?.prune()?;
        Ok(record(|arena| sdjwt_string_list::new(arena, &unused)))
    })
}

/// What does not open, which is left as it is. It reads every file of the store, so it takes much longer than opening
/// does. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_unreadable(
    store: Option<&sdjwt_store>,
    out: Option<&mut MaybeUninit<*mut sdjwt_unreadable_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let all = sdjwt_store::read(store)?.unreadable()?;
        Ok(record(|arena| {
            let (items, count) = arena.records(&all, |arena, file| {
                let error = sdjwt_error::new(arena, &file.error);
                sdjwt_unreadable {
                    id: arena.text(&file.id),
                    error: arena.put(error),
                    credential_id: arena.optional_text(file.credential_id.as_deref()),
                }
            });
            sdjwt_unreadable_list { items, count }
        }))
    })
}

/// Asks for the status of every copy, through the holder's fetcher, and keeps it for `sdjwt_store_find`. Free
/// `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_check_status(
    store: Option<&sdjwt_store>,
    id: Text,
    holder: Option<&sdjwt_holder>,
    out: Option<&mut MaybeUninit<*mut sdjwt_stored_credential>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (store, holder) = (sdjwt_store::read(store)?, sdjwt_holder::read(holder)?);
        store.check_status(id.read("id")?, holder).map(sdjwt_stored_credential::publish)
    })
}

/// The choices that meet a request. Expired and revoked credentials are not offered. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_find(
    store: Option<&sdjwt_store>,
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_matches>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_store::read(store)?.find(sdjwt_request::read(request)?).map(sdjwt_matches::publish))
}

/// Selects from a stored credential without DCQL, in any format. Presenting the answer gives the bare presentation.
/// With no fresh copy it is `SDJWT_ERROR_NO_MATCH`, unless the user has agreed to `allow_reuse`. Free `*out` with
/// `sdjwt_answer_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_select(
    store: Option<&sdjwt_store>,
    id: Text,
    paths: Texts,
    count: usize,
    key_binding: Option<&sdjwt_key_binding>,
    allow_reuse: bool,
    out: Option<&mut MaybeUninit<*mut sdjwt_answer>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (paths, key_binding) = (paths.parse_each(count, "paths")?, sdjwt_key_binding::read(key_binding)?);
        let options = SelectOptions { allow_reuse, ..SelectOptions::default() };
        Ok(handle(sdjwt_answer(sdjwt_store::read(store)?.select(id.read("id")?, &paths, &key_binding, &options)?)))
    })
}
