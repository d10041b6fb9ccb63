//! Holds transaction data against the types that the app knows (sections 5.1 and 8.5).

use super::{as_invalid, invalid, texts};
use crate::base::error::quoted;
use crate::base::{Limits, Result};
use crate::dcql::{Request, Transaction};
use crate::json::{Json, Value};
use crate::openid4vc::WalletOptions;

const COMMON_FIELDS: [&str; 3] = ["type", "credential_ids", "transaction_data_hashes_alg"];

/// The query with the request's transaction data, if it has any.
pub(super) fn add_to(query: Request, parameters: Value<'_>, options: &WalletOptions) -> Result<Request> {
    let Some(encoded) = texts(parameters, "transaction_data")? else { return Ok(query) };
    let query = query.transaction_data_of_any_type(&encoded).map_err(as_invalid)?;
    for (index, transaction) in query.transactions().iter().enumerate() {
        check_type(transaction, options).map_err(|cause| cause.within(format_args!("transaction_data[{index}]")))?;
    }
    Ok(query)
}

fn check_type(transaction: &Transaction, options: &WalletOptions) -> Result<()> {
    let known = match options.transaction_types.iter().find(|known| known.kind == transaction.kind) {
        Some(known) => known,
        None if options.takes_any_transaction_type => return Ok(()),
        None => return Err(invalid(format!("the type {} is not known", quoted(&transaction.kind)))),
    };
    let json = Json::parse_object(&transaction.json, Limits::MAX_DEPTH)?;
    if let Some(missing) = known.required.iter().find(|name| json.root().get(name).is_none()) {
        return Err(invalid(format!("the field {} is missing", quoted(missing))));
    }
    let defined = known.required.iter().chain(&known.optional).map(String::as_str).chain(COMMON_FIELDS);
    match json.root().children().find(|field| !defined.clone().any(|name| field.is_named(name))) {
        Some(unknown) => Err(invalid(format!("its type has no field {}", quoted(unknown.name())))),
        None => Ok(()),
    }
}
