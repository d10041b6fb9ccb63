//! A wallet of real batches, beside one with a single copy of each credential.
//!
//! Each presentation spends a copy, so these jobs run a fixed number of times and not for a time.

use std::collections::HashMap;
use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::ffi::heap;
use crate::ffi::sdjwt::{self, *};
use crate::ffi::values::{Owned, Text, get, must};
use crate::keys::Key;
use crate::report::Ratio;
use crate::timer::thread_time;
use crate::workload::{IDENTITY, NONCE, REVEALED, Workload};

const KEY: [u8; 32] = [7; 32];
const CREDENTIALS: usize = 20;
const COPIES: usize = 100;
const HISTORY_LINES: usize = 10_000;
/// With the other claims, it makes a token of 50 KB.
const PORTRAIT_BYTES: usize = 34_000;
/// A batch has enough copies for these and for the peak heap.
const ROUNDS: usize = 95;

const COLUMNS: [&str; 5] = ["20 × 1", "20 × 100", "200 × 100", "20 × 100, new history", "20 × 100, 10,000 lines"];
const ROWS: [&str; 5] = [
    "open and list, µs",
    "match one type and present, µs",
    "match every credential and present, µs",
    "peak heap of all three, KiB",
    "most that one presentation writes, KiB",
];

struct Wallet {
    folder: TempDir,
    credentials: usize,
    keeps_history: bool,
    /// By key name, for the credentials that are presented: the first and the last.
    signers: HashMap<String, Owned<Signer>>,
    responses: usize,
}

fn vct(credential: usize) -> String {
    format!("urn:example:identity:{credential}")
}

impl Wallet {
    fn new(workload: &Workload, credentials: usize, copies: usize, keeps_history: bool) -> Self {
        let folder = TempDir::new().unwrap();
        let mut wallet = Self { folder, credentials, keeps_history, signers: HashMap::new(), responses: 0 };
        let store = wallet.open();
        (0..credentials).for_each(|credential| drop(wallet.add(workload, &store, credential, copies)));
        wallet
    }

    /// A lone copy is reusable, or it would last for one round.
    fn add(&mut self, workload: &Workload, store: &Store, credential: usize, copies: usize) -> Owned<Stored> {
        let mut claims: Value = serde_json::from_str(IDENTITY).unwrap();
        (claims["vct"], claims["portrait"]) = (vct(credential).into(), "A".repeat(PORTRAIT_BYTES).into());
        let (claims, issuer_key) = (Text::new(claims.to_string()), workload.issuer.foreign_signer());
        let (issuer, holder) = (Issuer::concealing_all(None), Holder::trusting(workload.trusting()));
        let copy = |index| {
            let (name, key) = (format!("{credential:018}{index:018}"), Key::generate());
            let token = Text::new(issuer.issue(&claims, &key.public_jwk, &issuer_key));
            assert!((49_000..51_000).contains(&token.len()), "{}", token.len());
            if credential == 0 || credential + 1 >= self.credentials {
                self.signers.insert(name.clone(), key.software_signer());
            }
            (holder.import(&token).unwrap(), Text::new(name))
        };
        let policy = if copies == 1 { COPIES_REUSABLE } else { COPIES_FRESH_PER_PRESENTATION };
        add_to_store(store, &(0..copies).map(copy).collect::<Vec<_>>(), policy)
    }

    /// The lines are of a further credential, which is removed again.
    fn with_history(mut self, workload: &Workload) -> Self {
        let store = self.open();
        let further = self.add(workload, &store, self.credentials, 1);
        for _ in 0..HISTORY_LINES {
            let request = self.request(self.credentials..self.credentials + 1);
            self.present(&store, &request);
        }
        get(|out| sdjwt_store_remove(&store, further.id, out));
        self
    }

    fn open(&self) -> Owned<Store> {
        let mut store = open_store(&Text::new(self.folder.path().to_str().unwrap()), &KEY);
        must(sdjwt_store_keep_history(&mut store, self.keeps_history));
        store
    }

    fn open_and_list(&self) -> Owned<Store> {
        let store = self.open();
        assert_eq!(get(|out| sdjwt_store_list(&store, out)).count, self.credentials);
        store
    }

    /// Each comes from a new verifier, which is the most work for the history.
    fn request(&mut self, credentials: std::ops::Range<usize>) -> Owned<Request> {
        let query = json!({"credentials": [{"id": "identity", "format": "dc+sd-jwt",
            "meta": {"vct_values": credentials.map(vct).collect::<Vec<_>>()},
            "claims": REVEALED.map(|name| json!({"path": [name]}))}]});
        self.responses += 1;
        let [audience, nonce] = [format!("https://verifier-{}.example", self.responses), NONCE.into()].map(Text::new);
        let key_binding = KeyBinding { audience: audience.c(), nonce: nonce.c(), not_required: false };
        get(|out| sdjwt_request_new(Text::new(query.to_string()).c(), &key_binding, out))
    }

    fn requests(&mut self) -> [Owned<Request>; 2] {
        [self.credentials - 1, 0].map(|first| self.request(first..self.credentials))
    }

    fn present(&self, store: &Store, request: &Request) {
        let vp_token = sdjwt::present_default(&get(|out| sdjwt_store_find(store, request, out)), &self.signers);
        assert!(vp_token.as_ref().starts_with(r#"{"identity":["ey"#));
    }

    /// The three times, and the most bytes that one of the presentations wrote.
    fn round(&mut self, store: &Store) -> ([f64; 3], f64) {
        let (opening, mut written) = (micros(|| drop(self.open_and_list())), 0);
        let [one, every] = self.requests().map(|request| {
            let before = bytes_written();
            let time = micros(|| self.present(store, &request));
            written = written.max(bytes_written() - before);
            time
        });
        ([opening, one, every], written as f64)
    }

    fn peak_heap(&mut self) -> f64 {
        let requests = self.requests();
        heap::peak(|| {
            let store = self.open_and_list();
            requests.iter().for_each(|request| self.present(&store, request));
        })
    }
}

fn micros(work: impl FnOnce()) -> f64 {
    let start = thread_time();
    work();
    (thread_time() - start).as_secs_f64() * 1e6
}

fn bytes_written() -> u64 {
    let counts = fs::read_to_string("/proc/thread-self/io").unwrap();
    counts.lines().find_map(|line| line.strip_prefix("wchar: ")?.parse().ok()).unwrap()
}

/// For each of [`COLUMNS`], each of [`ROWS`].
pub struct BatchFigures([[f64; 5]; 5]);

impl BatchFigures {
    pub fn measure() -> Self {
        let workload = Workload::new();
        let mut wallets = [
            Wallet::new(&workload, CREDENTIALS, 1, false),
            Wallet::new(&workload, CREDENTIALS, COPIES, false),
            Wallet::new(&workload, 10 * CREDENTIALS, COPIES, false),
            Wallet::new(&workload, CREDENTIALS, COPIES, true),
            Wallet::new(&workload, CREDENTIALS, COPIES, true).with_history(&workload),
        ];
        let stores = wallets.each_ref().map(Wallet::open_and_list);
        // The wallets take turns, so that a change in the machine's speed falls on all of them.
        let round = |_| -> [_; 5] { std::array::from_fn(|column| wallets[column].round(&stores[column])) };
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        Self(std::array::from_fn(|column| {
            let [opening, one, every] = [0, 1, 2].map(|row| {
                let mut times: Vec<_> = rounds.iter().map(|round| round[column].0[row]).collect();
                times.sort_by(f64::total_cmp);
                times[ROUNDS / 2]
            });
            let written = rounds.iter().map(|round| round[column].1).fold(0.0, f64::max);
            [opening, one, every, wallets[column].peak_heap() / 1024.0, written / 1024.0]
        }))
    }

    pub fn ratios(&self) -> Vec<Ratio> {
        let [single, batches, tenfold, new_history, long_history] = self.0;
        let most = |one: [f64; 5], base: [f64; 5], rows: &[usize]| {
            rows.iter().map(|&row| one[row] / base[row]).fold(0.0, f64::max)
        };
        [
            ("batches_open_to_single", most(batches, single, &[0]), 3.0),
            ("batches_present_to_single", most(batches, single, &[1, 2]), 3.0),
            ("batches_peak_heap_to_single", most(batches, single, &[3]), 3.0),
            ("batches200_to_batches20", most(tenfold, batches, &[0, 1, 2, 3]), 13.0),
            ("history10000_to_new_history", most(long_history, new_history, &[0, 1, 2]), 1.2),
            ("presentation_kib_written", self.0.iter().map(|column| column[4]).fold(0.0, f64::max), 128.0),
        ]
        .map(|(key, measured, goal)| Ratio { key, measured, goal: Some(goal) })
        .into()
    }

    pub fn print(&self) {
        println!("\n| Credentials × copies | {} |\n|---|{}", COLUMNS.join(" | "), "--:|".repeat(COLUMNS.len()));
        for (row, work) in ROWS.iter().enumerate() {
            let cells = self.0.map(|column| format!("{:.1$}", column[row], usize::from(column[row] < 100.0)));
            println!("| {work} | {} |", cells.join(" | "));
        }
    }
}
