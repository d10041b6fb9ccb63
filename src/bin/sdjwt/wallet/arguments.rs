//! The command line of `sdjwt wallet`. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Subcommand, ValueEnum};

use crate::arguments::{Peers, TrustSources, some_trust};

#[derive(Subcommand)]
pub enum WalletCommand {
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
#[command(next_help_heading = "Trust in verifiers (each may repeat)")]
pub struct VerifierSources {
    /// Trust requests whose x5c chain leads to a certificate in this file
    #[arg(long, value_name = "PEM_FILE")]
    pub verifier_anchor: Vec<PathBuf>,
    /// Trust a pre-registered verifier: its client id, and a file with its keys (JWK, JWK Set or PEM)
    #[arg(long, num_args = 2, value_names = ["CLIENT_ID", "FILE"])]
    pub verifier_key: Vec<String>,
}
