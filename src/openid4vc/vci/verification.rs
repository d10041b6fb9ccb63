//! Checks every copy that an issuer sent, before any is stored.

use super::{CredentialRequest, OfferedCredential};
use crate::base::secret::SecretText;
use crate::base::{FlowStep, Result};
use crate::openid4vc::{Documents, Io, NamedKey, WalletOptions, invalid};
use crate::roles::{Credential, Holder};
use crate::store::HeldCopy;

/// Each with the name of its key.
pub(crate) async fn verify_copies(
    io: Io<'_>,
    tokens: &[SecretText],
    request: &CredentialRequest<'_>,
) -> Result<Vec<HeldCopy>> {
    let (documents, offered) = (Documents::default(), request.offered);
    let holder = Holder::new(documents.serving(io.options.issuer_policy()?.for_type(&offered.terms()?.vct)));
    let (mut unused, mut copies) = (request.keys.to_vec(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        let mut import = || {
            let credential = holder.import(token)?.labelled_by(offered.labels());
            check_type_and_profile(&credential, offered, &holder, io.options)?;
            let key_name = take_key(&credential, &mut unused, !request.keys.is_empty())?;
            copies.push(HeldCopy::new(credential, key_name));
            Ok(())
        };
        let imported = documents.complete(io, FlowStep::Verification, &mut import).await;
        imported.map_err(|cause| cause.within(format_args!("copy {index}")).at(FlowStep::Verification))?;
    }
    Ok(copies)
}

fn check_type_and_profile(
    credential: &Credential,
    offered: &OfferedCredential,
    holder: &Holder,
    options: &WalletOptions,
) -> Result<()> {
    if !credential.has_type(&offered.terms()?.vct) {
        return Err(invalid("it is not of the type that was offered"));
    }
    if !options.is_haip {
        return Ok(());
    }
    // Section 6.1 of HAIP.
    let signed_by = credential.signed_by();
    let signers = holder.policy.signer_check(holder.policy.clock());
    signers.check_haip_chain(signed_by.header, signed_by.issuer, credential.trust_source())?;
    for (claim, member) in [("cnf", "jwk"), ("status", "status_list")] {
        if credential.tree.root().get(claim).is_some_and(|claim| claim.get(member).is_none()) {
            return Err(invalid(format!("HAIP requires {member} in {claim}")));
        }
    }
    Ok(())
}

/// Each key binds one copy at most (section 8.3).
fn take_key(credential: &Credential, unused: &mut Vec<NamedKey>, is_bound: bool) -> Result<Option<String>> {
    if !is_bound && credential.tree.root().get("cnf").is_none() {
        return Ok(None);
    }
    match unused.iter().position(|key| credential.bound_key() == Some(&key.public)) {
        Some(position) => Ok(Some(unused.swap_remove(position).name)),
        None => {
            let refusal =
                invalid("it is not bound to one of the keys that were made for it, or shares one with another copy");
            Err(credential.holder_key_fault().map_or(refusal, |fault| invalid(fault.to_string())))
        }
    }
}
