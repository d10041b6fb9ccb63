//! The command line. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand};
use sdjwt::{Format, Serialization, Tolerance};

use crate::wallet::WalletCommand;

const OVERVIEW: &str = "\
Example:
  sdjwt keygen > issuer.jwk
  sdjwt keygen > holder.jwk
  sdjwt issue claims.json --key issuer.jwk --holder-key holder.jwk --conceal-all > credential
  sdjwt present credential --issuer-key issuer.jwk --holder-key holder.jwk \\
      --aud https://shop.example --nonce 8f3a61 --reveal address.city > presentation
  sdjwt verify presentation --issuer-key issuer.jwk --aud https://shop.example --nonce 8f3a61

A file argument of - is standard input. A refusal prints error[CODE]: message and exits 1.
Wrong usage exits 2.";

const PATHS: &str = "\
A PATH is dotted (address.city, degrees[0].type, degrees[*].type) or, for a name with a dot or a
bracket in it, a JSON array ([\"degrees\", null, \"type\"]).";

/// Issue, inspect, present and verify selective-disclosure credentials (SD-JWT, RFC 9901)
#[derive(Parser)]
#[command(name = "sdjwt", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Make a private key, as a JWK
    Keygen(Keygen),
    /// Sign claims into a credential
    #[command(after_help = PATHS)]
    Issue(Issue),
    /// Show what a token holds, without verifying it
    Inspect(Inspect),
    /// Verify a credential, and present some of its claims
    #[command(after_help = PATHS)]
    Present(Present),
    /// Verify a presentation, and print its claims as JSON
    Verify(Verify),
    /// Answer a DCQL query with the least that meets it, and print the vp_token as JSON
    Answer(Answer),
    /// Get credentials over OpenID4VCI, keep them in a folder, and show them over OpenID4VP
    #[command(subcommand)]
    Wallet(WalletCommand),
}

#[derive(Args)]
pub struct Keygen {
    /// ES256, ES384, ES512 or EdDSA
    #[arg(long, default_value = "ES256")]
    pub alg: String,
    #[command(flatten)]
    pub peers: Peers,
}

#[derive(Args)]
pub struct Issue {
    /// File with the claims, a JSON object. Only cnf is added: set iss, iat and exp in it
    pub claims: PathBuf,
    /// The issuer's private key: JWK or PEM
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
    /// Bind the credential to this key. Only its public part goes in cnf
    #[arg(long, value_name = "FILE")]
    pub holder_key: Option<PathBuf>,
    /// Let the holder withhold this claim (may repeat)
    #[arg(long, value_name = "PATH")]
    pub conceal: Vec<String>,
    /// Conceal every member and element but iss, aud, iat, exp, nbf, cnf, vct, vct#integrity, aka_vcts and status
    #[arg(long)]
    pub conceal_all: bool,
    /// Add N decoy digests at the top level and to each object and array with concealed claims
    #[arg(long, value_name = "N")]
    pub decoys: Option<usize>,
    /// sha-256 (the default), sha-384, sha-512, sha3-256, sha3-384 or sha3-512
    #[arg(long, value_name = "NAME")]
    pub hash: Option<String>,
    /// The header's typ
    #[arg(long)]
    pub typ: Option<String>,
    /// How the token is written
    #[arg(long, value_name = "NAME", default_value = "compact", value_parser = serializations())]
    pub serialization: Serialization,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Inspect {
    /// File with a credential or a presentation
    pub token: PathBuf,
    /// Print JSON, for scripts
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Present {
    /// File with the credential
    pub token: PathBuf,
    /// The holder's private key, JWK or PEM, which signs the key binding and decrypts SD-Cha-Cha
    #[arg(long, value_name = "FILE", required_unless_present_any = ["no_key_binding", "preview"])]
    pub holder_key: Option<PathBuf>,
    /// Reveal this claim, with all that is inside it (may repeat). With none, no concealed claim is revealed
    #[arg(long, value_name = "PATH")]
    pub reveal: Vec<String>,
    /// Show what the verifier would learn, and present nothing
    #[arg(long)]
    pub preview: bool,
    /// In the general JSON serialization, send only the signature that was verified
    #[arg(long)]
    pub drop_further_signatures: bool,
    #[command(flatten)]
    pub checks: Checks,
}

#[derive(Args)]
pub struct Verify {
    /// File with the presentation
    pub token: PathBuf,
    #[command(flatten)]
    pub checks: Checks,
}

#[derive(Args)]
pub struct Answer {
    /// Files with credentials. One that is expired, not yet valid, revoked or suspended is not offered
    #[arg(value_name = "TOKEN", required = true)]
    pub tokens: Vec<PathBuf>,
    /// The DCQL query, as JSON
    #[arg(long, value_name = "FILE")]
    pub query: PathBuf,
    /// The holder's private key, JWK or PEM, which signs each key binding
    #[arg(long, value_name = "FILE")]
    pub holder_key: PathBuf,
    /// An entry of the request's transaction_data, in base64url, to sign for whatever its type (may repeat)
    #[arg(long, value_name = "STRING")]
    pub transaction_data: Vec<String>,
    #[command(flatten)]
    pub checks: Checks,
}

/// Every subcommand that handles a token takes these, so that a script can pass the same ones to all.
#[derive(Args)]
#[command(next_help_heading = "Format and checks")]
pub struct Common {
    /// The token's format, which is never guessed
    #[arg(long, value_name = "NAME", default_value = "rfc9901", value_parser = formats())]
    pub format: Format,
    /// Check times and date the KB-JWT by this time, in seconds since 1970, and not by the clock
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub now: Option<i64>,
    /// Hold the token to the SD-JWT VC profile, and check its status
    #[arg(long)]
    pub vc: bool,
    /// Also hold it to its type metadata (implies --vc)
    #[arg(long)]
    pub type_metadata: bool,
    /// A JSON object, URL or vct -> body: all the status lists and metadata that the command can fetch
    #[arg(long, value_name = "FILE")]
    pub documents: Option<PathBuf>,
    /// Accept SD-Cha-Cha values without padding, short ones of which a holder can forge
    #[arg(long)]
    pub allow_unpadded: bool,
    #[command(flatten)]
    pub peers: Peers,
}

/// How far to go along with other parties. Every subcommand takes these.
#[derive(Args)]
#[command(next_help_heading = "Other parties")]
pub struct Peers {
    /// Accept this harmless fault, which a refusal names (may repeat)
    #[arg(long, value_name = "NAME", value_parser = tolerances())]
    pub tolerate: Vec<Tolerance>,
    /// Refuse the certificates on the revocation lists in this file: PEM or DER (may repeat)
    #[arg(long, value_name = "FILE")]
    pub crl: Vec<PathBuf>,
    /// Accept URLs of internal hosts, such as localhost. HTTPS is still required
    #[arg(long)]
    pub allow_internal_hosts: bool,
}

/// What a token must pass.
#[derive(Args)]
#[command(group = some_trust())]
pub struct Checks {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten, next_help_heading = "Trust (at least one; each may repeat)")]
    pub trust: TrustSources,
    #[command(flatten)]
    pub binding: Binding,
}

#[derive(Args)]
pub struct TrustSources {
    /// Trust the keys in this file: JWK, JWK Set or PEM
    #[arg(long, value_name = "FILE")]
    pub issuer_key: Vec<PathBuf>,
    /// Trust x5c chains to the certificates in this file
    #[arg(long, value_name = "PEM_FILE")]
    pub trust_anchor: Vec<PathBuf>,
    /// Trust the keys in this issuer's metadata, which --documents must hold. Only the wallet fetches it
    #[arg(long, value_name = "URL")]
    pub trust_issuer: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Key binding (--aud and --nonce, or --no-key-binding)")]
#[command(group = ArgGroup::new("key_binding").args(["nonce", "no_key_binding"]).required(true))]
pub struct Binding {
    /// The verifier's name, for the KB-JWT and for a credential that has an aud of its own
    #[arg(long, value_name = "AUDIENCE")]
    pub aud: Option<String>,
    /// The verifier's nonce for this request
    // One random base64url nonce in 64 starts with a hyphen.
    #[arg(long, requires = "aud", allow_hyphen_values = true)]
    pub nonce: Option<String>,
    /// Do without proof of the holder's key: whoever has seen the presentation can show it again
    #[arg(long)]
    pub no_key_binding: bool,
}

/// Requires one of the [`TrustSources`].
pub fn some_trust() -> ArgGroup {
    ArgGroup::new("trust").args(["issuer_key", "trust_anchor", "trust_issuer"]).required(true).multiple(true)
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>())
}

fn tolerances() -> impl TypedValueParser<Value = Tolerance> {
    let names = Tolerance::ALL.iter().map(|tolerance| tolerance.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Tolerance>())
}

fn serializations() -> impl TypedValueParser<Value = Serialization> {
    let all = [Serialization::Compact, Serialization::Flattened, Serialization::General];
    PossibleValuesParser::new(all.map(Serialization::name)).try_map(|name| name.parse::<Serialization>())
}
