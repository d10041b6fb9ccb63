//! The display data of an OpenID4VCI issuer's metadata, which stands in where a type has none (OpenID4VCI section 12.2.4).
//!
//! It decides nothing, so an entry that cannot be shown is dropped.

use std::collections::HashMap;
use std::mem::discriminant;
use std::sync::Arc;

use super::claim::ClaimMetadata;
use super::display::hex_color;
use super::{ClaimDisplay, CredentialDisplay, Image, TypeMetadata, invalid};
use crate::base::limits::at_most;
use crate::base::{Error, Limits, Result};
use crate::claims::{ClaimPath, Step};
use crate::json::Value;

impl TypeMetadata {
    /// The `display` of an issuer, or of a credential.
    pub(crate) fn of_issuer(described: Value<'_>) -> Self {
        let read = |entry: Value<'_>| {
            let image = |name| Image::read(entry, name).ok().flatten();
            Some(CredentialDisplay {
                locale: text(entry, "locale").unwrap_or_default().to_owned(),
                name: text(entry, "name")?.to_owned(),
                description: text(entry, "description").map(str::to_owned),
                background_color: text(entry, "background_color").and_then(hex_color),
                text_color: text(entry, "text_color").and_then(hex_color),
                logo: image("logo"),
                background_image: image("background_image"),
            })
        };
        Self::new(Vec::new(), entries(described, "display").filter_map(read).collect(), Vec::new())
    }

    /// A `credential_metadata`. If its `claims` are faulty it has no labels, and comes with the fault.
    pub(crate) fn of_configuration(described: Value<'_>) -> (Self, Option<Error>) {
        let metadata = Self::of_issuer(described);
        match read_claims(described) {
            Ok(claims) => (Self { claims: claims.into(), ..metadata }, None),
            Err(fault) => (metadata, Some(fault.within("claims"))),
        }
    }

    /// This with the card and the labels of `fallback`, where it has none of its own.
    pub(crate) fn or(&self, fallback: &Self) -> Self {
        let has_labels = self.claims.iter().any(|claim| !claim.labels().is_empty());
        Self {
            display: Arc::clone(if self.display.is_empty() { &fallback.display } else { &self.display }),
            claims: Arc::clone(if has_labels { &self.claims } else { &fallback.claims }),
            ..self.for_another_copy()
        }
    }
}

fn text<'a>(object: Value<'a>, name: &str) -> Option<&'a str> {
    object.get(name)?.as_str()
}

fn entries<'a>(object: Value<'a>, name: &str) -> impl Iterator<Item = Value<'a>> {
    object.get(name).filter(|list| list.is_array()).into_iter().flat_map(Value::children)
}

/// Appendix B.2.
fn read_claims(described: Value<'_>) -> Result<Vec<ClaimMetadata>> {
    let label = |entry: Value<'_>| {
        let (locale, label) = (text(entry, "locale").unwrap_or_default(), text(entry, "name")?);
        let fits = locale.len() + label.len() <= ClaimDisplay::MAX_BYTES;
        fits.then(|| ClaimDisplay { locale: locale.to_owned(), label: label.to_owned(), description: None, order: 0 })
    };
    let read = |claim: Value<'_>| {
        let path = ClaimPath::from_value(claim.get("path").ok_or_else(|| invalid("path is missing"))?)?;
        at_most(path.steps().len(), Limits::MAX_DEPTH, "steps in a path")?;
        let labels = entries(claim, "display").filter_map(label).take(ClaimDisplay::MAX_LANGUAGES);
        Ok(ClaimMetadata { path, display: Some(labels.collect()), mandatory: None, sd: None })
    };
    let claims = entries(described, "claims").map(read).collect::<Result<Vec<_>>>()?;
    check_consistent(&claims).map(|()| claims)
}

/// Appendix B.3: no claim is described twice, and all paths agree on how each container is entered.
fn check_consistent(claims: &[ClaimMetadata]) -> Result<()> {
    // The paths as a tree. A node has the first step that leads out of it, and whether a path ends in it.
    let mut nodes: Vec<(Option<&Step>, bool)> = vec![(None, false)];
    let mut children = HashMap::new();
    for claim in claims {
        let mut node = 0;
        for step in claim.path.steps() {
            if discriminant(*nodes[node].0.get_or_insert(step)) != discriminant(step) {
                return Err(invalid("two paths contradict each other"));
            }
            node = *children.entry((node, step)).or_insert(nodes.len());
            nodes.resize(nodes.len().max(node + 1), (None, false));
        }
        if std::mem::replace(&mut nodes[node].1, true) {
            return Err(invalid("a claim is described twice"));
        }
    }
    Ok(())
}
