//! A flat index over JSON text: one [`Node`] for each value, each container just before its contents.

mod index;
mod string;
mod write;

use std::num::NonZeroU32;

pub use index::Fault;
pub use write::{write_mark, write_quoted, write_string};

use crate::Numbering;
use crate::secret::SecretText;

/// A value's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are JSON's own")]
pub enum Kind {
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
}

/// One value.
#[derive(Clone, Copy)]
pub struct Node {
    /// Its type.
    pub kind: Kind,
    /// Empty for anything but an object's member.
    pub name: Span,
    /// A string's contents or a literal. Empty for a container.
    pub text: Span,
    /// This node and all inside it.
    pub size: u32,
    /// Free for the caller's use.
    pub tag: Option<NonZeroU32>,
}

/// A piece of [`Texts`]: a name, a string's contents or a literal.
#[derive(Clone, Copy, Default)]
pub struct Span {
    start: u32,
    length: u32,
}

impl Span {
    /// Set in `start` when the span is in [`Texts::unescaped`].
    const UNESCAPED: u32 = 1 << 31;

    fn between(start: usize, end: usize) -> Self {
        Self { start: start as u32, length: (end - start) as u32 }
    }

    fn was_escaped(self) -> bool {
        self.start & Self::UNESCAPED != 0
    }
}

/// The text that nodes point into. It is wiped on drop.
#[derive(Clone, Default)]
pub struct Texts {
    /// JSON values, one after the other. It may only grow.
    pub source: SecretText,
    /// The contents of the strings that have an escape in the source.
    unescaped: SecretText,
}

impl From<SecretText> for Texts {
    fn from(source: SecretText) -> Self {
        Self { source, unescaped: SecretText::default() }
    }
}

impl Texts {
    /// What `span` stands for.
    pub fn get(&self, span: Span) -> &str {
        let (text, range) = self.locate(span);
        text.get(range).unwrap_or_default()
    }

    /// Like [`Self::get`], without the cost of finding character boundaries.
    fn bytes(&self, span: Span) -> &[u8] {
        let (text, range) = self.locate(span);
        text.as_bytes().get(range).unwrap_or_default()
    }

    fn locate(&self, span: Span) -> (&str, std::ops::Range<usize>) {
        let start = (span.start & !Span::UNESCAPED) as usize;
        (if span.was_escaped() { &self.unescaped } else { &self.source }, start..start + span.length as usize)
    }

    /// Whether `span` stands for `name`.
    pub fn is(&self, span: Span, name: &str) -> bool {
        // Most names differ in length or at their first byte, which spares a call to `memcmp`.
        span.length as usize == name.len() && {
            let (own, name) = (self.bytes(span), name.as_bytes());
            own.first() == name.first() && own == name
        }
    }

    /// The place in `nodes` of a member of `object`, found by a scan.
    #[inline(never)]
    pub fn member(&self, nodes: &[Node], object: usize, name: &str) -> Option<usize> {
        let node = nodes.get(object).filter(|node| node.kind == Kind::Object)?;
        children(&nodes[..object + node.size as usize], object).find(|&member| self.is(nodes[member].name, name))
    }

    /// Whether `container` is an object with two members of one name.
    pub fn has_repeated_name(&self, nodes: &[Node], container: usize) -> bool {
        /// Up to here, scanning for a name that looks familiar is faster than hashing.
        const FEW: usize = 48;

        let Node { kind: Kind::Object, size, .. } = nodes[container] else { return false };
        let members = children(&nodes[..container + size as usize], container);
        let names = members.map(|member| self.bytes(nodes[member].name));
        let mut sketches = 0_u128;
        for (count, name) in names.clone().enumerate() {
            if count == FEW {
                let mut numbering = Numbering::with_capacity((size as usize).min(1 << 16));
                return names.enumerate().any(|(position, name)| numbering.number(name) != position);
            }
            let sketch = sketch(name);
            if sketches & sketch != 0 && names.clone().take(count).any(|earlier| earlier == name) {
                return true;
            }
            sketches |= sketch;
        }
        false
    }
}

/// One bit, the same for equal names and seldom for others.
fn sketch(name: &[u8]) -> u128 {
    let byte = |byte: Option<&u8>| byte.map_or(0, |&byte| usize::from(byte));
    1 << ((name.len() * 19 + byte(name.first()) * 7 + byte(name.last())) % 128)
}

/// The places of what lies directly in `container`, with whose contents `nodes` end.
fn children(nodes: &[Node], container: usize) -> impl Iterator<Item = usize> + Clone {
    let mut next = container + 1;
    std::iter::from_fn(move || {
        let child = next;
        next += nodes.get(child)?.size as usize;
        Some(child)
    })
}
