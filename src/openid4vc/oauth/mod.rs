//! OAuth 2.0 as OpenID4VCI uses it: the server's metadata, the authorization code, tokens, DPoP and the wallet's attestation.

mod authorization;
mod client;
mod server;
mod tokens;

pub(crate) use authorization::{Authorization, AuthorizationResponse, Scope};
pub(crate) use client::Client;
pub(crate) use server::ServerMetadata;
pub(super) use server::{check_identifier, endpoint, required_endpoint, well_known};
pub(crate) use tokens::{AUTHORIZATION_CODE, Granted, PRE_AUTHORIZED_CODE, TokenRequest, Tokens};
