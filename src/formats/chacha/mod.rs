//! SD-Cha-Cha: a plain JWT whose claims are encrypted one by one. A claim's key is its Disclosure.

mod blind;
mod cipher;
mod parameters;
mod unblind;

pub(crate) use blind::{Blinding, blind, with_kid};
pub use cipher::Cipher;
pub(super) use cipher::KEY_BYTES;
pub(crate) use parameters::Parameters;
pub(crate) use unblind::{derive_keys, unblind};

use crate::formats::rfc9901::{self, Markers};
use crate::json::Value;

/// The claim that names the format, and its value.
const ALGORITHM: &str = "sda";
const ALGORITHM_NAME: &str = "sd-cha-cha";
/// The claim that holds the [`Parameters`].
const PARAMETERS: &str = "sdp";
/// The specification's earlier name for `_sd`, which is read and never written.
const EARLIER_LIST: &str = "_bc";

const MARKERS: Markers = Markers { second_list: Some(EARLIER_LIST), own_claims: &[ALGORITHM, PARAMETERS] };

/// The spaces that every plaintext ends in, and the step in which its length grows.
const PADDING: usize = 32;

/// Whether a payload says that it is in this format.
pub(crate) fn is_marked(payload: Value<'_>) -> bool {
    payload.get(ALGORITHM).and_then(Value::as_str) == Some(ALGORITHM_NAME)
}

fn is_reserved(name: &str) -> bool {
    rfc9901::is_reserved(name) || name == EARLIER_LIST
}
