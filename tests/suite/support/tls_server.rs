//! An HTTPS server on a free loopback port, which answers as a test tells it to.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use rcgen::{CertificateParams, KeyPair};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

pub type TlsStream = StreamOwned<ServerConnection, TcpStream>;

/// Accepts TCP connections until it is dropped, each on a thread of its own.
pub struct Listener {
    address: SocketAddr,
    connections: Arc<AtomicUsize>,
    is_closed: Arc<AtomicBool>,
}

impl Listener {
    pub fn new(serve: impl Fn(TcpStream) -> io::Result<()> + Send + Sync + 'static) -> Self {
        let socket = TcpListener::bind("127.0.0.1:0").unwrap();
        let listener =
            Self { address: socket.local_addr().unwrap(), connections: Arc::default(), is_closed: Arc::default() };
        let (serve, connections, is_closed) =
            (Arc::new(serve), listener.connections.clone(), listener.is_closed.clone());
        thread::spawn(move || {
            for stream in socket.incoming().flatten().take_while(|_| !is_closed.load(Ordering::SeqCst)) {
                connections.fetch_add(1, Ordering::SeqCst);
                let serve = serve.clone();
                // A client that hangs up is no fault here.
                thread::spawn(move || serve(stream).ok());
            }
        });
        listener
    }

    pub fn url(&self, path: &str) -> String {
        format!("https://{}{path}", self.address)
    }

    pub fn connections(&self) -> usize {
        self.connections.load(Ordering::SeqCst)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        // Wakes the thread that waits for a connection.
        let _ = TcpStream::connect(self.address);
    }
}

#[derive(Clone, Debug)]
pub struct Received {
    pub method: String,
    pub target: String,
    /// With names in lower case.
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Received {
    fn read(stream: &mut TlsStream) -> io::Result<Self> {
        let mut reader = BufReader::new(stream);
        let mut lines = reader.by_ref().lines();
        let start = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        let header = |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
        let headers = lines.map_while(Result::ok).map_while(header).collect();
        let mut words = start.split(' ').map(str::to_owned);
        let mut request = Self { method: words.next().unwrap(), target: words.next().unwrap(), headers, body: vec![] };
        request.body = vec![0; request.header("content-length").map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut request.body)?;
        Ok(request)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }
}

pub struct TlsServer {
    pub listener: Listener,
    /// Its self-signed certificate, in PEM.
    pub anchor: String,
    received: Arc<Mutex<Vec<Received>>>,
}

impl TlsServer {
    /// `answer` writes the whole response. The connection stays open for further requests, unless it fails.
    pub fn new(answer: impl Fn(&Received, &mut TlsStream) -> io::Result<()> + Send + Sync + 'static) -> Self {
        Self::with_certificate(|_| {}, answer)
    }

    pub fn with_certificate(
        change: impl FnOnce(&mut CertificateParams),
        answer: impl Fn(&Received, &mut TlsStream) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let mut params = CertificateParams::new(["127.0.0.1".to_owned(), "localhost".to_owned()]).unwrap();
        change(&mut params);
        let key = KeyPair::generate().unwrap();
        let certificate = params.self_signed(&key).unwrap();
        #[allow(deprecated, reason = "as in the transport")]
        let config = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate.der().clone()], PrivatePkcs8KeyDer::from(key.serialize_der()).into());
        let (config, received) = (Arc::new(config.unwrap()), Arc::<Mutex<Vec<_>>>::default());
        let log = received.clone();
        let listener = Listener::new(move |socket| {
            let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
            loop {
                let request = Received::read(&mut stream)?;
                log.lock().unwrap().push(request.clone());
                answer(&request, &mut stream)?;
                stream.flush()?;
            }
        });
        Self { listener, anchor: certificate.pem(), received }
    }

    pub fn url(&self, path: &str) -> String {
        self.listener.url(path)
    }

    pub fn received(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }
}

/// Writes a response. Each of `headers` is a whole line.
pub fn reply(stream: &mut TlsStream, status: u16, headers: &[&str], body: &str) -> io::Result<()> {
    let headers: String = headers.iter().map(|line| format!("{line}\r\n")).collect();
    stream.write_all(format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
}
