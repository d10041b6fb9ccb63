//! The wallet, which joins the store, the keys, the trust and the protocols.

use std::mem::MaybeUninit;

use super::error::{sdjwt_error, sdjwt_error_response};
use super::flow::{Ending, sdjwt_flow};
use super::guard::{guard, produce};
use super::holder::sdjwt_credential;
use super::memory::handle;
use super::pointers::{Credentials, Text, required};
use super::presentation::{sdjwt_presentation_request, sdjwt_presentation_result};
use super::store::sdjwt_store;
use super::wallet_options::sdjwt_wallet_options;
use crate::base::{ErrorCode, Result};
use crate::wallet::{Holdings, Wallet};

/// Gets credentials over OpenID4VCI 1.0 and shows them over OpenID4VP 1.0. A call that may wait blocks on the
/// callbacks, and without any is `SDJWT_ERROR_INVALID_ARGUMENT`. It has a twin, ending in `_flow`, that gives its steps
/// and needs no callback.
pub struct sdjwt_wallet(Wallet);

impl sdjwt_wallet {
    fn publish(holdings: Holdings, options: Option<&sdjwt_wallet_options>) -> Result<*mut Self> {
        let sdjwt_wallet_options(options, callbacks) = required(options, "options")?;
        callbacks.wallet(holdings, options.clone()).map(Self).map(handle)
    }

    pub(super) fn read(wallet: Option<&Self>) -> Result<&Wallet> {
        Ok(&required(wallet, "wallet")?.0)
    }
}

fn reading(wallet: Option<&sdjwt_wallet>, link: &Text) -> Result<sdjwt_flow> {
    let (wallet, link) = (sdjwt_wallet::read(wallet)?, link.read_as("link", ErrorCode::InvalidRequest)?);
    Ok(sdjwt_flow::new(wallet, wallet.read_request_flow(link).map(Ending::Request)))
}

fn sending_error(wallet: Option<&sdjwt_wallet>, response: Option<&sdjwt_error_response>) -> Result<sdjwt_flow> {
    let wallet = sdjwt_wallet::read(wallet)?;
    Ok(sdjwt_flow::of_result(wallet, wallet.send_error_flow(sdjwt_error_response::read(response)?)))
}

/// Without an `id`, it prunes.
fn removing(wallet: Option<&sdjwt_wallet>, id: Option<&Text>) -> Result<sdjwt_flow> {
    let wallet = sdjwt_wallet::read(wallet)?;
    let flow = match id {
        Some(id) => wallet.remove_flow(id.read("id")?),
        None => wallet.prune_flow(),
    };
    Ok(sdjwt_flow::new(wallet, flow.map(|()| Ending::Nothing)))
}

/// A wallet over `store`, which you can go on using, with a copy of `options`. Those have no callback at all, or else a
/// transport, a key provider and, if they have issuers, a key maker. Free `*out` with `sdjwt_wallet_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_new(
    store: Option<&sdjwt_store>,
    options: Option<&sdjwt_wallet_options>,
    out: Option<&mut MaybeUninit<*mut sdjwt_wallet>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_wallet::publish(sdjwt_store::read(store)?.clone().into(), options))
}

/// Like `sdjwt_wallet_new`, over a plain list. Nothing is counted, spent or recorded, so you must keep a copy from
/// being shown twice. Free `*out` with `sdjwt_wallet_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_from_credentials(
    credentials: Credentials,
    count: usize,
    options: Option<&sdjwt_wallet_options>,
    out: Option<&mut MaybeUninit<*mut sdjwt_wallet>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_wallet::publish(sdjwt_credential::read_each(&credentials, count)?.into(), options))
}

/// Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query. It
/// sends nothing else, even if it fails. A request that nothing matches is read like any other, for the user to
/// decline. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_request(
    wallet: Option<&sdjwt_wallet>,
    link: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_request>>,
) -> *mut sdjwt_error {
    produce(out, || reading(wallet, &link)?.run_to_request())
}

/// The steps of `sdjwt_wallet_read_request`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_request_flow(
    wallet: Option<&sdjwt_wallet>,
    link: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || reading(wallet, &link).map(handle))
}

/// Reads a request of the Digital Credentials API, with no exchange and no callback: {"protocol": ..., "data": ...}, or
/// {"requests": [...]}. `origin` must be the caller's as the platform gives it, and never come from the request. Free
/// `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_dc_api_request(
    wallet: Option<&sdjwt_wallet>,
    request_json: Text,
    origin: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_request>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (wallet, json) =
            (sdjwt_wallet::read(wallet)?, request_json.read_as("request_json", ErrorCode::InvalidRequest)?);
        Ok(sdjwt_presentation_request::publish(wallet, wallet.read_dc_api_request(json, origin.read("origin")?)?))
    })
}

/// Tells a verifier that its request was faulty, with the `response` of an error. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_send_error(
    wallet: Option<&sdjwt_wallet>,
    response: Option<&sdjwt_error_response>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || sending_error(wallet, response)?.run_to_result())
}

/// The steps of `sdjwt_wallet_send_error`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_send_error_flow(
    wallet: Option<&sdjwt_wallet>,
    response: Option<&sdjwt_error_response>,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || sending_error(wallet, response).map(handle))
}

/// Removes a credential, as `sdjwt_store_remove` does, and deletes its keys. Those that cannot be deleted are tried
/// again by `sdjwt_wallet_prune`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_remove(wallet: Option<&sdjwt_wallet>, id: Text) -> *mut sdjwt_error {
    guard(|| removing(wallet, Some(&id))?.run().map(drop))
}

/// The steps of `sdjwt_wallet_remove`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_remove_flow(
    wallet: Option<&sdjwt_wallet>,
    id: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || removing(wallet, Some(&id)).map(handle))
}

/// Drops the spent and expired copies, as `sdjwt_store_prune` does, and deletes their keys. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_prune(wallet: Option<&sdjwt_wallet>) -> *mut sdjwt_error {
    guard(|| removing(wallet, None)?.run().map(drop))
}

/// The steps of `sdjwt_wallet_prune`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_prune_flow(
    wallet: Option<&sdjwt_wallet>,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || removing(wallet, None).map(handle))
}
