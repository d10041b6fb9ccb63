//! All that is `unsafe`: the calls into the shared library, and into the C allocator.

#![allow(unsafe_code)]

pub mod heap;
pub mod sdjwt;
pub mod values;
pub mod wallet;
