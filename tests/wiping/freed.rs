//! An allocator that keeps a copy of what one thread gives back to it.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::slice;

use memchr::memmem;

thread_local! {
    /// Without a destructor, so that the allocator can still read it while the thread ends.
    static RECORD: Cell<ManuallyDrop<Option<Vec<u8>>>> = const { Cell::new(ManuallyDrop::new(None)) };
}

fn swap_record(record: Option<Vec<u8>>) -> Option<Vec<u8>> {
    ManuallyDrop::into_inner(RECORD.replace(ManuallyDrop::new(record)))
}

struct Recorder;

#[global_allocator]
static RECORDER: Recorder = Recorder;

// SAFETY: every block comes from `System` and goes back to it with its own layout. The default `realloc` always
// moves a block, so a buffer that grows is recorded too.
unsafe impl GlobalAlloc for Recorder {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise about `layout` is the one that `System` needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // Taken out, so that the record's own growth is not recorded.
        if let Some(mut record) = swap_record(None) {
            // SAFETY: the block is live and has this size, and `alloc` wrote all of it. Rust still counts a struct's
            // padding as undefined, so this reading is for a test alone.
            record.extend_from_slice(unsafe { slice::from_raw_parts(block, layout.size()) });
            swap_record(Some(record));
        }
        // SAFETY: `alloc` had the block from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The contents of freed blocks.
pub struct Freed(pub Vec<u8>);

impl Freed {
    /// What this thread frees during `work`. The result is dropped outside it, as it is the caller's to wipe.
    pub fn during<T>(work: impl FnOnce() -> T) -> (T, Self) {
        swap_record(Some(Vec::new()));
        let result = work();
        (result, Self(swap_record(None).unwrap()))
    }

    /// Whether `secret`, or 32 bytes of a longer one, is there: in order, or backwards as in a little-endian number.
    pub fn holds(&self, secret: impl AsRef<[u8]>) -> bool {
        let forwards = secret.as_ref();
        assert!(forwards.len() >= 16, "so short a secret could be there by chance");
        let backwards: Vec<u8> = forwards.iter().rev().copied().collect();
        let length = forwards.len().min(32);
        let mut pieces = forwards.chunks_exact(length).chain(backwards.chunks_exact(length));
        pieces.any(|piece| memmem::find(&self.0, piece).is_some())
    }
}
