//! The store's history.

use std::time::SystemTime;

use super::claims::ClaimPath;
use super::names::{Authentication, Outcome};
use super::{each, units};
use crate::base::Result;

/// Which entries of the history a call is about: those that meet every member that is set. With none set, all.
#[derive(uniffi::Record)]
pub struct HistoryFilter {
    /// The responses that showed this credential.
    #[uniffi(default = None)]
    pub credential_id: Option<String>,
    /// The responses to this audience.
    #[uniffi(default = None)]
    pub verifier: Option<String>,
    /// The responses before this time.
    #[uniffi(default = None)]
    pub older_than: Option<SystemTime>,
}

impl HistoryFilter {
    pub(super) fn into_core(self) -> Result<crate::store::HistoryFilter> {
        let older_than = self.older_than.map(units::seconds).transpose()?;
        Ok(crate::store::HistoryFilter { credential_id: self.credential_id, verifier: self.verifier, older_than })
    }
}

/// What one presentation showed: the path of each leaf, as its preview has them, and no value.
#[derive(uniffi::Record)]
pub struct SharedClaims {
    /// The credential's id in the store, where it may no longer be.
    pub credential_id: String,
    /// The credential query that it answered, unless it was chosen without DCQL.
    pub query_id: Option<String>,
    /// The credential's type, which still names it once it is removed.
    pub vct: Option<String>,
    /// The claims about the person, asked for or not.
    pub claims: Vec<ClaimPath>,
    /// The claims about the credential: `iss`, `cnf`, `exp` and the like.
    pub envelope: Vec<ClaimPath>,
}

impl From<crate::store::SharedClaims> for SharedClaims {
    fn from(shared: crate::store::SharedClaims) -> Self {
        Self {
            credential_id: shared.credential_id,
            query_id: shared.query_id,
            vct: shared.vct,
            claims: each(&shared.claims),
            envelope: each(&shared.envelope),
        }
    }
}

/// A response that the store has released, or a request that a wallet has declined.
#[derive(uniffi::Record)]
pub struct HistoryEntry {
    /// Its place in the history. A later entry has a higher number.
    pub number: i64,
    /// When it was released.
    pub time: SystemTime,
    /// The audience of the request. Without key binding there may be none.
    pub verifier: Option<String>,
    /// What it showed of the stored credentials.
    pub presentations: Vec<SharedClaims>,
    /// The credential queries that the app answered by other means.
    pub external_query_ids: Vec<String>,
    /// Each transaction that it authorized, as a JSON object.
    pub transaction_data_json: Vec<String>,
    /// What became of it.
    pub outcome: Outcome,
    /// The subject of the verifier's certificate, or the name that the app registered it under.
    pub verifier_name: Option<String>,
    /// How the verifier was known, unless the app read the request itself.
    pub authentication: Option<Authentication>,
}

impl From<crate::store::HistoryEntry> for HistoryEntry {
    fn from(entry: crate::store::HistoryEntry) -> Self {
        Self {
            number: signed(entry.number),
            time: units::time(entry.time),
            verifier: entry.verifier,
            presentations: each(entry.presentations),
            external_query_ids: entry.external_query_ids,
            transaction_data_json: entry.transaction_data,
            outcome: entry.outcome.into(),
            verifier_name: entry.verifier_name,
            authentication: entry.authentication.map(Authentication::from),
        }
    }
}

/// Some entries of the history.
#[derive(uniffi::Record)]
pub struct HistoryPage {
    /// Newest first.
    pub entries: Vec<HistoryEntry>,
    /// If there are older ones, the `before` that gives them.
    pub next: Option<i64>,
    /// False if a file of the history was passed over because it does not open: `unreadable` lists it.
    pub is_complete: bool,
}

impl From<crate::store::HistoryPage> for HistoryPage {
    fn from(page: crate::store::HistoryPage) -> Self {
        Self { entries: each(page.entries), next: page.next.map(signed), is_complete: page.is_complete }
    }
}

fn signed(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}
