//! Credential queries that the caller answers, or verifies, with code of its own.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::answer::sdjwt_answer;
use super::error::sdjwt_error;
use super::guard::{configure, produce};
use super::matches::{sdjwt_candidate, sdjwt_matches};
use super::memory::{Arena, handle, record};
use super::pointers::{Candidates, ExternalAnswers, Indices, Text, Texts, required};
use super::request::{sdjwt_presented_list, sdjwt_request};
use super::verifier::sdjwt_verifier;
use crate::base::Result;
use crate::dcql::{ExternalPresentation, ExternalQuery};

/// A credential query for a format that this library does not have, inside a record.
#[repr(C)]
pub struct sdjwt_external_query {
    id: *const c_char,
    /// Such as "mso_mdoc".
    format: *const c_char,
    /// The whole credential query.
    json: *const c_char,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_external_query_list {
    items: *const *const sdjwt_external_query,
    count: usize,
}

impl sdjwt_external_query_list {
    pub(super) fn new(arena: &mut Arena, queries: Vec<&ExternalQuery>) -> Self {
        let (items, count) = arena.records(queries, |arena, query| sdjwt_external_query {
            id: arena.text(&query.id),
            format: arena.text(&query.format),
            json: arena.text(&query.json),
        });
        Self { items, count }
    }
}

/// A presentation that you made, for the vp_token. You own this struct, and it will never grow.
#[repr(C)]
pub struct sdjwt_external_answer {
    /// The credential query that it answers.
    query_id: Text,
    /// Text that starts with { stands for a JSON object, and any other for a string.
    presentation: Text,
    /// The indices of the request's transactions that it authorizes, which no SD-JWT then does.
    transactions: Indices,
    transaction_count: usize,
}

impl sdjwt_external_answer {
    fn read(&self) -> Result<ExternalPresentation> {
        let answer =
            ExternalPresentation::new(self.query_id.read("query_id")?, self.presentation.read("presentation")?);
        Ok(answer.authorizing(self.transactions.read(self.transaction_count, "transactions")?))
    }

    pub(super) fn read_each(external: &ExternalAnswers, count: usize) -> Result<Vec<ExternalPresentation>> {
        external.read(count, "external")?.iter().map(Self::read).collect()
    }
}

/// An entry of a vp_token that nobody has checked, inside a record.
#[repr(C)]
pub struct sdjwt_external_presentation {
    /// The credential query that it answers.
    query_id: *const c_char,
    /// The entry's string, or its JSON if it is an object.
    presentation: *const c_char,
    /// The indices of the transactions that no SD-JWT authorized and this one may. For each, check that one of the
    /// presentations that list it does.
    transactions: *const usize,
    transaction_count: usize,
}

/// A vp_token of which only the SD-JWTs have been verified. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_mixed_vp_token {
    /// The presentations that passed every check.
    presented: sdjwt_presented_list,
    /// Anyone could have written these, and they count towards the credential sets: refuse the whole response unless
    /// each passes your own checks.
    unverified: *const *const sdjwt_external_presentation,
    unverified_count: usize,
}

/// The credential queries for other formats than dc+sd-jwt. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_other_formats(
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_external_query_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let queries = sdjwt_request::read(request)?.other_formats();
        Ok(record(|arena| sdjwt_external_query_list::new(arena, queries)))
    })
}

/// Leaves these credential queries to you, in place of those of an earlier call. A wallet names those that it has a
/// credential for, which then count as met. A verifier names those that it can check. Needs `request` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_handle_externally(
    request: Option<&mut sdjwt_request>,
    query_ids: Texts,
    count: usize,
) -> *mut sdjwt_error {
    configure(request, |request| request.handle_externally(&query_ids.read_each(count, "query_ids")?))
}

/// Like `sdjwt_matches_answer`, with your own presentations for the queries that are handled externally. They go into
/// the vp_token unread. Free `*out` with `sdjwt_answer_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_matches_answer_with(
    matches: Option<&sdjwt_matches>,
    choice: Candidates,
    count: usize,
    external: ExternalAnswers,
    external_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_answer>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let choice = sdjwt_candidate::read_each(&choice, count)?;
        let external = sdjwt_external_answer::read_each(&external, external_count)?;
        Ok(handle(sdjwt_answer(sdjwt_matches::read(matches)?.answer_with(&choice, &external)?)))
    })
}

/// Like `sdjwt_verifier_verify_vp_token`, and hands back unread the presentations for the queries that are handled
/// externally. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_verify_mixed_vp_token(
    verifier: Option<&sdjwt_verifier>,
    vp_token: Text,
    request: Option<&sdjwt_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_mixed_vp_token>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let verifier = &required(verifier, "verifier")?.0;
        let token = verifier.verify_mixed_vp_token(vp_token.token("vp_token")?, sdjwt_request::read(request)?)?;
        Ok(record(|arena| {
            let (unverified, unverified_count) =
                arena.records(token.unverified, |arena, entry| sdjwt_external_presentation {
                    query_id: arena.text(&entry.query_id),
                    presentation: arena.owned_text(entry.presentation),
                    transactions: arena.copy(&entry.transactions),
                    transaction_count: entry.transactions.len(),
                });
            sdjwt_mixed_vp_token {
                presented: sdjwt_presented_list::new(arena, token.presented),
                unverified,
                unverified_count,
            }
        }))
    })
}
