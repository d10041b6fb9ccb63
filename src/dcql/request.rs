//! What a verifier asks for.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use super::query::Query;
use super::syntax::invalid;
use super::{AcceptedAlgorithms, ExternalQuery, Matches, Transaction};
use crate::base::error::quoted;
use crate::base::limits::at_most;
use crate::base::{ErrorCode, Leniency, Limits, Result, Tolerance, Tolerances};
use crate::dcql::offer::{Offer, PresentationTerms};
use crate::formats::KeyBinding;
use crate::roles::Credential;

/// A DCQL query with the audience, nonce and transaction data that came with it. The wallet matches
/// it, and the verifier checks the `vp_token` against it.
#[derive(Clone)]
#[must_use]
pub struct Request {
    pub(super) query: Arc<Query>,
    pub(crate) key_binding: KeyBinding,
    pub(super) binds_when_possible: bool,
    pub(crate) terms: PresentationTerms,
    pub(crate) transactions: Arc<[Transaction]>,
    pub(crate) algorithms: Arc<AcceptedAlgorithms>,
    tolerated: Tolerances,
    /// Indices of credential queries.
    external: Arc<HashSet<usize>>,
}

impl Request {
    /// Reads a query; `invalid_query` if it breaks a rule of the language.
    ///
    /// With [`KeyBinding::NotRequired`] there is no nonce to sign, so the query must waive holder binding.
    pub fn new(dcql_json: &str, key_binding: &KeyBinding) -> Result<Self> {
        Self::tolerating(dcql_json, key_binding, &[])
    }

    /// Like [`new`](Self::new), with tolerances. Those that are not about queries change nothing, so one list can
    /// serve a policy and its requests.
    pub fn tolerating(dcql_json: &str, key_binding: &KeyBinding, tolerances: &[Tolerance]) -> Result<Self> {
        let leniency = Leniency::new(Tolerances::default().with(tolerances));
        Self::of(Query::parse(dcql_json, &leniency)?, key_binding, &leniency)
    }

    fn of(query: Query, key_binding: &KeyBinding, leniency: &Leniency) -> Result<Self> {
        let bound = query.credentials.iter().find(|query| query.is_supported() && query.requires_binding);
        if let (None, Some(bound)) = (key_binding.challenge()?, bound) {
            return Err(ErrorCode::InvalidArgument.because(format!(
                "the credential query {} requires holder binding, which needs an audience and a nonce",
                quoted(&bound.id)
            )));
        }
        Ok(Self {
            query: Arc::new(query),
            key_binding: key_binding.clone(),
            binds_when_possible: false,
            terms: PresentationTerms::of(key_binding),
            transactions: Arc::default(),
            algorithms: Arc::default(),
            tolerated: leniency.needed(),
            external: Arc::default(),
        })
    }

    /// The tolerances that the query needed.
    pub fn tolerated(&self) -> Vec<Tolerance> {
        self.tolerated.to_vec()
    }

    /// The credential queries for other formats than `dc+sd-jwt`, which only the caller's own code can answer.
    pub fn other_formats(&self) -> Vec<&ExternalQuery> {
        self.query.credentials.iter().filter_map(|query| Some(&query.other_format.as_ref()?.query)).collect()
    }

    /// Leaves these credential queries to the caller, in place of those of an earlier call.
    ///
    /// A wallet names those that it has a credential for. They then count as met in the credential sets, and their
    /// presentations go to [`Matches::answer_with`]. A verifier names those that it can check, and gets their
    /// presentations from [`verify_mixed_vp_token`](crate::Verifier::verify_mixed_vp_token).
    pub fn handle_externally(mut self, query_ids: &[impl AsRef<str>]) -> Result<Self> {
        let index = |id: &str| {
            let unknown =
                || ErrorCode::InvalidArgument.because(format!("no credential query has the id {}", quoted(id)));
            self.query.ids.get(id).ok_or_else(unknown)
        };
        self.external = Arc::new(query_ids.iter().map(AsRef::as_ref).map(index).collect::<Result<_>>()?);
        Ok(self)
    }

    /// Whether a credential of these types can meet some credential query.
    pub(crate) fn asks_for_any_of(&self, types: &[String]) -> bool {
        types.iter().any(|vct| self.query.asks_for(vct))
    }

    pub(super) fn is_external(&self, query: usize) -> bool {
        self.external.contains(&query)
    }

    /// Takes the request's `transaction_data`, as the base64url strings that came. A type outside
    /// `known_types`, those that the caller can show to the user, is `invalid_query`.
    pub fn transaction_data(self, encoded: &[impl AsRef<str>], known_types: &[impl AsRef<str>]) -> Result<Self> {
        let request = self.transaction_data_of_any_type(encoded)?;
        let is_known = |kind: &str| known_types.iter().any(|known| known.as_ref() == kind);
        match request.transactions.iter().find(|transaction| !is_known(&transaction.kind)) {
            Some(unknown) => Err(invalid(format!("the transaction data type {} is not known", quoted(&unknown.kind)))),
            None => Ok(request),
        }
    }

    /// Takes `transaction_data` whatever its types: for a verifier's own request, not for a wallet app.
    pub fn transaction_data_of_any_type(mut self, encoded: &[impl AsRef<str>]) -> Result<Self> {
        let encoded: Vec<&str> = encoded.iter().map(AsRef::as_ref).collect();
        self.transactions = read_transactions(&encoded, &self.query)?;
        Ok(self)
    }

    /// Takes this for the time, in seconds since 1970, when matching and in the KB-JWT. A verifier's
    /// time is its [`Policy`](crate::Policy)'s.
    pub fn at_time(mut self, now: i64) -> Self {
        self.terms.time = Some(now);
        self
    }

    /// How far a credential's `nbf` may lie ahead, in seconds. Its `exp` gets no leeway.
    pub fn leeway(mut self, seconds: u64) -> Self {
        self.terms.leeway = seconds;
        self
    }

    /// Also offers batches that have no fresh copy left. Set it once the user has agreed to be linkable.
    pub fn allow_reuse(mut self, allow: bool) -> Self {
        self.terms.allows_reuse = allow;
        self
    }

    /// Signs a KB-JWT even where the query waives it, if the credential has a key.
    pub fn bind_when_possible(mut self, bind: bool) -> Self {
        self.binds_when_possible = bind;
        self
    }

    /// The transaction data, decoded for display.
    pub fn transactions(&self) -> &[Transaction] {
        &self.transactions
    }

    /// Matches a plain list of credentials, whose ids are their indices. Nothing is counted or spent,
    /// and no status is known but that of their import: for those, use a [`Store`](crate::Store).
    pub fn find(&self, credentials: &[Credential]) -> Result<Matches> {
        let clock = self.terms.clock();
        let offers = credentials.iter().enumerate().map(|(index, credential)| Offer::listed(index, credential, clock));
        Matches::new(self, offers.collect(), None)
    }
}

/// What OpenID4VP checks a query for.
#[cfg(feature = "openid4vc")]
impl Request {
    pub(crate) fn read(query: crate::json::Value<'_>, key_binding: &KeyBinding, leniency: &Leniency) -> Result<Self> {
        Self::of(Query::from_value(query, leniency)?, key_binding, leniency)
    }

    pub(crate) fn has_query(&self, id: &str) -> bool {
        self.query.ids.get(id).is_some()
    }

    pub(crate) fn asks_for_sd_jwt(&self) -> bool {
        self.query.credentials.iter().any(|query| query.is_supported())
    }

    pub(crate) fn waives_holder_binding(&self) -> bool {
        self.query.credentials.iter().any(|query| !query.requires_binding)
    }

    /// Names in a refusal of the query's formats the tolerance that would lift it, if one would.
    pub(crate) fn explain_formats(&self, refusal: crate::base::Error) -> crate::base::Error {
        let mut explained = self.query.credentials.iter().map(|query| query.explain_format(refusal.clone()));
        explained.find(|explained| *explained != refusal).unwrap_or_else(|| refusal.clone())
    }
}

fn read_transactions(encoded: &[&str], query: &Query) -> Result<Arc<[Transaction]>> {
    let bytes = encoded.iter().map(|text| text.len()).sum();
    at_most(bytes, Limits::default().document_bytes, "bytes of transaction data")?;
    let read = |(index, text): (usize, &&str)| {
        Transaction::read(text, query)
            .map_err(|cause| cause.recode(ErrorCode::InvalidQuery).within(format_args!("transaction_data[{index}]")))
    };
    encoded.iter().enumerate().map(read).collect()
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("credential_queries", &self.query.credentials.len())
            .field("transactions", &self.transactions.len())
            .finish_non_exhaustive()
    }
}
