//! What the store reads and writes does not grow with a batch. Linux counts the bytes.

use std::fs;

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::AUDIENCE;

const COPY_BYTES: u64 = 50_000;

/// The bytes that this thread reads and writes during `work`.
fn traffic(work: impl FnOnce()) -> [u64; 2] {
    let so_far = || {
        let counts = fs::read_to_string("/proc/thread-self/io").unwrap();
        ["rchar: ", "wchar: "]
            .map(|name| counts.lines().find_map(|line| line.strip_prefix(name)?.parse::<u64>().ok()).unwrap())
    };
    let before = so_far();
    work();
    let after = so_far();
    [after[0] - before[0], after[1] - before[1]]
}

#[test]
fn opening_reads_no_copy_listing_and_matching_one_and_a_presentation_writes_none() {
    let mut wallet = TestWallet::new();
    let with_portrait = |vct| with(pid(), json!({"vct": vct, "portrait": "A".repeat(COPY_BYTES as usize * 3 / 4)}));
    for (vct, count) in [("pid", 100), ("other", 2)] {
        let copies = wallet.copies(&with_portrait(vct), count);
        wallet.store.add(&copies, CopyPolicy::default()).unwrap();
    }
    let copies_read = |work: &dyn Fn(Store)| traffic(|| work(wallet.reopen()))[0] / COPY_BYTES;
    assert_eq!(copies_read(&drop), 0);
    assert_eq!(copies_read(&|store| assert_eq!(store.list().unwrap().len(), 2)), 2);
    assert_eq!(copies_read(&|store| assert!(store.find(&name_request(AUDIENCE)).unwrap().can_be_met())), 1);

    let store = wallet.reopen().keep_history(true);
    for _ in 0..100 {
        let present =
            || drop(default_answer(store.find(&name_request(AUDIENCE))).unwrap().present(&wallet.keys).unwrap());
        let [read, written] = traffic(present);
        assert!(read < 2 * COPY_BYTES && written < 32 << 10, "{read} bytes read, {written} written");
    }
}

#[test]
fn type_metadata_is_kept_once_for_all_copies() {
    let (mut wallet, logo) = (TestWallet::new(), "A".repeat(COPY_BYTES as usize));
    let [first, second] = [(); 2].map(|()| wallet.labelled_copies(&pid(), &logo, 5));
    let id = wallet.store.add(&first, CopyPolicy::default()).unwrap().id;
    wallet.reopen().replenish(&id, &second).unwrap();
    assert_eq!(files(wallet.folder.path()).values().map(|bytes| bytes.len() as u64).sum::<u64>() / COPY_BYTES, 1);

    let store = wallet.reopen();
    let show_all = || {
        for _ in 0..10 {
            let matches = store.find(&name_request(AUDIENCE)).unwrap();
            let display = matches.default_choice().unwrap()[0].credential().display(&["en"]).unwrap();
            assert!(display.logo.unwrap().uri.ends_with(&logo));
            default_answer(Ok(matches)).unwrap().present(&wallet.keys).unwrap();
        }
    };
    assert_eq!(traffic(show_all)[0] / COPY_BYTES, 1);
}
