//! The choices that meet a request.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::produce;
use super::holder::sdjwt_credential;
use super::memory::{Arena, Private, record};
use super::pointers::{Candidates, Credentials, required};
use super::request::sdjwt_request;
use super::selection::sdjwt_preview;
use crate::base::Result;
use crate::claims::ClaimPath;
use crate::dcql::{Candidate, Matches, QueryMatch, SetMatch};

/// One way to answer one credential query, inside a record.
#[repr(C)]
pub struct sdjwt_candidate {
    query_id: *const c_char,
    /// The id in the store, or the index in a plain list, in decimal.
    credential_id: *const c_char,
    /// The copy that would be shown, for display.
    credential: *const sdjwt_credential,
    /// The fresh copies before this presentation, or NULL if they are not counted.
    copies_left: *const usize,
    /// Whether a copy would be shown again, so that verifiers could link the two.
    is_reuse: bool,
    /// The index in claim_sets, and 0 without any.
    claim_set: usize,
    /// The library's own.
    internal: Private,
}

impl sdjwt_candidate {
    pub(super) fn read<'a>(candidate: Option<&'a Self>, name: &str) -> Result<&'a Candidate> {
        required(candidate, name)?.internal.get()
    }

    pub(super) fn read_each(choice: &Candidates, count: usize) -> Result<Vec<Candidate>> {
        let read = |&candidate| Self::read(candidate, "an element of choice").cloned();
        choice.read(count, "choice")?.iter().map(read).collect()
    }
}

/// Candidates. A record when a function gives one: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_candidate_list {
    items: *const *const sdjwt_candidate,
    count: usize,
}

impl sdjwt_candidate_list {
    fn new(arena: &mut Arena, candidates: &[Candidate]) -> Self {
        let (items, count) = arena.records(candidates, |arena, candidate| sdjwt_candidate {
            query_id: arena.text(candidate.query_id()),
            credential_id: arena.text(&candidate.credential_id()),
            credential: arena.put(sdjwt_credential::new(candidate.credential().clone())),
            copies_left: arena.put_optional(candidate.copies_left()),
            is_reuse: candidate.is_reuse(),
            claim_set: candidate.claim_set(),
            internal: arena.hide(candidate.clone()),
        });
        Self { items, count }
    }
}

/// What answers one credential query, inside a record.
#[repr(C)]
pub struct sdjwt_query_match {
    id: *const c_char,
    allows_multiple: bool,
    /// The vct values that are asked for.
    types: sdjwt_string_list,
    /// The best first.
    candidates: sdjwt_candidate_list,
    /// The library's own.
    internal: Private,
    /// Whether you answer it by other means. It then has no candidates, and nothing is missing.
    is_external: bool,
}

impl sdjwt_query_match {
    fn new(arena: &mut Arena, query: &QueryMatch) -> Self {
        Self {
            id: arena.text(query.id()),
            allows_multiple: query.allows_multiple(),
            types: sdjwt_string_list::new(arena, query.types()),
            candidates: sdjwt_candidate_list::new(arena, query.candidates()),
            internal: arena.hide(query.clone()),
            is_external: query.is_external(),
        }
    }
}

/// Credential queries that together meet a set, inside a record.
#[repr(C)]
pub struct sdjwt_set_option {
    query_ids: sdjwt_string_list,
    can_be_met: bool,
}

/// One of the request's credential_sets, inside a record.
#[repr(C)]
pub struct sdjwt_set_match {
    is_required: bool,
    options: *const *const sdjwt_set_option,
    option_count: usize,
}

impl sdjwt_set_match {
    fn new(arena: &mut Arena, set: &SetMatch) -> Self {
        let (options, option_count) = arena.records(&set.options, |arena, option| sdjwt_set_option {
            query_ids: sdjwt_string_list::new(arena, &option.query_ids),
            can_be_met: option.can_be_met,
        });
        Self { is_required: set.is_required, options, option_count }
    }
}

/// Every choice that a request leaves the user. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_matches {
    can_be_met: bool,
    /// The least that meets the request. Empty if nothing does.
    default_choice: sdjwt_candidate_list,
    /// NULL if the request can be met, and otherwise an `SDJWT_ERROR_NO_MATCH` that says what is missing.
    refusal: *const sdjwt_error,
    /// One for each credential query, in the query's order.
    queries: *const *const sdjwt_query_match,
    query_count: usize,
    /// The credential_sets; without any, one required set whose one option is every query.
    sets: *const *const sdjwt_set_match,
    set_count: usize,
    /// The library's own.
    internal: Private,
    /// The ids of the queries that you answer by other means, beside `default_choice`.
    default_external: sdjwt_string_list,
}

impl sdjwt_matches {
    pub(super) fn new(arena: &mut Arena, matches: Matches) -> Self {
        let choice = matches.default_choice();
        let refusal = choice.as_ref().err().map(|cause| sdjwt_error::new(arena, cause));
        let (queries, query_count) = arena.records(matches.queries(), sdjwt_query_match::new);
        let (sets, set_count) = arena.records(matches.sets(), sdjwt_set_match::new);
        Self {
            can_be_met: matches.can_be_met(),
            default_choice: sdjwt_candidate_list::new(arena, &choice.unwrap_or_default()),
            refusal: arena.put_optional(refusal),
            queries,
            query_count,
            sets,
            set_count,
            default_external: sdjwt_string_list::new(arena, matches.default_external().unwrap_or_default()),
            internal: arena.hide(matches),
        }
    }

    pub(super) fn publish(matches: Matches) -> *mut Self {
        record(|arena| Self::new(arena, matches))
    }

    pub(super) fn read(matches: Option<&Self>) -> Result<&Matches> {
        required(matches, "matches")?.internal.get()
    }
}

/// Why a credential is not offered, inside a record.
#[repr(C)]
pub struct sdjwt_missing {
    /// "format", "type", "authority", "claims", "holder_key", "expired", "not_yet_valid", "revoked", "suspended",
    /// "fresh_copy" or "algorithm". A later version may add reasons.
    reason: *const c_char,
    /// NULL if no credential has the format and the type.
    credential_id: *const c_char,
    /// For "claims", the paths of those that it lacks.
    claims: sdjwt_string_list,
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_missing_list {
    items: *const *const sdjwt_missing,
    count: usize,
}

/// Matches a plain list of credentials, with no store: nothing is counted or spent. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_request_find(
    request: Option<&sdjwt_request>,
    credentials: Credentials,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_matches>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let credentials = sdjwt_credential::read_each(&credentials, count)?;
        sdjwt_request::read(request)?.find(&credentials).map(sdjwt_matches::publish)
    })
}

/// Why each credential of the right type is not offered for this query. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_query_match_missing(
    query: Option<&sdjwt_query_match>,
    out: Option<&mut MaybeUninit<*mut sdjwt_missing_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let all = required(query, "query")?.internal.get::<QueryMatch>()?.missing();
        Ok(record(|arena| {
            let (items, count) = arena.records(&all, |arena, missing| sdjwt_missing {
                reason: arena.text(missing.reason.name()),
                credential_id: arena.optional_text(missing.credential_id.as_deref()),
                claims: sdjwt_string_list::new(arena, missing.claims.iter().map(ClaimPath::to_string)),
            });
            sdjwt_missing_list { items, count }
        }))
    })
}

/// What the verifier would learn from this candidate. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_candidate_preview(
    candidate: Option<&sdjwt_candidate>,
    out: Option<&mut MaybeUninit<*mut sdjwt_preview>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let preview = sdjwt_candidate::read(candidate, "candidate")?.preview()?;
        Ok(record(|arena| sdjwt_preview::new(arena, &preview)))
    })
}

/// The same credential with each later claim set that it meets. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_candidate_alternatives(
    candidate: Option<&sdjwt_candidate>,
    out: Option<&mut MaybeUninit<*mut sdjwt_candidate_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let alternatives = sdjwt_candidate::read(candidate, "candidate")?.alternatives();
        Ok(record(|arena| sdjwt_candidate_list::new(arena, &alternatives)))
    })
}
