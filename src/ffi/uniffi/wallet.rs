//! A wallet's calls, each as a flow.

use std::sync::Arc;

use super::each;
use super::error::{Result, guarded, redacted};
use super::flow::{ErrorResponse, FlowProgress, WalletFlow};
use super::holder::Credential;
use super::issuance::offer_flow;
use super::store::CredentialStore;
use super::wallet_options::{VerifierTrust, WalletOptions};
use crate::openid4vc::Flow;
use crate::wallet::Wallet;

/// The steps behind `Wallet`, for an app that meets their needs itself. Nothing happens until a flow is advanced.
#[derive(uniffi::Object)]
pub struct WalletSteps(Wallet);

#[uniffi::export]
impl WalletSteps {
    /// Over a store.
    #[uniffi::constructor]
    pub fn new(store: &CredentialStore, verifiers: VerifierTrust, options: WalletOptions) -> Result<Self> {
        guarded(|| Ok(Self(Wallet::stepwise(store.0.clone(), options.into_core(verifiers)?))))
    }

    /// Over a plain list, for an app with storage of its own. Nothing is counted, spent or recorded.
    #[uniffi::constructor]
    pub fn of_list(
        credentials: Vec<Arc<Credential>>,
        verifiers: VerifierTrust,
        options: WalletOptions,
    ) -> Result<Self> {
        let credentials: Vec<_> = credentials.iter().map(|credential| credential.0.clone()).collect();
        guarded(|| Ok(Self(Wallet::stepwise(credentials, options.into_core(verifiers)?))))
    }

    /// Reads a Credential Offer under any scheme, with its issuer's metadata. Displays come in the best of `locales`.
    pub fn read_offer(&self, link: &str, locales: Vec<String>) -> WalletFlow {
        offer_flow(self.0.read_offer_flow(link), locales)
    }

    /// What an issuer gives to a user who signs in, without an offer: these configurations, or with none all that it has.
    pub fn read_issuer(&self, issuer: &str, configuration_ids: Vec<String>, locales: Vec<String>) -> WalletFlow {
        offer_flow(self.0.read_issuer_flow(issuer, configuration_ids), locales)
    }

    /// Carries on with the flow of the browser's redirect, or without one with every credential that is deferred and due.
    pub fn resume(&self, redirect: Option<String>) -> WalletFlow {
        self.0.resume_flow(redirect.as_deref()).into()
    }

    /// Checks the status of one credential or of all, gets more copies where few are left, and prunes.
    pub fn refresh(&self, id: Option<String>) -> WalletFlow {
        WalletFlow::new(
            self.0.refresh_flow(id.as_deref()).map(|results| FlowProgress::RefreshDone { results: each(results) }),
        )
    }

    /// Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query.
    pub fn read_request(&self, link: &str) -> WalletFlow {
        WalletFlow::new(self.0.read_request_flow(link).map(FlowProgress::from))
    }

    /// Reads `{"protocol": ..., "data": ...}`, or the first for OpenID4VP in `{"requests": [...]}`. `origin` must be the
    /// caller's as the platform gives it.
    pub fn read_dc_api_request(&self, request_json: String, origin: String) -> WalletFlow {
        let wallet = self.0.clone();
        WalletFlow::new(Flow::at_once(move || wallet.read_dc_api_request(&request_json, &origin).map(Into::into)))
    }

    /// Tells a verifier that its request was faulty.
    pub fn send_error(&self, response: &ErrorResponse) -> WalletFlow {
        redacted(|| self.0.send_error_flow(&response.0).into())
    }

    /// Removes a credential and deletes its keys.
    pub fn remove(&self, id: &str) -> WalletFlow {
        self.0.remove_flow(id).into()
    }

    /// Drops the spent and expired copies, and deletes their keys.
    pub fn prune(&self) -> WalletFlow {
        self.0.prune_flow().into()
    }
}
