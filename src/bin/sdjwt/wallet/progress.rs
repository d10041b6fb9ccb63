//! Tells someone at a terminal how far the exchanges with an issuer have got. A script hears nothing.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};

use sdjwt::{FlowStep, TraceEvent};

use crate::terminal;

pub struct Progress {
    pub is_shown: bool,
    last_step: Mutex<Option<FlowStep>>,
}

impl Progress {
    pub fn new() -> Self {
        Self { is_shown: io::stderr().is_terminal(), last_step: Mutex::default() }
    }

    pub fn begin(&self, task: &str) {
        if self.is_shown {
            terminal::note(&format!("{task}..."));
        }
    }

    /// One line for a step, however many exchanges it takes.
    pub fn exchanged(&self, event: &TraceEvent) {
        let done = match event.step {
            FlowStep::Offer => "fetched the offer",
            FlowStep::Metadata => "fetched the metadata",
            FlowStep::Authorization => "prepared the sign-in",
            FlowStep::Token => "reached the token endpoint",
            FlowStep::Proof => "got a nonce for the new keys",
            FlowStep::Credential => "got the issuer's answer",
            FlowStep::Verification => "fetched what the copies are checked with",
            FlowStep::Status => "fetched the status",
            FlowStep::Notification => "notified the issuer",
            _ => return,
        };
        let is_new =
            || self.last_step.lock().unwrap_or_else(PoisonError::into_inner).replace(event.step) != Some(event.step);
        if self.is_shown && matches!(event.http_status, Some(200..300)) && is_new() {
            terminal::note(&format!("  {done}"));
        }
    }
}
