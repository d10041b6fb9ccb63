//! `vp_formats_supported`, the verifier's and the wallet's (sections 11.1 and B.3.4).

use super::{SD_JWT_FORMAT, invalid, object, texts};
use crate::base::{Leniency, Result, Tolerance};
use crate::dcql::{AcceptedAlgorithms, Request};
use crate::jose::Algorithm;
use crate::json::{ObjectWriter, Value};
use crate::openid4vc::WalletOptions;

const OF_ISSUER: &str = "sd-jwt_alg_values";
const OF_HOLDER: &str = "kb-jwt_alg_values";

pub(super) fn of_wallet(algorithms_json: &str, options: &WalletOptions) -> String {
    let sd_jwt = ObjectWriter::new().raw(OF_ISSUER, algorithms_json).raw(OF_HOLDER, algorithms_json).finish();
    let formats = ObjectWriter::new().raw(SD_JWT_FORMAT, &sd_jwt);
    options.other_formats.iter().fold(formats, |formats, (name, parameters)| formats.raw(name, parameters)).finish()
}

/// The formats that a verifier's metadata lists. Without a list, the query says what it takes.
pub(super) struct VerifierFormats<'a> {
    listed: Option<Value<'a>>,
    pub(super) algorithms: AcceptedAlgorithms,
}

impl<'a> VerifierFormats<'a> {
    pub(super) fn read(metadata: Option<Value<'a>>, leniency: &Leniency) -> Result<Self> {
        let listed = metadata.map(|metadata| object(metadata, "vp_formats_supported")).transpose()?.flatten();
        let Some(formats) = listed else { return Ok(Self { listed, algorithms: AcceptedAlgorithms::default() }) };
        let sd_jwt = match object(formats, SD_JWT_FORMAT)? {
            None => object(formats, "vc+sd-jwt")?.filter(|_| leniency.accepts(Tolerance::OlderDcql)),
            sd_jwt => sd_jwt,
        };
        let algorithms = |name| -> Result<Option<Vec<Algorithm>>> {
            let Some(sd_jwt) = sd_jwt else { return Ok(Some(Vec::new())) };
            Ok(texts(sd_jwt, name)?.map(|names| names.iter().filter_map(|name| name.parse().ok()).collect()))
        };
        let algorithms = AcceptedAlgorithms { of_issuer: algorithms(OF_ISSUER)?, of_holder: algorithms(OF_HOLDER)? };
        Ok(Self { listed, algorithms })
    }

    /// It looks at no credential, so its refusal tells the verifier nothing about the user.
    pub(super) fn check_any_in_common(&self, query: &Request, options: &WalletOptions) -> Result<()> {
        let is_open = |named: &Option<Vec<Algorithm>>| named.as_ref().is_none_or(|named| !named.is_empty());
        let takes_sd_jwt = is_open(&self.algorithms.of_issuer)
            && (is_open(&self.algorithms.of_holder) || query.waives_holder_binding());
        let is_shared = |format: &str| {
            options.other_formats.iter().any(|(name, _)| name == format)
                && self.listed.is_none_or(|listed| listed.get(format).is_some())
        };
        if query.other_formats().iter().any(|other| is_shared(&other.format)) {
            return Ok(());
        }
        match (query.asks_for_sd_jwt(), takes_sd_jwt) {
            (true, true) => Ok(()),
            (true, false) => Err(invalid("vp_formats_supported lacks dc+sd-jwt, or has no supported algorithm for it")),
            (false, _) => Err(query.explain_formats(invalid("the query asks for no format that both sides support"))),
        }
    }
}
