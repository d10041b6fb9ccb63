//! Every way in which a wallet's credentials meet a request, and what is missing.

use std::fmt;
use std::sync::Arc;

use super::credential_query::CredentialQuery;
use super::{Candidate, Request};
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, Result};
use crate::claims::ClaimPath;
use crate::dcql::MissingReason;
use crate::dcql::offer::{Ledger, Offer};

/// Matching costs the size of the query times that of the wallet, so a hostile query needs a bound.
const MAX_STEPS: usize = 50_000_000;

/// The choices that a request leaves to the user. It is a snapshot, and holds no lock.
#[derive(Clone)]
pub struct Matches {
    pub(super) context: Arc<Context>,
    queries: Vec<QueryMatch>,
    sets: Vec<SetMatch>,
}

/// What all the parts of one [`Matches`] share.
pub(super) struct Context {
    pub(super) request: Request,
    pub(super) offers: Vec<Offer>,
    pub(super) ledger: Option<Arc<dyn Ledger>>,
}

/// The credentials that meet one credential query.
#[derive(Clone)]
pub struct QueryMatch {
    context: Arc<Context>,
    query: usize,
    candidates: Vec<Candidate>,
    /// The offers of the right type that fall short.
    refused: Vec<(usize, MissingReason)>,
}

/// One purpose of the verifier's, which any one of its options serves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetMatch {
    /// Whether the request fails without it.
    pub is_required: bool,
    /// In the verifier's order of preference.
    pub options: Vec<SetOption>,
}

/// Credential queries that must be answered together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetOption {
    /// Their ids.
    pub query_ids: Vec<String>,
    /// Whether each has a candidate, or is handled externally.
    pub can_be_met: bool,
}

/// Why a credential is not offered. It is for the user: it would tell the verifier about their claims.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Missing {
    /// What falls short.
    pub reason: MissingReason,
    /// The credential, unless the wallet has none of the format or type.
    pub credential_id: Option<String>,
    /// For [`MissingReason::Claims`], the claims that are absent or have another value.
    pub claims: Vec<ClaimPath>,
}

impl Matches {
    pub(crate) fn new(request: &Request, offers: Vec<Offer>, ledger: Option<Arc<dyn Ledger>>) -> Result<Self> {
        let context = Arc::new(Context { request: request.clone(), offers, ledger });
        let empty = |query| QueryMatch { context: context.clone(), query, candidates: Vec::new(), refused: Vec::new() };
        let mut queries: Vec<_> = (0..request.query.credentials.len()).map(empty).collect();

        let (mut asking, mut held, mut steps) = (Vec::new(), Vec::new(), 0usize);
        for (index, offer) in context.offers.iter().enumerate() {
            request.query.asking_for(&offer.credential, &mut asking);
            for &query in asking.iter().filter(|&&query| !request.is_external(query)) {
                steps = steps.saturating_add(request.query.credentials[query].steps_for(&offer.credential.tree));
                at_most(steps, MAX_STEPS, "steps to match the query")?;
                let claim_set = request.query.credentials[query].first_claim_set(&offer.credential, &mut held);
                let is_bound = request.query.credentials[query].requires_binding || request.binds_when_possible;
                let claim_set =
                    claim_set.and_then(|set| request.algorithms.check(&offer.credential, is_bound).map(|()| set));
                // The obstacle comes last, so that nobody is told to renew what would not match anyway.
                match claim_set.and_then(|claim_set| offer.obstacle.map_or(Ok(claim_set), Err)) {
                    Ok(claim_set) => queries[query].candidates.push(Candidate::new(&context, query, index, claim_set)),
                    Err(reason) => queries[query].refused.push((index, reason)),
                }
            }
        }
        for query in &mut queries {
            let rank = |candidate: &Candidate| (candidate.is_reuse(), candidate.claim_set());
            query.candidates.sort_by_key(rank);
        }

        let describe = |option: &Vec<usize>| SetOption {
            query_ids: option.iter().map(|&query| queries[query].id().to_owned()).collect(),
            can_be_met: option.iter().all(|&query| queries[query].is_met()),
        };
        let sets = request.query.sets.iter();
        let sets = sets
            .map(|set| SetMatch { is_required: set.is_required, options: set.options.iter().map(describe).collect() });
        Ok(Self { sets: sets.collect(), context, queries })
    }

    /// One for each credential query, in the query's order.
    pub fn queries(&self) -> &[QueryMatch] {
        &self.queries
    }

    /// The query's `credential_sets`. Without any, one required set whose one option is every query.
    pub fn sets(&self) -> &[SetMatch] {
        &self.sets
    }
}

impl QueryMatch {
    fn query(&self) -> &CredentialQuery {
        &self.context.request.query.credentials[self.query]
    }

    /// The credential query's `id`.
    pub fn id(&self) -> &str {
        &self.query().id
    }

    /// Whether the caller answers it by other means. It then has no candidates, and nothing is missing.
    pub fn is_external(&self) -> bool {
        self.context.request.is_external(self.query)
    }

    pub(super) fn is_met(&self) -> bool {
        !self.candidates.is_empty() || self.is_external()
    }

    /// Whether more than one candidate may be chosen.
    pub fn allows_multiple(&self) -> bool {
        self.query().allows_multiple
    }

    /// The types that are asked for. Empty if any will do, or if the format is another.
    pub fn types(&self) -> &[String] {
        &self.query().types
    }

    /// Fresh copies before reused ones, then earlier claim sets before later ones, then in the wallet's order.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Why each credential of the right type is not offered. If there is none of that type, one entry says so.
    pub fn missing(&self) -> Vec<Missing> {
        if !self.is_met() && self.refused.is_empty() {
            return vec![Missing { reason: self.first_reason(), credential_id: None, claims: Vec::new() }];
        }
        let explain = |&(offer, reason): &(usize, MissingReason)| {
            let offer = &self.context.offers[offer];
            let claims = (reason == MissingReason::Claims).then(|| self.query().missing_claims(&offer.credential.tree));
            Missing { reason, credential_id: Some(offer.id()), claims: claims.unwrap_or_default() }
        };
        self.refused.iter().map(explain).collect()
    }

    /// For a query that has no candidate, why not.
    pub(super) fn shortfall(&self) -> Error {
        let offer = self.refused.first().map(|&(offer, _)| &self.context.offers[offer]);
        match (self.first_reason(), offer.and_then(|offer| offer.credential.holder_key_fault())) {
            (MissingReason::HolderKey, Some(fault)) => fault.clone(),
            (reason, _) => self.query().explain_format(ErrorCode::NoMatch.because(reason.to_string())),
        }
    }

    fn first_reason(&self) -> MissingReason {
        match self.refused.first() {
            Some(&(_, reason)) => reason,
            None if self.query().is_supported() => MissingReason::Type,
            None => MissingReason::Format,
        }
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("queries", &self.queries).finish_non_exhaustive()
    }
}

impl fmt::Debug for QueryMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryMatch")
            .field("id", &self.id())
            .field("candidates", &self.candidates.len())
            .finish_non_exhaustive()
    }
}
