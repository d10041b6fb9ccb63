//! Chooses the key and the cipher of an encrypted response (section 8.3).

use super::{invalid, object, texts};
use crate::base::{Result, base64url};
use crate::jose::{ContentEncryption, Jwe, PublicKey};
use crate::json::Value;
use crate::openid4vc::WalletOptions;
use crate::openid4vc::key_set::choose_encryption_key;

const ENC_VALUES: &str = "encrypted_response_enc_values_supported";

#[derive(Clone)]
pub(super) struct Encryption {
    key: PublicKey,
    content: ContentEncryption,
}

impl Encryption {
    pub(super) fn choose(metadata: Option<Value<'_>>) -> Result<Self> {
        let metadata = metadata.ok_or_else(|| invalid("an encrypted response needs client_metadata with jwks"))?;
        let names = texts(metadata, ENC_VALUES)?.unwrap_or_else(|| vec![ContentEncryption::A128Gcm.name()]);
        let content = ContentEncryption::ALL.iter().copied().find(|content| names.contains(&content.name()));
        let content = content.ok_or_else(|| invalid(format!("{ENC_VALUES} has neither A128GCM nor A256GCM")))?;
        let keys = object(metadata, "jwks")?.and_then(|jwks| jwks.get("keys")).filter(|keys| keys.is_array());
        let keys = keys.ok_or_else(|| invalid("an encrypted response needs jwks with keys"))?;
        let key = choose_encryption_key(keys).ok_or_else(|| {
            invalid("jwks has no public key for encryption with the alg ECDH-ES, on P-256, P-384 or P-521, under a kid of its own")
        })?;
        Ok(Self { key, content })
    }

    pub(super) fn encrypt(&self, parameters: &str) -> Result<String> {
        Jwe::encrypt(parameters.as_bytes(), &self.key, self.content)
    }

    /// The SHA-256 JWK thumbprint of the verifier's key.
    pub(super) fn thumbprint(&self) -> Option<Vec<u8>> {
        base64url::decode(&self.key.thumbprint()).ok()
    }
}

/// Section 5 of HAIP.
pub(super) fn check_haip(is_encrypted: bool, metadata: Option<Value<'_>>, options: &WalletOptions) -> Result<()> {
    if !options.is_haip {
        return Ok(());
    }
    if !is_encrypted {
        return Err(invalid("HAIP requires an encrypted response: direct_post.jwt or dc_api.jwt"));
    }
    let names = metadata.map(|metadata| texts(metadata, ENC_VALUES)).transpose()?.flatten().unwrap_or_default();
    match [ContentEncryption::A128Gcm, ContentEncryption::A256Gcm].iter().all(|content| names.contains(&content.name()))
    {
        true => Ok(()),
        false => Err(invalid(format!("HAIP requires both A128GCM and A256GCM in {ENC_VALUES}"))),
    }
}
