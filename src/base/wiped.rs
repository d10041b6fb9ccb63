//! Wipes a value whose own crate does not.

use std::ops::Deref;

use zeroize::Zeroize;

/// A value in a block of its own, which is wiped on drop. That wipes all of it only if it points to nothing else.
///
/// It is a `Vec`, whose `spare_capacity_mut` lets safe code wipe the memory once the value is dropped.
pub(crate) struct Wiped<T>(Vec<T>);

impl<T> Wiped<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(vec![value])
    }
}

impl<T> Deref for Wiped<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0[0]
    }
}

impl<T> Drop for Wiped<T> {
    fn drop(&mut self) {
        self.0.clear();
        self.0.spare_capacity_mut().zeroize();
    }
}
