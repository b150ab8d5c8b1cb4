//! Times cases in turns, so that a busy spell on the machine falls on all of them alike.

use std::hint::black_box;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use crate::{Case, Id, Metric, Work};

/// How long one case runs before the next has its turn.
const TURN: Duration = Duration::from_millis(20);
/// Quick cases are timed in batches at least this long, beside which reading the clock is free.
const SHORTEST_BATCH: Duration = Duration::from_micros(50);

pub(crate) struct Measurement {
    pub id: Id,
    seconds: f64,
    size: Option<usize>,
    zstd_size: Option<usize>,
    memory: Option<u64>,
}

impl Measurement {
    pub fn get(&self, metric: Metric) -> Option<f64> {
        match metric {
            Metric::Time => Some(self.seconds),
            Metric::Size => self.size.map(|size| size as f64),
            Metric::ZstdSize => self.zstd_size.map(|size| size as f64),
            Metric::Memory => self.memory.map(|bytes| bytes as f64),
        }
    }
}

pub(crate) struct Results(pub Vec<Measurement>);

impl Results {
    pub fn get(&self, id: Id, metric: Metric) -> Option<f64> {
        self.0.iter().find(|result| result.id == id)?.get(metric)
    }
}

/// Puts the allocator in the state of a long-running program.
///
/// glibc hands freed memory back to the system until it has seen a large block freed. Without this, a
/// decoder's time would include page faults or not, depending on which cases ran before it.
pub fn settle_allocator() {
    drop(black_box(Vec::<u8>::with_capacity(31 << 20)));
}

pub(crate) fn measure(cases: Vec<Case>, rounds: u32) -> Results {
    settle_allocator();
    let count = cases.len();
    let mut timers = Vec::with_capacity(count);
    for (done, case) in cases.into_iter().enumerate() {
        progress(&format!("checking case {} of {count}", done + 1));
        timers.push(Timer::new(case));
    }
    for round in 1..=rounds {
        progress(&format!("round {round} of {rounds}"));
        timers.iter_mut().for_each(Timer::take_turn);
        // No case always runs in the wake of the same neighbour.
        timers.reverse();
    }
    if rounds % 2 == 1 {
        timers.reverse();
    }
    progress("");
    Results(timers.into_iter().map(|timer| timer.best).collect())
}

struct Timer {
    work: Work,
    batch: u64,
    best: Measurement,
}

impl Timer {
    fn new(case: Case) -> Self {
        let id = case.id;
        let mut work = case.prepare();
        let output = work.output.take();
        let best = Measurement {
            id,
            seconds: f64::INFINITY,
            size: output.as_ref().map(Vec::len),
            zstd_size: output.as_deref().and_then(zstd_size),
            memory: peak_memory(&mut work),
        };
        Self { work, batch: 1, best }
    }

    fn take_turn(&mut self) {
        let turn = Instant::now();
        let mut samples = 0;
        // The first sample runs on cold caches, so only a very slow case stops at one.
        while turn.elapsed() < if samples < 2 { 3 * TURN } else { TURN } || self.best.seconds.is_infinite() {
            let start = Instant::now();
            self.work.repeat(self.batch);
            let elapsed = start.elapsed();
            if elapsed < SHORTEST_BATCH {
                self.batch *= 2;
            } else {
                self.best.seconds = self.best.seconds.min(elapsed.as_secs_f64() / self.batch as f64);
                samples += 1;
            }
        }
    }
}

#[cfg(feature = "zstd")]
fn zstd_size(bytes: &[u8]) -> Option<usize> {
    let packed = zstd::bulk::compress(bytes, zstd::DEFAULT_COMPRESSION_LEVEL);
    Some(packed.expect("zstd compresses any bytes").len())
}

#[cfg(not(feature = "zstd"))]
fn zstd_size(_: &[u8]) -> Option<usize> {
    None
}

#[cfg(feature = "memory")]
fn peak_memory(work: &mut Work) -> Option<u64> {
    Some(allocation_counter::measure(|| work.repeat(1)).bytes_max)
}

#[cfg(not(feature = "memory"))]
fn peak_memory(_: &mut Work) -> Option<u64> {
    None
}

fn progress(text: &str) {
    if std::io::stderr().is_terminal() {
        eprint!("\r\x1b[K{text}");
    }
}
