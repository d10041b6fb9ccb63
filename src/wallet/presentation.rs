//! A verifier's request, as the user decides on it.

use std::fmt;
use std::sync::Arc;

use super::Wallet;
use super::responding::{Decision, Session};
use crate::base::{FlowStep, Result, Tolerance};
use crate::dcql::{Candidate, ExternalPresentation, ExternalQuery, Matches, Request, Transaction};
use crate::openid4vc::Flow;
use crate::openid4vc::vp::{
    ACCESS_DENIED, AuthorizationRequest, Handover, INVALID_TRANSACTION_DATA, PresentationResult, VerifierIdentity,
    VerifierInfo,
};

/// A request whose sender is authenticated, with the choices that the wallet has. The verifier learns nothing until
/// [`respond`](Self::respond) or [`decline`](Self::decline).
///
/// It is answered once, whichever of its clones does that.
#[derive(Clone)]
pub struct PresentationRequest {
    session: Arc<Session>,
    query: Request,
    matches: Matches,
}

impl PresentationRequest {
    pub(super) fn new(wallet: Wallet, request: AuthorizationRequest) -> Result<Self> {
        let query = request.query.clone();
        let session = Arc::new(Session::new(wallet, request));
        session.wallet.activity.begin_presentation(&session);
        Self::matching(session, query)
    }

    fn matching(session: Arc<Session>, query: Request) -> Result<Self> {
        let matches =
            session.wallet.holdings.find(&query).map_err(|cause| session.request.deny(cause.at(FlowStep::Matching)))?;
        Ok(Self { session, query, matches })
    }

    /// Who asks, and how that is known.
    pub fn verifier(&self) -> &VerifierIdentity {
        &self.session.request.verifier
    }

    /// The choices with their previews, and what is missing. That is for the user alone.
    pub fn matches(&self) -> &Matches {
        &self.matches
    }

    /// What the user is asked to authorize. Show it before responding.
    pub fn transactions(&self) -> &[Transaction] {
        self.query.transactions()
    }

    /// What the verifier says about itself, unverified.
    pub fn verifier_info(&self) -> &[VerifierInfo] {
        &self.session.request.verifier_info
    }

    /// The tolerances that the request needed.
    pub fn tolerated(&self) -> &[Tolerance] {
        &self.session.request.tolerated
    }

    /// The credential queries that only the app's own code can answer.
    pub fn other_formats(&self) -> Vec<&ExternalQuery> {
        self.query.other_formats()
    }

    /// The values that an mdoc's session transcript needs.
    pub fn handover(&self) -> Handover {
        self.session.request.handover()
    }

    /// The same request matched again, with batches that have no fresh copy left. Call it once the user has agreed to be
    /// linkable. An unsigned request gains nothing by it.
    pub fn allowing_reuse(&self) -> Result<Self> {
        Self::matching(Arc::clone(&self.session), self.query.clone().allow_reuse(true))
    }

    /// The same request matched again, with these credential queries left to the app: see [`Request::handle_externally`].
    pub fn handling_externally(&self, query_ids: &[impl AsRef<str>]) -> Result<Self> {
        Self::matching(Arc::clone(&self.session), self.query.clone().handle_externally(query_ids)?)
    }

    /// Signs the chosen candidates of [`matches`](Self::matches), spends their copies, and sends the response or gives it
    /// to the app.
    ///
    /// If it fails before that, nothing is spent and the user can choose again. If the response could not be sent, a call
    /// with the same choice is a [`resend`](Self::resend).
    pub fn respond(&self, choice: &[Candidate]) -> Result<PresentationResult> {
        self.respond_with(choice, &[])
    }

    /// Like [`respond`](Self::respond), with the app's own presentations for the queries that it handles.
    pub fn respond_with(&self, choice: &[Candidate], external: &[ExternalPresentation]) -> Result<PresentationResult> {
        self.session.wallet.drive(self.respond_flow(choice, external))
    }

    /// The steps of [`respond_with`](Self::respond_with).
    pub fn respond_flow(&self, choice: &[Candidate], external: &[ExternalPresentation]) -> Flow<PresentationResult> {
        self.session.flow(Some(Decision::present(&self.matches, choice, external)))
    }

    /// Sends again, byte for byte, a response that got no answer or an error. It signs and spends nothing.
    pub fn resend(&self) -> Result<PresentationResult> {
        self.session.wallet.drive(self.resend_flow())
    }

    /// The steps of [`resend`](Self::resend).
    pub fn resend_flow(&self) -> Flow<PresentationResult> {
        self.session.flow(None)
    }

    /// Answers `access_denied`, which is also the answer when nothing matches. Call it only on the user's word: an answer
    /// that comes at once would show that there was nothing to choose.
    pub fn decline(&self) -> Result<PresentationResult> {
        self.session.wallet.drive(self.decline_flow())
    }

    /// The steps of [`decline`](Self::decline).
    pub fn decline_flow(&self) -> Flow<PresentationResult> {
        self.session.flow(Some(Decision::Refuse(ACCESS_DENIED)))
    }

    /// Answers `invalid_transaction_data`, for a field whose value the app finds wrong for its type.
    pub fn reject_transaction_data(&self) -> Result<PresentationResult> {
        self.session.wallet.drive(self.reject_transaction_data_flow())
    }

    /// The steps of [`reject_transaction_data`](Self::reject_transaction_data).
    pub fn reject_transaction_data_flow(&self) -> Flow<PresentationResult> {
        self.session.flow(Some(Decision::Refuse(INVALID_TRANSACTION_DATA)))
    }
}

impl fmt::Debug for PresentationRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PresentationRequest").field("verifier", self.verifier()).finish_non_exhaustive()
    }
}
