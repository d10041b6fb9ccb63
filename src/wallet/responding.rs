//! Carries out the user's decision on a request, once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Wallet;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::dcql::{Answer, Candidate, ExternalPresentation, Matches, Outcome, Receipt, Recipient};
use crate::openid4vc::vp::{AuthorizationRequest, Delivery, PresentationResult};
use crate::openid4vc::{Driver, Flow, PendingSignatures};

/// One request, from when it was read to when it is answered.
pub(super) struct Session {
    pub(super) wallet: Wallet,
    pub(super) request: AuthorizationRequest,
    /// `None` while a flow has it.
    state: Mutex<Option<State>>,
}

#[derive(Default)]
enum State {
    #[default]
    Open,
    /// The response is made, and the verifier is not known to have it.
    Unsent(Response),
    Answered,
}

struct Response {
    /// `None` for an error response.
    choice: Option<Choice>,
    delivery: Delivery,
    receipt: Option<Receipt>,
    /// What the history says of it so far.
    recorded: Option<Outcome>,
}

pub(super) enum Decision {
    Present(Choice, Result<Answer>),
    /// With the code of the error response.
    Refuse(&'static str),
}

/// Tells a second try of one choice from another choice.
#[derive(PartialEq)]
pub(super) struct Choice {
    /// The query, the credential and the claim set of each.
    candidates: Vec<(String, String, usize)>,
    /// The app may have signed its own presentations anew, so only their queries count.
    external_query_ids: Vec<String>,
}

impl Decision {
    pub(super) fn present(matches: &Matches, choice: &[Candidate], external: &[ExternalPresentation]) -> Self {
        let identify = |chosen: &Candidate| (chosen.query_id().to_owned(), chosen.credential_id(), chosen.claim_set());
        let identity = Choice {
            candidates: choice.iter().map(identify).collect(),
            external_query_ids: external.iter().map(|presentation| presentation.query_id.clone()).collect(),
        };
        Self::Present(identity, matches.answer_with(choice, external))
    }

    fn choice(&self) -> Option<&Choice> {
        match self {
            Self::Present(choice, _) => Some(choice),
            Self::Refuse(_) => None,
        }
    }
}

/// One flow's hold on the state, which goes back however the flow ends.
struct Turn<'a> {
    session: &'a Session,
    state: State,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *self.session.state() = Some(std::mem::take(&mut self.state));
    }
}

impl Session {
    pub(super) fn new(wallet: Wallet, request: AuthorizationRequest) -> Self {
        Self { wallet, request, state: Mutex::new(Some(State::Open)) }
    }

    fn state(&self) -> MutexGuard<'_, Option<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_answered(&self) -> bool {
        matches!(*self.state(), Some(State::Answered))
    }

    /// Without a decision, it sends the last response again.
    pub(super) fn flow(self: &Arc<Self>, decision: Option<Decision>) -> Flow<PresentationResult> {
        let session = Arc::clone(self);
        Flow::new(|driver| async move { session.answer(&driver, decision).await })
    }

    async fn answer(&self, driver: &Driver, decision: Option<Decision>) -> Result<PresentationResult> {
        let misuse = |cause| ErrorCode::InvalidArgument.because(cause).at(FlowStep::Response);
        let state = self.state().take().ok_or_else(|| misuse("the request is being answered"))?;
        let mut turn = Turn { session: self, state };
        let made = match (decision, &turn.state) {
            (_, State::Answered) => return Err(misuse("the request has been answered")),
            (Some(Decision::Present(choice, answer)), State::Open) => {
                Some(self.present(driver, choice, answer.map_err(|cause| cause.at(FlowStep::Matching))?).await?)
            }
            (Some(decision), State::Unsent(made)) if made.choice.as_ref() != decision.choice() => {
                return Err(misuse("another response to the request has been made, and may have arrived"));
            }
            (Some(Decision::Refuse(code)), State::Open) => {
                let delivery = self.request.responder.error(code).map_err(|cause| cause.at(FlowStep::Response))?;
                Some(Response { choice: None, delivery, receipt: None, recorded: None })
            }
            _ => None,
        };
        if let Some(response) = made {
            turn.state = State::Unsent(response);
        }
        let State::Unsent(response) = &mut turn.state else { return Err(misuse("no response has been made yet")) };
        let attempt = response.delivery.deliver(driver, &self.wallet.options).await;
        self.record(response, attempt.outcome);
        if !matches!(attempt.outcome, Outcome::Unconfirmed | Outcome::Refused) {
            turn.state = State::Answered;
        }
        attempt.result
    }

    /// The copies are spent, and the history has its line, before the response exists.
    async fn present(&self, driver: &Driver, choice: Choice, mut answer: Answer) -> Result<Response> {
        let outcome = self.request.responder.first_outcome();
        answer.recipient = Some(self.recipient(outcome));
        let sign = async {
            let pending = Arc::new(answer.prepare()?);
            let signatures = match pending.keys() {
                [] => Vec::new(),
                _ => driver.sign(PendingSignatures(Arc::clone(&pending))).await?,
            };
            pending.finish_with(&signatures.iter().map(Vec::as_slice).collect::<Vec<_>>())
        };
        let released = sign.await.map_err(|cause| cause.at(FlowStep::Signing))?;
        let delivery =
            self.request.responder.success(&released.result).map_err(|cause| cause.at(FlowStep::Response))?;
        Ok(Response { choice: Some(choice), delivery, receipt: released.receipt, recorded: Some(outcome) })
    }

    fn recipient(&self, outcome: Outcome) -> Recipient {
        let verifier = &self.request.verifier;
        Recipient { name: verifier.name.clone(), authentication: verifier.authentication, outcome }
    }

    /// The verifier has had its answer, and the app must get the redirect: so a store that cannot be written fails nothing
    /// here. What was shown is in the history already.
    fn record(&self, response: &mut Response, outcome: Outcome) {
        let outcome = match (&response.choice, outcome) {
            (None, _) => Outcome::Declined,
            // A later try without an answer does not undo what an earlier one has shown.
            (_, Outcome::Unconfirmed) => return,
            _ => outcome,
        };
        let Some(store) = self.wallet.holdings.stored().filter(|_| response.recorded != Some(outcome)) else { return };
        let audience = &self.request.audience;
        let written = match response.receipt {
            Some(receipt) => store.record_outcome(receipt, audience, outcome),
            None if response.choice.is_none() => store.record_without_release(audience, &self.recipient(outcome)),
            None => Ok(()),
        };
        response.recorded = written.map_or(response.recorded, |()| Some(outcome));
    }
}
