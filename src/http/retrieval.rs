//! The rules of SD-JWT VC for retrieving a document (sections 3 and 7.1), for a
//! [`Fetcher`](crate::Fetcher) that speaks HTTP. Nothing here looks up a name or opens a connection.
//!
//! Pass the first URL and each redirect's to [`check_url`], resolve the host that it returns, and
//! connect only if no address [`is_internal_address`].

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::base::{Error, ErrorCode, Result};

/// The time for a whole retrieval, with its look-ups and redirects.
pub const TIMEOUT_SECONDS: u32 = 15;

/// The redirects that one retrieval follows.
pub const MAX_REDIRECTS: u32 = 3;

/// Top-level domains that only a local resolver answers for (RFC 6761, 6762 appendix G and 8375).
const INTERNAL_DOMAINS: [&str; 10] =
    ["arpa", "corp", "home", "internal", "intranet", "lan", "local", "localdomain", "localhost", "private"];

/// IANA's special-purpose blocks that are not globally reachable (RFC 6890), multicast, and what lies above it.
const INTERNAL_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

/// The host of `url`, in lower case and without brackets or port, if the URL may be fetched.
///
/// It is `invalid_argument` unless it is HTTPS, has no user name, and names a host that is not
/// internal on its face. An address counts only in its plain spelling, not as `0x7f.1`.
pub fn check_url(url: &str) -> Result<String> {
    let url = HttpsUrl::parse(url)?;
    if url.is_internal() {
        return Err(refusal("names an internal host"));
    }
    Ok(url.host)
}

/// [`check_url`], or only the form of the URL where the caller allows internal hosts.
pub(crate) fn check_destination(url: &str, allows_internal_hosts: bool) -> Result<()> {
    if allows_internal_hosts { HttpsUrl::parse(url).map(drop) } else { check_url(url).map(drop) }
}

/// Whether `address` is anything but globally reachable unicast.
pub fn is_internal_address(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_internal_v4(address),
        IpAddr::V6(address) => is_internal_v6(address),
    }
}

/// [`is_internal_address`] for 4 or 16 bytes in network order. Any other length is internal.
pub fn is_internal_octets(octets: &[u8]) -> bool {
    let address = <[u8; 4]>::try_from(octets).map(IpAddr::from).or(<[u8; 16]>::try_from(octets).map(IpAddr::from));
    address.ok().is_none_or(is_internal_address)
}

fn is_internal_v4(address: Ipv4Addr) -> bool {
    INTERNAL_V4.iter().any(|&(start, bits)| (address.to_bits() ^ u32::from_be_bytes(start)) >> (32 - bits) == 0)
}

fn is_internal_v6(address: Ipv6Addr) -> bool {
    match address.segments() {
        // IPv4-mapped, and NAT64, by which an IPv6-only mobile network reaches IPv4 servers.
        [0, 0, 0, 0, 0, 0xffff, ..] | [0x64, 0xff9b, 0, 0, 0, 0, ..] => {
            is_internal_v4(Ipv4Addr::from_bits(address.to_bits() as u32))
        }
        // Protocol assignments with Teredo, documentation, 6to4, and documentation again.
        [0x2001, 0..=0x1ff | 0xdb8, ..] | [0x2002, ..] | [0x3fff, 0..=0xfff, ..] => true,
        [0x2000..=0x3fff, ..] => false,
        _ => true,
    }
}

/// It never quotes the URL, which may be a claim's value.
fn refusal(cause: &str) -> Error {
    ErrorCode::InvalidArgument.because(format!("the URL {cause}"))
}

/// An HTTPS URL so plainly written that every HTTP client finds the same host in it.
pub(crate) struct HttpsUrl<'a> {
    /// The scheme, host and port, as written.
    pub(crate) origin: &'a str,
    /// The path, query and fragment.
    pub(crate) rest: &'a str,
    pub(crate) host: String,
}

impl<'a> HttpsUrl<'a> {
    pub(crate) fn parse(url: &'a str) -> Result<Self> {
        let after_scheme = strip_scheme(url, "https://").ok_or_else(|| refusal("is not HTTPS"))?;
        if !url.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\') {
            return Err(refusal("has a character that must be escaped"));
        }
        let (authority, rest) = after_scheme.split_at(after_scheme.find(['/', '?', '#']).unwrap_or(after_scheme.len()));
        if authority.contains('@') {
            return Err(refusal("holds a user name or password"));
        }
        let host = match authority.rsplit_once(':').filter(|_| !authority.ends_with(']')) {
            Some((host, port)) if is_port(port) => host,
            Some(_) => return Err(refusal("has a port that is not a number from 1 to 65535")),
            None => authority,
        };
        let host = plain_host(host).ok_or_else(|| refusal("has neither a host name nor a plainly written address"))?;
        Ok(Self { origin: &url[..url.len() - rest.len()], rest, host: host.to_ascii_lowercase() })
    }

    fn is_internal(&self) -> bool {
        if let Ok(address) = self.host.parse() {
            return is_internal_address(address);
        }
        self.host.trim_end_matches('.').rsplit_once('.').is_none_or(|(_, domain)| INTERNAL_DOMAINS.contains(&domain))
    }
}

/// What follows `scheme`, which `uri` may spell in any letter case.
pub(crate) fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    uri.split_at_checked(scheme.len()).filter(|(start, _)| start.eq_ignore_ascii_case(scheme)).map(|(_, rest)| rest)
}

fn is_port(text: &str) -> bool {
    !text.starts_with('+') && text.parse::<u16>().is_ok_and(|port| port != 0)
}

fn plain_host(host: &str) -> Option<&str> {
    if let Some(bracketed) = host.strip_prefix('[') {
        return bracketed.strip_suffix(']').filter(|address| address.parse::<Ipv6Addr>().is_ok());
    }
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    let name = host.strip_suffix('.').unwrap_or(host);
    // A resolver reads a name whose last label is a number, in any base, as an address.
    let ends_in_word = name.rsplit('.').next().is_some_and(|last| last.starts_with(|c: char| c.is_ascii_alphabetic()));
    let is_name = name.len() <= 253 && ends_in_word && name.split('.').all(is_label);
    (is_name || host.parse::<Ipv4Addr>().is_ok()).then_some(host)
}
