//! Freeing. Every result is laid out alike, so the typed functions are `sdjwt_free` with a type check.

#![allow(unsafe_op_in_unsafe_fn, reason = "each body only passes on its caller's promise")]

use std::ffi::c_void;

use super::answer::{sdjwt_answer, sdjwt_pending_answer};
use super::arkg::sdjwt_arkg_seed;
use super::batch::sdjwt_batch;
use super::error::sdjwt_error;
use super::formats::sdjwt_pending_import;
use super::guard::guard_quietly;
use super::history::sdjwt_history_filter;
use super::holder::{sdjwt_credential, sdjwt_holder};
use super::issuer::sdjwt_issuer;
use super::limits::sdjwt_limits;
use super::memory::Arena;
use super::policy::{sdjwt_policy, sdjwt_trust};
use super::request::sdjwt_request;
use super::selection::sdjwt_selection;
use super::signer::{sdjwt_pending_signature, sdjwt_signer};
use super::status::sdjwt_status_list;
use super::store::sdjwt_store;
use super::verifier::sdjwt_verifier;
#[cfg(feature = "openid4vc")]
use super::{
    flow::sdjwt_flow, verifier_trust::sdjwt_verifier_trust, wallet::sdjwt_wallet, wallet_options::sdjwt_wallet_options,
};

/// Wipes and frees a string, a record or a handle that the library gave you. NULL is ignored. No thread may
/// still be using it, or anything that it points to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_free(result: *mut c_void) {
    let arena = Arena::reclaim(result.cast());
    guard_quietly(|| drop(arena));
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_error_free(error: *mut sdjwt_error) {
    sdjwt_free(error.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_signer_free(signer: *mut sdjwt_signer) {
    sdjwt_free(signer.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_pending_signature_free(pending: *mut sdjwt_pending_signature) {
    sdjwt_free(pending.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_limits_free(limits: *mut sdjwt_limits) {
    sdjwt_free(limits.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_trust_free(trust: *mut sdjwt_trust) {
    sdjwt_free(trust.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_policy_free(policy: *mut sdjwt_policy) {
    sdjwt_free(policy.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_issuer_free(issuer: *mut sdjwt_issuer) {
    sdjwt_free(issuer.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_holder_free(holder: *mut sdjwt_holder) {
    sdjwt_free(holder.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_credential_free(credential: *mut sdjwt_credential) {
    sdjwt_free(credential.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_selection_free(selection: *mut sdjwt_selection) {
    sdjwt_free(selection.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_verifier_free(verifier: *mut sdjwt_verifier) {
    sdjwt_free(verifier.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_status_list_free(list: *mut sdjwt_status_list) {
    sdjwt_free(list.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_batch_free(batch: *mut sdjwt_batch) {
    sdjwt_free(batch.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_request_free(request: *mut sdjwt_request) {
    sdjwt_free(request.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_answer_free(answer: *mut sdjwt_answer) {
    sdjwt_free(answer.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_pending_answer_free(pending: *mut sdjwt_pending_answer) {
    sdjwt_free(pending.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_store_free(store: *mut sdjwt_store) {
    sdjwt_free(store.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_history_filter_free(filter: *mut sdjwt_history_filter) {
    sdjwt_free(filter.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_pending_import_free(pending: *mut sdjwt_pending_import) {
    sdjwt_free(pending.cast());
}

/// `sdjwt_free` for this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_arkg_seed_free(seed: *mut sdjwt_arkg_seed) {
    sdjwt_free(seed.cast());
}

/// `sdjwt_free` for this type.
#[cfg(feature = "openid4vc")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_verifier_trust_free(trust: *mut sdjwt_verifier_trust) {
    sdjwt_free(trust.cast());
}

/// `sdjwt_free` for this type.
#[cfg(feature = "openid4vc")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_wallet_options_free(options: *mut sdjwt_wallet_options) {
    sdjwt_free(options.cast());
}

/// `sdjwt_free` for this type.
#[cfg(feature = "openid4vc")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_wallet_free(wallet: *mut sdjwt_wallet) {
    sdjwt_free(wallet.cast());
}

/// `sdjwt_free` for this type.
#[cfg(feature = "openid4vc")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sdjwt_flow_free(flow: *mut sdjwt_flow) {
    sdjwt_free(flow.cast());
}
