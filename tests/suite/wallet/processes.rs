//! The store under real processes: killed at random, two at once, and out of room.

use std::collections::{HashMap, HashSet};
use std::io::{BufRead, BufReader, Lines, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use sdjwt::*;
use serde_json::json;
use tempfile::TempDir;

use super::migration::{OldStore, states};
use super::sealing::{format_1_copy, write_format_1};
use super::world::*;
use crate::support::{assert_refused, handmade};

const REPORT: &str = "report: ";

/// Without holder keys and with a quick issuer, so that a worker's time goes on writing.
fn new_batch(count: usize) -> Result<Vec<HeldCopy>> {
    let key = SoftwareKey::generate(Algorithm::EdDsa)?;
    let batch = (0..count).fold(Batch::new(), |batch, _| batch.copy(None, None));
    let tokens = Issuer::new().conceal_all().issue_batch(&json!({"name": "Erika"}).to_string(), &batch, &key)?;
    let holder = Holder::new(Trust::from(key.public_key().clone()));
    tokens.iter().map(|token| Ok(HeldCopy::new(holder.import(token)?, None))).collect()
}

fn add_batch(store: &Store, count: usize) -> Result<String> {
    store.add(&new_batch(count)?, CopyPolicy::default()).map(|stored| stored.id)
}

fn show(store: &Store, id: &str) -> Result<()> {
    let answer = store.select(id, &[], &KeyBinding::NotRequired, &SelectOptions::default())?;
    let presentation = answer.present(&HashMap::new())?;
    println!("{REPORT}shown {id} {}", handmade::digest(&presentation));
    Ok(())
}

/// Adds, spends, replenishes, prunes and removes until it is killed.
fn churn(store: &Store) {
    loop {
        let list = store.list().unwrap();
        if list.len() > 3 {
            println!("{REPORT}removing {}", list[0].id);
            store.remove(&list[0].id).unwrap();
            println!("{REPORT}removed {}", list[0].id);
        } else if let Some(stored) = list.iter().find(|stored| stored.copies_left > 0) {
            show(store, &stored.id).unwrap();
            if stored.uses == 1 {
                store.prune().unwrap();
            }
        } else if let Some(stored) = list.iter().find(|stored| stored.uses == 2) {
            store.replenish(&stored.id, &new_batch(2).unwrap()).unwrap();
            println!("{REPORT}replenished {}", stored.id);
        } else {
            println!("{REPORT}added {}", add_batch(store, 2).unwrap());
        }
    }
}

/// Spends the first credential's copies against a rival, adding credentials in between.
fn compete(store: &Store) {
    let id = store.list().unwrap().remove(0).id;
    while store.get(&id).unwrap().copies_left > 0 {
        match show(store, &id) {
            Ok(()) => println!("{REPORT}added {}", add_batch(store, 1).unwrap()),
            Err(error) => assert_eq!(error.code(), ErrorCode::NoMatch, "{error}"),
        }
    }
}

/// No file can grow past one block, so each write breaks off part of the way.
fn run_out_of_room(store: &Store) {
    let list = store.list().unwrap();
    assert_refused(add_batch(store, 8), ErrorCode::Storage, "cannot write to the store");
    assert_refused(show(store, &list[0].id), ErrorCode::Storage, "cannot write to the store");
    store.remove(&list[1].id).unwrap();
}

/// In KiB, on Linux.
fn peak_memory() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok()).unwrap()
}

#[test]
#[ignore = "the other tests of this file run it as a child process"]
fn worker() {
    let (Ok(job), Ok(folder)) = (env::var("SDJWT_TEST_JOB"), env::var("SDJWT_TEST_STORE")) else { return };
    let open = || Store::open(&folder, &STORE_KEY).map(|store| store.keep_history(true));
    let store = (!job.starts_with("migrate")).then(|| open().unwrap());
    println!("\n{REPORT}ready");
    std::io::stdin().read_to_end(&mut Vec::new()).unwrap();
    match (job.as_str(), &store) {
        ("churn", Some(store)) => churn(store),
        ("compete", Some(store)) => compete(store),
        (_, Some(store)) => run_out_of_room(store),
        ("migrate and compete", _) => compete(&open().unwrap()),
        ("migrate cramped", _) => assert_refused(open(), ErrorCode::Storage, "cannot be migrated"),
        ("migrate and measure", _) => {
            let before = peak_memory();
            open().unwrap();
            println!("{REPORT}{}", peak_memory() - before);
        }
        _ => println!("{REPORT}{}", open().unwrap().list().unwrap().len()),
    }
}

struct Worker {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Worker {
    /// Returns once the worker has the store open, or is about to migrate it. `setup` is shell code that runs before it.
    fn start(job: &str, folder: &Path, setup: &str) -> Self {
        let mut child = Command::new("sh")
            .args(["-c", &format!("{setup} exec \"$@\""), "sh"])
            .arg(env::current_exe().unwrap())
            .args(["--exact", "wallet::processes::worker", "--ignored", "--nocapture"])
            .env("SDJWT_TEST_JOB", job)
            .env("SDJWT_TEST_STORE", folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut worker = Self { lines: BufReader::new(child.stdout.take().unwrap()).lines(), child };
        assert_eq!(worker.report().as_deref(), Some("ready"));
        worker
    }

    fn go(&mut self) {
        self.child.stdin.take();
    }

    fn report(&mut self) -> Option<String> {
        self.lines.find_map(|line| line.unwrap().strip_prefix(REPORT).map(str::to_owned))
    }

    fn finish(mut self, ledger: &mut Ledger) -> Option<i32> {
        while let Some(report) = self.report() {
            ledger.note(&report);
        }
        self.child.wait().unwrap().code()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// What the workers were told had happened.
#[derive(Default)]
struct Ledger {
    kept: HashSet<String>,
    removed: HashSet<String>,
    replenished: HashSet<String>,
    uses: HashMap<String, u64>,
    shown: HashSet<String>,
}

impl Ledger {
    fn note(&mut self, report: &str) {
        match report.split(' ').collect::<Vec<_>>()[..] {
            ["added", id] => drop(self.kept.insert(id.to_owned())),
            ["replenished", id] => drop(self.replenished.insert(id.to_owned())),
            ["removing", id] => drop(self.kept.remove(id)),
            ["removed", id] => drop(self.removed.insert(id.to_owned())),
            ["shown", id, copy] => {
                assert!(self.shown.insert(copy.to_owned()), "a copy was handed out twice");
                *self.uses.entry(id.to_owned()).or_default() += 1;
            }
            _ => panic!("{report}"),
        }
    }

    fn check(&self, store: &Store) {
        assert_eq!(store.unreadable().unwrap(), []);
        let uses: HashMap<_, _> = store.list().unwrap().into_iter().map(|stored| (stored.id, stored.uses)).collect();
        assert!(self.kept.iter().all(|id| uses.contains_key(id)), "an acknowledged credential is lost");
        assert!(self.removed.iter().all(|id| !uses.contains_key(id)), "a removed credential is back");
        assert!(uses.iter().all(|(id, uses)| uses >= self.uses.get(id).unwrap_or(&0)), "a use is forgotten");
        let has_four = |stored: StoredCredential| stored.uses as usize + stored.copies_left == 4;
        let mut replenished = self.replenished.intersection(&self.kept);
        assert!(replenished.all(|id| has_four(store.get(id).unwrap())), "an acknowledged copy is lost");
    }

    fn check_history(&self, store: &Store) {
        let history = store.history(&HistoryFilter::all(), None, usize::MAX).unwrap();
        let lines = |id| history.entries.iter().filter(|entry| entry.presentations[0].credential_id == id).count();
        assert!(self.uses.iter().all(|(id, &uses)| lines(id.as_str()) as u64 >= uses), "a response was not recorded");
        assert!(history.is_complete && history.entries.is_sorted_by(|one, next| one.number > next.number));
    }
}

#[test]
fn a_process_killed_at_random_points_loses_nothing_and_hands_out_no_copy_twice() {
    let (folder, mut ledger, mut random) = (TempDir::new().unwrap(), Ledger::default(), fastrand::Rng::with_seed(9901));
    let long_lived = Store::open(&folder, &STORE_KEY).unwrap();
    let (mut step, mut mid_write) = (Duration::MAX, 0);
    for _ in 0..200 {
        let mut worker = Worker::start("churn", folder.path(), "");
        worker.go();
        let (start, steps) = (Instant::now(), random.u32(2..5));
        (0..steps).for_each(|_| ledger.note(&worker.report().unwrap()));
        // Anywhere in the next few steps, however fast this machine's disk is.
        step = step.saturating_mul(2).min(start.elapsed() / steps);
        thread::sleep(step.mul_f64(3.0 * random.f64()));
        worker.child.kill().unwrap();
        assert_eq!(worker.finish(&mut ledger), None, "the worker failed by itself");

        mid_write += files(folder.path()).keys().filter(|name| name.ends_with(".staged")).count();
        ledger.check(&Store::open(&folder, &STORE_KEY).unwrap());
        ledger.check(&long_lived);
    }
    ledger.check_history(&long_lived);
    println!("{} copies shown, {} removals, {mid_write} kills in mid-write", ledger.shown.len(), ledger.removed.len());
    assert!(ledger.shown.len() >= 100 && ledger.removed.len() >= 20);
}

#[test]
fn two_processes_on_one_folder_hand_out_each_copy_once() {
    let (folder, mut ledger) = (TempDir::new().unwrap(), Ledger::default());
    let store = Store::open(&folder, &STORE_KEY).unwrap();
    let id = add_batch(&store, 40).unwrap();
    let mut workers = [(); 2].map(|()| Worker::start("compete", folder.path(), ""));
    workers.iter_mut().for_each(Worker::go);
    assert_eq!(workers.map(|worker| worker.finish(&mut ledger)), [Some(0); 2]);

    ledger.check(&store);
    ledger.check_history(&store);
    assert_eq!((ledger.shown.len(), store.get(&id).unwrap().uses, store.list().unwrap().len()), (40, 40, 41));
}

#[test]
fn a_write_that_breaks_off_changes_nothing_and_removing_still_works() {
    let (folder, mut ledger) = (TempDir::new().unwrap(), Ledger::default());
    let store = Store::open(&folder, &STORE_KEY).unwrap();
    let [_, removed] = [(); 2].map(|()| add_batch(&store, 8).unwrap());
    let mut expected = files(folder.path());
    expected.retain(|name, _| !name.starts_with(&removed));

    let mut worker = Worker::start("cramped", folder.path(), "trap '' XFSZ; ulimit -f 1;");
    worker.go();
    assert_eq!((worker.finish(&mut ledger), ledger.shown.len()), (Some(0), 0));
    assert_eq!(files(folder.path()), expected);
}

#[test]
fn a_migration_killed_at_random_points_is_whole_or_has_not_happened() {
    let (old, mut random, mut broken_off) = (OldStore::new(4), fastrand::Rng::with_seed(9901), 0);
    let (mut folder, mut longest) = (old.unpack(), Duration::from_millis(20));
    for _ in 0..100 {
        let mut worker = Worker::start("migrate", folder.path(), "");
        worker.go();
        thread::sleep(longest.mul_f64(random.f64()));
        worker.child.kill().and_then(|()| worker.child.wait()).unwrap();

        let left = files(folder.path());
        let is_old = left["store"] == old.files["store"];
        assert!(!is_old || old.files.iter().all(|(name, bytes)| left[name] == *bytes), "the old store is not whole");
        broken_off += usize::from(left.keys().any(|name| name.ends_with(".staged")));
        // So that most kills come before the end, however fast this machine's disk is.
        longest = longest.mul_f64(if is_old { 1.1 } else { 0.7 });
        old.assert_migrates_whole(folder_of(&left).path());
        // Otherwise the next worker finds what this one left.
        if !is_old || random.bool() {
            folder = old.unpack();
        }
    }
    println!("{broken_off} migrations broken off");
    assert!(broken_off >= 20);
}

#[test]
fn a_migration_that_runs_out_of_room_loses_nothing() {
    let old = OldStore::new(2);
    let folder = old.unpack();
    let mut worker = Worker::start("migrate cramped", folder.path(), "trap '' XFSZ; ulimit -f 1;");
    worker.go();
    assert_eq!((worker.finish(&mut Ledger::default()), &files(folder.path())), (Some(0), &old.files));
    assert_eq!(states(&open(folder.path())), old.states);
}

#[test]
fn two_processes_open_an_old_store_at_once_and_hand_out_each_copy_once() {
    for _ in 0..5 {
        let (folder, mut ledger) = (TempDir::new().unwrap(), Ledger::default());
        let copies: Vec<_> = new_batch(10).unwrap().iter().map(format_1_copy).collect();
        let id = write_format_1(folder.path(), 0, "fresh_per_presentation", &copies);
        let mut workers = [(); 2].map(|()| Worker::start("migrate and compete", folder.path(), ""));
        workers.iter_mut().for_each(Worker::go);
        assert_eq!(workers.map(|worker| worker.finish(&mut ledger)), [Some(0); 2]);

        let store = open(folder.path());
        ledger.check(&store);
        assert_eq!((ledger.shown.len(), store.get(&id).unwrap().uses), (10, 10));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_migration_needs_the_memory_of_one_record_and_not_of_the_store() {
    let held = TestWallet::new().copies(&json!({"portrait": "A".repeat(75_000)}), 20);
    let copies: Vec<_> = held.iter().map(format_1_copy).collect();
    let [of_one, of_twelve] = [1, 12].map(|records| {
        let folder = TempDir::new().unwrap();
        (0..records).for_each(|sequence| drop(write_format_1(folder.path(), sequence, "reusable", &copies)));
        let mut worker = Worker::start("migrate and measure", folder.path(), "");
        worker.go();
        worker.report().unwrap().parse::<usize>().unwrap()
    });
    println!("{of_one} KiB for one record of 2 MB, and {of_twelve} KiB for twelve");
    assert!(of_twelve < 2 * of_one);
}
