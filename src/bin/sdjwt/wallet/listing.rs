//! What `wallet list` and `wallet history` show.

use std::fmt::{self, Display, Formatter};

use sdjwt::{ClaimPath, CopyPolicy, HistoryEntry, StoredCredential};
use serde_json::json;

use super::labels::{credential_name, issuer_name, paths};
use crate::report::utc;
use crate::terminal::{Escaped, Quoted};

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn date(seconds: i64) -> String {
    seconds.try_into().ok().and_then(utc).unwrap_or_else(|| seconds.to_string())
}

pub fn credentials_json(credentials: &[StoredCredential]) -> String {
    array(credentials.iter().map(|stored| {
        let (id, vct, status) = (json!(stored.id), json!(stored.credential.vct()), stored.status.name());
        format!(r#"{{"id":{id},"vct":{vct},"copies_left":{},"status":"{status}"}}"#, stored.copies_left)
    }))
}

pub struct Credentials(pub Vec<StoredCredential>);

impl Display for Credentials {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return writeln!(f, "The wallet holds no credential.");
        }
        for (index, stored) in self.0.iter().enumerate() {
            let credential = &stored.credential;
            writeln!(f, "{}{}", if index == 0 { "" } else { "\n" }, credential_name(credential))?;
            writeln!(f, "  Id       {}", stored.id)?;
            writeln!(f, "  Type     {}", Quoted(credential.vct().unwrap_or_default()))?;
            issuer_name(credential).iter().try_for_each(|issuer| writeln!(f, "  Issuer   {issuer}"))?;
            match stored.policy {
                CopyPolicy::Reusable => writeln!(f, "  Copies   {}, reusable", stored.copies),
                _ => writeln!(f, "  Copies   {} of {} unused", stored.copies_left, stored.copies),
            }?;
            credential.expires_at().into_iter().try_for_each(|time| writeln!(f, "  Expires  {}", date(time)))?;
            writeln!(f, "  Status   {}", stored.status.name())?;
        }
        Ok(())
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
