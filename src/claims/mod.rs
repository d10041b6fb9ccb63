//! The claim tree, claim paths and selection. Nothing here knows a wire format.

mod claim;
mod concealment;
mod index;
mod link;
mod listing;
mod path;
mod path_trie;
mod preview;
mod reveal;
mod tree;

pub use claim::Claim;
pub(crate) use concealment::Concealment;
pub use link::CopyLink;
pub use path::{ClaimPath, Step};
pub use preview::Preview;
pub(crate) use reveal::Reveal;
pub(crate) use tree::{ClaimTree, Gap};

/// Whether a top-level claim tells a verifier what a credential is and whether it is valid.
pub(crate) fn is_validity_claim(name: &str) -> bool {
    matches!(name, "iss" | "aud" | "iat" | "exp" | "nbf" | "cnf" | "vct" | "vct#integrity" | "aka_vcts" | "status")
}

/// Whether a top-level claim is about the credential and not about its subject.
fn is_envelope(name: &str) -> bool {
    is_validity_claim(name) || matches!(name, "jti" | "arkg")
}
