//! The last known status of each copy.

use std::collections::HashMap;

use super::Store;
use super::names::PartKind;
use super::stored::StoredCredential;
use crate::base::Result;
use crate::roles::{Credential, Holder};
use crate::vc::Status;
use crate::vc::status::StatusEntry;

/// What the newest status list said of one copy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct KnownStatus {
    /// A value that an application defines counts as suspended: it bars the copy, and may be lifted.
    pub(super) status: Status,
    /// That value, from 3 up.
    pub(super) value: Option<u8>,
    /// The list's `iat`, unless the copy was never checked.
    pub(super) list_issued_at: Option<i64>,
    /// Whether the copy did not open at the last check.
    pub(super) was_left_out: bool,
}

impl KnownStatus {
    pub(super) fn at_import(copy: &Credential) -> Self {
        let status = if copy.tree.root().get("status").is_some() { Status::Valid } else { Status::Untracked };
        Self { status, value: None, list_issued_at: None, was_left_out: false }
    }

    /// Revoked is for good, and anyone on the way can serve an old list again.
    fn after(self, entry: StatusEntry) -> Self {
        if self.status == Status::Revoked || self.list_issued_at > Some(entry.list_issued_at) {
            return self;
        }
        let status = entry.status().ok();
        Self {
            status: status.unwrap_or(Status::Suspended),
            value: status.is_none().then_some(entry.value),
            list_issued_at: Some(entry.list_issued_at),
            ..self
        }
    }

    /// A value that an application defines is `status_unavailable`, as everywhere.
    fn check_is_known(self) -> Result<()> {
        let list_issued_at = self.list_issued_at.unwrap_or_default();
        self.value.map_or(Ok(()), |value| StatusEntry { value, list_issued_at }.status().map(drop))
    }
}

impl Store {
    /// Asks for the status of each copy that is neither expired nor revoked, and keeps it for
    /// [`find`](Self::find). A list that is older than the last one changes nothing. The holder's fetcher is
    /// called with no lock held.
    ///
    /// If a status cannot be had, the others are kept and the result is `status_unavailable`. So it is for a value
    /// that an application defines, which is kept as [`StoredCredential::status_value`].
    pub fn check_status(&self, id: &str, holder: &Holder) -> Result<StoredCredential> {
        let (policy, clock) = (holder.policy.fetching_once(), holder.policy.clock());
        let before = self.session(|session| session.contents.find(id).map(|index| session.record(index)))?;
        let (mut found, mut outcome) = (HashMap::new(), Ok(()));
        for copy in &before.copies {
            if copy.is_expired(clock) || matches!(copy.known.status, Status::Revoked | Status::Untracked) {
                continue;
            }
            // One copy at a time, so that a large batch needs the memory of one.
            match self.session(|session| Ok(session.read_copy(&before, copy, None)))? {
                Ok(credential) => match policy.status_entry(&credential) {
                    Ok(said) => found.extend(said.map(|said| (copy.fingerprint, Some(said)))),
                    Err(cause) => outcome = outcome.and(Err(cause)),
                },
                Err(fault) if fault.may_pass() => {
                    outcome = outcome.and(Err(fault.of_file(&before.part_name(copy.part, PartKind::Copy))));
                }
                // It cannot be shown either.
                Err(_) => drop(found.insert(copy.fingerprint, None)),
            }
        }
        self.session(|session| {
            // Another process may have been served a newer list meanwhile.
            let index = session.current(id)?;
            let (mut record, mut is_changed) = (session.record(index), false);
            for copy in &mut record.copies {
                let Some(&said) = found.get(&copy.fingerprint) else { continue };
                let known = KnownStatus {
                    was_left_out: said.is_none(),
                    ..said.map_or(copy.known, |said| copy.known.after(said))
                };
                is_changed |= std::mem::replace(&mut copy.known, known) != known;
                outcome = outcome.clone().and(known.check_is_known());
            }
            if is_changed {
                session.save(record)?;
            }
            outcome.and_then(|()| session.describe(index, self.clock()))
        })
    }
}
