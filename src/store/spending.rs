//! Takes copies for presentations, so that none is shown twice by surprise.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::entry::{CopyPolicy, Entry, Linkability};
use super::{Shared, Store};
use crate::base::time::Clock;
use crate::base::{Error, ErrorCode, Result};
use crate::claims::{ClaimPath, CopyLink};
use crate::dcql::offer::{Offer, Origin, PresentationTerms, Spending, StoredCopy};
use crate::dcql::{Answer, Matches, MissingReason, Part, Request};
use crate::formats::KeyBinding;
use crate::roles::Credential;

/// The options of [`Store::select`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SelectOptions {
    /// The time in seconds since 1970, in place of the system's clock.
    pub time: Option<i64>,
    /// Shows a used copy if no fresh one is left. Set it once the user has agreed to be linkable.
    pub allow_reuse: bool,
}

/// One search of a store: what all the offers that it finds share.
struct Search {
    store: Arc<Shared>,
    terms: PresentationTerms,
    clock: Clock,
    turn: usize,
}

/// The copy of a stored credential that an offer would show.
struct OfferedCopy {
    search: Arc<Search>,
    entry: Arc<Entry>,
    index: usize,
}

impl Search {
    fn new(store: &Arc<Shared>, terms: PresentationTerms) -> Arc<Self> {
        let turn = store.turn.fetch_add(1, Ordering::Relaxed);
        Arc::new(Self { store: Arc::clone(store), terms, clock: terms.clock(), turn })
    }

    fn offer(self: &Arc<Self>, entry: &Arc<Entry>, preferred: Option<usize>) -> Offer {
        let best = entry.pick(&self.terms, self.clock, self.turn);
        let standing = |index| (entry.obstacle(index, &self.terms, self.clock), entry.linkability(index, &self.terms));
        let index = preferred.filter(|&index| index < entry.copies.len() && standing(index) == standing(best));
        let index = index.unwrap_or(best);
        Offer {
            credential: entry.copies[index].credential.clone(),
            obstacle: entry.obstacle(index, &self.terms, self.clock),
            origin: Origin::Stored(Arc::new(OfferedCopy { search: Arc::clone(self), entry: Arc::clone(entry), index })),
        }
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
        let search =
            Search::new(&self.shared, PresentationTerms { time: request.terms.time.or(self.time), ..request.terms });
        let offers = self.shared.read(|all| Ok(all.entries.iter().map(|entry| search.offer(entry, None)).collect()))?;
        let mut request = request.clone();
        request.terms = search.terms;
        Matches::new(&request, offers)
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
        let offer = self.shared.read(|all| Ok(Search::new(&self.shared, terms).offer(all.entry(id)?, None)))?;
        let (paths, key_binding) = (paths.to_vec(), key_binding.clone());
        let select = move |copy: &Credential| copy.select(&paths, &key_binding).map(|selection| terms.date(selection));
        Part::new(unobstructed(offer)?, Arc::new(select)).map(Answer::bare)
    }
}

impl OfferedCopy {
    /// What the user agreed to: reuse only if this copy was offered as one.
    fn agreed_terms(&self) -> PresentationTerms {
        PresentationTerms { allows_reuse: self.is_reuse(), ..self.search.terms }
    }
}

impl StoredCopy for OfferedCopy {
    fn id(&self) -> &str {
        &self.entry.id
    }

    fn key_name(&self) -> Option<&str> {
        self.entry.copies[self.index].key_name.as_deref()
    }

    fn copies_left(&self) -> Option<usize> {
        (self.entry.policy != CopyPolicy::Reusable).then(|| self.entry.copies_left(self.search.clock))
    }

    fn is_reuse(&self) -> bool {
        self.entry.linkability(self.index, &self.search.terms) == Linkability::Reuse
    }

    fn links(&self) -> Vec<CopyLink> {
        self.entry.links.clone()
    }

    fn offer_again(&self) -> Result<Offer> {
        let (store, terms) = (Arc::clone(&self.search.store), self.agreed_terms());
        let search = Arc::new(Search { store, terms, clock: terms.clock(), turn: self.search.turn });
        unobstructed(search.store.read(|all| Ok(search.offer(all.entry(self.id())?, Some(self.index))))?)
    }

    fn spending(&self) -> Spending<'_> {
        let fingerprint = self.entry.copies[self.index].fingerprint;
        Spending { id: self.id(), index: self.index, fingerprint, terms: self.agreed_terms() }
    }

    fn spend_in_store(&self, copies: Vec<Spending<'_>>) -> Result<()> {
        spend(&self.search.store, copies)
    }
}

fn spend(store: &Shared, mut copies: Vec<Spending<'_>>) -> Result<()> {
    copies.sort_by_key(|copy| copy.id);
    copies.dedup_by_key(|copy| copy.id);
    store.update(|session| {
        let mut entries = Vec::new();
        for copy in &copies {
            let (mut entry, terms) = (session.current(copy.id)?, copy.terms);
            let is_there = entry.copies.get(copy.index).is_some_and(|held| held.fingerprint == copy.fingerprint);
            match is_there.then(|| entry.obstacle(copy.index, &terms, terms.clock())) {
                Some(None) => entry.mark_used(copy.index, &terms),
                Some(Some(MissingReason::FreshCopy)) | None => {
                    return Err(ErrorCode::NoMatch.because("another presentation has taken the copy: prepare again"));
                }
                Some(Some(obstacle)) => return Err(refusal(obstacle)),
            }
            entries.push(entry);
        }
        session.save(entries)
    })
}
