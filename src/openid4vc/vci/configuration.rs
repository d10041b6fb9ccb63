//! One credential configuration, and whether the wallet can get it (section 12.2.4 and appendix A.3).

use std::fmt;
use std::sync::Arc;

use super::IssuerMetadata;
use crate::base::error::quoted;
use crate::base::{Result, Tolerance};
use crate::json::Value;
use crate::openid4vc::keys::KEY_ALGORITHM;
use crate::openid4vc::parameters::{lists, object, owned_text, required_text, texts};
use crate::openid4vc::{SD_JWT_FORMAT, WalletOptions, invalid};
use crate::vc::{CredentialDisplay, TypeMetadata};

const BINDING_METHODS: &str = "cryptographic_binding_methods_supported";

/// A credential that an issuer offers. Its text is the issuer's: escape and shorten it.
#[derive(Clone)]
pub struct OfferedCredential {
    configuration_id: String,
    format: String,
    display: Arc<TypeMetadata>,
    /// Or why the wallet cannot get it.
    terms: std::result::Result<Terms, String>,
}

/// How a supported credential is asked for.
#[derive(Clone)]
pub(super) struct Terms {
    pub(super) vct: String,
    scope: Option<String>,
    /// `None` for a credential that is bound to no key.
    pub(super) proofs: Option<ProofType>,
}

/// Appendix F.
#[derive(Clone)]
pub(super) enum ProofType {
    /// One JWT for each key, which it names as a JWK or else as a `did:jwk`.
    Jwt { as_did: bool },
    /// One JWT, with an attestation of all the keys.
    AttestedJwt(KeyRequirements),
    /// That attestation alone.
    Attestation(KeyRequirements),
}

#[derive(Clone)]
pub(super) struct KeyRequirements {
    pub(super) key_storage: Vec<String>,
    pub(super) user_authentication: Vec<String>,
    /// Those that the attestation may be signed with.
    pub(super) algorithms: Vec<String>,
}

impl OfferedCredential {
    /// A fault of one configuration costs that one alone.
    pub(super) fn read(configuration: Value<'_>, issuer: &IssuerMetadata, options: &WalletOptions) -> Self {
        let described = configuration.get("credential_metadata").unwrap_or(configuration);
        let (display, fault) = TypeMetadata::of_configuration(described);
        let check_display = |terms| match fault {
            Some(fault) => options.leniency().excuse(Tolerance::DisplayFaults, fault).map(|()| terms),
            None => Ok(terms),
        };
        Self {
            configuration_id: configuration.name().to_owned(),
            format: configuration.get("format").and_then(Value::as_str).unwrap_or_default().to_owned(),
            display: Arc::new(display),
            terms: read_terms(configuration, issuer, options)
                .and_then(check_display)
                .map_err(|cause| cause.to_string()),
        }
    }

    /// Its name in the issuer's metadata.
    pub fn configuration_id(&self) -> &str {
        &self.configuration_id
    }

    /// Such as `dc+sd-jwt` or `mso_mdoc`.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// Its type, if it is supported.
    pub fn vct(&self) -> Option<&str> {
        self.terms.as_ref().ok().map(|terms| terms.vct.as_str())
    }

    /// Why the wallet cannot get it, such as another format.
    pub fn unsupported(&self) -> Option<&str> {
        self.terms.as_ref().err().map(String::as_str)
    }

    /// Its name and looks, in the best of `locales`.
    pub fn display(&self, locales: &[impl AsRef<str>]) -> Option<CredentialDisplay> {
        self.display.display(locales)
    }

    pub(super) fn labels(&self) -> &TypeMetadata {
        &self.display
    }

    pub(super) fn scope(&self) -> Option<&str> {
        self.terms.as_ref().ok()?.scope.as_deref()
    }

    pub(super) fn terms(&self) -> Result<&Terms> {
        self.terms.as_ref().map_err(|cause| invalid(cause.clone()))
    }

    pub(crate) fn needs_keys(&self) -> Result<bool> {
        self.terms().map(|terms| terms.proofs.is_some())
    }
}

fn read_terms(configuration: Value<'_>, issuer: &IssuerMetadata, options: &WalletOptions) -> Result<Terms> {
    match required_text(configuration, "format")? {
        SD_JWT_FORMAT => {}
        other => return Err(invalid(format!("the format {} is not supported", quoted(other)))),
    }
    let terms = Terms {
        vct: required_text(configuration, "vct")?.to_owned(),
        scope: owned_text(configuration, "scope")?.filter(|scope| !scope.is_empty()),
        proofs: choose_proof_type(configuration, options)?,
    };
    // Section 4.1 of HAIP.
    if options.is_haip && terms.scope.is_none() {
        return Err(invalid("HAIP requires a scope for each configuration"));
    }
    if options.is_haip && terms.proofs.is_some() && issuer.nonce_endpoint.is_none() {
        return Err(invalid("HAIP requires a nonce_endpoint for a credential that is bound to a key"));
    }
    Ok(terms)
}

/// Plain proofs if the issuer takes them, since they need no backend. Of the others, the one that needs no prompt.
fn choose_proof_type(configuration: Value<'_>, options: &WalletOptions) -> Result<Option<ProofType>> {
    let Some(types) = object(configuration, "proof_types_supported")? else {
        return match configuration.get(BINDING_METHODS) {
            Some(_) => Err(invalid(format!("there are {BINDING_METHODS} and no proof_types_supported"))),
            None => Ok(None),
        };
    };
    let as_did = lists(configuration, BINDING_METHODS, "jwk") == Some(false);
    if as_did && (options.is_haip || lists(configuration, BINDING_METHODS, "did:jwk") != Some(true)) {
        return Err(invalid("the issuer does not bind it to a JWK"));
    }
    let takes_our_keys =
        |proof: &Value<'_>| lists(*proof, "proof_signing_alg_values_supported", KEY_ALGORITHM.name()) == Some(true);
    // The backend chooses the algorithm of an attestation.
    match (object(types, "jwt")?.filter(takes_our_keys), object(types, "attestation")?) {
        (Some(jwt), _) if jwt.get("key_attestations_required").is_none() => Ok(Some(ProofType::Jwt { as_did })),
        (None, None) => Err(invalid("the issuer takes neither jwt proofs with ES256 nor attestation proofs")),
        _ if !options.attests => Err(invalid("the issuer requires a key attestation, and the wallet has no attester")),
        (_, Some(attestation)) => Ok(Some(ProofType::Attestation(key_requirements(attestation)?))),
        (Some(jwt), None) => Ok(Some(ProofType::AttestedJwt(key_requirements(jwt)?))),
    }
}

fn key_requirements(proof_type: Value<'_>) -> Result<KeyRequirements> {
    let list = |parent: Option<Value<'_>>, name| -> Result<Vec<String>> {
        let names = parent.map_or(Ok(None), |parent| texts(parent, name))?;
        Ok(names.into_iter().flatten().map(str::to_owned).collect())
    };
    let required = object(proof_type, "key_attestations_required")?;
    Ok(KeyRequirements {
        key_storage: list(required, "key_storage")?,
        user_authentication: list(required, "user_authentication")?,
        algorithms: list(Some(proof_type), "proof_signing_alg_values_supported")?,
    })
}

impl fmt::Debug for OfferedCredential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OfferedCredential").field("is_supported", &self.terms.is_ok()).finish_non_exhaustive()
    }
}
