//! An issuer's offer, as the user decides on it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Wallet;
use super::collecting::{Call, Collector, WAIT_SECONDS};
use super::grant::{Awaited, Dataset, Grant};
use super::issuance::{IssuanceStep, with_call};
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::openid4vc::oauth::{Authorization, TokenRequest};
use crate::openid4vc::vci::{Offer, OfferedCredential, OfferedGrant, TransactionCode};
use crate::openid4vc::{Flow, random_text};
use crate::vc::CredentialDisplay;

/// What an issuer offers, by its own metadata. Anyone can make an offer: the credentials are checked against the policy when
/// they come.
#[derive(Clone)]
pub struct CredentialOffer(Arc<Contents>);

struct Contents {
    wallet: Wallet,
    offer: Offer,
    /// That of a pre-authorized code, which is spent once.
    grant_id: String,
    is_redeemed: AtomicBool,
}

impl CredentialOffer {
    pub(super) fn new(wallet: Wallet, offer: Offer) -> Result<Self> {
        Ok(Self(Arc::new(Contents { wallet, offer, grant_id: random_text()?, is_redeemed: AtomicBool::new(false) })))
    }

    /// The issuer's identifier, an HTTPS URL. Show its host: the display name is only the issuer's word.
    pub fn issuer(&self) -> &str {
        &self.0.offer.issuer.identifier
    }

    /// The issuer's name and logo, in the best of `locales`.
    pub fn issuer_display(&self, locales: &[impl AsRef<str>]) -> Option<CredentialDisplay> {
        self.0.offer.issuer.display(locales)
    }

    /// Whether the metadata was signed by a signer that the policy trusts for this issuer.
    pub fn has_signed_metadata(&self) -> bool {
        self.0.offer.issuer.is_signed
    }

    /// All that is offered, also what the wallet cannot get.
    pub fn credentials(&self) -> &[OfferedCredential] {
        &self.0.offer.credentials
    }

    /// The code that the user must enter, if any.
    pub fn transaction_code(&self) -> Option<&TransactionCode> {
        match &self.0.offer.grant {
            OfferedGrant::PreAuthorized { tx_code, .. } => tx_code.as_ref(),
            OfferedGrant::AuthorizationCode { .. } => None,
        }
    }

    /// Whether the user must sign in at the issuer.
    pub fn needs_browser(&self) -> bool {
        matches!(self.0.offer.grant, OfferedGrant::AuthorizationCode { .. })
    }

    /// Gets every supported credential of the offer, or starts the sign-in.
    ///
    /// Call it again after a wrong `tx_code`, which is `refused_by_peer` with `invalid_grant`, or a cancelled prompt. If one
    /// of several credentials fails, the others are stored all the same.
    pub fn accept(&self, tx_code: Option<&str>) -> Result<IssuanceStep> {
        self.accept_only(&[] as &[&str], tx_code)
    }

    /// Like [`accept`](Self::accept), for the credentials of these configuration ids. None stands for all.
    pub fn accept_only(&self, configuration_ids: &[impl AsRef<str>], tx_code: Option<&str>) -> Result<IssuanceStep> {
        let ids: Vec<_> = configuration_ids.iter().map(|id| id.as_ref().to_owned()).collect();
        self.0.wallet.drive(self.accept_flow(ids, tx_code))
    }

    /// The steps of [`accept_only`](Self::accept_only).
    pub fn accept_flow(&self, configuration_ids: Vec<String>, tx_code: Option<&str>) -> Flow<IssuanceStep> {
        let (contents, tx_code) = (Arc::clone(&self.0), tx_code.map(|code| SecretText::from(code.to_owned())));
        Flow::new(|driver| async move {
            let accepted = with_call(&contents.wallet, &driver, async |call| {
                contents.accept(call, &configuration_ids, tx_code.as_deref()).await
            });
            accepted.await.map_err(|cause| cause.at(FlowStep::Offer))
        })
    }
}

impl Contents {
    async fn accept(&self, call: Call<'_>, ids: &[String], tx_code: Option<&str>) -> Result<IssuanceStep> {
        let (Offer { issuer, server, grant: offered_grant, .. }, options) = (&self.offer, call.io.options);
        let misuse = |cause| Err(ErrorCode::InvalidArgument.because(cause));
        let _claim = self.wallet.activity.claim_grant(&self.grant_id)?;
        if self.is_redeemed.load(Ordering::Relaxed) {
            let grant = Grant::load(call.store, &self.grant_id)?.filter(|grant| !grant.awaited.is_empty());
            let Some(grant) = grant else { return misuse("the offer has been accepted") };
            call.lease.hold(grant.key_names())?;
            return IssuanceStep::after_collecting(Collector::new(call, issuer, server, grant), call).await;
        }
        let chosen = self.offer.chosen(ids)?;
        if options.is_haip && !options.attests {
            return misuse("HAIP requires a wallet attestation, and the wallet has no attester");
        }
        let (id, browser) = match offered_grant {
            OfferedGrant::PreAuthorized { tx_code: Some(_), .. } if tx_code.is_none_or(str::is_empty) => {
                return misuse("the offer needs a transaction code");
            }
            OfferedGrant::PreAuthorized { .. } => (self.grant_id.clone(), None),
            // Each sign-in has a state of its own.
            OfferedGrant::AuthorizationCode { .. } => (random_text()?, Some(Authorization::new(options)?)),
        };
        let client_key = match server.needs_client_key(options) {
            true => call.lease.make_keys(call.io.driver, 1, true).await?.pop(),
            false => None,
        };
        let awaited = |offered: &&OfferedCredential| Awaited {
            dataset: Dataset {
                configuration_id: offered.configuration_id().to_owned(),
                identifier: None,
                has_siblings: false,
                vct: offered.vct().unwrap_or_default().to_owned(),
            },
            refreshes: None,
            deferral: None,
            expires_at: call.store.now().saturating_add(WAIT_SECONDS),
        };
        let is_anonymous = options.is_anonymous && !options.attests && browser.is_none();
        let grant = Grant {
            id: id.clone(),
            issuer: issuer.identifier.clone(),
            server: server.issuer.clone(),
            client_id: options.client_id.clone().filter(|_| !is_anonymous),
            client_key,
            copies: options.copies,
            browser: browser.clone(),
            tokens: Default::default(),
            awaited: chosen.iter().map(awaited).collect(),
            credential_ids: Vec::new(),
        };
        let mut collector = Collector::new(call, issuer, server, grant);
        if let OfferedGrant::PreAuthorized { code, tx_code: asked } = offered_grant {
            collector
                .redeem(TokenRequest::PreAuthorized { code, tx_code: tx_code.filter(|_| asked.is_some()) })
                .await?;
            self.is_redeemed.store(true, Ordering::Relaxed);
        }
        let Some(browser) = browser else { return IssuanceStep::after_collecting(collector, call).await };
        let url = collector.issuer.client.authorization_url(&browser, &id, &self.offer.scope(&chosen)).await;
        let url = url.map_err(|cause| cause.at(FlowStep::Authorization))?;
        collector.update(&mut |_| ()).map(|()| IssuanceStep::Authorize { url })
    }
}

impl fmt::Debug for CredentialOffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CredentialOffer").field("credentials", &self.credentials().len()).finish_non_exhaustive()
    }
}
