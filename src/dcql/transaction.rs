//! Transaction data (OpenID4VP sections 5.1 and B.3.3).

use std::collections::HashMap;
use std::fmt;

use super::query::Query;
use super::syntax::{array, invalid, required, strings};
use crate::base::error::quoted;
use crate::base::{ErrorCode, Limits, Result};
use crate::jose::HashAlgorithm;
use crate::json::{self, Json, ObjectWriter, Value};

const HASHES: &str = "transaction_data_hashes";
const ALGORITHM: &str = "transaction_data_hashes_alg";

/// Something that the verifier asks the user to authorize. Show it before presenting.
#[derive(Clone)]
pub struct Transaction {
    /// Its `type`.
    pub kind: String,
    /// The credential queries of which one is to authorize it.
    pub query_ids: Vec<String>,
    /// The whole decoded object.
    pub json: String,
    pub(super) queries: Vec<usize>,
    /// As received, which is what is hashed.
    encoded: String,
    /// Those that the verifier names and the library has.
    named_algorithms: Option<Vec<HashAlgorithm>>,
}

impl Transaction {
    pub(super) fn read(encoded: &str, query: &Query) -> Result<Self> {
        let json = Json::decode_object(encoded.trim_end_matches('='), Limits::default().max_depth())?;
        let root = json.root();
        let kind = root.required_str("type")?.to_owned();
        let queries = query.ids.resolve(required(array(root, "credential_ids")?, "credential_ids")?)?;
        let named = queries.iter().map(|&index| &query.credentials[index]);
        if let Some(unbound) = named.clone().find(|named| !named.requires_binding) {
            return Err(invalid(format!("it names {}, which waives holder binding", quoted(&unbound.id))));
        }
        let supported = |names: Vec<&str>| {
            HashAlgorithm::ALL.iter().copied().filter(|hash| names.contains(&hash.name())).collect::<Vec<_>>()
        };
        let named_algorithms = strings(root, ALGORITHM)?.map(supported);
        if named_algorithms.as_ref().is_some_and(Vec::is_empty) {
            return Err(invalid(format!("{ALGORITHM} names no supported hash algorithm")));
        }
        let query_ids = named.map(|named| named.id.clone()).collect();
        Ok(Self { kind, query_ids, json: root.to_json(), queries, encoded: encoded.to_owned(), named_algorithms })
    }

    fn allows(&self, hash: HashAlgorithm) -> bool {
        self.named_algorithms.as_ref().map_or(hash == HashAlgorithm::Sha256, |named| named.contains(&hash))
    }

    fn hash(&self, hash: HashAlgorithm) -> String {
        hash.digest(self.encoded.as_bytes()).to_base64url()
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("kind", &self.kind).finish_non_exhaustive()
    }
}

/// The KB-JWT claims with which one credential authorizes `transactions`.
pub(super) fn key_binding_claims(transactions: &[&Transaction]) -> Result<String> {
    let mut common = HashAlgorithm::ALL.iter().copied().filter(|&hash| transactions.iter().all(|one| one.allows(hash)));
    let hash =
        common.next().ok_or_else(|| invalid("one credential's transactions have no hash algorithm in common"))?;
    let hashes = json::array_of(transactions.iter().map(|one| json::string(&one.hash(hash))));
    // The algorithm is optional where the request names none, but Credo refuses a KB-JWT without it.
    Ok(ObjectWriter::new().raw(HASHES, &hashes).string(ALGORITHM, hash.name()).finish())
}

/// A verifier's own transactions, found by their hashes.
pub(super) struct Expected<'a> {
    transactions: &'a [Transaction],
    by_hash: HashMap<(HashAlgorithm, String), Vec<usize>>,
}

impl<'a> Expected<'a> {
    pub(super) fn of(transactions: &'a [Transaction]) -> Self {
        let mut by_hash = HashMap::<_, Vec<usize>>::new();
        for (index, transaction) in transactions.iter().enumerate() {
            for &hash in HashAlgorithm::ALL.iter().filter(|&&hash| transaction.allows(hash)) {
                by_hash.entry((hash, transaction.hash(hash))).or_default().push(index);
            }
        }
        Self { transactions, by_hash }
    }

    /// The transactions that a verified KB-JWT authorizes, as an answer to the credential query `query`.
    pub(super) fn authorized_by(&self, key_binding: Value<'_>, query: usize) -> Result<Vec<usize>> {
        let steps = || {
            let name = key_binding.optional_str(ALGORITHM)?;
            let algorithm = name.map_or(Ok(HashAlgorithm::Sha256), str::parse)?;
            let mut authorized = Vec::new();
            for hash in strings(key_binding, HASHES)?.unwrap_or_default() {
                let found = self.by_hash.get(&(algorithm, hash.to_owned()));
                authorized
                    .extend(found.ok_or_else(|| invalid("a hash is not that of this request's transaction data"))?);
            }
            authorized.sort_unstable();
            authorized.dedup();
            for transaction in authorized.iter().map(|&index: &usize| &self.transactions[index]) {
                if !transaction.queries.contains(&query) {
                    return Err(invalid("it authorizes a transaction that does not name this credential"));
                }
                if transaction.named_algorithms.is_some() && name.is_none() {
                    return Err(invalid(format!("{ALGORITHM} is missing")));
                }
            }
            Ok(authorized)
        };
        steps().map_err(|cause| cause.recode(ErrorCode::KeyBindingInvalid).within("KB-JWT"))
    }
}
