//! A verifier's check of a whole `vp_token` (OpenID4VP section 8.6).

use std::collections::HashSet;

use super::transaction::Expected;
use super::{ExternalPresentation, Request};
use crate::base::error::quoted;
use crate::base::{ErrorCode, Result};
use crate::dcql::offer::fingerprint;
use crate::formats::KeyBinding;
use crate::json::{Json, Value};
use crate::roles::{Verified, Verifier};

/// One presentation of a `vp_token` that passed every check.
#[derive(Debug)]
#[non_exhaustive]
pub struct Presented {
    /// The credential query that it answers.
    pub query_id: String,
    /// Its claims.
    pub verified: Verified,
    /// The indices of the request's transactions that its holder authorized.
    pub transactions: Vec<usize>,
}

/// A `vp_token` that answers the request, of which only the SD-JWTs have been verified.
#[derive(Debug)]
#[non_exhaustive]
#[must_use]
pub struct MixedVpToken {
    /// The presentations that passed every check.
    pub presented: Vec<Presented>,
    /// Those for the queries that are handled externally. Anyone could have written them, and they count towards
    /// the credential sets: refuse the whole response unless each passes the caller's own checks.
    pub unverified: Vec<ExternalPresentation>,
}

impl Verifier {
    /// Verifies each presentation, and that together they are what `request` asked for, transaction data
    /// included. One fault refuses them all; a sound presentation of something else is `no_match`.
    ///
    /// The result is in the order of the credential queries. Whether several credentials are about one
    /// person is for the caller to judge.
    pub fn verify_vp_token(&self, vp_token: &str, request: &Request) -> Result<Vec<Presented>> {
        if (0..request.query.credentials.len()).any(|query| request.is_external(query)) {
            return Err(ErrorCode::InvalidArgument
                .because("the request has queries that are handled externally: verify it as a mixed vp_token"));
        }
        self.verify_mixed_vp_token(vp_token, request).map(|token| token.presented)
    }

    /// Like [`verify_vp_token`](Self::verify_vp_token), and hands back unread the presentations for the queries
    /// that the request [handles externally](Request::handle_externally).
    pub fn verify_mixed_vp_token(&self, vp_token: &str, request: &Request) -> Result<MixedVpToken> {
        let limits = &self.policy.limits;
        limits.check_token_bytes(vp_token.len())?;
        let json = Json::parse_object(vp_token, limits.max_depth()).map_err(|cause| cause.within("vp_token"))?;
        let answers = answers_by_query(json.root(), request)?;
        request.query.check_response(&answers.iter().map(Vec::len).collect::<Vec<_>>(), ErrorCode::NoMatch)?;

        let mut verifier = self.clone();
        verifier.policy = self.policy.fetching_once();
        // A presentation without key binding may still hold a credential with an `aud`.
        if let KeyBinding::Required { audience, .. } = &request.key_binding {
            verifier.audience.get_or_insert_with(|| audience.clone());
        }
        let expected = Expected::of(request.transactions());
        let mut all = Vec::new();
        for (query, presentations) in answers.iter().enumerate().filter(|&(query, _)| !request.is_external(query)) {
            let id = quoted(&request.query.credentials[query].id);
            let mut seen = HashSet::new();
            for presentation in presentations.iter().filter_map(|entry| entry.as_str()) {
                let presented = verifier.verify_answer(presentation, request, query, &expected);
                all.push(presented.map_err(|cause| cause.within(format_args!("the answer to {id}")))?);
                if presentations.len() > 1 && !seen.insert(fingerprint(presentation)?) {
                    return Err(ErrorCode::NoMatch.because(format!("the answer to {id} has one credential twice")));
                }
            }
        }

        let left = transactions_left(&all, &answers, request)?;
        let mut unverified = Vec::new();
        for (query, presentations) in answers.iter().enumerate().filter(|&(query, _)| request.is_external(query)) {
            let id = &request.query.credentials[query].id;
            unverified.extend(presentations.iter().map(|&entry| ExternalPresentation::of(id, entry, &left[query])));
        }
        Ok(MixedVpToken { presented: all, unverified })
    }

    fn verify_answer(&self, text: &str, request: &Request, index: usize, expected: &Expected<'_>) -> Result<Presented> {
        let refuse = |cause| Err(ErrorCode::NoMatch.because(cause));
        let query = &request.query.credentials[index];
        if !query.is_supported() {
            let refusal = ErrorCode::NoMatch.because("the query is for a format that this library cannot verify");
            return Err(query.explain_format(refusal));
        }
        // Section 14.1.2: a query can waive the proof, but one that comes must be for this request.
        let verified = match self.verify(text, &request.key_binding) {
            Err(cause) if cause.code() == ErrorCode::KeyBindingMissing && !query.requires_binding => {
                self.verify(text, &KeyBinding::NotRequired)
            }
            outcome => outcome,
        }?;

        let mut asking = Vec::new();
        request.query.asking_for(&verified, &mut asking);
        if !asking.contains(&index) {
            return refuse("the credential is not of a type that was asked for");
        }
        if !query.trusts_issuer_of(&verified) {
            return refuse("the credential is not from one of the trusted_authorities");
        }
        if !query.is_shown(&verified.tree) {
            return refuse("a claim that was asked for is withheld or has another value");
        }
        let transactions = match &verified.key_binding_claims {
            Some(claims) => expected.authorized_by(claims.root(), index)?,
            None => Vec::new(),
        };
        Ok(Presented { query_id: query.id.clone(), verified, transactions })
    }
}

/// For each credential query that is handled externally, the transactions that it may authorize and no SD-JWT has.
fn transactions_left(all: &[Presented], answers: &[Vec<Value<'_>>], request: &Request) -> Result<Vec<Vec<usize>>> {
    let authorized: HashSet<_> = all.iter().flat_map(|presented| &presented.transactions).collect();
    let mut left = vec![Vec::new(); answers.len()];
    for (index, transaction) in request.transactions().iter().enumerate() {
        if authorized.contains(&index) {
            continue;
        }
        let is_able = |&&query: &&usize| request.is_external(query) && !answers[query].is_empty();
        let able: HashSet<_> = transaction.queries.iter().filter(is_able).collect();
        if able.is_empty() {
            return Err(ErrorCode::KeyBindingInvalid.because(format!("no KB-JWT authorizes transaction_data[{index}]")));
        }
        able.into_iter().for_each(|&query| left[query].push(index));
    }
    Ok(left)
}

/// Section 8.1: the presentations for each credential query. Some other formats have objects for them.
fn answers_by_query<'a>(vp_token: Value<'a>, request: &Request) -> Result<Vec<Vec<Value<'a>>>> {
    let mut answers = vec![Vec::new(); request.query.credentials.len()];
    for entry in vp_token.children() {
        let id = quoted(entry.name());
        let query = request.query.ids.get(entry.name());
        let query = query.ok_or_else(|| ErrorCode::NoMatch.because(format!("no credential query has the id {id}")))?;
        answers[query].extend(entry.children());
        let fits = |value: &Value<'_>| value.as_str().is_some() || (value.is_object() && request.is_external(query));
        if !entry.is_array() || answers[query].is_empty() || !answers[query].iter().all(fits) {
            return Err(ErrorCode::Malformed.because(format!("the answer to {id} is not a non-empty array of strings")));
        }
    }
    Ok(answers)
}
