//! What `wallet list` and `wallet history` show.

use std::fmt::{self, Display, Formatter};

use sdjwt::{ClaimPath, CopyPolicy, HistoryEntry, StoredCredential};
use serde_json::{Value, json};

use super::labels::{credential_name, issuer_name, paths};
use crate::report::utc;
use crate::terminal::{Escaped, Quoted};

pub fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn date(seconds: i64) -> String {
    seconds.try_into().ok().and_then(utc).unwrap_or_else(|| seconds.to_string())
}

pub fn credentials_json(credentials: &[StoredCredential]) -> String {
    array(credentials.iter().map(|stored| format!("{{{}}}", credential_members(stored))))
}

/// The members of a credential's object, without its braces.
pub fn credential_members(stored: &StoredCredential) -> String {
    let policy = match stored.policy {
        CopyPolicy::Reusable => "reusable",
        CopyPolicy::FreshPerVerifier => "fresh-per-verifier",
        _ => "fresh-per-presentation",
    };
    members(&[
        ("id", json!(stored.id)),
        ("vct", json!(stored.credential.vct())),
        ("copies_left", json!(stored.copies_left)),
        ("status", json!(stored.status.name())),
        ("copies", json!(stored.copies)),
        ("copy_policy", json!(policy)),
        ("copy_links", json!(links(stored))),
    ])
}

/// In this order, which a `serde_json` object would not keep.
pub fn members(members: &[(&str, Value)]) -> String {
    members.iter().map(|(name, value)| format!(r#""{name}":{value}"#)).collect::<Vec<_>>().join(",")
}

fn links(stored: &StoredCredential) -> Vec<&'static str> {
    stored.copy_links.iter().map(|link| link.name()).collect()
}

pub struct Credentials(pub Vec<StoredCredential>);

impl Display for Credentials {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_each(f, &self.0, write_credential)
    }
}

/// One paragraph for each credential.
pub fn write_each<T>(
    f: &mut Formatter<'_>,
    all: &[T],
    write: fn(&mut Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    let Some((first, rest)) = all.split_first() else { return writeln!(f, "The wallet holds no credential.") };
    write(f, first)?;
    rest.iter().try_for_each(|next| writeln!(f).and_then(|()| write(f, next)))
}

pub fn write_credential(f: &mut Formatter<'_>, stored: &StoredCredential) -> fmt::Result {
    let credential = &stored.credential;
    writeln!(f, "{}", credential_name(credential))?;
    writeln!(f, "  Id       {}", stored.id)?;
    writeln!(f, "  Type     {}", Quoted(credential.vct().unwrap_or_default()))?;
    issuer_name(credential).iter().try_for_each(|issuer| writeln!(f, "  Issuer   {issuer}"))?;
    match stored.policy {
        CopyPolicy::Reusable => writeln!(f, "  Copies   {}, reusable", stored.copies),
        _ => writeln!(f, "  Copies   {} of {} unused", stored.copies_left, stored.copies),
    }?;
    linkable(stored).iter().try_for_each(|why| writeln!(f, "  Privacy  Verifiers can link its showings: {why}"))?;
    credential.expires_at().into_iter().try_for_each(|time| writeln!(f, "  Expires  {}", date(time)))?;
    writeln!(f, "  Status   {}", stored.status.name())
}

fn linkable(stored: &StoredCredential) -> Option<String> {
    match stored.policy {
        _ if !stored.copy_links.is_empty() => Some(format!("the copies share their {}", links(stored).join(", "))),
        CopyPolicy::Reusable if stored.copies == 1 => Some("it came alone, and not in a batch".to_owned()),
        CopyPolicy::Reusable => Some("a copy is shown more than once".to_owned()),
        _ => None,
    }
}

pub fn history_json(entries: &[HistoryEntry]) -> String {
    array(entries.iter().map(|entry| {
        let claims = array(entry.presentations.iter().flat_map(|shared| &shared.claims).map(ClaimPath::to_json));
        let (verifier, outcome) = (json!(entry.verifier), entry.outcome.name());
        format!(r#"{{"time":{},"verifier":{verifier},"outcome":"{outcome}","claims":{claims}}}"#, entry.time)
    }))
}

pub struct History(pub Vec<HistoryEntry>);

impl Display for History {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return writeln!(f, "Nobody has been answered yet.");
        }
        for (index, entry) in self.0.iter().enumerate() {
            writeln!(f, "{}{}  {}", if index == 0 { "" } else { "\n" }, date(entry.time), entry.outcome.name())?;
            let names = [&entry.verifier_name, &entry.verifier].into_iter().flatten();
            let names: Vec<_> = names.map(|name| Quoted(name).to_string()).collect();
            writeln!(f, "  Verifier     {}", names.join(", "))?;
            entry.authentication.iter().try_for_each(|how| writeln!(f, "  Known by     {}", how.name()))?;
            for shared in &entry.presentations {
                let name = Quoted(shared.vct.as_ref().unwrap_or(&shared.credential_id));
                let claims = if shared.claims.is_empty() { "no personal claim".into() } else { paths(&shared.claims) };
                writeln!(f, "  Shown        {name}: {claims}")?;
            }
            entry.transaction_data.iter().try_for_each(|json| writeln!(f, "  Transaction  {}", Escaped(json)))?;
        }
        Ok(())
    }
}
