//! Times many jobs in turn, so that a change in the machine's speed falls on all of them.

use std::collections::HashMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

/// A batch is long enough to hide the clock's own cost, and short enough to be left undisturbed.
const BATCH: Duration = Duration::from_micros(500);
/// Inputs wait in memory for their batch, and must stay in the cache.
const MOST_ROUNDS: u32 = 32;
/// What a job may take of each pass. A slower one sits out some passes.
const SHARE: Duration = Duration::from_millis(10);

/// The kind of work, and who does it.
pub type Label = (&'static str, &'static str);

/// Runs some rounds, and gives the CPU time of their measured part.
type Batch<'a> = Box<dyn FnMut(u32) -> Duration + 'a>;

#[derive(Default)]
pub struct Timer<'a> {
    jobs: Vec<(Label, Batch<'a>)>,
}

/// Whether the label has one of the phrases. With none, every job is wanted.
pub fn is_named((work, library): Label, phrases: &[&str]) -> bool {
    phrases.is_empty() || phrases.iter().any(|phrase| format!("{work} {library}").contains(phrase))
}

pub fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap()
}

impl<'a> Timer<'a> {
    pub fn add<R>(&mut self, label: Label, mut work: impl FnMut() -> R + 'a) {
        self.add_with_input(label, || (), move |()| work());
    }

    /// Making an input, and dropping what `work` leaves of it, are not measured. Dropping the result is.
    pub fn add_with_input<I, R>(
        &mut self,
        label: Label,
        mut input: impl FnMut() -> I + 'a,
        mut work: impl FnMut(&mut I) -> R + 'a,
    ) {
        let batch = move |rounds| {
            let mut inputs: Vec<_> = (0..rounds).map(|_| input()).collect();
            let start = thread_time();
            inputs.iter_mut().for_each(|input| drop(black_box(work(black_box(input)))));
            thread_time() - start
        };
        self.jobs.push((label, Box::new(batch)));
    }

    /// Keeps only the jobs that `phrases` name, for a profiler.
    pub fn keep(&mut self, phrases: &[&str]) {
        self.jobs.retain(|(label, _)| is_named(*label, phrases));
    }

    /// The microseconds that one round of each job takes, when it is least disturbed.
    pub fn run(mut self, time: Duration) -> HashMap<Label, f64> {
        if self.jobs.is_empty() {
            return HashMap::new();
        }
        let plans: Vec<_> = self.jobs.iter_mut().map(|(_, batch)| plan(batch)).collect();
        let mut samples = vec![Vec::new(); self.jobs.len()];
        let start = Instant::now();
        for pass in (0..).take_while(|&pass| pass == 0 || start.elapsed() < time) {
            for (((_, batch), &(rounds, every)), samples) in self.jobs.iter_mut().zip(&plans).zip(&mut samples) {
                if pass % every == 0 {
                    // The job before has taken the caches.
                    if every == 1 {
                        batch(1);
                    }
                    samples.push(batch(rounds).as_secs_f64() * 1e6 / f64::from(rounds));
                }
            }
        }
        self.jobs.iter().map(|(label, _)| *label).zip(samples.into_iter().map(fastest_twentieth)).collect()
    }
}

/// The rounds in a batch, and in one of how many passes the job runs.
fn plan(batch: &mut Batch<'_>) -> (u32, u32) {
    let once = batch(1).min(batch(1));
    ((BATCH.div_duration_f64(once) as u32).clamp(1, MOST_ROUNDS), 1 + once.div_duration_f64(SHARE) as u32)
}

/// A core that is shared has a fast and a slow state, and a median falls now in one, now in the other.
fn fastest_twentieth(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 20]
}

/// How often a second `work` gets done on this many threads, by the wall clock.
pub fn throughput(threads: usize, work: &(impl Fn() + Sync)) -> f64 {
    const WINDOW: Duration = Duration::from_millis(200);

    let start = Instant::now();
    let count = || std::iter::repeat_with(work).take_while(|()| start.elapsed() < WINDOW).count();
    let done: usize = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(count)).collect();
        workers.into_iter().map(|worker| worker.join().unwrap()).sum()
    });
    done as f64 / WINDOW.as_secs_f64()
}
