//! The blocking driver, which meets a flow's needs through the app's callbacks.

use std::sync::Arc;

use super::KeyProvider;
use crate::base::{ErrorCode, Result};
use crate::http::Transport;
use crate::jose::{PublicKey, SignerKey};
use crate::openid4vc::{AttestationRequest, Flow, Need, NewKeys, PendingSignatures, Progress, TraceEvent};

pub(super) type Attester = dyn Fn(&AttestationRequest) -> Result<String> + Send + Sync;
pub(super) type Trace = dyn Fn(&TraceEvent) + Send + Sync;

#[derive(Clone)]
pub(super) struct Callbacks {
    pub(super) keys: Arc<dyn KeyProvider>,
    pub(super) transport: Arc<dyn Transport>,
    pub(super) attester: Option<Arc<Attester>>,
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
                Progress::Needs(Need::NewKeys(wanted)) => self.create(&wanted).and_then(|keys| flow.supply_keys(keys)),
                Progress::Needs(Need::Proofs(proofs)) => {
                    self.keys.prove(&proofs).and_then(|signatures| flow.supply_signatures(signatures))
                }
                Progress::Needs(Need::Attestation(wanted)) => match &self.attester {
                    Some(attester) => attester(&wanted).and_then(|jwt| flow.supply_attestation(jwt)),
                    None => Err(ErrorCode::InvalidArgument.because("the wallet has no attester")),
                },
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

    fn create(&self, wanted: &NewKeys) -> Result<Vec<PublicKey>> {
        match wanted.is_client_key {
            true => wanted.names.iter().map(|name| self.keys.create_client_key(name)).collect(),
            false => self.keys.create(&wanted.names),
        }
    }

    /// One key that cannot be deleted does not keep the others.
    fn delete(&self, names: &[String]) -> Result<()> {
        names.iter().map(|name| self.keys.delete(name)).fold(Ok(()), Result::and)
    }
}
