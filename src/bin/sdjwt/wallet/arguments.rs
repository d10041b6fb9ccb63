//! The command line of `sdjwt wallet`. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Subcommand, ValueEnum};

use crate::arguments::{Peers, TrustSources, some_trust};

#[derive(Subcommand)]
pub enum WalletCommand {
    /// Get credentials from an OpenID4VCI issuer
    Receive(Receive),
    /// Carry on after the browser, or ask for credentials that were deferred
    Resume(Resume),
    /// Check the status of credentials, and get more copies where few are left
    Refresh(Refresh),
    /// Verify a credential, or the copies of one batch, and keep it with its keys
    Import(Import),
    /// Answer a verifier's OpenID4VP request
    Present(Present),
    /// Show the credentials
    List(Common),
    /// Show who asked and what they got, newest first
    History(Common),
    /// Delete a credential and its keys
    Remove(Remove),
}

#[derive(Args)]
#[command(group = ArgGroup::new("source").args(["url", "issuer"]).required(true))]
pub struct Receive {
    /// The issuer's link, as its QR code has it
    #[arg(value_name = "OFFER_URL")]
    pub url: Option<String>,
    /// Start without an offer, by signing in at this issuer
    #[arg(long, value_name = "URL", requires = "credential")]
    pub issuer: Option<String>,
    /// Get the credential of this configuration id (may repeat) [default: all that are offered and supported]
    #[arg(long, value_name = "ID")]
    pub credential: Vec<String>,
    /// The transaction code, if the offer needs one [default: ask on the terminal]
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    pub tx_code: Option<String>,
    /// How many copies to ask for, up to 100, if the issuer gives as many [default: 10]
    #[arg(long, value_name = "N")]
    pub copies: Option<usize>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Resume {
    /// The URL that the browser ended at. Without it, deferred credentials are asked for
    #[arg(value_name = "REDIRECT_URL")]
    pub redirect: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Refresh {
    /// The credential's id, as `list` shows it [default: all]
    #[arg(allow_hyphen_values = true)]
    pub id: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(group = some_trust())]
pub struct Import {
    /// Files with the copies of one SD-JWT VC
    #[arg(value_name = "TOKEN", required = true)]
    pub tokens: Vec<PathBuf>,
    /// A copy's private key, JWK or PEM (may repeat, in any order)
    #[arg(long, value_name = "FILE")]
    pub holder_key: Vec<PathBuf>,
    /// Which copy a presentation takes [default: reusable for one token, else fresh-per-presentation]
    #[arg(long, value_name = "NAME")]
    pub copy_policy: Option<CopyPolicy>,
    /// Hold the credential to its type metadata, and keep the labels from it
    #[arg(long)]
    pub type_metadata: bool,
    /// A JSON object, URL or vct -> body: status lists and metadata to use in place of fetching them
    #[arg(long, value_name = "FILE")]
    pub documents: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CopyPolicy {
    FreshPerPresentation,
    FreshPerVerifier,
    Reusable,
}

#[derive(Args)]
#[command(group = ArgGroup::new("request").args(["url", "dc_api"]).required(true))]
pub struct Present {
    /// The verifier's link, as its QR code has it
    #[arg(value_name = "REQUEST_URL")]
    pub url: Option<String>,
    /// A Digital Credentials API request: {"protocol": ..., "data": ...}
    #[arg(long, value_name = "FILE", requires = "origin")]
    pub dc_api: Option<PathBuf>,
    /// The origin that the platform would give for that request
    #[arg(long, conflicts_with = "url")]
    pub origin: Option<String>,
    /// Accept a request without a signature
    #[arg(long)]
    pub allow_unsigned: bool,
    /// Send without asking
    #[arg(long, conflicts_with = "decline")]
    pub yes: bool,
    /// Decline without asking
    #[arg(long)]
    pub decline: bool,
    /// Where several credentials meet a query, send this one (may repeat)
    #[arg(long, value_name = "ID")]
    pub choose: Vec<String>,
    /// Show a used copy if no fresh one is left, though verifiers can then link the two showings
    #[arg(long)]
    pub allow_reuse: bool,
    /// Accept transaction data of this type alone (may repeat) [default: any type]
    #[arg(long, value_name = "TYPE")]
    pub transaction_type: Vec<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Remove {
    /// The credential's id, as `list` shows it
    #[arg(allow_hyphen_values = true)]
    pub id: String,
    #[command(flatten)]
    pub common: Common,
}

/// Every wallet subcommand takes these, so that a script can pass the same ones to all.
#[derive(Args)]
#[command(next_help_heading = "Wallet")]
pub struct Common {
    /// The wallet's folder, which is made if there is none
    #[arg(long, value_name = "FOLDER")]
    pub dir: PathBuf,
    /// Print JSON, for scripts
    #[arg(long)]
    pub json: bool,
    /// Refuse whatever HAIP 1.0 forbids
    #[arg(long)]
    pub haip: bool,
    /// Report each exchange on standard error, without tokens or claims
    #[arg(long)]
    pub trace: bool,
    /// Check times and date what is signed by this time, in seconds since 1970. TLS goes by the clock
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub now: Option<i64>,
    /// Refuse an issuer whose metadata is not signed by a trusted signer
    #[arg(long)]
    pub require_signed_metadata: bool,
    #[command(flatten)]
    pub client: Client,
    #[command(flatten, next_help_heading = "Trust in issuers (each may repeat)")]
    pub trust: TrustSources,
    #[command(flatten)]
    pub verifiers: VerifierSources,
    #[command(flatten)]
    pub peers: Peers,
    /// Trust these certificates for TLS, beside the system's (may repeat)
    #[arg(long, value_name = "PEM_FILE")]
    pub tls_anchor: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "What issuers are told of the wallet")]
pub struct Client {
    /// The OAuth client id [default: sdjwt-kit, only for signing in and attestations]
    #[arg(long, value_name = "ID")]
    pub client_id: Option<String>,
    /// Where the browser goes after signing in. Nothing need listen there
    #[arg(long, value_name = "URI", default_value = "https://localhost/wallet-callback")]
    pub redirect_uri: String,
    /// Sign wallet and key attestations with this private key, as an app's backend would
    #[arg(long, value_name = "FILE")]
    pub provider_key: Option<PathBuf>,
    /// That key's certificate and those above it, for x5c. A root at the end is left out
    #[arg(long, value_name = "PEM_FILE", requires = "provider_key")]
    pub provider_chain: Option<PathBuf>,
    /// The attestations' iss
    #[arg(long, value_name = "URL", requires = "provider_key")]
    pub provider_id: Option<String>,
    /// Claim this key_storage, to test an issuer that requires it (may repeat). The keys stay plain files
    #[arg(long, value_name = "LEVEL", requires = "provider_key")]
    pub claim_key_storage: Vec<String>,
    /// Claim this user_authentication, likewise (may repeat). No user is authenticated
    #[arg(long, value_name = "LEVEL", requires = "provider_key")]
    pub claim_user_authentication: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Trust in verifiers (each may repeat)")]
pub struct VerifierSources {
    /// Trust requests whose x5c chain leads to a certificate in this file
    #[arg(long, value_name = "PEM_FILE")]
    pub verifier_anchor: Vec<PathBuf>,
    /// Trust a pre-registered verifier: its client id, and a file with its keys (JWK, JWK Set or PEM)
    #[arg(long, num_args = 2, value_names = ["CLIENT_ID", "FILE"])]
    pub verifier_key: Vec<String>,
}
