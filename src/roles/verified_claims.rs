//! Claims under a trusted signature.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use crate::base::{Result, Tolerance, Tolerances};
use crate::claims::{Claim, ClaimPath, ClaimTree};
use crate::formats::Format;
use crate::formats::rfc9901::Confirmation;
use crate::jose::PublicKey;
use crate::json::{Json, Value};
use crate::trust::{Provenance, SignedBy, TrustSource};
use crate::vc::{ClaimDisplay, CredentialDisplay, TypeMetadata};

/// The claims of a token that passed its checks. A [`Credential`](crate::Credential) and a
/// [`Verified`](crate::Verified) presentation each give access to one.
pub struct VerifiedClaims {
    format: Format,
    header: Json,
    pub(super) provenance: Provenance,
    pub(super) type_metadata: Option<Box<TypeMetadata>>,
    pub(crate) tree: Arc<ClaimTree>,
    pub(super) tolerated: Tolerances,
}

impl VerifiedClaims {
    pub(crate) fn new(
        format: Format,
        header: Json,
        provenance: Provenance,
        tree: ClaimTree,
        tolerated: Tolerances,
    ) -> Self {
        Self { format, header, provenance, type_metadata: None, tree: Arc::new(tree), tolerated }
    }

    /// The token's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The protected header of the signature that was verified, as JSON.
    pub fn header_json(&self) -> String {
        self.header.root().to_json()
    }

    /// The processed payload as JSON: no digests, and each disclosed claim in its place.
    pub fn claims_json(&self) -> String {
        self.tree.root().to_json()
    }

    /// Every member and element at every depth, each container before its contents.
    pub fn claims(&self) -> Vec<Claim> {
        Claim::list(&self.tree)
    }

    /// The claims that `path` selects, if any.
    pub fn find(&self, path: &ClaimPath) -> Vec<Claim> {
        self.tree.resolve(path).into_iter().map(|id| Claim::new(&self.tree, id, None)).collect()
    }

    /// The `iss` claim. It is only the signer's word unless the [`Trust`](crate::Trust) ties the key to it.
    pub fn issuer(&self) -> Option<&str> {
        self.tree.root().get("iss").and_then(Value::as_str)
    }

    /// The key that verified the issuer's signature.
    pub fn issuer_key(&self) -> &PublicKey {
        &self.provenance.key
    }

    /// How that key came to be trusted.
    pub fn trust_source(&self) -> TrustSource {
        self.provenance.source
    }

    /// With a trusted `x5c` chain, the issuer: the leaf's subject, written as in RFC 4514.
    pub fn certificate_subject(&self) -> Option<&str> {
        self.provenance.certification.as_ref().map(|certification| certification.subject.as_str())
    }

    /// The subject of the anchor that the chain ends in.
    pub fn anchor_subject(&self) -> Option<&str> {
        self.provenance.certification.as_ref().map(|certification| certification.anchor_subject.as_str())
    }

    /// The authority key identifiers on the validated path, in base64url, from the leaf up. Other
    /// certificates in `x5c` do not count.
    pub fn authority_key_identifiers(&self) -> &[String] {
        self.provenance.certification.as_ref().map_or(&[], |certification| &certification.authority_key_ids)
    }

    /// The URIs at which the certificates on the validated path say that their CRLs are, from the leaf up, each once.
    /// They are the CAs' word, of any scheme. Give what you fetch from them to [`Trust::crls`](crate::Trust::crls).
    pub fn crl_distribution_points(&self) -> &[String] {
        self.provenance.certification.as_ref().map_or(&[], |certification| &certification.crl_distribution_points)
    }

    /// The key in `cnf.jwk`, or else that of a `did:jwk` or `did:key` in `cnf.kid`, if there is a usable one.
    pub fn holder_key(&self) -> Option<PublicKey> {
        self.confirmation().and_then(Confirmation::key).ok()
    }

    pub(super) fn confirmation(&self) -> Result<Confirmation<'_>> {
        Confirmation::find(self.tree.root(), self.tolerated)
    }

    /// The tolerances that the token needed.
    pub fn tolerated(&self) -> Vec<Tolerance> {
        self.tolerated.to_vec()
    }

    /// `iat`, in whole seconds since 1970.
    pub fn issued_at(&self) -> Option<i64> {
        self.time("iat")
    }

    /// `nbf`, in whole seconds since 1970.
    pub fn not_before(&self) -> Option<i64> {
        self.time("nbf")
    }

    /// `exp`, in whole seconds since 1970.
    pub fn expires_at(&self) -> Option<i64> {
        self.time("exp")
    }

    /// The `vct` claim: the credential's type.
    pub fn vct(&self) -> Option<&str> {
        self.tree.claim("vct").and_then(Value::as_str)
    }

    /// Every type that the credential is of: its `vct`, its `aka_vcts`, and those that it extends if
    /// type metadata was processed. All are the issuer's word, and none says that it may issue that type.
    pub fn types(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.type_names().filter(|name| seen.insert(*name)).collect()
    }

    /// Whether `vct` is one of the [`types`](Self::types).
    pub fn has_type(&self, vct: &str) -> bool {
        self.type_names().any(|name| name == vct)
    }

    pub(crate) fn type_names(&self) -> impl Iterator<Item = &str> {
        let others = self.tree.claim("aka_vcts").and_then(Value::as_strings).into_iter().flatten();
        let extended = self.type_metadata.iter().flat_map(|metadata| &metadata.extended);
        self.vct().into_iter().chain(others).chain(extended.map(String::as_str))
    }

    /// The credential's name, colours and images, if type metadata was processed and has them.
    ///
    /// `locales` are language tags, the most wanted first. If none is offered, the metadata's first is used.
    pub fn display(&self, locales: &[impl AsRef<str>]) -> Option<CredentialDisplay> {
        self.type_metadata.as_ref()?.display(locales)
    }

    /// The label of the claim at `path`, which is a [`Claim`]'s of the claim list or of a
    /// preview. An array's element without a label of its own has the array's.
    pub fn claim_display(&self, path: &ClaimPath, locales: &[impl AsRef<str>]) -> Option<ClaimDisplay> {
        self.type_metadata.as_ref()?.claim_display(&self.tree, path, locales)
    }

    /// That of the issuer's signature.
    pub(crate) fn algorithm(&self) -> Option<crate::jose::Algorithm> {
        self.header.root().get("alg")?.as_str()?.parse().ok()
    }

    pub(crate) fn signed_by(&self) -> SignedBy<'_> {
        SignedBy { issuer: self.issuer(), header: self.header.root(), provenance: &self.provenance }
    }

    fn time(&self, name: &str) -> Option<i64> {
        self.tree.claim(name).and_then(Value::as_f64).map(|seconds| seconds as i64)
    }
}

impl fmt::Debug for VerifiedClaims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifiedClaims").field("format", &self.format).finish_non_exhaustive()
    }
}
