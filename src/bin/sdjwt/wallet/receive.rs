//! `wallet receive` and `wallet resume`: the steps of an issuance.

use sdjwt::{CredentialOffer, Error, ErrorCode, FlowStep, IssuanceStep, Result, StoredCredential};
use serde_json::json;

use super::arguments::{Common, Receive, Resume};
use super::issuance::{Issuance, require_trust};
use super::listing::{Credentials, credentials_json};
use super::offer::Offer;
use super::prompt;
use crate::commands::note_tolerated;
use crate::output::Output;
use crate::refusal::Refusal;
use crate::terminal::{self, Escaped, Quoted};

pub fn run(arguments: &Receive) -> std::result::Result<Output, Refusal> {
    let common = &arguments.common;
    require_trust(common)?;
    let issuance = Issuance::new(common, arguments.copies)?;
    let offer = read(&issuance, arguments)?;
    let shown = Offer { offer: &offer, chosen: &arguments.credential };
    let mut heading = shown.to_string();
    if issuance.progress.is_shown {
        prompt::show(&format!("\n{}", std::mem::take(&mut heading)))?;
    }
    let step = accept(&issuance, &offer, arguments).map_err(|error| issuance.refusal(error))?;
    if common.json && !issuance.progress.is_shown {
        shown.skipped().for_each(|line| terminal::note(&line));
    }
    Ok(output(common, heading, step)?)
}

pub fn resume(Resume { redirect, common }: &Resume) -> std::result::Result<Output, Refusal> {
    require_trust(common)?;
    let issuance = Issuance::new(common, None)?;
    issuance.progress.begin("Resuming");
    let step = issuance.wallet.resume(redirect.as_deref()).map_err(|error| issuance.refusal(error))?;
    if redirect.is_none() && matches!(&step, IssuanceStep::Stored { credentials } if credentials.is_empty()) {
        let cause = "no credential is deferred. After a sign-in, give the URL that the browser ended at";
        return Err(ErrorCode::InvalidArgument.because(cause).into());
    }
    Ok(output(common, String::new(), step)?)
}

fn read(issuance: &Issuance, arguments: &Receive) -> Result<CredentialOffer> {
    issuance.progress.begin("Reading what is offered");
    // The parser requires a link or an issuer.
    let Some(issuer) = &arguments.issuer else {
        return issuance.wallet.read_offer(arguments.url.as_deref().unwrap_or_default());
    };
    issuance.wallet.read_issuer(issuer, &arguments.credential.iter().map(String::as_str).collect::<Vec<_>>())
}

/// A code that was typed can be typed again, for as long as the issuer takes tries.
fn accept(issuance: &Issuance, offer: &CredentialOffer, arguments: &Receive) -> Result<IssuanceStep> {
    let attempt = |code: Option<&str>| {
        issuance.progress.begin("Asking the issuer");
        offer.accept_only(&arguments.credential, code)
    };
    let has_supported = offer.credentials().iter().any(|offered| offered.unsupported().is_none());
    if offer.transaction_code().is_none() || arguments.tx_code.is_some() || !has_supported {
        return attempt(arguments.tx_code.as_deref());
    }
    let mut failure = ErrorCode::InvalidArgument.because("the offer needs a transaction code: give --tx-code");
    while prompt::has_terminal()
        && let Some(code) = prompt::read_line("Transaction code: ")?.filter(|code| !code.trim().is_empty())
    {
        match attempt(Some(code.trim())) {
            Err(refusal) if is_wrong_code(&refusal) => failure = refusal,
            result => return result,
        }
        let reason = failure.peer().and_then(|peer| peer.error_description.as_deref());
        let reason = reason.map(|text| format!(": {}", Quoted(text))).unwrap_or_default();
        prompt::show(&format!("The issuer refused the code{reason}. Try again, or give up with an empty line.\n"))?;
    }
    Err(failure)
}

fn is_wrong_code(refusal: &Error) -> bool {
    refusal.step() == Some(FlowStep::Token)
        && refusal.peer().is_some_and(|peer| peer.error.as_deref() == Some("invalid_grant"))
}

fn output(common: &Common, heading: String, step: IssuanceStep) -> Result<Output> {
    let (json, text) = match step {
        IssuanceStep::Stored { credentials } => {
            (format!(r#"{{"state":"stored","credentials":{}}}"#, credentials_json(&credentials)), stored(credentials))
        }
        IssuanceStep::Authorize { url } => (
            format!(r#"{{"state":"authorize","url":{}}}"#, json!(url)),
            format!(
                "Sign in at:\n{}\n\nThe browser ends at {}, which need not load.\n\
                 Give that whole URL to `sdjwt wallet resume` within an hour, with the same options.\n",
                Escaped(&url),
                Escaped(&common.client.redirect_uri),
            ),
        ),
        IssuanceStep::Deferred { interval, credentials } => (
            format!(r#"{{"state":"deferred","interval":{interval},"credentials":{}}}"#, credentials_json(&credentials)),
            stored(credentials)
                + &format!(
                    "The issuer needs time. Run `sdjwt wallet resume` in {interval} s, with the same options.\n"
                ),
        ),
        _ => return Err(ErrorCode::Internal.because("the command does not know this step of an issuance")),
    };
    Ok(if common.json { Output::Json(json) } else { Output::Report(Box::new(heading + &text)) })
}

fn stored(credentials: Vec<StoredCredential>) -> String {
    note_tolerated(&credentials.iter().flat_map(|stored| stored.credential.tolerated()).collect::<Vec<_>>());
    if credentials.is_empty() { String::new() } else { format!("Stored:\n{}", Credentials(credentials)) }
}
