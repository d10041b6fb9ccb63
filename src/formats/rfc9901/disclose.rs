//! Puts each Disclosure in the place of its digest (RFC 9901 section 7.1, steps 3 to 5).

use super::numbering::Numbering;
use super::{DIGESTS, HASH_NAME, PLACEHOLDER, is_reserved};
use crate::base::limits::check_depth;
use crate::base::secret::wipe;
use crate::base::{Error, ErrorCode, Leniency, Limits, Result, Tolerance, base64url};
use crate::claims::{ClaimTree, Gap};
use crate::jose::HashAlgorithm;
use crate::json::{Json, Kind, NodeId, Span, TreeBuilder, Value};

/// The hash that a payload names (section 4.1.1).
pub(crate) fn hash_of(payload: Value<'_>, leniency: &Leniency) -> Result<HashAlgorithm> {
    let Some(name) = payload.optional_str(HASH_NAME)? else { return Ok(HashAlgorithm::Sha256) };
    name.parse().or_else(|refusal| {
        match HashAlgorithm::ALL.iter().find(|hash| hash.name().eq_ignore_ascii_case(name)) {
            Some(&hash) => leniency.excuse(Tolerance::HashNameCase, refusal).map(|()| hash),
            None => Err(refusal),
        }
    })
}

/// The processed payload.
pub(crate) fn disclose(
    mut json: Json,
    hash: HashAlgorithm,
    disclosures: &[&str],
    limits: &Limits,
) -> Result<ClaimTree> {
    let contents = decode(&mut json, disclosures, limits)?;
    let mut digests = Vec::with_capacity(hash.encoded_length() * disclosures.len());
    for text in disclosures {
        base64url::push_encoded(hash.digest(text.as_bytes()).as_bytes(), &mut digests);
    }
    place(json, &mut digests.chunks(hash.encoded_length()), &contents, Markers::RFC_9901, limits)
}

/// The names that a format which is laid out like RFC 9901 has beside those of RFC 9901.
#[derive(Clone, Copy)]
pub(crate) struct Markers {
    /// Another name for `_sd`.
    pub(crate) second_list: Option<&'static str>,
    /// Top-level claims that are left out of the result.
    pub(crate) own_claims: &'static [&'static str],
}

impl Markers {
    const RFC_9901: Self = Self { second_list: None, own_claims: &[] };
}

/// Puts each of `contents` where the payload has the digest of the same index.
pub(crate) fn place(
    json: Json,
    digests: &mut dyn Iterator<Item = &[u8]>,
    contents: &[Contents],
    markers: Markers,
    limits: &Limits,
) -> Result<ClaimTree> {
    let room = contents.len().max(32);
    let mut numbering = Numbering::with_capacity(room);
    for (index, digest) in digests.enumerate() {
        if numbering.number(digest) != index {
            return Err(invalid(index, "it is sent twice"));
        }
    }
    let mut is_met = Vec::with_capacity(room);
    is_met.resize(contents.len(), false);
    let mut walk = Walk {
        json: &json,
        contents,
        markers,
        numbering,
        is_met,
        placed: 0,
        pending: Vec::with_capacity(contents.len()),
        tree: TreeBuilder::with_capacity(json.node_count().saturating_sub(3 * contents.len())),
        gaps: Vec::new(),
        max_depth: limits.max_depth(),
    };
    walk.add(Span::default(), json.root(), None, 1)?;
    let gaps = std::mem::take(&mut walk.gaps);
    let tree = walk.refuse_unreferenced()?;
    Ok(ClaimTree::new(tree.finish(json)).with_gaps(gaps))
}

fn invalid(index: usize, cause: &str) -> Error {
    ErrorCode::InvalidDisclosure.because(format!("Disclosure {}: {cause}", index + 1))
}

fn malformed(cause: &'static str) -> Error {
    ErrorCode::Malformed.because(cause)
}

/// What a Disclosure holds. Its salt is only ever hashed.
pub(crate) struct Contents {
    /// Present for an object's member, absent for an array's element.
    pub(crate) name: Option<Span>,
    pub(crate) value: NodeId,
}

/// Adds each Disclosure's JSON to `json`.
fn decode(json: &mut Json, disclosures: &[&str], limits: &Limits) -> Result<Vec<Contents>> {
    let lengths = disclosures.iter().map(|text| text.len());
    json.reserve(lengths.clone().sum::<usize>() / 4 * 3 + 3, disclosures.len() * 9 / 2);
    let mut buffer = Vec::with_capacity(lengths.max().unwrap_or_default() + 3);
    let mut contents = Vec::with_capacity(disclosures.len());
    let decoded = disclosures.iter().enumerate().try_for_each(|(index, text)| {
        buffer.clear();
        // The Disclosure's own array, and placeholders below the deepest claim, are not claims.
        let array = base64url::decode_to(text, &mut buffer)
            .and_then(|()| json.append_bytes(&buffer, limits.max_depth() + 1))
            .map_err(|cause| limits.restate_depth(cause).recode(ErrorCode::InvalidDisclosure))
            .map_err(|cause| cause.within(format_args!("Disclosure {}", index + 1)))?;
        contents.push(read(json.value(array)).map_err(|cause| invalid(index, cause))?);
        Ok(())
    });
    wipe(buffer);
    decoded.map(|()| contents)
}

fn read(array: Value<'_>) -> std::result::Result<Contents, &'static str> {
    let mut elements = array.children().filter(|_| array.is_array());
    let is_string = |element: Value<'_>| element.kind() == Kind::String;
    match [elements.next(), elements.next(), elements.next(), elements.next()] {
        [Some(salt), ..] if !is_string(salt) => Err("its salt is not a string"),
        [Some(_), Some(value), None, None] => Ok(Contents { name: None, value: value.id() }),
        [Some(_), Some(name), Some(_), None] if !is_string(name) => Err("its claim name is not a string"),
        [Some(_), Some(name), Some(_), None] if is_reserved(name.text()) => Err("its claim name is reserved"),
        [Some(_), Some(name), Some(value), None] => Ok(Contents { name: Some(name.text_span()), value: value.id() }),
        _ => Err("it is not an array of two or three elements"),
    }
}

struct Walk<'a> {
    json: &'a Json,
    contents: &'a [Contents],
    markers: Markers,
    /// A Disclosure's digest has its index for a number. Those of withheld claims and decoys come after.
    numbering: Numbering<'a>,
    /// By number.
    is_met: Vec<bool>,
    /// How many Disclosures have been met.
    placed: usize,
    /// The Disclosures of the open `_sd` arrays, the innermost last.
    pending: Vec<usize>,
    tree: TreeBuilder,
    gaps: Vec<Gap>,
    max_depth: usize,
}

impl<'a> Walk<'a> {
    fn add(&mut self, name: Span, value: Value<'a>, disclosure: Option<usize>, depth: usize) -> Result<()> {
        let id = self.tree.open(name, value, disclosure);
        if !value.is_container() {
            return Ok(());
        }
        check_depth(depth, self.max_depth)?;
        let placed_before = self.placed;
        if value.is_object() { self.add_members(id, value, depth) } else { self.add_elements(id, value, depth) }?;
        self.tree.close(id);
        if self.placed > placed_before && self.tree.has_repeated_name(id, self.json) {
            return Err(ErrorCode::InvalidDisclosure.because("a Disclosure names a claim that its object already has"));
        }
        Ok(())
    }

    fn add_members(&mut self, id: NodeId, object: Value<'a>, depth: usize) -> Result<()> {
        object.children().try_for_each(|member| match member.name() {
            DIGESTS => self.add_disclosed_members(id, member, depth),
            HASH_NAME if depth == 1 => Ok(()),
            HASH_NAME => Err(malformed("_sd_alg is below the top level")),
            PLACEHOLDER => Err(malformed("\"...\" is not the one member, a digest, of an array's element")),
            name if self.markers.second_list == Some(name) => self.add_disclosed_members(id, member, depth),
            name if depth == 1 && self.markers.own_claims.contains(&name) => Ok(()),
            _ => self.add(member.name_span(), member, None, depth + 1),
        })
    }

    fn add_disclosed_members(&mut self, container: NodeId, digests: Value<'a>, depth: usize) -> Result<()> {
        let start = self.pending.len();
        for digest in digests.as_strings().ok_or_else(|| malformed("_sd is not an array of strings"))? {
            let disclosure = self.meet(digest)?;
            self.pending.extend(disclosure);
        }
        if self.pending.len() - start < digests.subtree().len() - 1 {
            self.gaps.push(Gap { container, position: 0 });
        }
        // Digests come in an order that says nothing; Disclosures come in the issuer's.
        self.pending[start..].sort_unstable();
        for position in start..self.pending.len() {
            let index = self.pending[position];
            let Contents { name, value } = self.contents[index];
            let name =
                name.ok_or_else(|| invalid(index, "it is an array's element, and its digest is in an object"))?;
            self.add(name, self.json.value(value), Some(index), depth + 1)?;
        }
        self.pending.truncate(start);
        Ok(())
    }

    fn add_elements(&mut self, container: NodeId, array: Value<'a>, depth: usize) -> Result<()> {
        for (position, element) in array.children().enumerate() {
            let Some(digest) = placeholder_digest(element) else {
                self.add(Span::default(), element, None, depth + 1)?;
                continue;
            };
            if let Some(index) = self.meet(digest)? {
                let Contents { name: None, value } = self.contents[index] else {
                    return Err(invalid(index, "it is an object's member, and its digest is in an array"));
                };
                self.add(Span::default(), self.json.value(value), Some(index), depth + 1)?;
            } else {
                self.gaps.push(Gap { container, position });
            }
        }
        Ok(())
    }

    /// The Disclosure of `digest`, if it was sent. No digest may be met twice, sent or not (step 4).
    fn meet(&mut self, digest: &'a str) -> Result<Option<usize>> {
        let number = self.numbering.number(digest.as_bytes());
        if number == self.is_met.len() {
            self.is_met.push(false);
        }
        if std::mem::replace(&mut self.is_met[number], true) {
            return Err(ErrorCode::InvalidDisclosure.because("a digest occurs more than once"));
        }
        let is_sent = number < self.contents.len();
        self.placed += usize::from(is_sent);
        Ok(is_sent.then_some(number))
    }

    /// Step 5.
    fn refuse_unreferenced(self) -> Result<TreeBuilder> {
        if self.placed == self.contents.len() {
            return Ok(self.tree);
        }
        Err(invalid(self.is_met.iter().take_while(|&&is_met| is_met).count(), "no digest refers to it"))
    }
}

fn placeholder_digest(element: Value<'_>) -> Option<&str> {
    let has_one_plain_member = element.subtree().len() == 2;
    has_one_plain_member.then(|| element.get(PLACEHOLDER)?.as_str())?
}
