//! The integration tests, in one binary so that they link once. One module a topic.

mod support;

#[cfg(feature = "cli")]
mod command;

mod formats;
#[cfg(feature = "http")]
mod https_transport;
mod jwe;
mod layers;
mod limits;
#[cfg(feature = "openid4vc")]
mod presenting;
#[cfg(feature = "openid4vc")]
mod receiving;
mod refusals_page;
mod rfc9901;
mod security_page;
mod vc;
mod wallet;
