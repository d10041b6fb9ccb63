//! OpenID4VCI 1.0 and HAIP 1.0, against a scripted issuer. Section numbers are OpenID4VCI's unless they say otherwise.

mod issuer;
mod keystore;
mod peer;
mod possession;
mod rule;
mod scene;
mod script;
mod server;

mod attestations;
mod authorization;
mod configurations;
mod credentials;
mod deferral;
mod display;
mod encryption;
mod endpoints;
mod haip;
mod interruptions;
mod metadata;
mod notifications;
mod offers;
mod processes;
mod proofs;
mod redirects;
mod refreshing;
mod removing;
mod secrecy;
mod signed_metadata;
mod tokens;
