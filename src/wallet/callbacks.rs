//! The blocking driver, which meets a flow's needs through the app's callbacks.

use std::sync::Arc;

use super::KeyProvider;
use crate::base::{ErrorCode, Result};
use crate::http::Transport;
use crate::jose::SignerKey;
use crate::openid4vc::{Flow, Need, PendingSignatures, Progress, TraceEvent};

pub(super) type Trace = dyn Fn(&TraceEvent) + Send + Sync;

#[derive(Clone)]
pub(super) struct Callbacks {
    pub(super) keys: Arc<dyn KeyProvider>,
    pub(super) transport: Arc<dyn Transport>,
    pub(super) trace: Option<Arc<Trace>>,
}

impl Callbacks {
    pub(super) fn drive<T>(&self, mut flow: Flow<T>) -> Result<T> {
        loop {
            let met = match flow.advance()? {
                Progress::Done(result) => return Ok(result),
                Progress::Needs(Need::Exchange(request)) => match self.transport.send(&request) {
                    Ok(response) => flow.supply_response(response),
                    Err(failure) => Err(ErrorCode::Transport.because(failure.to_string())),
                },
                Progress::Needs(Need::Signatures(pending)) => {
                    self.sign(&pending).and_then(|signatures| flow.supply_signatures(signatures))
                }
                Progress::Needs(Need::DeleteKeys(names)) => self.delete(&names).and_then(|()| flow.confirm_deletion()),
                Progress::Needs(Need::Trace(event)) => {
                    self.trace.iter().for_each(|trace| trace(&event));
                    Ok(())
                }
            };
            met.or_else(|cause| flow.fail(cause))?;
        }
    }

    /// No signer is asked to sign unless all have the right keys.
    fn sign(&self, pending: &PendingSignatures) -> Result<Vec<Vec<u8>>> {
        let mut prepared = Vec::new();
        for (index, key) in pending.keys().iter().enumerate() {
            let signer = self.keys.signer(key)?;
            prepared.push((pending.signing_input(index, &SignerKey::of(&*signer)?)?, signer));
        }
        prepared.iter().map(|(input, signer)| Ok(signer.sign(input)?)).collect()
    }

    /// One key that cannot be deleted does not keep the others.
    fn delete(&self, names: &[String]) -> Result<()> {
        names.iter().map(|name| self.keys.delete(name)).fold(Ok(()), Result::and)
    }
}
