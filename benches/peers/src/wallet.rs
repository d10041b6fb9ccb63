//! A wallet with many credentials: matching a query, and opening its store.

use std::rc::Rc;

use serde_json::json;
use tempfile::TempDir;

use crate::ffi::sdjwt::{
    COPIES_REUSABLE, Store, add_to_store, open_store, sdjwt_request_new, sdjwt_store_find, sdjwt_store_list,
};
use crate::ffi::values::{Owned, Text, get};
use crate::libraries::{Library, Ours};
use crate::roles::key_binding;
use crate::timer::Timer;
use crate::workload::{IDENTITY, REVEALED, Workload};

pub const MATCH_1000: &str = "match a query against 1,000 credentials";
pub const OPEN_100: &str = "open a store of 100 credentials";
pub const OPEN_1000: &str = "open a store of 1,000 credentials";
pub const JOBS: [&str; 3] = [MATCH_1000, OPEN_100, OPEN_1000];

const KEY: [u8; 32] = [7; 32];

pub fn add_jobs(timer: &mut Timer<'_>, workload: &Workload) {
    let (small, large) = (filled_store(workload, 100), filled_store(workload, 1_000));

    // The hard case: every credential is of the type asked for, and has each claim.
    let query = json!({"credentials": [{"id": "identity", "format": "dc+sd-jwt",
        "meta": {"vct_values": ["urn:example:identity"]}, "claims": REVEALED.map(|name| json!({"path": [name]}))}]});
    let (query, opened) = (Text::new(query.to_string()), (open(&large), Rc::clone(&large)));
    timer.add((MATCH_1000, Ours::NAME), move || {
        let (store, _folder) = &opened;
        let request = get(|out| sdjwt_request_new(query.c(), &key_binding(), out));
        assert_eq!(get(|out| sdjwt_store_find(store, &request, out)).candidates_of_first_query(), 1_000);
    });

    for (work, folder, count) in [(OPEN_100, small, 100), (OPEN_1000, large, 1_000)] {
        timer.add((work, Ours::NAME), move || {
            let store = open(&folder);
            assert_eq!(get(|out| sdjwt_store_list(&store, out)).count, count);
        });
    }
}

fn open(folder: &TempDir) -> Owned<Store> {
    open_store(&Text::new(folder.path().to_str().unwrap()), &KEY)
}

fn filled_store(workload: &Workload, count: usize) -> Rc<TempDir> {
    let folder = TempDir::new().unwrap();
    let store = open(&folder);
    for _ in 0..count {
        add_to_store(&store, &[(workload.import(&workload.issue(IDENTITY)), Text::new("holder"))], COPIES_REUSABLE);
    }
    Rc::new(folder)
}
