//! One requested credential (OpenID4VP section 6.1).

use std::collections::HashSet;

use super::ExternalQuery;
use super::claim_query::ClaimQuery;
use super::syntax::{Ids, expect_object, flag, invalid, list, required, strings};
use crate::base::{Error, Leniency, Result, Tolerance};
use crate::claims::{ClaimPath, ClaimTree, Step};
use crate::dcql::MissingReason;
use crate::json::{NodeId, Value};
use crate::roles::{Credential, VerifiedClaims};

const FORMAT: &str = "dc+sd-jwt";
/// Its name in drafts of OpenID4VP. The W3C's data model has the name now, with `type_values` in its `meta`.
const OLDER_FORMAT: &str = "vc+sd-jwt";

pub(super) struct CredentialQuery {
    pub(super) id: String,
    /// A query for another format is valid, and nothing matches it.
    pub(super) other_format: Option<OtherFormat>,
    pub(super) allows_multiple: bool,
    pub(super) requires_binding: bool,
    /// Empty for any type.
    pub(super) types: Vec<String>,
    /// The `aki` values. Other kinds of authority match nothing, and leave this empty.
    authorities: Option<HashSet<String>>,
    claims: Vec<ClaimQuery>,
    /// Indices of `claims`. Without `claim_sets` there is one, of them all.
    claim_sets: Vec<Vec<usize>>,
    /// Of the id, the claims and the claim sets, which are read or copied for each credential.
    size: usize,
    /// The claims whose paths may lead through all of a credential.
    wildcards: usize,
}

pub(super) struct OtherFormat {
    pub(super) query: ExternalQuery,
    /// Whether a tolerance would make it a query for an SD-JWT VC.
    is_older_name: bool,
}

impl CredentialQuery {
    pub(super) fn read(query: Value<'_>, leniency: &Leniency) -> Result<Self> {
        let id = expect_object(query)?.required_str("id")?.to_owned();
        let format = query.required_str("format")?;
        let meta = query.get("meta").map(expect_object).transpose().map_err(|cause| cause.within("meta"))?;
        if meta.is_none() {
            leniency.excuse(Tolerance::OlderDcql, invalid("meta is missing"))?;
        }
        let is_older_name = format == OLDER_FORMAT && meta.is_none_or(|meta| meta.get("type_values").is_none());
        let is_supported = format == FORMAT || (is_older_name && leniency.accepts(Tolerance::OlderDcql));
        let other_format = (!is_supported).then(|| OtherFormat {
            query: ExternalQuery { id: id.clone(), format: format.to_owned(), json: query.to_json() },
            is_older_name,
        });
        let types = meta.filter(|_| is_supported).map(read_types).transpose()?.unwrap_or_default();
        let (claims, claim_sets) = read_claims(query, leniency)?;
        let sizes = claims.iter().map(ClaimQuery::size).chain(claim_sets.iter().map(|set| set.len() + 1));
        Ok(Self {
            size: id.len() + sizes.sum::<usize>(),
            id,
            other_format,
            allows_multiple: flag(query, "multiple", false)?,
            requires_binding: flag(query, "require_cryptographic_holder_binding", true)?,
            types: types.into_iter().map(str::to_owned).collect(),
            authorities: read_authorities(query)?,
            wildcards: claims.iter().filter(|claim| claim.path.steps().contains(&Step::Every)).count(),
            claims,
            claim_sets,
        })
    }

    pub(super) fn is_supported(&self) -> bool {
        self.other_format.is_none()
    }

    /// Names in a refusal of this query's format the tolerance that would lift it, if one would.
    pub(super) fn explain_format(&self, refusal: Error) -> Error {
        match self.other_format {
            Some(OtherFormat { is_older_name: true, .. }) => Tolerance::OlderDcql.suggest(&refusal),
            _ => refusal,
        }
    }

    /// At most the work and memory of matching one credential and selecting its claims.
    pub(super) fn steps_for(&self, tree: &ClaimTree) -> usize {
        // The bytes of a candidate, once it has crossed to another language.
        const RESULT: usize = 500;
        tree.node_count().saturating_mul(self.wildcards + 1).saturating_add(self.size + RESULT)
    }

    /// Section 6.1.1.
    pub(super) fn trusts_issuer_of(&self, claims: &VerifiedClaims) -> bool {
        let identifiers = claims.authority_key_identifiers();
        self.authorities.as_ref().is_none_or(|wanted| identifiers.iter().any(|aki| wanted.contains(aki)))
    }

    /// The first claim set that a credential of the right type meets. `held` is room to work in.
    pub(super) fn first_claim_set(
        &self,
        credential: &Credential,
        held: &mut Vec<bool>,
    ) -> std::result::Result<usize, MissingReason> {
        if !self.trusts_issuer_of(credential) {
            return Err(MissingReason::Authority);
        }
        let claim_set = self.claim_sets_met(&credential.tree, held).next().ok_or(MissingReason::Claims)?;
        if self.requires_binding && credential.bound_key().is_none() {
            return Err(MissingReason::HolderKey);
        }
        Ok(claim_set)
    }

    /// Section 6.4.1. Each claim is looked up once, however many sets name it.
    pub(super) fn claim_sets_met(&self, tree: &ClaimTree, held: &mut Vec<bool>) -> impl Iterator<Item = usize> {
        held.clear();
        held.extend(self.claims.iter().map(|claim| claim.find(tree, &mut |_| ())));
        self.sets_within(held)
    }

    fn sets_within(&self, present: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.claim_sets.len()).filter(move |&set| self.claim_sets[set].iter().all(|&claim| present[claim]))
    }

    /// What a credential lacks for the claim set that it comes closest to.
    pub(super) fn missing_claims(&self, tree: &ClaimTree) -> Vec<ClaimPath> {
        let is_missing: Vec<_> = self.claims.iter().map(|claim| !claim.find(tree, &mut |_| ())).collect();
        let closest = self.claim_sets.iter().min_by_key(|set| set.iter().filter(|&&claim| is_missing[claim]).count());
        let missing = closest.into_iter().flatten().filter(|&&claim| is_missing[claim]);
        missing.map(|&claim| self.claims[claim].path.clone()).collect()
    }

    /// The claims to show for a claim set, each once; `None` if the set is not met.
    pub(super) fn nodes(&self, tree: &ClaimTree, claim_set: usize) -> Option<Vec<NodeId>> {
        let mut is_wanted = vec![false; tree.node_count()];
        let mut claims = self.claim_sets[claim_set].iter().map(|&claim| &self.claims[claim]);
        let is_met = claims.all(|claim| claim.find(tree, &mut |id| is_wanted[id] = true));
        is_met.then(|| (0..is_wanted.len()).filter(|&id| is_wanted[id]).collect())
    }

    /// Whether a presentation shows one of the claim sets.
    pub(super) fn is_shown(&self, tree: &ClaimTree) -> bool {
        let shown: Vec<_> = self.claims.iter().map(|claim| claim.is_shown(tree)).collect();
        self.sets_within(&shown).next().is_some()
    }
}

/// Section B.3.5. Only an empty `meta` asks for any type (section 6.1): a misspelt name must not.
fn read_types(meta: Value<'_>) -> Result<Vec<&str>> {
    match strings(meta, "vct_values")? {
        None if meta.children().next().is_some() => Err(invalid("meta is not empty, and has no vct_values")),
        types => Ok(types.unwrap_or_default()),
    }
}

fn read_claims(query: Value<'_>, leniency: &Leniency) -> Result<(Vec<ClaimQuery>, Vec<Vec<usize>>)> {
    let has_sets = query.get("claim_sets").is_some();
    if !has_sets && query.get("claims").is_some_and(|claims| claims.is_array() && claims.children().next().is_none()) {
        leniency.excuse(Tolerance::OlderDcql, invalid("claims is not a non-empty array"))?;
        return Ok((Vec::new(), vec![Vec::new()]));
    }
    let (mut ids, mut index) = (Ids::default(), 0);
    let claims = list(query, "claims", |claim| {
        match expect_object(claim)?.optional_str("id")? {
            Some(id) => ids.add(id, index)?,
            None if has_sets => return Err(invalid("id is missing, and claim_sets needs it")),
            None => {}
        }
        index += 1;
        ClaimQuery::read(claim)
    })?;
    if has_sets && claims.is_none() {
        return Err(invalid("there are claim_sets and no claims"));
    }
    let claims = claims.unwrap_or_default();
    let sets = list(query, "claim_sets", |set| {
        // A repeated id would be looked up, and reported missing, each time.
        let mut set = ids.resolve(set)?;
        set.sort_unstable();
        set.dedup();
        Ok(set)
    })?;
    let sets = sets.unwrap_or_else(|| vec![(0..claims.len()).collect()]);
    Ok((claims, sets))
}

fn read_authorities(query: Value<'_>) -> Result<Option<HashSet<String>>> {
    let authorities = list(query, "trusted_authorities", |authority| {
        let kind = expect_object(authority)?.required_str("type")?;
        let values = required(strings(authority, "values")?, "values")?;
        Ok(if kind == "aki" { values } else { Vec::new() })
    })?;
    Ok(authorities.map(|lists| lists.into_iter().flatten().map(|aki| aki.trim_end_matches('=').to_owned()).collect()))
}
