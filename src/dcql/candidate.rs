//! One credential as the answer to one credential query.

use std::fmt;
use std::sync::Arc;

use super::credential_query::CredentialQuery;
use super::matches::Context;
use crate::base::{ErrorCode, Result};
use crate::claims::Preview;
use crate::dcql::offer::Offer;
use crate::formats::{KeyBinding, Serialization};
use crate::roles::{Credential, Selection};

/// A credential that meets a credential query, with the claims that it would show. Cheap to clone.
#[derive(Clone)]
pub struct Candidate {
    pub(super) context: Arc<Context>,
    pub(super) query: usize,
    pub(super) offer: usize,
    claim_set: usize,
}

impl Candidate {
    pub(super) fn new(context: &Arc<Context>, query: usize, offer: usize, claim_set: usize) -> Self {
        Self { context: Arc::clone(context), query, offer, claim_set }
    }

    fn query(&self) -> &CredentialQuery {
        &self.context.request.query.credentials[self.query]
    }

    pub(super) fn offer(&self) -> &Offer {
        &self.context.offers[self.offer]
    }

    /// The `id` of the credential query.
    pub fn query_id(&self) -> &str {
        &self.query().id
    }

    /// The credential's id in the store, or its index in a plain list.
    pub fn credential_id(&self) -> String {
        self.offer().id()
    }

    /// The credential; of a batch, the copy that would be shown.
    pub fn credential(&self) -> &Credential {
        &self.offer().credential
    }

    /// Exactly what the verifier would learn. It is made on each call, so matching pays for none.
    pub fn preview(&self) -> Result<Preview> {
        self.select(self.credential()).map(|selection| self.offer().preview(&selection))
    }

    /// The fresh copies before this presentation. `None` for a plain list and for a reusable credential.
    pub fn copies_left(&self) -> Option<usize> {
        self.offer().stored()?.copies_left()
    }

    /// Whether the copy has been shown before against its policy, so that the two showings can be linked.
    pub fn is_reuse(&self) -> bool {
        self.offer().stored().is_some_and(|copy| copy.is_reuse())
    }

    /// The index in `claim_sets` of what would be shown; 0 without any.
    pub fn claim_set(&self) -> usize {
        self.claim_set
    }

    /// The same credential with each later claim set that it meets.
    pub fn alternatives(&self) -> Vec<Self> {
        let mut held = Vec::new();
        let later = self.query().claim_sets_met(&self.credential().tree, &mut held).filter(|&set| set > self.claim_set);
        later.map(|claim_set| Self { claim_set, ..self.clone() }).collect()
    }

    /// Selects this candidate's claims in its own credential, or in another copy of it.
    pub(super) fn select(&self, copy: &Credential) -> Result<Selection> {
        let (request, query) = (&self.context.request, self.query());
        let nodes = query.nodes(&copy.tree, self.claim_set).filter(|_| query.trusts_issuer_of(copy));
        let nodes = nodes.ok_or_else(|| ErrorCode::NoMatch.because("the next copy does not meet the query"))?;
        let binds = query.requires_binding || (request.binds_when_possible && copy.bound_key().is_some());
        let key_binding = if binds { &request.key_binding } else { &KeyBinding::NotRequired };
        Ok(request.terms.date(copy.select_nodes(&nodes, key_binding)?).serialization(Serialization::Compact))
    }
}

impl fmt::Debug for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate")
            .field("query_id", &self.query_id())
            .field("credential_id", &self.credential_id())
            .finish_non_exhaustive()
    }
}
