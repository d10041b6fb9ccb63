//! What a verifier will learn, for the consent screen.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{Claim, ClaimPath, ClaimTree, CopyLink, Reveal};

/// Exactly what a presentation tells the verifier.
///
/// Each leaf that the verifier gets is in one of the three lists of claims. A container that arrives
/// empty is a leaf. Paths are the holder's: the verifier's indices close up over withheld elements.
#[derive(Clone)]
pub struct Preview {
    requested: Vec<Claim>,
    accompanying: Vec<Claim>,
    always_visible: Vec<Claim>,
    visible_names: Vec<ClaimPath>,
    tree: Arc<ClaimTree>,
    reveal: Arc<Reveal>,
    /// Written only for the app: the history needs the paths alone, and must leave no copy of the values.
    claims_json: OnceLock<String>,
    pub(crate) unsigned_kid: Option<String>,
    pub(crate) further_signatures: Vec<String>,
    pub(crate) copy_links: Vec<CopyLink>,
    pub(crate) shown_before: Vec<ClaimPath>,
}

impl Preview {
    pub(crate) fn new(tree: &Arc<ClaimTree>, reveal: &Arc<Reveal>, visible_names: Vec<ClaimPath>) -> Self {
        let (mut requested, mut accompanying, mut always_visible) = (Vec::new(), Vec::new(), Vec::new());
        reveal.visit(tree.root(), &mut |value, is_concealed| {
            let list = match (reveal.is_requested(value.id()), is_concealed) {
                (true, _) => &mut requested,
                (false, true) => &mut accompanying,
                (false, false) => &mut always_visible,
            };
            list.extend(Some(Claim::new(tree, value.id(), Some(reveal))).filter(Claim::is_leaf));
        });
        Self {
            requested,
            accompanying,
            always_visible,
            visible_names,
            tree: Arc::clone(tree),
            reveal: Arc::clone(reveal),
            claims_json: OnceLock::new(),
            unsigned_kid: None,
            further_signatures: Vec::new(),
            copy_links: Vec::new(),
            shown_before: Vec::new(),
        }
    }

    /// Allows for plain claims that are not in the tree, because a concealed one replaces them there.
    pub(crate) fn with_replaced_claims(mut self, plain: impl Iterator<Item = Claim>, claims_json: String) -> Self {
        self.always_visible.extend(plain);
        Self { claims_json: claims_json.into(), ..self }
    }

    /// What was asked for.
    pub fn requested(&self) -> &[Claim] {
        &self.requested
    }

    /// What nobody asked for and comes along: the rest of the same Disclosures, and a concealed `cnf`.
    pub fn accompanying(&self) -> &[Claim] {
        &self.accompanying
    }

    /// What nobody asked for and the issuer did not conceal.
    pub fn always_visible(&self) -> &[Claim] {
        &self.always_visible
    }

    /// The withheld claims whose names the verifier sees all the same. RFC 9901 has none.
    pub fn visible_names(&self) -> &[ClaimPath] {
        &self.visible_names
    }

    /// The claims as the verifier's result will have them.
    pub fn claims_json(&self) -> &str {
        self.claims_json.get_or_init(|| self.reveal.to_json(&self.tree, 0))
    }

    /// In a JSON serialization, the `kid` beside the signature that was verified. No other unsigned member that came
    /// with the token is sent.
    pub fn unsigned_kid(&self) -> Option<&str> {
        self.unsigned_kid.as_deref()
    }

    /// In the general JSON serialization, each signature that goes along with the one that was verified, as a JSON
    /// object. Nobody has checked them, so they can carry anything:
    /// [`Selection::drop_further_signatures`](crate::Selection::drop_further_signatures) keeps them back.
    pub fn further_signatures(&self) -> &[String] {
        &self.further_signatures
    }

    /// For a stored batch, what links this copy to its others. It is empty if nothing is known to.
    pub fn copy_links(&self) -> &[CopyLink] {
        &self.copy_links
    }

    /// For a stored credential, its claims that the store's history has as shown to this audience, asked for now or
    /// not. Each is a leaf's path, and none is of the [envelope](Claim::is_envelope).
    pub fn shown_before(&self) -> &[ClaimPath] {
        &self.shown_before
    }
}

impl fmt::Debug for Preview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preview")
            .field("requested", &self.requested.len())
            .field("accompanying", &self.accompanying.len())
            .field("always_visible", &self.always_visible.len())
            .finish_non_exhaustive()
    }
}
