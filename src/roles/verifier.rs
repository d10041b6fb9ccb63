//! The verifier's role (RFC 9901 section 7.3).

use std::fmt;
use std::ops::Deref;

use crate::base::{ErrorCode, Result};
use crate::formats::rfc9901::key_binding::Expectation;
use crate::formats::rfc9901::{Confirmation, Source};
use crate::formats::{Binding, Format, KeyBinding, draft01};
use crate::jose::registered_claims::audiences;
use crate::json::{Json, Value};
use crate::roles::{Policy, VerifiedClaims};
use crate::vc::Role;

/// Checks presentations. It remembers nothing, so accepting each nonce only once is the caller's job.
#[derive(Clone, Debug)]
#[must_use]
pub struct Verifier {
    pub(crate) policy: Policy,
    pub(crate) audience: Option<String>,
    max_key_binding_age: u64,
}

/// What a presentation showed of the holder's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HolderProof {
    /// The holder's key signed for this audience and this nonce.
    Proved,
    /// A KB-JWT came and was not checked, since none was required. It proves nothing.
    Unchecked,
    /// No KB-JWT came, and none was required.
    Absent,
}

/// A presentation that passed every check. It dereferences to its [`VerifiedClaims`].
pub struct Verified {
    claims: VerifiedClaims,
    proof: HolderProof,
    pub(crate) key_binding_claims: Option<Json>,
}

impl Verifier {
    /// How old a KB-JWT may be unless the caller says otherwise, in seconds.
    pub const DEFAULT_MAX_KEY_BINDING_AGE: u64 = 300;

    /// Takes a [`Policy`], or just a [`Trust`](crate::Trust).
    pub fn new(policy: impl Into<Policy>) -> Self {
        Self { policy: policy.into(), audience: None, max_key_binding_age: Self::DEFAULT_MAX_KEY_BINDING_AGE }
    }

    /// A name under which a credential's own `aud` may list this verifier. The audience of a required
    /// key binding counts too; with neither, a credential that has an `aud` is refused.
    pub fn audience(mut self, audience: impl Into<String>) -> Self {
        self.audience = Some(audience.into());
        self
    }

    /// How old a KB-JWT may be, in seconds.
    pub fn max_key_binding_age(mut self, seconds: u64) -> Self {
        self.max_key_binding_age = seconds;
        self
    }

    /// Checks a presentation in the policy's format, in any serialization.
    pub fn verify(&self, presentation: &str, key_binding: &KeyBinding) -> Result<Verified> {
        let Policy { format, limits, algorithms, .. } = &self.policy;
        let challenge = key_binding.challenge()?;
        let (clock, leniency) = (self.policy.clock(), &self.policy.leniency());

        let source = Source::read(presentation, limits)?;
        let token = format.split_presentation(&source, limits, leniency)?;
        let holder_jwt = format.holder_jwt(&token);
        if challenge.is_some() && holder_jwt.is_none() {
            return Err(ErrorCode::KeyBindingMissing.because(match format {
                Format::Draft01 => "key binding is required, and the HS-Disclosures JWT is not signed",
                _ => "key binding is required, and there is no KB-JWT",
            }));
        }

        let payload = token.decode_payload(limits)?;
        let issuer = self.policy.authenticate(&token.signatures, payload.root(), clock)?;
        let (tree, scheme) = format.open(payload, &token, self.policy.allows_unpadded, limits, leniency)?;
        if challenge.is_some() {
            Confirmation::ask_for_tolerance(tree.root(), leniency);
        }
        let mut claims = self.policy.check_claims(issuer, tree, clock, leniency)?;

        let (proof, key_binding_claims) = match (challenge, holder_jwt) {
            (Some(challenge), Some(jwt)) => {
                let (max_age, tolerated) = (self.max_key_binding_age, claims.tolerated);
                let expected = Expectation { challenge, clock, max_age, algorithms, limits, tolerated };
                let signed = match scheme.binding() {
                    Binding::SdHash(hash) => expected.verify(jwt, claims.tree.root(), &token.sd_hash(hash)),
                    Binding::HsDisclosures(_) => draft01::verify_binding(&expected, jwt, claims.tree.root()),
                };
                (HolderProof::Proved, Some(signed?))
            }
            (_, Some(_)) => (HolderProof::Unchecked, None),
            (_, None) => (HolderProof::Absent, None),
        };
        self.check_audience(claims.tree.root(), challenge.map(|challenge| challenge.audience))?;
        self.policy.check_profile(&mut claims, Role::Verifier, clock, leniency)?;
        Ok(Verified { claims, proof, key_binding_claims })
    }

    /// RFC 7519 section 4.1.3.
    fn check_audience(&self, claims: Value<'_>, bound_audience: Option<&str>) -> Result<()> {
        let Some(mut names) = audiences(claims)? else { return Ok(()) };
        let own = [self.audience.as_deref(), bound_audience];
        match (names.any(|name| own.contains(&Some(name))), own) {
            (true, _) => Ok(()),
            (_, [None, None]) => {
                Err(ErrorCode::WrongAudience
                    .because("the credential has an aud, and the verifier was given no audience"))
            }
            _ => Err(ErrorCode::WrongAudience.because("the credential's aud does not name this verifier")),
        }
    }
}

impl Verified {
    /// Whether the holder's key was proved.
    pub fn holder_proof(&self) -> HolderProof {
        self.proof
    }

    /// The KB-JWT's claims as JSON, if it was verified.
    pub fn key_binding_claims_json(&self) -> Option<String> {
        self.key_binding_claims.as_ref().map(|claims| claims.root().to_json())
    }
}

impl Deref for Verified {
    type Target = VerifiedClaims;

    fn deref(&self) -> &VerifiedClaims {
        &self.claims
    }
}

impl fmt::Debug for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verified").field("holder_proof", &self.proof).finish_non_exhaustive()
    }
}
