//! Paths, claims and the preview. Claims cross as JSON text or lists, never as maps keyed by name.

use std::sync::Arc;
use std::time::SystemTime;

use super::display::ClaimDisplay;
use super::error::{Result, guarded};
use super::keys::PublicKey;
use super::names::{CopyLink, Format, Tolerance};
use super::trust::TrustSource;
use super::{each, units};
use crate::claims::Step;
use crate::roles::VerifiedClaims;

/// Points at claims. It is read when it is used, and one that cannot be is `invalid_argument` then.
#[derive(uniffi::Record)]
pub struct ClaimPath {
    /// Dotted, as in `address.city` and `degrees[*].type`, or a JSON array, as in `["degrees", null, "type"]`.
    /// Never build it from a name that you do not control: use `claimPath(steps)`.
    pub text: String,
}

/// One step of a path.
#[derive(uniffi::Enum)]
pub enum PathStep {
    /// An object's member.
    Member {
        /// The name as it stands, dots and all.
        name: String,
    },
    /// An array's element.
    Element {
        /// Counts the elements that the holder sees, so not decoys.
        index: i64,
    },
    /// Every element of an array.
    Every,
}

impl From<&crate::claims::ClaimPath> for ClaimPath {
    fn from(path: &crate::claims::ClaimPath) -> Self {
        Self { text: path.to_string() }
    }
}

impl From<&Step> for PathStep {
    fn from(step: &Step) -> Self {
        match step {
            Step::Name(name) => Self::Member { name: name.clone() },
            Step::Index(index) => Self::Element { index: i64::try_from(*index).unwrap_or(i64::MAX) },
            Step::Every => Self::Every,
        }
    }
}

#[uniffi::export]
impl ClaimPath {
    /// The steps, from the top.
    pub fn steps(&self) -> Result<Vec<PathStep>> {
        guarded(|| Ok(each(self.text.parse::<crate::claims::ClaimPath>()?.steps())))
    }
}

/// The path of these steps, whatever characters its names have.
#[uniffi::export]
pub fn claim_path(steps: Vec<PathStep>) -> Result<ClaimPath> {
    let convert = |step| match step {
        PathStep::Member { name } => Ok(Step::Name(name)),
        PathStep::Element { index } => units::unsigned(index, "an index").map(Step::Index),
        PathStep::Every => Ok(Step::Every),
    };
    guarded(|| {
        Ok((&crate::claims::ClaimPath::new(steps.into_iter().map(convert).collect::<crate::base::Result<Vec<_>>>()?)?)
            .into())
    })
}

pub(super) fn parse_paths(paths: &[ClaimPath]) -> crate::base::Result<Vec<crate::claims::ClaimPath>> {
    paths.iter().map(|path| path.text.parse()).collect()
}

/// A member or an element of a credential, at any depth. Printing it shows neither path nor value.
#[derive(uniffi::Record)]
pub struct Claim {
    /// The path that selects this claim alone.
    pub path: ClaimPath,
    /// The value as JSON. Numbers keep the digits that the issuer wrote.
    pub value_json: String,
    /// The value to show a person: a string's contents, or else the JSON.
    pub text: String,
    /// Whether no other claim lies inside this one.
    pub is_leaf: bool,
    /// Whether a presentation can leave this claim out, alone or with a container around it.
    pub can_be_withheld: bool,
    /// Whether this claim can be withheld while the container around it is shown.
    pub has_own_disclosure: bool,
    /// Whether this is about the credential (`iss`, `cnf`, `exp`, ...) and not about the person.
    pub is_envelope: bool,
    /// The claim's label, where the type metadata has one.
    pub display: Option<ClaimDisplay>,
}

impl Claim {
    /// Labels `claims`, where they are `of` a verified token, in the best of `locales`.
    pub(super) fn list(claims: &[crate::claims::Claim], of: Option<&VerifiedClaims>, locales: &[String]) -> Vec<Self> {
        claims.iter().map(|claim| Self::new(claim, of, locales)).collect()
    }

    fn new(claim: &crate::claims::Claim, of: Option<&VerifiedClaims>, locales: &[String]) -> Self {
        let path = claim.path();
        Self {
            display: of.and_then(|token| token.claim_display(&path, locales)).map(Into::into),
            path: (&path).into(),
            value_json: claim.value_json(),
            text: claim.text(),
            is_leaf: claim.is_leaf(),
            can_be_withheld: claim.can_be_withheld(),
            has_own_disclosure: claim.has_own_disclosure(),
            is_envelope: claim.is_envelope(),
        }
    }
}

pub(super) fn find(claims: &VerifiedClaims, path: &ClaimPath, locales: &[String]) -> Result<Vec<Claim>> {
    guarded(|| Ok(Claim::list(&claims.find(&path.text.parse()?), Some(claims), locales)))
}

/// Exactly what a presentation tells the verifier: each leaf that it gets is in one of the three lists
/// of claims. Printing it shows none of them.
#[derive(uniffi::Record)]
pub struct ConsentPreview {
    /// What was asked for.
    pub requested: Vec<Claim>,
    /// What nobody asked for and comes along: the rest of the same Disclosures, and a concealed `cnf`.
    pub accompanying: Vec<Claim>,
    /// What nobody asked for and the issuer did not conceal.
    pub always_visible: Vec<Claim>,
    /// The withheld claims whose names the verifier sees all the same. RFC 9901 has none.
    pub visible_names: Vec<ClaimPath>,
    /// The claims as the verifier's result will have them.
    pub claims_json: String,
    /// In a JSON serialization, the `kid` beside the signature that was verified. No other unsigned member that came
    /// with the token is sent.
    #[uniffi(default = None)]
    pub unsigned_kid: Option<String>,
    /// In the general JSON serialization, each signature that goes along with the one that was verified. Nobody has
    /// checked them, so they can carry anything: `dropFurtherSignatures` keeps them back.
    #[uniffi(default = [])]
    pub further_signatures_json: Vec<String>,
    /// For a stored batch, what links this copy to its others. It is empty if nothing is known to.
    #[uniffi(default = [])]
    pub copy_links: Vec<CopyLink>,
    /// For a stored credential, its claims that the store's history has as shown to this audience, asked for now or
    /// not. Each is a leaf's path, and none is of the envelope.
    #[uniffi(default = [])]
    pub shown_before: Vec<ClaimPath>,
}

impl ConsentPreview {
    pub(super) fn of(preview: &crate::claims::Preview, credential: &VerifiedClaims, locales: &[String]) -> Self {
        let labelled = |claims| Claim::list(claims, Some(credential), locales);
        Self {
            requested: labelled(preview.requested()),
            accompanying: labelled(preview.accompanying()),
            always_visible: labelled(preview.always_visible()),
            visible_names: each(preview.visible_names()),
            claims_json: preview.claims_json().to_owned(),
            unsigned_kid: preview.unsigned_kid().map(str::to_owned),
            further_signatures_json: preview.further_signatures().to_vec(),
            copy_links: each(preview.copy_links().iter().copied()),
            shown_before: each(preview.shown_before()),
        }
    }
}

/// What a verified token says of itself. Times outside the years 1970 to 9999 are moved to the nearer end.
#[derive(uniffi::Record)]
pub struct Envelope {
    /// The token's format.
    pub format: Format,
    /// The protected header of the signature that was verified.
    pub header_json: String,
    /// The `iss` claim. It is only the signer's word unless the trust ties the key to it.
    pub issuer: Option<String>,
    /// The key that verified the issuer's signature.
    pub issuer_key: Arc<PublicKey>,
    /// Why that key was believed.
    pub trust_source: TrustSource,
    /// With `x5c`, the issuer: the leaf's subject.
    pub certificate_subject: Option<String>,
    /// With `x5c`, the subject of the anchor that the chain ends in.
    pub anchor_subject: Option<String>,
    /// With `x5c`, the authority key identifiers on the validated path, in base64url, from the leaf up.
    pub authority_key_identifiers: Vec<String>,
    /// `vct`, then `aka_vcts`, then the types that it extends if type metadata was processed.
    pub types: Vec<String>,
    /// The key in `cnf`, if there is a usable one.
    pub holder_key: Option<Arc<PublicKey>>,
    /// The `iat` claim.
    pub issued_at: Option<SystemTime>,
    /// The `nbf` claim.
    pub not_before: Option<SystemTime>,
    /// The `exp` claim.
    pub expires_at: Option<SystemTime>,
    /// The tolerances that it needed.
    #[uniffi(default = [])]
    pub tolerated: Vec<Tolerance>,
    /// With `x5c`, the URIs of the CRLs for the validated path, from the leaf up. They may be of any scheme.
    #[uniffi(default = [])]
    pub crl_distribution_points: Vec<String>,
}

impl From<&VerifiedClaims> for Envelope {
    fn from(claims: &VerifiedClaims) -> Self {
        Self {
            format: claims.format().into(),
            header_json: claims.header_json(),
            issuer: claims.issuer().map(str::to_owned),
            issuer_key: PublicKey::shared(claims.issuer_key()),
            trust_source: claims.trust_source().into(),
            certificate_subject: claims.certificate_subject().map(str::to_owned),
            anchor_subject: claims.anchor_subject().map(str::to_owned),
            authority_key_identifiers: claims.authority_key_identifiers().to_vec(),
            types: each(claims.types()),
            holder_key: claims.holder_key().as_ref().map(PublicKey::shared),
            issued_at: claims.issued_at().map(units::time),
            not_before: claims.not_before().map(units::time),
            expires_at: claims.expires_at().map(units::time),
            tolerated: each(claims.tolerated()),
            crl_distribution_points: claims.crl_distribution_points().to_vec(),
        }
    }
}
