//! A Credential Issuer's metadata, signed or not (section 12.2).

use super::OfferedCredential;
use super::encryption::Encryption;
use crate::base::error::quoted;
use crate::base::limits::at_most;
use crate::base::{FlowStep, Limits, Result};
use crate::http::{HttpRequest, HttpResponse, JSON_TYPE, document_text};
use crate::jose::Jws;
use crate::jose::registered_claims::{check_validity, issued_at};
use crate::json::{Json, Value};
use crate::openid4vc::exchange::{check_media_type, exchange, has_media_type, json_answer, successful};
use crate::openid4vc::oauth::{ServerMetadata, check_identifier, endpoint, required_endpoint, well_known};
use crate::openid4vc::parameters::{object, required_text, texts};
use crate::openid4vc::{Documents, Io, WalletOptions, as_invalid, invalid};
use crate::roles::Policy;
use crate::vc::{CredentialDisplay, TypeMetadata};

pub(super) const JWT_TYPE: &str = "application/jwt";
const SIGNED_TYPE: &str = "openidvci-issuer-metadata+jwt";
const CONFIGURATIONS: &str = "credential_configurations_supported";
/// Logos come as `data:` URIs.
const MAX_METADATA_BYTES: usize = 4 << 20;
const MAX_CONFIGURATIONS: usize = 1000;

/// Each endpoint has passed the retrieval rules. Tokens go to these and nowhere else.
pub(crate) struct IssuerMetadata {
    pub(crate) identifier: String,
    pub(crate) is_signed: bool,
    pub(super) servers: Vec<String>,
    /// Whether it has `authorization_servers`.
    pub(super) names_servers: bool,
    pub(super) credential_endpoint: String,
    pub(super) nonce_endpoint: Option<String>,
    pub(super) deferred_endpoint: Option<String>,
    pub(super) notification_endpoint: Option<String>,
    pub(super) encryption: Encryption,
    pub(crate) batch_size: usize,
    display: TypeMetadata,
    json: Json,
}

impl IssuerMetadata {
    pub(crate) async fn fetch(io: Io<'_>, identifier: &str) -> Result<Self> {
        let steps = async {
            check_identifier(identifier, io.options)?;
            let accept = if io.options.needs_signed_metadata { JWT_TYPE } else { JSON_TYPE };
            let request = HttpRequest::get(well_known(identifier, "openid-credential-issuer")?, accept);
            let request = HttpRequest { max_bytes: MAX_METADATA_BYTES, ..request };
            let answer = exchange(io.driver, FlowStep::Metadata, request, io.options).await?;
            successful(&answer, MAX_METADATA_BYTES)?;
            let is_signed = has_media_type(&answer, JWT_TYPE);
            let json = match is_signed {
                true => verify(io, &answer, identifier).await?,
                false if io.options.needs_signed_metadata => {
                    return Err(invalid("it is not signed, which is required"));
                }
                false => {
                    check_media_type(&answer, JSON_TYPE, &io.options.leniency())?;
                    json_answer(answer, MAX_METADATA_BYTES)?
                }
            };
            Self::read(json, identifier, is_signed, io.options)
        };
        steps.await.map_err(|cause| cause.within("the issuer's metadata").at(FlowStep::Metadata))
    }

    fn read(json: Json, identifier: &str, is_signed: bool, options: &WalletOptions) -> Result<Self> {
        let metadata = json.root();
        if required_text(metadata, "credential_issuer")? != identifier {
            return Err(invalid(
                "it is another issuer's: credential_issuer is not the identifier that it was fetched for",
            ));
        }
        let configurations =
            object(metadata, CONFIGURATIONS)?.ok_or_else(|| invalid(format!("{CONFIGURATIONS} is missing")))?;
        at_most(configurations.children().count(), MAX_CONFIGURATIONS, "credential configurations")?;
        let servers = texts(metadata, "authorization_servers")?;
        let batch_size = match object(metadata, "batch_credential_issuance")? {
            Some(batch) => batch.get("batch_size").and_then(Value::as_u64).filter(|&size| size > 0),
            None => Some(1),
        };
        Ok(Self {
            identifier: identifier.to_owned(),
            is_signed,
            names_servers: servers.is_some(),
            servers: servers.unwrap_or_else(|| vec![identifier]).into_iter().map(str::to_owned).collect(),
            credential_endpoint: required_endpoint(metadata, "credential_endpoint", options)?,
            nonce_endpoint: endpoint(metadata, "nonce_endpoint", options)?,
            deferred_endpoint: endpoint(metadata, "deferred_credential_endpoint", options)?,
            notification_endpoint: endpoint(metadata, "notification_endpoint", options)?,
            encryption: Encryption::negotiate(metadata)?,
            batch_size: usize::try_from(batch_size.ok_or_else(|| invalid("batch_size is not a positive integer"))?)
                .unwrap_or(usize::MAX),
            display: TypeMetadata::of_issuer(metadata),
            json,
        })
    }

    pub(crate) fn display(&self, locales: &[impl AsRef<str>]) -> Option<CredentialDisplay> {
        self.display.display(locales)
    }

    fn configurations(&self) -> impl Iterator<Item = Value<'_>> {
        self.json.root().get(CONFIGURATIONS).into_iter().flat_map(Value::children)
    }

    pub(super) fn configuration_ids(&self) -> impl Iterator<Item = &str> {
        self.configurations().map(Value::name)
    }

    pub(crate) fn configuration(&self, id: &str, options: &WalletOptions) -> Result<OfferedCredential> {
        let found = self.configurations().find(|configuration| configuration.is_named(id));
        let found = found.ok_or_else(|| invalid(format!("the issuer's metadata has no configuration {}", quoted(id))));
        Ok(OfferedCredential::read(found.map_err(|cause| cause.at(FlowStep::Metadata))?, self, options))
    }

    /// The metadata of one of its authorization servers.
    pub(crate) async fn server(&self, io: Io<'_>, identifier: &str) -> Result<ServerMetadata> {
        if !self.servers.iter().any(|server| server == identifier) {
            return Err(invalid("the authorization server is not one of the issuer's").at(FlowStep::Metadata));
        }
        ServerMetadata::fetch(io, identifier).await
    }
}

/// Section 12.2.3. Its signer must be one that the policy trusts for this issuer.
async fn verify(io: Io<'_>, answer: &HttpResponse, identifier: &str) -> Result<Json> {
    let documents = Documents::default();
    let policy = documents.serving(io.options.issuer_policy()?);
    let jws = document_text(&answer.body).and_then(|text| Jws::split(text.trim())).map_err(as_invalid)?;
    documents.complete(io, FlowStep::Metadata, &mut || check_signer(jws, identifier, &policy, io.options)).await?;
    let claims = || {
        let (json, clock) = (jws.decode_payload(Limits::MAX_DEPTH)?, io.options.clock());
        if required_text(json.root(), "sub")? != identifier {
            return Err(invalid("sub is not the issuer's identifier"));
        }
        issued_at(json.root(), clock)?.ok_or_else(|| invalid("iat is missing"))?;
        check_validity(json.root(), clock).map(|()| json)
    };
    claims().map_err(as_invalid)
}

fn check_signer(jws: Jws<'_>, identifier: &str, policy: &Policy, options: &WalletOptions) -> Result<()> {
    let header = jws.header(&policy.algorithms, &policy.limits)?;
    if !header.has_type(SIGNED_TYPE) {
        return Err(invalid(format!("typ is not {SIGNED_TYPE}")));
    }
    let signers = policy.signer_check(policy.clock());
    let provenance = signers.verify_issuer(jws, &header, Some(identifier), &Default::default())?;
    match options.is_haip {
        true => signers.check_haip_chain(header.json.root(), Some(identifier), provenance.source),
        false => Ok(()),
    }
}
