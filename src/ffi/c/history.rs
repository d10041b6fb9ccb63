//! The store's history.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::{configure, guard, options, produce};
use super::memory::{Arena, handle, record, string};
use super::pointers::{Text, required};
use super::store::sdjwt_store;
use crate::claims::ClaimPath;
use crate::store::{HistoryEntry, HistoryFilter, SharedClaims};

/// Which entries of the history a call is about: those that meet everything that is set.
pub struct sdjwt_history_filter(HistoryFilter);
options!(sdjwt_history_filter, HistoryFilter, "filter");

/// What one presentation showed, inside a record: the path of each leaf, as its preview has them, and no value.
#[repr(C)]
pub struct sdjwt_shared_claims {
    /// The credential's id in the store, where it may no longer be.
    credential_id: *const c_char,
    /// The credential query that it answered; NULL after `sdjwt_store_select`.
    query_id: *const c_char,
    /// The credential's type, or NULL.
    vct: *const c_char,
    /// The claims about the person, asked for or not.
    claims: sdjwt_string_list,
    /// The claims about the credential: iss, cnf, exp and the like.
    envelope: sdjwt_string_list,
}

impl sdjwt_shared_claims {
    fn new(arena: &mut Arena, shared: &SharedClaims) -> Self {
        Self {
            credential_id: arena.text(&shared.credential_id),
            query_id: arena.optional_text(shared.query_id.as_deref()),
            vct: arena.optional_text(shared.vct.as_deref()),
            claims: sdjwt_string_list::new(arena, shared.claims.iter().map(ClaimPath::to_string)),
            envelope: sdjwt_string_list::new(arena, shared.envelope.iter().map(ClaimPath::to_string)),
        }
    }
}

/// A list inside a record.
#[repr(C)]
pub struct sdjwt_shared_claims_list {
    items: *const *const sdjwt_shared_claims,
    count: usize,
}

/// A response that the store has released, or a request that a wallet has declined, inside a record.
#[repr(C)]
pub struct sdjwt_history_entry {
    /// Its place in the history. A later entry has a higher number.
    number: u64,
    /// In seconds since 1970.
    time: i64,
    /// The audience of the request, or NULL.
    verifier: *const c_char,
    /// What it showed of the stored credentials.
    presentations: sdjwt_shared_claims_list,
    /// The credential queries that you answered by other means.
    external_query_ids: sdjwt_string_list,
    /// Each transaction that it authorized, as a JSON object.
    transaction_data: sdjwt_string_list,
    /// "answered" if you were to pass it on, "sent", "unconfirmed" if no answer came, "refused" by the verifier, or
    /// "declined". A later version may add outcomes.
    outcome: *const c_char,
    /// The subject of the verifier's certificate, or the name that you registered it under, or NULL.
    verifier_name: *const c_char,
    /// As in `sdjwt_verifier_identity`. NULL unless a wallet read the request.
    authentication: *const c_char,
}

impl sdjwt_history_entry {
    fn new(arena: &mut Arena, entry: &HistoryEntry) -> Self {
        let (items, count) = arena.records(&entry.presentations, sdjwt_shared_claims::new);
        Self {
            number: entry.number,
            time: entry.time,
            verifier: arena.optional_text(entry.verifier.as_deref()),
            presentations: sdjwt_shared_claims_list { items, count },
            external_query_ids: sdjwt_string_list::new(arena, &entry.external_query_ids),
            transaction_data: sdjwt_string_list::new(arena, &entry.transaction_data),
            outcome: arena.text(entry.outcome.name()),
            verifier_name: arena.optional_text(entry.verifier_name.as_deref()),
            authentication: arena.optional_text(entry.authentication.map(|known| known.name())),
        }
    }
}

/// Some entries of the history, the newest first. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_history_page {
    items: *const *const sdjwt_history_entry,
    count: usize,
    /// The `before` that gives the older entries; 0 if there are none.
    next: u64,
    /// False if a file of the history was passed over because it does not open.
    is_complete: bool,
}

/// Has this handle record each response before it is released. Default: false. Needs `store` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_keep_history(store: Option<&mut sdjwt_store>, on: bool) -> *mut sdjwt_error {
    configure(store, |store| Ok(store.keep_history(on)))
}

/// A filter that takes every entry. Free `*out` with `sdjwt_history_filter_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_history_filter_new(
    out: Option<&mut MaybeUninit<*mut sdjwt_history_filter>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_history_filter(HistoryFilter::all()))))
}

/// Only the responses that showed the credential `id`. Needs `filter` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_history_filter_set_credential(
    filter: Option<&mut sdjwt_history_filter>,
    id: Text,
) -> *mut sdjwt_error {
    configure(filter, |filter| Ok(filter.credential(id.read("id")?)))
}

/// Only the responses to `audience`. Needs `filter` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_history_filter_set_verifier(
    filter: Option<&mut sdjwt_history_filter>,
    audience: Text,
) -> *mut sdjwt_error {
    configure(filter, |filter| Ok(filter.verifier(audience.read("audience")?)))
}

/// Only the responses before `seconds` since 1970. Needs `filter` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_history_filter_set_older_than(
    filter: Option<&mut sdjwt_history_filter>,
    seconds: i64,
) -> *mut sdjwt_error {
    configure(filter, |filter| Ok(filter.older_than(seconds)))
}

/// At most `limit` entries. `before` is 0 for the first page, and then the last page's `next`. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_history(
    store: Option<&sdjwt_store>,
    filter: Option<&sdjwt_history_filter>,
    before: u64,
    limit: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_history_page>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let before = (before != 0).then_some(before);
        let page = sdjwt_store::read(store)?.history(&required(filter, "filter")?.0, before, limit)?;
        Ok(record(|arena| {
            let (items, count) = arena.records(&page.entries, sdjwt_history_entry::new);
            sdjwt_history_page { items, count, next: page.next.unwrap_or(0), is_complete: page.is_complete }
        }))
    })
}

/// The entries as JSON, which is not sealed. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_export_history(
    store: Option<&sdjwt_store>,
    filter: Option<&sdjwt_history_filter>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_store::read(store)?.export_history(&required(filter, "filter")?.0).map(string))
}

/// Erases whole entries, and what previews know from them. No copy becomes fresh by it. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_store_erase_history(
    store: Option<&sdjwt_store>,
    filter: Option<&sdjwt_history_filter>,
) -> *mut sdjwt_error {
    guard(|| sdjwt_store::read(store)?.erase_history(&required(filter, "filter")?.0))
}
