//! How documents arrive: the caller's fetcher or transport, and the rules for what may be fetched.
//! Only `HttpsTransport` opens a socket.

mod fetcher;
#[cfg(feature = "http")]
mod https;
mod redirects;
mod remembering;
pub mod retrieval;
mod retriever;
mod transport;

pub use fetcher::{Documents, FetchError, FetchRequest, Fetcher};
#[cfg(feature = "http")]
pub use https::HttpsTransport;
pub use redirects::Retrieval;
pub(crate) use retriever::{JSON_TYPE, Retriever, document_json, document_text};
pub use transport::{HttpRequest, HttpResponse, Transport};
