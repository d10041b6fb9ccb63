//! What `inspect` and `present --preview` show.

use std::fmt::{self, Display, Formatter};

use sdjwt::{Claim, KeyBinding, Preview, Step, Unverified};

use crate::terminal::{Escaped, Quoted};

/// A token's claim tree, marked as unverified.
pub struct Inspection(pub Unverified);

impl Display for Inspection {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(token) = self;
        writeln!(f, "UNVERIFIED: no signature was checked, so anyone could have written this.\n")?;
        writeln!(f, "Format       {}, {}", token.format(), token.serialization())?;
        for header in token.unverified_headers_json() {
            writeln!(f, "Header       {}", Escaped(&header))?;
        }
        writeln!(f, "Disclosures  {} (their claims are marked *)", token.disclosure_count())?;
        let key_binding = token.unverified_key_binding_claims_json();
        writeln!(f, "Key binding  {}", Escaped(key_binding.as_deref().unwrap_or("none")))?;

        let (envelope, personal): (Vec<_>, Vec<_>) =
            token.unverified_claims().into_iter().partition(Claim::is_envelope);
        for (title, claims) in [("Claims", personal), ("About the credential", envelope)] {
            if !claims.is_empty() {
                writeln!(f, "\n{title}")?;
            }
            claims.iter().try_for_each(|claim| write_branch(f, claim))?;
        }
        Ok(())
    }
}

fn write_branch(f: &mut Formatter<'_>, claim: &Claim) -> fmt::Result {
    let path = claim.path();
    let mark = if claim.has_own_disclosure() { '*' } else { ' ' };
    write!(f, "{:1$}{mark} ", "", 4 * path.steps().len() - 2)?;
    let is_plain = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.#/@".contains(c));
    match path.steps().last() {
        Some(Step::Name(name)) if is_plain(name) => f.write_str(name),
        // Quoted, so that a name cannot pass for a mark, an index or a value.
        Some(Step::Name(name)) => Quoted(name).fmt(f),
        Some(Step::Index(index)) => write!(f, "[{index}]"),
        Some(Step::Every) | None => Ok(()),
    }?;
    if claim.is_leaf() { writeln!(f, ": {}", Shown(claim)) } else { writeln!(f) }
}

/// The same as [`Inspection`], as compact JSON.
pub fn inspection_json(token: &Unverified) -> String {
    let concealed = token.unverified_claims().into_iter().filter(Claim::has_own_disclosure);
    let concealed: Vec<_> = concealed.map(|claim| claim.path().to_json()).collect();
    let members = [
        r#""verified":false"#.to_owned(),
        format!(r#""format":"{}""#, token.format()),
        format!(r#""serialization":"{}""#, token.serialization()),
        format!(r#""headers":[{}]"#, token.unverified_headers_json().join(",")),
        format!(r#""claims":{}"#, token.unverified_claims_json()),
        format!(r#""concealed":[{}]"#, concealed.join(",")),
        format!(r#""key_binding":{}"#, token.unverified_key_binding_claims_json().as_deref().unwrap_or("null")),
    ];
    format!("{{{}}}", members.join(","))
}

/// All that a verifier would learn, by why it would.
pub struct PreviewReport {
    pub preview: Preview,
    pub key_binding: KeyBinding,
}

impl Display for PreviewReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { preview, key_binding } = self;
        match key_binding {
            KeyBinding::Required { audience, .. } => writeln!(f, "Preview of what {} would learn.", Escaped(audience)),
            KeyBinding::NotRequired => writeln!(f, "Preview of what a verifier would learn, with no key binding."),
        }?;
        let (envelope, personal): (Vec<_>, Vec<_>) =
            preview.always_visible().iter().cloned().partition(Claim::is_envelope);
        if preview.requested().is_empty() {
            writeln!(f, "\nAsked for\n  nothing")?;
        }
        write_list(f, "Asked for", preview.requested())?;
        write_list(f, "Not asked for, but comes along", preview.accompanying())?;
        write_list(f, "Always visible", &personal)?;
        write_list(f, "Always visible, about the credential", &envelope)?;
        if !preview.visible_names().is_empty() {
            writeln!(f, "\nWithheld, but the name is visible")?;
        }
        preview.visible_names().iter().try_for_each(|path| writeln!(f, "  {path}"))?;
        if let Some(kid) = preview.unsigned_kid() {
            writeln!(f, "\nBeside the issuer's signature, unsigned\n  kid  {}", Quoted(kid))?;
        }
        if !preview.further_signatures().is_empty() {
            writeln!(f, "\nFurther signatures, unchecked (--drop-further-signatures keeps them back)")?;
        }
        preview.further_signatures().iter().try_for_each(|signature| writeln!(f, "  {}", Escaped(signature)))
    }
}

fn write_list(f: &mut Formatter<'_>, title: &str, claims: &[Claim]) -> fmt::Result {
    if !claims.is_empty() {
        writeln!(f, "\n{title}")?;
    }
    let rows: Vec<_> = claims.iter().map(|claim| (claim.path().to_string(), Shown(claim).to_string())).collect();
    write_rows(f, 2, &rows)
}

/// Writes names, and their values in a column.
pub fn write_rows(f: &mut Formatter<'_>, indent: usize, rows: &[(String, String)]) -> fmt::Result {
    /// One long name must not push every value off the screen.
    const WIDEST: usize = 40;

    let width = rows.iter().map(|(name, _)| name.chars().count().min(WIDEST)).max().unwrap_or_default();
    rows.iter().try_for_each(|(name, value)| writeln!(f, "{:indent$}{name:width$}  {value}", ""))
}

/// A leaf's value as JSON, and beside a time claim its date.
pub struct Shown<'a>(pub &'a Claim);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (json, path) = (self.0.value_json(), self.0.path());
        Escaped(&json).fmt(f)?;
        let is_time = matches!(path.steps(), [Step::Name(name)] if matches!(name.as_str(), "iat" | "nbf" | "exp"));
        match json.parse().ok().filter(|_| is_time).and_then(utc) {
            Some(date) => write!(f, " ({date})"),
            None => Ok(()),
        }
    }
}

/// The date and time of seconds since 1970, up to the year 9999.
pub fn utc(seconds: u64) -> Option<String> {
    let (mut days, time) = (seconds / 86_400, seconds % 86_400);
    for year in 1970..=9999 {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        for (month, length) in (1..).zip([31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
            if days < length {
                let (day, hour, minute, second) = (days + 1, time / 3600, time / 60 % 60, time % 60);
                return Some(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02} UTC"));
            }
            days -= length;
        }
    }
    None
}
