//! Extended key usages (RFC 5280 section 4.2.1.12).

use x509_cert::der::asn1::ObjectIdentifier;

use super::certificate::Certificate;
use super::refusal::untrusted;
use crate::base::{ErrorCode, Result};

const ANY_EXTENDED_KEY_USAGE: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.29.37.0");
/// `id-kp-oauthStatusSigning` (Token Status List section 10).
const STATUS_SIGNING: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.5.5.7.3.45");

pub(super) fn parse(oid: &str) -> Result<ObjectIdentifier> {
    ObjectIdentifier::new(oid)
        .map_err(|_| ErrorCode::InvalidArgument.because("the extended key usage is not a dotted OID"))
}

/// What a chain must be for.
#[derive(Clone, Copy, Default)]
pub(super) enum Purpose {
    /// No one extended key usage means "signs credentials".
    #[default]
    Any,
    /// The leaf names this one.
    Required(ObjectIdentifier),
    /// For a status list, where issuers need this one. The leaf may also name none.
    StatusSigningOr(ObjectIdentifier),
}

impl Purpose {
    pub(super) fn check<'a>(self, leaf: &Certificate, mut above: impl Iterator<Item = &'a Certificate>) -> Result<()> {
        match self {
            Self::Required(oid) if !leaf.extended_key_usages.as_ref().is_some_and(|named| named.contains(&oid)) => {
                Err(untrusted("the leaf lacks the required extended key usage"))
            }
            _ if self.is_ruled_out_by(leaf) => {
                Err(untrusted("the leaf's extended key usage is neither that of issuers nor status signing"))
            }
            _ if above.any(|authority| self.is_ruled_out_by(authority)) => {
                Err(untrusted("a CA of the chain is limited to other purposes than the required extended key usage"))
            }
            _ => Ok(()),
        }
    }

    /// Whether the certificate names only other purposes.
    fn is_ruled_out_by(self, certificate: &Certificate) -> bool {
        let Some(named) = &certificate.extended_key_usages else { return false };
        let allows = |oid| named.contains(&oid) || named.contains(&ANY_EXTENDED_KEY_USAGE);
        match self {
            Self::Any => false,
            Self::Required(oid) => !allows(oid),
            Self::StatusSigningOr(oid) => !allows(oid) && !allows(STATUS_SIGNING),
        }
    }

    pub(super) fn cache_key(self) -> String {
        match self {
            Self::Any => String::new(),
            Self::Required(oid) => oid.to_string(),
            Self::StatusSigningOr(oid) => format!("status or {oid}"),
        }
    }
}
