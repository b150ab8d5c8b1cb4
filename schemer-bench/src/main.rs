//! Times the cases in turns and prints the tables.

fn main() -> std::process::ExitCode {
    schemer_bench_harness::run(schemer_bench::GROUPS)
}
