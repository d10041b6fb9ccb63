//! A verifier's request as the user decides on it, and what comes of that.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::external::{sdjwt_external_answer, sdjwt_external_query_list};
use super::flow::sdjwt_flow;
use super::guard::produce;
use super::keys::sdjwt_bytes;
use super::matches::{sdjwt_candidate, sdjwt_matches};
use super::memory::{Arena, Private, handle, record};
use super::pointers::{Candidates, ExternalAnswers, Texts, required};
use super::request::sdjwt_transaction_list;
use crate::base::Result;
use crate::dcql::ExternalPresentation;
use crate::openid4vc::Flow;
use crate::openid4vc::vp::{Handover, PresentationResult, VerifierIdentity};
use crate::wallet::{PresentationRequest, Wallet};

/// Who asks, inside a record. Its text comes from the verifier, but for a registered name: escape it. All but
/// `authentication` may be NULL.
#[repr(C)]
pub struct sdjwt_verifier_identity {
    /// How it is known: by "certificate", "registered_key" or the platform's "origin"; or "none", so that anyone could
    /// have made the request. A later version may add ways.
    authentication: *const c_char,
    /// With its prefix.
    client_id: *const c_char,
    /// The website or app that called the Digital Credentials API.
    origin: *const c_char,
    /// The subject of its certificate as in RFC 4514, or the name that you registered it under.
    name: *const c_char,
    /// The subject of the anchor that its certificate leads to.
    anchor_subject: *const c_char,
    /// Where the response goes, unless the platform carries it.
    response_uri: *const c_char,
}

impl sdjwt_verifier_identity {
    fn put(arena: &mut Arena, verifier: &VerifierIdentity) -> *const Self {
        let verifier = Self {
            authentication: arena.text(verifier.authentication.name()),
            client_id: arena.optional_text(verifier.client_id.as_deref()),
            origin: arena.optional_text(verifier.origin.as_deref()),
            name: arena.optional_text(verifier.name.as_deref()),
            anchor_subject: arena.optional_text(verifier.anchor_subject.as_deref()),
            response_uri: arena.optional_text(verifier.response_uri.as_deref()),
        };
        arena.put(verifier)
    }
}

/// What a verifier says about itself, such as a registration certificate, inside a record. Nobody has checked it.
#[repr(C)]
pub struct sdjwt_verifier_info {
    format: *const c_char,
    /// The string itself, or the JSON of an object.
    unverified_data: *const c_char,
    /// The credential queries that it is about. Empty for all.
    query_ids: sdjwt_string_list,
}

/// A list inside a record.
#[repr(C)]
pub struct sdjwt_verifier_info_list {
    items: *const *const sdjwt_verifier_info,
    count: usize,
}

/// The values that an mdoc's session transcript needs, inside a record.
#[repr(C)]
pub struct sdjwt_handover {
    /// With its prefix, for an OpenID4VPHandover. NULL for the Digital Credentials API.
    client_id: *const c_char,
    /// Without a prefix, for an OpenID4VPDCAPIHandover. NULL for a link.
    origin: *const c_char,
    nonce: *const c_char,
    /// The SHA-256 thumbprint of the key that the response is encrypted to. Empty if it is not encrypted.
    jwk_thumbprint: sdjwt_bytes,
    /// The response_uri or the redirect_uri. NULL for the Digital Credentials API.
    response_uri: *const c_char,
}

impl sdjwt_handover {
    fn put(arena: &mut Arena, handover: &Handover) -> *const Self {
        let handover = Self {
            client_id: arena.optional_text(handover.client_id.as_deref()),
            origin: arena.optional_text(handover.origin.as_deref()),
            nonce: arena.text(&handover.nonce),
            jwk_thumbprint: sdjwt_bytes::new(arena, handover.jwk_thumbprint.as_deref().unwrap_or_default()),
            response_uri: arena.optional_text(handover.response_uri.as_deref()),
        };
        arena.put(handover)
    }
}

/// A request whose sender is authenticated, with the choices that the wallet has. The verifier learns nothing until
/// you respond or decline, which happens once. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_presentation_request {
    verifier: *const sdjwt_verifier_identity,
    /// The choices, and what is missing. That is for the user alone.
    matches: *const sdjwt_matches,
    /// What the user is asked to authorize. Show it before responding.
    transactions: sdjwt_transaction_list,
    verifier_info: sdjwt_verifier_info_list,
    /// The names of the tolerances that it needed.
    tolerated: sdjwt_string_list,
    /// The credential queries that only your own code can answer.
    other_formats: sdjwt_external_query_list,
    handover: *const sdjwt_handover,
    /// The library's own.
    internal: Private,
}

impl sdjwt_presentation_request {
    pub(super) fn new(arena: &mut Arena, wallet: &Wallet, request: PresentationRequest) -> Self {
        let matches = sdjwt_matches::new(arena, request.matches().clone());
        let (items, count) = arena.records(request.verifier_info(), |arena, info| sdjwt_verifier_info {
            format: arena.text(&info.format),
            unverified_data: arena.text(&info.unverified_data),
            query_ids: sdjwt_string_list::new(arena, &info.query_ids),
        });
        Self {
            verifier: sdjwt_verifier_identity::put(arena, request.verifier()),
            matches: arena.put(matches),
            transactions: sdjwt_transaction_list::new(arena, request.transactions()),
            verifier_info: sdjwt_verifier_info_list { items, count },
            tolerated: sdjwt_string_list::of_tolerances(arena, request.tolerated()),
            other_formats: sdjwt_external_query_list::new(arena, request.other_formats()),
            handover: sdjwt_handover::put(arena, &request.handover()),
            internal: arena.hide((wallet.clone(), request)),
        }
    }

    pub(super) fn publish(wallet: &Wallet, request: PresentationRequest) -> *mut Self {
        record(|arena| Self::new(arena, wallet, request))
    }

    fn read(request: Option<&Self>) -> Result<&(Wallet, PresentationRequest)> {
        required(request, "request")?.internal.get()
    }
}

/// How a request ended, and what you still have to do. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_presentation_result {
    /// "sent", "answered" if you pass the response on, or "declined".
    outcome: *const c_char,
    /// NULL, or a URL that you must open: the verifier's next page, or in the mode fragment the response itself.
    redirect_uri: *const c_char,
    /// For the Digital Credentials API, the JSON object that goes back as data. NULL otherwise.
    dc_api_data: *const c_char,
    /// The same with its protocol, {"protocol": ..., "data": ...}.
    dc_api_response: *const c_char,
}

impl sdjwt_presentation_result {
    /// Each text may hold the presentations, and so is wiped.
    pub(super) fn new(arena: &mut Arena, result: PresentationResult) -> Self {
        let outcome = arena.text(result.outcome.name());
        let mut take = |text: Option<String>| text.map_or(ptr::null(), |text| arena.owned_text(text));
        Self {
            outcome,
            redirect_uri: take(result.redirect_uri),
            dc_api_data: take(result.dc_api_data),
            dc_api_response: take(result.dc_api_response),
        }
    }
}

fn responding(
    request: Option<&sdjwt_presentation_request>,
    choice: &Candidates,
    count: usize,
    external: &[ExternalPresentation],
) -> Result<sdjwt_flow> {
    let (wallet, request) = sdjwt_presentation_request::read(request)?;
    Ok(sdjwt_flow::of_result(wallet, request.respond_flow(&sdjwt_candidate::read_each(choice, count)?, external)))
}

fn answering(
    request: Option<&sdjwt_presentation_request>,
    start: fn(&PresentationRequest) -> Flow<PresentationResult>,
) -> Result<sdjwt_flow> {
    let (wallet, request) = sdjwt_presentation_request::read(request)?;
    Ok(sdjwt_flow::of_result(wallet, start(request)))
}

/// The same request matched again, with batches that have no fresh copy left. Call it once the user has agreed to be
/// linkable. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_allowing_reuse(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_request>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (wallet, request) = sdjwt_presentation_request::read(request)?;
        Ok(sdjwt_presentation_request::publish(wallet, request.allowing_reuse()?))
    })
}

/// The same request matched again, with these credential queries left to you, as by `sdjwt_request_handle_externally`.
/// Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_handling_externally(
    request: Option<&sdjwt_presentation_request>,
    query_ids: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_request>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (wallet, request) = sdjwt_presentation_request::read(request)?;
        Ok(sdjwt_presentation_request::publish(
            wallet,
            request.handling_externally(&query_ids.read_each(count, "query_ids")?)?,
        ))
    })
}

/// Signs the chosen candidates of `matches`, spends their copies, and sends the response or gives it to you. If it
/// fails before that, nothing is spent and the user can choose again. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_respond(
    request: Option<&sdjwt_presentation_request>,
    choice: Candidates,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || responding(request, &choice, count, &[])?.run_to_result())
}

/// Like `sdjwt_presentation_request_respond`, with your own presentations for the queries that you handle. Free `*out`
/// with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_respond_with(
    request: Option<&sdjwt_presentation_request>,
    choice: Candidates,
    count: usize,
    external: ExternalAnswers,
    external_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || {
        responding(request, &choice, count, &sdjwt_external_answer::read_each(&external, external_count)?)?
            .run_to_result()
    })
}

/// The steps of `sdjwt_presentation_request_respond_with`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_respond_flow(
    request: Option<&sdjwt_presentation_request>,
    choice: Candidates,
    count: usize,
    external: ExternalAnswers,
    external_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || {
        responding(request, &choice, count, &sdjwt_external_answer::read_each(&external, external_count)?).map(handle)
    })
}

/// Sends again, byte for byte, a response that got no answer or an error. It signs and spends nothing. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_resend(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::resend_flow)?.run_to_result())
}

/// The steps of `sdjwt_presentation_request_resend`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_resend_flow(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::resend_flow).map(handle))
}

/// Answers access_denied, which is also the answer when nothing matches. Call it only on the user's word: an answer
/// that comes at once would show that there was nothing to choose. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_decline(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::decline_flow)?.run_to_result())
}

/// The steps of `sdjwt_presentation_request_decline`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_decline_flow(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::decline_flow).map(handle))
}

/// Answers invalid_transaction_data, for a field whose value you find wrong for its type. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_reject_transaction_data(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_presentation_result>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::reject_transaction_data_flow)?.run_to_result())
}

/// The steps of `sdjwt_presentation_request_reject_transaction_data`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_presentation_request_reject_transaction_data_flow(
    request: Option<&sdjwt_presentation_request>,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || answering(request, PresentationRequest::reject_transaction_data_flow).map(handle))
}
