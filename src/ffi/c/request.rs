//! A verifier's DCQL request, and checking a `vp_token` against it.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::{configure, options, produce};
use super::memory::{Arena, handle, record};
use super::pointers::{Text, Texts, required};
use super::selection::sdjwt_key_binding;
use super::verifier::{sdjwt_verified, sdjwt_verifier};
use crate::base::{ErrorCode, Result, Tolerance};
use crate::dcql::{Presented, Request, Transaction};

/// A DCQL query with its key binding and transaction data. Wallet and verifier make it the same way.
pub struct sdjwt_request(Request);
options!(sdjwt_request, Request, "request");

impl sdjwt_request {
    pub(super) fn read(request: Option<&Self>) -> Result<&Request> {
        Ok(&required(request, "request")?.0)
    }
}

/// Something that the user is asked to authorize, inside a record.
#[repr(C)]
pub struct sdjwt_transaction {
    /// Its type.
    kind: *const c_char,
    /// The credential queries, one of which is to authorize it.
    query_ids: sdjwt_string_list,
    /// The decoded object, to show.
    json: *const c_char,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_transaction_list {
    items: *const *const sdjwt_transaction,
    count: usize,
}

impl sdjwt_transaction_list {
    pub(super) fn new(arena: &mut Arena, transactions: &[Transaction]) -> Self {
        let (items, count) = arena.records(transactions, |arena, transaction| sdjwt_transaction {
            kind: arena.text(&transaction.kind),
            query_ids: sdjwt_string_list::new(arena, &transaction.query_ids),
            json: arena.text(&transaction.json),
        });
        Self { items, count }
    }
}

/// One presentation of a verified vp_token, inside a record.
#[repr(C)]
pub struct sdjwt_presented {
    /// The credential query that it answers.
    query_id: *const c_char,
    verified: *const sdjwt_verified,
    /// The indices of the request's transactions that it authorizes.
    transactions: *const usize,
    transaction_count: usize,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_presented_list {
    items: *const *const sdjwt_presented,
    count: usize,
}

impl sdjwt_presented_list {
    pub(super) fn new(arena: &mut Arena, all: Vec<Presented>) -> Self {
        let (items, count) = arena.records(all, |arena, presented| {
            let verified = sdjwt_verified::new(arena, presented.verified);
            sdjwt_presented {
                query_id: arena.text(&presented.query_id),
                verified: arena.put(verified),
                transactions: arena.copy(&presented.transactions),
                transaction_count: presented.transactions.len(),
            }
        });
        Self { items, count }
    }
}

/// Reads a DCQL query; a wrong one is `SDJWT_ERROR_INVALID_QUERY`. Free `*out` with `sdjwt_request_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_new(
    dcql_json: Text,
    key_binding: Option<&sdjwt_key_binding>,
    out: Option<&mut MaybeUninit<*mut sdjwt_request>>,
) -> *mut sdjwt_error {
    produce(out, || new_request(&dcql_json, key_binding, &[]))
}

/// Like `sdjwt_request_new`, with tolerances: "older-dcql", and those of a policy, which change nothing here. Free
/// `*out` with `sdjwt_request_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_new_tolerating(
    dcql_json: Text,
    key_binding: Option<&sdjwt_key_binding>,
    tolerances: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_request>>,
) -> *mut sdjwt_error {
    produce(out, || new_request(&dcql_json, key_binding, &tolerances.parse_each(count, "tolerances")?))
}

fn new_request(
    dcql_json: &Text,
    key_binding: Option<&sdjwt_key_binding>,
    tolerances: &[Tolerance],
) -> Result<*mut sdjwt_request> {
    let query = dcql_json.read_as("dcql_json", ErrorCode::InvalidQuery)?;
    Ok(handle(sdjwt_request(Request::tolerating(query, &sdjwt_key_binding::read(key_binding)?, tolerances)?)))
}

/// The names of the tolerances that the query needed. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_tolerated(
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_string_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let tolerated = sdjwt_request::read(request)?.tolerated();
        Ok(record(|arena| sdjwt_string_list::of_tolerances(arena, &tolerated)))
    })
}

/// The request's transaction_data, as its base64url strings, and the types that you can show to the user. Any
/// other type is `SDJWT_ERROR_INVALID_QUERY`. Needs `request` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_set_transaction_data(
    request: Option<&mut sdjwt_request>,
    encoded: Texts,
    count: usize,
    known_types: Texts,
    type_count: usize,
) -> *mut sdjwt_error {
    configure(request, |request| {
        request
            .transaction_data(&encoded.read_each(count, "encoded")?, &known_types.read_each(type_count, "known_types")?)
    })
}

/// Takes `now`, in seconds since 1970, for expiry and for the KB-JWT's iat. Needs `request` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_set_time(request: Option<&mut sdjwt_request>, now: i64) -> *mut sdjwt_error {
    configure(request, |request| Ok(request.at_time(now)))
}

/// How far the issuer's clock may be ahead, for nbf. Default: 60. Needs `request` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_set_leeway(request: Option<&mut sdjwt_request>, seconds: u64) -> *mut sdjwt_error {
    configure(request, |request| Ok(request.leeway(seconds)))
}

/// Also offers batches with no fresh copy left, which verifiers can link. Set it once the user agrees. Default:
/// false. Needs `request` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_allow_reuse(request: Option<&mut sdjwt_request>, on: bool) -> *mut sdjwt_error {
    configure(request, |request| Ok(request.allow_reuse(on)))
}

/// Signs a KB-JWT even where the query waives it, if the credential has a key. Default: false. Needs `request` to
/// itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_bind_when_possible(request: Option<&mut sdjwt_request>, on: bool) -> *mut sdjwt_error {
    configure(request, |request| Ok(request.bind_when_possible(on)))
}

/// The transaction data, decoded for display. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_transactions(
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_transaction_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let transactions = sdjwt_request::read(request)?.transactions();
        Ok(record(|arena| sdjwt_transaction_list::new(arena, transactions)))
    })
}

/// Verifies every presentation of a vp_token, and checks them against the verifier's own request. One that is not
/// what was asked for is `SDJWT_ERROR_NO_MATCH`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_verify_vp_token(
    verifier: Option<&sdjwt_verifier>,
    vp_token: Text,
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presented_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let verifier = &required(verifier, "verifier")?.0;
        let all = verifier.verify_vp_token(vp_token.token("vp_token")?, sdjwt_request::read(request)?)?;
        Ok(record(|arena| sdjwt_presented_list::new(arena, all)))
    })
}
