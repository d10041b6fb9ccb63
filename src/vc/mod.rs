//! SD-JWT VC: the profile, status lists and type metadata.

mod metadata;
pub(crate) mod profile;
pub(crate) mod status;

pub use metadata::{ClaimDisplay, CredentialDisplay, Image};
pub(crate) use metadata::{Role, Sources, TypeDocuments, TypeMetadata};
pub use status::{Status, StatusList, StatusListOptions};
