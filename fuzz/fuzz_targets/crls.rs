//! Certificate revocation lists: the input as it is, and as the fields of a list that a trusted CA signs.

#![no_main]

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationListParams, CrlDistributionPoint,
    CrlIssuingDistributionPoint, CrlScope, IsCa, KeyIdMethod, KeyPair, RevocationReason, RevokedCertParams, SigningKey,
    date_time_ymd,
};
use sdjwt::{ErrorCode, Holder, Issuer, Policy, Trust};
use sdjwt_fuzz::{ISSUER, NOW, openssl};
use x509_cert::Certificate;
use x509_cert::crl::CertificateList;
use x509_cert::der::asn1::AnyRef;
use x509_cert::der::{Decode, Encode, Reader, SliceReader, Tag};

sdjwt_fuzz::target!(seeds(), check: [u8]);

const ED25519: &[u8] = &[0x30, 5, 6, 3, 0x2b, 0x65, 0x70];
const SERIAL_NUMBER: u64 = 7;

/// The CA and its leaf have one key, which makes no difference to a list.
struct Parties {
    authority: rcgen::Issuer<'static, KeyPair>,
    leaf: Certificate,
    trust: Trust,
    token: String,
}

fn point() -> CrlDistributionPoint {
    CrlDistributionPoint { uris: vec!["http://ca.example/1".to_owned()] }
}

static PARTIES: LazyLock<Parties> = LazyLock::new(|| {
    let key = || KeyPair::from_pem(&openssl::form("Ed25519", "pkcs8_pem")).unwrap();
    let (mut root, mut leaf) = (CertificateParams::default(), CertificateParams::default());
    root.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    leaf.distinguished_name.push(rcgen::DnType::CommonName, "Signer");
    leaf.serial_number = Some(SERIAL_NUMBER.into());
    leaf.crl_distribution_points = vec![point()];
    let trust = Trust::new().anchor_der(None, root.self_signed(&key()).unwrap().der()).unwrap().require_crls(true);
    let authority = rcgen::Issuer::new(root, key());
    let leaf = leaf.signed_by(&key(), &authority).unwrap().der().to_vec();
    let token = Issuer::new().x5c([leaf.clone()]).issue("{}", None, &*ISSUER).unwrap();
    Parties { authority, leaf: Certificate::from_der(&leaf).unwrap(), trust, token }
});

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, reason) in [(8, RevocationReason::KeyCompromise), (SERIAL_NUMBER, RevocationReason::CertificateHold)] {
        let (this_update, next_update) = (date_time_ymd(2027, 1, 1), date_time_ymd(2028, 1, 1));
        let entry = |number: u64| RevokedCertParams {
            serial_number: number.into(),
            revocation_time: this_update,
            reason_code: Some(reason),
            invalidity_date: Some(this_update),
        };
        let scope = CrlIssuingDistributionPoint { distribution_point: point(), scope: Some(CrlScope::UserCertsOnly) };
        let params = CertificateRevocationListParams {
            this_update,
            next_update,
            crl_number: 1.into(),
            issuing_distribution_point: Some(scope),
            revoked_certs: vec![entry(300), entry(number)],
            key_identifier_method: KeyIdMethod::Sha256,
        };
        let list = params.signed_by(&PARTIES.authority).unwrap();
        let mut parts = SliceReader::new(AnyRef::from_der(list.der()).unwrap().value()).unwrap();
        seeds.push(parts.decode::<AnyRef>().unwrap().value().to_vec());
        seeds.extend([list.der().to_vec(), list.pem().unwrap().into_bytes()]);
    }
    seeds
}

fn signed(fields: &[u8]) -> Vec<u8> {
    let tlv = |tag, content: &[u8]| AnyRef::new(tag, content).unwrap().to_der().unwrap();
    let content = tlv(Tag::Sequence, fields);
    let signature = [&[0], &PARTIES.authority.key().sign(&content).unwrap()[..]].concat();
    tlv(Tag::Sequence, &[&content, ED25519, &tlv(Tag::BitString, &signature)].concat())
}

/// Whether the token passes, under a trust that requires a list and has only these.
fn clears(pem_or_der: &[u8]) -> bool {
    let Ok(trust) = PARTIES.trust.clone().crls(pem_or_der) else { return false };
    let outcome = Holder::new(Policy::new(trust).at_time(NOW).leeway(0)).import(&PARTIES.token);
    outcome.inspect_err(|cause| assert_eq!(cause.code(), ErrorCode::UntrustedIssuer)).is_ok()
}

fn check(input: &[u8]) {
    clears(input);
    let der = signed(input);
    let pem = format!("-----BEGIN X509 CRL-----\n{}\n-----END X509 CRL-----\n", STANDARD.encode(&der));
    let is_cleared = clears(&der);
    assert_eq!(clears(pem.as_bytes()), is_cleared);

    // A second reader, which takes only version 2 and short serial numbers.
    let (true, Ok(list)) = (is_cleared, <CertificateList>::from_der(&der)) else { return };
    let (list, own) = (list.tbs_cert_list, PARTIES.leaf.tbs_certificate().serial_number());
    let seconds = |time: x509_cert::time::Time| time.to_unix_duration().as_secs() as i64;
    assert!((seconds(list.this_update)..seconds(list.next_update.unwrap())).contains(&NOW));
    assert!(list.revoked_certificates.iter().flatten().all(|entry| entry.serial_number != *own));
}
