//! A subcommand's failure, on its way to standard error.

use sdjwt::Error;

use crate::terminal::{self, Quoted};

pub struct Refusal {
    error: Error,
    /// Each is `name: value`.
    details: Vec<String>,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let mut details: Vec<_> = error.step().iter().map(|step| format!("step: {step}")).collect();
        if let Some(peer) = error.peer() {
            details.push(format!("http_status: {}", peer.http_status));
            for (name, text) in [("error", &peer.error), ("error_description", &peer.error_description)] {
                details.extend(text.iter().map(|text| format!("{name}: {}", Quoted(text))));
            }
        }
        Self { error, details }
    }
}

impl Refusal {
    pub fn with(mut self, details: impl IntoIterator<Item = String>) -> Self {
        self.details.extend(details);
        self
    }

    pub fn details(&self) -> &[String] {
        &self.details
    }

    pub fn print(&self) {
        terminal::note(&format!("error[{}]: {}", self.error.code(), self.error.message()));
        self.details.iter().for_each(|detail| terminal::note(&format!("  {detail}")));
    }
}
