//! Retrieves a type's metadata and that of the types it extends (SD-JWT VC sections 5.3, 5.4 and 5.7).

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::document::{Document, TypeReference, described_type};
use super::{ClaimMetadata, Role, TypeMetadata, integrity, invalid, validate};
use crate::base::cache::Cache;
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode, Leniency, Limits, Result};
use crate::claims::ClaimTree;
use crate::formats::Format;
use crate::http::{JSON_TYPE, Retriever};

/// Each may be a request, so an endless chain must end.
const MAX_TYPES: usize = 10;

/// The type metadata documents that need no request.
#[derive(Clone, Default)]
pub(crate) struct TypeDocuments {
    /// The caller's, by `vct`.
    known: Arc<HashMap<String, Arc<Vec<u8>>>>,
    /// Fetched ones, by the integrity metadata that they match. Clones share them.
    by_integrity: Arc<Cache<Vec<u8>>>,
}

/// How the documents of one credential's types are fetched and read.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub(crate) retriever: &'a Retriever,
    pub(crate) limits: &'a Limits,
    pub(crate) leniency: &'a Leniency,
}

impl TypeDocuments {
    pub(crate) fn add_known(&mut self, document: &str, leniency: &Leniency) -> Result<()> {
        described_type(document.as_bytes(), leniency).map(|vct| self.add_unchecked(&vct, document.as_bytes()))
    }

    pub(crate) fn add_unchecked(&mut self, vct: &str, document: &[u8]) {
        Arc::make_mut(&mut self.known).insert(vct.to_owned(), Arc::new(document.into()));
    }

    #[cfg(feature = "openid4vc")]
    pub(crate) fn can_resolve(&self, vct: &str) -> bool {
        self.known.contains_key(vct) || crate::http::retrieval::strip_scheme(vct, "https://").is_some()
    }

    /// The metadata of the credential's type, if the credential keeps its rules.
    pub(crate) fn process(
        &self,
        claims: &ClaimTree,
        format: Format,
        role: Role,
        sources: Sources<'_>,
    ) -> Result<TypeMetadata> {
        let process = || {
            let metadata = merge(self.type_chain(TypeReference::read(claims.root(), "vct")?, sources)?)?;
            validate::check_claims(&metadata.claims, claims, format, role)?;
            Ok(metadata)
        };
        process().map_err(|cause: Error| cause.recode(ErrorCode::InvalidMetadata).within("type metadata"))
    }

    /// The type's own document first.
    fn type_chain(&self, mut next: Option<TypeReference>, sources: Sources<'_>) -> Result<Vec<Document>> {
        let mut chain: Vec<Document> = Vec::new();
        while let Some(reference) = next {
            if chain.iter().any(|document| document.vct == reference.vct) {
                return Err(invalid("the types extend each other in a circle"));
            }
            at_most(chain.len() + 1, MAX_TYPES, "types that extend one another")?;
            let mut document = self.type_document(&reference, sources).map_err(|cause| match chain.len() {
                0 => cause,
                level => cause.within(format_args!("extended type {level}")),
            })?;
            next = document.extends.take();
            chain.push(document);
        }
        Ok(chain)
    }

    fn type_document(&self, reference: &TypeReference, sources: Sources<'_>) -> Result<Document> {
        let Sources { retriever, limits, leniency } = sources;
        let TypeReference { vct, integrity } = reference;
        let cached = || self.by_integrity.get(integrity.as_ref()?);
        let body = match self.known.get(vct).cloned().or_else(cached) {
            Some(body) => body,
            None => Arc::new(retriever.fetch(vct, JSON_TYPE, limits)?),
        };
        if let Some(integrity) = integrity {
            integrity::check(integrity, &body)?;
            // A document that its hash names cannot go stale (section 5.3.4).
            self.by_integrity.put(integrity.clone(), Arc::clone(&body), body.len(), limits.document_bytes);
        }
        let document = Document::parse(&body, leniency)?;
        if document.vct != *vct {
            return Err(invalid("the document describes another vct"));
        }
        Ok(document)
    }
}

/// Sections 5.5.2 and 5.6.5.
fn merge(chain: Vec<Document>) -> Result<TypeMetadata> {
    let extended = chain.iter().skip(1).map(|document| document.vct.clone()).collect();
    let (mut display, mut claims) = (None, Vec::<ClaimMetadata>::new());
    let mut places = HashMap::new();
    for document in chain.into_iter().rev() {
        display = document.display.or(display);
        for claim in document.claims {
            match places.entry(claim.path.clone()) {
                Entry::Vacant(place) => {
                    place.insert(claims.len());
                    claims.push(claim);
                }
                Entry::Occupied(place) => claims[*place.get()].override_with(claim)?,
            }
        }
    }
    Ok(TypeMetadata::new(extended, display.unwrap_or_default(), claims))
}
