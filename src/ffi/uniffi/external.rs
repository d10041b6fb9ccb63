//! Credential queries that the app answers, or verifies, with code of its own.

use super::units;

/// A credential query for a format that this library does not have.
#[derive(uniffi::Record)]
pub struct ExternalQuery {
    /// Its `id`.
    pub id: String,
    /// Its `format`, such as `mso_mdoc`.
    pub format: String,
    /// The whole credential query.
    pub json: String,
}

impl From<&crate::dcql::ExternalQuery> for ExternalQuery {
    fn from(query: &crate::dcql::ExternalQuery) -> Self {
        Self { id: query.id.clone(), format: query.format.clone(), json: query.json.clone() }
    }
}

/// A presentation that the library neither makes nor verifies, as an entry of a `vp_token`.
#[derive(uniffi::Record)]
pub struct ExternalPresentation {
    /// The credential query that it answers.
    pub query_id: String,
    /// Text that starts with `{` stands for a JSON object, and any other for a string.
    pub presentation: String,
    /// Indices of the request's transactions. From a wallet, those that it authorizes, which no SD-JWT then does.
    /// For a verifier, those that no SD-JWT authorized and this one may: one presentation that lists each must.
    #[uniffi(default = [])]
    pub transactions: Vec<i32>,
}

impl ExternalPresentation {
    pub(super) fn into_core(self) -> crate::base::Result<crate::dcql::ExternalPresentation> {
        let indices = self.transactions.iter().map(|&index| units::size(index, "a transaction's index"));
        let indices = indices.collect::<crate::base::Result<Vec<_>>>()?;
        Ok(crate::dcql::ExternalPresentation::new(self.query_id, self.presentation).authorizing(&indices))
    }
}

impl From<crate::dcql::ExternalPresentation> for ExternalPresentation {
    fn from(entry: crate::dcql::ExternalPresentation) -> Self {
        let transactions = entry.transactions.into_iter().map(units::count).collect();
        Self { query_id: entry.query_id, presentation: entry.presentation, transactions }
    }
}
