//! Threads that decode blocks, and give them back in order.

use alloc::vec::Vec;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use super::compress::Expander;
use super::cursor::Cursor;
use crate::{Result, Schemer};

/// One block to work on and one waiting, so that a thread is never idle for want of work.
const BLOCKS_PER_THREAD: usize = 2;

/// A block, the records that were taken from it, and the error that stopped that, if any did.
pub type Decoded<T> = (Cursor<T>, Vec<T>, Result<()>);

pub struct Pool<T> {
    workers: Vec<Worker<T>>,
    sent: usize,
    received: usize,
}

struct Worker<T> {
    blocks: Sender<Cursor<T>>,
    results: Receiver<Decoded<T>>,
    thread: JoinHandle<()>,
}

impl<T: Schemer + Send + 'static> Pool<T> {
    pub fn new(threads: usize) -> Result<Self> {
        let spawn = |_| {
            let ((blocks, inbox), (outbox, results)) = (channel::<Cursor<T>>(), channel());
            let work = move || {
                let mut expander = Expander::default();
                for mut cursor in inbox {
                    let mut records = Vec::new();
                    let result = cursor.read(&[], &mut expander, &mut records, usize::MAX);
                    if outbox.send((cursor, records, result)).is_err() {
                        break;
                    }
                }
            };
            Ok(Worker { blocks, results, thread: thread::Builder::new().name("schemer".into()).spawn(work)? })
        };
        Ok(Self { workers: (0..threads).map(spawn).collect::<Result<_>>()?, sent: 0, received: 0 })
    }
}

impl<T> Pool<T> {
    pub fn has_room(&self) -> bool {
        self.sent - self.received < self.workers.len() * BLOCKS_PER_THREAD
    }

    /// Hands over a block that owns its bytes.
    pub fn send(&mut self, cursor: Cursor<T>) {
        // A thread that has panicked shows when its result is due.
        let _ = self.workers[self.sent % self.workers.len()].blocks.send(cursor);
        self.sent += 1;
    }

    /// Waits for the oldest block, if any is out. A panic in a hook is passed on.
    pub fn receive(&mut self) -> Option<Decoded<T>> {
        if self.sent == self.received {
            return None;
        }
        let index = self.received % self.workers.len();
        self.received += 1;
        let result = self.workers[index].results.recv().ok();
        if result.is_none()
            && let Err(panic) = self.workers.remove(index).thread.join()
        {
            std::panic::resume_unwind(panic);
        }
        result
    }
}

impl<T> Drop for Pool<T> {
    fn drop(&mut self) {
        for Worker { blocks, results, thread } in self.workers.drain(..) {
            drop((blocks, results));
            // Nobody wants the block that it panicked on.
            let _ = thread.join();
        }
    }
}
