//! Client Identifier Prefixes (section 5.9).

use super::{RegisteredVerifier, check_is_short, invalid, untrusted};
use crate::base::Result;
use crate::base::error::quoted;
use crate::openid4vc::WalletOptions;

/// Those of section 5.9.3, supported or not.
const DEFINED_PREFIXES: [&str; 7] = [
    "x509_hash",
    "x509_san_dns",
    "redirect_uri",
    "openid_federation",
    "decentralized_identifier",
    "verifier_attestation",
    "origin",
];

pub(super) fn has_defined_prefix(client_id: &str) -> bool {
    client_id.split_once(':').is_some_and(|(prefix, _)| DEFINED_PREFIXES.contains(&prefix))
}

/// A client id that the wallet can authenticate, by what follows its prefix.
#[derive(Clone, Copy)]
pub(super) enum ClientId<'a> {
    X509Hash(&'a str),
    X509SanDns(&'a str),
    RedirectUri(&'a str),
    Registered(&'a RegisteredVerifier),
}

impl<'a> ClientId<'a> {
    pub(super) fn parse(client_id: &'a str, options: &'a WalletOptions) -> Result<Self> {
        check_is_short(client_id, "client_id")?;
        let parsed = match (client_id.split_once(':'), options.verifiers.registered(client_id)) {
            (Some(("x509_hash", hash)), _) => Self::X509Hash(hash),
            (Some(("x509_san_dns", name)), _) => Self::X509SanDns(name),
            (Some(("redirect_uri", uri)), _) => Self::RedirectUri(uri),
            (Some(("origin", _)), _) => return Err(invalid("the Client Identifier Prefix origin is reserved")),
            (_, Some(registered)) => Self::Registered(registered),
            (Some((prefix, _)), None) => {
                return Err(invalid(format!("the Client Identifier Prefix {} is not supported", quoted(prefix))));
            }
            (None, None) => return Err(untrusted("the client id has no prefix, and is not registered")),
        };
        if options.is_haip && !matches!(parsed, Self::X509Hash(_)) {
            return Err(invalid("HAIP requires the Client Identifier Prefix x509_hash"));
        }
        Ok(parsed)
    }

    /// For the wallet's metadata (section 10.1).
    pub(super) fn supported_prefixes(options: &WalletOptions) -> Vec<&'static str> {
        let others = ["x509_san_dns", "pre-registered"].into_iter();
        let others = others.chain(options.verifiers.allows_unsigned.then_some("redirect_uri"));
        ["x509_hash"].into_iter().chain(others.filter(|_| !options.is_haip)).collect()
    }

    /// Whether its requests are signed. Each kind signs always or never, so none can be passed off without a signature.
    pub(super) fn signs(self) -> bool {
        match self {
            Self::X509Hash(_) | Self::X509SanDns(_) => true,
            Self::RedirectUri(_) => false,
            Self::Registered(verifier) => !verifier.keys.is_empty(),
        }
    }
}
