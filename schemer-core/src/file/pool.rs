//! Threads that work on blocks, and give back the results in order.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, Ordering};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use super::blocks::{Blocks, OpenBlock};
use super::compress::Expander;
use crate::{Error, Result};

/// One block to work on and one waiting, so that a thread is never idle for want of work.
const BLOCKS_PER_THREAD: usize = 2;

/// Stack beyond the limit, for hooks and for the calls between two checks of the limit. It is
/// what a main thread usually has, and only the pages that are used take memory.
const STACK_MARGIN: usize = 8 << 20;

/// The highest stack limit that a thread is given, since a caller may use `usize::MAX` for "none".
const MAX_STACK: usize = if usize::BITS < 64 { 64 << 20 } else { 1 << 30 };

/// Turns blocks of `T` into an `O` each.
pub struct Pool<T, O> {
    /// It comes before `threads`, because dropping it is what ends them.
    tasks: Sender<Task<T, O>>,
    /// Where the result of each block that is out will arrive, oldest first.
    replies: VecDeque<Receiver<thread::Result<O>>>,
    /// What comes after the blocks that are out.
    pub queued_error: Option<Error>,
    is_cancelled: Arc<AtomicBool>,
    threads: Vec<JoinedOnDrop>,
}

struct Task<T, O> {
    block: OpenBlock<T>,
    /// It has room for the one result, so a thread never waits for the reader.
    reply: SyncSender<thread::Result<O>>,
}

/// What a thread keeps from one block to the next.
pub struct Worker {
    pub expander: Expander,
    is_cancelled: Arc<AtomicBool>,
}

impl Worker {
    /// Whether nobody wants the result any more.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn serve<T, O>(mut self, tasks: &Mutex<Receiver<Task<T, O>>>, work: &impl Fn(OpenBlock<T>, &mut Self) -> O) {
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).recv();
        while let Ok(Task { block, reply }) = next_task() {
            if !self.is_cancelled() {
                let result = panic::catch_unwind(AssertUnwindSafe(|| work(block, &mut self)));
                // This fails only if the pool is being dropped.
                let _ = reply.send(result);
            }
        }
    }
}

struct JoinedOnDrop(Option<JoinHandle<()>>);

impl Drop for JoinedOnDrop {
    fn drop(&mut self) {
        // It can only have panicked in dropping results that nobody wants.
        let _ = self.0.take().map(JoinHandle::join);
    }
}

impl<T: 'static, O: Send + 'static> Pool<T, O> {
    /// Starts threads with room for the stack limit. If the system grants less, it lowers the limit.
    pub fn new<R, W>(threads: usize, blocks: &mut Blocks<T, R>, work: W) -> Result<Self>
    where
        W: Fn(OpenBlock<T>, &mut Worker) -> O + Send + Sync + 'static,
    {
        let work = Arc::new(work);
        let mut stack = blocks.stack_limit().min(MAX_STACK);
        loop {
            match Self::start(threads, stack + STACK_MARGIN, &work) {
                Ok(pool) => {
                    blocks.set_stack_limit(stack);
                    return Ok(pool);
                }
                Err(_) if stack > STACK_MARGIN => stack /= 2,
                Err(error) => return Err(error),
            }
        }
    }

    fn start<W>(threads: usize, stack_size: usize, work: &Arc<W>) -> Result<Self>
    where
        W: Fn(OpenBlock<T>, &mut Worker) -> O + Send + Sync + 'static,
    {
        let (tasks, inbox) = channel();
        let inbox = Arc::new(Mutex::new(inbox));
        let mut pool = Self {
            tasks,
            replies: VecDeque::new(),
            queued_error: None,
            is_cancelled: Arc::default(),
            threads: Vec::new(),
        };
        for _ in 0..threads {
            let worker = Worker { expander: Expander::default(), is_cancelled: Arc::clone(&pool.is_cancelled) };
            let inbox = Arc::clone(&inbox);
            let work = Arc::clone(work);
            let builder = thread::Builder::new().name("schemer".into()).stack_size(stack_size);
            pool.threads.push(JoinedOnDrop(Some(builder.spawn(move || worker.serve(&inbox, &*work))?)));
        }
        Ok(pool)
    }
}

impl<T, O> Pool<T, O> {
    /// Keeps the threads supplied, and waits for the oldest block's result. A panic in the work is
    /// passed on.
    pub fn next(&mut self, blocks: &mut Blocks<T, impl Read>) -> Result<Option<O>> {
        while self.replies.len() < self.threads.len() * BLOCKS_PER_THREAD && self.queued_error.is_none() {
            match blocks.next() {
                Ok(Some(mut block)) => {
                    block.detach(blocks.frames.payload());
                    let reply = self.send(block);
                    self.replies.push_back(reply);
                }
                Ok(None) => break,
                Err(error) => self.queued_error = Some(error),
            }
        }
        let Some(reply) = self.replies.pop_front() else {
            return self.queued_error.take().map_or(Ok(None), Err);
        };
        let result = reply.recv().expect("a worker replies unless it is cancelled");
        Ok(Some(result.unwrap_or_else(|panic| panic::resume_unwind(panic))))
    }

    /// Hands back a block that has records left. Their result comes before any other.
    pub fn resume(&mut self, block: OpenBlock<T>) {
        let reply = self.send(block);
        self.replies.push_front(reply);
    }

    fn send(&self, block: OpenBlock<T>) -> Receiver<thread::Result<O>> {
        let (reply, receiver) = sync_channel(1);
        self.tasks.send(Task { block, reply }).expect("a worker runs until the pool is dropped");
        receiver
    }

    /// Drops the blocks that are out, and any panic that they caused. No work is running afterwards.
    pub fn discard(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        let unwanted: Vec<_> = self.replies.drain(..).map(|reply| reply.recv()).collect();
        self.is_cancelled.store(false, Ordering::Relaxed);
        self.queued_error = None;
        // Only now, so that a destructor which panics leaves the pool in order.
        drop(unwanted);
    }
}

impl<T, O> Drop for Pool<T, O> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}
