//! `wallet present`: reads a request, gets the user's decision, and carries it out.

use sdjwt::{
    Candidate, Error, ErrorCode, ErrorResponse, Matches, Outcome, PresentationRequest, PresentationResult, Result,
    Wallet,
};
use serde_json::json;

use super::arguments::Present;
use super::consent::{Consent, unmet};
use super::prompt;
use crate::commands::note_tolerated;
use crate::input;
use crate::output::Output;
use crate::refusal::Refusal;
use crate::terminal::{Escaped, Quoted};

pub fn run(arguments: &Present) -> std::result::Result<Output, Refusal> {
    let wallet = arguments.common.wallet(arguments.allow_unsigned)?;
    let mut request = read(&wallet, arguments).map_err(|fault| match ErrorResponse::of(&fault).cloned() {
        Some(response) => refuse_faulty(arguments, fault, || wallet.send_error(&response)),
        None => fault.into(),
    })?;
    check_transaction_types(&request, &arguments.transaction_type)
        .map_err(|fault| refuse_faulty(arguments, fault, || request.reject_transaction_data()))?;
    if arguments.allow_reuse {
        request = request.allowing_reuse()?;
    }

    let (choice, no_match) = match request.matches().default_choice() {
        Ok(default) => (choose(request.matches(), default, &arguments.choose)?, None),
        Err(cause) if cause.code() == ErrorCode::NoMatch => (Vec::new(), Some(cause)),
        Err(cause) => return Err(cause.into()),
    };
    let mut consent = Consent::new(&request, &choice)?.to_string();
    if arguments.asks() {
        prompt::show(&std::mem::take(&mut consent))?;
    }
    let result = match no_match {
        _ if arguments.decline => request.decline()?,
        Some(cause) => return Err(refuse_unmet(arguments, &request, cause)?),
        None if arguments.yes || prompt::ask("Send what is marked [x]?")? => respond(arguments, &request, &choice)?,
        None => request.decline()?,
    };
    note_tolerated(request.tolerated());
    Ok(match arguments.common.json {
        true => Output::Json(result_json(&result)),
        false => Output::Report(Box::new(consent + &result_text(&result))),
    })
}

impl Present {
    fn asks(&self) -> bool {
        !self.yes && !self.decline
    }
}

fn read(wallet: &Wallet, arguments: &Present) -> Result<PresentationRequest> {
    // The parser requires a link, or a file and its origin.
    let Some(path) = &arguments.dc_api else {
        return wallet.read_request(arguments.url.as_deref().unwrap_or_default());
    };
    let json = input::document(path, ErrorCode::InvalidRequest, |text| Ok(text.to_owned()))?;
    wallet.read_dc_api_request(&json, arguments.origin.as_deref().unwrap_or_default())
}

/// The library's own check needs each type's fields. The command shows them all, and so needs only the name.
fn check_transaction_types(request: &PresentationRequest, types: &[String]) -> Result<()> {
    match request.transactions().iter().position(|entry| !types.is_empty() && !types.contains(&entry.kind)) {
        Some(index) => Err(ErrorCode::InvalidRequest
            .because(format!("transaction_data[{index}]: its type is none that --transaction-type names"))),
        None => Ok(()),
    }
}

/// The default choice, with the credentials of `ids` wherever they meet one of its queries.
fn choose(matches: &Matches, default: Vec<Candidate>, ids: &[String]) -> Result<Vec<Candidate>> {
    let prefer = |usual: Candidate| {
        let queries = matches.queries().iter().filter(|query| query.id() == usual.query_id());
        let named = queries.flat_map(|query| {
            let named = query.candidates().iter().filter(|candidate| ids.contains(&candidate.credential_id()));
            named.take(if query.allows_multiple() { usize::MAX } else { 1 })
        });
        Some(named.cloned().collect::<Vec<_>>()).filter(|named| !named.is_empty()).unwrap_or_else(|| vec![usual])
    };
    let choice: Vec<_> = default.into_iter().flat_map(prefer).collect();
    match ids.iter().find(|&id| !choice.iter().any(|chosen| chosen.credential_id() == *id)) {
        Some(id) => Err(ErrorCode::InvalidArgument
            .because(format!("--choose {id}: no query that is to be answered takes this credential"))),
        None => Ok(choice),
    }
}

/// A response that got no answer can go again without costing another copy, but only from this process.
fn respond(arguments: &Present, request: &PresentationRequest, choice: &[Candidate]) -> Result<PresentationResult> {
    let mut result = request.respond(choice);
    while let Err(failure) = &result
        && failure.code() == ErrorCode::Transport
        && arguments.asks()
        && prompt::ask(&format!("{}\nSend the same response again?", Escaped(failure.message()))).unwrap_or(false)
    {
        result = request.resend();
    }
    result
}

/// The verifier hears of the fault only on the user's word: `--yes` agrees to a response, and not to this.
fn refuse_faulty(arguments: &Present, fault: Error, tell: impl FnOnce() -> Result<PresentationResult>) -> Refusal {
    let question = format!("The request is faulty: {}\nTell the verifier so?", Escaped(fault.message()));
    let is_wanted = arguments.decline || arguments.asks() && prompt::ask(&question).unwrap_or(false);
    Refusal::from(fault).with(is_wanted.then(tell).into_iter().flat_map(told))
}

/// The verifier gets what it would get from a user who declines.
fn refuse_unmet(arguments: &Present, request: &PresentationRequest, no_match: Error) -> Result<Refusal> {
    let is_wanted = arguments.yes || prompt::ask("The wallet cannot meet this request. Decline it?")?;
    let declined = is_wanted.then(|| request.decline());
    Ok(Refusal::from(no_match).with(unmet(request.matches())).with(declined.into_iter().flat_map(told)))
}

/// What became of an error response, as details of the refusal that caused it.
fn told(result: Result<PresentationResult>) -> Vec<String> {
    match result {
        Ok(PresentationResult { dc_api_data: Some(data), .. }) => vec![format!("response: {data}")],
        Ok(result) => {
            let redirect = result.redirect_uri.map(|uri| format!("redirect_uri: {}", Quoted(&uri)));
            ["error_response: sent".to_owned()].into_iter().chain(redirect).collect()
        }
        Err(failure) => vec![format!("error_response: failed: {}", failure.message())],
    }
}

fn result_json(result: &PresentationResult) -> String {
    let redirect = json!(result.redirect_uri);
    match (result.outcome, &result.dc_api_data) {
        (Outcome::Declined, Some(data)) => format!(r#"{{"state":"declined","response":{data}}}"#),
        (Outcome::Declined, None) if redirect.is_null() => r#"{"state":"declined"}"#.to_owned(),
        (Outcome::Declined, None) => format!(r#"{{"state":"declined","redirect_uri":{redirect}}}"#),
        (_, Some(data)) => format!(r#"{{"state":"answered","response":{data}}}"#),
        (_, None) => format!(r#"{{"state":"sent","redirect_uri":{redirect}}}"#),
    }
}

fn result_text(result: &PresentationResult) -> String {
    let done = match result.outcome {
        Outcome::Declined => "Declined.",
        Outcome::Sent => "Sent.",
        _ => "Answered.",
    };
    match (&result.dc_api_data, &result.redirect_uri) {
        (Some(data), _) => format!("{done} Hand this back to the platform as its data:\n{}\n", Escaped(data)),
        (None, Some(uri)) => format!("{done} To finish, open:\n{}\n", Escaped(uri)),
        (None, None) => format!("{done}\n"),
    }
}
