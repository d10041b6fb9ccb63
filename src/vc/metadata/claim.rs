//! What type metadata says of a claim, and how a type inherits it (SD-JWT VC section 5.6).

use std::collections::HashSet;

use super::{ClaimDisplay, display_entries, invalid};
use crate::base::limits::at_most;
use crate::base::{Error, Leniency, Result, Tolerance};
use crate::claims::ClaimPath;
use crate::json::{self, Kind, ObjectWriter, Value};

/// The `sd` property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disclosable {
    Always,
    Allowed,
    Never,
}

/// A property that is `None` is left to the extended type.
pub(super) struct ClaimMetadata {
    pub(super) path: ClaimPath,
    pub(super) display: Option<Vec<ClaimDisplay>>,
    pub(super) mandatory: Option<bool>,
    pub(super) sd: Option<Disclosable>,
}

impl ClaimMetadata {
    /// The `claims` of a document.
    pub(super) fn read_all(document: Value<'_>, leniency: &Leniency) -> Result<Vec<Self>> {
        let Some(array) = document.get("claims") else { return Ok(Vec::new()) };
        if !array.is_array() || !array.children().all(Value::is_object) {
            return Err(invalid("claims is not an array of objects"));
        }
        let mut svg_ids = HashSet::new();
        let mut read = |claim| {
            let metadata = Self::read(claim, leniency)?;
            check_svg_id(claim, &mut svg_ids).or_else(|fault| leniency.excuse(Tolerance::DisplayFaults, fault))?;
            Ok(metadata)
        };
        let claims = array.children().enumerate();
        claims
            .map(|(index, claim)| read(claim).map_err(|cause: Error| cause.within(format_args!("claims[{index}]"))))
            .collect()
    }

    fn read(claim: Value<'_>, leniency: &Leniency) -> Result<Self> {
        let mandatory = match claim.get("mandatory") {
            Some(flag) if flag.kind() != Kind::Bool => return Err(invalid("mandatory is not a boolean")),
            flag => flag.map(|flag| flag.text() == "true"),
        };
        let sd = match claim.optional_str("sd")? {
            None => None,
            Some("always") => Some(Disclosable::Always),
            Some("allowed") => Some(Disclosable::Allowed),
            Some("never") => Some(Disclosable::Never),
            Some(_) => return Err(invalid("sd is not always, allowed or never")),
        };
        let path = ClaimPath::from_value(claim.get("path").ok_or_else(|| invalid("path is missing"))?)?;
        let display = display_entries(claim, ClaimDisplay::read, leniency)?;
        at_most(display.as_ref().map_or(0, Vec::len), ClaimDisplay::MAX_LANGUAGES, "languages for one claim")?;
        Ok(Self { path, display, mandatory, sd })
    }

    /// Takes over what an extending type says of the same path, unless that loosens a rule (section 5.6.5).
    pub(super) fn override_with(&mut self, child: Self) -> Result<()> {
        let is_fixed = matches!(self.sd, Some(Disclosable::Always | Disclosable::Never));
        if is_fixed && child.sd.is_some() && child.sd != self.sd {
            return Err(invalid(format!("the sd of {} is fixed, and is then changed", self.path)));
        }
        if self.mandatory == Some(true) && child.mandatory == Some(false) {
            return Err(invalid(format!("{} is mandatory, and is then made optional", self.path)));
        }
        self.sd = child.sd.or(self.sd);
        self.mandatory = child.mandatory.or(self.mandatory);
        self.display = child.display.or(self.display.take());
        Ok(())
    }

    pub(super) fn labels(&self) -> &[ClaimDisplay] {
        self.display.as_deref().unwrap_or_default()
    }

    /// Only what display needs.
    pub(super) fn to_json(&self) -> String {
        let display = json::array_of(self.labels().iter().map(ClaimDisplay::to_json));
        ObjectWriter::new().raw("path", &self.path.to_json()).raw("display", &display).finish()
    }
}

/// The library renders no template, so the id is checked and not kept.
fn check_svg_id<'a>(claim: Value<'a>, seen: &mut HashSet<&'a str>) -> Result<()> {
    match claim.optional_str("svg_id")? {
        Some(id) if !is_identifier(id) => {
            Err(invalid("svg_id is not letters, digits and underscores, or starts with a digit"))
        }
        Some(id) if !seen.insert(id) => Err(invalid("two claims have one svg_id")),
        _ => Ok(()),
    }
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric()) && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}
