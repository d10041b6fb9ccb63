//! SD-Cha-Cha, ARKG and draft-01.

mod across_formats;
mod arkg;
mod chacha_issuing;
mod chacha_key_agreement;
mod chacha_padding;
mod chacha_reading;
mod draft01_examples;
mod draft01_holding;
mod draft01_issuing;
mod draft01_verifying;
pub mod handmade;
mod properties;
mod storing;

use std::fmt::Display;
use std::ops::Deref;

use sdjwt::{Credential, Format, Holder, Issuer, KeyBinding, Policy, Result, Verified, Verifier};
use serde_json::Value;

use crate::support::parties::Parties;
use crate::support::{bound, json, paths};

/// [`Parties`] who have agreed on a format.
struct Using {
    parties: Parties,
    format: Format,
}

fn using(format: Format) -> Using {
    Using { parties: Parties::new(), format }
}

impl Deref for Using {
    type Target = Parties;

    fn deref(&self) -> &Parties {
        &self.parties
    }
}

impl Using {
    fn options(&self) -> Issuer {
        Issuer::new().format(self.format)
    }

    fn concealing(&self, concealed: &[&str]) -> Issuer {
        self.options().conceal(paths(concealed))
    }

    fn policy(&self) -> Policy {
        self.parties.policy().format(self.format)
    }

    fn import(&self, token: &str) -> Result<Credential> {
        Holder::new(self.policy()).import_with_key(token, &self.holder)
    }

    fn hold(&self, issuer: &Issuer, claims: impl Display) -> Credential {
        self.import(&self.issue(issuer, claims).unwrap()).unwrap()
    }

    fn verify(&self, presentation: &str) -> Result<Verified> {
        Verifier::new(self.policy()).verify(presentation, &bound())
    }

    fn verify_unbound(&self, presentation: &str) -> Result<Verified> {
        Verifier::new(self.policy()).verify(presentation, &KeyBinding::NotRequired)
    }

    /// What a verifier gets of `reveal`, without `cnf`. The preview must have promised just that.
    #[track_caller]
    fn shown(&self, credential: &Credential, reveal: &[&str]) -> Value {
        let verified = self.verify(&self.present(credential, reveal).unwrap()).unwrap();
        let preview = credential.select(&paths(reveal), &bound()).unwrap().preview();
        assert_eq!(json(preview.claims_json()), json(&verified.claims_json()));
        without_cnf(&verified.claims_json())
    }
}

fn without_cnf(claims_json: &str) -> Value {
    let mut claims = json(claims_json);
    claims.as_object_mut().unwrap().remove("cnf");
    claims
}

fn texts(items: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}
