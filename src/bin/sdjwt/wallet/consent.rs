//! What the user sees before deciding on a request.

use std::fmt::{self, Display, Formatter};

use sdjwt::{
    Authentication, Candidate, Claim, ClaimPath, Matches, Missing, MissingReason, PresentationRequest, Preview,
    QueryMatch, VerifierIdentity,
};

use super::labels::{claim_name, credential_name, issuer_name, paths};
use crate::output::Output;
use crate::report::{Shown, write_rows};
use crate::terminal::{Escaped, Quoted};

/// Who asks, each choice with all that it shows, the transaction data, and what is missing.
pub struct Consent<'a> {
    request: &'a PresentationRequest,
    choice: &'a [Candidate],
    /// For each candidate of each query.
    previews: Vec<Vec<Preview>>,
}

impl<'a> Consent<'a> {
    pub fn new(request: &'a PresentationRequest, choice: &'a [Candidate]) -> sdjwt::Result<Self> {
        let of_query = |query: &QueryMatch| query.candidates().iter().map(Candidate::preview).collect();
        let previews = request.matches().queries().iter().map(of_query).collect::<sdjwt::Result<_>>()?;
        Ok(Self { request, choice, previews })
    }

    fn is_chosen(&self, candidate: &Candidate) -> bool {
        let same = |own: &Candidate| own.credential_id() == candidate.credential_id();
        self.choice.iter().any(|own| own.query_id() == candidate.query_id() && same(own))
    }
}

impl Display for Consent<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_verifier(f, self.request.verifier())?;
        for info in self.request.verifier_info() {
            writeln!(f, "Says       {}: {} (unverified)", Quoted(&info.format), Quoted(&info.unverified_data))?;
        }
        write_sets(f, self.request.matches())?;
        for (query, previews) in self.request.matches().queries().iter().zip(&self.previews) {
            writeln!(f, "\nQuery {}", Quoted(query.id()))?;
            for (candidate, preview) in query.candidates().iter().zip(previews) {
                write_candidate(f, candidate, preview, self.is_chosen(candidate))?;
            }
            query.missing().iter().try_for_each(|missing| writeln!(f, "  Missing: {}", lack(query, missing)))?;
        }
        for transaction in self.request.transactions() {
            writeln!(f, "\nTransaction {}, which sending authorizes", Quoted(&transaction.kind))?;
            let json = Output::Json(transaction.json.clone()).to_string();
            json.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        writeln!(f)
    }
}

fn write_verifier(f: &mut Formatter<'_>, verifier: &VerifierIdentity) -> fmt::Result {
    let quoted = |text: &Option<String>| text.as_deref().map(|text| Quoted(text).to_string());
    let known_by = match verifier.authentication {
        Authentication::Certificate => {
            format!("its certificate, under {}", quoted(&verifier.anchor_subject).unwrap_or_default())
        }
        Authentication::RegisteredKey => "its signature, under a --verifier-key".to_owned(),
        Authentication::Origin => "its origin alone: the request is not signed".to_owned(),
        _ => "NOTHING: the request is not signed, so anyone could have made it".to_owned(),
    };
    let rows = [
        ("Verifier", quoted(&verifier.name)),
        ("Client id", quoted(&verifier.client_id)),
        ("Origin", quoted(&verifier.origin)),
        ("Known by", Some(known_by)),
        ("Answer to", quoted(&verifier.response_uri)),
    ];
    rows.iter().try_for_each(|(title, text)| text.iter().try_for_each(|text| writeln!(f, "{title:9}  {text}")))
}

/// Says nothing if every query is simply required.
fn write_sets(f: &mut Formatter<'_>, matches: &Matches) -> fmt::Result {
    let is_everything = |ids: &[String]| ids.len() == matches.queries().len();
    if matches!(matches.sets(), [set] if set.is_required && set.options.iter().all(|o| is_everything(&o.query_ids))) {
        return Ok(());
    }
    writeln!(f)?;
    for set in matches.sets() {
        let options: Vec<_> = set.options.iter().map(|option| quoted_list(&option.query_ids, " and ")).collect();
        writeln!(f, "{}  {}", if set.is_required { "Required" } else { "Optional" }, options.join(", or "))?;
    }
    Ok(())
}

fn quoted_list(texts: &[String], separator: &str) -> String {
    texts.iter().map(|text| Quoted(text).to_string()).collect::<Vec<_>>().join(separator)
}

fn write_candidate(f: &mut Formatter<'_>, candidate: &Candidate, preview: &Preview, is_chosen: bool) -> fmt::Result {
    const INDENT: &str = "      ";

    let credential = candidate.credential();
    let mark = if is_chosen { 'x' } else { ' ' };
    writeln!(f, "  [{mark}] {} ({})", credential_name(credential), candidate.credential_id())?;
    issuer_name(credential).iter().try_for_each(|issuer| writeln!(f, "{INDENT}Issued by {issuer}"))?;
    match candidate.copies_left() {
        _ if candidate.is_reuse() => writeln!(f, "{INDENT}This copy has been shown before: verifiers can link that"),
        None => writeln!(f, "{INDENT}Reusable: verifiers can link its showings"),
        Some(1) => writeln!(f, "{INDENT}1 unused copy"),
        Some(left) => writeln!(f, "{INDENT}{left} unused copies"),
    }?;
    if !preview.copy_links().is_empty() {
        let links: Vec<_> = preview.copy_links().iter().map(|link| link.name()).collect();
        writeln!(f, "{INDENT}Verifiers can link its copies by their {}", links.join(", "))?;
    }
    let row = |claim: &Claim| {
        let seen = if preview.shown_before().contains(&claim.path()) { "  (seen before)" } else { "" };
        (claim_name(credential, &claim.path()), format!("{}{seen}", Shown(claim)))
    };
    let unasked = preview.accompanying().iter().chain(preview.always_visible());
    let (envelope, personal): (Vec<_>, Vec<_>) = unasked.partition(|claim| claim.is_envelope());
    for (title, claims) in [("Asked for", preview.requested().iter().collect()), ("Not asked for, but shown", personal)]
    {
        if !claims.is_empty() {
            writeln!(f, "{INDENT}{title}")?;
            write_rows(f, INDENT.len() + 2, &claims.into_iter().map(row).collect::<Vec<_>>())?;
        }
    }
    let mut names: Vec<_> = envelope.iter().filter_map(|claim| claim.path().steps().first().cloned()).collect();
    names.dedup();
    let names: Vec<_> = names.into_iter().filter_map(|name| ClaimPath::new([name]).ok()).collect();
    writeln!(f, "{INDENT}Also shown, about the credential: {}", paths(&names))
}

/// Why each query without a candidate has none.
pub fn unmet(matches: &Matches) -> Vec<String> {
    let describe = |query: &QueryMatch| {
        let line = |missing| format!("missing: {}: {}", Quoted(query.id()), lack(query, &missing));
        query.missing().into_iter().map(line).collect::<Vec<_>>()
    };
    matches.queries().iter().filter(|query| query.candidates().is_empty()).flat_map(describe).collect()
}

fn lack(query: &QueryMatch, missing: &Missing) -> String {
    let fault = match missing.reason {
        MissingReason::Format => return "the wallet holds only dc+sd-jwt, and this is for another format".to_owned(),
        MissingReason::Type if query.types().is_empty() => return "the wallet holds no credential".to_owned(),
        MissingReason::Type => return format!("no credential of the type {}", quoted_list(query.types(), " or ")),
        MissingReason::Claims => format!("lacks {}, or has another value", paths(&missing.claims)),
        MissingReason::Authority => "is not from an authority that the verifier trusts".to_owned(),
        MissingReason::HolderKey => "is bound to no key".to_owned(),
        MissingReason::FreshCopy => {
            "has no unused copy (a signed request can have a used one: --allow-reuse)".to_owned()
        }
        other => format!("is not offered: {}", other.name().replace('_', " ")),
    };
    format!("{} {fault}", Escaped(missing.credential_id.as_deref().unwrap_or("a credential")))
}
