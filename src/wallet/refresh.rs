//! Keeps stored credentials usable: their status, more copies, and no dead keys.

use std::fmt;

use super::collecting::{Call, Collector, WAIT_SECONDS};
use super::grant::{Awaited, Grant, Origin};
use super::{Wallet, removal};
use crate::base::{Error, FlowStep, Result};
use crate::openid4vc::Documents;
use crate::roles::Holder;
use crate::store::{CopyPolicy, StoredCredential};
use crate::vc::Status;

/// What a refresh found of one credential, and did for it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Refreshed {
    /// As it is now.
    pub credential: StoredCredential,
    /// Its id before, if the new copies could not join it and have replaced it.
    pub previous_id: Option<String>,
    /// How many copies the issuer gave.
    pub copies_added: usize,
    /// Whether those have other claims than before. Tell the user.
    pub claims_changed: bool,
    /// Whether it is running out or revoked, and only the user can get more: see [`Wallet::read_issuer`].
    pub needs_sign_in: bool,
    /// Whether the issuer has deferred the new copies. A later refresh gets them.
    pub is_deferred: bool,
    /// The identifier of the issuer that the wallet got it from.
    pub issuer: Option<String>,
    /// Its configuration at that issuer.
    pub configuration_id: Option<String>,
    /// Why its status or more copies could not be had this time.
    pub failure: Option<Error>,
}

pub(super) async fn refresh(wallet: &Wallet, call: Call<'_>, id: Option<&str>) -> Result<Vec<Refreshed>> {
    wallet.activity.check_no_presentation()?;
    let documents = Documents::default();
    let holder = Holder::new(documents.serving(call.io.options.issuer_policy()?));
    let mut results = Vec::new();
    for credential in id.map_or_else(|| call.store.list(), |id| call.store.get(id).map(|one| vec![one]))? {
        let mut result = Refreshed {
            credential,
            previous_id: None,
            copies_added: 0,
            claims_changed: false,
            needs_sign_in: false,
            is_deferred: false,
            issuer: None,
            configuration_id: None,
            failure: None,
        };
        let status = check_status(wallet, call, &documents, &holder, &mut result.credential).await;
        result.failure = top_up(wallet, call, &mut result).await.and(status).err();
        results.push(result);
    }
    removal::tidy(call.store, call.lease, None).map_err(|cause| cause.at(FlowStep::Removal))?;
    for result in &mut results {
        if let Ok(pruned) = call.store.get(&result.credential.id) {
            result.credential = pruned;
        }
    }
    Ok(results)
}

async fn check_status(
    wallet: &Wallet,
    call: Call<'_>,
    documents: &Documents,
    holder: &Holder,
    stored: &mut StoredCredential,
) -> Result<()> {
    wallet.activity.check_no_presentation()?;
    let checked = documents
        .complete(call.io, FlowStep::Status, &mut || call.store.check_status(&stored.id, holder).map(drop))
        .await;
    // What could be had is kept, even if the rest could not.
    *stored = call.store.get(&stored.id)?;
    checked.map_err(|cause| cause.at(FlowStep::Status))
}

/// With a third of a batch left, or its last copy, or a quarter of its lifetime.
fn is_running_out(stored: &StoredCredential, origin: Option<&Origin>, now: i64) -> bool {
    let (copies, received_at) = origin.map_or((0, stored.added_at), |origin| (origin.copies, origin.received_at));
    let ends_soon = |end: i64| end.saturating_sub(now) <= end.saturating_sub(received_at) / 4;
    (stored.policy != CopyPolicy::Reusable && stored.copies_left <= (copies / 3).max(copies.min(1)))
        || stored.credential.expires_at().is_some_and(ends_soon)
}

async fn top_up(wallet: &Wallet, call: Call<'_>, result: &mut Refreshed) -> Result<()> {
    let (id, now) = (result.credential.id.clone(), call.store.now());
    let origin = Origin::load(call.store, &id)?;
    result.issuer = origin.as_ref().map(|origin| origin.issuer.clone());
    result.configuration_id = origin.as_ref().map(|origin| origin.dataset.configuration_id.clone());
    // New copies must not get round what the issuer has decided.
    let status = result.credential.status;
    if matches!(status, Status::Revoked | Status::Suspended)
        || !is_running_out(&result.credential, origin.as_ref(), now)
    {
        result.needs_sign_in = status == Status::Revoked;
        return Ok(());
    }
    let Some(origin) = origin else {
        result.needs_sign_in = true;
        return Ok(());
    };
    let _claim = wallet.activity.claim_grant(&origin.grant_id)?;
    let mut grant = Grant::load(call.store, &origin.grant_id)?;
    let is_own = |awaited: &&Awaited| awaited.refreshes.as_ref() == Some(&id) && now < awaited.expires_at;
    let own = |grant: &Option<Grant>| grant.as_ref()?.awaited.iter().find(is_own).cloned();
    let can_refresh = |grant: &Option<Grant>| grant.as_ref().is_some_and(|grant| grant.tokens.refresh.is_some());
    let fresh = Awaited {
        dataset: origin.dataset,
        refreshes: Some(id.clone()),
        deferral: None,
        expires_at: now.saturating_add(WAIT_SECONDS),
    };
    let awaited = own(&grant).or(can_refresh(&grant).then_some(fresh)).filter(|awaited| awaited.is_due(now));

    let (mut received, mut outcome) = (Vec::new(), Ok(()));
    if let (Some(awaited), Some(loaded)) = (awaited, grant.clone()) {
        wallet.activity.check_no_presentation()?;
        let (issuer, server) = call.metadata_of(&loaded).await?;
        wallet.activity.check_no_presentation()?;
        let mut collector = Collector::new(call, &issuer, &server, loaded).with_copies(origin.copies_wanted);
        outcome = collector.collect(vec![awaited], &mut received).await;
        grant = Some(collector.grant);
    }
    result.is_deferred = own(&grant).is_some_and(|awaited| awaited.deferral.is_some());
    let Some(batch) = received.pop() else {
        result.needs_sign_in = !result.is_deferred && !can_refresh(&grant);
        // A refresh token that has ended is no failure.
        return if result.needs_sign_in { Ok(()) } else { outcome };
    };
    result.previous_id = (!call.store.has(&id)?).then_some(id.clone());
    (result.credential, result.copies_added, result.claims_changed) =
        (batch.credential, batch.copies, batch.claims_changed);
    batch.failure.map_or(outcome, Err)
}

impl fmt::Debug for Refreshed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refreshed")
            .field("credential", &self.credential)
            .field("copies_added", &self.copies_added)
            .field("needs_sign_in", &self.needs_sign_in)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}
