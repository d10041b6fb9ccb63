//! What comes of an offer: how far its issuance has got, and more copies later.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use super::error::sdjwt_error;
use super::flow::{Ending, sdjwt_flow};
use super::guard::produce;
use super::memory::{Arena, handle};
use super::pointers::Text;
use super::store::{sdjwt_stored_credential, sdjwt_stored_credential_list};
use super::wallet::sdjwt_wallet;
use crate::base::{ErrorCode, Result};
use crate::wallet::{IssuanceStep, Refreshed};

/// Nothing more is awaited.
pub const SDJWT_ISSUANCE_STORED: u32 = 1;
/// Open `url` in the system's browser, and give the redirect to `sdjwt_wallet_resume` within an hour.
pub const SDJWT_ISSUANCE_AUTHORIZE: u32 = 2;
/// The issuer needs time: call `sdjwt_wallet_resume` without a redirect after `interval_seconds`.
pub const SDJWT_ISSUANCE_DEFERRED: u32 = 3;

/// How far an issuance has got. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_issuance_step {
    /// One of `SDJWT_ISSUANCE_*`. A later version may add kinds.
    kind: u32,
    /// What this call has stored, also if more is deferred. A lone credential, or a batch whose copies can be linked,
    /// is `SDJWT_COPIES_REUSABLE`.
    credentials: sdjwt_stored_credential_list,
    /// NULL unless the user must sign in.
    url: *const c_char,
    /// Until the first deferred credential is due.
    interval_seconds: u64,
}

impl sdjwt_issuance_step {
    pub(super) fn new(arena: &mut Arena, step: IssuanceStep) -> Self {
        let (kind, credentials, url, interval_seconds) = match step {
            IssuanceStep::Stored { credentials } => (SDJWT_ISSUANCE_STORED, credentials, ptr::null(), 0),
            IssuanceStep::Authorize { url } => (SDJWT_ISSUANCE_AUTHORIZE, Vec::new(), arena.owned_text(url), 0),
            IssuanceStep::Deferred { interval, credentials } => {
                (SDJWT_ISSUANCE_DEFERRED, credentials, ptr::null(), interval)
            }
        };
        Self { kind, credentials: sdjwt_stored_credential_list::new(arena, credentials), url, interval_seconds }
    }
}

/// What a refresh found of one credential, and did for it, inside a record.
#[repr(C)]
pub struct sdjwt_refreshed {
    /// As it is now.
    credential: *const sdjwt_stored_credential,
    /// NULL, or its id before, if the new copies could not join it and have replaced it.
    previous_id: *const c_char,
    /// How many copies the issuer gave.
    copies_added: usize,
    /// Whether those have other claims than before. Tell the user.
    claims_changed: bool,
    /// Whether it is running out or revoked, and only the user can get more, through `sdjwt_wallet_read_issuer`.
    needs_sign_in: bool,
    /// Whether the issuer has deferred the new copies. A later refresh gets them.
    is_deferred: bool,
    /// The identifier of its issuer. NULL unless the wallet got it from there.
    issuer: *const c_char,
    /// Its configuration at that issuer, or NULL.
    configuration_id: *const c_char,
    /// Why its status or more copies could not be had this time, or NULL.
    failure: *const sdjwt_error,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_refreshed_list {
    items: *const *const sdjwt_refreshed,
    count: usize,
}

impl sdjwt_refreshed_list {
    pub(super) fn new(arena: &mut Arena, results: Vec<Refreshed>) -> Self {
        let (items, count) = arena.records(results, |arena, result| {
            let credential = sdjwt_stored_credential::new(arena, result.credential);
            let failure = result.failure.map(|failure| sdjwt_error::new(arena, &failure));
            sdjwt_refreshed {
                credential: arena.put(credential),
                previous_id: arena.optional_text(result.previous_id.as_deref()),
                copies_added: result.copies_added,
                claims_changed: result.claims_changed,
                needs_sign_in: result.needs_sign_in,
                is_deferred: result.is_deferred,
                issuer: arena.optional_text(result.issuer.as_deref()),
                configuration_id: arena.optional_text(result.configuration_id.as_deref()),
                failure: arena.put_optional(failure),
            }
        });
        Self { items, count }
    }
}

fn resuming(wallet: Option<&sdjwt_wallet>, redirect: &Text) -> Result<sdjwt_flow> {
    let wallet = sdjwt_wallet::read(wallet)?;
    let redirect = redirect.given().map(|url| url.read_as("redirect", ErrorCode::InvalidRequest)).transpose()?;
    Ok(sdjwt_flow::new(wallet, wallet.resume_flow(redirect).map(Ending::Step)))
}

fn refreshing(wallet: Option<&sdjwt_wallet>, id: &Text) -> Result<sdjwt_flow> {
    let wallet = sdjwt_wallet::read(wallet)?;
    Ok(sdjwt_flow::new(wallet, wallet.refresh_flow(id.optional("id")?).map(Ending::Refreshed)))
}

/// Carries on with the issuance that the browser's `redirect` belongs to, also one that another process began. One that
/// belongs to none, or comes twice, is `SDJWT_ERROR_INVALID_REQUEST`. With NULL, it gets every new credential that is
/// deferred and due, or was interrupted. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_resume(
    wallet: Option<&sdjwt_wallet>,
    redirect: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_issuance_step>>,
) -> *mut sdjwt_error {
    produce(out, || resuming(wallet, &redirect)?.run_to_step())
}

/// The steps of `sdjwt_wallet_resume`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_resume_flow(
    wallet: Option<&sdjwt_wallet>,
    redirect: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || resuming(wallet, &redirect).map(handle))
}

/// Checks the status of one credential, or of all if `id` is NULL, gets more copies where few are left, and prunes. Its
/// timing tells the issuer something, so run it on a schedule and never because of a presentation. While a request of
/// this wallet is unanswered it is `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_refresh(
    wallet: Option<&sdjwt_wallet>,
    id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_refreshed_list>>,
) -> *mut sdjwt_error {
    produce(out, || refreshing(wallet, &id)?.run_to_refreshed())
}

/// The steps of `sdjwt_wallet_refresh`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_refresh_flow(
    wallet: Option<&sdjwt_wallet>,
    id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || refreshing(wallet, &id).map(handle))
}
