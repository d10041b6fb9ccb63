//! `sdjwt wallet`: a wallet in a folder, for debugging an issuer or a verifier. No other subcommand opens a connection.

mod arguments;
mod consent;
mod folder;
mod import;
mod issuance;
mod key_files;
mod labels;
mod listing;
mod offer;
mod present;
mod progress;
mod prompt;
mod provider;
mod receive;
mod refresh;
mod setup;

use sdjwt::{HistoryFilter, Result};
use serde_json::json;

pub use arguments::WalletCommand;
use arguments::{Common, Remove};

use crate::output::Output;
use crate::refusal::Refusal;
use crate::terminal;

pub fn run(command: WalletCommand) -> std::result::Result<Output, Refusal> {
    Ok(match command {
        WalletCommand::Receive(arguments) => receive::run(&arguments)?,
        WalletCommand::Resume(arguments) => receive::resume(&arguments)?,
        WalletCommand::Refresh(arguments) => refresh::run(&arguments)?,
        WalletCommand::Import(arguments) => import::run(&arguments)?,
        WalletCommand::Present(arguments) => present::run(&arguments)?,
        WalletCommand::List(common) => list(&common)?,
        WalletCommand::History(common) => history(&common)?,
        WalletCommand::Remove(arguments) => remove(&arguments)?,
    })
}

fn list(common: &Common) -> Result<Output> {
    let credentials = common.open_folder()?.0.list()?;
    Ok(match common.json {
        true => Output::Json(listing::credentials_json(&credentials)),
        false => Output::Report(Box::new(listing::Credentials(credentials))),
    })
}

fn history(common: &Common) -> Result<Output> {
    let page = common.open_folder()?.0.history(&HistoryFilter::all(), None, usize::MAX)?;
    if !page.is_complete {
        terminal::note("a part of the history does not open, and is left out");
    }
    Ok(match common.json {
        true => Output::Json(listing::history_json(&page.entries)),
        false => Output::Report(Box::new(listing::History(page.entries))),
    })
}

fn remove(Remove { id, common }: &Remove) -> Result<Output> {
    common.wallet(false)?.remove(id)?;
    Ok(match common.json {
        true => Output::Json(format!(r#"{{"state":"removed","id":{}}}"#, json!(id))),
        false => Output::line(format!("Removed {id}.")),
    })
}
