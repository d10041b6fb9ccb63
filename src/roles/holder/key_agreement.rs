//! Importing with the holder's key, which SD-Cha-Cha needs once, to derive the keys of its claims.

use std::fmt;

use super::{Credential, Holder};
use crate::base::{ErrorCode, Result};
use crate::formats::chacha::{self, Parameters};
use crate::formats::rfc9901::{Source, Token};
use crate::formats::{ArkgSeed, Format};
use crate::jose::{Curve, Jws, KeyAgreement, PublicKey, SoftwareKey, registered_claims};
use crate::json::Json;
use crate::roles::policy::Authenticated;

/// An import that lacks only its key agreement.
///
/// Have the holder's key do ECDH with [`peer_key`](Self::peer_key), however long that takes, and pass
/// the result to [`finish`](Self::finish).
pub struct PendingImport(State);

enum State {
    Complete(Credential),
    Blinded(Box<Blinded>),
}

/// An SD-Cha-Cha token whose signature and parameters are checked.
struct Blinded {
    holder: Holder,
    jwt: String,
    payload: Json,
    issuer: Authenticated,
    parameters: Parameters,
}

impl Holder {
    /// Like [`import`](Self::import), in any format.
    ///
    /// For SD-Cha-Cha `key` is called once, and not at all for a token that is untrusted, expired or
    /// another key's. The other formats do not use it.
    pub fn import_with_key(&self, text: &str, key: &dyn KeyAgreement) -> Result<Credential> {
        match self.prepare_import(text, key.public_key())?.0 {
            State::Complete(credential) => Ok(credential),
            State::Blinded(blinded) => blinded.agree(key),
        }
    }

    /// The first step of [`import_with_key`](Self::import_with_key), for a key that cannot be called back.
    pub fn prepare_import(&self, text: &str, holder_key: &PublicKey) -> Result<PendingImport> {
        if self.policy.format != Format::SdChaCha {
            return Ok(PendingImport(State::Complete(self.import(text)?)));
        }
        let blinded = Blinded::check(self, text)?;
        if blinded.parameters.holder_key != *holder_key {
            return Err(ErrorCode::KeyMismatch.because("the key for the key agreement is not the credential's cnf key"));
        }
        Ok(PendingImport(State::Blinded(Box::new(blinded))))
    }

    /// Like [`import`](Self::import), for a token in any format whose holder key was derived from `seed`.
    /// Another wallet's token is `key_mismatch`.
    pub fn import_with_seed(&self, text: &str, seed: &ArkgSeed) -> Result<Credential> {
        if self.policy.format != Format::SdChaCha {
            let credential = self.import(text)?;
            return seed.key_for(&credential).map(|_| credential);
        }
        let blinded = Blinded::check(self, text)?;
        blinded.agree(&seed.key_of(blinded.payload.root(), &blinded.parameters.holder_key)?)
    }
}

impl ArkgSeed {
    /// The key, for signing and for key agreement, of a credential that was issued to this seed.
    ///
    /// One without an `arkg` claim is `missing_claim`, and another seed's is `key_mismatch`.
    pub fn key_for(&self, credential: &Credential) -> Result<SoftwareKey> {
        self.key_of(credential.tree.root(), &credential.confirmation()?.key()?)
    }
}

impl Blinded {
    /// All that can be checked without the holder's key, so that a bad token causes no prompt.
    fn check(holder: &Holder, text: &str) -> Result<Self> {
        let policy = &holder.policy;
        let clock = policy.clock();
        let source = Source::read(text, &policy.limits)?;
        let token = policy.format.split_credential(&source, &policy.limits, &policy.leniency())?;
        let payload = token.decode_payload(&policy.limits)?;
        let issuer = policy.authenticate(&token.signatures, payload.root(), clock)?;
        policy.format.refuse_another(payload.root())?;
        let parameters = Parameters::read(payload.root())?;
        registered_claims::check_validity(payload.root(), clock)?;
        Ok(Self { holder: holder.clone(), jwt: token.signatures[0].to_compact(), payload, issuer, parameters })
    }

    fn agree(&self, key: &dyn KeyAgreement) -> Result<Credential> {
        self.open(&key.agree(&self.parameters.ephemeral_key)?)
    }

    fn open(&self, seed: &[u8]) -> Result<Credential> {
        let width = self.parameters.holder_key.curve().map_or(0, Curve::field_bytes);
        if seed.len() != width {
            return Err(ErrorCode::SignerFailed.because(format!(
                "the key agreement gave {} bytes, and its curve's shared secret has {width}",
                seed.len()
            )));
        }
        let policy = &self.holder.policy;
        let keys = chacha::derive_keys(self.payload.root(), &self.parameters, seed, &policy.limits)?;
        let token = Token::of(Jws::split(&self.jwt)?, keys.iter().collect(), None);
        self.holder.accept(&token, self.payload.clone(), self.issuer.clone(), policy.clock(), &policy.leniency())
    }
}

impl PendingImport {
    /// The key to agree with, which lies on the curve of the holder's. `None` in a format that needs no
    /// key agreement.
    pub fn peer_key(&self) -> Option<&PublicKey> {
        match &self.0 {
            State::Complete(_) => None,
            State::Blinded(blinded) => Some(&blinded.parameters.ephemeral_key),
        }
    }

    /// Takes the shared point's x coordinate, at full width and with no KDF applied; without a
    /// [`peer_key`](Self::peer_key), nothing. A wrong one decrypts no claim, which is `invalid_disclosure`.
    pub fn finish(&self, shared_secret: &[u8]) -> Result<Credential> {
        match &self.0 {
            State::Complete(credential) => Ok(credential.clone()),
            State::Blinded(blinded) => blinded.open(shared_secret),
        }
    }
}

impl fmt::Debug for PendingImport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PendingImport").finish_non_exhaustive()
    }
}
