//! `wallet refresh`: the status of each credential, and more copies. One that fails is a result like the others.

use std::fmt::{self, Display, Formatter};

use sdjwt::{Error, Refreshed};
use serde_json::{Value, json};

use super::arguments::Refresh;
use super::issuance::{Issuance, require_trust};
use super::listing::{array, credential_members, members, write_credential, write_each};
use crate::output::Output;
use crate::refusal::Refusal;
use crate::terminal::{Escaped, Quoted};

pub fn run(Refresh { id, common }: &Refresh) -> Result<Output, Refusal> {
    let issuance = Issuance::new(common, None)?;
    if !issuance.held.is_empty() {
        require_trust(common)?;
    }
    issuance.progress.begin("Refreshing");
    let results = issuance.wallet.refresh(id.as_deref()).map_err(|error| issuance.refusal(error))?;
    Ok(match common.json {
        true => Output::Json(array(results.iter().map(result_json))),
        false => Output::Report(Box::new(Results(results))),
    })
}

fn result_json(result: &Refreshed) -> String {
    let found = members(&[
        ("copies_added", json!(result.copies_added)),
        ("claims_changed", json!(result.claims_changed)),
        ("previous_id", json!(result.previous_id)),
        ("needs_sign_in", json!(result.needs_sign_in)),
        ("deferred", json!(result.is_deferred)),
        ("issuer", json!(result.issuer)),
        ("configuration_id", json!(result.configuration_id)),
        ("failure", json!(result.failure.as_ref().map(failure_json))),
    ]);
    format!("{{{},{found}}}", credential_members(&result.credential))
}

fn failure_json(failure: &Error) -> Value {
    let peer = failure.peer();
    json!({
        "code": failure.code().to_string(),
        "message": failure.message(),
        "step": failure.step().map(|step| step.to_string()),
        "http_status": peer.map(|peer| peer.http_status),
        "error": peer.and_then(|peer| peer.error.as_deref()),
        "error_description": peer.and_then(|peer| peer.error_description.as_deref()),
    })
}

struct Results(Vec<Refreshed>);

impl Display for Results {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_each(f, &self.0, write_result)
    }
}

fn write_result(f: &mut Formatter<'_>, result: &Refreshed) -> fmt::Result {
    write_credential(f, &result.credential)?;
    match result.copies_added {
        0 => Ok(()),
        1 => writeln!(f, "  Added    1 copy"),
        added => writeln!(f, "  Added    {added} copies"),
    }?;
    if result.claims_changed {
        writeln!(f, "  Changed  The new copies have other claims")?;
    }
    result.previous_id.iter().try_for_each(|id| writeln!(f, "  Was      {id}"))?;
    if result.is_deferred {
        writeln!(f, "  Next     The issuer needs time for more copies: refresh again later")?;
    }
    match (result.needs_sign_in, &result.issuer, &result.configuration_id) {
        (true, Some(issuer), Some(id)) => {
            writeln!(f, "  Next     Sign in at {} to get {} anew", Quoted(issuer), Quoted(id))
        }
        (true, ..) => writeln!(f, "  Next     Get it anew from its issuer"),
        (false, ..) => Ok(()),
    }?;
    let Some(failure) = &result.failure else { return Ok(()) };
    writeln!(f, "  Failed   {}: {}", failure.code(), Escaped(failure.message()))?;
    let refusal = Refusal::from(failure.clone());
    refusal.details().iter().try_for_each(|detail| writeln!(f, "           {}", Escaped(detail)))
}
