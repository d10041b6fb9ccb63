//! Asks the user a question on the terminal.

use std::io::{self, IsTerminal, Write};

use sdjwt::{ErrorCode, Result};

/// Whether someone can both see a question and answer it.
fn has_terminal() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Writes text that is escaped already to standard error, where the question follows it.
pub fn show(text: &str) -> Result<()> {
    let unwritable = |cause| ErrorCode::Storage.because(format!("cannot write to standard error: {cause}"));
    io::stderr().write_all(text.as_bytes()).map_err(unwritable)
}

/// Whether the answer is yes. No answer is an error, and not a no, which may be sent.
pub fn ask(question: &str) -> Result<bool> {
    if !has_terminal() {
        let cause = "there is no terminal to ask on, so nothing was sent: give --yes or --decline";
        return Err(ErrorCode::InvalidArgument.because(cause));
    }
    show(&format!("{question} [y/N] "))?;
    let mut answer = String::new();
    if !matches!(io::stdin().read_line(&mut answer), Ok(1..)) {
        show("\n")?;
        return Err(ErrorCode::InvalidArgument.because("the question got no answer, so nothing was sent"));
    }
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
