//! The verifier's server, as a `Transport` in memory.

use std::collections::VecDeque;
use std::fmt::Display;
use std::sync::Mutex;

use sdjwt::{FetchError, HttpRequest, HttpResponse, Transport};

use super::form;
use super::script::{REQUEST_URI, Script};

pub type Reply = Result<HttpResponse, FetchError>;

pub fn reply(status: u16, media_type: &str, body: impl Into<Vec<u8>>) -> Reply {
    Ok(HttpResponse::new(status, vec![("content-type".to_owned(), media_type.to_owned())], body.into()))
}

pub fn json_reply(status: u16, body: impl Display) -> Reply {
    reply(status, "application/json", body.to_string())
}

pub fn redirect(status: u16, location: &str) -> Reply {
    Ok(HttpResponse::new(status, vec![("Location".to_owned(), location.to_owned())], Vec::new()))
}

pub fn silence() -> Reply {
    Err(FetchError::unreachable("the time ran out"))
}

#[derive(Default)]
pub struct Peer {
    script: Mutex<Option<Script>>,
    replies: Mutex<VecDeque<Reply>>,
    received: Mutex<Vec<HttpRequest>>,
}

impl Peer {
    /// Serves this script's Request Object from now on.
    pub fn play(&self, script: &Script) {
        *self.script.lock().unwrap() = Some(script.clone());
    }

    /// The reply to the next response, in place of `200 {}`.
    pub fn will_reply(&self, reply: Reply) {
        self.replies.lock().unwrap().push_back(reply);
    }

    pub fn received(&self) -> Vec<HttpRequest> {
        self.received.lock().unwrap().clone()
    }

    /// Whatever came but the fetches of a Request Object.
    pub fn responses(&self) -> Vec<HttpRequest> {
        self.received().into_iter().filter(|request| !request.url.starts_with(REQUEST_URI)).collect()
    }
}

impl Transport for Peer {
    fn send(&self, request: &HttpRequest) -> Reply {
        self.received.lock().unwrap().push(request.clone());
        if !request.url.starts_with(REQUEST_URI) {
            return self.replies.lock().unwrap().pop_front().unwrap_or_else(|| json_reply(200, "{}"));
        }
        let wallet_nonce = (request.method == "POST").then(|| form::decode(&request.body)["wallet_nonce"].clone());
        self.script.lock().unwrap().as_ref().unwrap().serve(wallet_nonce.into())
    }
}
