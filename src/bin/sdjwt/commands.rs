//! What each subcommand asks of the library. None writes to standard output, which a refusal must leave empty.

use sdjwt::{
    ClaimPath, Decoys, ErrorCode, Holder, Issuer, KeyBinding, Limits, Matches, QueryMatch, Request, Result,
    SoftwareKey, Tolerance, Verifier,
};

use crate::arguments::{Answer, Command, Inspect, Issue, Keygen, Present, Verify};
use crate::output::Output;
use crate::refusal::Refusal;
use crate::report::{self, Inspection, PreviewReport};
use crate::setup::{private_key, public_key};
use crate::{input, terminal, wallet};

pub fn run(command: Command) -> std::result::Result<Output, Refusal> {
    Ok(match command {
        Command::Keygen(arguments) => keygen(&arguments)?,
        Command::Issue(arguments) => issue(&arguments)?,
        Command::Inspect(arguments) => inspect(&arguments)?,
        Command::Present(arguments) => present(&arguments)?,
        Command::Verify(arguments) => verify(&arguments)?,
        Command::Answer(arguments) => answer(&arguments)?,
        Command::Wallet(command) => wallet::run(*command)?,
    })
}

fn keygen(arguments: &Keygen) -> Result<Output> {
    SoftwareKey::generate(arguments.alg.parse()?)?.to_private_jwk().map(Output::Line)
}

fn issue(arguments: &Issue) -> Result<Output> {
    let mut issuer = Issuer::new()
        .format(arguments.common.format)
        .vc(arguments.common.vc || arguments.common.type_metadata)
        .serialization(arguments.serialization)
        .conceal(ClaimPath::parse_all(&arguments.conceal)?)
        .decoys(arguments.decoys.map_or(Decoys::None, Decoys::Count));
    if arguments.conceal_all {
        issuer = issuer.conceal_all();
    }
    if let Some(hash) = &arguments.hash {
        issuer = issuer.hash(hash.parse()?);
    }
    if let Some(typ) = &arguments.typ {
        issuer = issuer.typ(typ);
    }
    let claims = input::text(&arguments.claims, Limits::default().token_bytes, ErrorCode::InvalidArgument)?;
    let holder_key = arguments.holder_key.as_deref().map(public_key).transpose()?;
    issuer.issue(&claims, holder_key.as_ref(), &private_key(&arguments.key)?).map(Output::line)
}

fn inspect(arguments: &Inspect) -> Result<Output> {
    let (text, common) = (input::token(&arguments.token)?, &arguments.common);
    let token = sdjwt::inspect_tolerating(&text, common.format, &Limits::default(), &common.peers.tolerate)?;
    note_tolerated(&token.tolerated());
    Ok(match arguments.json {
        true => Output::Json(report::inspection_json(&token)),
        false => Output::Report(Box::new(Inspection(token))),
    })
}

fn present(arguments: &Present) -> Result<Output> {
    let paths = ClaimPath::parse_all(&arguments.reveal)?;
    let key_binding = arguments.checks.binding.key_binding();
    let holder_key = arguments.holder_key.as_deref().map(private_key).transpose()?;
    let (holder, token) = (Holder::new(arguments.checks.policy()?), input::token(&arguments.token)?);
    let credential = match &holder_key {
        Some(key) => holder.import_with_key(&token, key),
        None => holder.import(&token),
    }?;
    let mut selection =
        credential.select(&paths, &key_binding)?.drop_further_signatures(arguments.drop_further_signatures);
    if let Some(now) = arguments.checks.common.now {
        selection = selection.at_time(now);
    }
    let output = match (key_binding, holder_key) {
        (key_binding, _) if arguments.preview => {
            Output::Report(Box::new(PreviewReport { preview: selection.preview(), key_binding }))
        }
        (KeyBinding::Required { .. }, Some(holder_key)) => Output::line(selection.present(&holder_key)?),
        _ => Output::line(selection.present_unbound()?),
    };
    note_tolerated(&credential.tolerated());
    Ok(output)
}

fn verify(arguments: &Verify) -> Result<Output> {
    let binding = &arguments.checks.binding;
    let mut verifier = Verifier::new(arguments.checks.policy()?);
    if let Some(audience) = &binding.aud {
        verifier = verifier.audience(audience);
    }
    let verified = verifier.verify(&input::token(&arguments.token)?, &binding.key_binding())?;
    if let Some(subject) = verified.certificate_subject() {
        // The claims' `iss` is only this certificate's word.
        terminal::note(&format!("issuer: {subject}"));
    }
    note_tolerated(&verified.tolerated());
    Ok(Output::Json(verified.claims_json()))
}

fn answer(arguments: &Answer) -> Result<Output> {
    use ErrorCode::{Expired, NoMatch, NotYetValid, Revoked, Suspended};

    let key_binding = arguments.checks.binding.key_binding();
    let read_query = |text: &str| Request::tolerating(text, &key_binding, &arguments.checks.common.peers.tolerate);
    let mut request = input::document(&arguments.query, ErrorCode::InvalidQuery, read_query)?
        .transaction_data_of_any_type(&arguments.transaction_data)?
        .bind_when_possible(true);
    if let Some(now) = arguments.checks.common.now {
        request = request.at_time(now);
    }
    let (holder, key) = (Holder::new(arguments.checks.policy()?), private_key(&arguments.holder_key)?);
    let (mut credentials, mut notes) = (Vec::new(), Vec::new());
    for path in &arguments.tokens {
        match holder.import_with_key(&input::token(path)?, &key).map_err(|cause| input::in_file(path, &cause)) {
            Ok(credential) => credentials.push(credential),
            Err(cause) if matches!(cause.code(), Expired | NotYetValid | Revoked | Suspended) => {
                notes.push(format!("not offered: {cause}"));
            }
            Err(cause) => return Err(cause),
        }
    }
    let matches = request.find(&credentials)?;
    let choice = matches.default_choice().map_err(|cause| match cause.code() {
        NoMatch => {
            NoMatch.because([vec![cause.to_string()], unmet_claims(&matches), notes.clone()].concat().join("; "))
        }
        _ => cause,
    })?;
    let vp_token = matches.answer(&choice)?.present(&key)?;
    notes.iter().for_each(|note| terminal::note(note));
    let of_credentials = choice.iter().flat_map(|candidate| candidate.credential().tolerated());
    note_tolerated(&of_credentials.chain(request.tolerated()).collect::<Vec<_>>());
    Ok(Output::Json(vp_token))
}

pub fn note_tolerated(needed: &[Tolerance]) {
    let names: Vec<_> =
        Tolerance::ALL.iter().filter(|known| needed.contains(known)).map(|known| known.name()).collect();
    if !names.is_empty() {
        terminal::note(&format!("tolerated: {}", names.join(", ")));
    }
}

/// For each query that no credential meets, the paths that the nearest one fails.
fn unmet_claims(matches: &Matches) -> Vec<String> {
    let unmet = matches.queries().iter().filter(|query| query.candidates().is_empty());
    let describe = |query: &QueryMatch| {
        let lacks = query.missing().into_iter().map(|missing| missing.claims).filter(|paths| !paths.is_empty());
        let paths: Vec<_> = lacks.min_by_key(Vec::len)?.iter().map(ClaimPath::to_string).collect();
        Some(format!("\"{}\" asks for {}", query.id(), paths.join(", ")))
    };
    unmet.filter_map(describe).collect()
}
