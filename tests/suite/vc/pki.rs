//! Certificates made on the spot.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rcgen::{
    BasicConstraints, CertificateParams, CrlDistributionPoint, DistinguishedName, DnType, ExtendedKeyUsagePurpose,
    IsCa, KeyPair, KeyUsagePurpose, SigningKey,
};
use sdjwt::{ErrorCode, Policy, Result, SoftwareKey, Trust, Verified};
use serde_json::{Value, json};

use crate::support::{NOW, assert_refused};

pub struct Party {
    pub name: String,
    params: CertificateParams,
    pair: KeyPair,
    pub certificate: rcgen::Certificate,
}

pub fn as_authority(params: &mut CertificateParams) {
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
}

/// Limits a certificate to these extended key usages, given as dotted OIDs.
pub fn for_purposes(oids: &[&str]) -> impl FnOnce(&mut CertificateParams) {
    let purpose = |oid: &&str| ExtendedKeyUsagePurpose::Other(oid.split('.').map(|arc| arc.parse().unwrap()).collect());
    move |params| params.extended_key_usages = oids.iter().map(purpose).collect()
}

pub fn as_authority_for(oids: &[&str]) -> impl FnOnce(&mut CertificateParams) {
    move |params| {
        as_authority(params);
        for_purposes(oids)(params);
    }
}

/// Gives a certificate one distribution point for each URI.
pub fn published_at(uris: &[&str]) -> impl FnOnce(&mut CertificateParams) {
    let point = |uri: &&str| CrlDistributionPoint { uris: vec![(*uri).to_owned()] };
    move |params| params.crl_distribution_points = uris.iter().map(point).collect()
}

fn params(name: &str, change: impl FnOnce(&mut CertificateParams)) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::CommonName, name);
    params.serial_number = Some(fastrand::u64(1..).into());
    params.is_ca = IsCa::ExplicitNoCa;
    params.use_authority_key_identifier_extension = true;
    change(&mut params);
    params
}

fn new_pair() -> KeyPair {
    KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap()
}

impl Party {
    pub fn root(name: &str) -> Self {
        Self::self_signed(name, as_authority)
    }

    pub fn self_signed(name: &str, change: impl FnOnce(&mut CertificateParams)) -> Self {
        let (params, pair) = (params(name, change), new_pair());
        Self { name: name.to_owned(), certificate: params.self_signed(&pair).unwrap(), params, pair }
    }

    /// A leaf, unless `change` makes it something else.
    pub fn certify(&self, name: &str, change: impl FnOnce(&mut CertificateParams)) -> Self {
        let (params, pair) = (params(name, change), new_pair());
        let issuer = rcgen::Issuer::from_params(&self.params, &self.pair);
        Self { name: name.to_owned(), certificate: params.signed_by(&pair, &issuer).unwrap(), params, pair }
    }

    pub fn leaf(&self, name: &str) -> Self {
        self.certify(name, |_| {})
    }

    pub fn key(&self) -> SoftwareKey {
        SoftwareKey::parse(&self.pair.serialize_pem()).unwrap()
    }

    /// Unsigned, with the most significant byte first.
    pub fn serial_number(&self) -> Vec<u8> {
        self.params.serial_number.as_ref().unwrap().to_bytes()
    }

    /// ECDSA with SHA-256, in DER.
    pub fn sign(&self, message: &[u8]) -> Vec<u8> {
        self.pair.sign(message).unwrap()
    }

    pub fn pem(&self) -> String {
        self.certificate.pem()
    }

    pub fn as_anchor(&self) -> Trust {
        Trust::new().anchors(&self.pem()).unwrap()
    }

    /// In base64url, as the certificates that it issues name it.
    pub fn key_id(&self) -> String {
        crate::support::handmade::encode(self.params.key_identifier(&self.pair))
    }
}

/// The header parameter.
pub fn x5c(chain: &[&Party]) -> Value {
    json!({"x5c": chain.iter().map(|party| STANDARD.encode(party.certificate.der())).collect::<Vec<_>>()})
}

/// A credential signed by the first of `chain`.
pub fn certified_token(chain: &[&Party], changes: Value) -> String {
    super::token(&chain[0].key(), x5c(chain), changes, &[])
}

/// Verifies such a credential at `time`, with the default leeway of 60 seconds.
pub fn check_at(time: i64, trust: &Trust, chain: &[&Party]) -> Result<Verified> {
    super::verify(&Policy::new(trust.clone()).at_time(time).vc(true), &certified_token(chain, json!({})))
}

pub fn check(trust: &Trust, chain: &[&Party]) -> Result<Verified> {
    check_at(NOW, trust, chain)
}

#[track_caller]
pub fn assert_untrusted(result: Result<Verified>, cause: &str) {
    assert_refused(result, ErrorCode::UntrustedIssuer, cause);
}
