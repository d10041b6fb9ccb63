//! `HttpsTransport` against servers on loopback that behave, and that do not.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rcgen::{CertificateParams, SanType, date_time_ymd};
use sdjwt::{
    ErrorCode, FetchError, Holder, HttpRequest, HttpResponse, HttpsTransport, Issuer, Policy, Transport, Trust,
};
use serde_json::json;

use crate::support::tls_server::{Listener, TlsServer, reply};
use crate::support::{assert_refused, new_key};

/// No failure may repeat it.
const PATH: &str = "/private?code=s3cret";
const SHORT: Duration = Duration::from_secs(1);

fn allowed(mut request: HttpRequest) -> HttpRequest {
    request.allows_internal_hosts = true;
    request
}

fn get(url: String) -> HttpRequest {
    allowed(HttpRequest::get(url, "application/json"))
}

fn post(url: String) -> HttpRequest {
    allowed(HttpRequest::post(url, "application/json", "text/plain", b"a=1"))
}

fn trusting(server: &TlsServer) -> HttpsTransport {
    HttpsTransport::new().anchors(&server.anchor).unwrap()
}

fn ask(server: &TlsServer) -> Result<HttpResponse, FetchError> {
    trusting(server).send(&get(server.url(PATH)))
}

fn says_ok() -> TlsServer {
    TlsServer::new(|_, stream| reply(stream, 200, &[], "ok"))
}

fn hang_up() -> io::Result<()> {
    Err(io::ErrorKind::ConnectionAborted.into())
}

/// Writes `start`, and then `again` until the client leaves.
fn repeat(stream: &mut impl Write, start: &[u8], again: &[u8], pause: Duration) -> io::Result<()> {
    stream.write_all(start)?;
    loop {
        stream.write_all(again)?;
        stream.flush()?;
        sleep(pause);
    }
}

#[track_caller]
fn assert_fails(result: Result<HttpResponse, FetchError>, cause: &str) {
    let said = result.unwrap_err().to_string();
    assert!(said.contains(cause), "\"{said}\" does not mention \"{cause}\"");
    assert!(!["s3cret", "127.0.0.1", "localhost"].iter().any(|part| said.contains(part)), "{said}");
}

#[track_caller]
fn assert_times_out(transport: &HttpsTransport, mut request: HttpRequest) {
    request.timeout = SHORT;
    let started = Instant::now();
    assert_fails(transport.send(&request), "the time ran out");
    assert!((SHORT * 9 / 10..5 * SHORT).contains(&started.elapsed()), "{:?}", started.elapsed());
}

#[test]
fn an_answer_comes_back_whatever_its_status() {
    for status in [200, 400, 404, 503] {
        let server = TlsServer::new(move |_, stream| reply(stream, status, &["X-Name: Köln", "X-Name: 2"], "{}"));
        let answer = ask(&server).unwrap();
        assert_eq!((answer.status, answer.header("x-name"), &*answer.body), (status, Some("Köln"), &b"{}"[..]));
    }
}

#[test]
fn a_request_has_the_headers_that_it_was_given_and_no_other() {
    let server = TlsServer::new(|_, stream| reply(stream, 200, &["Set-Cookie: seen=1"], ""));
    let transport = trusting(&server);
    transport.send(&get(server.url(&format!("{PATH}#fragment")))).unwrap();
    transport.send(&post(server.url(PATH))).unwrap();
    let seen = server.received().into_iter().map(|request| {
        let mut names: Vec<_> = request.headers.into_iter().map(|(name, _)| name).collect();
        names.sort();
        format!("{} {} {} {}", request.method, request.target, names.join(","), request.body.escape_ascii())
    });
    let expected =
        [format!("GET {PATH} accept,host "), format!("POST {PATH} accept,content-length,content-type,host a=1")];
    assert_eq!(seen.collect::<Vec<_>>(), expected);
}

#[test]
fn requests_share_no_connection_and_no_tls_session() {
    let server = TlsServer::new(|_, stream| {
        let handshake = format!("{:?}", stream.conn.handshake_kind().unwrap());
        reply(stream, 200, &[], &handshake)
    });
    let transport = trusting(&server);
    for _ in 0..3 {
        assert_eq!(transport.send(&get(server.url(PATH))).unwrap().body, b"Full");
    }
    assert_eq!(server.listener.connections(), 3);
}

#[test]
fn a_header_cannot_add_another() {
    let server = says_ok();
    let mut request = get(server.url(PATH));
    request.headers.push(("X-Note".to_owned(), "a\r\nCookie: s3cret".to_owned()));
    assert_fails(trusting(&server).send(&request), "a character that HTTP does not allow");
    assert_eq!(server.listener.connections(), 0);
}

#[test]
fn a_redirect_is_returned_and_not_followed() {
    for status in [301, 302, 303, 307, 308] {
        let server = TlsServer::new(move |_, stream| reply(stream, status, &["Location: /elsewhere"], "moved"));
        for request in [get(server.url(PATH)), post(server.url(PATH))] {
            let answer = trusting(&server).send(&request).unwrap();
            assert_eq!((answer.status, answer.header("Location")), (status, Some("/elsewhere")));
        }
        assert_eq!(server.received().len(), 2);
    }
}

#[test]
fn a_post_is_never_repeated() {
    let server = TlsServer::new(|request, stream| match request.target.as_str() {
        "/first" => reply(stream, 200, &[], ""),
        "/busy" => reply(stream, 503, &["Retry-After: 0"], ""),
        "/timeout" => reply(stream, 408, &[], ""),
        _ => hang_up(),
    });
    let transport = trusting(&server);
    // After an exchange that left its connection open, which is when clients try again.
    transport.send(&post(server.url("/first"))).unwrap();
    assert_fails(transport.send(&post(server.url(PATH))), "connection");
    assert_eq!(transport.send(&post(server.url("/busy"))).unwrap().status, 503);
    assert_eq!(transport.send(&post(server.url("/timeout"))).unwrap().status, 408);
    let targets: Vec<_> = server.received().into_iter().map(|request| request.target).collect();
    assert_eq!(targets, ["/first", PATH, "/busy", "/timeout"]);
}

#[test]
fn the_timeout_holds_for_a_server_that_says_nothing() {
    let server = TlsServer::new(|_, _| Ok(()));
    assert_times_out(&trusting(&server), post(server.url(PATH)));
    let before_tls = Listener::new(|mut socket| io::copy(&mut socket, &mut io::sink()).map(drop));
    assert_times_out(&HttpsTransport::new(), get(before_tls.url(PATH)));
}

#[test]
fn the_timeout_holds_for_a_server_that_drips() {
    const PAUSE: Duration = Duration::from_millis(50);

    for (start, again) in [
        ("HTTP/1.1 200 OK\r\nX-Slow: ", "a"),
        ("HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\n", "a"),
        ("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n", "1\r\na\r\n"),
        ("HTTP/1.1 200 OK\r\n\r\n", "a"),
    ] {
        let server = TlsServer::new(move |_, stream| repeat(stream, start.as_bytes(), again.as_bytes(), PAUSE));
        assert_times_out(&trusting(&server), get(server.url(PATH)));
    }
    // A handshake record of 16 KiB.
    let in_tls = Listener::new(|mut socket| repeat(&mut socket, &[0x16, 3, 3, 0x40, 0], &[0], PAUSE));
    assert_times_out(&HttpsTransport::new(), get(in_tls.url(PATH)));
}

#[test]
fn the_timeout_holds_for_a_server_that_talks_on_and_never_answers() {
    let server = TlsServer::new(|_, stream| repeat(stream, b"", b"HTTP/1.1 103 Hints\r\n\r\n", Duration::ZERO));
    assert_times_out(&trusting(&server), get(server.url(PATH)));
}

#[test]
fn the_largest_bounds_are_no_fault() {
    let server = says_ok();
    let mut request = get(server.url(PATH));
    (request.timeout, request.max_bytes) = (Duration::MAX, usize::MAX);
    assert_eq!(trusting(&server).send(&request).unwrap().body, b"ok");
}

#[test]
fn reading_stops_just_past_the_limit() {
    for (start, again) in [
        ("HTTP/1.1 200 OK\r\n\r\n", "aaaaaaaa"),
        ("HTTP/1.1 200 OK\r\nContent-Length: 9000000000000\r\n\r\n", "aaaaaaaa"),
        ("HTTP/1.1 400 Bad\r\nTransfer-Encoding: chunked\r\n\r\n", "8\r\naaaaaaaa\r\n"),
    ] {
        let again = again.repeat(1000);
        let server =
            TlsServer::new(move |_, stream| repeat(stream, start.as_bytes(), again.as_bytes(), Duration::ZERO));
        let mut request = get(server.url(PATH));
        request.max_bytes = 50_000;
        assert_eq!(trusting(&server).send(&request).unwrap().body.len(), 50_001);
    }
}

#[test]
fn endless_headers_are_refused() {
    let server = TlsServer::new(|_, stream| repeat(stream, b"HTTP/1.1 200 OK\r\nX: ", &[b'a'; 4096], Duration::ZERO));
    assert_fails(ask(&server), "bytes of headers");
}

#[test]
fn rubbish_is_a_clear_failure() {
    for (rubbish, cause) in [
        ("s3cret \u{1b}[2J\r\n\r\n", "not HTTP"),
        ("HTTP/1.1 2000 OK\r\n\r\n", "not HTTP"),
        ("HTTP/1.1 200 OK\r\nContent-Length: s3cret\r\n\r\n", "not HTTP"),
        ("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\ns3cret\r\n", "not HTTP"),
        ("HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nshort", "before the whole answer"),
        ("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nshort\r\n", "before the whole answer"),
        ("HTTP/1.1 200 OK\r\nContent-", "before the whole answer"),
    ] {
        let server = TlsServer::new(move |_, stream| stream.write_all(rubbish.as_bytes()).and(hang_up()));
        assert_fails(ask(&server), cause);
    }
    let plain = Listener::new(|mut socket| {
        socket.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n")?;
        socket.read_to_end(&mut Vec::new()).map(drop)
    });
    assert_fails(HttpsTransport::new().send(&get(plain.url(PATH))), "does not speak TLS");
}

#[test]
fn an_internal_address_gets_no_connection_unless_the_request_allows_it() {
    let server = says_ok();
    let by_name = server.url(PATH).replace("127.0.0.1", "localhost");
    for url in [server.url(PATH), by_name] {
        assert_fails(trusting(&server).send(&HttpRequest::get(url, "*/*")), "the host has an internal address");
    }
    assert_eq!(ask(&server).unwrap().body, b"ok");
    assert_eq!(server.listener.connections(), 1);
}

#[test]
fn only_https_is_spoken() {
    let server = says_ok();
    assert_fails(trusting(&server).send(&get(server.url(PATH).replace("https", "http"))), "not HTTPS");
    assert_eq!(server.listener.connections(), 0);
}

#[test]
fn a_server_with_the_wrong_certificate_gets_no_request() {
    let with = |change: fn(&mut CertificateParams)| {
        TlsServer::with_certificate(change, |_, stream| reply(stream, 200, &[], "ok"))
    };
    let unknown = says_ok();
    let misnamed = with(|params| params.subject_alt_names = vec![SanType::DnsName("a.example".try_into().unwrap())]);
    let expired = with(|params| params.not_after = date_time_ymd(2001, 1, 1));
    assert_fails(HttpsTransport::new().send(&get(unknown.url(PATH))), "no trusted root");
    // An anchor of the same name, with another key.
    assert_fails(trusting(&expired).send(&get(unknown.url(PATH))), "TLS certificate");
    assert_fails(ask(&misnamed), "for another host");
    assert_fails(ask(&expired), "out of date");
    assert!([unknown, misnamed, expired].iter().all(|server| server.received().is_empty()));
}

#[test]
fn anchors_add_up_also_after_a_request() {
    let (first, second) = (says_ok(), says_ok());
    let transport = trusting(&first);
    assert_fails(transport.send(&get(second.url(PATH))), "TLS certificate");
    let transport = transport.anchors(&second.anchor).unwrap();
    for server in [first, second] {
        assert_eq!(transport.send(&get(server.url(PATH))).unwrap().body, b"ok");
    }
}

#[test]
fn an_anchor_that_is_no_certificate_is_refused() {
    let rubbish = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    assert_refused(HttpsTransport::new().anchors(rubbish), ErrorCode::InvalidArgument, "not an X.509 certificate");
    assert_refused(HttpsTransport::new().anchors(""), ErrorCode::InvalidArgument, "no CERTIFICATE block");
}

#[test]
fn as_a_fetcher_it_follows_redirects_within_the_rules() {
    let key = new_key();
    let jwk = crate::support::json(&key.public_key().to_jwk());
    // The issuer /N has its metadata behind N redirects.
    let server = TlsServer::new(move |request, stream| {
        let origin = format!("https://{}", request.header("host").unwrap());
        let (path, query) = request.target.split_once('?').unwrap_or((&request.target, "0"));
        let (issuer, done) = (path.rsplit('/').next().unwrap(), query.parse::<u32>().unwrap());
        match issuer.parse::<u32>() {
            Err(_) => reply(stream, 302, &[&format!("Location: {}/0", origin.replace("https", "http"))], ""),
            Ok(wanted) if done < wanted => reply(stream, 307, &[&format!("Location: /{issuer}?{}", done + 1)], ""),
            Ok(_) => {
                let metadata = json!({"issuer": format!("{origin}/{issuer}"), "jwks": {"keys": [jwk]}});
                reply(stream, 200, &[], &metadata.to_string())
            }
        }
    });
    let import = |issuer: &str, allows_internal_hosts| {
        let issuer = server.url(issuer);
        let token = Issuer::new().issue(&json!({"iss": issuer}).to_string(), None, &key).unwrap();
        let policy = Policy::new(Trust::new().issuer_metadata(&issuer).unwrap());
        Holder::new(policy.fetcher(Arc::new(trusting(&server))).allow_internal_hosts(allows_internal_hosts))
            .import(&token)
    };
    assert_refused(import("/3", false), ErrorCode::UntrustedIssuer, "internal host");
    assert_eq!(server.listener.connections(), 0);
    assert_eq!(import("/3", true).unwrap().issuer(), Some(server.url("/3").as_str()));
    assert_refused(import("/4", true), ErrorCode::UntrustedIssuer, "redirects more than 3 times");
    assert_refused(import("/plain", true), ErrorCode::UntrustedIssuer, "not HTTPS");
    assert_eq!(server.received().len(), 4 + 4 + 1);
}
