//! CRLs written field by field from RFC 5280 section 5.1, so that they can also be wrong.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use x509_cert::der::Encode;
use x509_cert::der::asn1::{UintRef, UtcTime};

use super::pki::Party;
use crate::support::NOW;

pub const DAY: i64 = 86_400;
const ECDSA_WITH_SHA256: &[u8] = &[0x30, 10, 6, 8, 0x2a, 0x86, 0x48, 0xce, 0x3d, 4, 3, 2];

/// The last arc of each OID under 2.5.29.
pub mod id {
    pub const CRL_NUMBER: u8 = 20;
    pub const REASON_CODE: u8 = 21;
    pub const DELTA_CRL_INDICATOR: u8 = 27;
    pub const ISSUING_DISTRIBUTION_POINT: u8 = 28;
    pub const CERTIFICATE_ISSUER: u8 = 29;
    pub const UNASSIGNED: u8 = 127;
}

pub fn tlv(tag: u8, content: &[u8]) -> Vec<u8> {
    let length: Vec<_> = content.len().to_be_bytes().into_iter().skip_while(|&byte| byte == 0).collect();
    match content.len() {
        short @ ..128 => [&[tag, short as u8], content].concat(),
        _ => [&[tag, 0x80 | length.len() as u8], &length[..], content].concat(),
    }
}

pub fn sequence(parts: &[Vec<u8>]) -> Vec<u8> {
    tlv(0x30, &parts.concat())
}

pub fn extension(id: u8, is_critical: bool, value: &[u8]) -> Vec<u8> {
    let critical = if is_critical { tlv(1, &[0xff]) } else { Vec::new() };
    sequence(&[tlv(6, &[0x55, 29, id]), critical, tlv(4, value)])
}

pub fn reason(code: u8) -> Vec<u8> {
    extension(id::REASON_CODE, false, &tlv(10, &[code]))
}

/// A name of one common name, in the type of string that `tag` names.
pub fn name(tag: u8, common_name: &str) -> Vec<u8> {
    sequence(&[tlv(0x31, &sequence(&[tlv(6, &[0x55, 4, 3]), tlv(tag, common_name.as_bytes())]))])
}

fn time(seconds: i64) -> Vec<u8> {
    UtcTime::from_unix_duration(Duration::from_secs(seconds as u64)).unwrap().to_der().unwrap()
}

pub struct Crl<'a> {
    signer: &'a Party,
    pub issuer: Vec<u8>,
    this_update: i64,
    pub next_update: Option<i64>,
    entries: Vec<Vec<u8>>,
    extensions: Vec<Vec<u8>>,
}

impl<'a> Crl<'a> {
    /// Empty, and current for a day before and after [`NOW`].
    pub fn of(signer: &'a Party) -> Self {
        let (issuer, entries, extensions) = (name(12, &signer.name), Vec::new(), Vec::new());
        Self { signer, issuer, this_update: NOW - DAY, next_update: Some(NOW + DAY), entries, extensions }
    }

    pub fn during(self, this_update: i64, next_update: i64) -> Self {
        Self { this_update, next_update: Some(next_update), ..self }
    }

    pub fn revoking(self, party: &Party) -> Self {
        self.entry(&party.serial_number(), &[])
    }

    pub fn entry(mut self, serial_number: &[u8], extensions: &[Vec<u8>]) -> Self {
        let extensions = if extensions.is_empty() { Vec::new() } else { sequence(extensions) };
        let number = UintRef::new(serial_number).unwrap().to_der().unwrap();
        self.entries.push(sequence(&[number, time(self.this_update), extensions]));
        self
    }

    pub fn with(mut self, extension: Vec<u8>) -> Self {
        self.extensions.push(extension);
        self
    }

    /// With an `issuingDistributionPoint` of these fields.
    pub fn scoped(self, fields: &[Vec<u8>]) -> Self {
        self.with(extension(id::ISSUING_DISTRIBUTION_POINT, true, &sequence(fields)))
    }

    pub fn der(&self) -> Vec<u8> {
        let mut fields = vec![tlv(2, &[1]), ECDSA_WITH_SHA256.to_vec(), self.issuer.clone(), time(self.this_update)];
        fields.extend(self.next_update.map(time));
        fields.extend((!self.entries.is_empty()).then(|| sequence(&self.entries)));
        fields.extend((!self.extensions.is_empty()).then(|| tlv(0xa0, &sequence(&self.extensions))));
        let content = sequence(&fields);
        let signature = tlv(3, &[&[0], &self.signer.sign(&content)[..]].concat());
        sequence(&[content, ECDSA_WITH_SHA256.to_vec(), signature])
    }

    pub fn pem(&self) -> String {
        format!("-----BEGIN X509 CRL-----\n{}\n-----END X509 CRL-----\n", STANDARD.encode(self.der()))
    }
}
