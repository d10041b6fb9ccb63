//! Signs what the user has chosen, spends the copies, and only then releases it.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::offer::{Ledger, Offer, StoredCopy};
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Result};
use crate::claims::Preview;
use crate::dcql::{HolderKey, Keyring, Receipt, Recipient};
use crate::formats::KeyBinding;
use crate::jose::{PendingSignature, SignerKey};
use crate::json::{self, ObjectWriter};
use crate::roles::{Credential, Selection};

/// Selects the same claims in any copy of a batch.
type Select = dyn Fn(&Credential) -> Result<Selection> + Send + Sync;

/// One presentation, not yet signed.
#[derive(Clone)]
pub(crate) struct Part {
    offer: Offer,
    select: Arc<Select>,
    selection: Selection,
}

impl Part {
    pub(crate) fn new(offer: Offer, select: Arc<Select>) -> Result<Self> {
        Ok(Self { selection: select(&offer.credential)?, offer, select })
    }

    fn holder_key(&self) -> Option<HolderKey> {
        let credential = &self.offer.credential;
        let public_key = credential.bound_key().filter(|_| self.is_bound())?.clone();
        let name = self.offer.stored().and_then(StoredCopy::key_name).map(str::to_owned);
        Some(HolderKey { name, public_key, credential: credential.clone() })
    }

    fn is_bound(&self) -> bool {
        *self.selection.key_binding() != KeyBinding::NotRequired
    }
}

/// The presentations that the user has agreed to, not yet signed.
///
/// From [`Matches::answer`](crate::Matches::answer) its result is a `vp_token`, and from
/// [`Store::select`](crate::Store::select) one bare presentation.
#[derive(Clone)]
#[must_use]
pub struct Answer {
    parts: Vec<Part>,
    /// For a `vp_token`, the credential query of each part.
    query_ids: Option<Vec<String>>,
    /// The caller's own presentations, as JSON, each with its credential query.
    external: Vec<(String, SecretText)>,
    /// `None` for a plain list of credentials.
    ledger: Option<Arc<dyn Ledger>>,
    pub(crate) recipient: Option<Recipient>,
}

impl Answer {
    pub(super) fn vp_token(
        parts: Vec<(String, Part)>,
        external: Vec<(String, SecretText)>,
        ledger: Option<Arc<dyn Ledger>>,
    ) -> Self {
        let (query_ids, parts) = parts.into_iter().unzip();
        Self { parts, query_ids: Some(query_ids), external, ledger, recipient: None }
    }

    pub(crate) fn bare(part: Part, ledger: Arc<dyn Ledger>) -> Self {
        Self { parts: vec![part], query_ids: None, external: Vec::new(), ledger: Some(ledger), recipient: None }
    }

    /// Keeps back the [further signatures](Preview::further_signatures) of a stored credential. A `vp_token` has
    /// none, since its presentations are compact.
    pub fn drop_further_signatures(mut self, drop: bool) -> Self {
        for part in &mut self.parts {
            let select = Arc::clone(&part.select);
            part.select = Arc::new(move |copy| Ok(select(copy)?.drop_further_signatures(drop)));
            part.selection = part.selection.clone().drop_further_signatures(drop);
        }
        self
    }

    /// What each presentation shows, in the order of the choice. The caller's own have no preview.
    pub fn previews(&self) -> Vec<Preview> {
        self.parts.iter().map(|part| part.offer.preview(&part.selection)).collect()
    }

    /// The credential of each preview, which has its labels.
    #[cfg(feature = "uniffi")]
    pub(crate) fn credentials(&self) -> impl Iterator<Item = &Credential> {
        self.parts.iter().map(|part| &part.offer.credential)
    }

    /// Signs, marks the copies used, and returns the result. Each signer is called once per presentation,
    /// and none unless all have the right keys. If one is cancelled, no copy is spent.
    pub fn present(&self, keys: &dyn Keyring) -> Result<String> {
        let pending = self.prepare()?;
        let mut prepared = Vec::new();
        for (index, key) in pending.keys.iter().enumerate() {
            let signer = keys.signer(key)?;
            prepared.push((pending.prepare_signature(index, &SignerKey::of(&*signer)?)?, signer));
        }
        let signed = prepared.iter().map(|(signature, signer)| signature.sign(&**signer).map(SecretText::from));
        pending.release(signed.collect::<Result<_>>()?).map(|released| released.result.to_string())
    }

    /// The first step of [`present`](Self::present), for signers that cannot be called back.
    ///
    /// A copy that has been used since the match gives way to a fresh one, which shows the same claims
    /// with its own key, times and identifiers. `no_match` if there is none.
    pub fn prepare(&self) -> Result<PendingAnswer> {
        let mut answer = self.clone();
        // One response shows one copy of a batch, however many queries it answers.
        let mut current = HashMap::new();
        for part in &mut answer.parts {
            let Some(copy) = part.offer.stored() else { continue };
            if !current.contains_key(copy.id()) {
                current.insert(copy.id().to_owned(), copy.offer_again()?);
            }
            *part = Part::new(current[copy.id()].clone(), Arc::clone(&part.select))?;
        }
        let keys: Vec<_> = answer.parts.iter().filter_map(Part::holder_key).collect();
        let bound = (0..answer.parts.len()).filter(|&part| answer.parts[part].is_bound()).collect();
        let progress = Progress { signatures: keys.iter().map(|_| None).collect(), released: None };
        Ok(PendingAnswer { answer, keys, bound, progress: Mutex::new(progress) })
    }

    fn enter_in_ledger(&self) -> Result<Option<Receipt>> {
        let Some(ledger) = &self.ledger else { return Ok(None) };
        let spendings = self.parts.iter().enumerate().filter_map(|(index, part)| {
            let query_id = self.query_ids.as_ref().map(|ids| ids[index].as_str());
            Some(part.offer.stored()?.spending(&part.selection, query_id))
        });
        let mut external: Vec<_> = self.external.iter().map(|(id, _)| id.clone()).collect();
        external.sort();
        external.dedup();
        ledger.release(&spendings.collect::<Vec<_>>(), external, self.recipient.as_ref())
    }

    /// OpenID4VP section 8.1.
    fn write(&self, presentations: &[SecretText]) -> SecretText {
        let Some(query_ids) = &self.query_ids else { return presentations[0].clone() };
        let strings = presentations.iter().map(|presentation| SecretText::from(json::string(presentation)));
        let external = self.external.iter().map(|(id, presentation)| (id, presentation.clone()));
        let mut answers: Vec<_> = query_ids.iter().zip(strings).chain(external).collect();
        answers.sort_by(|one, other| one.0.cmp(other.0));
        let bytes = answers.iter().map(|(id, presentation)| id.len() + presentation.len() + 12).sum();
        let mut vp_token = ObjectWriter::with_capacity(bytes);
        for group in answers.chunk_by(|one, next| one.0 == next.0) {
            let entries = group.iter().map(|(_, presentation)| &**presentation);
            vp_token = vp_token.raw(group[0].0, &SecretText::from(json::array_of(entries)));
        }
        vp_token.finish().into()
    }
}

/// An answer that lacks only its signatures. It holds no lock, and dropping it spends nothing.
pub struct PendingAnswer {
    answer: Answer,
    keys: Vec<HolderKey>,
    /// For each key, the index of its part.
    bound: Vec<usize>,
    progress: Mutex<Progress>,
}

struct Progress {
    signatures: Vec<Option<PendingSignature>>,
    released: Option<Released>,
}

/// A result whose copies have been spent.
#[derive(Clone)]
pub(crate) struct Released {
    pub(crate) result: SecretText,
    #[cfg_attr(not(feature = "openid4vc"), expect(dead_code))]
    pub(crate) receipt: Option<Receipt>,
}

impl PendingAnswer {
    /// One for each signature that is needed. Presentations without key binding need none.
    pub fn keys(&self) -> &[HolderKey] {
        &self.keys
    }

    /// The bytes that the key at `index` is to sign; `key_mismatch` if `signer` is another key. Get all
    /// of them before the first prompt, so that a wrong key causes none.
    pub fn signing_input(&self, index: usize, signer: &SignerKey) -> Result<Vec<u8>> {
        let fresh = self.prepare_signature(index, signer)?;
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        // The first input may be with the signer already, and a second would have another `iat`.
        let earlier = progress.signatures[index].take().filter(|earlier| earlier.algorithm() == fresh.algorithm());
        Ok(progress.signatures[index].insert(earlier.unwrap_or(fresh)).signing_input().to_vec())
    }

    /// Verifies the signatures, raw or DER and in the order of [`keys`](Self::keys), durably marks the
    /// copies used, and returns the result. A second call returns it again and spends nothing.
    ///
    /// `no_match` if another presentation has taken one of the copies meanwhile: prepare again.
    pub fn finish(&self, signatures: &[impl AsRef<[u8]>]) -> Result<String> {
        let signatures: Vec<_> = signatures.iter().map(AsRef::as_ref).collect();
        self.finish_with(&signatures).map(|released| released.result.to_string())
    }

    pub(crate) fn finish_with(&self, signatures: &[&[u8]]) -> Result<Released> {
        if signatures.len() != self.keys.len() {
            return Err(ErrorCode::InvalidArgument.because(format!(
                "{} signatures are needed, and {} were given",
                self.keys.len(),
                signatures.len()
            )));
        }
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(released) = &progress.released {
            return Ok(released.clone());
        }
        let signed = progress.signatures.iter().zip(signatures).map(|(pending, signature)| match pending {
            Some(pending) => pending.finish(signature).map(SecretText::from),
            None => Err(ErrorCode::InvalidArgument.because("a key's signing input was never asked for")),
        });
        let released = self.release(signed.collect::<Result<_>>()?)?;
        Ok(progress.released.insert(released).clone())
    }

    fn prepare_signature(&self, index: usize, signer: &SignerKey) -> Result<PendingSignature> {
        let part = self.bound.get(index).ok_or_else(|| ErrorCode::InvalidArgument.because("no key has this index"))?;
        self.answer.parts[*part].selection.prepare(signer)
    }

    /// Every result comes through here, and only after the store has marked its copies used and recorded it.
    fn release(&self, signed: Vec<SecretText>) -> Result<Released> {
        let mut signed = signed.into_iter();
        let presentations =
            self.answer.parts.iter().map(|part| match part.is_bound().then(|| signed.next()).flatten() {
                Some(presentation) => Ok(presentation),
                None => part.selection.present_unbound().map(SecretText::from),
            });
        let result = self.answer.write(&presentations.collect::<Result<Vec<_>>>()?);
        self.answer.enter_in_ledger().map(|receipt| Released { result, receipt })
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").field("presentations", &self.parts.len()).finish_non_exhaustive()
    }
}

impl fmt::Debug for PendingAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PendingAnswer").field("keys", &self.keys.len()).finish_non_exhaustive()
    }
}
