//! What a consent screen shows: a credential's name and looks, and each claim's label.

use std::collections::HashMap;

use super::validate::{Found, PathWalker};
use super::{Image, TypeMetadata, locale, object, optional_text};
use crate::base::Result;
use crate::base::limits::at_most;
use crate::claims::{ClaimPath, ClaimTree, Step};
use crate::json::{NodeId, ObjectWriter, Value};

/// How to show a credential in one language. Its texts are the type's publisher's: escape and shorten them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CredentialDisplay {
    /// The language tag of the texts.
    pub locale: String,
    /// The name of the credential's type.
    pub name: String,
    /// A longer text about the type.
    pub description: Option<String>,
    /// The card's colour, always as `#rrggbb`.
    pub background_color: Option<String>,
    /// The colour of text on the card, always as `#rrggbb`.
    pub text_color: Option<String>,
    /// The type's logo.
    pub logo: Option<Image>,
    /// The card's background.
    pub background_image: Option<Image>,
}

/// How to name a claim in one language. Its texts are the type's publisher's: escape and shorten them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClaimDisplay {
    /// The language tag of the texts.
    pub locale: String,
    /// The claim's name for a person.
    pub label: String,
    /// A longer text about the claim.
    pub description: Option<String>,
    /// The claim's place in the type metadata, from 0, to sort a list by.
    pub order: u32,
}

impl CredentialDisplay {
    /// Sections 5.5 and 5.5.1.1.
    pub(super) fn read(display: Value<'_>) -> Result<Self> {
        let simple = object(display, "rendering")?.map_or(Ok(None), |methods| object(methods, "simple"))?;
        let color = |name| simple.map_or(Ok(None), |simple| simple.optional_str(name));
        let image = |name| simple.map_or(Ok(None), |simple| Image::read(simple, name));
        Ok(Self {
            locale: language_tag(display)?.to_owned(),
            name: display.required_str("name")?.to_owned(),
            description: optional_text(display, "description")?,
            background_color: color("background_color")?.and_then(hex_color),
            text_color: color("text_color")?.and_then(hex_color),
            logo: image("logo")?,
            background_image: image("background_image")?,
        })
    }

    pub(super) fn to_json(&self) -> String {
        let mut simple = ObjectWriter::new()
            .optional_string("background_color", self.background_color.as_deref())
            .optional_string("text_color", self.text_color.as_deref());
        for (name, image) in [("logo", &self.logo), ("background_image", &self.background_image)] {
            if let Some(image) = image {
                simple = simple.raw(name, &image.to_json());
            }
        }
        ObjectWriter::new()
            .string("locale", &self.locale)
            .string("name", &self.name)
            .optional_string("description", self.description.as_deref())
            .raw("rendering", &ObjectWriter::new().raw("simple", &simple.finish()).finish())
            .finish()
    }
}

/// Earlier drafts called it `lang`.
fn language_tag(display: Value<'_>) -> Result<&str> {
    let is_earlier = display.get("locale").is_none() && display.get("lang").is_some();
    display.required_str(if is_earlier { "lang" } else { "locale" })
}

/// A CSS RGB value (`#rgb`, `#rrggbb` or `rgb(r, g, b)`) in one spelling, so that an app needs no CSS parser.
pub(super) fn hex_color(css: &str) -> Option<String> {
    let css = css.trim().to_ascii_lowercase();
    if let Some(digits) = css.strip_prefix('#').filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit())) {
        return match digits.len() {
            3 => Some("#".chars().chain(digits.chars().flat_map(|digit| [digit, digit])).collect()),
            6 => Some(css),
            _ => None,
        };
    }
    let number = |text: &str| text.parse::<serde_json::Number>().ok()?.as_f64();
    let channel = |text: &str| {
        let level = match text.trim().strip_suffix('%') {
            Some(percent) => number(percent)? * 255.0 / 100.0,
            None => number(text.trim())?,
        };
        // The cast clips to 0 and 255, as CSS does.
        Some(level.round() as u8)
    };
    match css.strip_prefix("rgb(")?.strip_suffix(')')?.splitn(3, ',').map(channel).collect::<Option<Vec<_>>>()?[..] {
        [red, green, blue] => Some(format!("#{red:02x}{green:02x}{blue:02x}")),
        _ => None,
    }
}

impl ClaimDisplay {
    /// A list of claims looks through the languages, and copies the texts, for each element of an array.
    pub(super) const MAX_LANGUAGES: usize = 256;
    pub(super) const MAX_BYTES: usize = 4096;

    /// Section 5.6.2. The order is known only once the types are merged.
    pub(super) fn read(display: Value<'_>) -> Result<Self> {
        let (locale, label) = (language_tag(display)?, display.required_str("label")?);
        let description = optional_text(display, "description")?;
        let bytes = locale.len() + label.len() + description.as_ref().map_or(0, String::len);
        at_most(bytes, Self::MAX_BYTES, "bytes in a claim's label and description")?;
        Ok(Self { locale: locale.to_owned(), label: label.to_owned(), description, order: 0 })
    }

    pub(super) fn to_json(&self) -> String {
        ObjectWriter::new()
            .string("locale", &self.locale)
            .string("label", &self.label)
            .optional_string("description", self.description.as_deref())
            .finish()
    }
}

impl TypeMetadata {
    pub(crate) fn display(&self, locales: &[impl AsRef<str>]) -> Option<CredentialDisplay> {
        locale::best(&self.display, |display| &display.locale, locales).cloned()
    }

    /// `tree` is that of the one credential that this metadata was resolved for.
    pub(crate) fn claim_display(
        &self,
        tree: &ClaimTree,
        path: &ClaimPath,
        locales: &[impl AsRef<str>],
    ) -> Option<ClaimDisplay> {
        let place = self.label_place(tree, path)?;
        let display = locale::best(self.claims[place].labels(), |display| &display.locale, locales)?;
        Some(ClaimDisplay { order: u32::try_from(place).unwrap_or(u32::MAX), ..display.clone() })
    }

    fn label_place(&self, tree: &ClaimTree, path: &ClaimPath) -> Option<usize> {
        let labelled = self.labelled.get_or_init(|| self.label_nodes(tree));
        let arrays_around = path.steps().iter().rev().take_while(|step| !matches!(step, Step::Name(_))).count();
        let mut candidates = tree.lineage(*tree.resolve(path).first()?).take(1 + arrays_around);
        candidates.find_map(|value| labelled.get(&value.id())).copied()
    }

    /// Where paths overlap, the one with fewer wildcards labels the claim.
    fn label_nodes(&self, tree: &ClaimTree) -> HashMap<NodeId, usize> {
        let mut places: Vec<_> = (0..self.claims.len()).filter(|&at| !self.claims[at].labels().is_empty()).collect();
        let is_wildcard = |step: &&Step| **step == Step::Every;
        let wildcards: Vec<_> =
            self.claims.iter().map(|claim| claim.path.steps().iter().filter(is_wildcard).count()).collect();
        places.sort_by(|&one, &other| wildcards[other].cmp(&wildcards[one]));
        let (mut labelled, mut walker) = (HashMap::new(), PathWalker::new(tree));
        for place in places {
            // The same paths were followed without an error when the credential was checked.
            let _ = walker.walk(0, self.claims[place].path.steps(), &mut |found| {
                if let Found::Claim(id) = found {
                    labelled.insert(id, place);
                }
            });
        }
        labelled
    }
}
