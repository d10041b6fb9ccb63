//! Choosing among the candidates (OpenID4VP section 6.4.2).

use std::collections::HashSet;
use std::sync::Arc;

use super::{Candidate, ExternalPresentation, Matches, QueryMatch, Transaction, transaction};
use crate::base::error::quoted;
use crate::base::limits::at_most;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Limits, Result};
use crate::dcql::{Answer, Part};
use crate::roles::Credential;

/// How many of the queries that fall short an error names.
const QUERIES_NAMED: usize = 4;

impl Matches {
    /// Whether some choice meets the request.
    pub fn can_be_met(&self) -> bool {
        self.least().is_ok()
    }

    /// The least that meets the request: the first option of each required set that can be met, and one
    /// candidate for each query. Transaction data can call for another option or an optional set.
    ///
    /// `no_match` if nothing does. [`QueryMatch::missing`](crate::QueryMatch::missing) has the details.
    pub fn default_choice(&self) -> Result<Vec<Candidate>> {
        let chosen = self.queries().iter().zip(self.least()?).filter(|&(_, is_chosen)| is_chosen);
        Ok(chosen.filter_map(|(query, _)| query.candidates().first().cloned()).collect())
    }

    /// The ids of the queries that the caller answers by other means, beside the
    /// [`default_choice`](Self::default_choice).
    pub fn default_external(&self) -> Result<Vec<String>> {
        let chosen =
            self.queries().iter().zip(self.least()?).filter(|&(query, is_chosen)| is_chosen && query.is_external());
        Ok(chosen.map(|(query, _)| query.id().to_owned()).collect())
    }

    /// For each credential query, whether the default choice answers it.
    fn least(&self) -> Result<Vec<bool>> {
        let request = &self.context.request;
        let sets = &request.query.sets;
        let is_met: Vec<_> = self.queries().iter().map(QueryMatch::is_met).collect();
        if let Some(set) = request.query.unmet_set(&is_met) {
            return Err(self.shortfall(set.options.iter().flatten(), &is_met));
        }
        let mut options = Vec::new();
        for (index, set) in sets.iter().enumerate() {
            let numbered = set.options_within(&is_met).enumerate();
            options.extend(numbered.map(|(rank, queries)| MetOption {
                set: index,
                queries,
                is_default: set.is_required && rank == 0,
            }));
        }

        let mut is_taken = self.options_for_transactions(&options)?;
        let mut is_served = vec![false; sets.len()];
        for (option, _) in options.iter().zip(&is_taken).filter(|&(_, &is_taken)| is_taken) {
            is_served[option.set] = true;
        }
        let mut is_chosen = vec![false; is_met.len()];
        for (option, is_taken) in options.iter().zip(&mut is_taken) {
            *is_taken |= option.is_default && !is_served[option.set];
            option.queries.iter().for_each(|&query| is_chosen[query] |= *is_taken);
        }
        Ok(is_chosen)
    }

    /// For each option, whether a transaction needs it. One that the default has anyway is preferred.
    fn options_for_transactions(&self, options: &[MetOption<'_>]) -> Result<Vec<bool>> {
        let mut homes = vec![None; self.queries().len()];
        for is_default in [true, false] {
            for (index, option) in options.iter().enumerate().filter(|(_, option)| option.is_default == is_default) {
                option.queries.iter().for_each(|&query| homes[query] = homes[query].or(Some(index)));
            }
        }
        let mut is_taken = vec![false; options.len()];
        for (index, transaction) in self.context.request.transactions().iter().enumerate() {
            let able = transaction.queries.iter().filter_map(|&query| homes[query]);
            let best =
                able.min_by_key(|&option| (!is_taken[option], !options[option].is_default)).ok_or_else(|| {
                    ErrorCode::NoMatch.because(format!("no credential can authorize transaction_data[{index}]"))
                })?;
            is_taken[best] = true;
        }
        Ok(is_taken)
    }

    fn shortfall<'a>(&self, queries: impl Iterator<Item = &'a usize>, is_met: &[bool]) -> Error {
        let unmet = queries.filter(|&&query| !is_met[query]).map(|&query| &self.queries()[query]);
        let causes = unmet.map(|query| format!("for {}, {}", quoted(query.id()), query.shortfall()));
        let causes: Vec<_> = causes.take(QUERIES_NAMED).collect();
        ErrorCode::NoMatch.because(format!("the request cannot be met: {}", causes.join("; ")))
    }

    /// Turns a choice into an answer. Nothing is signed or spent yet.
    ///
    /// `invalid_argument` unless the candidates are from these matches and together meet the request.
    pub fn answer(&self, choice: &[Candidate]) -> Result<Answer> {
        self.answer_with(choice, &[])
    }

    /// Like [`answer`](Self::answer), with the caller's own presentations for the queries that it
    /// [handles externally](crate::Request::handle_externally). They go into the `vp_token` unread.
    pub fn answer_with(&self, choice: &[Candidate], external: &[ExternalPresentation]) -> Result<Answer> {
        let invalid = |cause| ErrorCode::InvalidArgument.because(cause);
        let request = &self.context.request;
        let (mut counts, mut seen) = (vec![0; self.queries().len()], HashSet::new());
        let (mut is_shown, mut repeated) = (vec![false; self.context.offers.len()], 0);
        for candidate in choice {
            if !Arc::ptr_eq(&candidate.context, &self.context) {
                return Err(invalid("a candidate is from other matches"));
            }
            if !seen.insert((candidate.query, candidate.offer)) {
                return Err(invalid("a credential is chosen twice for one query"));
            }
            counts[candidate.query] += 1;
            // A short query could otherwise fill the memory with previews of one large credential.
            if std::mem::replace(&mut is_shown[candidate.offer], true) {
                repeated += SecretText::from(candidate.credential().token()).len();
                repeated +=
                    request.key_binding.challenge()?.map_or(0, |bound| bound.audience.len() + bound.nonce.len());
                at_most(repeated, Limits::default().token_bytes, "bytes of credentials repeated in one answer")?;
            }
        }
        let (mut entries, mut authorized_externally) = (Vec::new(), HashSet::new());
        for presentation in external {
            let query = presentation.query_in(request)?;
            counts[query] += 1;
            for &index in &presentation.transactions {
                let is_named = request.transactions().get(index).is_some_and(|named| named.queries.contains(&query));
                if !is_named || !authorized_externally.insert(index) {
                    return Err(invalid("a presentation authorizes a transaction that does not name it, or is taken"));
                }
            }
            entries.push((presentation.query_id.clone(), presentation.to_json()?));
        }
        request.query.check_response(&counts, ErrorCode::InvalidArgument)?;

        // Section 5.1: only one of the credentials that a transaction names may authorize it.
        let mut to_authorize: Vec<Vec<&Transaction>> = vec![Vec::new(); counts.len()];
        for (index, transaction) in request.transactions().iter().enumerate() {
            if authorized_externally.contains(&index) {
                continue;
            }
            let query = transaction.queries.iter().find(|&&query| counts[query] > 0 && !request.is_external(query));
            let query = query.ok_or_else(|| {
                invalid("none of the credentials that a transaction names is chosen, or said to authorize it")
            })?;
            to_authorize[*query].push(transaction);
        }
        let parts = choice.iter().map(|candidate| part(candidate, &std::mem::take(&mut to_authorize[candidate.query])));
        Ok(Answer::vp_token(parts.collect::<Result<_>>()?, entries, self.context.ledger.clone()))
    }
}

/// An option of a credential set, each of whose queries is met.
struct MetOption<'a> {
    set: usize,
    queries: &'a [usize],
    /// Whether it is the first such option of a required set.
    is_default: bool,
}

fn part(candidate: &Candidate, transactions: &[&Transaction]) -> Result<(String, Part)> {
    let claims = (!transactions.is_empty()).then(|| transaction::key_binding_claims(transactions)).transpose()?;
    let chosen = candidate.clone();
    let select = move |copy: &Credential| match &claims {
        Some(claims) => chosen.select(copy)?.key_binding_claims(claims),
        None => chosen.select(copy),
    };
    Ok((candidate.query_id().to_owned(), Part::new(candidate.offer().clone(), Arc::new(select))?))
}
