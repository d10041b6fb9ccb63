//! A whole query: its credential queries and the sets that they form (OpenID4VP sections 6 and 6.2).

use std::collections::HashMap;

use super::credential_query::CredentialQuery;
use super::syntax::{Ids, expect_object, flag, invalid, list, required};
use crate::base::error::quoted;
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, Leniency, Limits, Result};
use crate::formats::Format;
use crate::json::{Json, Value};
use crate::roles::VerifiedClaims;

pub(super) struct Query {
    pub(super) credentials: Vec<CredentialQuery>,
    /// Without `credential_sets` there is one, whose one option is every credential query.
    pub(super) sets: Vec<CredentialSet>,
    pub(super) ids: Ids,
    /// So that a credential meets only the queries for its types, however many others there are.
    by_type: HashMap<String, Vec<usize>>,
    for_any_type: Vec<usize>,
}

pub(super) struct CredentialSet {
    pub(super) is_required: bool,
    /// Indices of credential queries.
    pub(super) options: Vec<Vec<usize>>,
}

impl CredentialSet {
    fn read(set: Value<'_>, ids: &Ids) -> Result<Self> {
        let options = list(expect_object(set)?, "options", |option| match ids.resolve(option)? {
            queries if queries.is_empty() => Err(invalid("an option is empty")),
            queries => Ok(queries),
        })?;
        Ok(Self { is_required: flag(set, "required", true)?, options: required(options, "options")? })
    }

    /// The options all of whose credential queries are in `present`.
    pub(super) fn options_within(&self, present: &[bool]) -> impl Iterator<Item = &[usize]> {
        self.options.iter().map(Vec::as_slice).filter(|option| option.iter().all(|&query| present[query]))
    }
}

fn in_query(cause: Error) -> Error {
    cause.recode(ErrorCode::InvalidQuery).within("query")
}

impl Query {
    pub(super) fn parse(text: &str, leniency: &Leniency) -> Result<Self> {
        let limits = Limits::default();
        at_most(text.len(), limits.document_bytes, "bytes in the query")?;
        Self::from_value(Json::parse_object(text, limits.max_depth()).map_err(in_query)?.root(), leniency)
    }

    pub(super) fn from_value(query: Value<'_>, leniency: &Leniency) -> Result<Self> {
        expect_object(query).and_then(|root| Self::read(root, leniency)).map_err(in_query)
    }

    fn read(root: Value<'_>, leniency: &Leniency) -> Result<Self> {
        let mut ids = Ids::default();
        let credentials = list(root, "credentials", |value| {
            let query = CredentialQuery::read(value, leniency)?;
            ids.add(&query.id, ids.count()).map(|()| query)
        })?;
        let credentials = required(credentials, "credentials")?;
        let all = || vec![CredentialSet { is_required: true, options: vec![(0..credentials.len()).collect()] }];
        let sets = list(root, "credential_sets", |set| CredentialSet::read(set, &ids))?.unwrap_or_else(all);

        let (mut by_type, mut for_any_type) = (HashMap::<String, Vec<usize>>::new(), Vec::new());
        for (index, query) in credentials.iter().enumerate().filter(|(_, query)| query.is_supported()) {
            if query.types.is_empty() {
                for_any_type.push(index);
            }
            for vct in &query.types {
                let queries = by_type.entry(vct.clone()).or_default();
                if queries.last() != Some(&index) {
                    queries.push(index);
                }
            }
        }
        Ok(Self { credentials, sets, ids, by_type, for_any_type })
    }

    pub(super) fn asks_for(&self, vct: &str) -> bool {
        !self.for_any_type.is_empty() || self.by_type.contains_key(vct)
    }

    /// Fills `queries` with those that ask for the format and a type of `claims`, in order.
    pub(super) fn asking_for(&self, claims: &VerifiedClaims, queries: &mut Vec<usize>) {
        queries.clear();
        if claims.format() != Format::Rfc9901 || claims.vct().is_none() {
            return;
        }
        queries.extend(claims.type_names().filter_map(|vct| self.by_type.get(vct)).flatten());
        queries.extend(&self.for_any_type);
        queries.sort_unstable();
        queries.dedup();
    }

    /// The first required set of which no option lies in `present`.
    pub(super) fn unmet_set(&self, present: &[bool]) -> Option<&CredentialSet> {
        self.sets.iter().find(|set| set.is_required && set.options_within(present).next().is_none())
    }

    /// Section 6.4.2, for a response with so many presentations for each credential query.
    pub(super) fn check_response(&self, counts: &[usize], code: ErrorCode) -> Result<()> {
        let refuse = |query: usize, cause: &str| {
            Err(code.because(format!("the credential query {} {cause}", quoted(&self.credentials[query].id))))
        };
        let present: Vec<_> = counts.iter().map(|&count| count > 0).collect();
        let first_option = self.unmet_set(&present).map_or(&[][..], |set| &set.options[0]);
        if let Some(&query) = first_option.iter().find(|&&query| !present[query]) {
            return refuse(query, "is not answered, and neither is an alternative to it");
        }
        let mut is_wanted = vec![false; counts.len()];
        for &query in self.sets.iter().flat_map(|set| set.options_within(&present)).flatten() {
            is_wanted[query] = true;
        }
        for (query, &count) in counts.iter().enumerate() {
            if count > 0 && !is_wanted[query] {
                return refuse(query, "is answered, and completes no option of a credential set");
            }
            if count > 1 && !self.credentials[query].allows_multiple {
                return refuse(query, "takes one credential only");
            }
        }
        Ok(())
    }
}
