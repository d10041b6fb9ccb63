//! One issuance: a sound issuer, server and wallet, but for what a test changes.

use std::sync::{Arc, LazyLock};

use sdjwt::{HttpResponse, SoftwareKey, WalletOptions};
use serde_json::{Value, json};

use crate::presenting::form;
use crate::presenting::peer::Reply;
use crate::presenting::script::encryption_jwk;
use crate::support::{NOW, new_key};
use crate::vc::pki::{Party, x5c};

pub const ISSUER: &str = "https://issuer.example";
pub const SERVER: &str = "https://login.example";
pub const OFFER_URI: &str = "https://issuer.example/offers/secret-offer";
pub const LIST_URI: &str = "https://issuer.example/status/secret-list";
pub const TYPE_URI: &str = "https://types.example/pid";
pub const CLIENT_ID: &str = "test-wallet";
pub const REDIRECT_URI: &str = "com.example.wallet:/issued";
pub const PID: &str = "urn:example:pid";
pub const PRE_AUTHORIZED: &str = "urn:ietf:params:oauth:grant-type:pre-authorized_code";
/// The peer finds a secret in a request by the start of its text.
pub const CODE: &str = "secret-code-offered";
pub const TX_CODE: &str = "secret-code-493536";
pub const BATCH: usize = 3;
pub const INTERVAL: i64 = 60;
pub const TOKEN_SECONDS: i64 = 300;

pub static ROOT: LazyLock<Party> = LazyLock::new(|| Party::root("Issuers"));
pub static LEAF: LazyLock<Party> = LazyLock::new(|| ROOT.leaf("Registry"));
pub static DECRYPTION_KEY: LazyLock<SoftwareKey> = LazyLock::new(new_key);

/// An endpoint of the issuer or of its server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum At {
    Offer,
    IssuerMetadata,
    ServerMetadata,
    Challenge,
    Par,
    Token,
    Nonce,
    Credential,
    Deferred,
    Notification,
    StatusList,
    IssuerKeys,
    Type,
}

/// RFC 7386: objects are merged, and `null` removes a member.
pub fn patched(base: Value, changes: &Value) -> Value {
    let Some(changes) = changes.as_object() else { return changes.clone() };
    let mut members = base.as_object().cloned().unwrap_or_default();
    for (name, change) in changes {
        let own = members.remove(name).unwrap_or_default();
        members.extend((!change.is_null()).then(|| (name.clone(), patched(own, change))));
    }
    members.into()
}

/// How a JWT is signed, and the changes to its claims.
#[derive(Clone)]
pub struct Signing {
    pub key: SoftwareKey,
    pub header: Value,
    pub claims: Value,
}

impl Signing {
    /// By the first of `chain`.
    pub fn certified(chain: &[&Party]) -> Self {
        Self { key: chain[0].key(), header: x5c(chain), claims: json!({}) }
    }

    pub fn sound() -> Self {
        Self::certified(&[&LEAF])
    }

    pub fn bare(key: &SoftwareKey) -> Self {
        Self { key: key.clone(), header: json!({}), claims: json!({}) }
    }

    pub fn header(mut self, changes: Value) -> Self {
        self.header.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        self
    }

    pub fn claims(self, claims: Value) -> Self {
        Self { claims, ..self }
    }

    pub fn sign(&self, typ: &str, claims: Value) -> String {
        let header = patched(json!({"alg": self.key.algorithm().name(), "typ": typ}), &self.header);
        crate::support::handmade::jwt_with_header(header, patched(claims, &self.claims), &self.key)
    }
}

type Edit<T, U = T> = Arc<dyn Fn(T) -> U + Send + Sync>;

#[derive(Clone)]
pub struct Script {
    pub offer: Value,
    pub is_by_reference: bool,
    pub metadata: Value,
    pub metadata_signing: Option<Signing>,
    pub server: Value,
    /// Changes to the parameters that the browser comes back with.
    pub redirect: Value,
    /// The `credential_identifiers` of the configuration `pid`.
    pub datasets: Vec<&'static str>,
    pub wants_dpop_nonces: bool,
    pub wants_challenges: bool,
    /// How often it answers that the credential is not ready.
    pub deferrals: usize,
    /// In place of the `enc` that the wallet asks for.
    pub content_encryption: Option<&'static str>,
    pub signing: Signing,
    /// Whether `cnf` is itself the JWK.
    pub has_bare_cnf: bool,
    /// The one claim, which is concealed.
    pub name: &'static str,
    /// Changes to the claims of the issuer's nth copy.
    pub copy: Edit<usize, Value>,
    /// Of every entry in the list.
    pub status: u8,
    pub list_signing: Signing,
    pub type_metadata: Value,
    pub edits: Vec<(At, Edit<Value>)>,
    pub replies: Vec<(At, Edit<HttpResponse, Reply>)>,
    pub options: Edit<WalletOptions>,
    /// The wallet's backend, for its own attestation and for those of keys.
    pub attester: Option<[Signing; 2]>,
}

pub fn configuration(vct: &str, scope: &str) -> Value {
    json!({
        "format": "dc+sd-jwt",
        "vct": vct,
        "scope": scope,
        "cryptographic_binding_methods_supported": ["jwk"],
        "proof_types_supported": {"jwt": {"proof_signing_alg_values_supported": ["ES256"]}},
    })
}

pub fn pre_authorized() -> Script {
    Script {
        offer: json!({
            "credential_issuer": ISSUER,
            "credential_configuration_ids": ["pid"],
            "grants": {PRE_AUTHORIZED: {"pre-authorized_code": CODE}},
        }),
        is_by_reference: false,
        metadata: json!({
            "credential_issuer": ISSUER,
            "authorization_servers": [SERVER],
            "credential_endpoint": "https://issuer.example/credential?tenant=1",
            "nonce_endpoint": "https://issuer.example/nonce",
            "deferred_credential_endpoint": "https://issuer.example/deferred",
            "notification_endpoint": "https://issuer.example/notification",
            "batch_credential_issuance": {"batch_size": BATCH},
            "credential_configurations_supported": {
                "pid": configuration(PID, "identity"),
                "ticket": configuration("urn:example:ticket", "travel"),
                "licence": {"format": "mso_mdoc", "doctype": "org.iso.18013.5.1.mDL", "scope": "driving"},
            },
        }),
        metadata_signing: None,
        server: json!({
            "issuer": SERVER,
            "authorization_endpoint": "https://login.example/authorize",
            "pushed_authorization_request_endpoint": "https://login.example/par",
            "token_endpoint": "https://login.example/token",
            "grant_types_supported": ["authorization_code", PRE_AUTHORIZED, "refresh_token"],
            "code_challenge_methods_supported": ["S256"],
            "dpop_signing_alg_values_supported": ["ES256"],
            "token_endpoint_auth_methods_supported": ["none"],
            "authorization_response_iss_parameter_supported": true,
        }),
        redirect: json!({}),
        datasets: Vec::new(),
        wants_dpop_nonces: false,
        wants_challenges: false,
        deferrals: 0,
        content_encryption: None,
        signing: Signing::sound(),
        has_bare_cnf: false,
        name: "secret-name-Erika",
        copy: Arc::new(|_| json!({})),
        status: 0,
        list_signing: Signing::sound(),
        type_metadata: json!({"vct": TYPE_URI}),
        edits: Vec::new(),
        replies: Vec::new(),
        options: Arc::new(|options| options),
        attester: None,
    }
}

pub fn sign_in() -> Script {
    pre_authorized().offer(json!({"grants": {PRE_AUTHORIZED: null, "authorization_code": {"issuer_state": "s 1&2"}}}))
}

pub fn haip() -> Script {
    sign_in().attested().options(|options| options.haip(true))
}

/// Reaches every endpoint of the protocol.
pub fn longest() -> Script {
    let script = haip().by_reference().encrypted().deferred(1).listed();
    script.server(json!({"challenge_endpoint": "https://login.example/challenge"}))
}

impl Script {
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn offer(self, changes: Value) -> Self {
        Self { offer: patched(self.offer, &changes), ..self }
    }

    pub fn offering(self, ids: &[&str]) -> Self {
        self.offer(json!({"credential_configuration_ids": ids}))
    }

    /// Changes the pre-authorized grant.
    pub fn grant(self, changes: Value) -> Self {
        self.offer(json!({"grants": {PRE_AUTHORIZED: changes}}))
    }

    pub fn by_reference(self) -> Self {
        Self { is_by_reference: true, ..self }
    }

    pub fn metadata(self, changes: Value) -> Self {
        Self { metadata: patched(self.metadata, &changes), ..self }
    }

    /// Changes the configuration `pid`.
    pub fn configuration(self, changes: Value) -> Self {
        self.metadata(json!({"credential_configurations_supported": {"pid": changes}}))
    }

    pub fn proof_types(self, changes: Value) -> Self {
        self.configuration(json!({"proof_types_supported": changes}))
    }

    pub fn unbound(self) -> Self {
        self.configuration(json!({"cryptographic_binding_methods_supported": null, "proof_types_supported": null}))
    }

    pub fn signed(self, signing: Signing) -> Self {
        Self { metadata_signing: Some(signing), ..self }
    }

    pub fn server(self, changes: Value) -> Self {
        Self { server: patched(self.server, &changes), ..self }
    }

    pub fn redirect(self, redirect: Value) -> Self {
        Self { redirect, ..self }
    }

    /// The server requires a wallet attestation, and the wallet has an attester.
    pub fn attested(self) -> Self {
        let script = Self { attester: Some([Signing::sound(), Signing::sound()]), ..self };
        script.server(json!({"token_endpoint_auth_methods_supported": ["attest_jwt_client_auth"]}))
    }

    pub fn attesting_wallet(self, signing: Signing) -> Self {
        self.with(|script| script.attester.as_mut().unwrap()[0] = signing)
    }

    pub fn attesting_keys(self, signing: Signing) -> Self {
        self.with(|script| script.attester.as_mut().unwrap()[1] = signing)
    }

    /// Requires it of requests and of responses.
    pub fn encrypted(self) -> Self {
        self.metadata(json!({
            "credential_request_encryption": {
                "jwks": {"keys": [encryption_jwk(&DECRYPTION_KEY, json!({}))]},
                "enc_values_supported": ["A256GCM"],
                "encryption_required": true,
            },
            "credential_response_encryption": {
                "alg_values_supported": ["ECDH-ES"],
                "enc_values_supported": ["A128GCM"],
                "encryption_required": true,
            },
        }))
    }

    pub fn deferred(self, deferrals: usize) -> Self {
        Self { deferrals, ..self }
    }

    pub fn issued_by(self, signing: Signing) -> Self {
        Self { signing, ..self }
    }

    pub fn copies(self, changes: impl Fn(usize) -> Value + Send + Sync + 'static) -> Self {
        Self { copy: Arc::new(changes), ..self }
    }

    /// Changes the claims of the last copy of the first batch alone.
    pub fn last_copy(self, changes: Value) -> Self {
        self.copies(move |index| if index == BATCH - 1 { changes.clone() } else { json!({}) })
    }

    /// Each copy has an entry of its own in the status list.
    pub fn listed(self) -> Self {
        self.copies(|index| json!({"status": {"status_list": {"uri": LIST_URI, "idx": index}}}))
    }

    pub fn expiring(self, seconds: i64) -> Self {
        self.copies(move |_| json!({"exp": NOW + seconds}))
    }

    /// Changes the JSON of an endpoint's successful answers, before any encryption.
    pub fn edit(mut self, at: At, edit: impl Fn(Value) -> Value + Send + Sync + 'static) -> Self {
        self.edits.push((at, Arc::new(edit)));
        self
    }

    pub fn answer(self, at: At, changes: Value) -> Self {
        self.edit(at, move |answer| patched(answer, &changes))
    }

    /// Changes an endpoint's answers as they go out.
    pub fn served(mut self, at: At, serve: impl Fn(HttpResponse) -> Reply + Send + Sync + 'static) -> Self {
        self.replies.push((at, Arc::new(serve)));
        self
    }

    pub fn reply(self, at: At, reply: Reply) -> Self {
        self.served(at, move |_| reply.clone())
    }

    /// Without the changes to any answer.
    pub fn mended(self) -> Self {
        Self { edits: Vec::new(), replies: Vec::new(), ..self }
    }

    pub fn options(self, change: impl Fn(WalletOptions) -> WalletOptions + Send + Sync + 'static) -> Self {
        let earlier = self.options;
        Self { options: Arc::new(move |options| change(earlier(options))), ..self }
    }

    pub fn link(&self) -> String {
        let parameter = match self.is_by_reference {
            true => json!({"credential_offer_uri": OFFER_URI}),
            false => json!({"credential_offer": self.offer}),
        };
        format!("openid-credential-offer://?{}", form::encode(&parameter))
    }

    pub fn tx_code(&self) -> Option<&'static str> {
        self.offer["grants"][PRE_AUTHORIZED].get("tx_code").map(|_| TX_CODE)
    }
}
