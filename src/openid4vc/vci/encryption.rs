//! Encrypted requests and responses (section 10). The wallet encrypts whenever the issuer can.

use super::metadata::JWT_TYPE;
use crate::base::secret::SecretText;
use crate::base::{Limits, Result};
use crate::http::{HttpRequest, HttpResponse, JSON_TYPE, document_json, document_text};
use crate::jose::jwe::ECDH_ES;
use crate::jose::{Algorithm, ContentEncryption, Jwe, PublicKey, SoftwareKey};
use crate::json::{Json, ObjectWriter, Value};
use crate::openid4vc::exchange::{has_media_type, json_answer, successful};
use crate::openid4vc::key_set::choose_encryption_key;
use crate::openid4vc::parameters::{flag, lists, object};
use crate::openid4vc::{as_invalid, invalid};

pub(super) struct Encryption {
    request: Option<(PublicKey, ContentEncryption)>,
    /// Only with an encrypted request, or anyone on the way could put in a key of their own (section 8.2).
    response: Option<ContentEncryption>,
}

/// The key of one response.
pub(super) struct ResponseKey(SoftwareKey, ContentEncryption);

impl Encryption {
    pub(super) fn negotiate(metadata: Value<'_>) -> Result<Self> {
        const OF_REQUEST: &str = "credential_request_encryption";
        const OF_RESPONSE: &str = "credential_response_encryption";
        let (of_request, of_response) = (object(metadata, OF_REQUEST)?, object(metadata, OF_RESPONSE)?);
        let content = |offered: Value<'_>| {
            let is_listed =
                |content: &ContentEncryption| lists(offered, "enc_values_supported", content.name()) == Some(true);
            ContentEncryption::ALL.iter().copied().find(is_listed)
        };
        let request = of_request
            .and_then(|offered| choose_encryption_key(offered.get("jwks")?.get("keys")?).zip(content(offered)));
        let agrees =
            |offered: &Value<'_>| request.is_some() && lists(*offered, "alg_values_supported", ECDH_ES) == Some(true);
        let response = of_response.filter(agrees).and_then(content);
        for (name, offered, is_agreed) in
            [(OF_REQUEST, of_request, request.is_some()), (OF_RESPONSE, of_response, response.is_some())]
        {
            if offered.map_or(Ok(false), |offered| flag(offered, "encryption_required"))? && !is_agreed {
                return Err(invalid(format!(
                    "{name} is required, and needs ECDH-ES with A128GCM or A256GCM for requests too"
                )));
            }
        }
        Ok(Self { request, response })
    }

    /// A Credential Request or a Deferred Credential Request with these parameters.
    pub(super) fn request(
        &self,
        url: &str,
        mut parameters: ObjectWriter,
    ) -> Result<(HttpRequest, Option<ResponseKey>)> {
        let new_key = |content| SoftwareKey::generate(Algorithm::Es256).map(|key| ResponseKey(key, content));
        let response_key = self.response.map(new_key).transpose()?;
        if let Some(ResponseKey(key, content)) = &response_key {
            let jwk = key.public_key().write_jwk(ObjectWriter::new()).string("alg", ECDH_ES).string("use", "enc");
            let jwk = jwk.string("kid", &key.public_key().thumbprint()).finish();
            let wanted = ObjectWriter::new().raw("jwk", &jwk).string("enc", content.name());
            parameters = parameters.raw("credential_response_encryption", &wanted.finish());
        }
        let (json, accept) =
            (SecretText::from(parameters.finish()), if response_key.is_some() { JWT_TYPE } else { JSON_TYPE });
        let request = match &self.request {
            Some((key, content)) => {
                HttpRequest::post(url, accept, JWT_TYPE, Jwe::encrypt(json.as_bytes(), key, *content)?.as_bytes())
            }
            None => HttpRequest::post(url, accept, JSON_TYPE, json.as_bytes()),
        };
        Ok((request, response_key))
    }
}

/// The parameters of a successful response. An error is never encrypted.
pub(super) fn open(answer: HttpResponse, key: Option<&ResponseKey>, max_bytes: usize) -> Result<Json> {
    let Some(ResponseKey(key, content)) = key else { return json_answer(answer, max_bytes) };
    let body = successful(&answer, max_bytes)?;
    if !has_media_type(&answer, JWT_TYPE) {
        return Err(invalid("the answer is not encrypted, and that was asked for"));
    }
    let steps = || {
        let jwe = document_text(body)?.trim();
        let plaintext = Jwe::decrypt(jwe, key)?;
        let header = Json::decode_object(jwe.split('.').next().unwrap_or_default(), Limits::MAX_DEPTH)?;
        if header.root().required_str("enc")? != content.name() {
            return Err(invalid("enc is not the one that was asked for"));
        }
        document_json(&plaintext)
    };
    steps().map_err(|cause| as_invalid(cause).within("the encrypted answer"))
}
