//! What a person is told that a credential and its claims are.

use std::env;

use sdjwt::{ClaimPath, Credential};

use crate::terminal::Quoted;

/// The name from its type metadata, or else its `vct`.
pub fn credential_name(credential: &Credential) -> String {
    let name = credential.display(&locales()).map(|display| display.name);
    Quoted(name.as_deref().or(credential.vct()).unwrap_or_default()).to_string()
}

pub fn issuer_name(credential: &Credential) -> Option<String> {
    credential.certificate_subject().or(credential.issuer()).map(|name| Quoted(name).to_string())
}

/// The path is always there, since a label is only the word of the type's publisher.
pub fn claim_name(credential: &Credential, path: &ClaimPath) -> String {
    match credential.claim_display(path, &locales()) {
        Some(display) => format!("{} ({path})", Quoted(&display.label)),
        None => path.to_string(),
    }
}

pub fn paths(paths: &[ClaimPath]) -> String {
    paths.iter().map(ClaimPath::to_string).collect::<Vec<_>>().join(", ")
}

/// The user's language as a tag, from a value such as `de_DE.UTF-8`, and then the command's own.
pub fn locales() -> Vec<String> {
    let set = ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().filter_map(|name| env::var(name).ok());
    let tag = |value: String| value.split(['.', '@']).next().unwrap_or_default().replace('_', "-");
    set.filter(|value| !value.is_empty()).take(1).map(tag).chain(["en".to_owned()]).collect()
}
