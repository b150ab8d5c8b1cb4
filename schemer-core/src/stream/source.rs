//! A read buffer that can hold any amount, and grows only with bytes that have arrived.

use alloc::vec::Vec;
use std::io::{self, Read};

/// How far past what is wanted one read may go.
const READ_AHEAD: usize = 8 << 10;

pub struct Source<R> {
    pub inner: R,
    /// The length of the input, once it has been measured. The buffer may grow to that in one step.
    pub known_len: usize,
    buf: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R> Source<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, known_len: 0, buf: Vec::new(), start: 0, end: 0 }
    }

    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buf[self.start..self.end]
    }

    #[inline]
    pub fn consume(&mut self, len: usize) {
        self.start += len.min(self.end - self.start);
    }
}

impl<R: Read> Source<R> {
    /// The buffered bytes, which are fewer than `want` only at the end of the input.
    pub fn fill(&mut self, want: usize) -> io::Result<&[u8]> {
        while self.end - self.start < want {
            let was_full = self.end == self.buf.len();
            // Move the unread bytes to the front only if at least as many have been consumed. That
            // keeps the total cost of moving linear in the input.
            if self.start >= self.end - self.start {
                self.buf.copy_within(self.start..self.end, 0);
                self.end -= self.start;
                self.start = 0;
            }
            let goal = want.saturating_add(self.start + READ_AHEAD);
            // `want` may come from a false length, so grow only in step with the bytes that arrive.
            let room = goal.min(self.buf.len().saturating_mul(4).max(512).max(self.known_len));
            if (was_full || self.known_len > 0) && room > self.buf.len() {
                self.buf.try_reserve(room - self.buf.len())?;
                self.buf.resize(room, 0);
            }
            let stop = goal.min(self.buf.len());
            match self.inner.read(&mut self.buf[self.end..stop]) {
                Ok(0) => break,
                Ok(len) => self.end += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.buffered())
    }
}
