//! What an error says when a protocol's flow fails: where, and what the peer answered.

use std::fmt;

/// A step of a protocol's flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FlowStep {
    /// Reading the verifier's request and its parameters.
    Request,
    /// Fetching the Request Object from its `request_uri`.
    RequestUri,
    /// Establishing who sent the request.
    Authentication,
    /// Matching the query, or checking the user's choice.
    Matching,
    /// Signing the presentations and spending their copies.
    Signing,
    /// Sending the response, and reading the verifier's answer.
    Response,
    /// Removing or pruning credentials, and deleting their keys.
    Removal,
    /// Reading a Credential Offer, or the user's choice in it.
    Offer,
    /// Fetching and checking the issuer's and its authorization server's metadata.
    Metadata,
    /// Sending the user to sign in, and reading the redirect.
    Authorization,
    /// Getting an access token.
    Token,
    /// Making keys, and proving them with the issuer's nonce.
    Proof,
    /// Asking for credentials, deferred or not.
    Credential,
    /// Verifying the credentials that came.
    Verification,
    /// Writing them, or the flow, to the store.
    Storage,
    /// Telling the issuer what became of them.
    Notification,
    /// Checking the status of stored credentials.
    Status,
}

impl FlowStep {
    /// Every step.
    pub const ALL: &[Self] = &[
        Self::Request,
        Self::RequestUri,
        Self::Authentication,
        Self::Matching,
        Self::Signing,
        Self::Response,
        Self::Removal,
        Self::Offer,
        Self::Metadata,
        Self::Authorization,
        Self::Token,
        Self::Proof,
        Self::Credential,
        Self::Verification,
        Self::Storage,
        Self::Notification,
        Self::Status,
    ];

    /// A stable name, such as `request_uri`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Request => "request",
            Self::RequestUri => "request_uri",
            Self::Authentication => "authentication",
            Self::Matching => "matching",
            Self::Signing => "signing",
            Self::Response => "response",
            Self::Removal => "removal",
            Self::Offer => "offer",
            Self::Metadata => "metadata",
            Self::Authorization => "authorization",
            Self::Token => "token",
            Self::Proof => "proof",
            Self::Credential => "credential",
            Self::Verification => "verification",
            Self::Storage => "storage",
            Self::Notification => "notification",
            Self::Status => "status",
        }
    }
}

impl fmt::Display for FlowStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A peer's answer to an exchange that failed. Its text is untrusted, and may repeat what was sent to it: escape it
/// before showing it, and keep it out of logs.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PeerError {
    /// The HTTP status, or 0 for an error that came in a redirect.
    pub http_status: u16,
    /// The body's `error`.
    pub error: Option<String>,
    /// The body's `error_description`.
    pub error_description: Option<String>,
}

impl fmt::Debug for PeerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PeerError").field("http_status", &self.http_status).finish_non_exhaustive()
    }
}
