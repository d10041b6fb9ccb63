//! The two steps in which the formats are read differently: taking a token apart, and building its claim tree.

use super::{Format, chacha, draft01};
use crate::base::time::Clock;
use crate::base::{ErrorCode, Leniency, Limits, Result};
use crate::claims::ClaimTree;
use crate::formats::rfc9901::{HASH_NAME, Source, Token, disclose, hash_of};
use crate::jose::{HashAlgorithm, Jws, registered_claims};
use crate::json::{Json, Value};

/// What a token's format has learnt of it beside the claims.
pub(crate) enum Scheme {
    Rfc9901(HashAlgorithm),
    SdChaCha(Box<chacha::Parameters>),
    Draft01(Box<draft01::Layout>),
}

/// What ties the holder's signature to the claims that it comes with.
pub(crate) enum Binding<'a> {
    /// A KB-JWT, with an `sd_hash` under this hash.
    SdHash(HashAlgorithm),
    /// The holder signs the source strings themselves.
    HsDisclosures(&'a draft01::Layout),
}

impl Scheme {
    pub(crate) fn binding(&self) -> Binding<'_> {
        match self {
            Self::Rfc9901(hash) => Binding::SdHash(*hash),
            Self::SdChaCha(parameters) => Binding::SdHash(parameters.hash),
            Self::Draft01(layout) => Binding::HsDisclosures(layout),
        }
    }
}

impl Format {
    /// The parts of a credential or of a presentation.
    pub(crate) fn split<'a>(self, source: &'a Source<'_>, limits: &Limits, leniency: &Leniency) -> Result<Token<'a>> {
        match (self, source) {
            (Self::Rfc9901, _) => source.token(limits, Some(leniency)),
            (_, Source::Json(_)) => Err(ErrorCode::Malformed.because(format!("{self} has no JSON serialization"))),
            (Self::SdChaCha, Source::Compact(text)) if text.contains('~') => source.token(limits, None),
            (Self::SdChaCha, Source::Compact(text)) => Ok(Token::of(Jws::split(text)?, Vec::new(), None)),
            (Self::Draft01, Source::Compact(text)) => draft01::split(text),
        }
    }

    /// The parts of what an issuer hands over.
    pub(crate) fn split_credential<'a>(
        self,
        source: &'a Source<'_>,
        limits: &Limits,
        leniency: &Leniency,
    ) -> Result<Token<'a>> {
        let token = self.split(source, limits, leniency)?;
        let surplus = match self {
            Self::Draft01 if token.key_binding.is_some() => "an HS-Disclosures JWT",
            _ if token.key_binding.is_some() => "a KB-JWT",
            Self::SdChaCha if !token.disclosures.is_empty() => "keys",
            _ => return Ok(token),
        };
        Err(ErrorCode::Malformed.because(format!("the token has {surplus}: it is a presentation, not a credential")))
    }

    /// The parts of what a holder sends.
    pub(crate) fn split_presentation<'a>(
        self,
        source: &'a Source<'_>,
        limits: &Limits,
        leniency: &Leniency,
    ) -> Result<Token<'a>> {
        let token = self.split(source, limits, leniency)?;
        let lack = match (self, source) {
            (Self::SdChaCha, Source::Compact(text)) if !text.contains('~') => "no tilde follows the JWT",
            (Self::Draft01, _) if token.key_binding.is_none() => "it has no HS-Disclosures JWT",
            _ => return Ok(token),
        };
        Err(ErrorCode::Malformed.because(format!("not a presentation of {self}: {lack}")))
    }

    /// The JWT with which the holder means to prove its key. draft-01 has one even where nothing is signed.
    pub(crate) fn holder_jwt<'a>(self, token: &Token<'a>) -> Option<Jws<'a>> {
        token.key_binding.filter(|jwt| self != Self::Draft01 || !jwt.signature.is_empty())
    }

    /// Checks what the token discloses against its payload, and puts it in place.
    pub(crate) fn open(
        self,
        payload: Json,
        token: &Token<'_>,
        allows_unpadded: bool,
        limits: &Limits,
        leniency: &Leniency,
    ) -> Result<(ClaimTree, Scheme)> {
        self.refuse_another(payload.root())?;
        match self {
            Self::Rfc9901 => {
                let hash = hash_of(payload.root(), leniency)?;
                Ok((disclose(payload, hash, &token.disclosures, limits)?, Scheme::Rfc9901(hash)))
            }
            Self::SdChaCha => {
                let parameters = chacha::Parameters::read(payload.root())?;
                let tree = chacha::unblind(payload, &parameters, &token.disclosures, allows_unpadded, limits)?;
                Ok((tree, Scheme::SdChaCha(Box::new(parameters))))
            }
            Self::Draft01 => {
                let (tree, layout) = draft01::open(payload, token, limits)?;
                Ok((tree, Scheme::Draft01(Box::new(layout))))
            }
        }
    }

    /// Checks the times in a credential's claims.
    pub(crate) fn check_validity(self, claims: Value<'_>, clock: Clock) -> Result<()> {
        registered_claims::check_validity(claims, clock)?;
        // Step 4.4 of its verifier's: unlike RFC 9901, draft-01 has `iat` checked.
        if self == Self::Draft01 { registered_claims::issued_at(claims, clock).map(drop) } else { Ok(()) }
    }

    /// Any signed JWT and a tilde would pass for RFC 9901, and the other formats' markers could be mere
    /// claims of an RFC 9901 token. `_sd_alg` tells which it is.
    pub(crate) fn refuse_another(self, payload: Value<'_>) -> Result<()> {
        let other = match (self, payload.get(HASH_NAME).is_some()) {
            (Self::SdChaCha | Self::Draft01, true) => Self::Rfc9901,
            (Self::Rfc9901, false) if chacha::is_marked(payload) => Self::SdChaCha,
            (Self::Rfc9901, false) if draft01::is_marked(payload) => Self::Draft01,
            _ => return Ok(()),
        };
        Err(ErrorCode::Malformed.because(format!("the payload is that of {other}, and the format asked for is {self}")))
    }
}
