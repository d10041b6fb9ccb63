//! Keeps text from a token from driving the terminal or passing for the command's own words.

use std::fmt::{self, Display};
use std::io::{self, Write};

/// Writes control characters, and those that hide or reorder text, as JSON escapes. JSON that is on
/// one line keeps its meaning.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut written = 0;
        for (at, found) in self.0.match_indices(needs_escape) {
            f.write_str(&self.0[written..at])?;
            found.encode_utf16().try_for_each(|unit| write!(f, "\\u{unit:04x}"))?;
            written = at + found.len();
        }
        f.write_str(&self.0[written..])
    }
}

/// Writes text as an [`Escaped`] JSON string, so that it is plain where a peer's words end.
pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(&serde_json::Value::from(self.0).to_string()).fmt(f)
    }
}

/// The joiners U+200C and U+200D are left alone: Persian and Indic names are spelled with them.
fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

/// Writes one line to standard error.
pub fn note(text: &str) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "{}", Escaped(text));
}
