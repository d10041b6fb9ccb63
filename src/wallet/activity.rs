//! What a wallet and its clones are doing at the moment.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::responding::Session;
use crate::base::{ErrorCode, Result};

/// An app may keep a request that its user has walked away from.
const LONGEST_PRESENTATION: Duration = Duration::from_secs(5 * 60);

#[derive(Default)]
pub(super) struct Activity {
    grants: Mutex<Vec<Weak<str>>>,
    presentations: Mutex<Vec<(Weak<Session>, Instant)>>,
}

impl Activity {
    /// Keeps other calls from a grant for as long as the result lives. Two at once would each spend its refresh token.
    pub(super) fn claim_grant(&self, id: &str) -> Result<Arc<str>> {
        let mut grants = self.grants.lock().unwrap_or_else(PoisonError::into_inner);
        grants.retain(|claim| claim.strong_count() > 0);
        if grants.iter().filter_map(Weak::upgrade).any(|claimed| *claimed == *id) {
            return Err(ErrorCode::InvalidArgument.because("another call is talking to the issuer"));
        }
        let claim = Arc::from(id);
        grants.push(Arc::downgrade(&claim));
        Ok(claim)
    }

    pub(super) fn begin_presentation(&self, session: &Arc<Session>) {
        let mut presentations = self.presentations.lock().unwrap_or_else(PoisonError::into_inner);
        presentations.retain(|(session, start)| session.strong_count() > 0 && start.elapsed() < LONGEST_PRESENTATION);
        presentations.push((Arc::downgrade(session), Instant::now()));
    }

    /// A call to an issuer now would tell it when its credential is being shown.
    pub(super) fn check_no_presentation(&self) -> Result<()> {
        let presentations = self.presentations.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let recent = presentations.iter().filter(|(_, start)| start.elapsed() < LONGEST_PRESENTATION);
        match recent.filter_map(|(session, _)| session.upgrade()).any(|session| !session.is_answered()) {
            true => Err(ErrorCode::InvalidArgument.because("a presentation is under way: refresh later")),
            false => Ok(()),
        }
    }
}
