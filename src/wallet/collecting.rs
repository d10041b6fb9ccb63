//! Gets the credentials that a grant awaits, and stores them.

use super::grant::{Awaited, Dataset, Deferral, Grant, Origin};
use super::keeping::{Received, keep};
use super::lease::KeyLease;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, FlowStep, Result};
use crate::openid4vc::oauth::{Client, Granted, ServerMetadata, TokenRequest};
use crate::openid4vc::vci::{CredentialRequest, CredentialResponse, Event, Issuer, IssuerMetadata, verify_copies};
use crate::openid4vc::{Io, WalletOptions};
use crate::store::Store;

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
        Self { call, issuer: Issuer { metadata, client }, copies: grant.copies, grant, datasets: Vec::new() }
    }

    /// Asks for as many copies as were asked for at first.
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
            let has_siblings = identifiers.len() > 1;
            for identifier in if identifiers.is_empty() { vec![None] } else { identifiers } {
                awaited.push(Awaited {
                    dataset: Dataset { identifier, has_siblings, ..wanted.dataset.clone() },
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
        for awaited in wanted.iter().filter(|awaited| awaited.is_due(self.call.store.now())) {
            let Err(cause) = self.collect_one(awaited).await.map(|batch| received.extend(batch)) else { continue };
            if !self.keeps_waiting(awaited, &cause) {
                // If this fails too, it expires.
                self.update(&mut |grant| grant.awaited.retain(|other| other.dataset != awaited.dataset)).ok();
            }
            // The next would only wait for the same timeout, or ask the user again. It stays awaited.
            if matches!(cause.code(), ErrorCode::Transport | ErrorCode::SignerCancelled) {
                return Err(cause);
            }
            result = result.and(Err(cause));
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
        let delivered = awaited.deferral.as_ref().filter(|deferral| !deferral.tokens.is_empty());
        let has_renewed = delivered.is_none() && self.renew_if(self.needs_new_token()).await?;
        let keys = match &awaited.deferral {
            Some(deferral) => deferral.keys.clone(),
            None if !needs_keys => Vec::new(),
            None => {
                let count = self.copies.min(self.issuer.metadata.batch_size);
                lease.make_keys(io.driver, count, false).await.map_err(|cause| cause.at(FlowStep::Proof))?
            }
        };
        let transaction_id = awaited.deferral.as_ref().map(|deferral| &*deferral.transaction_id);
        let request = CredentialRequest { offered: &offered, identifier: None, keys: &keys, transaction_id };
        let (tokens, notification_id) = match delivered {
            Some(delivered) => (Ok(delivered.tokens.clone()), delivered.notification_id.clone()),
            None => match self.ask(&request, &awaited.dataset, has_renewed).await? {
                CredentialResponse::Issued { tokens, notification_id } => (tokens, notification_id),
                CredentialResponse::Deferred { transaction_id, interval } => {
                    let due_at = store.now().saturating_add(interval.min(DEFERRAL_SECONDS));
                    let transaction_id = transaction_id.into();
                    return self
                        .defer(awaited, Deferral { transaction_id, keys, due_at, ..Deferral::default() })
                        .map(|()| None);
                }
            },
        };
        let delivery = Deferral { notification_id, keys: keys.clone(), due_at: store.now(), ..Deferral::default() };
        let stored = match tokens {
            Ok(tokens) => self.take_delivery(awaited, &request, Deferral { tokens, ..delivery.clone() }).await,
            Err(cause) => Err(cause.at(FlowStep::Credential)),
        };
        let event = match &stored {
            Ok(_) => Event::Accepted,
            Err(cause) if self.keeps_waiting(awaited, cause) => return stored.map(Some),
            Err(_) => Event::Failure,
        };
        self.issuer.notify(delivery.notification_id.as_deref(), event, &self.grant.tokens).await;
        stored.map(Some)
    }

    /// Verifies and stores what has come. The issuer would not give it again, so it is kept while it cannot be checked.
    async fn take_delivery(
        &mut self,
        awaited: &Awaited,
        request: &CredentialRequest<'_>,
        delivery: Deferral,
    ) -> Result<Received> {
        let Call { io, store, lease } = self.call;
        if request.transaction_id.is_some_and(|id| !id.is_empty()) {
            // The transaction is over. Without room for this, the copies may still find some.
            self.defer(awaited, delivery.clone()).ok();
        }
        let copies = match verify_copies(io, &delivery.tokens, request).await {
            Err(cause) if cause.code() == ErrorCode::Transport => return self.defer(awaited, delivery).and(Err(cause)),
            verified => verified?,
        };
        let kept = lease.hold(Vec::new()).and_then(|()| keep(store, &copies, awaited.refreshes.as_deref()));
        let mut batch = kept.map_err(|cause| cause.at(FlowStep::Storage))?;
        batch.failure = self.note_received(awaited, &batch).err().map(|cause| cause.at(FlowStep::Storage));
        Ok(batch)
    }

    fn keeps_waiting(&self, awaited: &Awaited, cause: &Error) -> bool {
        let is_deferred = |other: &Awaited| other.dataset == awaited.dataset && other.deferral.is_some();
        cause.code() == ErrorCode::SignerCancelled
            || (self.grant.awaited.iter().any(is_deferred) && !ends_a_deferral(cause))
    }

    /// An access token that has ended early is renewed, once.
    async fn ask(
        &mut self,
        request: &CredentialRequest<'_>,
        dataset: &Dataset,
        mut has_renewed: bool,
    ) -> Result<CredentialResponse> {
        loop {
            let identifier = self.identifier_of(dataset);
            let request = CredentialRequest { identifier: identifier.as_deref(), ..*request };
            let response = self.issuer.request(&request, &self.grant.tokens).await;
            let is_unauthorized =
                response.as_ref().is_err_and(|cause| cause.peer().is_some_and(|peer| peer.http_status == 401));
            if std::mem::replace(&mut has_renewed, true) || !self.renew_if(is_unauthorized).await? {
                return response;
            }
        }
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

    /// A new token may name the dataset anew. Where there are or were several, there is no telling which it is.
    fn identifier_of(&self, dataset: &Dataset) -> Option<String> {
        let mut named = self.datasets.iter().filter(|(configuration, _)| *configuration == dataset.configuration_id);
        match (named.next(), named.next()) {
            (Some((_, only)), None) if !dataset.has_siblings => Some(only.clone()),
            _ => dataset.identifier.clone(),
        }
    }

    fn defer(&mut self, awaited: &Awaited, deferral: Deferral) -> Result<()> {
        if awaited.deferral.is_none() {
            self.call.lease.hold(Vec::new())?;
        }
        let expires_at = deferral.due_at.saturating_add(DEFERRAL_SECONDS);
        let deferred = Awaited { deferral: Some(deferral), expires_at, ..awaited.clone() };
        self.update(&mut |grant| {
            grant.awaited.retain(|other| other.dataset != awaited.dataset);
            grant.awaited.push(deferred.clone());
        })
    }

    /// Ties a stored batch to its grant, and only then gives up a credential that it replaces.
    fn note_received(&mut self, awaited: &Awaited, batch: &Received) -> Result<()> {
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
            dataset: Dataset { identifier: self.identifier_of(&awaited.dataset), ..awaited.dataset.clone() },
            copies: batch.copies,
            copies_wanted: self.copies,
            received_at: store.now(),
        };
        origin.save(store, id)?;
        replaced.map_or(Ok(()), |earlier| self.call.lease.remove(Some(earlier)))
    }
}

/// A deferred credential cannot be asked for anew, so it waits through all but the issuer's refusal or a faulty delivery.
fn ends_a_deferral(cause: &Error) -> bool {
    match (cause.code(), cause.step(), cause.peer()) {
        (ErrorCode::Transport | ErrorCode::Storage, ..) => false,
        (.., Some(peer)) => peer.error.is_some() && matches!(peer.http_status, 400..=407 | 409..=428),
        (_, Some(FlowStep::Verification), _)
        | (ErrorCode::InvalidRequest | ErrorCode::LimitExceeded, Some(FlowStep::Credential), _)
        // The authorization has ended, or the credential to refresh is gone.
        | (ErrorCode::Expired, Some(FlowStep::Token), _)
        | (ErrorCode::InvalidArgument, Some(FlowStep::Storage), _) => true,
        _ => false,
    }
}
