//! A `Transport` as a `Fetcher`, which follows redirects within the retrieval rules.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sdjwt::{ErrorCode, FetchError, HttpRequest, HttpResponse, Limits, Policy, Result, Transport, Trust, Verified};
use serde_json::json;

use super::{LIST_URL, list_token, listed_at, plain_token, verify};
use crate::support::{NOW, assert_refused, new_key};

/// Gives its answers in turn.
struct Server {
    answers: Mutex<VecDeque<HttpResponse>>,
    received: Mutex<Vec<HttpRequest>>,
}

impl Transport for Server {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        self.received.lock().unwrap().push(request.clone());
        std::thread::sleep(Duration::from_millis(2));
        self.answers.lock().unwrap().pop_front().ok_or_else(|| FetchError::unreachable("the time ran out"))
    }
}

fn moved(status: u16, location: &str) -> HttpResponse {
    HttpResponse::new(status, vec![("location".to_owned(), location.to_owned())], Vec::new())
}

/// Verifies a credential whose status list comes after these answers.
fn fetch_under(change: fn(Policy) -> Policy, answers: &[HttpResponse]) -> (Result<Verified>, Vec<HttpRequest>) {
    let key = new_key();
    let list = HttpResponse::new(200, Vec::new(), list_token(&key, json!({}), json!({})).into());
    let answers = Mutex::new(answers.iter().cloned().chain([list]).collect());
    let server = Arc::new(Server { answers, received: Mutex::default() });
    let shared: Arc<dyn Transport> = server.clone();
    let policy = Policy::new(Trust::from(key.public_key().clone())).at_time(NOW).vc(true).fetcher(Arc::new(shared));
    let result = verify(&change(policy), &plain_token(&key, listed_at(0)));
    (result, server.received.lock().unwrap().clone())
}

fn fetch(answers: &[HttpResponse]) -> (Result<Verified>, Vec<HttpRequest>) {
    fetch_under(|policy| policy, answers)
}

#[test]
fn a_redirect_is_resolved_against_the_last_url() {
    for (status, location, url) in [
        (301, "https://cdn.example/list", "https://cdn.example/list"),
        (302, "//cdn.example/list", "https://cdn.example/list"),
        (303, "/list?a=b:c", "https://issuer.example/list?a=b:c"),
        (307, "2", "https://issuer.example/status/2"),
        (308, "?v=2", "https://issuer.example/status/1?v=2"),
    ] {
        let (result, received) = fetch(&[moved(status, location)]);
        result.unwrap();
        assert_eq!(
            received.iter().map(|it| (it.method, &*it.url)).collect::<Vec<_>>(),
            [("GET", LIST_URL), ("GET", url)]
        );
        assert_eq!(received[1].headers, [("Accept".to_owned(), "application/statuslist+jwt".to_owned())]);
    }
}

#[test]
fn three_redirects_are_followed_within_one_timeout() {
    let redirects = ["https://cdn.example/a/", "b", "/c", "d"].map(|location| moved(302, location));
    let (result, received) = fetch(&redirects[..3]);
    result.unwrap();
    assert_eq!(received[3].url, "https://cdn.example/c");
    assert!(received[0].timeout <= Duration::from_secs(15) && received.is_sorted_by(|a, b| a.timeout > b.timeout));
    let (result, received) = fetch(&redirects);
    assert_refused(result, ErrorCode::StatusUnavailable, "more than 3 times");
    assert_eq!(received.len(), 4);
}

#[test]
fn a_redirect_keeps_the_retrieval_rules() {
    for (location, cause) in [
        ("http://issuer.example/", "not HTTPS"),
        ("https://localhost/", "internal host"),
        ("//127.0.0.1/", "internal host"),
        ("//user@cdn.example/", "user name"),
        ("/\\cdn.example/", "must be escaped"),
        ("/a\r\nCookie: b", "must be escaped"),
    ] {
        let (result, received) = fetch(&[moved(302, location)]);
        assert_refused(result, ErrorCode::StatusUnavailable, cause);
        assert_eq!(received.len(), 1);
    }
    let (result, received) = fetch_under(|policy| policy.allow_internal_hosts(true), &[moved(302, "//localhost/")]);
    assert!(result.is_ok() && received[1].allows_internal_hosts);
}

#[test]
fn another_status_or_too_large_a_body_is_no_document() {
    for answer in [moved(304, "/a"), moved(404, "/a"), HttpResponse::new(302, Vec::new(), Vec::new())] {
        let cause = format!("the HTTP status is {}", answer.status);
        assert_refused(fetch(&[answer]).0, ErrorCode::StatusUnavailable, &cause);
    }
    let tight = |policy: Policy| {
        let mut limits = Limits::default();
        limits.document_bytes = 100;
        policy.limits(limits)
    };
    let (result, received) = fetch_under(tight, &[]);
    assert!(result.unwrap_err().message().contains("more than 100 bytes") && received[0].max_bytes == 100);
}
