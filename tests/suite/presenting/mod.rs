//! OpenID4VP 1.0 and HAIP 1.0, against a scripted verifier. Section numbers are OpenID4VP's unless they say otherwise.

pub mod form;
pub mod peer;
pub mod rule;
mod scene;
pub mod script;

mod answers;
mod certificates;
mod client_ids;
mod dc_api;
mod declining;
mod destinations;
mod encryption;
mod formats;
mod haip;
mod history;
mod links;
mod parameters;
mod peer_text;
mod removing;
mod request_objects;
mod request_uri;
mod resending;
mod responding;
mod software_keys;
mod steps;
mod transactions;
mod unsigned;
