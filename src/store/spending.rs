//! Takes copies for presentations, so that none is shown twice by surprise.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use super::Store;
use super::held::{Linkability, Preferences};
use super::history::{HistoryEntry, SharedClaims, ShownBefore};
use super::names::PartNumber;
use super::record::{CopyState, Record};
use super::session::Session;
use super::stored::CopyPolicy;
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode, Result};
use crate::claims::{ClaimPath, CopyLink};
use crate::dcql::offer::{Ledger, Offer, Origin, PresentationTerms, Spending, StoredCopy};
use crate::dcql::{Answer, Matches, MissingReason, Part, Receipt, Recipient, Request, Transaction};
use crate::formats::KeyBinding;
use crate::roles::{Credential, Selection};

/// The options of [`Store::select`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SelectOptions {
    /// The time in seconds since 1970, in place of the system's clock.
    pub time: Option<i64>,
    /// Shows a used copy if no fresh one is left. Set it once the user has agreed to be linkable.
    pub allow_reuse: bool,
}

/// One request to a store, from matching to the release of its response.
struct Search {
    store: Store,
    terms: PresentationTerms,
    audience: Option<String>,
    transactions: Arc<[Transaction]>,
    shown_before: ShownBefore,
    /// Tells this search from the others of its process.
    turn: usize,
}

/// The copy of a stored credential that an offer would show.
struct OfferedCopy {
    search: Arc<Search>,
    record: Arc<Record>,
    index: usize,
    copies_left: usize,
}

/// A copy that a response is having signed, for as long as its pending answer lives. Other responses avoid it.
pub(super) struct Signing {
    id: String,
    part: PartNumber,
    turn: usize,
    offer: Weak<dyn StoredCopy>,
}

impl Search {
    fn new(
        store: &Store,
        session: &Session<'_>,
        (terms, key_binding): (PresentationTerms, &KeyBinding),
        transactions: Arc<[Transaction]>,
    ) -> Result<Arc<Self>> {
        let audience = match key_binding {
            KeyBinding::Required { audience, .. } => Some(audience.clone()),
            KeyBinding::NotRequired => None,
        };
        let shown_before = audience.as_ref().map(|audience| session.shown_before(audience)).transpose()?;
        let turn = store.shared.turn.fetch_add(1, Ordering::Relaxed);
        Ok(Arc::new(Self {
            store: store.clone(),
            terms,
            audience,
            transactions,
            shown_before: shown_before.unwrap_or_default(),
            turn,
        }))
    }

    /// The best copy of a credential that opens. It reads one at most, unless that one is faulty.
    fn offer(
        self: &Arc<Self>,
        session: &mut Session<'_>,
        index: usize,
        (terms, clock): (&PresentationTerms, Clock),
        previewed: Option<&CopyState>,
    ) -> Result<(Offer, PartNumber)> {
        let id = &session.contents.credentials[index].record.id;
        let is_rival = |other: &&Signing| other.id == *id && other.turn != self.turn && other.offer.strong_count() > 0;
        let contested: Vec<_> = session.contents.signing.iter().filter(is_rival).map(|other| other.part).collect();
        let preferences = Preferences { terms, clock, previewed, contested: &contested, turn: self.turn };
        let (chosen, credential) = session.open_copy(index, |held| held.pick(&preferences))?;

        let held = &session.contents.credentials[index];
        let (record, copies_left) = (Arc::clone(&held.record), held.copies_left(clock));
        let (obstacle, part) =
            (record.copies[chosen].obstacle(record.policy, terms, clock), record.copies[chosen].part);
        let copy = OfferedCopy { search: Arc::clone(self), record, index: chosen, copies_left };
        Ok((Offer { credential, obstacle, origin: Origin::Stored(Arc::new(copy)) }, part))
    }
}

fn refusal(obstacle: MissingReason) -> Error {
    let code = match obstacle {
        MissingReason::Expired => ErrorCode::Expired,
        MissingReason::NotYetValid => ErrorCode::NotYetValid,
        MissingReason::Revoked => ErrorCode::Revoked,
        MissingReason::Suspended => ErrorCode::Suspended,
        _ => ErrorCode::NoMatch,
    };
    code.because(obstacle.to_string())
}

fn unobstructed(offer: Offer) -> Result<Offer> {
    offer.obstacle.map_or(Ok(offer), |obstacle| Err(refusal(obstacle)))
}

impl Store {
    /// Matches a request against every credential that opens. Those that have expired, or that were
    /// revoked or suspended at the last [`check_status`](Self::check_status), are not offered.
    pub fn find(&self, request: &Request) -> Result<Matches> {
        let mut request = request.clone();
        request.terms.time = request.terms.time.or(self.time);
        let (terms, clock) = (request.terms, request.terms.clock());
        let (search, offers) = self.session(|session| {
            let search = Search::new(self, session, (terms, &request.key_binding), Arc::clone(&request.transactions))?;
            let mut offers = Vec::new();
            for index in 0..session.contents.credentials.len() {
                if request.asks_for_any_of(&session.contents.credentials[index].record.types) {
                    offers.extend(search.offer(session, index, (&terms, clock), None).ok().map(|(offer, _)| offer));
                }
            }
            Ok((search, offers))
        })?;
        Matches::new(&request, offers, Some(search))
    }

    /// Chooses claims of one credential without DCQL, in any format. The answer's result is the bare
    /// presentation. `no_match` if no fresh copy is left.
    pub fn select(
        &self,
        id: &str,
        paths: &[ClaimPath],
        key_binding: &KeyBinding,
        options: &SelectOptions,
    ) -> Result<Answer> {
        let time = options.time.or(self.time);
        let terms = PresentationTerms { time, allows_reuse: options.allow_reuse, ..PresentationTerms::of(key_binding) };
        let (search, (offer, _)) = self.session(|session| {
            let (index, search) =
                (session.contents.find(id)?, Search::new(self, session, (terms, key_binding), Arc::default())?);
            search.offer(session, index, (&terms, terms.clock()), None).map(|offer| (search, offer))
        })?;
        let (paths, key_binding) = (paths.to_vec(), key_binding.clone());
        let select = move |copy: &Credential| copy.select(&paths, &key_binding).map(|selection| terms.date(selection));
        Ok(Answer::bare(Part::new(unobstructed(offer)?, Arc::new(select))?, search))
    }
}

impl OfferedCopy {
    fn state(&self) -> &CopyState {
        &self.record.copies[self.index]
    }

    /// What the user agreed to: reuse only if this copy was offered as one.
    fn agreed_terms(&self) -> PresentationTerms {
        PresentationTerms { allows_reuse: self.is_reuse(), ..self.search.terms }
    }
}

impl StoredCopy for OfferedCopy {
    fn id(&self) -> &str {
        &self.record.id
    }

    fn key_name(&self) -> Option<&str> {
        self.state().key_name.as_deref()
    }

    fn copies_left(&self) -> Option<usize> {
        (self.record.policy != CopyPolicy::Reusable).then_some(self.copies_left)
    }

    fn is_reuse(&self) -> bool {
        self.state().linkability(self.record.policy, &self.search.terms) == Linkability::Reuse
    }

    fn links(&self) -> Vec<CopyLink> {
        self.record.links.clone()
    }

    fn shown_before(&self) -> Vec<ClaimPath> {
        self.search.shown_before.get(self.id()).cloned().unwrap_or_default()
    }

    fn offer_again(&self) -> Result<Offer> {
        let terms = self.agreed_terms();
        self.search.store.session(|session| {
            let index = session.contents.find(self.id())?;
            let (offer, part) = self.search.offer(session, index, (&terms, terms.clock()), Some(self.state()))?;
            let offer = unobstructed(offer)?;
            let signing = &mut session.contents.signing;
            signing.retain(|other| other.offer.strong_count() > 0);
            if let Origin::Stored(copy) = &offer.origin {
                signing.push(Signing {
                    id: self.id().to_owned(),
                    part,
                    turn: self.search.turn,
                    offer: Arc::downgrade(copy),
                });
            }
            Ok(offer)
        })
    }

    fn spending<'a>(&'a self, selection: &'a Selection, query_id: Option<&'a str>) -> Spending<'a> {
        Spending {
            id: self.id(),
            fingerprint: self.state().fingerprint,
            terms: self.agreed_terms(),
            selection,
            query_id,
        }
    }
}

impl Ledger for Search {
    fn release(
        &self,
        presentations: &[Spending<'_>],
        external_query_ids: Vec<String>,
        recipient: Option<&Recipient>,
    ) -> Result<Option<Receipt>> {
        let entry = self.store.keeps_history.then(|| HistoryEntry {
            presentations: presentations.iter().map(SharedClaims::of).collect(),
            external_query_ids,
            transaction_data: self.transactions.iter().map(|transaction| transaction.json.clone()).collect(),
            ..HistoryEntry::new(self.terms.clock().now, self.audience.clone(), recipient)
        });
        if presentations.is_empty() && entry.is_none() {
            return Ok(None);
        }
        // One response shows one copy of a batch, however many queries it answers.
        let mut copies: Vec<_> = presentations.iter().collect();
        copies.sort_by_key(|copy| copy.id);
        copies.dedup_by_key(|copy| copy.id);
        self.store.session(|session| {
            let records = copies.iter().map(|copy| spent(session, copy)).collect::<Result<Vec<_>>>()?;
            let mut change = session.change()?;
            records.into_iter().try_for_each(|record| change.save(record))?;
            match entry {
                Some(entry) => session.commit_recorded(change, entry).map(Some),
                None => session.commit(change).map(|()| None),
            }
        })
    }
}

/// The credential's record once the copy is spent, unless another response has got to it first.
fn spent(session: &mut Session<'_>, spending: &Spending<'_>) -> Result<Record> {
    let mut record = session.current(spending.id).map(|index| session.record(index))?;
    let (policy, terms) = (record.policy, &spending.terms);
    let taken = || ErrorCode::NoMatch.because("another presentation has taken the copy: prepare again");
    let copy = record.copies.iter_mut().find(|copy| copy.fingerprint == spending.fingerprint).ok_or_else(taken)?;
    match copy.obstacle(policy, terms, terms.clock()) {
        None => copy.mark_used(policy, terms),
        Some(MissingReason::FreshCopy) => return Err(taken()),
        Some(obstacle) => return Err(refusal(obstacle)),
    }
    Ok(record)
}
