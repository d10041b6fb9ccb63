//! The `sdjwt` command: a thin layer over the library, for debugging and scripts.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod arguments;
mod commands;
mod input;
mod output;
mod panics;
mod refusal;
mod report;
mod setup;
mod terminal;
mod wallet;

use std::env;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;
use sdjwt::{ErrorCode, Result};

use arguments::Arguments;
use output::Output;
use terminal::Escaped;

fn main() -> ExitCode {
    panics::hide_messages();
    let Arguments { command } = Arguments::try_parse().unwrap_or_else(|cause| exit_with_usage(&cause));
    match commands::run(command).and_then(|output| Ok(print(&output)?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(refusal) => {
            refusal.print();
            ExitCode::FAILURE
        }
    }
}

/// Exits with 2, or with 0 after `--help`. The parser quotes an argument as it is, and a verifier's link is one.
fn exit_with_usage(cause: &clap::Error) -> ! {
    let escaped = env::args_os().map(|argument| Escaped(&argument.to_string_lossy()).to_string());
    if cause.use_stderr()
        && let Err(harmless) = Arguments::try_parse_from(escaped)
    {
        harmless.exit()
    }
    cause.exit()
}

fn print(output: &Output) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    match write!(stdout, "{output}").and_then(|()| stdout.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(ErrorCode::Storage.because(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
