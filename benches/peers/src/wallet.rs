//! A wallet with many credentials: matching a query, and opening its store.

use std::rc::Rc;

use sdjwt::{CopyPolicy, HeldCopy, Request, Store};
use serde_json::json;
use tempfile::TempDir;

use crate::libraries::{Library, Ours};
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
    let (query, open) = (query.to_string(), (Store::open(&*large, &KEY).unwrap(), Rc::clone(&large)));
    timer.add((MATCH_1000, Ours::NAME), move || {
        let (store, _folder) = &open;
        let matches = store.find(&Request::new(&query, &Workload::key_binding()).unwrap()).unwrap();
        assert_eq!(matches.queries()[0].candidates().len(), 1_000);
    });

    for (work, folder, count) in [(OPEN_100, small, 100), (OPEN_1000, large, 1_000)] {
        timer.add((work, Ours::NAME), move || {
            assert_eq!(Store::open(&*folder, &KEY).unwrap().list().unwrap().len(), count);
        });
    }
}

fn filled_store(workload: &Workload, count: usize) -> Rc<TempDir> {
    let folder = TempDir::new().unwrap();
    let store = Store::open(&folder, &KEY).unwrap();
    for _ in 0..count {
        let copy = HeldCopy::new(workload.import(&workload.issue(IDENTITY)), Some("holder".to_owned()));
        store.add(&[copy], CopyPolicy::Reusable).unwrap();
    }
    Rc::new(folder)
}
