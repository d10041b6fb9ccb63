//! A verifier's request, as the user decides on it.

use std::sync::Arc;

use super::dcql::{Candidate, Matches, TransactionData};
use super::each;
use super::error::redacted;
use super::external::{ExternalPresentation, ExternalQuery};
use super::flow::{FlowProgress, WalletFlow};
use super::names::{Authentication, Outcome, Tolerance};
use crate::openid4vc::{Flow, vp};
use crate::wallet::PresentationRequest;

/// Who asks, and how that is known. Its text comes from the verifier, but for a registered name.
#[derive(uniffi::Record)]
pub struct VerifierIdentity {
    /// How it is known.
    pub authentication: Authentication,
    /// With its prefix. An unsigned request of the Digital Credentials API has none.
    pub client_id: Option<String>,
    /// The website or app that called the Digital Credentials API, as the platform says.
    pub origin: Option<String>,
    /// The subject of its certificate as in RFC 4514, or the name that it is registered under.
    pub name: Option<String>,
    /// The subject of the anchor that its certificate leads to.
    pub anchor_subject: Option<String>,
    /// Where the response goes, unless the platform carries it.
    pub response_uri: Option<String>,
}

/// What a verifier says about itself. Before relying on it, check its signature and that it is bound to this verifier.
#[derive(uniffi::Record)]
pub struct VerifierInfo {
    /// Its `format`.
    pub format: String,
    /// Its `data`: the string itself, or the JSON of an object.
    pub unverified_data: String,
    /// The credential queries that it is about. Empty for all.
    pub query_ids: Vec<String>,
}

/// The values of an mdoc's `SessionTranscript`. With an `origin` they make an `OpenID4VPDCAPIHandover`, and otherwise an
/// `OpenID4VPHandover`.
#[derive(uniffi::Record)]
pub struct Handover {
    /// With its prefix, for a request by link.
    pub client_id: Option<String>,
    /// Without a prefix, for the Digital Credentials API.
    pub origin: Option<String>,
    /// The request's `nonce`.
    pub nonce: String,
    /// The SHA-256 thumbprint of the key that the response is encrypted to, if it is.
    pub jwk_thumbprint: Option<Vec<u8>>,
    /// The `response_uri` or the `redirect_uri`, for a request by link.
    pub response_uri: Option<String>,
}

/// A request whose sender is authenticated: what `PresentationRequest` is made of.
#[derive(uniffi::Record)]
pub struct RequestDetails {
    /// Answers it.
    pub steps: Arc<RequestSteps>,
    /// Who asks.
    pub verifier: VerifierIdentity,
    /// The choices with their previews, and what is missing. That is for the user alone.
    pub matches: Arc<Matches>,
    /// What the user is asked to authorize.
    pub transactions: Vec<TransactionData>,
    /// What the verifier says about itself, unverified.
    pub verifier_info: Vec<VerifierInfo>,
    /// The tolerances that the request needed.
    pub tolerated: Vec<Tolerance>,
    /// The credential queries that only the app's own code can answer.
    pub other_formats: Vec<ExternalQuery>,
    /// The values that an mdoc's session transcript needs.
    pub handover: Handover,
}

impl From<PresentationRequest> for FlowProgress {
    fn from(request: PresentationRequest) -> Self {
        let vp::VerifierIdentity { authentication, client_id, origin, name, anchor_subject, response_uri } =
            request.verifier().clone();
        let authentication = authentication.into();
        let verifier = VerifierIdentity { authentication, client_id, origin, name, anchor_subject, response_uri };
        let vp::Handover { client_id, origin, nonce, jwk_thumbprint, response_uri } = request.handover();
        let info = |vp::VerifierInfo { format, unverified_data, query_ids }| VerifierInfo {
            format,
            unverified_data,
            query_ids,
        };
        let details = RequestDetails {
            verifier,
            matches: Arc::new(Matches(request.matches().clone())),
            transactions: each(request.transactions()),
            verifier_info: request.verifier_info().iter().cloned().map(info).collect(),
            tolerated: each(request.tolerated().iter().copied()),
            other_formats: each(request.other_formats()),
            handover: Handover { client_id, origin, nonce, jwk_thumbprint, response_uri },
            steps: Arc::new(RequestSteps(request)),
        };
        Self::RequestRead { details }
    }
}

/// How a request ended, and what the app still has to do.
#[derive(uniffi::Record)]
pub struct PresentationResult {
    /// `sent`, `answered` if the app passes the response on, or `declined`.
    pub outcome: Outcome,
    /// A URL that the app must open: the verifier's next page, or in the mode `fragment` the response itself.
    pub redirect_uri: Option<String>,
    /// For the Digital Credentials API, the JSON object that goes back as `data`.
    pub dc_api_data: Option<String>,
    /// The same with its protocol, `{"protocol": ..., "data": ...}`, as Android takes it.
    pub dc_api_response: Option<String>,
}

impl From<Flow<vp::PresentationResult>> for WalletFlow {
    fn from(flow: Flow<vp::PresentationResult>) -> Self {
        Self::new(flow.map(|vp::PresentationResult { outcome, redirect_uri, dc_api_data, dc_api_response }| {
            let result = PresentationResult { outcome: outcome.into(), redirect_uri, dc_api_data, dc_api_response };
            FlowProgress::Answered { result }
        }))
    }
}

/// The steps behind `PresentationRequest`. A request is answered once, however often it is matched again.
#[derive(uniffi::Object)]
pub struct RequestSteps(PresentationRequest);

#[uniffi::export]
impl RequestSteps {
    /// Matches again, with batches that have no fresh copy left. An unsigned request gains nothing by it.
    pub fn allowing_reuse(&self) -> WalletFlow {
        let request = self.0.clone();
        WalletFlow::new(Flow::at_once(move || request.allowing_reuse().map(Into::into)))
    }

    /// Matches again, with these credential queries left to the app.
    pub fn handling_externally(&self, query_ids: Vec<String>) -> WalletFlow {
        let request = self.0.clone();
        WalletFlow::new(Flow::at_once(move || request.handling_externally(&query_ids).map(Into::into)))
    }

    /// Signs the choice, spends its copies, and sends the response or gives it to the app. If the response could not be
    /// sent, a call with the same choice is a `resend`.
    pub fn respond(&self, choice: Vec<Arc<Candidate>>, presentations: Vec<ExternalPresentation>) -> WalletFlow {
        let choice: Vec<_> = choice.iter().map(|candidate| candidate.0.clone()).collect();
        match presentations.into_iter().map(ExternalPresentation::into_core).collect::<crate::base::Result<Vec<_>>>() {
            Ok(external) => redacted(|| self.0.respond_flow(&choice, &external).into()),
            Err(cause) => WalletFlow::new(Flow::at_once(|| Err(cause))),
        }
    }

    /// Sends again a response that got no answer or an error. It signs and spends nothing.
    pub fn resend(&self) -> WalletFlow {
        self.0.resend_flow().into()
    }

    /// Answers `access_denied`, which is also the answer when nothing matches.
    pub fn decline(&self) -> WalletFlow {
        self.0.decline_flow().into()
    }

    /// Answers `invalid_transaction_data`, for a field whose value the app finds wrong for its type.
    pub fn reject_transaction_data(&self) -> WalletFlow {
        self.0.reject_transaction_data_flow().into()
    }
}
