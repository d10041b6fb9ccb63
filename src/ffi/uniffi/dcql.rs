//! A verifier's request, and the choices that meet it.

use std::sync::Arc;
use std::time::SystemTime;

use super::answer::Answer;
use super::claims::{ClaimPath, ConsentPreview};
use super::error::{Result, guarded, redacted};
use super::external::{ExternalPresentation, ExternalQuery};
use super::holder::Credential;
use super::names::{MissingReason, Tolerance, parse_tolerances};
use super::policy::KeyBinding;
use super::{each, units};

/// What a request holds beside its query.
#[derive(uniffi::Record)]
pub struct RequestOptions {
    /// The request's `transaction_data`: strings in base64url.
    #[uniffi(default = [])]
    pub transaction_data: Vec<String>,
    /// The types of transaction data that the app can show. Any other is `invalid_query`.
    #[uniffi(default = [])]
    pub transaction_types: Vec<String>,
    /// Also offers batches with no fresh copy left. Set it only once the user agrees to be linkable.
    #[uniffi(default = false)]
    pub allow_reuse: bool,
    /// Signs a KB-JWT even where the query waives it, if the credential has a key.
    #[uniffi(default = false)]
    pub bind_when_possible: bool,
    /// Takes this for the time, and not the system's clock.
    #[uniffi(default = None)]
    pub now: Option<SystemTime>,
    /// How far the issuer's clock may differ from this one. Default: 60.
    #[uniffi(default = None)]
    pub leeway_seconds: Option<i64>,
    /// The harmless faults to accept. Those that are not about queries change nothing, so a policy's list can serve.
    #[uniffi(default = [])]
    pub tolerances: Vec<Tolerance>,
}

/// One entry of `transaction_data`, decoded for display.
#[derive(uniffi::Record)]
pub struct TransactionData {
    /// Its `type`.
    pub kind: String,
    /// The credential queries that can authorize it.
    pub query_ids: Vec<String>,
    /// The whole object.
    pub json: String,
}

impl From<&crate::dcql::Transaction> for TransactionData {
    fn from(transaction: &crate::dcql::Transaction) -> Self {
        Self {
            kind: transaction.kind.clone(),
            query_ids: transaction.query_ids.clone(),
            json: transaction.json.clone(),
        }
    }
}

/// A DCQL query with its audience, nonce and transaction data. Wallet and verifier make it the same way.
#[derive(uniffi::Object)]
pub struct DcqlRequest(pub(super) crate::dcql::Request);

#[uniffi::export]
impl DcqlRequest {
    /// Reads a query; `invalid_query` if it is wrong.
    #[uniffi::constructor(default(options))]
    pub fn new(query_json: &str, key_binding: KeyBinding, options: RequestOptions) -> Result<Self> {
        guarded(|| {
            let tolerances = parse_tolerances(&options.tolerances)?;
            let mut request = crate::dcql::Request::tolerating(query_json, &key_binding.into(), &tolerances)?
                .transaction_data(&options.transaction_data, &options.transaction_types)?
                .allow_reuse(options.allow_reuse)
                .bind_when_possible(options.bind_when_possible);
            if let Some(now) = options.now {
                request = request.at_time(units::seconds(now)?);
            }
            if let Some(leeway) = options.leeway_seconds {
                request = request.leeway(units::unsigned(leeway, "the leeway")?);
            }
            Ok(Self(request))
        })
    }

    /// The tolerances that the query needed.
    pub fn tolerated(&self) -> Vec<Tolerance> {
        redacted(|| each(self.0.tolerated()))
    }

    /// The credential queries for other formats than `dc+sd-jwt`, which only the app's own code can answer.
    pub fn other_formats(&self) -> Vec<ExternalQuery> {
        redacted(|| each(self.0.other_formats()))
    }

    /// The same request, with these credential queries left to the app. A wallet names those that it has a
    /// credential for, which then count as met. A verifier names those that it can check.
    pub fn handling_externally(&self, query_ids: Vec<String>) -> Result<Self> {
        guarded(|| self.0.clone().handle_externally(&query_ids).map(Self))
    }

    /// What the user is asked to authorize.
    pub fn transactions(&self) -> Vec<TransactionData> {
        redacted(|| each(self.0.transactions()))
    }

    /// Matches a plain list, of which nothing is counted or spent. A credential's id is its index.
    pub fn find(&self, credentials: Vec<Arc<Credential>>) -> Result<Matches> {
        let credentials: Vec<_> = credentials.iter().map(|credential| credential.0.clone()).collect();
        guarded(|| self.0.find(&credentials).map(Matches))
    }
}

/// Every way to meet a request, and what is missing.
#[derive(uniffi::Object)]
pub struct Matches(pub(super) crate::dcql::Matches);

#[uniffi::export]
impl Matches {
    /// Whether some choice meets the request.
    pub fn can_be_met(&self) -> bool {
        redacted(|| self.0.can_be_met())
    }

    /// One for each credential query, in the query's order.
    pub fn queries(&self) -> Vec<QueryMatch> {
        redacted(|| each(self.0.queries()))
    }

    /// The `credential_sets`; without any, one required set whose one option is every query.
    pub fn sets(&self) -> Vec<SetMatch> {
        redacted(|| each(self.0.sets()))
    }

    /// The least that meets the request; `no_match` if nothing does.
    pub fn default_choice(&self) -> Result<Vec<Arc<Candidate>>> {
        guarded(|| Ok(Candidate::list(&self.0.default_choice()?)))
    }

    /// The ids of the queries that the app answers by other means, beside the default choice.
    pub fn default_external(&self) -> Result<Vec<String>> {
        guarded(|| self.0.default_external())
    }

    /// The answer of a choice; `invalid_argument` unless it is from these matches and meets the request.
    pub fn answer(&self, choice: Vec<Arc<Candidate>>) -> Result<Answer> {
        self.answer_with(choice, Vec::new())
    }

    /// Like `answer`, with the app's own presentations for the queries that it handles. They go into the
    /// `vp_token` unread.
    pub fn answer_with(&self, choice: Vec<Arc<Candidate>>, presentations: Vec<ExternalPresentation>) -> Result<Answer> {
        guarded(|| {
            let choice: Vec<_> = choice.iter().map(|candidate| candidate.0.clone()).collect();
            let external = presentations.into_iter().map(ExternalPresentation::into_core);
            self.0.answer_with(&choice, &external.collect::<crate::base::Result<Vec<_>>>()?).map(Answer)
        })
    }
}

/// The credentials that meet one credential query.
#[derive(uniffi::Record)]
pub struct QueryMatch {
    /// The query's `id`.
    pub id: String,
    /// Whether more than one candidate may be chosen.
    pub allows_multiple: bool,
    /// The types that the query asks for.
    pub types: Vec<String>,
    /// The best first.
    pub candidates: Vec<Arc<Candidate>>,
    /// Why each credential of the right type is not offered; with none of that type, one entry that says so.
    pub missing: Vec<Missing>,
    /// Whether the app answers it by other means. It then has no candidates, and nothing is missing.
    #[uniffi(default = false)]
    pub is_external: bool,
}

impl From<&crate::dcql::QueryMatch> for QueryMatch {
    fn from(query: &crate::dcql::QueryMatch) -> Self {
        Self {
            id: query.id().to_owned(),
            allows_multiple: query.allows_multiple(),
            types: query.types().to_vec(),
            candidates: Candidate::list(query.candidates()),
            missing: each(query.missing()),
            is_external: query.is_external(),
        }
    }
}

/// Why a credential query is not met.
#[derive(uniffi::Record)]
pub struct Missing {
    /// The kind of lack.
    pub reason: MissingReason,
    /// The credential that came close, if any did.
    pub credential_id: Option<String>,
    /// The claims that it lacks, or has with other values.
    pub claims: Vec<ClaimPath>,
}

impl From<crate::dcql::Missing> for Missing {
    fn from(missing: crate::dcql::Missing) -> Self {
        Self { reason: missing.reason.into(), claims: each(&missing.claims), credential_id: missing.credential_id }
    }
}

/// One purpose of a request, which any of its options meets.
#[derive(uniffi::Record)]
pub struct SetMatch {
    /// Whether the request fails without it.
    pub is_required: bool,
    /// In the verifier's order of preference.
    pub options: Vec<SetOption>,
}

/// Credential queries that meet a set together.
#[derive(uniffi::Record)]
pub struct SetOption {
    /// The queries' ids.
    pub query_ids: Vec<String>,
    /// Whether each has a candidate, or is handled externally.
    pub can_be_met: bool,
}

impl From<&crate::dcql::SetMatch> for SetMatch {
    fn from(set: &crate::dcql::SetMatch) -> Self {
        let convert = |option: &crate::dcql::SetOption| SetOption {
            query_ids: option.query_ids.clone(),
            can_be_met: option.can_be_met,
        };
        Self { is_required: set.is_required, options: set.options.iter().map(convert).collect() }
    }
}

/// A credential, with the claims of it that meet one credential query.
#[derive(uniffi::Object)]
pub struct Candidate(pub(super) crate::dcql::Candidate);

impl Candidate {
    fn list(candidates: &[crate::dcql::Candidate]) -> Vec<Arc<Self>> {
        candidates.iter().map(|candidate| Arc::new(Self(candidate.clone()))).collect()
    }
}

#[uniffi::export]
impl Candidate {
    /// The credential query that it meets.
    pub fn query_id(&self) -> String {
        redacted(|| self.0.query_id().to_owned())
    }

    /// The id in the store, or the index in a plain list.
    pub fn credential_id(&self) -> String {
        redacted(|| self.0.credential_id())
    }

    /// The copy that would be shown.
    pub fn credential(&self) -> Credential {
        redacted(|| Credential(self.0.credential().clone()))
    }

    /// Exactly what the verifier would learn, with labels in the best of `locales`.
    #[uniffi::method(default(locales = []))]
    pub fn preview(&self, locales: Vec<String>) -> Result<ConsentPreview> {
        guarded(|| Ok(ConsentPreview::of(&self.0.preview()?, self.0.credential(), &locales)))
    }

    /// The fresh copies before this presentation, where they are counted.
    pub fn copies_left(&self) -> Option<i32> {
        redacted(|| self.0.copies_left().map(units::count))
    }

    /// Whether the copy has been shown before, so that the two presentations can be linked.
    pub fn is_reuse(&self) -> bool {
        redacted(|| self.0.is_reuse())
    }

    /// Its index in the query's `claim_sets`; 0 without any.
    pub fn claim_set(&self) -> i32 {
        redacted(|| units::count(self.0.claim_set()))
    }

    /// The same credential with each later claim set that it meets.
    pub fn alternatives(&self) -> Vec<Arc<Candidate>> {
        redacted(|| Self::list(&self.0.alternatives()))
    }
}
