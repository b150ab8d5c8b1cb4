//! Reading a pipe that may stay open, and silent, for any time.

use std::fs::File;
use std::io::{self, Read};
use std::rc::Rc;
use std::time::Duration;

use crate::signals;

/// Takes each stretch of time for which a pipe had nothing to give.
pub type OnIdle = Rc<dyn Fn(Duration) -> io::Result<()>>;

pub struct WatchedPipe {
    on_idle: OnIdle,
    /// Once a signal has come, how much of what the pipe held then is still to be read.
    left: Option<usize>,
}

impl WatchedPipe {
    pub fn new(on_idle: OnIdle) -> Self {
        Self { on_idle, left: None }
    }

    /// After a signal, it gives what had been written by then, and ends.
    pub fn read(&mut self, pipe: &mut File, out: &mut [u8]) -> io::Result<usize> {
        while self.left.is_none() {
            if signals::caught().is_some() {
                self.left = Some(system::buffered(pipe));
                break;
            }
            let (is_ready, waited) = system::wait(pipe)?;
            (self.on_idle)(waited)?;
            if is_ready {
                return pipe.read(out);
            }
        }
        let left = self.left.get_or_insert(0);
        let wanted = out.len().min(*left);
        let len = if wanted == 0 { 0 } else { pipe.read(&mut out[..wanted])? };
        *left -= len;
        Ok(len)
    }
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io;
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::{Errno, ioctl_fionread};

    /// A signal may go to another thread, and then does not end the wait.
    const LONGEST_WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

    /// Whether a read would return at once, and how long the pipe was waited for.
    pub fn wait(pipe: &File) -> io::Result<(bool, Duration)> {
        let is_ready_within = |time| match poll(&mut [PollFd::new(pipe, PollFlags::IN)], Some(time)) {
            Err(Errno::INTR) => Ok(false),
            polled => polled.map(|ready| ready > 0),
        };
        if is_ready_within(&Timespec { tv_sec: 0, tv_nsec: 0 })? {
            return Ok((true, Duration::ZERO));
        }
        let began = Instant::now();
        Ok((is_ready_within(&LONGEST_WAIT)?, began.elapsed()))
    }

    pub fn buffered(pipe: &File) -> usize {
        ioctl_fionread(pipe).ok().and_then(|len| len.try_into().ok()).unwrap_or(0)
    }
}

/// Here nothing tells whether a read would wait, so each is taken to wait for ever.
#[cfg(not(unix))]
mod system {
    use std::fs::File;
    use std::io;
    use std::time::Duration;

    pub fn wait(_: &File) -> io::Result<(bool, Duration)> {
        Ok((true, Duration::MAX))
    }

    pub fn buffered(_: &File) -> usize {
        0
    }
}
