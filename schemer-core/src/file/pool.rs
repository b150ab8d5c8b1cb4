//! Threads that decode blocks, and give them back in order.

use alloc::vec::Vec;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use super::compress::Expander;
use super::cursor::Cursor;
use crate::{Limits, Result, Schemer};

/// One block to work on and one waiting, so that a thread is never idle for want of work.
const BLOCKS_PER_THREAD: usize = 2;

/// Stack beyond the limit, for hooks and for the calls between two checks of the limit. It is
/// what a main thread usually has, and only the pages that are used take memory.
const STACK_MARGIN: usize = 8 << 20;

/// The highest stack limit that a thread is given, since a caller may use `usize::MAX` for "none".
const MAX_STACK: usize = if usize::BITS < 64 { 64 << 20 } else { 1 << 30 };

/// What a worker made of a block.
pub struct Decoded<T> {
    /// It stands after the records, and the reader takes any that are left from it.
    pub cursor: Cursor<T>,
    pub records: Vec<T>,
    /// The error that follows the records, if there is one.
    pub result: Result<()>,
}

pub struct Pool<T> {
    workers: Vec<Worker<T>>,
    /// The stack limit that the threads have room for.
    pub stack: usize,
    sent: usize,
    received: usize,
}

struct Worker<T> {
    blocks: Sender<Cursor<T>>,
    /// One for each block, even if decoding it panics.
    results: Receiver<thread::Result<Decoded<T>>>,
    thread: JoinHandle<()>,
}

impl<T: Schemer + Send + 'static> Pool<T> {
    /// Starts threads with room for the stack limit, or for as much of it as the system grants.
    pub fn new(threads: usize, limits: &Limits) -> Result<Self> {
        let mut stack = limits.stack().min(MAX_STACK);
        loop {
            match (0..threads).map(|_| Worker::spawn(stack + STACK_MARGIN)).collect() {
                Ok(workers) => return Ok(Self { workers, stack, sent: 0, received: 0 }),
                Err(_) if stack > STACK_MARGIN => stack /= 2,
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl<T: Schemer + Send + 'static> Worker<T> {
    fn spawn(stack_size: usize) -> io::Result<Self> {
        let (blocks, inbox) = channel::<Cursor<T>>();
        let (outbox, results) = channel();
        let work = move || {
            let mut expander = Expander::default();
            for mut cursor in inbox {
                let decoded = panic::catch_unwind(AssertUnwindSafe(|| {
                    let mut records = Vec::new();
                    let result = cursor.read(&[], &mut expander, &mut records, usize::MAX);
                    Decoded { cursor, records, result }
                }));
                if outbox.send(decoded).is_err() {
                    break;
                }
            }
        };
        let thread = thread::Builder::new().name("schemer".into()).stack_size(stack_size).spawn(work)?;
        Ok(Self { blocks, results, thread })
    }
}

impl<T> Pool<T> {
    pub fn has_room(&self) -> bool {
        self.sent - self.received < self.workers.len() * BLOCKS_PER_THREAD
    }

    /// Hands over a block that owns its bytes.
    pub fn send(&mut self, cursor: Cursor<T>) {
        let worker = &self.workers[self.sent % self.workers.len()];
        worker.blocks.send(cursor).expect("a worker runs until the pool is dropped");
        self.sent += 1;
    }

    /// Waits for the oldest block, if any is out. A panic in a hook is passed on.
    pub fn receive(&mut self) -> Option<Decoded<T>> {
        self.wait().map(|decoded| decoded.unwrap_or_else(|panic| panic::resume_unwind(panic)))
    }

    /// Drops the blocks that are out, and any panic that they caused.
    pub fn discard(&mut self) {
        while self.wait().is_some() {}
    }

    fn wait(&mut self) -> Option<thread::Result<Decoded<T>>> {
        if self.sent == self.received {
            return None;
        }
        let worker = &self.workers[self.received % self.workers.len()];
        self.received += 1;
        Some(worker.results.recv().expect("a worker runs until the pool is dropped"))
    }
}

impl<T> Drop for Pool<T> {
    fn drop(&mut self) {
        for Worker { blocks, results, thread } in self.workers.drain(..) {
            drop((blocks, results));
            // It can only have panicked in dropping records that nobody wants.
            let _ = thread.join();
        }
    }
}
