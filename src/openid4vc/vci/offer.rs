//! A Credential Offer (section 4.1), with the metadata that it leads to. Nothing in it is trusted.

use super::{IssuerMetadata, OfferedCredential};
use crate::base::limits::at_most;
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, FlowStep, Result};
use crate::http::{HttpRequest, JSON_TYPE};
use crate::json::{self, Json, ObjectWriter, Value};
use crate::openid4vc::exchange::{check_media_type, exchange, json_answer, successful};
use crate::openid4vc::oauth::{AUTHORIZATION_CODE, PRE_AUTHORIZED_CODE, Scope, ServerMetadata};
use crate::openid4vc::parameters::{object, owned_text, required_text, text, texts};
use crate::openid4vc::{Io, as_invalid, form, invalid};

const MAX_OFFER_BYTES: usize = 64 << 10;
const MAX_OFFERED: usize = 32;
/// How many of an issuer's authorization servers are asked whether they take a grant.
const MAX_SERVERS: usize = 4;
const MAX_DESCRIPTION_CHARACTERS: usize = 300;

/// The code that the user got from the issuer by another way, such as a text message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransactionCode {
    /// Whether it has only digits.
    pub is_numeric: bool,
    /// How many characters it has.
    pub length: Option<u32>,
    /// The issuer's text on where to find it. Show it with the issuer's URL: it could ask for another service's code.
    pub description: Option<String>,
}

pub(crate) enum OfferedGrant {
    PreAuthorized { code: SecretText, tx_code: Option<TransactionCode> },
    AuthorizationCode { issuer_state: Option<String> },
}

pub(crate) struct Offer {
    pub(crate) issuer: IssuerMetadata,
    pub(crate) server: ServerMetadata,
    pub(crate) credentials: Vec<OfferedCredential>,
    pub(crate) grant: OfferedGrant,
}

impl Offer {
    /// Reads a link under any scheme.
    pub(crate) async fn read(io: Io<'_>, link: &str) -> Result<Self> {
        io.options.issuer_policy().map(drop)?;
        let json = match form::decode(form::split_link(link)?.1, ["credential_offer", "credential_offer_uri"])? {
            [Some(json), None] => {
                at_most(json.len(), MAX_OFFER_BYTES, "bytes in the offer")?;
                Json::parse_object(&SecretText::from(json), io.options.limits.max_depth()).map_err(as_invalid)?
            }
            [None, Some(uri)] => {
                let request = HttpRequest { max_bytes: MAX_OFFER_BYTES, ..HttpRequest::get(uri, JSON_TYPE) };
                let answer = exchange(io.driver, FlowStep::Offer, request, io.options).await?;
                successful(&answer, MAX_OFFER_BYTES)?;
                check_media_type(&answer, JSON_TYPE, &io.options.leniency())?;
                json_answer(answer, MAX_OFFER_BYTES)?
            }
            _ => return Err(invalid("the link needs one of credential_offer and credential_offer_uri")),
        };
        let offer = json.root();
        let ids = texts(offer, "credential_configuration_ids")?;
        let ids = ids.ok_or_else(|| invalid("credential_configuration_ids is missing"))?;
        at_most(ids.len(), MAX_OFFERED, "credential_configuration_ids")?;
        if ids.iter().enumerate().any(|(index, id)| ids[..index].contains(id)) {
            return Err(invalid("credential_configuration_ids has an id twice"));
        }
        let (grant, server) = read_grant(offer)?;
        Self::resolve(io, required_text(offer, "credential_issuer")?, &ids, grant, server).await
    }

    /// What the wallet can ask an issuer for by itself: these configurations, or with none all of them.
    pub(crate) async fn of_issuer(io: Io<'_>, issuer: &str, ids: &[&str]) -> Result<Self> {
        io.options.issuer_policy().map(drop)?;
        Self::resolve(io, issuer, ids, OfferedGrant::AuthorizationCode { issuer_state: None }, None).await
    }

    async fn resolve(
        io: Io<'_>,
        issuer: &str,
        ids: &[&str],
        grant: OfferedGrant,
        server: Option<&str>,
    ) -> Result<Self> {
        let issuer = IssuerMetadata::fetch(io, issuer).await?;
        let all = issuer.configuration_ids().filter(|_| ids.is_empty());
        let credentials = ids.iter().copied().chain(all).map(|id| issuer.configuration(id, io.options));
        let credentials = credentials.collect::<Result<_>>()?;
        let server = match grant {
            OfferedGrant::PreAuthorized { .. } => choose_server(io, &issuer, server, PRE_AUTHORIZED_CODE).await?,
            OfferedGrant::AuthorizationCode { .. } => {
                let server = choose_server(io, &issuer, server, AUTHORIZATION_CODE).await?;
                server.check_takes_code()?;
                server
            }
        };
        Ok(Self { issuer, server, credentials, grant })
    }

    /// The credentials of these ids, or with none all that are supported.
    pub(crate) fn chosen(&self, ids: &[String]) -> Result<Vec<&OfferedCredential>> {
        if !ids.iter().all(|id| self.credentials.iter().any(|offered| offered.configuration_id() == id)) {
            return Err(ErrorCode::InvalidArgument.because("a chosen configuration is not in the offer"));
        }
        let is_chosen = |offered: &&OfferedCredential| match ids {
            [] => offered.unsupported().is_none(),
            _ => ids.iter().any(|id| id == offered.configuration_id()),
        };
        let chosen: Vec<_> = self.credentials.iter().filter(is_chosen).collect();
        at_most(chosen.len(), MAX_OFFERED, "credentials at once")?;
        let mut to_check = chosen.iter().copied().chain(self.credentials.iter().filter(|_| chosen.is_empty()));
        match to_check.find_map(OfferedCredential::unsupported) {
            Some(cause) => Err(invalid(cause.to_owned())),
            None if chosen.is_empty() => Err(invalid("the issuer has no credential configuration")),
            None => Ok(chosen),
        }
    }

    /// By `scope` where a configuration has one, and else by `authorization_details` (section 5.1).
    pub(crate) fn scope(&self, chosen: &[&OfferedCredential]) -> Scope {
        let location = self.issuer.names_servers.then_some(self.issuer.identifier.as_str());
        let (mut scopes, mut details) = (Vec::new(), Vec::new());
        for offered in chosen {
            match offered.scope() {
                Some(scope) if scopes.contains(&scope) => {}
                Some(scope) => scopes.push(scope),
                None => {
                    let detail = ObjectWriter::new().string("type", "openid_credential");
                    let detail = detail.string("credential_configuration_id", offered.configuration_id());
                    let locations = location.map(|issuer| json::array_of([json::string(issuer)]));
                    details.push(locations.iter().fold(detail, |detail, list| detail.raw("locations", list)).finish());
                }
            }
        }
        Scope {
            scope: (!scopes.is_empty()).then(|| scopes.join(" ")),
            resource: location.filter(|_| !scopes.is_empty()).map(str::to_owned),
            authorization_details: (!details.is_empty()).then(|| json::array_of(details)),
            issuer_state: match &self.grant {
                OfferedGrant::AuthorizationCode { issuer_state } => issuer_state.clone(),
                OfferedGrant::PreAuthorized { .. } => None,
            },
        }
    }
}

/// The grant and its `authorization_server`. Of two, the one that needs no browser.
fn read_grant(offer: Value<'_>) -> Result<(OfferedGrant, Option<&str>)> {
    let Some(grants) = object(offer, "grants")?.filter(|grants| grants.children().next().is_some()) else {
        return Ok((OfferedGrant::AuthorizationCode { issuer_state: None }, None));
    };
    let (grant, parameters) = match (object(grants, PRE_AUTHORIZED_CODE)?, object(grants, AUTHORIZATION_CODE)?) {
        (Some(grant), _) => {
            let code = required_text(grant, "pre-authorized_code")?.to_owned().into();
            (
                OfferedGrant::PreAuthorized { code, tx_code: object(grant, "tx_code")?.map(read_tx_code).transpose()? },
                grant,
            )
        }
        (None, Some(grant)) => {
            (OfferedGrant::AuthorizationCode { issuer_state: owned_text(grant, "issuer_state")? }, grant)
        }
        (None, None) => return Err(invalid("the offer has no supported grant")),
    };
    Ok((grant, text(parameters, "authorization_server")?))
}

fn read_tx_code(tx_code: Value<'_>) -> Result<TransactionCode> {
    Ok(TransactionCode {
        is_numeric: text(tx_code, "input_mode")?.is_none_or(|mode| mode == "numeric"),
        length: tx_code.get("length").and_then(Value::as_u64).and_then(|length| length.try_into().ok()),
        description: text(tx_code, "description")?.map(|text| text.chars().take(MAX_DESCRIPTION_CHARACTERS).collect()),
    })
}

/// Only a server that the issuer's metadata names gets the code (section 12.2.4).
async fn choose_server(
    io: Io<'_>,
    issuer: &IssuerMetadata,
    named: Option<&str>,
    grant_type: &str,
) -> Result<ServerMetadata> {
    if let Some(named) = named {
        return issuer.server(io, named).await;
    }
    let mut refusal = None;
    for identifier in issuer.servers.iter().take(MAX_SERVERS) {
        match ServerMetadata::fetch(io, identifier).await {
            // Deployed servers take the pre-authorized code without listing it.
            Ok(server) if issuer.servers.len() == 1 && grant_type == PRE_AUTHORIZED_CODE => return Ok(server),
            Ok(server) if server.lists_grant(grant_type) => return Ok(server),
            Ok(_) => {}
            Err(cause) => refusal = refusal.or(Some(cause)),
        }
    }
    Err(refusal
        .unwrap_or_else(|| invalid(format!("no authorization server lists {grant_type}")).at(FlowStep::Metadata)))
}
