//! Encodes many short byte strings in one call. One by one they are too short for the SIMD encoder.

use crate::secret::{SecretText, wipe};

/// Byte strings of one length that wait to be encoded. It is wiped on drop, but not when it grows.
pub struct Batch {
    length: usize,
    /// Zeros follow each string up to a multiple of three bytes, so that each is encoded as if it were alone.
    bytes: Vec<u8>,
}

impl Batch {
    /// Makes room for `count` strings of `length` bytes, which is not 0.
    #[inline(never)]
    pub fn with_capacity(length: usize, count: usize) -> Self {
        Self { length, bytes: Vec::with_capacity(count * length.next_multiple_of(3)) }
    }

    /// How many strings wait.
    #[inline(never)]
    pub fn count(&self) -> usize {
        self.bytes.len() / self.length.next_multiple_of(3)
    }

    /// Adds a string of the batch's length.
    #[inline(never)]
    pub fn push(&mut self, string: &[u8]) {
        debug_assert_eq!(string.len(), self.length);
        self.bytes.extend_from_slice(string);
        (self.length..self.length.next_multiple_of(3)).for_each(|_| self.bytes.push(0));
    }

    /// Takes out the strings from the one at `start` on, and encodes them.
    #[inline(never)]
    pub fn encode_from(&mut self, start: usize) -> Encodings {
        let start = self.bytes.len().min(start * self.length.next_multiple_of(3));
        let text = super::encode(&self.bytes[start..]).into();
        self.bytes.truncate(start);
        Encodings { text, length: super::encoded_length(self.length) }
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        wipe(std::mem::take(&mut self.bytes));
    }
}

/// What a [`Batch`] gave.
pub struct Encodings {
    /// Each starts at a multiple of four characters.
    text: SecretText,
    length: usize,
}

impl Encodings {
    /// The encoding of the string at `index`.
    #[inline(never)]
    pub fn get(&self, index: usize) -> Option<&str> {
        self.text.get(index * self.length.next_multiple_of(4)..)?.get(..self.length)
    }

    /// All of them, sorted by their first eight characters.
    #[inline(never)]
    pub fn sorted(&self) -> Vec<&str> {
        let mut all = Vec::with_capacity(self.text.len() / self.length);
        all.extend((0..).map_while(|index| self.get(index)));
        all.sort_unstable_by_key(|text| text.as_bytes().first_chunk().copied().map(u64::from_be_bytes));
        all
    }
}
