//! The issuer's side: replaces claims by their ciphertexts.

use zeroize::Zeroizing;

use super::cipher::{MAX_NONCE_BYTES, derive_key};
use super::{ALGORITHM, ALGORITHM_NAME, Cipher, MARKERS, PADDING, PARAMETERS, Parameters, is_reserved};
use crate::base::random::Random;
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Limits, Result, base64url};
use crate::claims::{ClaimTree, Concealment};
use crate::formats::rfc9901::{Confirmation, DIGESTS, Disclosures, PLACEHOLDER, UnsignedToken, refuse_reserved};
use crate::jose::{HashAlgorithm, KeyAgreement, PublicKey, SoftwareKey};
use crate::json::{self, NodeId, ObjectWriter, Value};

/// An issuer's options for this format.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Blinding {
    pub(crate) cipher: Cipher,
    pub(crate) is_unpadded: bool,
}

/// `plan` conceals nothing inside a concealed value. `added` are further plain claims, among which is
/// the `cnf` of `holder_key`; without one, `claims` must have a `cnf`.
pub(crate) fn blind(
    claims: &ClaimTree,
    plan: &Concealment,
    added: &[(&str, &str)],
    holder_key: Option<&PublicKey>,
    options: Blinding,
    hash: HashAlgorithm,
    limits: &Limits,
) -> Result<UnsignedToken> {
    let root = claims.root();
    refuse_reserved(root.descendants(), is_reserved)?;
    refuse_reserved(root.children(), |name| MARKERS.own_claims.contains(&name))?;
    limits.check_disclosures(plan.count())?;

    let jwk = Confirmation::jwk(root).ok().map(Confirmation::claim);
    let holder_key = jwk.map(PublicKey::from_jwk_value).transpose()?.or_else(|| holder_key.cloned());
    let holder_key = holder_key
        .ok_or_else(|| ErrorCode::InvalidArgument.because("SD-Cha-Cha needs a holder key to encrypt the claims to"))?;
    let curve = holder_key.curve().ok_or_else(|| {
        ErrorCode::InvalidKey.because("SD-Cha-Cha needs a holder key on P-256, P-384 or P-521 for its key agreement")
    })?;
    // GENERATE-SEED.
    let ephemeral = SoftwareKey::generate(curve.algorithm())?;
    let seed = ephemeral.agree(&holder_key)?;

    let parameters = Parameters {
        cipher: options.cipher,
        hash,
        holder_key: with_kid(holder_key),
        ephemeral_key: with_kid(ephemeral.public_key().clone()),
    };
    let mut writer =
        Writer { plan, options, parameters: &parameters, seed, jwk: jwk.map(Value::id), random: Random::new()? };
    let payload = added.iter().fold(writer.members(root)?, |payload, (name, json)| payload.raw(name, json));
    let payload = payload.string(ALGORITHM, ALGORITHM_NAME).raw(PARAMETERS, &parameters.to_json());
    Ok(UnsignedToken { payload: payload.finish(), disclosures: Disclosures::default() })
}

/// The key under its own `kid`, or else under its thumbprint.
pub(crate) fn with_kid(key: PublicKey) -> PublicKey {
    let kid = key.kid().map_or_else(|| key.thumbprint(), str::to_owned);
    key.with_kid(kid)
}

struct Writer<'a> {
    plan: &'a Concealment,
    options: Blinding,
    parameters: &'a Parameters,
    seed: Zeroizing<Vec<u8>>,
    /// The claims' own `cnf.jwk`, which must end up with a `kid`.
    jwk: Option<NodeId>,
    random: Random,
}

impl Writer<'_> {
    fn value(&mut self, value: Value<'_>) -> Result<String> {
        if value.is_object() {
            return Ok(self.members(value)?.finish());
        }
        if !value.is_array() {
            return Ok(value.to_json());
        }
        let elements = value.children().map(|element| match self.plan.conceals(element) {
            true => Ok(ObjectWriter::new().string(PLACEHOLDER, &self.encrypt(None, element)?).finish()),
            false => self.value(element),
        });
        elements.collect::<Result<Vec<_>>>().map(json::array_of)
    }

    fn members(&mut self, object: Value<'_>) -> Result<ObjectWriter> {
        let (mut out, mut blinded) = (ObjectWriter::with_capacity(0), Vec::new());
        for member in object.children() {
            if self.plan.conceals(member) {
                blinded.push(json::string(&self.encrypt(Some(member.name()), member)?));
            } else {
                out = out.raw(member.name(), &self.value(member)?);
            }
        }
        if Some(object.id()) == self.jwk && object.get("kid").is_none() {
            out = out.optional_string("kid", self.parameters.holder_key.kid());
        }
        // Each starts with its random nonce, so that their order says nothing.
        blinded.sort();
        Ok(if blinded.is_empty() { out } else { out.raw(DIGESTS, &json::array_of(blinded)) })
    }

    /// ENCRYPT, of a member under its `name` or of an element.
    fn encrypt(&mut self, name: Option<&str>, value: Value<'_>) -> Result<String> {
        let Parameters { cipher, hash, .. } = *self.parameters;
        let nonce = &self.random.bytes::<MAX_NONCE_BYTES>()[..cipher.nonce_bytes()];
        let value = SecretText::from(value.to_json());
        let spaces = if self.options.is_unpadded { 0 } else { PADDING + value.len().wrapping_neg() % PADDING };
        let (before, after) = name.map_or((String::new(), ""), |name| (format!("[{},", json::string(name)), "]"));
        let mut data =
            [nonce, before.as_bytes(), value.as_bytes(), after.as_bytes(), &[b' '; 2 * PADDING][..spaces]].concat();
        cipher.apply(&*derive_key(hash, &self.seed, nonce), nonce, &mut data[nonce.len()..])?;
        Ok(base64url::encode(data))
    }
}
