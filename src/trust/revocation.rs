//! Holds a path against the caller's CRLs (RFC 5280 section 6.3).
//!
//! `webpki` would ask only the first list that bears a CA's name, and check its signature each time.

use std::sync::Arc;

use super::anchor::Anchor;
use super::certificate::{ALWAYS, Certificate, Span, overlap};
use super::crl::{Crl, Listing};
use super::refusal::{Refusal, untrusted};
use crate::base::time::Clock;
use crate::jose::PublicKey;

/// Anchors may certify each other in a circle.
const MAX_ISSUERS_ABOVE_ANCHOR: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Revocation<'a> {
    pub(super) crls: &'a [Arc<Crl>],
    /// All of the caller's, whichever a chain may lead to. Here they only tell who signed a list.
    pub(super) anchors: &'a [Arc<Anchor>],
    pub(super) needs_crls: bool,
    pub(super) clock: Clock,
}

impl<'a> Revocation<'a> {
    /// Gives the time in which the lists that clear `path` are current. It runs from the leaf to the anchor, which may
    /// be the leaf. `presented` is the `x5c`, and is read only to find the anchor's own issuer.
    pub(super) fn check(
        &self,
        path: &[&'a Certificate],
        presented: &mut dyn Iterator<Item = &'a Certificate>,
    ) -> Result<Span, Refusal> {
        if self.crls.is_empty() && !self.needs_crls {
            return Ok(ALWAYS);
        }
        let line = self.with_issuers_above(path, presented);
        let is_self_signed = matches!(line[..], [leaf, issuer] if leaf.key == issuer.key && path.len() == 1);
        let needing_lists = if self.needs_crls && !is_self_signed { (path.len() - 1).max(1) } else { 0 };
        // A root has no CA but itself.
        let is_root = |position: usize| position > 0 && position + 1 == line.len() && line[position].is_self_issued;
        let all: Vec<_> = (0..line.len()).filter(|&at| !is_root(at)).map(|at| self.lists_for(&line, at)).collect();

        if let Some(listed) = all.iter().find(|lists| lists.have_it() || self.namesake_has_it(lists, &line)) {
            let cause = untrusted(format!("the certificate of {} is revoked by a CRL", listed.certificate.subject.0));
            return Err(Refusal { cause, revoked_key: PublicKey::from_spki_der(&line[0].key).ok().map(Box::new) });
        }
        let mut span = ALWAYS;
        for (position, lists) in all.iter().enumerate() {
            let cleared = self.clear(lists, &line, position < needing_lists);
            let name = &lists.certificate.issuer.0;
            span = overlap(&span, &cleared.map_err(|fault| untrusted(format!("the CRL of {name} {fault}")))?);
        }
        Ok(span)
    }

    /// An anchor that another CA issued can be revoked by it, or trusting a whole chain would hide a revocation.
    fn with_issuers_above(
        &self,
        path: &[&'a Certificate],
        presented: &mut dyn Iterator<Item = &'a Certificate>,
    ) -> Vec<&'a Certificate> {
        let mut line = path.to_vec();
        for level in 0..MAX_ISSUERS_ABOVE_ANCHOR {
            let Some(&top) = line.last().filter(|top| !top.is_self_issued || line.len() == 1) else { break };
            // Anyone can add to an x5c, so it is searched once.
            let presented = presented.take(if level == 0 { usize::MAX } else { 0 });
            let Some(issuer) = self.trusted().chain(presented).find(|issuer| top.is_issued_by(issuer)) else { break };
            line.push(issuer);
        }
        line
    }

    fn trusted(&self) -> impl Iterator<Item = &'a Certificate> + use<'a> {
        self.anchors.iter().map(|anchor| &anchor.certificate)
    }

    fn lists_for(&self, line: &[&'a Certificate], position: usize) -> Lists<'a> {
        let certificate = line[position];
        // More than one where the CA has certified a new key of its own.
        let issuers: Vec<_> =
            line[position + 1..].iter().filter(|above| above.subject.matches(&certificate.issuer)).collect();
        let mut lists = Lists { knows_issuer: !issuers.is_empty(), ..Lists::none(certificate) };
        for crl in self.crls.iter().filter(|crl| crl.issuer.matches(&certificate.issuer)) {
            let signer = issuers.iter().find(|issuer| crl.is_signed_by(issuer));
            let ids = crl.extensions.authority_key_id.as_ref().zip(certificate.authority_key_id.as_ref());
            if signer.is_some() || (!lists.knows_issuer && ids.is_none_or(|(one, other)| one == other)) {
                lists.own.push(crl);
                lists.breaks_key_usage |= signer.is_some_and(|signer| !signer.may_sign_crls());
            } else {
                lists.foreign.push(crl);
            }
        }
        lists.current = self.latest_current(&lists);
        lists
    }

    /// Whether another trusted CA of the list's name signed it.
    fn is_of_a_namesake(&self, crl: &Crl, line: &[&'a Certificate]) -> bool {
        let mut known = self.trusted().chain(line.iter().skip(1).copied());
        known.any(|authority| authority.subject.matches(&crl.issuer) && crl.is_signed_by(authority))
    }

    /// A CA that has changed its key may sign one list, with the new key, for all its certificates. A name and a
    /// serial number identify a certificate (section 4.1.2.2), so that list refuses one, though it clears none.
    fn namesake_has_it(&self, lists: &Lists<'_>, line: &[&'a Certificate]) -> bool {
        let own: Vec<_> = lists.foreign.iter().copied().filter(|crl| self.is_of_a_namesake(crl, line)).collect();
        let mut theirs = Lists { own, knows_issuer: true, ..Lists::none(lists.certificate) };
        theirs.current = self.latest_current(&theirs);
        theirs.have_it()
    }

    fn latest_current<'l>(&self, lists: &Lists<'l>) -> Option<&'l Crl> {
        let is_current =
            |crl: &&Crl| !self.is_early(crl) && !self.clock.is_past(*crl.current_during.end() as f64 + 1.0);
        lists.covering().filter(is_current).max_by_key(|crl| crl.edition())
    }

    fn is_early(&self, crl: &Crl) -> bool {
        self.clock.is_future(*crl.current_during.start() as f64)
    }

    /// For how long a certificate that no list has may pass, or what is wrong with its CA's list.
    fn clear(&self, lists: &Lists<'_>, line: &[&'a Certificate], needs_list: bool) -> Result<Span, &'static str> {
        match lists.current {
            _ if lists.breaks_key_usage => Err("is signed by a key whose usage lacks cRLSign"),
            Some(_) if needs_list && !lists.knows_issuer => {
                Err("is required and cannot be verified: that CA's certificate is neither an anchor nor in x5c")
            }
            Some(current) => Ok(current.current_during.clone()),
            None if lists.covering().any(|crl| self.is_early(crl)) => Err("is not valid yet"),
            None if lists.covering().next().is_some() => Err("is out of date"),
            None if lists
                .foreign
                .iter()
                .any(|crl| crl.covers(lists.certificate) && !self.is_of_a_namesake(crl, line)) =>
            {
                Err("is not signed by that CA")
            }
            None if needs_list => Err("is required, and none that covers the certificate was given"),
            None => Ok(ALWAYS),
        }
    }
}

/// The lists that bear the name of one certificate's CA.
struct Lists<'a> {
    certificate: &'a Certificate,
    /// Whether the CA's key is at hand. Without it a list can refuse the certificate, and cannot vouch for it.
    knows_issuer: bool,
    /// Those that the CA signed, or without its key those that name no other.
    own: Vec<&'a Crl>,
    foreign: Vec<&'a Crl>,
    /// The latest of its own that covers the certificate now.
    current: Option<&'a Crl>,
    breaks_key_usage: bool,
}

impl<'a> Lists<'a> {
    fn none(certificate: &'a Certificate) -> Self {
        let (own, foreign) = (Vec::new(), Vec::new());
        Self { certificate, knows_issuer: false, own, foreign, current: None, breaks_key_usage: false }
    }

    fn covering(&self) -> impl Iterator<Item = &'a Crl> {
        self.own.iter().copied().filter(|crl| crl.covers(self.certificate))
    }

    /// A CA uses a serial number once and revokes for good, so a list of any age or partition counts.
    fn have_it(&self) -> bool {
        let is_superseded =
            |crl: &Crl| self.knows_issuer && self.current.is_some_and(|current| current.edition() > crl.edition());
        self.own.iter().any(|crl| match crl.listing(self.certificate) {
            Some(Listing::Revoked) => true,
            Some(Listing::OnHold) => !is_superseded(crl),
            None => false,
        })
    }
}
