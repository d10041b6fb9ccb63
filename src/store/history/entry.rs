//! One response, as a line of the history.

use std::fmt;

use crate::base::Result;
use crate::claims::{Claim, ClaimPath};
use crate::dcql::offer::Spending;
use crate::dcql::{Authentication, Outcome, Receipt, Recipient};
use crate::json::{ObjectWriter, Value};
use crate::store::members::{WriteMembers, list, member, number, optional, parse, path, text};

/// A response that the store has released, or a request that a `Wallet` has declined.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistoryEntry {
    /// Its place in the history. A later entry has a higher number.
    pub number: u64,
    /// When it was released, in seconds since 1970.
    pub time: i64,
    /// The audience of the request. Without key binding there may be none.
    pub verifier: Option<String>,
    /// What it showed of the stored credentials.
    pub presentations: Vec<SharedClaims>,
    /// The credential queries that the app answered by other means.
    pub external_query_ids: Vec<String>,
    /// Each transaction that it authorized, as a JSON object.
    pub transaction_data: Vec<String>,
    /// What became of it.
    pub outcome: Outcome,
    /// The subject of the verifier's certificate, or the name that the app registered it under.
    pub verifier_name: Option<String>,
    /// How the verifier was known, unless the app read the request itself.
    pub authentication: Option<Authentication>,
}

/// What one presentation showed: the path of each leaf, as its [`Preview`](crate::Preview) has them, and no value.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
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

impl SharedClaims {
    pub(in crate::store) fn of(spending: &Spending<'_>) -> Self {
        let preview = spending.selection.preview();
        let leaves = [preview.requested(), preview.accompanying(), preview.always_visible()].into_iter().flatten();
        let paths =
            |is_envelope| leaves.clone().filter(|leaf| leaf.is_envelope() == is_envelope).map(Claim::path).collect();
        Self {
            credential_id: spending.id.to_owned(),
            query_id: spending.query_id.map(str::to_owned),
            vct: spending.selection.credential().vct().map(str::to_owned),
            claims: paths(false),
            envelope: paths(true),
        }
    }

    fn to_json(&self) -> String {
        ObjectWriter::new()
            .string("credential_id", &self.credential_id)
            .optional_string("query_id", self.query_id.as_deref())
            .optional_string("vct", self.vct.as_deref())
            .list("claims", self.claims.iter().map(ClaimPath::to_json))
            .list("envelope", self.envelope.iter().map(ClaimPath::to_json))
            .finish()
    }

    fn read(shared: Value<'_>) -> Result<Self> {
        Ok(Self {
            credential_id: member(shared, "credential_id", text)?,
            query_id: optional(shared, "query_id", text)?,
            vct: optional(shared, "vct", text)?,
            claims: list(shared, "claims", path)?,
            envelope: list(shared, "envelope", path)?,
        })
    }
}

impl HistoryEntry {
    /// One that shows nothing, and has no number yet.
    pub(in crate::store) fn new(time: i64, verifier: Option<String>, recipient: Option<&Recipient>) -> Self {
        Self {
            number: 0,
            time,
            verifier,
            presentations: Vec::new(),
            external_query_ids: Vec::new(),
            transaction_data: Vec::new(),
            outcome: recipient.map_or(Outcome::Answered, |recipient| recipient.outcome),
            verifier_name: recipient.and_then(|recipient| recipient.name.clone()),
            authentication: recipient.map(|recipient| recipient.authentication),
        }
    }

    pub(super) fn receipt(&self) -> Receipt {
        Receipt { number: self.number, time: self.time }
    }

    pub(super) fn to_json(&self) -> String {
        ObjectWriter::new()
            .number("number", Some(self.number))
            .number("time", Some(self.time))
            .optional_string("verifier", self.verifier.as_deref())
            .list("presentations", self.presentations.iter().map(SharedClaims::to_json))
            .texts("external_query_ids", &self.external_query_ids)
            .list("transaction_data", self.transaction_data.iter())
            .optional_string("verifier_name", self.verifier_name.as_deref())
            .optional_string("authentication", self.authentication.map(Authentication::name))
            .string("outcome", self.outcome.name())
            .finish()
    }

    pub(super) fn from_json(line: &str) -> Result<Self> {
        let json = parse(line)?;
        let root = json.root();
        // A name from a later library must not cost the whole file, so it reads as the one that claims the least.
        let outcome = |name: String| {
            Outcome::ALL.iter().copied().find(|known| known.name() == name).unwrap_or(Outcome::Unconfirmed)
        };
        let authentication = |name: String| Authentication::ALL.iter().copied().find(|known| known.name() == name);
        Ok(Self {
            number: member(root, "number", number)?,
            time: member(root, "time", number)?,
            verifier: optional(root, "verifier", text)?,
            presentations: list(root, "presentations", |shared| SharedClaims::read(shared).ok())?,
            external_query_ids: list(root, "external_query_ids", text)?,
            transaction_data: list(root, "transaction_data", |transaction| Some(transaction.to_json()))?,
            outcome: optional(root, "outcome", text)?.map_or(Outcome::Answered, outcome),
            verifier_name: optional(root, "verifier_name", text)?,
            authentication: optional(root, "authentication", text)?.and_then(authentication),
        })
    }
}

/// Whom the user deals with is as private as a claim.
impl fmt::Debug for HistoryEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HistoryEntry").field("number", &self.number).finish_non_exhaustive()
    }
}

impl fmt::Debug for SharedClaims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedClaims").field("credential_id", &self.credential_id).finish_non_exhaustive()
    }
}
