//! The one error, which a panic becomes too.

use super::names::ErrorCode;
use crate::ffi::panics;

/// Why a call was refused.
#[derive(Debug, thiserror::Error, uniffi::Error)]
pub enum SdJwtError {
    /// The only case: tell errors apart by their code.
    // Kotlin's exceptions have a `message` of their own, so no field may take that name.
    #[error("{reason}")]
    Refused {
        /// The stable code to branch on.
        code: ErrorCode,
        /// Names the cause. It never holds a claim value, a salt or a key.
        reason: String,
    },
}

pub(super) type Result<T> = std::result::Result<T, SdJwtError>;

impl From<crate::base::Error> for SdJwtError {
    fn from(error: crate::base::Error) -> Self {
        let label = error.status_value().map(|value| format!("{STATUS_LABEL}{value}] ")).unwrap_or_default();
        Self::Refused { code: error.code().into(), reason: label + error.message() }
    }
}

/// A third field would break every caller's pattern, so a status value leads the reason, where no peer's text is.
const STATUS_LABEL: &str = "[status ";

/// For the code and the reason of a `status_unavailable`, the value in a trusted status list whose meaning an
/// application defines. There is none if no status could be had. Use the error's `statusValue`.
#[uniffi::export]
pub fn status_value_of(code: ErrorCode, reason: &str) -> Option<i32> {
    let (value, _) = reason.strip_prefix(STATUS_LABEL)?.split_once(']')?;
    value.parse().ok().filter(|_| code.name == crate::base::ErrorCode::StatusUnavailable.name())
}

/// Left to uniffi, a panic would arrive as an error without a code, and with whatever its text quotes.
pub(super) fn guarded<T>(call: impl FnOnce() -> crate::base::Result<T>) -> Result<T> {
    Ok(panics::catch(call)?)
}

/// For a method that cannot throw. uniffi catches its panic and hands the message to Swift or Kotlin, so this
/// replaces the message by one that quotes nothing.
pub(super) fn redacted<T>(call: impl FnOnce() -> T) -> T {
    panics::catch(|| Ok(call())).unwrap_or_else(|_| std::panic::resume_unwind(Box::new(panics::MESSAGE)))
}

/// Panics inside the library, to show that a build turns a panic into the error `internal`.
#[uniffi::export]
pub fn provoke_panic() -> Result<()> {
    guarded(|| std::panic::resume_unwind(Box::new(())))
}

#[cfg(test)]
mod tests {
    use std::mem::ManuallyDrop;

    use super::*;
    use crate::ffi::panics::tests::{CLAIM, check_stderr, split_a_character};

    #[test]
    fn a_panic_that_uniffi_catches_shows_no_claim() {
        check_stderr(
            || {
                let mut status = uniffi::RustCallStatus::default();
                uniffi::rust_call(&mut status, || Ok(redacted(split_a_character).len() as u64));
                assert_eq!(ManuallyDrop::into_inner(status.error_buf).destroy_into_vec(), panics::MESSAGE.as_bytes());
            },
            |stderr| assert!(stderr.contains(panics::MESSAGE) && !stderr.contains(CLAIM), "{stderr}"),
        );
    }
}
