//! Carries on with an issuance, in whichever process.

use std::fmt;

use super::Wallet;
use super::collecting::{Call, Collector};
use super::grant::{Awaited, Grant};
use super::keeping::Received;
use super::lease::KeyLease;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::openid4vc::oauth::{AuthorizationResponse, TokenRequest};
use crate::openid4vc::{Driver, Io};
use crate::store::StoredCredential;

/// How far an issuance has got.
#[non_exhaustive]
pub enum IssuanceStep {
    /// Nothing more is awaited. A lone credential, or a batch whose copies can be linked, has the policy `Reusable`.
    Stored {
        /// What this call has stored.
        credentials: Vec<StoredCredential>,
    },
    /// Open the URL in the system's browser, and [`resume`](Wallet::resume) with the redirect, within an hour.
    Authorize {
        /// At the issuer's authorization server.
        url: String,
    },
    /// The issuer needs time: [`resume`](Wallet::resume) later, without a redirect.
    Deferred {
        /// The seconds until the first credential is due.
        interval: u64,
        /// What this call has stored meanwhile.
        credentials: Vec<StoredCredential>,
    },
}

impl IssuanceStep {
    fn of(received: Vec<Received>, grants: &[Grant], now: i64) -> Self {
        let credentials = received.into_iter().map(|batch| batch.credential).collect();
        let awaited = grants
            .iter()
            .flat_map(|grant| &grant.awaited)
            .filter(|awaited| awaited.refreshes.is_none() && now < awaited.expires_at);
        match awaited.filter_map(|awaited| Some(awaited.deferral.as_ref()?.due_at)).min() {
            Some(due_at) => Self::Deferred { interval: due_at.saturating_sub(now).max(0).unsigned_abs(), credentials },
            None => Self::Stored { credentials },
        }
    }

    pub(super) async fn after_collecting(mut collector: Collector<'_>, call: Call<'_>) -> Result<Self> {
        let (start, mut received) = (call.store.now(), Vec::new());
        collector.collect(collector.grant.awaited.clone(), &mut received).await?;
        Ok(Self::of(received, &[collector.grant], start.max(call.store.now())))
    }
}

/// Runs `work`, and then deletes the keys that it has left without an owner.
pub(super) async fn with_call<T>(
    wallet: &Wallet,
    driver: &Driver,
    work: impl AsyncFnOnce(Call<'_>) -> Result<T>,
) -> Result<T> {
    let store = wallet.holdings.store()?;
    let lease = KeyLease::new(store)?;
    let result = work(Call { io: Io { driver, options: &wallet.options }, store, lease: &lease }).await;
    // What was stored must reach the app. A later prune tries these keys again.
    lease.settle(driver).await.ok();
    result
}

/// The browser has come back. Its flow ends here unless the code is redeemed, so that no redirect counts twice.
pub(super) async fn resume_with(wallet: &Wallet, call: Call<'_>, redirect: &str) -> Result<IssuanceStep> {
    let unknown =
        || ErrorCode::InvalidRequest.because("the redirect belongs to no flow: its state is wrong, used or expired");
    let response = AuthorizationResponse::parse(redirect)?;
    let grant =
        Grant::load(call.store, &response.state)?.filter(|grant| grant.browser.is_some()).ok_or_else(unknown)?;
    let _claim = wallet.activity.claim_grant(&grant.id).map_err(|_| unknown())?;
    let (issuer, server) = call.metadata_of(&grant).await?;
    let mut grant = Grant::take_waiting(call.store, &grant.id)?.ok_or_else(unknown)?;
    let kept = grant.browser.take().ok_or_else(unknown)?;
    let code = response.code(&kept, &server)?;
    let mut collector = Collector::new(call, &issuer, &server, grant);
    collector
        .redeem(TokenRequest::Authorized { code, code_verifier: &kept.code_verifier, redirect_uri: &kept.redirect_uri })
        .await?;
    IssuanceStep::after_collecting(collector, call).await
}

/// Asks for all that is awaited and due. One issuer that fails does not keep the others, nor hide what they gave.
pub(super) async fn resume_all(wallet: &Wallet, call: Call<'_>) -> Result<IssuanceStep> {
    let (mut received, mut result) = (Vec::new(), Ok(()));
    for Grant { id, .. } in Grant::all(call.store)? {
        let Ok(_claim) = wallet.activity.claim_grant(&id) else { continue };
        // Another call may have got on with it while this one waited for an earlier grant.
        let Some(grant) = Grant::load(call.store, &id)?.filter(|grant| grant.browser.is_none()) else { continue };
        // More copies are for a refresh, which can say that the claims have changed.
        let is_wanted = |awaited: &&Awaited| awaited.refreshes.is_none() && awaited.is_due(call.store.now());
        let wanted: Vec<_> = grant.awaited.iter().filter(is_wanted).cloned().collect();
        if wanted.is_empty() {
            continue;
        }
        let steps = async {
            let (issuer, server) = call.metadata_of(&grant).await?;
            Collector::new(call, &issuer, &server, grant.clone()).collect(wanted, &mut received).await
        };
        result = result.and(steps.await);
    }
    if received.is_empty() {
        result.map_err(|cause| cause.at(FlowStep::Credential))?;
    }
    Ok(IssuanceStep::of(received, &Grant::all(call.store)?, call.store.now()))
}

/// The URL holds the flow's state.
impl fmt::Debug for IssuanceStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stored { credentials } => f.debug_struct("Stored").field("credentials", credentials).finish(),
            Self::Authorize { .. } => f.debug_struct("Authorize").finish_non_exhaustive(),
            Self::Deferred { interval, .. } => {
                f.debug_struct("Deferred").field("interval", interval).finish_non_exhaustive()
            }
        }
    }
}
