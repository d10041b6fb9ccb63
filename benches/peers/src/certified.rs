//! The workload of an issuer that is trusted by its certificate chain.

use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, KeyUsagePurpose};

use crate::ffi::sdjwt::{Holder, Issuer};
use crate::ffi::values::Text;
use crate::keys::Key;
use crate::roles::Trusting;
use crate::workload::IDENTITY;

/// One copy of the identity credential. As in a batch, it has a key and salts of its own.
pub struct Issued {
    pub holder: Key,
    pub credential: Text,
    pub presentation: Text,
}

pub struct Certified {
    pub issuer: Key,
    root: Text,
    /// Each has the same `x5c`: the issuer's certificate and an intermediate.
    pub copies: Vec<Issued>,
}

impl Certified {
    pub fn new(copies: usize) -> Self {
        let key = Key::generate();
        let (root, x5c) = certify(&key);
        let (issuer, signer) = (Issuer::concealing_all(Some(&x5c)), key.foreign_signer());
        let (wallet, claims) = (Holder::trusting(Trusting::Anchor(&root)), Text::new(IDENTITY));
        let copy = |_| {
            let holder = Key::generate();
            let credential = Text::new(issuer.issue(&claims, &holder.public_jwk, &signer));
            let presentation = Text::new(wallet.import(&credential).unwrap().present_5(&holder.foreign_signer()));
            Issued { holder, credential, presentation }
        };
        Self { copies: (0..copies).map(copy).collect(), issuer: key, root }
    }

    pub fn trusting(&self) -> Trusting<'_> {
        Trusting::Anchor(&self.root)
    }
}

/// A new root, and the chain from `key` to it, as PEM.
pub fn certify(key: &Key) -> (Text, Text) {
    let (root_key, intermediate_key) = (Key::generate().pair, Key::generate().pair);
    let (root, intermediate) = (authority("Example Root"), authority("Example Intermediate"));
    let leaf = named("Example Issuer", vec!["issuer.example".to_owned()], KeyUsagePurpose::DigitalSignature);

    let anchor = root.self_signed(&root_key).unwrap();
    let second = intermediate.signed_by(&intermediate_key, &rcgen::Issuer::new(root, root_key)).unwrap();
    let first = leaf.signed_by(&key.pair, &rcgen::Issuer::new(intermediate, intermediate_key)).unwrap();
    (Text::new(anchor.pem()), Text::new(first.pem() + &second.pem()))
}

fn authority(name: &str) -> CertificateParams {
    let mut params = named(name, Vec::new(), KeyUsagePurpose::KeyCertSign);
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params
}

fn named(name: &str, hosts: Vec<String>, usage: KeyUsagePurpose) -> CertificateParams {
    let mut params = CertificateParams::new(hosts).unwrap();
    params.distinguished_name.push(DnType::CommonName, name);
    params.key_usages = vec![usage];
    params.use_authority_key_identifier_extension = true;
    params
}
