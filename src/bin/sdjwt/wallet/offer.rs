//! What `wallet receive` shows of an offer.

use std::fmt::{self, Display, Formatter};

use sdjwt::{CredentialOffer, OfferedCredential, TransactionCode};

use super::labels::locales;
use crate::terminal::{Escaped, Quoted};

pub struct Offer<'a> {
    pub offer: &'a CredentialOffer,
    /// Configuration ids. None stands for all that are supported.
    pub chosen: &'a [String],
}

impl Offer<'_> {
    /// A line for each credential that was not asked for because it cannot be had.
    pub fn skipped(&self) -> impl Iterator<Item = String> {
        let line = |offered: &OfferedCredential| {
            Some(format!("unsupported: {}: {}", Quoted(offered.configuration_id()), offered.unsupported()?))
        };
        self.offer.credentials().iter().filter(|_| self.chosen.is_empty()).filter_map(line)
    }

    fn write_credential(&self, f: &mut Formatter<'_>, offered: &OfferedCredential) -> fmt::Result {
        let id = offered.configuration_id();
        let is_chosen = self.chosen.is_empty() || self.chosen.iter().any(|chosen| chosen == id);
        write!(f, "  [{}] ", if is_chosen && offered.unsupported().is_none() { 'x' } else { ' ' })?;
        match offered.display(&locales()) {
            Some(display) => writeln!(f, "{} ({})", Quoted(&display.name), Quoted(id)),
            None => writeln!(f, "{}", Quoted(id)),
        }?;
        offered.vct().iter().try_for_each(|vct| writeln!(f, "      Type {}", Quoted(vct)))?;
        offered.unsupported().iter().try_for_each(|why| writeln!(f, "      Unsupported: {}", Escaped(why)))
    }
}

impl Display for Offer<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let offer = self.offer;
        writeln!(f, "Offer from {}", Quoted(offer.issuer()))?;
        if let Some(display) = offer.issuer_display(&locales()) {
            writeln!(f, "  Calls itself  {}", Quoted(&display.name))?;
        }
        writeln!(f, "  Metadata      {}", if offer.has_signed_metadata() { "signed" } else { "not signed" })?;
        match offer.transaction_code() {
            Some(code) => write_code(f, code),
            None if offer.needs_browser() => writeln!(f, "  Needs         a sign-in in the browser"),
            None => Ok(()),
        }?;
        offer.credentials().iter().try_for_each(|offered| self.write_credential(f, offered))?;
        writeln!(f)
    }
}

fn write_code(f: &mut Formatter<'_>, code: &TransactionCode) -> fmt::Result {
    let unit = if code.is_numeric { "digits" } else { "characters" };
    write!(f, "  Needs         a transaction code")?;
    code.length.iter().try_for_each(|length| write!(f, " of {length} {unit}"))?;
    code.description.iter().try_for_each(|text| write!(f, ": {}", Quoted(text)))?;
    writeln!(f)
}
