//! Gets the credentials that a grant awaits, and stores them.

use super::grant::{Awaited, Dataset, Deferral, Grant, Origin};
use super::lease::KeyLease;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, FlowStep, Result};
use crate::openid4vc::oauth::{Client, Granted, ServerMetadata, TokenRequest};
use crate::openid4vc::vci::{CredentialRequest, CredentialResponse, Event, Issuer, IssuerMetadata, verify_copies};
use crate::openid4vc::{Io, NamedKey, WalletOptions};
use crate::store::{CopyPolicy, HeldCopy, Store, StoredCredential, are_linkable, are_of_one_batch};

/// How long a flow waits for the browser, or for a prompt that the user has put off.
pub(super) const WAIT_SECONDS: i64 = 60 * 60;
/// How long a deferred credential is waited for after it was due. No longer interval is taken either.
const DEFERRAL_SECONDS: i64 = 30 * 24 * 60 * 60;
/// An access token this close to its end would not last the request.
const TOKEN_MARGIN_SECONDS: i64 = 10;

/// What every part of one call to issuers works with.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub(super) io: Io<'a>,
    pub(super) store: &'a Store,
    pub(super) lease: &'a KeyLease<'a>,
}

impl Call<'_> {
    /// The issuer's and its server's metadata as they are now: endpoints and keys change, and none is stored.
    pub(super) async fn metadata_of(&self, grant: &Grant) -> Result<(IssuerMetadata, ServerMetadata)> {
        self.lease.hold(grant.key_names())?;
        let issuer = IssuerMetadata::fetch(self.io, &grant.issuer).await?;
        issuer.server(self.io, &grant.server).await.map(|server| (issuer, server))
    }
}

/// A batch that is on the disk.
pub(super) struct Received {
    pub(super) credential: StoredCredential,
    pub(super) copies: usize,
    pub(super) claims_changed: bool,
}

/// One grant at its issuer. Its keys are in the call's lease.
pub(super) struct Collector<'a> {
    call: Call<'a>,
    pub(super) issuer: Issuer<'a>,
    pub(super) grant: Grant,
    /// Those of the last token response.
    datasets: Vec<(String, String)>,
    copies: usize,
}

impl<'a> Collector<'a> {
    pub(super) fn new(call: Call<'a>, metadata: &'a IssuerMetadata, server: &'a ServerMetadata, grant: Grant) -> Self {
        let client = Client::new(call.io, server, grant.client_id.clone(), grant.client_key.clone());
        Self { call, issuer: Issuer { metadata, client }, grant, datasets: Vec::new(), copies: call.io.options.copies }
    }

    /// Asks for batches of the size that an earlier one had.
    pub(super) fn with_copies(self, copies: usize) -> Self {
        Self { copies: copies.clamp(1, WalletOptions::MAX_COPIES), ..self }
    }

    pub(super) fn update(&mut self, change: &mut dyn FnMut(&mut Grant)) -> Result<()> {
        self.grant.update(self.call.store, change).map_err(|cause| cause.at(FlowStep::Storage))
    }

    /// Trades a code for tokens. Each configuration is then awaited once for each of its datasets (section 6.2).
    pub(super) async fn redeem(&mut self, code: TokenRequest<'_>) -> Result<()> {
        let Granted { tokens, datasets } = self.issuer.client.request_token(code).await?;
        let expires_at = self.call.store.now().saturating_add(WAIT_SECONDS);
        let mut awaited = Vec::new();
        for wanted in &self.grant.awaited {
            let own = datasets.iter().filter(|(configuration, _)| *configuration == wanted.dataset.configuration_id);
            let identifiers: Vec<_> = own.map(|(_, identifier)| Some(identifier.clone())).collect();
            for identifier in if identifiers.is_empty() { vec![None] } else { identifiers } {
                awaited.push(Awaited {
                    dataset: Dataset { identifier, ..wanted.dataset.clone() },
                    expires_at,
                    ..wanted.clone()
                });
            }
        }
        self.update(&mut |grant| (grant.tokens, grant.awaited) = (tokens.clone(), awaited.clone()))
    }

    /// The new refresh token is on the disk before anything else is done, since the old one may be spent.
    async fn renew_tokens(&mut self, refresh_token: SecretText) -> Result<()> {
        match self.issuer.client.request_token(TokenRequest::Refresh(&refresh_token)).await {
            Ok(Granted { tokens, datasets }) => {
                self.datasets = datasets;
                self.update(&mut |grant| grant.tokens = tokens.clone())
            }
            Err(cause) if cause.peer().is_some_and(|peer| peer.error.as_deref() == Some("invalid_grant")) => {
                // Unless another process has just got a newer one.
                self.update(&mut |grant| drop(grant.tokens.refresh.take_if(|stored| **stored == *refresh_token)))?;
                Err(cause)
            }
            Err(cause) => Err(cause),
        }
    }

    /// Asks for each of `wanted` that is due. One that fails does not keep the others, and its error is the result.
    pub(super) async fn collect(&mut self, wanted: Vec<Awaited>, received: &mut Vec<Received>) -> Result<()> {
        let mut result = Ok(());
        let mut has_stopped = false;
        for awaited in wanted.iter().filter(|awaited| awaited.is_due(self.call.store.now())) {
            let is_own = |other: &Awaited| other.dataset == awaited.dataset;
            let outcome = match &result {
                Err(cause) if has_stopped => Err(Error::clone(cause)),
                _ => self.collect_one(awaited).await.map(|batch| received.extend(batch)),
            };
            let Err(cause) = outcome else { continue };
            if !can_be_tried_again(awaited, &cause) {
                // If this fails too, it expires.
                self.update(&mut |grant| grant.awaited.retain(|other| !is_own(other))).ok();
            }
            // The next would only wait for the same timeout, or ask the user again.
            has_stopped = matches!(cause.code(), ErrorCode::Transport | ErrorCode::SignerCancelled);
            result = if has_stopped { Err(cause) } else { result.and(Err(cause)) };
        }
        result
    }

    async fn collect_one(&mut self, awaited: &Awaited) -> Result<Option<Received>> {
        let Call { io, store, lease } = self.call;
        let offered = self.issuer.metadata.configuration(&awaited.dataset.configuration_id, io.options)?;
        if offered.needs_keys().is_ok() && offered.vct() != Some(&awaited.dataset.vct) {
            let cause = ErrorCode::InvalidRequest.because("the configuration is now of another type than was offered");
            return Err(cause.at(FlowStep::Metadata));
        }
        let needs_keys = offered.needs_keys().map_err(|cause| cause.at(FlowStep::Metadata))?;
        let mut has_renewed = self.renew_if(self.needs_new_token()).await?;
        let keys = match &awaited.deferral {
            Some(deferral) => deferral.keys.clone(),
            None if !needs_keys => Vec::new(),
            None => {
                let count = self.copies.min(self.issuer.metadata.batch_size);
                lease.make_keys(io.driver, count, false).await.map_err(|cause| cause.at(FlowStep::Proof))?
            }
        };
        let transaction_id = awaited.deferral.as_ref().map(|deferral| &*deferral.transaction_id);
        let mut request = CredentialRequest { offered: &offered, identifier: None, keys: &keys, transaction_id };
        let (response, identifier) = loop {
            let identifier = self.identifier_of(&awaited.dataset);
            let attempt = CredentialRequest { identifier: identifier.as_deref(), ..request };
            let response = self.issuer.request(&attempt, &self.grant.tokens).await;
            let is_unauthorized =
                response.as_ref().is_err_and(|cause| cause.peer().is_some_and(|peer| peer.http_status == 401));
            if has_renewed || !self.renew_if(is_unauthorized).await? {
                break (response?, identifier);
            }
            has_renewed = true;
        };
        request.identifier = identifier.as_deref();
        let (tokens, notification_id) = match response {
            CredentialResponse::Issued { tokens, notification_id } => (tokens, notification_id),
            CredentialResponse::Deferred { transaction_id, interval } => {
                return self.defer(awaited, transaction_id.into(), keys.clone(), interval).map(|()| None);
            }
        };
        let verified = match tokens.map_err(|cause| cause.at(FlowStep::Credential)) {
            Ok(tokens) => verify_copies(io, &tokens, &request).await,
            Err(cause) => Err(cause),
        };
        let stored = verified.and_then(|copies| {
            lease
                .hold(Vec::new())
                .and_then(|()| keep(store, &copies, awaited.refreshes.as_deref()))
                .map_err(|cause| cause.at(FlowStep::Storage))
        });
        let noted = stored.as_ref().map_or(Ok(()), |batch| self.note_received(awaited, identifier.clone(), batch));
        let event = if stored.is_ok() { Event::Accepted } else { Event::Failure };
        self.issuer.notify(notification_id.as_deref(), event, &self.grant.tokens).await;
        noted.and(stored).map(Some)
    }

    fn needs_new_token(&self) -> bool {
        let (tokens, now) = (&self.grant.tokens, self.call.store.now());
        tokens.access.is_none()
            || tokens.access_expires_at.is_some_and(|end| end <= now.saturating_add(TOKEN_MARGIN_SECONDS))
    }

    /// Whether it did.
    async fn renew_if(&mut self, is_needed: bool) -> Result<bool> {
        match self.grant.tokens.refresh.clone().filter(|_| is_needed) {
            Some(refresh_token) => self.renew_tokens(refresh_token).await.map(|()| true),
            None if self.grant.tokens.access.is_some() => Ok(false),
            None => Err(ErrorCode::Expired.because("the authorization has ended: sign in again").at(FlowStep::Token)),
        }
    }

    /// A new token may name the dataset anew. Among several new names, there is no telling which it is.
    fn identifier_of(&self, dataset: &Dataset) -> Option<String> {
        let mut named = self.datasets.iter().filter(|(configuration, _)| *configuration == dataset.configuration_id);
        match (named.next(), named.next()) {
            (Some((_, only)), None) => Some(only.clone()),
            _ => dataset.identifier.clone(),
        }
    }

    fn defer(
        &mut self,
        awaited: &Awaited,
        transaction_id: SecretText,
        keys: Vec<NamedKey>,
        interval: i64,
    ) -> Result<()> {
        self.call.lease.hold(Vec::new())?;
        let due_at = self.call.store.now().saturating_add(interval.min(DEFERRAL_SECONDS));
        let deferral = Some(Deferral { transaction_id, keys, due_at });
        let deferred = Awaited { deferral, expires_at: due_at.saturating_add(DEFERRAL_SECONDS), ..awaited.clone() };
        self.update(&mut |grant| {
            grant.awaited.retain(|other| other.dataset != awaited.dataset);
            grant.awaited.push(deferred.clone());
        })
    }

    /// Ties a stored batch to its grant, and only then gives up a credential that it replaces.
    fn note_received(&mut self, awaited: &Awaited, identifier: Option<String>, batch: &Received) -> Result<()> {
        let (store, id) = (self.call.store, &batch.credential.id);
        let replaced = awaited.refreshes.as_ref().filter(|&earlier| earlier != id);
        self.update(&mut |grant| {
            grant.awaited.retain(|other| other.dataset != awaited.dataset);
            grant.credential_ids.retain(|other| other != id && Some(other) != replaced);
            grant.credential_ids.push(id.clone());
        })?;
        let origin = Origin {
            issuer: self.grant.issuer.clone(),
            grant_id: self.grant.id.clone(),
            dataset: Dataset { identifier, ..awaited.dataset.clone() },
            copies: batch.copies,
            received_at: store.now(),
        };
        let steps = || {
            origin.save(store, id)?;
            let Some(earlier) = replaced.and_then(|earlier| store.get(earlier).ok()) else { return Ok(()) };
            store.remove(&earlier.id).map(|key_names| self.call.lease.take_over(key_names))
        };
        steps().map_err(|cause: Error| cause.at(FlowStep::Storage))
    }
}

impl Awaited {
    pub(super) fn is_due(&self, now: i64) -> bool {
        now < self.expires_at && self.deferral.as_ref().is_none_or(|deferral| deferral.due_at <= now)
    }
}

/// A prompt can be shown again, and a deferred credential waits while its issuer is out of reach.
fn can_be_tried_again(awaited: &Awaited, cause: &Error) -> bool {
    let is_passing = match (cause.code(), cause.peer()) {
        (ErrorCode::RefusedByPeer, Some(peer)) => matches!(peer.http_status, 408 | 429 | 500..),
        (code, _) => matches!(code, ErrorCode::Transport | ErrorCode::SignerFailed | ErrorCode::InvalidArgument),
    };
    cause.code() == ErrorCode::SignerCancelled || (awaited.deferral.is_some() && is_passing)
}

/// Adds the copies to the credential that they refresh if they can stand for it, and else as a credential of their own.
fn keep(store: &Store, copies: &[HeldCopy], refreshes: Option<&str>) -> Result<Received> {
    let is_linkable = are_linkable(copies)?;
    let earlier = match refreshes {
        Some(id) if !store.has(id)? => {
            return Err(ErrorCode::InvalidArgument.because("the credential has been removed"));
        }
        id => id.map(|id| store.get(id)).transpose()?,
    };
    let is_same =
        |earlier: &StoredCredential| copies.iter().all(|copy| are_of_one_batch(&earlier.credential, &copy.credential));
    let claims_changed = earlier.as_ref().is_some_and(|earlier| !is_same(earlier));
    let can_join = |earlier: &StoredCredential| {
        !claims_changed && (earlier.policy == CopyPolicy::Reusable) == (is_linkable || copies.len() == 1)
    };
    let stored = match earlier.filter(can_join) {
        Some(earlier) => store.replenish(&earlier.id, copies),
        None if is_linkable || copies.len() == 1 => store.add(copies, CopyPolicy::Reusable),
        None => store.add(copies, CopyPolicy::FreshPerPresentation),
    };
    // The store blames its caller for copies that are not one batch.
    let blame = |cause: Error| match cause.code() {
        ErrorCode::InvalidArgument => cause.recode(ErrorCode::InvalidRequest).at(FlowStep::Verification),
        _ => cause,
    };
    Ok(Received { credential: stored.map_err(blame)?, copies: copies.len(), claims_changed })
}
