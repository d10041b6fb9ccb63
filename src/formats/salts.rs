//! What an issuer should draw afresh for each token: its salts, and the digests that stand for them.

use zeroize::Zeroizing;

use super::rfc9901::{DIGESTS, Disclosures, PLACEHOLDER};
use super::{Format, chacha, draft01};
use crate::base::{Limits, Result, base64url};
use crate::json::{Json, Value};

/// The token has passed its limits already. Its own levels lie around the deepest claim.
const DEPTH: usize = Limits::MAX_DEPTH + 2;

impl Format {
    /// Calls `found` with each salt, nonce and digest of a credential, decoys too.
    pub(crate) fn salts(self, payload: &str, disclosures: &Disclosures, found: &mut dyn FnMut(&[u8])) -> Result<()> {
        let mut json = Json::decode_object(payload, DEPTH)?;
        match self {
            Self::Rfc9901 => {
                digests(json.root(), found);
                for disclosure in disclosures.iter() {
                    let array = json.append_bytes(&Zeroizing::new(base64url::decode(disclosure)?), DEPTH)?;
                    json.value(array).children().take(1).for_each(|salt| found(salt.text().as_bytes()));
                    digests(json.value(array), found);
                }
            }
            // The holder has a key for every blinded value, each after its nonce.
            Self::SdChaCha => {
                for part in disclosures.iter() {
                    let part = Zeroizing::new(base64url::decode(part)?);
                    found(&part[..part.len().saturating_sub(chacha::KEY_BYTES)]);
                }
            }
            // The holder has a source string for every digest, and the same digest needs the same salt.
            Self::Draft01 => {
                let carrier = Json::decode_object(disclosures.get(0), DEPTH)?;
                let strings = carrier.root().get(draft01::ISSUED).into_iter().flat_map(Value::descendants);
                for source in strings.filter_map(Value::as_str) {
                    let source = json.append(source, DEPTH)?;
                    found(json.value(source).required_str("s")?.as_bytes());
                }
            }
        }
        Ok(())
    }
}

fn digests(container: Value<'_>, found: &mut dyn FnMut(&[u8])) {
    let markers = container.descendants().filter(|value| value.is_named(DIGESTS) || value.is_named(PLACEHOLDER));
    markers.flat_map(Value::descendants).filter_map(Value::as_str).for_each(|digest| found(digest.as_bytes()));
}
