//! Asks the user a question on the terminal.

use std::io::{self, IsTerminal, Write};

use sdjwt::{ErrorCode, Result};
use zeroize::Zeroizing;

/// Whether someone can both see a question and answer it.
pub fn has_terminal() -> bool {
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
    let unanswered = || ErrorCode::InvalidArgument.because("the question got no answer, so nothing was sent");
    let answer = read_line(&format!("{question} [y/N] "))?.ok_or_else(unanswered)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

/// `None` at the end of input.
pub fn read_line(label: &str) -> Result<Option<Zeroizing<String>>> {
    show(label)?;
    let mut answer = Zeroizing::new(String::new());
    match io::stdin().read_line(&mut answer) {
        Ok(1..) => Ok(Some(answer)),
        _ => show("\n").map(|()| None),
    }
}
