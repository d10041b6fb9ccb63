//! Reads a certificate revocation list (RFC 5280 section 5).
//!
//! The readers of `webpki` and `x509-cert` both refuse version 1, which `openssl ca` writes unless it numbers its lists.

use std::ops::Range;
use std::sync::Arc;

use rustls_pki_types::CertificateRevocationListDer;
use rustls_pki_types::pem::PemObject;
use x509_cert::der::asn1::{AnyRef, IntRef, ObjectIdentifier, SequenceRef, UintRef};
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::{self, Decode, Reader, SliceReader, TagMode, TagNumber};
use x509_cert::ext::pkix::name::{DistributionPointName, GeneralName};
use x509_cert::ext::pkix::{BaseCrlNumber, CrlNumber, CrlReason, IssuingDistributionPoint};
use x509_cert::ext::{Extension, Extensions};
use x509_cert::time::Time;

use super::certificate::{AuthorityKeyId, Certificate, Span, seconds};
use super::name::Name;
use crate::base::cache::Cache;
use crate::base::limits::at_most;
use crate::base::{Error, ErrorCode};
use crate::jose::{HashAlgorithm, Signed};

const MAX_BYTES: usize = 32 << 20;
const INVALIDITY_DATE: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.29.24");
const CERTIFICATE_ISSUER: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.29.29");

/// Why a list cannot be used.
struct Fault(&'static str);

const DAMAGED: Fault = Fault("it is not an X.509 CRL of version 1 or 2");
const DELTA: Fault = Fault("it is a delta CRL, which is not supported: give the complete one");
const INDIRECT: Fault = Fault("it is an indirect CRL, which is not supported");
const CRITICAL: Fault = Fault("it has a critical extension that is not supported");

impl From<der::Error> for Fault {
    fn from(_: der::Error) -> Self {
        DAMAGED
    }
}

/// How a list has a certificate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Listing {
    Revoked,
    /// `certificateHold`, which a later list may lift.
    OnHold,
}

pub(super) struct Crl {
    der: Vec<u8>,
    pub(super) issuer: Name,
    /// From `thisUpdate` to the second before `nextUpdate`.
    pub(super) current_during: Span,
    pub(super) extensions: ListExtensions,
    entries: Entries,
    /// Whether a key, by its hash, made the signature. Checking that hashes the whole list.
    signed_by: Cache<bool>,
}

impl Crl {
    /// One list in DER, or at least one PEM block.
    pub(super) fn parse_all(pem_or_der: &[u8]) -> Result<Vec<Self>, Error> {
        at_most(pem_or_der.len(), MAX_BYTES, "bytes of CRLs at once")?;
        let lists = match Signed::from_der(pem_or_der) {
            Ok(_) => vec![pem_or_der.to_vec()],
            Err(_) => lists_from_pem(pem_or_der)?,
        };
        let read = |(index, der)| {
            let invalid = |Fault(cause)| ErrorCode::InvalidArgument.because(format!("CRL {}: {cause}", index + 1));
            Self::from_der(der).map_err(invalid)
        };
        lists.into_iter().enumerate().map(read).collect()
    }

    fn from_der(der: Vec<u8>) -> Result<Self, Fault> {
        let signed = Signed::from_der(&der)?;
        let mut fields = SliceReader::new(<&SequenceRef>::from_der(signed.content)?.as_bytes())?;
        let version: Option<u8> = fields.decode()?;
        let algorithm: &SequenceRef = fields.decode()?;
        let issuer = Name::new(&fields.decode()?)?;
        let this_update: Time = fields.decode()?;
        let next_update: Option<Time> = fields.decode()?;
        let entries = match fields.is_finished() || der::Tag::peek(&fields)? != der::Tag::Sequence {
            true => Entries::default(),
            false => Entries::read(fields.decode()?)?,
        };
        let extensions: Option<Extensions> = fields.context_specific(TagNumber(0), TagMode::Explicit)?;
        fields.finish()?;
        if version.is_some_and(|version| version > 1) || algorithm.as_bytes() != signed.algorithm {
            return Err(DAMAGED);
        }
        if !signed.has_supported_algorithm() {
            return Err(Fault("its signature algorithm is not supported"));
        }
        let next_update = next_update.ok_or(Fault("it has no nextUpdate, and so would never be out of date"))?;
        Ok(Self {
            current_during: seconds(this_update)..=seconds(next_update) - 1,
            extensions: ListExtensions::read(&extensions.unwrap_or_default(), &issuer)?,
            issuer,
            entries,
            der,
            signed_by: Cache::default(),
        })
    }

    pub(super) fn is_signed_by(&self, authority: &Certificate) -> bool {
        let key = HashAlgorithm::Sha256.digest(&authority.key).to_base64url();
        if let Some(known) = self.signed_by.get(&key) {
            return *known;
        }
        let is_signed = Signed::from_der(&self.der).is_ok_and(|signed| signed.is_by(&authority.key));
        self.signed_by.put(key, Arc::new(is_signed), 0, usize::MAX);
        is_signed
    }

    /// Greater for a later list of one CA.
    pub(super) fn edition(&self) -> (i64, usize, &[u8]) {
        (*self.current_during.start(), self.extensions.number.len(), &self.extensions.number)
    }

    /// Whether the list would have `certificate`, one of its CA's, if that were revoked (section 6.3.3, step b.2).
    pub(super) fn covers(&self, certificate: &Certificate) -> bool {
        let Some(Scope { names, only_cas }) = &self.extensions.scope else { return true };
        only_cas.is_none_or(|only_cas| only_cas == certificate.is_ca())
            && names.as_ref().is_none_or(|names| names.iter().any(|name| certificate.has_distribution_point(name)))
    }

    pub(super) fn listing(&self, certificate: &Certificate) -> Option<Listing> {
        self.entries.find(&certificate.serial_number)
    }
}

fn lists_from_pem(pem: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
    // The reader passes over a block whose first line is damaged or has another label, and none may be lost.
    let boundaries = memchr::memmem::find_iter(pem, b"CRL-----").count();
    match CertificateRevocationListDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>() {
        Ok(lists) if !lists.is_empty() && boundaries == 2 * lists.len() => {
            Ok(lists.iter().map(|der| der.to_vec()).collect())
        }
        _ => Err(ErrorCode::InvalidArgument.because("the CRL is neither DER nor undamaged PEM with an X509 CRL block")),
    }
}

/// Section 5.2.
#[derive(Default)]
pub(super) struct ListExtensions {
    /// In base64url.
    pub(super) authority_key_id: Option<String>,
    number: Vec<u8>,
    scope: Option<Scope>,
}

impl ListExtensions {
    fn read(extensions: &[Extension], issuer: &Name) -> Result<Self, Fault> {
        let mut read = Self::default();
        for Extension { extn_id, critical, extn_value } in extensions {
            let value = extn_value.as_bytes();
            match *extn_id {
                AuthorityKeyId::OID => read.authority_key_id = AuthorityKeyId::from_der(value)?.0,
                CrlNumber::OID => read.number = UintRef::from_der(value)?.as_bytes().to_vec(),
                IssuingDistributionPoint::OID if read.scope.is_some() => return Err(DAMAGED),
                IssuingDistributionPoint::OID => read.scope = Some(Scope::read(value, issuer)?),
                BaseCrlNumber::OID => return Err(DELTA),
                _ if *critical => return Err(CRITICAL),
                _ => {}
            }
        }
        Ok(read)
    }
}

/// Which of its CA's certificates a list is for (section 5.2.5).
struct Scope {
    /// Those that have one of these distribution points.
    names: Option<Vec<GeneralName>>,
    /// Those of CAs, or with `false` all others.
    only_cas: Option<bool>,
}

impl Scope {
    fn read(der: &[u8], issuer: &Name) -> Result<Self, Fault> {
        let point = IssuingDistributionPoint::from_der(der)?;
        if point.indirect_crl {
            return Err(INDIRECT);
        }
        if point.only_some_reasons.is_some() || point.only_contains_attribute_certs {
            return Err(Fault("it is only for some reasons or for attribute certificates, which is not supported"));
        }
        // The CA's own name is a distribution point of each of its certificates (the end of section 6.3.3).
        let is_issuer = |name: &GeneralName| match name {
            GeneralName::DirectoryName(name) => Name::new(name).is_ok_and(|name| name.matches(issuer)),
            _ => false,
        };
        let names = match point.distribution_point {
            None => None,
            Some(DistributionPointName::FullName(names)) => Some(names).filter(|names| !names.iter().any(is_issuer)),
            Some(DistributionPointName::NameRelativeToCRLIssuer(_)) => {
                return Err(Fault("its distribution point has a relative name, which is not supported"));
            }
        };
        match (point.only_contains_ca_certs, point.only_contains_user_certs) {
            (true, true) => Err(DAMAGED),
            (cas, users) => Ok(Self { names, only_cas: (cas || users).then_some(cas) }),
        }
    }
}

/// `revokedCertificates`, of which there may be a million.
#[derive(Default)]
struct Entries {
    serial_numbers: Vec<u8>,
    /// Places in `serial_numbers`, in the order of what stands there.
    sorted: Vec<(Range<usize>, Listing)>,
}

impl Entries {
    fn read(all: &SequenceRef) -> Result<Self, Fault> {
        let (mut reader, mut serial_numbers, mut sorted) = (SliceReader::new(all.as_bytes())?, Vec::new(), Vec::new());
        while !reader.is_finished() {
            let (number, _, extensions) = AnyRef::decode(&mut reader)?.sequence(|entry| {
                der::Result::Ok((IntRef::decode(entry)?, Time::decode(entry)?, Option::<Extensions>::decode(entry)?))
            })?;
            let start = serial_numbers.len();
            serial_numbers.extend_from_slice(number.as_bytes());
            sorted.push((start..serial_numbers.len(), listing(&extensions.unwrap_or_default())?));
        }
        // Of two entries for one number, the revocation comes first and is found.
        sorted.sort_unstable_by_key(|(place, listing)| (&serial_numbers[place.clone()], *listing));
        Ok(Self { serial_numbers, sorted })
    }

    fn find(&self, serial_number: &[u8]) -> Option<Listing> {
        let number_at = |place: &Range<usize>| &self.serial_numbers[place.clone()];
        let (place, listing) = self.sorted.get(self.sorted.partition_point(|(at, _)| number_at(at) < serial_number))?;
        (number_at(place) == serial_number).then_some(*listing)
    }
}

/// Section 5.3.
fn listing(extensions: &[Extension]) -> Result<Listing, Fault> {
    let mut listing = Listing::Revoked;
    for Extension { extn_id, critical, extn_value } in extensions {
        match *extn_id {
            // A reason that is not known is a revocation like any other.
            CrlReason::OID => match CrlReason::from_der(extn_value.as_bytes()) {
                Ok(CrlReason::CertificateHold) => listing = Listing::OnHold,
                Ok(CrlReason::RemoveFromCRL) => return Err(DELTA),
                _ => {}
            },
            CERTIFICATE_ISSUER => return Err(INDIRECT),
            INVALIDITY_DATE => {}
            _ if *critical => return Err(CRITICAL),
            _ => {}
        }
    }
    Ok(listing)
}
