//! The default [`Transport`] of Rust programs and the command: `ureq` on rustls, with `ring`.

use std::io::{self, Read};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{error, fmt};

use rustls::{CertificateError, RootCertStore};
use ureq::config::Config;
use ureq::http::{Request, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Error};

use super::retrieval::{HttpsUrl, is_internal_address};
use super::{FetchError, HttpRequest, HttpResponse, Transport};
use crate::base::{ErrorCode, Result};
use crate::jose::certificates_from_pem;

/// A longer timeout could overflow the clock.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(86_400);

/// A blocking HTTPS client that keeps the rules of a [`Transport`] (feature `http`).
///
/// It trusts the system's roots, or in their place those that `SSL_CERT_FILE` and `SSL_CERT_DIR` name. It uses no
/// proxy, whatever the environment says, since it could not check the address that one connects to. Each request has a
/// connection and a TLS session of its own, so neither links it to another.
#[derive(Clone, Default)]
pub struct HttpsTransport {
    anchors: Vec<Certificate<'static>>,
    /// Made at the first request, since it reads the system's roots from disk.
    tls: OnceLock<TlsConfig>,
}

impl HttpsTransport {
    /// One that trusts the system's roots.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also trusts the certificates in `pem`, for every host.
    pub fn anchors(self, pem: &str) -> Result<Self> {
        let mut anchors = self.anchors;
        for der in certificates_from_pem(pem)? {
            // The client would pass over one that it cannot read.
            if RootCertStore::empty().add(der.as_slice().into()).is_err() {
                return Err(ErrorCode::InvalidArgument.because("a TLS anchor is not an X.509 certificate"));
            }
            anchors.push(Certificate::from_der(&der).to_owned());
        }
        Ok(Self { anchors, tls: OnceLock::new() })
    }

    fn tls(&self) -> &TlsConfig {
        self.tls.get_or_init(|| {
            let system = rustls_native_certs::load_native_certs().certs;
            let system = system.iter().map(|der| Certificate::from_der(der).to_owned());
            #[allow(deprecated, reason = "it has no post-quantum key exchange, but `ring` is what the library ships")]
            let provider = rustls::crypto::ring::default_provider();
            TlsConfig::builder()
                .root_certs(RootCerts::from(system.chain(self.anchors.iter().cloned())))
                .unversioned_rustls_crypto_provider(Arc::new(provider))
                .build()
        })
    }

    /// A new agent has no idle connection, on which a request could be lost, and no cookie.
    fn agent(&self, request: &HttpRequest) -> Agent {
        let config = Config::builder()
            .tls_config(self.tls().clone())
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent("")
            .accept("")
            .accept_encoding("")
            .timeout_global(Some(request.timeout.min(LONGEST_TIMEOUT)))
            .build();
        let resolver = CheckedResolver { allows_internal_hosts: request.allows_internal_hosts };
        Agent::with_parts(config, DefaultConnector::new(), resolver)
    }

    fn exchange(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, Error> {
        let start = Request::builder().method(request.method).uri(&request.url);
        let head = request.headers.iter().fold(start, |head, (name, value)| head.header(name, value));
        let (head, body) = match request.method {
            "GET" => self.agent(request).run(head.body(())?),
            _ => self.agent(request).run(head.body(request.body.as_slice())?),
        }?
        .into_parts();
        let mut bytes = Vec::new();
        body.into_reader().take((request.max_bytes as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        let headers = head.headers.iter();
        let headers = headers.map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into()));
        Ok(HttpResponse::new(head.status.as_u16(), headers.collect(), bytes))
    }
}

impl Transport for HttpsTransport {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        HttpsUrl::parse(&request.url).map_err(|refusal| FetchError::new(refusal.message()))?;
        self.exchange(request).map_err(failure)
    }
}

impl fmt::Debug for HttpsTransport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpsTransport").field("anchors", &self.anchors.len()).finish_non_exhaustive()
    }
}

/// The client connects to the very addresses that this has checked, so a second look-up cannot give others.
#[derive(Debug)]
struct CheckedResolver {
    allows_internal_hosts: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the host has an internal address")]
struct InternalAddress;

impl Resolver for CheckedResolver {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        left: NextTimeout,
    ) -> std::result::Result<ResolvedSocketAddrs, Error> {
        let addresses = DefaultResolver::default().resolve(uri, config, left).map_err(|cause| match cause {
            Error::Io(_) => Error::HostNotFound,
            cause => cause,
        })?;
        if !self.allows_internal_hosts && addresses.iter().any(|address| is_internal_address(address.ip())) {
            return Err(Error::Other(Box::new(InternalAddress)));
        }
        Ok(addresses)
    }
}

/// In our own words, since the client's may quote the URL or the peer.
fn failure(cause: Error) -> FetchError {
    match cause {
        Error::Timeout(_) => FetchError::unreachable("the time ran out"),
        Error::HostNotFound => FetchError::unreachable("the host's name is unknown"),
        Error::Other(cause) if cause.is::<InternalAddress>() => FetchError::new(InternalAddress.to_string()),
        Error::Rustls(cause) => tls_failure(&cause),
        Error::Io(cause) => match cause.get_ref().and_then(|inner| <dyn error::Error>::downcast_ref(inner)) {
            Some(cause) => tls_failure(cause),
            None if cause.kind() == io::ErrorKind::UnexpectedEof => {
                FetchError::new("the connection closed before the whole answer came")
            }
            None => FetchError::unreachable(format!("the connection failed: {}", cause.kind())),
        },
        Error::Http(_) | Error::BadUri(_) | Error::Tls(_) => {
            FetchError::new("the URL or a header has a character that HTTP does not allow")
        }
        Error::LargeResponseHeader(_, limit) => {
            FetchError::new(format!("the answer has more than {limit} bytes of headers"))
        }
        Error::Protocol(_) | Error::BodyStalled => FetchError::new("the answer is not HTTP"),
        _ => FetchError::unreachable("the connection failed"),
    }
}

fn tls_failure(cause: &rustls::Error) -> FetchError {
    use CertificateError::{ExpiredContext, NotValidForNameContext, NotValidYetContext, UnknownIssuer};

    FetchError::unreachable(match cause {
        rustls::Error::InvalidCertificate(fault) => match fault {
            UnknownIssuer => "the server's TLS certificate leads to no trusted root",
            NotValidForNameContext { .. } => "the server's TLS certificate is for another host",
            ExpiredContext { .. } | NotValidYetContext { .. } => "the server's TLS certificate is out of date",
            _ => "the server's TLS certificate is not valid",
        },
        _ => "the server does not speak TLS 1.2 or 1.3 as it should",
    })
}
