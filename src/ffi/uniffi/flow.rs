//! The one state machine that each SDK's loop drives.

use std::sync::{Arc, Mutex, PoisonError};

use super::answer::HolderKey;
use super::error::{Result, SdJwtError, guarded, redacted};
use super::issuance::{AttestationRequest, IssuanceStep, OfferDetails, Proof, Refreshed};
use super::keys::PublicKey;
use super::names::{Algorithm, ErrorCode, FlowStep};
use super::presentation::{PresentationResult, RequestDetails};
use super::transport::{HttpRequest, HttpResponse};
use super::{each, units};
use crate::base::{self, Error};
use crate::ffi::panics;
use crate::openid4vc::{Flow, Need, Progress, vp};

/// Where a flow has got to: a need, or its end. A later version may add cases.
#[derive(uniffi::Enum)]
pub enum FlowProgress {
    /// Make this exchange, and `supplyResponse`.
    Exchange {
        /// What to send.
        request: HttpRequest,
    },
    /// Sign with each key, and `supplySignatures`.
    Signatures {
        /// The keys, and what each is to sign.
        pending: Arc<PendingSignatures>,
    },
    /// Delete these keys, and `confirmDeletion`.
    DeleteKeys {
        /// Their names.
        names: Vec<String>,
    },
    /// Make a P-256 key under each name, all or none, and `supplyKeys`.
    NewKeys {
        /// Their names.
        names: Vec<String>,
        /// True for the key that the wallet proves itself to an issuer with, which signs each request and must not prompt.
        is_client_key: bool,
    },
    /// Sign each with its key, under one prompt, and `supplySignatures`.
    Proofs {
        /// All those of one request to an issuer.
        proofs: Vec<Proof>,
    },
    /// Have the app's backend sign this, and `supplyAttestation`.
    Attestation {
        /// What to attest.
        request: AttestationRequest,
    },
    /// An exchange has ended. It needs no reply.
    Trace {
        /// What happened.
        event: TraceEvent,
    },
    /// The end of reading a request, or of matching it again.
    RequestRead {
        /// The request.
        details: RequestDetails,
    },
    /// The end of answering a verifier.
    Answered {
        /// What the app still has to do.
        result: PresentationResult,
    },
    /// The end of reading an offer.
    OfferRead {
        /// The offer.
        details: OfferDetails,
    },
    /// The end of accepting an offer, or of resuming.
    Issued {
        /// How far the issuance has got.
        step: IssuanceStep,
    },
    /// The end of a refresh.
    RefreshDone {
        /// One for each credential.
        results: Vec<Refreshed>,
    },
    /// The end of a flow that has no result.
    Finished,
    /// The end of a flow that failed.
    Failed {
        /// Why.
        failure: FlowFailure,
    },
}

/// Why a flow failed.
#[derive(uniffi::Record)]
pub struct FlowFailure {
    /// The stable code to branch on.
    pub code: ErrorCode,
    /// Names the cause. It holds none of the peer's answer.
    pub reason: String,
    /// The step that failed.
    pub step: Option<FlowStep>,
    /// What the peer answered, if the failure lies in that.
    pub peer: Option<PeerError>,
    /// For a faulty request of an authenticated verifier, what the app may send once the user has seen the failure.
    pub error_response: Option<Arc<ErrorResponse>>,
}

/// A peer's answer to an exchange that failed. Its text is untrusted, and may repeat what was sent: keep it out of logs.
#[derive(uniffi::Record)]
pub struct PeerError {
    /// The HTTP status, or 0 for an error that came in a redirect.
    pub http_status: i32,
    /// The body's `error`.
    pub error: Option<String>,
    /// The body's `error_description`.
    pub error_description: Option<String>,
}

impl From<Error> for FlowFailure {
    fn from(error: Error) -> Self {
        let peer = error.peer().cloned().map(|base::PeerError { http_status, error, error_description }| PeerError {
            http_status: http_status.into(),
            error,
            error_description,
        });
        let error_response = vp::ErrorResponse::of(&error).map(|response| Arc::new(ErrorResponse(response.clone())));
        let step = error.step().map(FlowStep::from);
        let SdJwtError::Refused { code, reason } = error.into();
        Self { code, reason, step, peer, error_response }
    }
}

/// The error response to a faulty request. It says nothing about the user's credentials.
#[derive(uniffi::Object)]
pub struct ErrorResponse(pub(super) vp::ErrorResponse);

#[uniffi::export]
impl ErrorResponse {
    /// Its `error`, such as `invalid_transaction_data`.
    pub fn code(&self) -> String {
        self.0.code().to_owned()
    }
}

/// One HTTP exchange, without its query, headers and bodies. It does show whom the user deals with.
#[derive(uniffi::Record)]
pub struct TraceEvent {
    /// The step that made it.
    pub step: FlowStep,
    /// `GET` or `POST`.
    pub method: String,
    /// The URL up to the end of its path. Of an offer, a status list or a type, only the origin.
    pub url: String,
    /// The size of the body that was sent.
    pub request_bytes: i32,
    /// None if no answer came.
    pub http_status: Option<i32>,
    /// The answer's media type, if it is a plain name.
    pub media_type: Option<String>,
    /// The size of the answer's body, as far as it was read.
    pub response_bytes: i32,
    /// The peer's `error`, if it is a plain name.
    pub peer_error: Option<String>,
    /// Why no answer came, in the transport's words.
    pub failure: Option<String>,
    /// All of that as one line for a log.
    pub summary: String,
}

impl From<crate::openid4vc::TraceEvent> for TraceEvent {
    fn from(event: crate::openid4vc::TraceEvent) -> Self {
        Self {
            summary: event.to_string(),
            step: event.step.into(),
            method: event.method.to_owned(),
            url: event.url,
            request_bytes: units::count(event.request_bytes),
            http_status: event.http_status.map(i32::from),
            media_type: event.media_type,
            response_bytes: units::count(event.response_bytes),
            peer_error: event.peer_error,
            failure: event.failure,
        }
    }
}

/// Every signature of one response, so that a platform can ask the user once.
#[derive(uniffi::Object)]
pub struct PendingSignatures(crate::openid4vc::PendingSignatures);

#[uniffi::export]
impl PendingSignatures {
    /// One for each signature, and at least one.
    pub fn keys(&self) -> Vec<HolderKey> {
        redacted(|| each(self.0.keys()))
    }

    /// The bytes for the key at `index` to sign; `key_mismatch` if `signerKey` is another. Call it for every key before
    /// the first prompt.
    pub fn signing_input(&self, index: i32, signer_key: &PublicKey, algorithm: Algorithm) -> Result<Vec<u8>> {
        guarded(|| self.0.signing_input(units::size(index, "the index")?, &signer_key.signing_with(&algorithm)?))
    }
}

/// One call of a wallet as steps: `advance` it, meet the need, and advance it again. Each need is given out once.
#[derive(uniffi::Object)]
pub struct WalletFlow(Mutex<Option<Flow<FlowProgress>>>);

impl From<Flow<()>> for WalletFlow {
    fn from(flow: Flow<()>) -> Self {
        Self::new(flow.map(|()| FlowProgress::Finished))
    }
}

impl WalletFlow {
    pub(super) fn new(flow: Flow<FlowProgress>) -> Self {
        Self(Mutex::new(Some(flow)))
    }

    fn with<T>(&self, call: impl FnOnce(&mut Flow<FlowProgress>) -> base::Result<T>) -> base::Result<T> {
        let mut flow = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        call(flow.as_mut().ok_or_else(|| base::ErrorCode::InvalidArgument.because("the flow was cancelled"))?)
    }
}

#[uniffi::export]
impl WalletFlow {
    /// Runs up to the next need or the end. It may read and write the store, so keep it off the main thread.
    pub fn advance(&self) -> FlowProgress {
        let progress = panics::catch(|| {
            Ok(match self.with(Flow::advance)? {
                Progress::Done(end) => end,
                Progress::Needs(Need::Exchange(request)) => FlowProgress::Exchange { request: request.into() },
                Progress::Needs(Need::Signatures(pending)) => {
                    FlowProgress::Signatures { pending: Arc::new(PendingSignatures(pending)) }
                }
                Progress::Needs(Need::DeleteKeys(names)) => FlowProgress::DeleteKeys { names },
                Progress::Needs(Need::NewKeys(wanted)) => {
                    FlowProgress::NewKeys { names: wanted.names, is_client_key: wanted.is_client_key }
                }
                Progress::Needs(Need::Proofs(proofs)) => FlowProgress::Proofs { proofs: each(proofs) },
                Progress::Needs(Need::Attestation(request)) => FlowProgress::Attestation { request: request.into() },
                Progress::Needs(Need::Trace(event)) => FlowProgress::Trace { event: event.into() },
            })
        });
        progress.unwrap_or_else(|cause| FlowProgress::Failed { failure: cause.into() })
    }

    /// Gives the peer's answer, whatever its status.
    pub fn supply_response(&self, response: HttpResponse) -> Result<()> {
        guarded(|| self.with(|flow| flow.supply_response(response.into())))
    }

    /// Gives the signatures, raw or DER and in the order of the keys.
    pub fn supply_signatures(&self, signatures: Vec<Vec<u8>>) -> Result<()> {
        guarded(|| self.with(|flow| flow.supply_signatures(signatures)))
    }

    /// Gives the public halves of the new keys, in the order of their names.
    pub fn supply_keys(&self, keys: Vec<Arc<PublicKey>>) -> Result<()> {
        guarded(|| self.with(|flow| flow.supply_keys(keys.iter().map(|key| key.0.clone()).collect())))
    }

    /// Gives the attestation, a JWT.
    pub fn supply_attestation(&self, jwt: String) -> Result<()> {
        guarded(|| self.with(|flow| flow.supply_attestation(jwt)))
    }

    /// Says that the keys are deleted.
    pub fn confirm_deletion(&self) -> Result<()> {
        guarded(|| self.with(Flow::confirm_deletion))
    }

    /// Says that the last need cannot be met. The flow then fails with this code and reason, or for an exchange with
    /// `transport`. Keep URLs out of the reason.
    pub fn fail(&self, code: ErrorCode, reason: String) -> Result<()> {
        let known = base::ErrorCode::ALL.iter().find(|known| known.name() == code.name);
        guarded(|| self.with(|flow| flow.fail(known.unwrap_or(&base::ErrorCode::Internal).because(reason))))
    }

    /// Ends the flow at once, and not when it is freed, so that its request can be answered again. It may write the
    /// store. A response that has been given out to be sent keeps its copies spent.
    pub fn cancel(&self) {
        redacted(|| drop(self.0.lock().unwrap_or_else(PoisonError::into_inner).take()))
    }
}
