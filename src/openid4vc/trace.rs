//! What a developer is told of each exchange.

use std::fmt;

use crate::base::FlowStep;

/// One HTTP exchange, without its query, headers and bodies, which hold the tokens and the claims. Its text is
/// printable ASCII. It does show whom the user deals with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEvent {
    /// The step that made it.
    pub step: FlowStep,
    /// `GET` or `POST`.
    pub method: &'static str,
    /// The URL up to the end of its path. Of an offer, a status list or a type, only the origin.
    pub url: String,
    /// The size of the body that was sent.
    pub request_bytes: usize,
    /// `None` if no answer came.
    pub http_status: Option<u16>,
    /// The answer's media type, if it is a plain name.
    pub media_type: Option<String>,
    /// The size of the answer's body, as far as it was read.
    pub response_bytes: usize,
    /// The peer's `error`, if it is a plain name. Its description may repeat what was sent, so only the
    /// [error](crate::Error::peer) has that.
    pub peer_error: Option<String>,
    /// Why no answer came, in the transport's words.
    pub failure: Option<String>,
}

/// One line for a log.
impl fmt::Display for TraceEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} {} ({} bytes) -> ", self.step, self.method, self.url, self.request_bytes)?;
        let Some(status) = self.http_status else {
            return write!(f, "no answer: {}", self.failure.as_deref().unwrap_or_default());
        };
        write!(f, "{status} ({} bytes)", self.response_bytes)?;
        [&self.media_type, &self.peer_error].into_iter().flatten().try_for_each(|name| write!(f, " {name}"))
    }
}
