//! Prints the results as Markdown tables, and writes ratios.json.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::answering::{ANSWER, ANSWER_FIRST, ANSWER_STORED, HOLDER_SIGNATURE};
use crate::chains::{IMPORT_BATCH, IMPORT_BATCH_SEEN, VERIFY_X5C, VERIFY_X5C_FIRST};
use crate::jobs::*;
use crate::libraries::{Library, Ours, SdJwtPayload, SdJwtRs, SsiSdJwt};
use crate::timer::Label;
use crate::wallet::{MATCH_1000, OPEN_100, OPEN_1000};

const PEERS: [&str; 3] = [SdJwtRs::NAME, SdJwtPayload::NAME, SsiSdJwt::NAME];
pub const PEAK_HEAP: &str = "peak heap at 10,000 claims, in token sizes";

const ROWS: [&str; 21] = [
    VERIFY_5,
    VERIFY_30,
    VERIFY_1000,
    VERIFY_10000,
    VERIFY_X5C,
    VERIFY_X5C_FIRST,
    IMPORT_BATCH,
    IMPORT_BATCH_SEEN,
    ISSUE,
    PRESENT,
    IMPORT_AND_PRESENT,
    ISSUE_FOREIGN,
    PRESENT_FOREIGN,
    ANSWER,
    ANSWER_FIRST,
    ANSWER_STORED,
    HOLDER_SIGNATURE,
    MATCH_1000,
    OPEN_100,
    OPEN_1000,
    PEAK_HEAP,
];

/// In microseconds, but for [`PEAK_HEAP`].
pub struct Figures(pub HashMap<Label, f64>);

pub struct Ratio {
    pub key: &'static str,
    pub measured: f64,
    pub goal: Option<f64>,
}

impl Figures {
    fn get(&self, work: &'static str, library: &'static str) -> Option<f64> {
        self.0.get(&(work, library)).copied()
    }

    /// Those whose jobs have run.
    pub fn ratios(&self) -> Vec<Ratio> {
        let ours = |work| self.get(work, Ours::NAME);
        let floor = |work| self.get(work, FLOOR);
        let best_peer = |work| PEERS.into_iter().filter_map(|peer| self.get(work, peer)).reduce(f64::min);
        let answers = [
            ("answer_to_floor", ANSWER, floor(ANSWER), Some(1.5)),
            ("answer_first_use_to_floor", ANSWER_FIRST, floor(ANSWER_FIRST), Some(1.5)),
            ("answer_stored_to_floor", ANSWER_STORED, floor(ANSWER), None),
        ];
        let answers = answers.into_iter().filter_map(|(key, work, base, goal)| {
            Some(Ratio { key, measured: (ours(work)? - floor(HOLDER_SIGNATURE)?) / base?, goal })
        });
        [
            ("verify5_to_floor", VERIFY_5, floor(VERIFY_5), Some(1.15)),
            ("verify5_x5c_to_floor", VERIFY_X5C, floor(VERIFY_X5C), Some(1.35)),
            ("import30_x5c_to_floor", IMPORT_BATCH, floor(IMPORT_BATCH), Some(1.5)),
            ("issue_to_best_peer", ISSUE, best_peer(ISSUE), Some(0.8)),
            ("present_to_best_peer", PRESENT, best_peer(PRESENT), Some(0.9)),
            ("verify10000_to_best_peer", VERIFY_10000, best_peer(VERIFY_10000), Some(0.4)),
            ("verify10000_to_verify1000", VERIFY_10000, ours(VERIFY_1000), Some(13.0)),
            ("peak_heap10000_to_token", PEAK_HEAP, Some(1.0), Some(10.0)),
            ("match1000_to_es256", MATCH_1000, floor(VERIFY_5).map(|two| two / 2.0), Some(20.0)),
            ("open1000_to_open100", OPEN_1000, ours(OPEN_100), Some(13.0)),
            ("verify5_x5c_first_use_to_floor", VERIFY_X5C_FIRST, floor(VERIFY_X5C), None),
            ("import30_x5c_seen_to_floor", IMPORT_BATCH_SEEN, floor(IMPORT_BATCH), None),
        ]
        .into_iter()
        .filter_map(|(key, work, base, goal)| Some(Ratio { key, measured: ours(work)? / base?, goal }))
        .chain(answers)
        .collect()
    }

    pub fn print_times(&self) {
        let columns = [&[Ours::NAME][..], &PEERS, &[FLOOR]].concat();
        println!("\n| Work, in µs | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
        for work in ROWS {
            let cells = Vec::from_iter(columns.iter().map(|who| self.get(work, who).map(rounded).unwrap_or_default()));
            if cells.iter().any(|cell| !cell.is_empty()) {
                println!("| {work} | {} |", cells.join(" | "));
            }
        }
    }
}

pub fn print_ratios(ratios: &[Ratio]) {
    println!("\n| Ratio | Measured | Goal, at most |\n|---|--:|--:|");
    for &Ratio { key, measured, goal } in ratios {
        let goal = goal.map(|goal| format!("{goal}{}", if measured > goal { " (MISSED)" } else { "" }));
        println!("| `{key}` | {measured:.3} | {} |", goal.unwrap_or_default());
    }
}

pub fn write_ratios(ratios: Vec<Ratio>, folder: &Path) {
    let entry = |Ratio { key, measured, goal }| {
        (key.to_owned(), json!({"measured": (measured * 1000.0).round() / 1000.0, "goal": goal}))
    };
    let json = Value::from(Map::from_iter(ratios.into_iter().map(entry)));
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join("ratios.json"), format!("{json:#}\n")).unwrap();
}

pub fn print_throughput([one, two]: [f64; 2]) {
    println!("\nOne verifier checks {one:.0} presentations of 5 claims a second on one thread, and {two:.0} on two.");
}

/// Each language's own benchmark has left its figures in `folder`, if it could run.
pub fn print_languages(folder: &Path) {
    println!("\n| Language | {VERIFY_5}, µs | select 5 and prepare, µs |\n|---|--:|--:|");
    for language in ["C", "Swift", "Kotlin"] {
        let text = fs::read_to_string(folder.join(language.to_lowercase() + ".json"));
        let figures: Value = text.map(|text| serde_json::from_str(&text).unwrap()).unwrap_or_default();
        let cells = ["verify5_ns", "prepare5_ns"]
            .map(|key| figures[key].as_f64().map_or("not run".to_owned(), |nanos| rounded(nanos / 1000.0)));
        println!("| {language} | {} |", cells.join(" | "));
    }
}

fn rounded(figure: f64) -> String {
    format!("{figure:.0$}", usize::from(figure < 200.0))
}
