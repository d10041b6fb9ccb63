//! `Wallet`, which joins the store, the keys, the trust and the protocols.

mod activity;
mod callbacks;
mod collecting;
mod grant;
mod holdings;
mod issuance;
mod keeping;
mod keys;
mod lease;
mod offer;
mod presentation;
mod refresh;
mod removal;
mod responding;

use std::fmt;
use std::sync::Arc;

use activity::Activity;
use callbacks::Callbacks;
pub use holdings::Holdings;
pub use issuance::IssuanceStep;
use issuance::{resume_all, resume_with, with_call};
pub use keys::{KeyProvider, SoftwareKeys};
pub use offer::CredentialOffer;
pub use presentation::PresentationRequest;
pub use refresh::Refreshed;

use crate::base::secret::SecretText;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::http::Transport;
use crate::openid4vc::vci::Offer;
use crate::openid4vc::vp::{ErrorResponse, PresentationResult, read_dc_api_request, read_link};
use crate::openid4vc::{AttestationRequest, Flow, Io, TraceEvent, WalletOptions};
use crate::store::Store;

/// Gets credentials over OpenID4VCI 1.0 and shows them over OpenID4VP 1.0. Clones share everything.
///
/// [`read_offer`](Self::read_offer), [`accept`](CredentialOffer::accept) and, after the browser, [`resume`](Self::resume).
/// [`read_request`](Self::read_request), show what it asks for, and [`respond`](PresentationRequest::respond).
///
/// A call that may wait blocks on the callbacks. It has a twin, ending in `_flow`, that gives its steps instead.
#[derive(Clone)]
pub struct Wallet {
    holdings: Holdings,
    options: Arc<WalletOptions>,
    callbacks: Option<Callbacks>,
    activity: Arc<Activity>,
}

impl Wallet {
    /// Takes a [`Store`], and [`WalletOptions`] or just a [`VerifierTrust`](crate::VerifierTrust).
    pub fn new(
        holdings: impl Into<Holdings>,
        keys: Arc<dyn KeyProvider>,
        transport: Arc<dyn Transport>,
        options: impl Into<WalletOptions>,
    ) -> Self {
        Self {
            callbacks: Some(Callbacks { keys, transport, attester: None, trace: None }),
            ..Self::stepwise(holdings, options)
        }
    }

    /// One without callbacks, for an event loop. A call that would block is `invalid_argument`.
    pub fn stepwise(holdings: impl Into<Holdings>, options: impl Into<WalletOptions>) -> Self {
        let options = Arc::new(options.into());
        Self {
            holdings: holdings.into().set_up(options.keeps_history, options.time),
            options,
            callbacks: None,
            activity: Arc::default(),
        }
    }

    /// Has the app's backend sign wallet and key attestations, which HAIP and some issuers require. It may block.
    #[must_use]
    pub fn attester(
        mut self,
        attester: impl Fn(&AttestationRequest) -> Result<String> + Send + Sync + 'static,
    ) -> Self {
        if let Some(callbacks) = &mut self.callbacks {
            callbacks.attester = Some(Arc::new(attester));
            Arc::make_mut(&mut self.options).attests = true;
        }
        self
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

    /// Reads a Credential Offer under any scheme, with the metadata of its issuer. It spends no code, and makes no key.
    pub fn read_offer(&self, link: &str) -> Result<CredentialOffer> {
        self.drive(self.read_offer_flow(link))
    }

    /// The steps of [`read_offer`](Self::read_offer).
    pub fn read_offer_flow(&self, link: &str) -> Flow<CredentialOffer> {
        let (wallet, link) = (self.clone(), SecretText::from(link.to_owned()));
        Flow::new(|driver| async move {
            let offer = Offer::read(Io { driver: &driver, options: &wallet.options }, &link).await;
            CredentialOffer::new(wallet, offer.map_err(|cause| cause.at(FlowStep::Offer))?)
        })
    }

    /// What an issuer gives to a user who signs in, without an offer: these configurations, or with none all that it has.
    pub fn read_issuer(&self, issuer: &str, configuration_ids: &[&str]) -> Result<CredentialOffer> {
        self.drive(self.read_issuer_flow(issuer, configuration_ids.iter().map(|&id| id.to_owned()).collect()))
    }

    /// The steps of [`read_issuer`](Self::read_issuer).
    pub fn read_issuer_flow(&self, issuer: &str, configuration_ids: Vec<String>) -> Flow<CredentialOffer> {
        let (wallet, issuer) = (self.clone(), issuer.to_owned());
        Flow::new(|driver| async move {
            let ids: Vec<_> = configuration_ids.iter().map(String::as_str).collect();
            let offer = Offer::of_issuer(Io { driver: &driver, options: &wallet.options }, &issuer, &ids).await;
            CredentialOffer::new(wallet, offer.map_err(|cause| cause.at(FlowStep::Metadata))?)
        })
    }

    /// Carries on with an issuance, also one that another process began.
    ///
    /// With the browser's redirect, that flow. One that belongs to no flow, or comes twice, is `invalid_request`. Without one,
    /// every new credential that is deferred and due, or was interrupted: with none, it asks nobody and stores nothing.
    pub fn resume(&self, redirect: Option<&str>) -> Result<IssuanceStep> {
        self.drive(self.resume_flow(redirect))
    }

    /// The steps of [`resume`](Self::resume).
    pub fn resume_flow(&self, redirect: Option<&str>) -> Flow<IssuanceStep> {
        let (wallet, redirect) = (self.clone(), redirect.map(|url| SecretText::from(url.to_owned())));
        Flow::new(|driver| async move {
            let resumed = with_call(&wallet, &driver, async |call| match &redirect {
                Some(redirect) => resume_with(&wallet, call, redirect).await,
                None => resume_all(&wallet, call).await,
            });
            resumed.await.map_err(|cause| cause.at(FlowStep::Authorization))
        })
    }

    /// Checks the status of one credential or of all, gets more copies where few are left, and [prunes](Self::prune).
    ///
    /// Its timing tells the issuer something, so run it on a schedule and never because of a presentation. While a request of
    /// this wallet is open it is `invalid_argument`. New copies may need a prompt.
    pub fn refresh(&self, id: Option<&str>) -> Result<Vec<Refreshed>> {
        self.drive(self.refresh_flow(id))
    }

    /// The steps of [`refresh`](Self::refresh).
    pub fn refresh_flow(&self, id: Option<&str>) -> Flow<Vec<Refreshed>> {
        let (wallet, id) = (self.clone(), id.map(str::to_owned));
        Flow::new(|driver| async move {
            let refreshed =
                with_call(&wallet, &driver, async |call| refresh::refresh(&wallet, call, id.as_deref()).await);
            refreshed.await.map_err(|cause| cause.at(FlowStep::Status))
        })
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
