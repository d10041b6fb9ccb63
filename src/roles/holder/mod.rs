//! The holder's role (RFC 9901 section 7.2).

mod credential;
mod key_agreement;
mod selection;

pub use credential::Credential;
pub use key_agreement::PendingImport;
pub use selection::Selection;

use crate::base::time::Clock;
use crate::base::{ErrorCode, Leniency, Limits, Result};
use crate::formats::rfc9901::{Confirmation, SignedJwt, Source, Token};
use crate::formats::{Format, draft01};
use crate::json::Json;
use crate::roles::Policy;
use crate::roles::policy::Authenticated;
use crate::vc::{Role, Status};

/// Verifies tokens from issuers into [`Credential`]s.
#[derive(Clone, Debug)]
pub struct Holder {
    pub(crate) policy: Policy,
}

impl Holder {
    /// Takes a [`Policy`], or just a [`Trust`](crate::Trust).
    pub fn new(policy: impl Into<Policy>) -> Self {
        Self { policy: policy.into() }
    }

    /// Checks a token as a verifier would, but for its `aud`. One with a KB-JWT is refused.
    ///
    /// SD-Cha-Cha needs the holder's key: see [`import_with_key`](Self::import_with_key).
    pub fn import(&self, text: &str) -> Result<Credential> {
        if self.policy.format == Format::SdChaCha {
            return Err(ErrorCode::InvalidArgument
                .because("importing SD-Cha-Cha needs the holder's key, to decrypt the claims"));
        }
        let limits = &self.policy.limits;
        let (clock, leniency) = (self.policy.clock(), &self.policy.leniency());
        let source = Source::read(text, limits)?;
        let token = self.policy.format.split_credential(&source, limits, leniency)?;
        let payload = token.decode_payload(limits)?;
        let issuer = self.policy.authenticate(&token.signatures, payload.root(), clock)?;
        self.accept(&token, payload, issuer, clock, leniency)
    }

    /// Imports the copies of a batch, and fetches each document once for all of them. One copy that is refused
    /// refuses them all.
    pub fn import_batch(&self, tokens: &[impl AsRef<str>]) -> Result<Vec<Credential>> {
        let holder = Self::new(self.policy.fetching_once());
        let import = |(index, token): (usize, &str)| {
            holder.import(token).map_err(|cause| cause.within(format_args!("copy {index}")))
        };
        tokens.iter().map(AsRef::as_ref).enumerate().map(import).collect()
    }

    /// The credential's status now: see [`Policy::status`].
    pub fn status(&self, credential: &Credential) -> Result<Status> {
        self.policy.status(credential)
    }

    /// The checks that follow the one of the issuer's signature.
    fn accept(
        &self,
        token: &Token<'_>,
        payload: Json,
        issuer: Authenticated,
        clock: Clock,
        leniency: &Leniency,
    ) -> Result<Credential> {
        let Policy { format, allows_unpadded, limits, .. } = &self.policy;
        let jwt = SignedJwt::of(token, issuer.signature);
        let (tree, scheme) = format.open(payload, token, *allows_unpadded, limits, leniency)?;
        Confirmation::ask_for_tolerance(tree.root(), leniency);
        let mut claims = self.policy.check_claims(issuer, tree, clock, leniency)?;
        self.policy.check_profile(&mut claims, Role::Holder, clock, leniency)?;
        Ok(Credential::new(claims, token, jwt, scheme, limits))
    }
}

/// A presentation's SD-JWT without its KB-JWT, for a verifier that passes it on. It checks nothing:
/// [`Holder::import`] the result, and drop Disclosures with [`Credential::select_all_except`].
///
/// In the other formats the result is a presentation without key binding, which no holder can import.
pub fn without_key_binding(presentation: &str, format: Format, limits: &Limits) -> Result<String> {
    let source = Source::read(presentation, limits)?;
    let token = format.split_presentation(&source, limits, &Leniency::default())?;
    if let (Format::Draft01, Some(holder_jwt)) = (format, token.key_binding) {
        return draft01::without_signature(token.signatures[0], holder_jwt, limits);
    }
    Ok(SignedJwt::of(&token, 0).write(token.serialization, token.disclosures.iter().copied(), None))
}
