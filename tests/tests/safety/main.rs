//! Memory safety against hostile code, and bounded work against hostile bytes.
//!
//! `fuzz/README.md` says how to run these under valgrind, which sees what an assertion cannot.

mod drops;
mod foreign_limits;
mod liars;
mod limits;
mod repetition;
mod stack;

use std::panic::resume_unwind;

use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Limits, Options, Result};

const MIB: usize = 1 << 20;

/// Panics without a message, since these tests do so thousands of times.
fn unwind() -> ! {
    resume_unwind(Box::new(()))
}

fn uvar(number: usize) -> Vec<u8> {
    number.encode_to_vec().unwrap()
}

/// The limits under which `docs/limits.md` states its bound.
fn tight() -> Options {
    Options::new().with_limits(Limits::new().with_allocation(MIB).with_frame(MIB))
}

/// What `work` gives on a stack of 2 MB, and the most memory that it held.
fn peak<T: Send>(work: impl FnOnce() -> T + Send) -> (T, usize) {
    let measured = || {
        let mut result = None;
        let spent = allocation_counter::measure(|| result = Some(work()));
        (result.unwrap(), spent.bytes_max as usize)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(2_000_000);
        thread.spawn_scoped(scope, measured).unwrap().join().unwrap()
    })
}

/// Checks that `read` meets a limit, within the memory that `docs/limits.md` states.
#[track_caller]
fn refused<T>(name: &str, input_len: usize, read: impl FnOnce() -> Result<T> + Send) {
    let (result, held) = peak(|| read().map(drop));
    let error = result.expect_err(name);
    assert_eq!(error.kind(), ErrorKind::LimitExceeded, "{name}: {error}");
    assert!(held <= 4 * MIB + 64 * input_len, "{name}: held {held} bytes for {input_len}");
}
