//! Establishes who sent a request (sections 5.9 and A.3, and RFC 9101 section 6).

use std::fmt;

use super::client_id::ClientId;
use super::{as_invalid, invalid, text, untrusted};
use crate::base::{Error, ErrorCode, FlowStep, Result};
use crate::dcql::Authentication;
use crate::jose::registered_claims::{audiences, check_validity, issued_at};
use crate::jose::{Algorithm, Header, Jws, is_same_media_type};
use crate::json::{Json, Value};
use crate::openid4vc::WalletOptions;
use crate::trust::verifiers::CertifiedSigner;

pub(super) const REQUEST_OBJECT_TYPE: &str = "application/oauth-authz-req+jwt";
/// The `aud` for a wallet that the verifier cannot name (section 5.8).
const STATIC_AUDIENCE: &str = "https://self-issued.me/v2";

/// Who asks, and how that is known. Its text comes from the verifier, but for a registered name.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifierIdentity {
    /// How it is known.
    pub authentication: Authentication,
    /// With its prefix. An unsigned request of the Digital Credentials API has none.
    pub client_id: Option<String>,
    /// The website or app that called the Digital Credentials API, as the platform says.
    pub origin: Option<String>,
    /// The subject of its certificate as in RFC 4514, or the name that it is registered under.
    pub name: Option<String>,
    /// The subject of the anchor that its certificate leads to.
    pub anchor_subject: Option<String>,
    /// Where the response goes, unless the platform carries it.
    pub response_uri: Option<String>,
}

/// The sender of a request that the wallet's trust accepts. Only this file makes one.
pub(super) struct Sender<'a> {
    identity: VerifierIdentity,
    client: Option<ClientId<'a>>,
}

impl<'a> Sender<'a> {
    fn new(authentication: Authentication, client: Option<(&str, ClientId<'a>)>) -> Self {
        let name = match client {
            Some((_, ClientId::Registered(verifier))) => verifier.name.clone(),
            _ => None,
        };
        let client_id = client.map(|(client_id, _)| client_id.to_owned());
        let identity = VerifierIdentity {
            authentication,
            client_id,
            origin: None,
            name,
            anchor_subject: None,
            response_uri: None,
        };
        Self { identity, client: client.map(|(_, client)| client) }
    }

    /// The sender of an unsigned request by link.
    pub(super) fn unsigned(client_id: &'a str, options: &'a WalletOptions) -> Result<Self> {
        let steps = || match ClientId::parse(client_id, options)? {
            client if client.signs() => Err(untrusted("the request is not signed, and its client id requires that")),
            client => check_unsigned_allowed(options).map(|()| client),
        };
        steps().map(|client| Self::new(Authentication::None, Some((client_id, client)))).map_err(at_this_step)
    }

    /// The sender of an unsigned request through the Digital Credentials API.
    pub(super) fn of_origin(options: &WalletOptions) -> Result<Self> {
        check_unsigned_allowed(options).map(|()| Self::new(Authentication::Origin, None)).map_err(at_this_step)
    }

    /// Checks one signature of a Request Object against the key that `client_id` stands for.
    pub(super) fn signed(
        jws: Jws<'_>,
        header: &Header,
        client_id: &'a str,
        options: &'a WalletOptions,
    ) -> Result<Self> {
        let steps = || {
            let client = ClientId::parse(client_id, options)?;
            let mut sender = Self::new(Authentication::Certificate, Some((client_id, client)));
            let signer = match client {
                ClientId::RedirectUri(_) => {
                    return Err(invalid("a request with the prefix redirect_uri cannot be signed"));
                }
                ClientId::Registered(verifier) => {
                    jws.verify(header, verifier.keys.iter().filter(|key| header.may_use(key))).map_err(as_untrusted)?;
                    return Ok(Self::new(Authentication::RegisteredKey, Some((client_id, client))));
                }
                ClientId::X509Hash(_) | ClientId::X509SanDns(_) => {
                    let certificates = &options.verifiers.certificates;
                    certificates.verify_by_chain(jws, header, options.clock(), &options.limits).map_err(as_untrusted)?
                }
            };
            check_certificate(&signer, client, options)?;
            sender.identity.name = Some(signer.certification().subject.clone());
            sender.identity.anchor_subject = Some(signer.certification().anchor_subject.clone());
            Ok(sender)
        };
        steps().map_err(at_this_step)
    }

    pub(super) fn client(&self) -> Option<ClientId<'a>> {
        self.client
    }

    pub(super) fn is_signed(&self) -> bool {
        self.client.is_some_and(ClientId::signs)
    }

    pub(super) fn into_identity(self) -> VerifierIdentity {
        self.identity
    }
}

fn at_this_step(cause: Error) -> Error {
    cause.at(FlowStep::Authentication)
}

fn as_untrusted(cause: Error) -> Error {
    cause.recode(ErrorCode::UntrustedVerifier)
}

pub(super) fn check_unsigned_allowed(options: &WalletOptions) -> Result<()> {
    match options.verifiers.allows_unsigned {
        true => Ok(()),
        false => Err(at_this_step(untrusted("the request is not signed, and unsigned requests are not allowed"))),
    }
}

/// Section 5.9.3, and section 5 of HAIP.
fn check_certificate(signer: &CertifiedSigner, client: ClientId<'_>, options: &WalletOptions) -> Result<()> {
    let shape = signer.shape();
    Err(untrusted(match client {
        ClientId::X509Hash(hash) if hash != shape.leaf_hash => "the client id is not the hash of the leaf certificate",
        ClientId::X509SanDns(name) if !signer.has_dns_name(name) => {
            "the client id is not a DNS name of the leaf certificate"
        }
        _ => return shape.haip_fault().filter(|_| options.is_haip).map_or(Ok(()), |fault| Err(untrusted(fault))),
    }))
}

/// The protected header of a Request Object, or `None` if it is unsecured (RFC 7519 section 6).
pub(super) fn read_header(jws: Jws<'_>, options: &WalletOptions) -> Result<Option<Header>> {
    let header = match jws.header(Algorithm::ALL, &options.limits) {
        Ok(header) => return check_type(header.json.root()).map(|()| Some(header)),
        Err(cause) if cause.code() == ErrorCode::UnsupportedAlgorithm => cause,
        Err(cause) => return Err(as_invalid(cause)),
    };
    let json = jws.decode_header(&options.limits).map_err(as_invalid)?;
    if text(json.root(), "alg")? != Some("none") {
        return Err(at_this_step(as_untrusted(header)));
    }
    if !jws.signature.is_empty() || json.root().get("crit").is_some() {
        return Err(invalid("the Request Object has the algorithm none, and a signature or crit"));
    }
    check_type(json.root()).map(|()| None)
}

/// Section 5.
fn check_type(header: Value<'_>) -> Result<()> {
    match text(header, "typ")? {
        Some(typ) if is_same_media_type(typ, REQUEST_OBJECT_TYPE) => Ok(()),
        _ => Err(invalid("the Request Object's typ is not oauth-authz-req+jwt")),
    }
}

/// Splits a compact Request Object.
pub(super) fn split(request_object: &str) -> Result<Jws<'_>> {
    Jws::split(request_object).map_err(|cause| match request_object.split('.').count() {
        5 => invalid("the Request Object is encrypted, which is not supported"),
        _ => as_invalid(cause).within("the Request Object"),
    })
}

/// The parameters of a Request Object, once its own claims hold. `iss` is ignored (section 5).
pub(super) fn read_claims(jws: Jws<'_>, request_uri: Option<&str>, options: &WalletOptions) -> Result<Json> {
    let steps = || {
        let json = jws.decode_payload(options.limits.max_depth())?;
        let (claims, clock) = (json.root(), options.clock());
        if claims.get("request").or(claims.get("request_uri")).is_some() {
            return Err(invalid("it holds request or request_uri"));
        }
        check_validity(claims, clock)?;
        issued_at(claims, clock)?;
        // Credo names the request_uri, which is no other wallet's name either.
        let is_for_us = |name| [Some(STATIC_AUDIENCE), options.wallet_id.as_deref(), request_uri].contains(&Some(name));
        if audiences(claims)?.is_some_and(|mut names| !names.any(is_for_us)) {
            return Err(invalid(format!("aud is neither {STATIC_AUDIENCE} nor the wallet's id")));
        }
        Ok(json)
    };
    steps().map_err(|cause| as_invalid(cause).within("the Request Object"))
}

/// Whom the user deals with is as private as a claim.
impl fmt::Debug for VerifierIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifierIdentity").field("authentication", &self.authentication).finish_non_exhaustive()
    }
}
