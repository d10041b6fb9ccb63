//! `Wallet`, which joins the store, the keys, the trust and the protocols.

mod callbacks;
mod holdings;
mod keys;
mod presentation;
mod removal;
mod responding;

use std::fmt;
use std::sync::Arc;

use callbacks::Callbacks;
pub use holdings::Holdings;
pub use keys::{KeyProvider, SoftwareKeys};
pub use presentation::PresentationRequest;

use crate::base::{ErrorCode, FlowStep, Result};
use crate::http::Transport;
use crate::openid4vc::vp::{ErrorResponse, PresentationResult, read_dc_api_request, read_link};
use crate::openid4vc::{Flow, TraceEvent, WalletOptions};
use crate::store::Store;

/// Answers verifiers over OpenID4VP 1.0: [`read_request`](Self::read_request), show what it asks for, and
/// [`respond`](PresentationRequest::respond). Clones share everything.
///
/// A call that may wait blocks on the callbacks. It has a twin, ending in `_flow`, that gives its steps instead.
#[derive(Clone)]
pub struct Wallet {
    holdings: Holdings,
    options: Arc<WalletOptions>,
    callbacks: Option<Callbacks>,
}

impl Wallet {
    /// Takes a [`Store`], and [`WalletOptions`] or just a [`VerifierTrust`](crate::VerifierTrust).
    pub fn new(
        holdings: impl Into<Holdings>,
        keys: Arc<dyn KeyProvider>,
        transport: Arc<dyn Transport>,
        options: impl Into<WalletOptions>,
    ) -> Self {
        Self { callbacks: Some(Callbacks { keys, transport, trace: None }), ..Self::stepwise(holdings, options) }
    }

    /// One without callbacks, for an event loop. A call that would block is `invalid_argument`.
    pub fn stepwise(holdings: impl Into<Holdings>, options: impl Into<WalletOptions>) -> Self {
        let options = Arc::new(options.into());
        Self { holdings: holdings.into().set_up(options.keeps_history, options.time), options, callbacks: None }
    }

    /// Has the blocking calls report each HTTP exchange.
    #[must_use]
    pub fn trace(mut self, trace: impl Fn(&TraceEvent) + Send + Sync + 'static) -> Self {
        if let Some(callbacks) = &mut self.callbacks {
            callbacks.trace = Some(Arc::new(trace));
        }
        self
    }

    /// The store, to add credentials and to read the list and the history. `invalid_argument` for a plain list.
    pub fn store(&self) -> Result<&Store> {
        self.holdings.store()
    }

    /// Runs a flow to its end, on the wallet's callbacks.
    pub fn drive<T>(&self, flow: Flow<T>) -> Result<T> {
        let stepwise = || ErrorCode::InvalidArgument.because("the wallet has no callbacks: advance the call's flow");
        self.callbacks.as_ref().ok_or_else(stepwise)?.drive(flow)
    }

    /// Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query.
    ///
    /// It sends the verifier nothing else, even if it fails: see [`ErrorResponse`]. A request that nothing matches is
    /// read like any other, for the user to [`decline`](PresentationRequest::decline).
    pub fn read_request(&self, link: &str) -> Result<PresentationRequest> {
        self.drive(self.read_request_flow(link))
    }

    /// The steps of [`read_request`](Self::read_request).
    pub fn read_request_flow(&self, link: &str) -> Flow<PresentationRequest> {
        let (wallet, link) = (self.clone(), link.to_owned());
        Flow::new(|driver| async move {
            let request = read_link(&driver, &link, &wallet.options).await;
            PresentationRequest::new(wallet, request.map_err(|cause| cause.at(FlowStep::Request))?)
        })
    }

    /// Reads a request of the Digital Credentials API, which needs no exchange.
    ///
    /// `request_json` is `{"protocol": ..., "data": ...}`, or `{"requests": [...]}` of which the first that holds
    /// counts. `origin` must be the caller's as the platform gives it, and never come from the request.
    pub fn read_dc_api_request(&self, request_json: &str, origin: &str) -> Result<PresentationRequest> {
        let request = read_dc_api_request(request_json, origin, &self.options);
        PresentationRequest::new(self.clone(), request.map_err(|cause| cause.at(FlowStep::Request))?)
    }

    /// Tells a verifier that its request was faulty.
    pub fn send_error(&self, response: &ErrorResponse) -> Result<PresentationResult> {
        self.drive(self.send_error_flow(response))
    }

    /// The steps of [`send_error`](Self::send_error).
    pub fn send_error_flow(&self, response: &ErrorResponse) -> Flow<PresentationResult> {
        let (options, delivery) = (Arc::clone(&self.options), response.delivery());
        Flow::new(|driver| async move { delivery?.deliver(&driver, &options).await.result })
    }

    /// Removes a credential, as [`Store::remove`] does, and deletes its keys. Those that cannot be deleted are tried again
    /// by [`prune`](Self::prune).
    pub fn remove(&self, id: &str) -> Result<()> {
        self.drive(self.remove_flow(id))
    }

    /// The steps of [`remove`](Self::remove).
    pub fn remove_flow(&self, id: &str) -> Flow<()> {
        removal::flow(self.holdings.clone(), Some(id.to_owned()))
    }

    /// Drops the spent and expired copies, as [`Store::prune`] does, and deletes their keys.
    pub fn prune(&self) -> Result<()> {
        self.drive(self.prune_flow())
    }

    /// The steps of [`prune`](Self::prune).
    pub fn prune_flow(&self) -> Flow<()> {
        removal::flow(self.holdings.clone(), None)
    }
}

impl fmt::Debug for Wallet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wallet").field("options", &self.options).finish_non_exhaustive()
    }
}
