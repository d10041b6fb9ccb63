//! `make bench`: SDJWTKit beside its peers and beside the floor that two signature checks set.

mod heap;
mod jobs;
mod libraries;
mod report;
mod timer;
mod wallet;
mod workload;

use std::collections::HashMap;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use jobs::{Presentations, VERIFY_10000};
use libraries::{Library, Ours, SdJwtPayload, SdJwtRs, SsiSdJwt};
use report::{PEAK_HEAP, Results};
use timer::{Label, Timer, throughput};
use workload::Workload;

const USAGE: &str = "\
usage: sdjwt-bench workload FOLDER   write the files that the C, Swift and Kotlin benchmarks read
       sdjwt-bench run FOLDER        time everything, print the tables and write ratios.json
       sdjwt-bench only WORDS        time the jobs whose name has WORDS, as for a profiler";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["workload", folder] => Workload::new().save(&Path::new(folder).join("workload")),
        ["run", folder] => {
            let figures = time_jobs("", Duration::from_secs(30));
            Results { figures, throughput: verifications_a_second() }.publish(Path::new(folder))
        }
        ["only", words] => {
            let mut figures = Vec::from_iter(time_jobs(words, Duration::from_secs(10)));
            figures.sort_by_key(|(label, _)| *label);
            figures.iter().for_each(|((work, library), figure)| println!("{figure:10.2}  {work} {library}"));
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}

fn time_jobs(words: &str, time: Duration) -> HashMap<Label, f64> {
    let workload = Workload::new();
    let presentations = Presentations::new(&workload);
    let (ours, sd_jwt_rs) = (Ours::new(&workload), SdJwtRs::new(&workload));
    let (sd_jwt_payload, ssi_sd_jwt) = (SdJwtPayload::new(&workload), SsiSdJwt::new(&workload));

    let mut timer = Timer::default();
    jobs::add_floor(&mut timer, &workload, &presentations);
    let peaks = [
        enter(&mut timer, &ours, &workload, &presentations),
        enter(&mut timer, &sd_jwt_rs, &workload, &presentations),
        enter(&mut timer, &sd_jwt_payload, &workload, &presentations),
        enter(&mut timer, &ssi_sd_jwt, &workload, &presentations),
    ];
    jobs::add_hmacs(&mut timer, &sd_jwt_rs);
    jobs::add_ours_alone(&mut timer, &ours, &workload);
    // Filling the stores takes seconds, which would cloud another job's profile.
    if wallet::JOBS.iter().any(|work| timer::is_named((work, Ours::NAME), words)) {
        wallet::add_jobs(&mut timer, &workload);
    }
    timer.keep(words);
    let mut figures = timer.run(time);
    figures.extend(peaks);
    figures
}

/// On one thread and on two.
fn verifications_a_second() -> [f64; 2] {
    let workload = Workload::new();
    let (ours, presentation) = (Ours::new(&workload), workload.presentation_of_5());
    let verify = || drop(ours.verify(&presentation).unwrap());
    let windows: Vec<_> = (0..5).map(|_| [1, 2].map(|threads| throughput(threads, &verify))).collect();
    [0, 1].map(|at| windows.iter().map(|window| window[at]).fold(0.0, f64::max))
}

/// Checks a library, adds its jobs, and gives its peak heap.
fn enter<'a, L: Library>(
    timer: &mut Timer<'a>,
    library: &'a L,
    workload: &Workload,
    presentations: &'a Presentations,
) -> (Label, f64) {
    jobs::check(library, workload, presentations);
    jobs::add_library(timer, library, presentations);
    let widest = presentations.get(VERIFY_10000);
    ((PEAK_HEAP, L::NAME), heap::peak(|| library.verify(widest).unwrap()) / widest.len() as f64)
}
