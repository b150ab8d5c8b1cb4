//! Runs the cases under criterion, which compares each with its own last run.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use schemer_bench_harness::{sets, settle_allocator};

fn main() -> Result<(), String> {
    sets::check_files()?;
    settle_allocator();
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for group in schemer_bench::GROUPS {
        let mut benches = criterion.benchmark_group(group.name);
        benches.sampling_mode(SamplingMode::Flat);
        for case in group.list() {
            let name = format!("{}/{}/{}", case.id.set, case.id.operation, case.id.contender);
            // A case that criterion's filter leaves out is never set up.
            let mut work = LazyCell::new(|| case.prepare());
            benches.bench_function(name, |bencher| {
                let work = &mut *work;
                bencher.iter_custom(|times| {
                    let start = Instant::now();
                    work.repeat(times);
                    start.elapsed()
                });
            });
        }
        benches.finish();
    }
    criterion.final_summary();
    Ok(())
}
