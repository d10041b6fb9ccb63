//! How documents arrive: the caller's fetcher, and the rules for what may be fetched. The library opens no socket.

mod fetcher;
mod remembering;
pub mod retrieval;
mod retriever;

pub use fetcher::{Documents, FetchError, FetchRequest, Fetcher};
pub(crate) use retriever::{JSON_TYPE, Retriever, document_json, document_text};
