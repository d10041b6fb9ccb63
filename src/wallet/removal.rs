//! Removes or prunes, and deletes the keys and the tokens that this leaves unused.

use super::Holdings;
use super::grant::Grant;
use super::lease::KeyLease;
use crate::base::{FlowStep, Result};
use crate::openid4vc::Flow;
use crate::store::Store;

/// Removes the credential `id`, or without one prunes.
pub(super) fn flow(holdings: Holdings, id: Option<String>) -> Flow<()> {
    Flow::new(|driver| async move {
        let steps = async {
            let store = holdings.store()?;
            let lease = KeyLease::new(store)?;
            let tidied = tidy(store, &lease, id.as_deref());
            tidied.and(lease.settle(&driver).await)
        };
        steps.await.map_err(|cause| cause.at(FlowStep::Removal))
    })
}

/// The lease gets the keys that may be unused now.
pub(super) fn tidy(store: &Store, lease: &KeyLease<'_>, id: Option<&str>) -> Result<()> {
    lease.remove(id)?;
    for mut grant in Grant::all(store)? {
        let now = store.now();
        let gone = grant.credential_ids.iter().filter(|id| store.has(id) == Ok(false)).cloned().collect::<Vec<_>>();
        if gone.is_empty() && grant.awaited.iter().all(|awaited| now < awaited.expires_at) {
            continue;
        }
        lease.take_over(grant.key_names());
        grant.update(store, &mut |grant| {
            grant.credential_ids.retain(|id| !gone.contains(id));
            grant.awaited.retain(|awaited| {
                now < awaited.expires_at && awaited.refreshes.as_ref().is_none_or(|id| !gone.contains(id))
            });
        })?;
    }
    Ok(())
}
