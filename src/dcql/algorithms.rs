//! The signature algorithms that a verifier supports (OpenID4VP section B.3.4).

use super::MissingReason;
use crate::jose::Algorithm;
use crate::roles::Credential;

/// `None` where the verifier names none, and so takes any.
#[derive(Default)]
pub(crate) struct AcceptedAlgorithms {
    pub(crate) of_issuer: Option<Vec<Algorithm>>,
    pub(crate) of_holder: Option<Vec<Algorithm>>,
}

impl AcceptedAlgorithms {
    /// A presentation that the verifier cannot check would spend a copy and show its claims for nothing.
    pub(super) fn check(&self, credential: &Credential, is_bound: bool) -> Result<(), MissingReason> {
        let takes_issuer = |named: &Vec<Algorithm>| credential.algorithm().is_some_and(|own| named.contains(&own));
        let holder_key = credential.bound_key().filter(|_| is_bound);
        let takes_holder = |named: &Vec<Algorithm>| holder_key.is_none_or(|key| named.contains(&key.algorithm()));
        let is_accepted =
            self.of_issuer.as_ref().is_none_or(takes_issuer) && self.of_holder.as_ref().is_none_or(takes_holder);
        is_accepted.then_some(()).ok_or(MissingReason::Algorithm)
    }
}
