//! The one place that reads a C caller's pointers.
//!
//! Handles and outputs arrive as `Option<&T>`, so the compiler insists on the null check. The types here
//! stand for the other pointers. Rust code cannot make one: each comes from a caller who keeps the
//! header's conventions, and is read only during the call that it came with.

use std::ffi::{CStr, c_char, c_void};
use std::str::FromStr;

use super::external::sdjwt_external_answer;
use super::holder::sdjwt_credential;
use super::matches::sdjwt_candidate;
use crate::base::{Error, ErrorCode, Result};

#[cold]
#[inline(never)]
fn is_null(name: &str) -> Error {
    ErrorCode::InvalidArgument.because(format!("{name} is NULL"))
}

/// Refuses a null pointer under the name that it has in the header.
pub(super) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| is_null(name))
}

/// `const char *`: null, or a string that ends in NUL.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: by the conventions a string ends in NUL and is left alone during the call.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    /// `code` is what the core would say of other nonsense in this argument.
    #[inline(never)]
    pub(super) fn read_as(&self, name: &str, code: ErrorCode) -> Result<&str> {
        str::from_utf8(required(self.bytes(), name)?).map_err(|_| code.because(format!("{name} is not UTF-8")))
    }

    pub(super) fn read(&self, name: &str) -> Result<&str> {
        self.read_as(name, ErrorCode::InvalidArgument)
    }

    /// For what another party sent.
    pub(super) fn token(&self, name: &str) -> Result<&str> {
        self.read_as(name, ErrorCode::Malformed)
    }

    pub(super) fn key(&self, name: &str) -> Result<&str> {
        self.read_as(name, ErrorCode::InvalidKey)
    }

    /// The string, unless it is null.
    pub(super) fn given(&self) -> Option<&Self> {
        (!self.0.is_null()).then_some(self)
    }

    pub(super) fn optional(&self, name: &str) -> Result<Option<&str>> {
        self.given().map(|text| text.read(name)).transpose()
    }

    pub(super) fn parse<T: FromStr<Err = Error>>(&self, name: &str) -> Result<T> {
        self.read(name)?.parse()
    }

    pub(super) fn parse_optional<T: FromStr<Err = Error>>(&self, name: &str) -> Result<Option<T>> {
        self.optional(name)?.map(str::parse).transpose()
    }

    /// For a message, which is better shown with a flaw than lost.
    pub(super) fn lossy(&self) -> Option<String> {
        self.bytes().map(|bytes| String::from_utf8_lossy(bytes).into_owned())
    }
}

/// An array whose length is the argument after it. It may be null where that is 0.
#[repr(transparent)]
pub struct Array<T>(*const T);

/// `const uint8_t *`
pub type Bytes = Array<u8>;
/// `const char *const *`
pub type Texts = Array<Text>;
/// `const size_t *`
pub type Indices = Array<usize>;
/// `const sdjwt_external_answer *`
pub type ExternalAnswers = Array<sdjwt_external_answer>;
/// `const sdjwt_http_header *`
pub type Headers = Array<Header>;
/// `const sdjwt_bytes *`
pub type Spans = Array<Span>;
/// `const sdjwt_credential *const *`
pub type Credentials<'a> = Array<Option<&'a sdjwt_credential>>;
/// `const sdjwt_candidate *const *`
pub type Candidates<'a> = Array<Option<&'a sdjwt_candidate>>;

/// An `sdjwt_bytes` that the caller filled in.
#[repr(C)]
pub struct Span {
    data: Bytes,
    length: usize,
}

/// An `sdjwt_http_header` that the caller filled in.
#[repr(C)]
pub struct Header {
    name: Text,
    value: Text,
}

impl<T> Array<T> {
    /// The array, unless it is null.
    pub(super) fn given(&self) -> Option<&Self> {
        (!self.0.is_null()).then_some(self)
    }

    /// `length` must be the argument that came with the array.
    pub(super) fn read(&self, length: usize, name: &str) -> Result<&[T]> {
        if length == 0 {
            return Ok(&[]);
        }
        if self.0.is_null() {
            return Err(is_null(name));
        }
        // Most likely a -1 that was taken for a length.
        if length > isize::MAX as usize / size_of::<T>() {
            return Err(ErrorCode::InvalidArgument.because(format!("the length of {name} is impossible")));
        }
        // SAFETY: by the conventions the array has `length` elements and is left alone during the call.
        Ok(unsafe { std::slice::from_raw_parts(self.0, length) })
    }
}

impl Texts {
    pub(super) fn read_each(&self, count: usize, name: &str) -> Result<Vec<&str>> {
        let element = format!("an element of {name}");
        self.read(count, name)?.iter().map(|text| text.read(&element)).collect()
    }

    pub(super) fn parse_each<T: FromStr<Err = Error>>(&self, count: usize, name: &str) -> Result<Vec<T>> {
        self.read_each(count, name)?.into_iter().map(str::parse).collect()
    }
}

impl Spans {
    pub(super) fn read_each(&self, count: usize, name: &str) -> Result<Vec<&[u8]>> {
        let element = format!("an element of {name}");
        self.read(count, name)?.iter().map(|span| span.data.read(span.length, &element)).collect()
    }
}

impl Headers {
    /// A peer may send any bytes, and a header that nobody reads must not fail the exchange.
    pub(super) fn read_each(&self, count: usize) -> Result<Vec<(String, String)>> {
        let lossy = |text: &Text| required(text.lossy(), "a name or a value in headers");
        self.read(count, "headers")?.iter().map(|header| Ok((lossy(&header.name)?, lossy(&header.value)?))).collect()
    }
}

/// `void *`: a callback's context, which is handed back and never read.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Context(*mut c_void);

// SAFETY: by the conventions a callback may run on each thread from which its owner is used.
unsafe impl Send for Context {}
// SAFETY: as for `Send`.
unsafe impl Sync for Context {}
