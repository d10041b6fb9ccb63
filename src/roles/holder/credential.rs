//! A token that its holder has verified.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::Selection;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Leniency, Limits, Result, Tolerances};
use crate::claims::{ClaimPath, Reveal};
use crate::formats::rfc9901::{Confirmation, Disclosures, SignedJwt, Source, Token};
use crate::formats::{Format, KeyBinding, Scheme, Serialization};
use crate::jose::PublicKey;
use crate::json::{self, NodeId, ObjectWriter, Value};
use crate::roles::VerifiedClaims;
use crate::trust::Provenance;
use crate::vc::TypeMetadata;

/// A verified token with all its Disclosures. It is immutable, cheap to clone and shareable between
/// threads, and it dereferences to its [`VerifiedClaims`].
#[derive(Clone)]
pub struct Credential(pub(super) Arc<Contents>);

pub(super) struct Contents {
    claims: VerifiedClaims,
    pub(super) jwt: SignedJwt,
    /// Of SD-Cha-Cha the keys, and of draft-01 the II-Disclosures Object alone.
    pub(super) disclosures: Disclosures,
    pub(super) scheme: Scheme,
    pub(super) limits: Limits,
    serialization: Serialization,
    /// Refused only when a presentation needs it.
    pub(super) holder_key: Result<PublicKey>,
}

impl Credential {
    pub(super) fn new(
        claims: VerifiedClaims,
        token: &Token<'_>,
        jwt: SignedJwt,
        scheme: Scheme,
        limits: &Limits,
    ) -> Self {
        // Every use of a credential needs it, and no user waits on an import as on a request.
        claims.tree.build_index();
        Self(Arc::new(Contents {
            holder_key: claims.confirmation().and_then(Confirmation::key),
            claims,
            jwt,
            disclosures: Disclosures::copy_of(&token.disclosures),
            scheme,
            limits: *limits,
            serialization: token.serialization,
        }))
    }

    /// The token with every Disclosure, to store. Never send it to a verifier.
    ///
    /// An SD-Cha-Cha token holds no keys: importing it again takes another key agreement.
    pub fn token(&self) -> String {
        let Contents { jwt, serialization, disclosures, .. } = &*self.0;
        match self.format() {
            Format::Rfc9901 => jwt.write(*serialization, disclosures.iter(), None),
            format => format.write_credential(jwt.first(*serialization), *serialization, disclosures),
        }
    }

    /// [`holder_key`](VerifiedClaims::holder_key), without reading the JWK again.
    pub(crate) fn bound_key(&self) -> Option<&PublicKey> {
        self.0.holder_key.as_ref().ok()
    }

    /// Why there is no [`bound_key`](Self::bound_key).
    pub(crate) fn holder_key_fault(&self) -> Option<&Error> {
        self.0.holder_key.as_ref().err()
    }

    /// The `cnf` key and the `epk` of an SD-Cha-Cha credential.
    pub(crate) fn agreement_keys(&self) -> Option<(&PublicKey, &PublicKey)> {
        match &self.0.scheme {
            Scheme::SdChaCha(parameters) => Some((&parameters.holder_key, &parameters.ephemeral_key)),
            _ => None,
        }
    }

    /// Calls `found` with each salt, nonce and digest.
    pub(crate) fn salts(&self, found: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.format().salts(self.0.jwt.first(self.0.serialization).payload, &self.0.disclosures, found)
    }

    /// How the token was written.
    pub fn serialization(&self) -> Serialization {
        self.0.serialization
    }

    /// Chooses what to show: each path's whole value and the containers around it, and nothing else.
    ///
    /// No paths reveal nothing. A path that selects nothing is `claim_not_found`.
    pub fn select(&self, paths: &[ClaimPath], key_binding: &KeyBinding) -> Result<Selection> {
        self.select_nodes(&self.tree.resolve_all(paths)?, key_binding)
    }

    pub(crate) fn select_nodes(&self, nodes: &[NodeId], key_binding: &KeyBinding) -> Result<Selection> {
        Selection::new(self, Reveal::of(&self.tree, nodes), key_binding)
    }

    /// Chooses everything but what `paths` select, as when forwarding an SD-JWT with fewer Disclosures.
    ///
    /// A claim that would show all the same is `invalid_argument`.
    pub fn select_all_except(&self, paths: &[ClaimPath], key_binding: &KeyBinding) -> Result<Selection> {
        let withheld = self.tree.resolve_all(paths)?;
        let reveal = Reveal::all_except(&self.tree, &withheld)?;
        if key_binding.challenge()?.is_some() {
            reveal.check_keeps_key(&self.tree, self.confirmation()?.claim())?;
        }
        if let Scheme::Draft01(layout) = &self.0.scheme {
            layout.check_withheld(&self.tree, &reveal, &withheld)?;
        }
        Selection::new(self, reveal, key_binding)
    }

    /// A credential that was just imported, with an issuer's display data where its type has none.
    #[cfg(feature = "openid4vc")]
    pub(crate) fn labelled_by(mut self, fallback: &TypeMetadata) -> Self {
        if let Some(Contents { claims, .. }) = Arc::get_mut(&mut self.0) {
            claims.type_metadata = Some(Box::new(claims.type_metadata.as_deref().unwrap_or(fallback).or(fallback)));
        }
        self
    }

    pub(crate) fn type_metadata(&self) -> Option<&TypeMetadata> {
        self.0.claims.type_metadata.as_deref()
    }

    /// All that [`restore`](Self::restore) needs but the type metadata, as a JSON object. It is part of the store's
    /// format.
    pub(crate) fn to_record(&self) -> SecretText {
        let token = SecretText::from(self.token());
        let provenance = self.provenance.to_members().finish();
        let keys = self.agreement_keys().map(|_| self.keys_json());
        let capacity = 2 * token.len() + provenance.len() + keys.as_ref().map_or(0, |keys| keys.len()) + 256;
        let mut record = ObjectWriter::with_capacity(capacity);
        let tolerated = self.tolerated();
        if !tolerated.is_empty() {
            record = record.raw("tolerated", &json::array_of(tolerated.iter().map(|known| json::string(known.name()))));
        }
        let record = record
            .string("format", self.format().name())
            .raw("signature", &self.0.jwt.preferred().to_string())
            .raw("provenance", &provenance)
            .string("token", &token);
        keys.iter().fold(record, |record, keys| record.raw("keys", keys)).finish().into()
    }

    /// The keys of an SD-Cha-Cha credential, which spare [`restore`](Self::restore) a key agreement.
    fn keys_json(&self) -> SecretText {
        let mut json = SecretText::from("[".to_owned());
        for (index, key) in self.0.disclosures.iter().enumerate() {
            [if index == 0 { "\"" } else { ",\"" }, key, "\""].into_iter().for_each(|text| json.push_str(text));
        }
        json.push_str("]");
        json
    }

    /// Opens a record that was authenticated in storage. It checks neither the signature nor the time,
    /// so that an expired credential still opens.
    pub(crate) fn restore(record: Value<'_>, type_metadata: Option<TypeMetadata>) -> Result<Self> {
        let missing = |what: &str| ErrorCode::Malformed.because(format!("the record has no {what}"));
        // What passed the limits of its day must open under any.
        let limits = &Limits::NONE;
        let format: Format = record.required_str("format")?.parse()?;
        let saved = record.get("provenance").ok_or_else(|| missing("provenance"))?;
        let provenance = Provenance::from_value(saved)?;
        let names = record.get("tolerated").and_then(Value::as_strings).into_iter().flatten();
        let tolerated = Tolerances::default().with(&names.map(str::parse).collect::<Result<Vec<_>>>()?);
        let leniency = &Leniency::new(tolerated);
        let source = Source::read(record.required_str("token")?, limits)?;
        let mut token = format.split_credential(&source, limits, leniency)?;
        if format == Format::SdChaCha {
            token.disclosures =
                record.get("keys").and_then(Value::as_strings).ok_or_else(|| missing("keys"))?.collect();
        }
        let signature = record.get("signature").and_then(Value::as_u64).and_then(|index| usize::try_from(index).ok());
        let signature =
            signature.filter(|&index| index < token.signatures.len()).ok_or_else(|| missing("signature"))?;
        let header = token.signatures[signature].decode_header(limits)?;
        let payload = token.decode_payload(limits)?;
        let (tree, scheme) = format.open(payload, &token, true, limits, leniency)?;
        let mut claims = VerifiedClaims::new(format, header, provenance, tree, tolerated);
        claims.type_metadata = type_metadata.map(Box::new);
        Ok(Self::new(claims, &token, SignedJwt::of(&token, signature), scheme, limits))
    }
}

impl Deref for Credential {
    type Target = VerifiedClaims;

    fn deref(&self) -> &VerifiedClaims {
        &self.0.claims
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credential").field("format", &self.format()).finish_non_exhaustive()
    }
}
