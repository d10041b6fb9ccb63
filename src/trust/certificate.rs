//! The parts of a certificate that path validation with `webpki` leaves unread.

use std::ops::RangeInclusive;

use x509_cert::certificate::{CertificateInner, Profile};
use x509_cert::der::asn1::{AnyRef, ObjectIdentifier};
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::{self, Decode, Encode, Tag, TagNumber, Tagged};
use x509_cert::ext::pkix::crl::dp::DistributionPoint;
use x509_cert::ext::pkix::name::{DistributionPointName, GeneralName};
use x509_cert::ext::pkix::{
    AuthorityKeyIdentifier, BasicConstraints, CrlDistributionPoints, ExtendedKeyUsage, KeyUsage,
};
use x509_cert::serial_number::SerialNumber;
use x509_cert::time::Time;

use super::name::Name;
use crate::base::base64url;
use crate::jose::Signed;

/// Seconds since 1970.
pub(super) type Span = RangeInclusive<i64>;

pub(super) const ALWAYS: Span = i64::MIN..=i64::MAX;

pub(super) fn overlap(one: &Span, other: &Span) -> Span {
    *one.start().max(other.start())..=*one.end().min(other.end())
}

pub(super) fn seconds(time: Time) -> i64 {
    i64::try_from(time.to_unix_duration().as_secs()).unwrap_or(i64::MAX)
}

pub(super) struct Certificate {
    pub(super) der: Vec<u8>,
    /// The content of the INTEGER, which DER spells in one way only.
    pub(super) serial_number: Vec<u8>,
    pub(super) subject: Name,
    pub(super) issuer: Name,
    /// Whether its issuer has its own name.
    pub(super) is_self_issued: bool,
    pub(super) validity: Span,
    /// The SubjectPublicKeyInfo.
    pub(super) key: Vec<u8>,
    pub(super) has_extensions: bool,
    /// In base64url.
    pub(super) authority_key_id: Option<String>,
    /// `None` if it is not limited to any.
    pub(super) extended_key_usages: Option<Vec<ObjectIdentifier>>,
    distribution_points: Vec<DistributionPoint>,
    constraints: Option<BasicConstraints>,
    key_usage: Option<KeyUsage>,
}

impl Certificate {
    pub(super) fn from_der(der: &[u8]) -> der::Result<Self> {
        let certificate = CertificateInner::<AnySerialNumber>::from_der(der)?;
        let fields = certificate.tbs_certificate();
        // With unreadable points a certificate is in no partition, so at worst it lacks a required list.
        let points = fields.get_extension::<CrlDistributionPoints>().ok().flatten();
        Ok(Self {
            der: der.to_vec(),
            serial_number: fields.serial_number().as_bytes().to_vec(),
            subject: Name::new(fields.subject())?,
            issuer: Name::new(fields.issuer())?,
            is_self_issued: fields.subject() == fields.issuer(),
            validity: seconds(fields.validity().not_before)..=seconds(fields.validity().not_after),
            key: fields.subject_public_key_info().to_der()?,
            has_extensions: fields.extensions().is_some(),
            authority_key_id: fields.get_extension::<AuthorityKeyId>()?.and_then(|(_, id)| id.0),
            extended_key_usages: fields.get_extension::<ExtendedKeyUsage>()?.map(|(_, all)| all.0),
            distribution_points: points.map(|(_, all)| all.0).unwrap_or_default(),
            constraints: fields.get_extension()?.map(|(_, constraints)| constraints),
            key_usage: fields.get_extension()?.map(|(_, usage)| usage),
        })
    }

    pub(super) fn is_issued_by(&self, issuer: &Self) -> bool {
        self.issuer.matches(&issuer.subject) && Signed::from_der(&self.der).is_ok_and(|own| own.is_by(&issuer.key))
    }

    pub(super) fn is_ca(&self) -> bool {
        self.constraints.as_ref().is_some_and(|constraints| constraints.ca)
    }

    /// Certificates for electronic seals often have only `nonRepudiation` (RFC 5280 section 4.2.1.3).
    pub(super) fn may_sign_documents(&self) -> bool {
        self.key_usage.is_none_or(|usage| usage.digital_signature() || usage.non_repudiation())
    }

    /// RFC 5280 section 6.1.4, steps k and n. Old roots have neither extension, but so has many a signer's certificate.
    pub(super) fn may_sign_certificates(&self) -> bool {
        match (&self.constraints, self.key_usage) {
            (None, None) => self.is_self_issued,
            (constraints, usage) => {
                (constraints.is_none() || self.is_ca()) && usage.is_none_or(|usage| usage.key_cert_sign())
            }
        }
    }

    /// RFC 5280 section 6.3.3, step f.
    pub(super) fn may_sign_crls(&self) -> bool {
        self.key_usage.is_none_or(|usage| usage.crl_sign())
    }

    /// Whether that many authorities may stand between this one and a leaf (RFC 5280 section 4.2.1.9).
    pub(super) fn allows_below(&self, authorities: usize) -> bool {
        let limit = self.constraints.as_ref().and_then(|constraints| constraints.path_len_constraint);
        limit.is_none_or(|limit| authorities <= limit.into())
    }

    /// Whether its own CA publishes, under `name`, the CRL that has it for every reason.
    pub(super) fn has_distribution_point(&self, name: &GeneralName) -> bool {
        let is_complete = |point: &&DistributionPoint| point.reasons.is_none() && point.crl_issuer.is_none();
        self.distribution_points.iter().filter(is_complete).any(|point| full_names(point).contains(name))
    }

    pub(super) fn distribution_point_uris(&self) -> impl Iterator<Item = &str> {
        let uris = self.distribution_points.iter().flat_map(full_names).filter_map(|name| match name {
            GeneralName::UniformResourceIdentifier(uri) => Some(uri.as_str()),
            _ => None,
        });
        uris.filter(|uri| !uri.bytes().any(|byte| byte.is_ascii_control()))
    }
}

fn full_names(point: &DistributionPoint) -> &[GeneralName] {
    match &point.distribution_point {
        Some(DistributionPointName::FullName(names)) => names,
        _ => &[],
    }
}

/// RFC 5280 section 4.1.2.2 holds CAs to 20 bytes, and some in use take more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct AnySerialNumber;

impl Profile for AnySerialNumber {
    fn check_serial_number(_: &SerialNumber<Self>) -> der::Result<()> {
        Ok(())
    }
}

/// The extension's `keyIdentifier`, in base64url. The library's own type refuses a long serial number beside it.
pub(super) struct AuthorityKeyId(pub(super) Option<String>);

impl AssociatedOid for AuthorityKeyId {
    const OID: ObjectIdentifier = AuthorityKeyIdentifier::OID;
}

impl<'a> Decode<'a> for AuthorityKeyId {
    type Error = der::Error;

    fn decode<R: der::Reader<'a>>(reader: &mut R) -> der::Result<Self> {
        const KEY_IDENTIFIER: Tag = Tag::ContextSpecific { constructed: false, number: TagNumber(0) };
        let fields = Vec::<AnyRef<'a>>::decode(reader)?;
        Ok(Self(fields.first().filter(|field| field.tag() == KEY_IDENTIFIER).map(|id| base64url::encode(id.value()))))
    }
}
