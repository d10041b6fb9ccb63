//! The wallet as an OAuth client: it proves its key with DPoP (RFC 9449), and itself with an attestation
//! (Attestation-Based Client Authentication).

use super::{ServerMetadata, Tokens};
use crate::base::{ErrorCode, FlowStep, Result};
use crate::http::{HttpRequest, HttpResponse, JSON_TYPE};
use crate::jose::HashAlgorithm;
use crate::json::{Json, ObjectWriter};
use crate::openid4vc::attestation::attest;
use crate::openid4vc::exchange::{exchange, json_answer, peer_error};
use crate::openid4vc::keys::{random_text, sign_jwts};
use crate::openid4vc::parameters::required_text;
use crate::openid4vc::{AttestationKind, AttestationRequest, Io, NamedKey, form};

/// The size of an answer that holds no credential.
pub(in crate::openid4vc) const MAX_ANSWER_BYTES: usize = 256 << 10;
/// A server may ask in turn for a challenge, a newer attestation and a nonce.
const MAX_RETRIES: usize = 3;
const PROOF_SECONDS: i64 = 300;

pub(crate) struct Client<'a> {
    pub(in crate::openid4vc) io: Io<'a>,
    pub(super) server: &'a ServerMetadata,
    pub(in crate::openid4vc) id: Option<String>,
    /// One for each authorization, so that no two issuers see the same.
    pub(super) key: Option<NamedKey>,
    attestation: Option<String>,
    challenge: Option<String>,
    /// The server and the issuer each have their own DPoP nonce (RFC 9449 section 9).
    server_nonce: Option<String>,
    issuer_nonce: Option<String>,
}

impl<'a> Client<'a> {
    pub(crate) fn new(io: Io<'a>, server: &'a ServerMetadata, id: Option<String>, key: Option<NamedKey>) -> Self {
        Self { io, server, id, key, attestation: None, challenge: None, server_nonce: None, issuer_nonce: None }
    }

    pub(super) fn dpop_key(&self) -> Option<&NamedKey> {
        self.key.as_ref().filter(|_| self.server.takes_dpop)
    }

    fn attested_key(&self) -> Option<&NamedKey> {
        self.key.as_ref().filter(|_| self.server.takes_attestation && self.io.options.attests)
    }

    /// Posts a form to the authorization server. It is sent again only where the server says that it did nothing, and why.
    pub(super) async fn post_form(
        &mut self,
        step: FlowStep,
        url: &str,
        fields: &[(&'static str, Option<&str>)],
    ) -> Result<Json> {
        let body = form::encode(&[&[("client_id", self.id.as_deref())], fields].concat());
        let mut answered = Vec::new();
        loop {
            let mut request = HttpRequest::post(url, JSON_TYPE, form::MEDIA_TYPE, body.as_bytes());
            self.authenticate(step, &mut request).await?;
            let answer = self.ask_server(step, request).await?;
            let error = peer_error(&answer, MAX_ANSWER_BYTES).error.filter(|_| (400..500).contains(&answer.status));
            let is_mended = match error.as_deref() {
                Some("use_dpop_nonce") => self.dpop_key().is_some() && answer.header("DPoP-Nonce").is_some(),
                Some("use_attestation_challenge") => self.attestation.is_some() && self.challenge.is_some(),
                Some("use_fresh_attestation") => !answered.contains(&error) && self.attestation.take().is_some(),
                _ => false,
            };
            if !is_mended || answered.len() == MAX_RETRIES {
                return json_answer(answer, MAX_ANSWER_BYTES);
            }
            answered.push(error);
        }
    }

    /// Adds the attestation with its proof, and the DPoP proof.
    async fn authenticate(&mut self, step: FlowStep, request: &mut HttpRequest) -> Result<()> {
        if let Some(key) = self.attested_key().cloned() {
            let id = self
                .id
                .clone()
                .ok_or_else(|| ErrorCode::InvalidArgument.because("an attestation needs a client id"))?;
            let attestation = match self.attestation.take() {
                Some(attestation) => attestation,
                None => {
                    let wanted =
                        AttestationRequest::new(AttestationKind::Wallet, Some(&id), std::slice::from_ref(&key));
                    attest(self.io, wanted, &[]).await?
                }
            };
            if let (None, Some(endpoint)) = (&self.challenge, &self.server.challenge_endpoint) {
                let answer = json_answer(self.ask_server(step, empty_post(endpoint)).await?, MAX_ANSWER_BYTES)?;
                self.challenge = Some(required_text(answer.root(), "attestation_challenge")?.to_owned());
            }
            let claims = self.fresh_claims()?.string("iss", &id).string("aud", &self.server.issuer);
            // Earlier drafts, which deployed servers follow, require `exp`.
            let claims = claims.raw("exp", &self.io.options.clock().now.saturating_add(PROOF_SECONDS).to_string());
            let claims = claims.optional_string("challenge", self.challenge.take().as_deref());
            let header = NamedKey::header("oauth-client-attestation-pop+jwt");
            let proof = sign_jwts(self.io.driver, vec![(&key, header.finish(), claims.finish())]).await?.concat();
            request.headers.push(("OAuth-Client-Attestation".to_owned(), attestation.clone()));
            request.headers.push(("OAuth-Client-Attestation-PoP".to_owned(), proof));
            self.attestation = Some(attestation);
        }
        match self.dpop_key() {
            Some(key) => self.add_dpop(request, key, self.server_nonce.as_deref(), None).await,
            None => Ok(()),
        }
    }

    fn fresh_claims(&self) -> Result<ObjectWriter> {
        Ok(ObjectWriter::new().string("jti", &random_text()?).raw("iat", &self.io.options.clock().now.to_string()))
    }

    /// RFC 9449 section 4.2.
    async fn add_dpop(
        &self,
        request: &mut HttpRequest,
        key: &NamedKey,
        nonce: Option<&str>,
        token: Option<&str>,
    ) -> Result<()> {
        let token_hash = token.map(|token| HashAlgorithm::Sha256.digest(token.as_bytes()).to_base64url());
        let claims = self
            .fresh_claims()?
            .string("htm", request.method)
            .string("htu", request.url.split('?').next().unwrap_or_default())
            .optional_string("nonce", nonce)
            .optional_string("ath", token_hash.as_deref());
        let header = NamedKey::header("dpop+jwt").raw("jwk", &key.public.to_jwk());
        let proof = sign_jwts(self.io.driver, vec![(key, header.finish(), claims.finish())]).await?.concat();
        request.headers.push(("DPoP".to_owned(), proof));
        Ok(())
    }

    /// Any answer may bring the next nonce or challenge.
    async fn ask_server(&mut self, step: FlowStep, request: HttpRequest) -> Result<HttpResponse> {
        let request = HttpRequest { max_bytes: MAX_ANSWER_BYTES, ..request };
        let answer = exchange(self.io.driver, step, request, self.io.options).await?;
        note(&mut self.server_nonce, &answer, "DPoP-Nonce");
        note(&mut self.challenge, &answer, "OAuth-Client-Attestation-Challenge");
        Ok(answer)
    }

    /// Posts nothing to an endpoint of the issuer that needs no token.
    pub(in crate::openid4vc) async fn ask_issuer(&mut self, step: FlowStep, url: &str) -> Result<Json> {
        let answer = exchange(self.io.driver, step, empty_post(url), self.io.options).await?;
        note(&mut self.issuer_nonce, &answer, "DPoP-Nonce");
        json_answer(answer, MAX_ANSWER_BYTES)
    }

    /// Sends a request with the access token to an endpoint of the issuer's metadata. The answer may have any status.
    pub(in crate::openid4vc) async fn send_with_token(
        &mut self,
        step: FlowStep,
        request: &HttpRequest,
        tokens: &Tokens,
    ) -> Result<HttpResponse> {
        let token = tokens.access.as_deref().unwrap_or_default();
        let key = self.key.clone().filter(|_| tokens.is_dpop);
        let mut retries = 0;
        loop {
            let mut attempt = request.clone();
            let scheme = if tokens.is_dpop { "DPoP " } else { "Bearer " };
            attempt.headers.push(("Authorization".to_owned(), [scheme, token].concat()));
            if let Some(key) = &key {
                self.add_dpop(&mut attempt, key, self.issuer_nonce.as_deref(), Some(token)).await?;
            }
            let answer = exchange(self.io.driver, step, attempt, self.io.options).await?;
            let has_new_nonce = note(&mut self.issuer_nonce, &answer, "DPoP-Nonce");
            let wants_nonce = || {
                (400..500).contains(&answer.status)
                    && peer_error(&answer, MAX_ANSWER_BYTES).error.as_deref() == Some("use_dpop_nonce")
            };
            if key.is_none() || !has_new_nonce || retries == MAX_RETRIES || !wants_nonce() {
                return Ok(answer);
            }
            retries += 1;
        }
    }
}

fn empty_post(url: &str) -> HttpRequest {
    HttpRequest { method: "POST", max_bytes: MAX_ANSWER_BYTES, ..HttpRequest::get(url, JSON_TYPE) }
}

/// Keeps a header's value, and says whether it is new.
fn note(kept: &mut Option<String>, answer: &HttpResponse, header: &str) -> bool {
    answer.header(header).is_some_and(|value| kept.replace(value.to_owned()).as_deref() != Some(value))
}
