//! Puts a token together, in any serialization (RFC 9901 sections 4 and 8).

use super::read::is_sd_jwt_parameter;
use super::{Serialization, Token};
use crate::base::secret::SecretText;
use crate::jose::Jws;
use crate::json::{self, ObjectWriter};

/// An issuer's payload with its signatures, kept to write tokens from.
#[derive(Clone)]
pub(crate) struct SignedJwt {
    payload: String,
    signatures: Vec<Signature>,
    /// The signature to keep where there is room for only one.
    preferred: usize,
}

#[derive(Clone)]
struct Signature {
    protected: String,
    signature: String,
    /// The unprotected header without `disclosures` and `kb_jwt`, if that leaves anything.
    unprotected: Option<ObjectWriter>,
    /// The unprotected header's.
    kid: Option<String>,
}

impl Signature {
    fn with_kid_alone(&self) -> Self {
        Self { unprotected: self.kid.as_deref().map(|kid| ObjectWriter::new().string("kid", kid)), ..self.clone() }
    }

    /// Adds its members to `object`, with `header` for its unprotected header (RFC 7515 section 7.2.1).
    fn write(&self, object: ObjectWriter, header: Option<ObjectWriter>) -> String {
        let object = object.string("protected", &self.protected);
        match header {
            Some(header) => object.raw("header", &SecretText::from(header.finish())),
            None => object,
        }
        .string("signature", &self.signature)
        .finish()
    }
}

impl From<Jws<'_>> for Signature {
    fn from(jws: Jws<'_>) -> Self {
        let parameters = jws.unprotected.into_iter().flat_map(|header| header.children());
        let mut kept = parameters.filter(|&parameter| !is_sd_jwt_parameter(parameter)).peekable();
        let unprotected = kept.peek().is_some().then(|| ObjectWriter::new().members(kept));
        let kid = jws.unprotected.and_then(|header| header.get("kid")?.as_str()).map(str::to_owned);
        Self { protected: jws.protected.to_owned(), signature: jws.signature.to_owned(), unprotected, kid }
    }
}

/// `JWT~Disclosure~...~` and then `key_binding`, which may be empty.
pub(super) fn compact<'a>(
    jwt: Jws<'_>,
    disclosures: impl Iterator<Item = &'a str> + Clone,
    key_binding: &str,
) -> String {
    let start = [jwt.protected, ".", jwt.payload, ".", jwt.signature, "~"];
    let length = start.iter().map(|part| part.len()).sum::<usize>()
        + disclosures.clone().map(|disclosure| disclosure.len() + 1).sum::<usize>();
    let mut out = String::with_capacity(length + key_binding.len());
    out.extend(start);
    for disclosure in disclosures {
        out.push_str(disclosure);
        out.push('~');
    }
    out.push_str(key_binding);
    out
}

impl SignedJwt {
    /// `preferred` is the index of one of the token's signatures.
    pub(crate) fn of(token: &Token<'_>, preferred: usize) -> Self {
        let signatures = token.signatures.iter().map(|&jws| jws.into()).collect();
        Self { payload: token.signatures[0].payload.to_owned(), signatures, preferred }
    }

    /// A token of one signature.
    pub(crate) fn write_one<'a>(
        jws: Jws<'_>,
        serialization: Serialization,
        disclosures: impl Iterator<Item = &'a str> + Clone,
    ) -> String {
        if serialization == Serialization::Compact {
            return compact(jws, disclosures, "");
        }
        let jwt = Self { payload: jws.payload.to_owned(), signatures: vec![jws.into()], preferred: 0 };
        jwt.write(serialization, disclosures, None)
    }

    pub(crate) fn payload(&self) -> &str {
        &self.payload
    }

    pub(crate) fn preferred(&self) -> usize {
        self.preferred
    }

    /// What a presentation may carry. Whoever handed the token over could put anything in its unsigned members, a
    /// withheld Disclosure too, so of those only `kid` is left, by which a verifier finds the key.
    pub(crate) fn for_presentation(&self, serialization: Serialization, drops_further: bool) -> Self {
        let keeps_all = serialization == Serialization::General && !drops_further;
        let kept = self.written(if keeps_all { Serialization::General } else { Serialization::Flattened });
        Self {
            payload: self.payload.clone(),
            signatures: kept.iter().map(Signature::with_kid_alone).collect(),
            preferred: if keeps_all { self.preferred } else { 0 },
        }
    }

    /// The `kid` in the preferred signature's unprotected header.
    pub(crate) fn unsigned_kid(&self) -> Option<&str> {
        self.signatures[self.preferred].kid.as_deref()
    }

    /// Each signature but the preferred one, as a JSON object.
    pub(crate) fn further_signatures(&self) -> Vec<String> {
        let further = self.signatures.iter().enumerate().filter(|&(index, _)| index != self.preferred);
        further.map(|(_, signature)| signature.write(ObjectWriter::new(), signature.unprotected.clone())).collect()
    }

    /// Adds a signature over the same payload.
    pub(crate) fn add(&mut self, jws: Jws<'_>) {
        self.signatures.push(jws.into());
    }

    /// The signature that comes first in a token, and so the one that `sd_hash` covers.
    pub(crate) fn first(&self, serialization: Serialization) -> Jws<'_> {
        let Signature { protected, signature, .. } = &self.written(serialization)[0];
        Jws::new(protected, &self.payload, signature, None)
    }

    fn written(&self, serialization: Serialization) -> &[Signature] {
        match serialization {
            Serialization::General => &self.signatures,
            Serialization::Compact | Serialization::Flattened => &self.signatures[self.preferred..=self.preferred],
        }
    }

    /// The compact SD-JWT that the `sd_hash` of a token in `serialization` covers.
    pub(crate) fn hashed_form<'a>(
        &self,
        serialization: Serialization,
        disclosures: impl Iterator<Item = &'a str> + Clone,
    ) -> SecretText {
        compact(self.first(serialization), disclosures, "").into()
    }

    pub(crate) fn write<'a>(
        &self,
        serialization: Serialization,
        disclosures: impl Iterator<Item = &'a str> + Clone,
        key_binding: Option<&str>,
    ) -> String {
        if serialization == Serialization::Compact {
            return compact(self.first(serialization), disclosures, key_binding.unwrap_or_default());
        }
        let list = SecretText::from(json::array_of(disclosures.map(json::string).map(SecretText::from)));
        let entry = |object: ObjectWriter, position: usize, signature: &Signature| {
            let header = match (position, signature.unprotected.clone()) {
                (0, header) => {
                    let header = header.unwrap_or_else(ObjectWriter::new).raw("disclosures", &list);
                    Some(header.optional_string("kb_jwt", key_binding))
                }
                (_, header) => header,
            };
            signature.write(object, header)
        };
        let token = ObjectWriter::new().string("payload", &self.payload);
        let signatures = self.written(serialization);
        if serialization == Serialization::Flattened {
            return entry(token, 0, &signatures[0]);
        }
        let entries = signatures.iter().enumerate().map(|(at, signature)| entry(ObjectWriter::new(), at, signature));
        token.raw("signatures", &SecretText::from(json::array_of(entries.map(SecretText::from)))).finish()
    }
}
