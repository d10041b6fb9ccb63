//! The keys that a flow makes, and what it has them prove.

use std::fmt;

use super::Driver;
use crate::base::{ErrorCode, Result, base64url, random};
use crate::jose::{Algorithm, PendingSignature, PublicKey, SignerKey};
use crate::json::ObjectWriter;

/// What every issuer takes, and every phone's hardware has.
pub(super) const KEY_ALGORITHM: Algorithm = Algorithm::Es256;

/// P-256 keys that a flow needs made.
#[derive(Clone)]
#[non_exhaustive]
pub struct NewKeys {
    /// Their names, which nothing has yet.
    pub names: Vec<String>,
    /// False for the keys that credentials are bound to. True for the one that the wallet proves itself to an issuer with,
    /// which signs each request and must not prompt.
    pub is_client_key: bool,
}

/// One signature that an issuer asks for.
#[derive(Clone)]
#[non_exhaustive]
pub struct Proof {
    /// The key that is to sign, with ES256.
    pub key_name: String,
    /// The bytes to sign, not yet hashed.
    pub signing_input: Vec<u8>,
}

/// What an attestation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AttestationKind {
    /// A JWT of the type `oauth-client-attestation+jwt`, with the client id as `sub` and the one key as `cnf.jwk`.
    Wallet,
    /// A JWT of the type `key-attestation+jwt`, with the keys as `attested_keys`, the `nonce` and an `exp`.
    Key,
}

impl AttestationKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Wallet, Self::Key];

    /// `wallet` or `key`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wallet => "wallet",
            Self::Key => "key",
        }
    }
}

/// An attestation that the app's backend is to sign (OpenID4VCI appendices D and E). It does not name the issuer, which the
/// backend need not learn.
#[derive(Clone)]
#[non_exhaustive]
pub struct AttestationRequest {
    /// Which of the two.
    pub kind: AttestationKind,
    /// The wallet's client id.
    pub client_id: Option<String>,
    /// The keys to attest, as JWKs.
    pub keys: Vec<PublicKey>,
    /// Their names in the key provider, for the platform's own attestation of them.
    pub key_names: Vec<String>,
    /// The issuer's `c_nonce`, for a key attestation.
    pub nonce: Option<String>,
    /// The values of `key_storage` that the issuer accepts. Empty if it names none.
    pub key_storage: Vec<String>,
    /// The values of `user_authentication` that the issuer accepts. Empty if it names none.
    pub user_authentication: Vec<String>,
}

impl AttestationRequest {
    pub(super) fn new(kind: AttestationKind, client_id: Option<&str>, keys: &[NamedKey]) -> Self {
        Self {
            kind,
            client_id: client_id.map(str::to_owned),
            keys: keys.iter().map(|key| key.public.clone()).collect(),
            key_names: keys.iter().map(|key| key.name.clone()).collect(),
            nonce: None,
            key_storage: Vec::new(),
            user_authentication: Vec::new(),
        }
    }
}

/// A key in the app's key provider.
#[derive(Clone)]
pub(crate) struct NamedKey {
    pub(crate) name: String,
    pub(crate) public: PublicKey,
}

impl NamedKey {
    /// The header of a JWT of this type, signed with this key.
    pub(super) fn header(typ: &str) -> ObjectWriter {
        ObjectWriter::new().string("typ", typ).string("alg", KEY_ALGORITHM.name())
    }
}

/// 256 random bits, in base64url.
pub(crate) fn random_text() -> Result<String> {
    let mut bytes = [0; 32];
    random::fill(&mut bytes).map(|()| base64url::encode(bytes))
}

/// The caller has noted `names` where they are found if the process dies.
pub(crate) async fn make_keys(driver: &Driver, names: Vec<String>, is_client_key: bool) -> Result<Vec<NamedKey>> {
    let keys = driver.new_keys(NewKeys { names: names.clone(), is_client_key }).await?;
    let are_distinct = keys.iter().enumerate().all(|(index, key)| !keys[..index].contains(key));
    if keys.len() != names.len() || !are_distinct || !keys.iter().all(|key| key.allows(KEY_ALGORITHM)) {
        return Err(ErrorCode::InvalidKey.because("the key provider did not make a P-256 key of its own for each name"));
    }
    Ok(names.into_iter().zip(keys).map(|(name, key)| NamedKey { name, public: key.bare() }).collect())
}

/// Signs JWTs, each given as its key, header and claims, with one need for all. Each signature is verified.
pub(super) async fn sign_jwts(driver: &Driver, jwts: Vec<(&NamedKey, String, String)>) -> Result<Vec<String>> {
    let (mut pending, mut proofs) = (Vec::new(), Vec::new());
    for (key, header, claims) in jwts {
        let signer = SignerKey::new(key.public.clone(), KEY_ALGORITHM)?;
        let jwt = PendingSignature::new(&signer, &header, &base64url::encode(claims), |jwt| Ok(jwt.to_owned()));
        proofs.push(Proof { key_name: key.name.clone(), signing_input: jwt.signing_input().to_vec() });
        pending.push(jwt);
    }
    if pending.is_empty() {
        return Ok(Vec::new());
    }
    let signatures = driver.prove(proofs).await?;
    if signatures.len() != pending.len() {
        return Err(ErrorCode::SignerFailed.because("there is not one signature for each proof"));
    }
    pending.iter().zip(&signatures).map(|(jwt, signature)| jwt.finish(signature)).collect()
}

/// A key's name can say as much as the key.
impl fmt::Debug for NewKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NewKeys").field("count", &self.names.len()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof").finish_non_exhaustive()
    }
}

impl fmt::Debug for AttestationRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AttestationRequest").field("kind", &self.kind).finish_non_exhaustive()
    }
}
