//! `make bench`: SDJWTKit's shared library beside its peers, and beside the floor that bare signature checks set.

mod answering;
mod batches;
mod certified;
mod chains;
mod checks;
mod ffi;
mod jobs;
mod keys;
mod libraries;
mod report;
mod roles;
mod timer;
mod wallet;
mod workload;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use batches::BatchFigures;
use certified::Certified;
use ffi::heap;
use ffi::sdjwt::Verifier;
use jobs::{Presentations, VERIFY_10000};
use keys::Key;
use libraries::{Library, Ours, SdJwtPayload, SdJwtRs, SsiSdJwt};
use report::{Figures, PEAK_HEAP};
use timer::{Label, Timer, is_named, throughput};
use workload::Workload;

const USAGE: &str = "\
usage: sdjwt-bench workload FOLDER   write the files that the C, Swift and Kotlin benchmarks read
       sdjwt-bench run FOLDER        time everything, print the tables and write ratios.json
       sdjwt-bench batches           only the store with real batches
       sdjwt-bench only PHRASE...    for 5 seconds, time the jobs whose row and column have one of the phrases
LD_LIBRARY_PATH names the folder of the libsdjwt.so.0 to measure.";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["workload", folder] => Workload::new().save(&Path::new(folder).join("workload")),
        ["run", folder] => {
            let figures = measure(&[], Duration::from_secs(30));
            let batches = BatchFigures::measure();
            let ratios = Vec::from_iter(figures.ratios().into_iter().chain(batches.ratios()));
            report::print_ratios(&ratios);
            figures.print_times();
            batches.print();
            report::print_throughput(verifications_a_second());
            report::print_languages(Path::new(folder));
            report::write_ratios(ratios, Path::new(folder));
        }
        ["batches"] => {
            let batches = BatchFigures::measure();
            report::print_ratios(&batches.ratios());
            batches.print();
        }
        ["only", ref phrases @ ..] if !phrases.is_empty() => {
            let figures = measure(phrases, Duration::from_secs(5));
            if figures.0.is_empty() {
                eprintln!("error: no job's name has any of {phrases:?}");
                return ExitCode::from(2);
            }
            report::print_ratios(&figures.ratios());
            figures.print_times();
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}

fn measure(phrases: &[&str], time: Duration) -> Figures {
    let (workload, certified) = (Workload::new(), Certified::new(chains::TOKENS));
    let presentations = Presentations::new(&workload);
    let (ours, ours_calling_back) =
        (Ours::new(&workload, Key::software_signer), Ours::new(&workload, Key::foreign_signer));
    let (sd_jwt_rs, sd_jwt_payload, ssi_sd_jwt) =
        (SdJwtRs::new(&workload), SdJwtPayload::new(&workload), SsiSdJwt::new(&workload));

    let mut timer = Timer::default();
    jobs::add_floor(&mut timer, &workload, &presentations);
    let peaks = [
        enter(&mut timer, &ours, &workload, &presentations, phrases),
        enter(&mut timer, &sd_jwt_rs, &workload, &presentations, phrases),
        enter(&mut timer, &sd_jwt_payload, &workload, &presentations, phrases),
        enter(&mut timer, &ssi_sd_jwt, &workload, &presentations, phrases),
    ];
    checks::check_library(&ours_calling_back, &workload, &presentations);
    jobs::add_foreign_signer(&mut timer, &ours_calling_back);
    jobs::add_foreign_signer(&mut timer, &sd_jwt_payload);
    jobs::add_foreign_signer(&mut timer, &ssi_sd_jwt);
    checks::check_chains(&certified);
    chains::add_jobs(&mut timer, &certified);
    answering::add_jobs(&mut timer, &workload);
    // Filling the stores takes seconds, which would cloud another job's profile.
    if wallet::JOBS.iter().any(|work| is_named((work, Ours::NAME), phrases)) {
        wallet::add_jobs(&mut timer, &workload);
    }
    timer.keep(phrases);
    let mut figures = timer.run(time);
    figures.extend(peaks.into_iter().flatten());
    Figures(figures)
}

/// Checks a library, adds its jobs, and gives its peak heap if that is asked for.
fn enter<'a, L: Library>(
    timer: &mut Timer<'a>,
    library: &'a L,
    workload: &Workload,
    presentations: &'a Presentations,
    phrases: &[&str],
) -> Option<(Label, f64)> {
    checks::check_library(library, workload, presentations);
    jobs::add_library(timer, library, presentations);
    let (label, widest) = ((PEAK_HEAP, L::NAME), presentations.get(VERIFY_10000));
    is_named(label, phrases).then(|| (label, heap::peak(|| library.verify(widest).unwrap()) / widest.len() as f64))
}

/// On one thread and on two.
fn verifications_a_second() -> [f64; 2] {
    let workload = Workload::new();
    let (verifier, presentation) = (Verifier::trusting(workload.trusting()), workload.presentation_of_5());
    let verify = || drop(verifier.verify(&presentation).unwrap());
    let windows: Vec<_> = (0..5).map(|_| [1, 2].map(|threads| throughput(threads, &verify))).collect();
    [0, 1].map(|at| windows.iter().map(|window| window[at]).fold(0.0, f64::max))
}
