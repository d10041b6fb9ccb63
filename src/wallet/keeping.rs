//! Stores a verified batch, under the policy that its copies allow.

use crate::base::{Error, ErrorCode, FlowStep, Result};
use crate::store::{CopyPolicy, HeldCopy, Store, StoredCredential, are_linkable, are_of_one_batch};

/// A batch that is on the disk.
pub(super) struct Received {
    pub(super) credential: StoredCredential,
    pub(super) copies: usize,
    pub(super) claims_changed: bool,
    /// Why it could not be tied to its grant, or replace what it refreshes.
    pub(super) failure: Option<Error>,
}

/// Adds the copies to the credential that they refresh if they can stand for it, and else as a credential of their own.
pub(super) fn keep(store: &Store, copies: &[HeldCopy], refreshes: Option<&str>) -> Result<Received> {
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
    let is_reusable = is_linkable || copies.len() == 1;
    let can_join = |earlier: &StoredCredential| {
        !claims_changed && if earlier.policy == CopyPolicy::Reusable { is_reusable } else { !is_linkable }
    };
    let stored = match earlier.filter(can_join) {
        Some(earlier) => store.replenish(&earlier.id, copies),
        None if is_reusable => store.add(copies, CopyPolicy::Reusable),
        None => store.add(copies, CopyPolicy::FreshPerPresentation),
    };
    // The store blames its caller for copies that are not one batch.
    let blame = |cause: Error| match cause.code() {
        ErrorCode::InvalidArgument => cause.recode(ErrorCode::InvalidRequest).at(FlowStep::Verification),
        _ => cause,
    };
    Ok(Received { credential: stored.map_err(blame)?, copies: copies.len(), claims_changed, failure: None })
}
