//! A protocol's flow as a state machine: an `async fn` that is polled by hand, and stops at each need.

use std::collections::VecDeque;
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::{AttestationRequest, NewKeys, PendingSignatures, Proof, TraceEvent};
use crate::base::{Error, ErrorCode, Result};
use crate::http::{HttpRequest, HttpResponse};
use crate::jose::PublicKey;

/// One call of a [`Wallet`](crate::Wallet) as steps, for an event loop: [`advance`](Self::advance) it, meet each need,
/// and advance it again.
///
/// It holds no lock between steps. Dropping it cancels it. That changes nothing in the store, unless a response has
/// been given out to be sent: its copies then stay spent. An issuance keeps what it has stored, and leaves its other keys to
/// the next prune.
#[must_use]
pub struct Flow<T> {
    /// `None` once it has ended.
    work: Option<Pin<Box<dyn Future<Output = Result<T>> + Send>>>,
    /// Its result, until the traces before it have been given out.
    result: Option<Result<T>>,
    driver: Driver,
    awaits: Option<Kind>,
}

/// Where a [`Flow`] has got to.
#[derive(Debug)]
pub enum Progress<T> {
    /// It waits for the caller.
    Needs(Need),
    /// It has ended with this result.
    Done(T),
}

/// What a [`Flow`] waits for. Each need is given out once. If it cannot be met, [`fail`](Flow::fail) it.
#[non_exhaustive]
pub enum Need {
    /// An HTTP exchange, as a [`Transport`](crate::Transport) makes it: [`supply_response`](Flow::supply_response).
    Exchange(HttpRequest),
    /// All the signatures of one response: [`supply_signatures`](Flow::supply_signatures).
    Signatures(PendingSignatures),
    /// The keys of these names are to be deleted: [`confirm_deletion`](Flow::confirm_deletion).
    DeleteKeys(Vec<String>),
    /// Keys are to be made, all or none: [`supply_keys`](Flow::supply_keys).
    NewKeys(NewKeys),
    /// All the signatures of one request to an issuer: [`supply_signatures`](Flow::supply_signatures).
    Proofs(Vec<Proof>),
    /// An attestation from the app's backend: [`supply_attestation`](Flow::supply_attestation).
    Attestation(AttestationRequest),
    /// An exchange has ended. It needs no reply.
    Trace(TraceEvent),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Response,
    Signatures,
    Deletion,
    Keys,
    Attestation,
}

impl<T> Flow<T> {
    pub(crate) fn new<F>(work: impl FnOnce(Driver) -> F) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let driver = Driver::default();
        Self { work: Some(Box::pin(work(driver.clone()))), result: None, driver, awaits: None }
    }

    /// One that has no need.
    #[cfg(feature = "uniffi")]
    pub(crate) fn at_once(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self::new(|_| async move { work() })
    }

    /// The same flow, with its result converted.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U + Send + 'static) -> Flow<U>
    where
        T: 'static,
        U: 'static,
    {
        let Self { work, result, driver, awaits } = self;
        match work {
            Some(work) => {
                Flow { work: Some(Box::pin(async move { work.await.map(convert) })), result: None, driver, awaits }
            }
            None => Flow { work: None, result: result.map(|result| result.map(convert)), driver, awaits },
        }
    }

    /// Runs up to the next need or the end, and may read and write the store on the way. An error ends the flow, but
    /// for the `invalid_argument` of a call that comes before the last need was met.
    pub fn advance(&mut self) -> Result<Progress<T>> {
        if self.awaits.is_some() {
            return Err(ErrorCode::InvalidArgument.because("the flow's last need has not been met"));
        }
        // Taken out, so that a flow that has panicked is not polled again.
        if let Some(mut work) = self.work.take_if(|_| self.driver.mailbox().needs.is_empty()) {
            match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(result) => self.result = Some(result),
                Poll::Pending => self.work = Some(work),
            }
        }
        let Some(need) = self.driver.mailbox().needs.pop_front() else {
            let ended = || Err(ErrorCode::InvalidArgument.because("the flow has ended"));
            return self.result.take().unwrap_or_else(ended).map(Progress::Done);
        };
        self.awaits = match need {
            Need::Exchange(_) => Some(Kind::Response),
            Need::Signatures(_) | Need::Proofs(_) => Some(Kind::Signatures),
            Need::NewKeys(_) => Some(Kind::Keys),
            Need::Attestation(_) => Some(Kind::Attestation),
            Need::DeleteKeys(_) => Some(Kind::Deletion),
            Need::Trace(_) => None,
        };
        Ok(Progress::Needs(need))
    }

    /// Meets [`Need::Exchange`] with the peer's answer, whatever its status.
    pub fn supply_response(&mut self, response: HttpResponse) -> Result<()> {
        self.meet(Some(Kind::Response)).map(|mut mailbox| mailbox.response = Some(response))
    }

    /// Meets [`Need::Signatures`] or [`Need::Proofs`], raw or DER and in its order.
    pub fn supply_signatures(&mut self, signatures: Vec<Vec<u8>>) -> Result<()> {
        self.meet(Some(Kind::Signatures)).map(|mut mailbox| mailbox.signatures = signatures)
    }

    /// Meets [`Need::NewKeys`] with their public halves, in the order of the names.
    pub fn supply_keys(&mut self, keys: Vec<PublicKey>) -> Result<()> {
        self.meet(Some(Kind::Keys)).map(|mut mailbox| mailbox.keys = keys)
    }

    /// Meets [`Need::Attestation`] with the JWT.
    pub fn supply_attestation(&mut self, jwt: String) -> Result<()> {
        self.meet(Some(Kind::Attestation)).map(|mut mailbox| mailbox.attestation = jwt)
    }

    /// Meets [`Need::DeleteKeys`].
    pub fn confirm_deletion(&mut self) -> Result<()> {
        self.meet(Some(Kind::Deletion)).map(drop)
    }

    /// Says that the last need cannot be met. The flow then ends with `cause`, which for an exchange becomes
    /// `transport`. Keep URLs out of its message.
    pub fn fail(&mut self, cause: Error) -> Result<()> {
        self.meet(None).map(|mut mailbox| mailbox.failure = Some(cause))
    }

    /// `None` meets a need of any kind.
    fn meet(&mut self, kind: Option<Kind>) -> Result<MutexGuard<'_, Mailbox>> {
        match self.awaits.take_if(|awaited| kind.is_none_or(|kind| kind == *awaited)) {
            Some(_) => Ok(self.driver.mailbox()),
            None => Err(ErrorCode::InvalidArgument.because("the flow does not wait for this")),
        }
    }
}

/// Whoever advances a flow, as the flow sees them.
#[derive(Clone, Default)]
pub(crate) struct Driver(Arc<Mutex<Mailbox>>);

#[derive(Default)]
struct Mailbox {
    /// Any traces, and then the need that the flow has stopped at.
    needs: VecDeque<Need>,
    response: Option<HttpResponse>,
    signatures: Vec<Vec<u8>>,
    keys: Vec<PublicKey>,
    attestation: String,
    failure: Option<Error>,
}

impl Driver {
    fn mailbox(&self) -> MutexGuard<'_, Mailbox> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops the flow once. It is polled again only when the need has been met, or has failed.
    async fn ask(&self, need: Need) -> Result<()> {
        self.mailbox().needs.push_back(need);
        let mut has_stopped = false;
        poll_fn(|_| if std::mem::replace(&mut has_stopped, true) { Poll::Ready(()) } else { Poll::Pending }).await;
        self.mailbox().failure.take().map_or(Ok(()), Err)
    }

    pub(super) async fn send(&self, request: HttpRequest) -> Result<HttpResponse> {
        self.ask(Need::Exchange(request)).await?;
        self.mailbox().response.take().ok_or_else(|| ErrorCode::Internal.because("no response was supplied"))
    }

    pub(crate) async fn sign(&self, pending: PendingSignatures) -> Result<Vec<Vec<u8>>> {
        self.ask(Need::Signatures(pending)).await?;
        Ok(std::mem::take(&mut self.mailbox().signatures))
    }

    pub(super) async fn prove(&self, proofs: Vec<Proof>) -> Result<Vec<Vec<u8>>> {
        self.ask(Need::Proofs(proofs)).await?;
        Ok(std::mem::take(&mut self.mailbox().signatures))
    }

    pub(super) async fn new_keys(&self, wanted: NewKeys) -> Result<Vec<PublicKey>> {
        self.ask(Need::NewKeys(wanted)).await?;
        Ok(std::mem::take(&mut self.mailbox().keys))
    }

    pub(super) async fn attest(&self, wanted: AttestationRequest) -> Result<String> {
        self.ask(Need::Attestation(wanted)).await?;
        Ok(std::mem::take(&mut self.mailbox().attestation))
    }

    pub(crate) async fn delete_keys(&self, names: Vec<String>) -> Result<()> {
        self.ask(Need::DeleteKeys(names)).await
    }

    /// It does not stop the flow, so that cancelling at a trace cannot lose an answer that has come.
    pub(super) fn trace(&self, event: TraceEvent) {
        self.mailbox().needs.push_back(Need::Trace(event));
    }
}

impl<T> fmt::Debug for Flow<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flow").field("has_ended", &self.work.is_none()).finish_non_exhaustive()
    }
}

/// A key's name can say as much as the key.
impl fmt::Debug for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exchange(request) => request.fmt(f),
            Self::Signatures(pending) => pending.fmt(f),
            Self::DeleteKeys(names) => f.debug_tuple("DeleteKeys").field(&names.len()).finish(),
            Self::NewKeys(wanted) => wanted.fmt(f),
            Self::Proofs(proofs) => proofs.fmt(f),
            Self::Attestation(wanted) => wanted.fmt(f),
            Self::Trace(event) => event.fmt(f),
        }
    }
}
