//! Fetches what a policy needs, such as status lists, from inside a flow.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Io;
use super::exchange::exchange;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::http::{FetchError, FetchRequest, Fetcher, Retrieval};
use crate::roles::Policy;

/// More than the longest chain of types, with the issuer's keys and a status list.
const MAX_ROUNDS: usize = 16;
/// What is kept for the next copy, in documents of the largest size.
const MAX_KEPT: usize = 4;

/// A policy's fetcher cannot wait for a flow's driver. So this one notes what it lacks and fails, and the check is run again.
#[derive(Clone, Default)]
pub(crate) struct Documents(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    answers: HashMap<String, std::result::Result<Vec<u8>, FetchError>>,
    wanted: Vec<FetchRequest>,
    /// Whether the check has asked for a document whose host gave no answer.
    met_silence: bool,
}

impl Fetcher for Documents {
    fn fetch(&self, request: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
        let mut known = self.known();
        let answer = known.answers.get(&request.url).cloned();
        known.met_silence |= matches!(&answer, Some(Err(failure)) if failure.is_unreachable);
        answer.unwrap_or_else(|| {
            if !known.wanted.contains(request) {
                known.wanted.push(request.clone());
            }
            Err(FetchError::new("it has not been fetched"))
        })
    }
}

impl Documents {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The policy with this for its fetcher.
    pub(crate) fn serving(&self, policy: Policy) -> Policy {
        policy.fetcher(Arc::new(self.clone()))
    }

    /// Runs `check` until it lacks no document. If it fails for want of a host's answer, that is `transport`, but for a
    /// stored credential's status, which has a code of its own.
    pub(crate) async fn complete(
        &self,
        io: Io<'_>,
        step: FlowStep,
        check: &mut (dyn FnMut() -> Result<()> + Send),
    ) -> Result<()> {
        for _ in 0..MAX_ROUNDS {
            let result = check();
            let wanted = std::mem::take(&mut self.known().wanted);
            let Some(max_bytes) = wanted.first().map(|request| request.max_bytes) else {
                let is_unreachable = std::mem::take(&mut self.known().met_silence);
                return result.map_err(|cause| {
                    if is_unreachable && step != FlowStep::Status { cause.recode(ErrorCode::Transport) } else { cause }
                });
            };
            self.forget_if_past(max_bytes.saturating_mul(MAX_KEPT));
            let mut unreachable = Vec::new();
            for request in wanted {
                let answer = retrieve(io, step, &request, &mut unreachable).await;
                self.known().answers.insert(request.url, answer);
                if self.bytes() > max_bytes.saturating_mul(MAX_KEPT) {
                    break;
                }
            }
        }
        check()
    }

    fn bytes(&self) -> usize {
        self.known().answers.values().flatten().map(Vec::len).sum()
    }

    fn forget_if_past(&self, bytes: usize) {
        if self.bytes() > bytes {
            self.known().answers.clear();
        }
    }
}

/// A host that gave no answer is not asked again, or each copy's list would take the whole timeout.
async fn retrieve(
    io: Io<'_>,
    step: FlowStep,
    wanted: &FetchRequest,
    unreachable: &mut Vec<String>,
) -> std::result::Result<Vec<u8>, FetchError> {
    let mut retrieval = Retrieval::new(wanted);
    loop {
        let request = retrieval.request()?;
        let origin = request.url.split_inclusive('/').take(3).collect::<String>();
        if unreachable.contains(&origin) {
            return Err(FetchError::unreachable("the host gave no answer"));
        }
        let answer = exchange(io.driver, step, request, io.options).await.map_err(|cause| {
            unreachable.push(origin);
            FetchError::unreachable(cause.message())
        });
        let answer = answer?;
        if matches!(answer.status, 429 | 503) {
            return Err(FetchError::unreachable(format!(
                "the host is not available now: the HTTP status is {}",
                answer.status
            )));
        }
        if let Some(document) = retrieval.receive(answer)? {
            return Ok(document);
        }
    }
}
