//! The one place that reads files, as editors, shells and mail programs leave them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use sdjwt::{Error, ErrorCode, Limits, Result};
use zeroize::Zeroizing;

const EMPTY: &str = "the file is empty";

/// A file's text, which may be a private key.
pub type Text = Zeroizing<String>;

/// Reads a token, and joins the lines of a compact one.
pub fn token(path: &Path) -> Result<Text> {
    let limit = Limits::default().token_bytes;
    let text = text(path, limit, ErrorCode::Malformed)?;
    if text.trim_start().starts_with('{') {
        return Ok(text);
    }
    let mut joined = Zeroizing::new(String::with_capacity(text.len()));
    joined.extend(text.split(['\r', '\n']).map(str::trim));
    Ok(joined)
}

/// Reads a key, a query or the like, and names the file if `parse` refuses it.
pub fn document<T>(path: &Path, not_text: ErrorCode, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let text = text(path, Limits::default().document_bytes, not_text)?;
    match text.trim().is_empty() {
        // As a shell leaves it when the command that was to fill it fails.
        true => Err(not_text.because(EMPTY)),
        false => parse(&text),
    }
    .map_err(|cause| in_file(path, &cause))
}

/// Like [`document`], for one that is either DER or text.
pub fn der_or_text<T>(
    path: &Path,
    limit: usize,
    neither: ErrorCode,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    const SEQUENCE: u8 = 0x30;

    let read = || {
        let (encoding, bytes) = read_within(open(path)?, limit)?;
        match encoding.decode(&bytes) {
            Ok(text) if text.trim().is_empty() => Err(neither.because(EMPTY)),
            Ok(text) => parse(text.as_bytes()),
            Err(_) if bytes.first() == Some(&SEQUENCE) => parse(&bytes),
            Err(cause) => Err(neither.because(cause)),
        }
    };
    read().map_err(|cause| in_file(path, &cause))
}

/// Reads UTF-8 or UTF-16, and stops soon after `limit` characters. The library holds the exact limit.
pub fn text(path: &Path, limit: usize, not_text: ErrorCode) -> Result<Text> {
    let read = || {
        let (encoding, bytes) = read_within(open(path)?, limit)?;
        encoding.decode(&bytes).map_err(|cause| not_text.because(cause))
    };
    read().map_err(|cause| in_file(path, &cause))
}

pub fn in_file(path: &Path, cause: &Error) -> Error {
    let name = path.to_string_lossy();
    // A token or a key typed in place of its file's name must not reach a log.
    let is_content = name.starts_with("eyJ") || name.contains(['{', '\n']);
    let name = match &*name {
        "-" => "standard input",
        _ if is_content && !path.exists() => "the argument must name a file, or be - for standard input",
        name => name,
    };
    cause.code().because(format!("{name}: {}", cause.message()))
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    static STDIN_IS_READ: AtomicBool = AtomicBool::new(false);

    if path.as_os_str() != "-" {
        return Ok(Box::new(File::open(path).map_err(unreadable)?));
    }
    if STDIN_IS_READ.swap(true, Ordering::Relaxed) {
        return Err(ErrorCode::InvalidArgument.because("only one argument can be -"));
    }
    Ok(Box::new(io::stdin()))
}

fn unreadable(cause: io::Error) -> Error {
    ErrorCode::InvalidArgument.because(format!("cannot be read: {cause}"))
}

/// The encoding, and the bytes after any byte-order mark.
fn read_within(mut source: impl Read, limit: usize) -> Result<(Encoding, Zeroizing<Vec<u8>>)> {
    /// Enough for any private key: growing would leave a copy behind.
    const FIRST_CAPACITY: usize = 16 * 1024;

    let mut bytes = Zeroizing::new(Vec::with_capacity(FIRST_CAPACITY));
    source.by_ref().take(3).read_to_end(&mut bytes).map_err(unreadable)?;
    let (encoding, mark_bytes) = Encoding::detect(&bytes);
    bytes.drain(..mark_bytes);
    // A sixteenth more leaves room for the line breaks in a token at the limit.
    let most = (limit + limit / 16) * encoding.unit_bytes();
    source.take(most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > most {
        return Err(ErrorCode::LimitExceeded.because(format!("more than {limit} bytes")));
    }
    Ok((encoding, bytes))
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// Also gives the length of the byte-order mark. Every file that the command reads starts with an
    /// ASCII character, so a zero byte tells UTF-16 that has no mark.
    fn detect(start: &[u8]) -> (Self, usize) {
        match start {
            [0xEF, 0xBB, 0xBF] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Self::Utf16(u16::from_be_bytes), 2),
            [1..=0x7F, 0, ..] => (Self::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0x7F, ..] => (Self::Utf16(u16::from_be_bytes), 0),
            _ => (Self::Utf8, 0),
        }
    }

    fn unit_bytes(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16(_) => 2,
        }
    }

    /// A code page is refused and not guessed: a wrong guess would sign another name than the one meant.
    fn decode(self, bytes: &[u8]) -> std::result::Result<Text, String> {
        let mut text = Zeroizing::new(String::with_capacity(bytes.len()));
        let is_whole = match self {
            Self::Utf8 => {
                text.extend(bytes.utf8_chunks().next().map(|chunk| chunk.valid()));
                text.len() == bytes.len()
            }
            Self::Utf16(unit) => {
                let (pairs, rest) = bytes.as_chunks();
                let mut characters = char::decode_utf16(pairs.iter().copied().map(unit));
                characters.try_for_each(|character| character.map(|character| text.push(character))).is_ok()
                    && rest.is_empty()
            }
        };
        // A zero character is what UTF-32 and most binary files decode to.
        match text.find('\0').or((!is_whole).then_some(text.len())) {
            None => Ok(text),
            Some(fault) => {
                let line = 1 + text[..fault].matches('\n').count();
                Err(format!("line {line} is not text in UTF-8 or UTF-16: save the file as UTF-8"))
            }
        }
    }
}
