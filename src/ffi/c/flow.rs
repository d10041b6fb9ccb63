//! A wallet's call as steps. One type serves every call, blocking or not, so that the library holds one copy of it.

use std::mem::MaybeUninit;
use std::ptr;
use std::sync::{Mutex, PoisonError};

use super::answer::sdjwt_holder_key_list;
use super::callback::cause;
use super::claims::sdjwt_string_list;
use super::error::sdjwt_error;
use super::guard::{guard, produce};
use super::issuance::{sdjwt_issuance_step, sdjwt_refreshed_list};
use super::issuance_needs::{
    read_public_keys, read_signatures, sdjwt_attestation_request, sdjwt_new_keys, sdjwt_proof_list,
};
use super::keys::sdjwt_bytes;
use super::memory::{Arena, record};
use super::offer::sdjwt_offer;
use super::pointers::{Bytes, Headers, Spans, Text, Texts, required};
use super::presentation::{sdjwt_presentation_request, sdjwt_presentation_result};
use super::signer::signer_key;
use super::transport::{read_response, sdjwt_http_request};
use super::wallet_callbacks::sdjwt_trace_event;
use crate::base::{Error, ErrorCode, Result};
use crate::openid4vc::vp::PresentationResult;
use crate::openid4vc::{Flow, Need, PendingSignatures, Progress};
use crate::wallet::{CredentialOffer, IssuanceStep, PresentationRequest, Refreshed, Wallet};

/// The flow has ended, with what its blocking twin gives: a `request`, `result`, `offer`, `step`, `refreshed` or
/// nothing.
pub const SDJWT_PROGRESS_DONE: u32 = 1;
/// Send `exchange` as an `sdjwt_transport_fn` would, and call `sdjwt_flow_supply_response`.
pub const SDJWT_PROGRESS_EXCHANGE: u32 = 2;
/// Have each of `keys` sign its `sdjwt_flow_signing_input`, and call `sdjwt_flow_supply_signatures`.
pub const SDJWT_PROGRESS_SIGNATURES: u32 = 3;
/// Delete the keys of `key_names`, and call `sdjwt_flow_confirm_deletion`.
pub const SDJWT_PROGRESS_DELETE_KEYS: u32 = 4;
/// An exchange has ended, as `trace` says. Just advance again.
pub const SDJWT_PROGRESS_TRACE: u32 = 5;
/// Make `new_keys` as an `sdjwt_create_keys_fn` would, and call `sdjwt_flow_supply_keys`.
pub const SDJWT_PROGRESS_NEW_KEYS: u32 = 6;
/// Sign each of `proofs`, and call `sdjwt_flow_supply_signatures`.
pub const SDJWT_PROGRESS_PROOFS: u32 = 7;
/// Have your backend sign `attestation`, and call `sdjwt_flow_supply_attestation`.
pub const SDJWT_PROGRESS_ATTESTATION: u32 = 8;

/// One call of a wallet as steps, for an event loop: advance it, meet its need, and advance it again. It holds no lock
/// between steps, and may move between threads. Freeing it cancels it. That changes nothing in the store, unless a
/// response has been given out to be sent: its copies then stay spent. An issuance keeps what it has stored, and leaves
/// its other keys to the next prune.
pub struct sdjwt_flow {
    wallet: Wallet,
    /// Never locked: a handle must be `Sync`.
    flow: Mutex<Flow<Ending>>,
    /// The last need, if that was for signatures.
    pending: Option<PendingSignatures>,
}

pub(super) enum Ending {
    Request(PresentationRequest),
    Result(PresentationResult),
    /// With the locales of its displays.
    Offer(CredentialOffer, Vec<String>),
    Step(IssuanceStep),
    Refreshed(Vec<Refreshed>),
    Nothing,
}

fn wrong_ending() -> Error {
    ErrorCode::Internal.because("the flow ended with another kind of result")
}

impl sdjwt_flow {
    pub(super) fn new(wallet: &Wallet, flow: Flow<Ending>) -> Self {
        Self { wallet: wallet.clone(), flow: Mutex::new(flow), pending: None }
    }

    pub(super) fn of_result(wallet: &Wallet, flow: Flow<PresentationResult>) -> Self {
        Self::new(wallet, flow.map(Ending::Result))
    }

    /// Blocks on the wallet's callbacks.
    pub(super) fn run(self) -> Result<Ending> {
        self.wallet.drive(self.flow.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn run_to_request(self) -> Result<*mut sdjwt_presentation_request> {
        let wallet = self.wallet.clone();
        let Ending::Request(request) = self.run()? else { return Err(wrong_ending()) };
        Ok(sdjwt_presentation_request::publish(&wallet, request))
    }

    pub(super) fn run_to_result(self) -> Result<*mut sdjwt_presentation_result> {
        let Ending::Result(result) = self.run()? else { return Err(wrong_ending()) };
        Ok(record(|arena| sdjwt_presentation_result::new(arena, result)))
    }

    pub(super) fn run_to_offer(self) -> Result<*mut sdjwt_offer> {
        let wallet = self.wallet.clone();
        let Ending::Offer(offer, locales) = self.run()? else { return Err(wrong_ending()) };
        Ok(record(|arena| sdjwt_offer::new(arena, &wallet, offer, &locales)))
    }

    pub(super) fn run_to_step(self) -> Result<*mut sdjwt_issuance_step> {
        let Ending::Step(step) = self.run()? else { return Err(wrong_ending()) };
        Ok(record(|arena| sdjwt_issuance_step::new(arena, step)))
    }

    pub(super) fn run_to_refreshed(self) -> Result<*mut sdjwt_refreshed_list> {
        let Ending::Refreshed(results) = self.run()? else { return Err(wrong_ending()) };
        Ok(record(|arena| sdjwt_refreshed_list::new(arena, results)))
    }

    fn steps(&mut self) -> &mut Flow<Ending> {
        self.flow.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Where a flow has got to. What its `kind` does not name is NULL. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_progress {
    /// One of `SDJWT_PROGRESS_*`. A later version may add needs: fail one that you do not know.
    kind: u32,
    exchange: *const sdjwt_http_request,
    /// Those of one whole response, so that the user can be asked once.
    keys: *const sdjwt_holder_key_list,
    key_names: *const sdjwt_string_list,
    trace: *const sdjwt_trace_event,
    /// Keep this record for as long as you use it.
    request: *const sdjwt_presentation_request,
    result: *const sdjwt_presentation_result,
    new_keys: *const sdjwt_new_keys,
    proofs: *const sdjwt_proof_list,
    attestation: *const sdjwt_attestation_request,
    /// Keep this record for as long as you use it.
    offer: *const sdjwt_offer,
    step: *const sdjwt_issuance_step,
    refreshed: *const sdjwt_refreshed_list,
}

impl sdjwt_progress {
    fn of(kind: u32) -> Self {
        Self {
            kind,
            exchange: ptr::null(),
            keys: ptr::null(),
            key_names: ptr::null(),
            trace: ptr::null(),
            request: ptr::null(),
            result: ptr::null(),
            new_keys: ptr::null(),
            proofs: ptr::null(),
            attestation: ptr::null(),
            offer: ptr::null(),
            step: ptr::null(),
            refreshed: ptr::null(),
        }
    }

    fn new(arena: &mut Arena, wallet: &Wallet, progress: Progress<Ending>) -> Self {
        match progress {
            Progress::Needs(Need::Exchange(request)) => {
                let request = sdjwt_http_request::new(arena, &request);
                Self { exchange: arena.put(request), ..Self::of(SDJWT_PROGRESS_EXCHANGE) }
            }
            Progress::Needs(Need::Signatures(pending)) => {
                let keys = sdjwt_holder_key_list::new(arena, pending.keys());
                Self { keys: arena.put(keys), ..Self::of(SDJWT_PROGRESS_SIGNATURES) }
            }
            Progress::Needs(Need::DeleteKeys(names)) => {
                let names = sdjwt_string_list::new(arena, &names);
                Self { key_names: arena.put(names), ..Self::of(SDJWT_PROGRESS_DELETE_KEYS) }
            }
            Progress::Needs(Need::NewKeys(wanted)) => {
                let new_keys = sdjwt_new_keys::new(arena, &wanted.names, wanted.is_client_key);
                Self { new_keys: arena.put(new_keys), ..Self::of(SDJWT_PROGRESS_NEW_KEYS) }
            }
            Progress::Needs(Need::Proofs(proofs)) => {
                let proofs = sdjwt_proof_list::new(arena, &proofs);
                Self { proofs: arena.put(proofs), ..Self::of(SDJWT_PROGRESS_PROOFS) }
            }
            Progress::Needs(Need::Attestation(request)) => {
                let attestation = sdjwt_attestation_request::new(arena, &request);
                Self { attestation: arena.put(attestation), ..Self::of(SDJWT_PROGRESS_ATTESTATION) }
            }
            Progress::Needs(Need::Trace(event)) => {
                let event = sdjwt_trace_event::new(arena, &event);
                Self { trace: arena.put(event), ..Self::of(SDJWT_PROGRESS_TRACE) }
            }
            Progress::Done(Ending::Request(request)) => {
                let request = sdjwt_presentation_request::new(arena, wallet, request);
                Self { request: arena.put(request), ..Self::of(SDJWT_PROGRESS_DONE) }
            }
            Progress::Done(Ending::Result(result)) => {
                let result = sdjwt_presentation_result::new(arena, result);
                Self { result: arena.put(result), ..Self::of(SDJWT_PROGRESS_DONE) }
            }
            Progress::Done(Ending::Offer(offer, locales)) => {
                let offer = sdjwt_offer::new(arena, wallet, offer, &locales);
                Self { offer: arena.put(offer), ..Self::of(SDJWT_PROGRESS_DONE) }
            }
            Progress::Done(Ending::Step(step)) => {
                let step = sdjwt_issuance_step::new(arena, step);
                Self { step: arena.put(step), ..Self::of(SDJWT_PROGRESS_DONE) }
            }
            Progress::Done(Ending::Refreshed(results)) => {
                let refreshed = sdjwt_refreshed_list::new(arena, results);
                Self { refreshed: arena.put(refreshed), ..Self::of(SDJWT_PROGRESS_DONE) }
            }
            Progress::Done(Ending::Nothing) => Self::of(SDJWT_PROGRESS_DONE),
        }
    }
}

/// Runs up to the next need or the end, and may read and write the store on the way. An error ends the flow, but for
/// the `SDJWT_ERROR_INVALID_ARGUMENT` of a call that comes before the last need was met. Free `*out` with `sdjwt_free`.
/// Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_advance(
    flow: Option<&mut sdjwt_flow>,
    out: Option<&mut MaybeUninit<*mut sdjwt_progress>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let flow = required(flow, "flow")?;
        let progress = flow.steps().advance()?;
        flow.pending = match &progress {
            Progress::Needs(Need::Signatures(pending)) => Some(pending.clone()),
            _ => None,
        };
        Ok(record(|arena| sdjwt_progress::new(arena, &flow.wallet, progress)))
    })
}

/// Meets `SDJWT_PROGRESS_EXCHANGE` with the peer's answer, whatever its status. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_supply_response(
    flow: Option<&mut sdjwt_flow>,
    http_status: u16,
    headers: Headers,
    header_count: usize,
    body: Bytes,
    length: usize,
) -> *mut sdjwt_error {
    guard(|| {
        let response = read_response(http_status, &headers, header_count, &body, length)?;
        required(flow, "flow")?.steps().supply_response(response)
    })
}

/// As `sdjwt_pending_answer_input`, for the `keys` of `SDJWT_PROGRESS_SIGNATURES`. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_signing_input(
    flow: Option<&sdjwt_flow>,
    index: usize,
    public_key: Text,
    algorithm: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_bytes>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (signer, pending) = (signer_key(&public_key, &algorithm)?, required(flow, "flow")?.pending.as_ref());
        let pending = pending.ok_or_else(|| ErrorCode::InvalidArgument.because("the flow waits for no signature"))?;
        Ok(sdjwt_bytes::publish(&pending.signing_input(index, &signer)?))
    })
}

/// Meets `SDJWT_PROGRESS_SIGNATURES` or `SDJWT_PROGRESS_PROOFS`, raw or DER and in its order. The next advance verifies
/// them. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_supply_signatures(
    flow: Option<&mut sdjwt_flow>,
    signatures: Spans,
    count: usize,
) -> *mut sdjwt_error {
    guard(|| {
        let signatures = read_signatures(&signatures, count)?;
        required(flow, "flow")?.steps().supply_signatures(signatures)
    })
}

/// Meets `SDJWT_PROGRESS_NEW_KEYS` with a JWK or PEM for each name, in their order. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_supply_keys(
    flow: Option<&mut sdjwt_flow>,
    public_keys: Texts,
    count: usize,
) -> *mut sdjwt_error {
    guard(|| required(flow, "flow")?.steps().supply_keys(read_public_keys(&public_keys, count)?))
}

/// Meets `SDJWT_PROGRESS_ATTESTATION`. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_supply_attestation(flow: Option<&mut sdjwt_flow>, jwt: Text) -> *mut sdjwt_error {
    guard(|| required(flow, "flow")?.steps().supply_attestation(jwt.read("jwt")?.to_owned()))
}

/// Meets `SDJWT_PROGRESS_DELETE_KEYS`. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_confirm_deletion(flow: Option<&mut sdjwt_flow>) -> *mut sdjwt_error {
    guard(|| required(flow, "flow")?.steps().confirm_deletion())
}

/// Says that the last need cannot be met. Advance the flow until it ends with this `code`, such as
/// `SDJWT_ERROR_SIGNER_CANCELLED`, which for an exchange becomes `SDJWT_ERROR_TRANSPORT`. `message` may be NULL; it is
/// copied into the error, so keep URLs and secrets out. Needs `flow` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_flow_fail(flow: Option<&mut sdjwt_flow>, code: u32, message: Text) -> *mut sdjwt_error {
    guard(|| {
        let (flow, known) = (required(flow, "flow")?, ErrorCode::ALL.iter().find(|known| known.number() == code));
        let code = known.ok_or_else(|| ErrorCode::InvalidArgument.because("code is not one of SDJWT_ERROR_*"))?;
        flow.steps().fail(code.because(cause(&message)))
    })
}
