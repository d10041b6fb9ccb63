//! The nonce, credential, deferred credential and notification endpoints (sections 7 to 11).

use super::{IssuerMetadata, OfferedCredential, encryption, proofs};
use crate::base::secret::SecretText;
use crate::base::{FlowStep, Result};
use crate::http::{HttpRequest, JSON_TYPE};
use crate::json::{ObjectWriter, Value};
use crate::openid4vc::oauth::{Client, Tokens};
use crate::openid4vc::parameters::{owned_text, required_text, seconds};
use crate::openid4vc::{NamedKey, invalid};

/// An issuer, and the client that has a token for it.
pub(crate) struct Issuer<'a> {
    pub(crate) metadata: &'a IssuerMetadata,
    pub(crate) client: Client<'a>,
}

pub(crate) struct CredentialRequest<'a> {
    pub(crate) offered: &'a OfferedCredential,
    /// From the token response, which then stands in for the configuration's id.
    pub(crate) identifier: Option<&'a str>,
    pub(crate) keys: &'a [NamedKey],
    /// Asks for a credential that was deferred.
    pub(crate) transaction_id: Option<&'a str>,
}

pub(crate) enum CredentialResponse {
    /// Not yet verified. They are an error if they are not tokens at all.
    Issued {
        tokens: Result<Vec<SecretText>>,
        notification_id: Option<String>,
    },
    Deferred {
        transaction_id: String,
        interval: i64,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Event {
    Accepted,
    Failure,
}

impl Issuer<'_> {
    pub(crate) async fn request(
        &mut self,
        request: &CredentialRequest<'_>,
        tokens: &Tokens,
    ) -> Result<CredentialResponse> {
        let mut has_retried = false;
        loop {
            let response = self.request_once(request, tokens).await.map_err(|cause| cause.at(FlowStep::Credential));
            let error = response.as_ref().err().and_then(|cause| cause.peer()?.error.as_deref());
            // Section 8.3.1.2: the nonce ran out, as it may while the user is at the prompt.
            let has_nonce = self.metadata.nonce_endpoint.is_some() && request.transaction_id.is_none();
            if error != Some("invalid_nonce") || !has_nonce || std::mem::replace(&mut has_retried, true) {
                return response;
            }
        }
    }

    async fn request_once(&mut self, request: &CredentialRequest<'_>, tokens: &Tokens) -> Result<CredentialResponse> {
        let metadata = self.metadata;
        let (url, parameters) = match request.transaction_id {
            Some(id) => (self.deferred_endpoint()?, ObjectWriter::new().string("transaction_id", id)),
            None => (
                metadata.credential_endpoint.as_str(),
                self.parameters(request).await.map_err(|cause| cause.at(FlowStep::Proof))?,
            ),
        };
        let max_bytes = self.client.io.options.limits.document_bytes;
        let (http_request, response_key) = metadata.encryption.request(url, parameters)?;
        let answer = self
            .client
            .send_with_token(FlowStep::Credential, &HttpRequest { max_bytes, ..http_request }, tokens)
            .await?;
        let answer = encryption::open(answer, response_key.as_ref(), max_bytes)?;
        self.read(answer.root(), request).map_err(|cause| cause.within("the credential response"))
    }

    fn deferred_endpoint<'m>(&self) -> Result<&'m str>
    where
        Self: 'm,
    {
        self.metadata
            .deferred_endpoint
            .as_deref()
            .ok_or_else(|| invalid("the issuer defers, and has no deferred_credential_endpoint"))
    }

    /// Section 8.2.
    async fn parameters(&mut self, request: &CredentialRequest<'_>) -> Result<ObjectWriter> {
        let parameters = match request.identifier {
            Some(identifier) => ObjectWriter::new().string("credential_identifier", identifier),
            None => ObjectWriter::new().string("credential_configuration_id", request.offered.configuration_id()),
        };
        let Some(proof_type) = &request.offered.terms()?.proofs else { return Ok(parameters) };
        let nonce = match &self.metadata.nonce_endpoint {
            Some(url) => {
                Some(required_text(self.client.ask_issuer(FlowStep::Proof, url).await?.root(), "c_nonce")?.to_owned())
            }
            None => None,
        };
        let proofs =
            proofs::proofs(&self.client, proof_type, request.keys, &self.metadata.identifier, nonce.as_deref()).await?;
        Ok(parameters.raw("proofs", &proofs))
    }

    /// Sections 8.3 and 9.2.
    fn read(&self, answer: Value<'_>, request: &CredentialRequest<'_>) -> Result<CredentialResponse> {
        match (answer.get("credentials"), answer.get("transaction_id")) {
            (Some(credentials), None) => {
                let notification_id = owned_text(answer, "notification_id")?;
                Ok(CredentialResponse::Issued { tokens: read_tokens(credentials, request.keys.len()), notification_id })
            }
            (None, Some(_)) => {
                let transaction_id = required_text(answer, "transaction_id")?;
                if request.transaction_id.is_some_and(|own| own != transaction_id) {
                    return Err(invalid("transaction_id is not the one that was sent"));
                }
                self.deferred_endpoint()?;
                let interval = seconds(answer, "interval")?.ok_or_else(|| invalid("interval is missing"))?;
                Ok(CredentialResponse::Deferred { transaction_id: transaction_id.to_owned(), interval })
            }
            _ => Err(invalid("it needs one of credentials and transaction_id")),
        }
    }

    /// An issuer cannot count on a notification (section 11), so one that fails shows only in the trace.
    pub(crate) async fn notify(&mut self, notification_id: Option<&str>, event: Event, tokens: &Tokens) {
        let (Some(id), Some(url)) = (notification_id, &self.metadata.notification_endpoint) else { return };
        let event = match event {
            Event::Accepted => "credential_accepted",
            Event::Failure => "credential_failure",
        };
        let body = ObjectWriter::new().string("notification_id", id).string("event", event).finish();
        let request = HttpRequest::post(url, JSON_TYPE, JSON_TYPE, body.as_bytes());
        self.client.send_with_token(FlowStep::Notification, &request, tokens).await.ok();
    }
}

fn read_tokens(credentials: Value<'_>, keys: usize) -> Result<Vec<SecretText>> {
    if !credentials.is_array() || !(1..=keys.max(1)).contains(&credentials.children().count()) {
        return Err(invalid("credentials is empty, or has more than were asked for"));
    }
    credentials.children().map(|entry| Ok(required_text(entry, "credential")?.to_owned().into())).collect()
}
