//! One type metadata document (SD-JWT VC section 5.2). Properties that are not known are passed over.

use super::{ClaimMetadata, CredentialDisplay, display_entries, optional_text};
use crate::base::{ErrorCode, Leniency, Result};
use crate::http::document_json;
use crate::json::Value;

/// Names a type, and perhaps the exact document that describes it.
pub(super) struct TypeReference {
    pub(super) vct: String,
    pub(super) integrity: Option<String>,
}

impl TypeReference {
    /// The member `name` of a credential or a document, with its `#integrity`.
    pub(super) fn read(parent: Value<'_>, name: &str) -> Result<Option<Self>> {
        let integrity = optional_text(parent, &format!("{name}#integrity"))?;
        Ok(optional_text(parent, name)?.map(|vct| Self { vct, integrity }))
    }
}

pub(super) struct Document {
    pub(super) vct: String,
    pub(super) extends: Option<TypeReference>,
    pub(super) display: Option<Vec<CredentialDisplay>>,
    pub(super) claims: Vec<ClaimMetadata>,
}

impl Document {
    pub(super) fn parse(body: &[u8], leniency: &Leniency) -> Result<Self> {
        let json = document_json(body)?;
        let root = json.root();
        Ok(Self {
            vct: root.required_str("vct")?.to_owned(),
            extends: TypeReference::read(root, "extends")?,
            display: display_entries(root, CredentialDisplay::read, leniency)?,
            claims: ClaimMetadata::read_all(root, leniency)?,
        })
    }
}

/// The `vct` of a document, if the document is sound.
pub(super) fn described_type(body: &[u8], leniency: &Leniency) -> Result<String> {
    let document = Document::parse(body, leniency);
    Ok(document.map_err(|cause| cause.recode(ErrorCode::InvalidMetadata).within("type metadata"))?.vct)
}
