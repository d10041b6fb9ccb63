//! The caller's anchors and CRLs, and the chains that have been found to lead to them.

use std::sync::Arc;

use super::anchor::Anchor;
use super::chain::ValidChain;
use super::crl::Crl;
use super::path::PathRules;
use super::purpose::Purpose;
use super::refusal::Refusal;
use super::revocation::Revocation;
use crate::base::cache::Cache;
use crate::base::limits::at_most;
use crate::base::time::Clock;
use crate::base::{Error, Limits};
use crate::json::{self, Value};

/// A longer chain is not remembered: anyone can pad a valid chain with more certificates.
const MAX_CHAIN_BYTES: usize = 32 << 10;
const MAX_REMEMBERED_BYTES: usize = 1 << 20;

/// Immutable: adding an anchor or a CRL makes a new set, with an empty cache.
#[derive(Default)]
pub(super) struct Anchors {
    all: Vec<Arc<Anchor>>,
    crls: Vec<Arc<Crl>>,
    /// By the choice of anchors, the demands and the whole text of the `x5c`.
    validated: Cache<ValidChain>,
}

/// Which of the anchors one chain may lead to.
#[derive(Clone, Copy)]
pub(super) struct AnchorChoice<'a> {
    /// Those that are tied to this issuer, or with `None` those that are tied to none.
    pub(super) tied_to: Option<&'a str>,
    /// Of those, only the one with this id.
    pub(super) only: Option<&'a str>,
}

/// What the caller asks of a chain, beyond a valid path.
#[derive(Clone, Copy, Default)]
pub(super) struct Demands {
    pub(super) purpose: Purpose,
    pub(super) needs_crls: bool,
}

impl Anchors {
    pub(super) fn with_anchor(&self, issuer: Option<&str>, der: &[u8]) -> Result<Self, Error> {
        let all = self.all.iter().cloned().chain([Arc::new(Anchor::new(issuer, der)?)]).collect();
        Ok(Self { all, crls: self.crls.clone(), validated: Cache::default() })
    }

    pub(super) fn with_crls(&self, added: Vec<Crl>) -> Self {
        let crls = self.crls.iter().cloned().chain(added.into_iter().map(Arc::new)).collect();
        Self { all: self.all.clone(), crls, validated: Cache::default() }
    }

    pub(super) fn has_crls(&self) -> bool {
        !self.crls.is_empty()
    }

    pub(super) fn has_any(&self, choice: AnchorChoice<'_>) -> bool {
        self.chosen(choice).next().is_some()
    }

    fn chosen(&self, choice: AnchorChoice<'_>) -> impl Iterator<Item = &Anchor> {
        let is_chosen = move |anchor: &&Anchor| {
            anchor.issuer.as_deref() == choice.tied_to && choice.only.is_none_or(|id| id == anchor.id)
        };
        self.all.iter().map(Arc::as_ref).filter(is_chosen)
    }

    /// Validates `x5c`, unless that has been done for the same anchors and demands at a time that gives the same result.
    /// A refusal is never remembered.
    pub(super) fn validate(
        &self,
        x5c: Value<'_>,
        choice: AnchorChoice<'_>,
        Demands { purpose, needs_crls }: Demands,
        clock: Clock,
        limits: &Limits,
    ) -> Result<Arc<ValidChain>, Refusal> {
        at_most(x5c.as_strings().map_or(0, Iterator::count), limits.certificates, "certificates")?;
        let holds_now =
            |chain: &Arc<ValidChain>| chain.repeatable_during.as_ref().is_some_and(|span| span.contains(&clock.now));
        let key = json::array_of([
            json::optional_string(choice.tied_to),
            json::optional_string(choice.only),
            json::string(&purpose.cache_key()),
            needs_crls.to_string(),
            x5c.to_json(),
        ]);
        if let Some(remembered) = self.validated.get(&key).filter(holds_now) {
            return Ok(remembered);
        }
        let revocation = Revocation { crls: &self.crls, anchors: &self.all, needs_crls, clock };
        let rules = PathRules { anchors: self.chosen(choice).collect(), purpose, revocation, clock };
        let chain = Arc::new(ValidChain::validate(x5c, &rules, key.len() <= MAX_CHAIN_BYTES)?);
        if holds_now(&chain) {
            // What is kept of a chain is about as long as its text.
            let bytes = key.len();
            self.validated.put(key, Arc::clone(&chain), bytes, MAX_REMEMBERED_BYTES);
        }
        Ok(chain)
    }
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use base64::engine::general_purpose::STANDARD;
    use rcgen::{CertificateParams, KeyPair};

    use super::*;
    use crate::json::Json;

    /// Validates the chain of a certificate that is its own anchor, with that many more copies of it.
    fn validator() -> impl Fn(usize) -> Arc<ValidChain> {
        let certificate = CertificateParams::default().self_signed(&KeyPair::generate().unwrap()).unwrap();
        let anchors = Anchors::default().with_anchor(None, certificate.der()).unwrap();
        move |copies| {
            let x5c = json::array_of(vec![json::string(&STANDARD.encode(certificate.der())); 1 + copies]);
            let (choice, clock) = (AnchorChoice { tied_to: None, only: None }, Clock { now: 1 << 30, leeway: 0 });
            let x5c = Json::parse(&x5c, 2).unwrap();
            anchors.validate(x5c.root(), choice, Demands::default(), clock, &Limits::NONE).unwrap()
        }
    }

    #[test]
    fn a_chain_is_validated_once_unless_it_is_very_long() {
        let validate = validator();
        assert!(Arc::ptr_eq(&validate(0), &validate(0)));
        assert!(!Arc::ptr_eq(&validate(0), &validate(1)));
        assert!(!Arc::ptr_eq(&validate(100), &validate(100)));
    }

    #[test]
    fn old_chains_make_room_for_new_ones() {
        let validate = validator();
        let first = Arc::downgrade(&validate(0));
        (1..10).for_each(|copies| drop(validate(copies)));
        assert!(first.upgrade().is_some());
        (10..75).for_each(|copies| drop(validate(copies)));
        assert!(first.upgrade().is_none());
    }
}
