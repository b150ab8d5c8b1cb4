//! The output cursor. It writes straight into a buffer's spare room, and is not generic over it.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ptr;

use bytes::{BufMut, BytesMut};

use super::{Account, text, varint};
use crate::{Error, ErrorKind, Options, Result};

const STAGE_LEN: usize = 1024;

/// The room that one check of the cursor makes sure of: enough for any number.
const SLACK: usize = 16;

/// Appends to a [`BufMut`].
///
/// A buffer that fills up is reported when the value ends, and what follows is discarded. So writing
/// a number or a string has no error path, which would be most of a derived type's code.
///
/// Invariant: `start..limit + SLACK` is writable, `pos` lies in it or at its end, and the bytes before
/// `pos` are initialised. That *window* is either `stage`, or the chunk that `buf` last gave out.
pub struct Writer<'w> {
    pos: *mut u8,
    limit: *mut u8,
    depth_left: usize,
    start: *mut u8,
    /// `STAGE_LEN` bytes on the stack, for when the buffer's own room cannot be used.
    stage: *mut u8,
    /// The offset of `start` in the output.
    committed: u64,
    /// None when only measuring, and once it is full.
    buf: Option<&'w mut dyn Output>,
    /// The offset at which the buffer was full.
    full_at: Option<u64>,
    account: Account<'w>,
}

/// A buffer to write to.
pub trait Output: BufMut {
    /// The fast paths store whole words, so they may scribble past the value. That suits the spare
    /// capacity of a vector. Any other buffer may be a caller's slice, whose rest must stay as it is.
    fn is_growable(&self) -> bool;
}

impl<B: BufMut> Output for B {
    #[inline]
    fn is_growable(&self) -> bool {
        fn is<B, T>() -> bool {
            [typeid::of::<T>(), typeid::of::<&mut T>(), typeid::of::<&mut &mut T>()].contains(&typeid::of::<B>())
        }
        is::<B, Vec<u8>>() || is::<B, BytesMut>()
    }
}

/// The start and the limit of a window in the buffer's own room, if it has enough to use.
#[cfg_attr(not(debug_assertions), inline(always))]
fn own_window(buf: &mut dyn Output) -> Option<(*mut u8, *mut u8)> {
    if !Output::is_growable(&*buf) {
        return None;
    }
    let chunk = buf.chunk_mut();
    let start = chunk.as_mut_ptr();
    Some((start, start.wrapping_add(chunk.len().checked_sub(SLACK)?)))
}

#[cold]
fn buffer_full(offset: u64) -> Error {
    Error::from(ErrorKind::BufferFull).at(offset)
}

impl<'w> Writer<'w> {
    /// Runs `write` over `buf`, or over nothing to measure it, and returns the bytes written.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run(
        buf: Option<&mut dyn Output>,
        options: &Options,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        Self::run_from(buf, Account::new(options), 0, options.limits.depth(), |writer| {
            write(writer)?;
            writer.account.check_readable(writer.offset())
        })
    }

    /// Runs `write` over another buffer, or measures it, as if at this point of the output.
    pub fn aside(
        &self,
        buf: Option<&mut dyn Output>,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        Self::run_from(buf, self.account.clone(), self.offset(), self.depth_left, write)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_from(
        mut buf: Option<&mut dyn Output>,
        account: Account<'_>,
        offset: u64,
        depth_left: usize,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        let mut stage = MaybeUninit::<[u8; STAGE_LEN]>::uninit();
        let stage = stage.as_mut_ptr().cast::<u8>();
        let window = buf.as_mut().and_then(|buf| own_window(&mut **buf));
        let (start, limit) = window.unwrap_or((stage, stage.wrapping_add(STAGE_LEN - SLACK)));
        #[expect(clippy::option_as_ref_deref, reason = "the closure shortens the lifetime inside the `dyn`")]
        let lent = buf.as_mut().map(|buf| -> &mut dyn Output { &mut **buf });
        let mut writer = Writer {
            pos: start,
            limit,
            depth_left,
            start,
            stage,
            committed: offset,
            buf: lent,
            full_at: None,
            account,
        };
        let written = write(&mut writer);
        if written.is_err() || writer.start == stage {
            return writer.finish(written).map(|end| end - offset);
        }
        let len = writer.pos.addr() - writer.start.addr();
        let end = writer.committed + len as u64;
        // Done here and not by `commit`, since only here is the buffer's type known.
        if let Some(buf) = buf {
            // SAFETY: the window is the buffer's current chunk, and `len` bytes of it are initialised.
            unsafe { buf.advance_mut(len) };
        }
        Ok(end - offset)
    }

    /// Ends a value that failed or is on the stage, and returns the offset of its end.
    #[inline(never)]
    fn finish(&mut self, written: Result<()>) -> Result<u64> {
        if written.is_ok() {
            self.commit();
        }
        match self.full_at {
            Some(offset) => Err(buffer_full(offset)),
            None => written.map(|()| self.committed).map_err(|error| error.at(self.offset())),
        }
    }

    /// Hands the window's bytes to the buffer, and makes the stage the window.
    fn commit(&mut self) {
        let start = self.start;
        let len = self.pos.addr() - start.addr();
        // This comes first, so that a buffer that panics cannot leave the cursor dangling.
        self.start = self.stage;
        self.pos = self.stage;
        self.limit = self.stage.wrapping_add(STAGE_LEN - SLACK);
        if start == self.stage {
            // SAFETY: by the invariant. Nothing writes to the stage while `put` reads it.
            return self.put(unsafe { core::slice::from_raw_parts(start, len) });
        }
        if let Some(buf) = &mut self.buf {
            // SAFETY: the window was the buffer's current chunk, and `len` bytes of it are initialised.
            unsafe { buf.advance_mut(len) };
        }
        self.committed += len as u64;
    }

    /// Hands bytes to the buffer. The window must be the stage, and empty.
    fn put(&mut self, bytes: &[u8]) {
        if let Some(buf) = &mut self.buf {
            let room = buf.remaining_mut();
            if room < bytes.len() {
                self.full_at = Some(self.committed + room as u64);
                self.buf = None;
                self.account.stop();
            } else {
                buf.put_slice(bytes);
            }
        }
        self.committed += bytes.len() as u64;
    }

    /// Opens a new window, which has at least `SLACK` bytes of room. Asking a full `Vec` for a chunk
    /// grows it, so call this only with bytes in hand.
    #[cold]
    #[inline(never)]
    fn reopen(&mut self) {
        self.commit();
        if let Some((start, limit)) = self.buf.as_mut().and_then(|buf| own_window(&mut **buf)) {
            self.start = start;
            self.pos = start;
            self.limit = limit;
        }
    }

    /// Writes bytes that the window has no room for.
    #[cold]
    #[inline(never)]
    fn spill(&mut self, bytes: &[u8]) {
        self.reopen();
        if bytes.len() <= self.room() {
            // SAFETY: the room was just checked.
            return unsafe { self.copy(bytes) };
        }
        self.commit();
        self.put(bytes);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn room(&self) -> usize {
        self.limit.addr() + SLACK - self.pos.addr()
    }

    /// Where the next byte goes. There is room for `SLACK` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cursor(&mut self) -> *mut u8 {
        if self.pos > self.limit {
            self.reopen();
        }
        self.pos
    }

    /// Stores `word`, and keeps its first `len` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&mut self, word: &[u8], len: usize) {
        assert!(word.len() <= SLACK && len <= word.len());
        let pos = self.cursor();
        // SAFETY: there is room for the word, and nothing else can refer to the window.
        unsafe {
            ptr::copy_nonoverlapping(word.as_ptr(), pos, word.len());
            self.pos = pos.add(len);
        }
    }

    /// # Safety
    /// The window must have room for `bytes`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn copy(&mut self, bytes: &[u8]) {
        let pos = self.pos;
        // SAFETY: the caller has checked the room, and nothing else can refer to the window.
        unsafe {
            ptr::copy_nonoverlapping(bytes.as_ptr(), pos, bytes.len());
            self.pos = pos.add(bytes.len());
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&mut self, byte: u8) -> Result<()> {
        self.fixed([byte])
    }

    /// Writes the bytes of a number, which are at most 16.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fixed(&mut self, number: impl AsRef<[u8]>) -> Result<()> {
        let bytes = number.as_ref();
        self.store(bytes, bytes.len());
        Ok(())
    }

    /// Writes bytes that are likely to be many.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.room() < bytes.len() {
            self.spill(bytes);
        } else {
            // SAFETY: the room was just checked.
            unsafe { self.copy(bytes) };
        }
        Ok(())
    }

    /// Writes a count, in the nullable form if asked, and that many bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn counted_bytes(&mut self, bytes: &[u8], nullable: bool) -> Result<()> {
        if nullable {
            self.long_counted(bytes, true)
        } else {
            self.plain_counted(bytes)
        }
        Ok(())
    }

    #[inline(never)]
    fn plain_counted(&mut self, bytes: &[u8]) {
        self.counted_inline(bytes);
    }

    /// Writes a plain count and that many bytes. It is a good deal of code, for where a call would show.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn counted_inline(&mut self, bytes: &[u8]) {
        if bytes.len() >= 0x80 || bytes.len() >= self.room() {
            return self.long_counted(bytes, false);
        }
        let pos = self.pos;
        // SAFETY: the window has room for the count and the bytes, and nothing else refers to it.
        unsafe {
            *pos = bytes.len() as u8;
            text::copy_short(bytes, pos.add(1));
            self.pos = pos.add(1 + bytes.len());
        }
    }

    #[inline(never)]
    fn long_counted(&mut self, bytes: &[u8], nullable: bool) {
        self.wide_uvar((bytes.len() as u64) << u32::from(nullable));
        let _ = self.bytes(bytes);
    }

    /// Writes a uvar. `bits` bounds the value's type, and picks the cheapest way. None has a branch for
    /// each byte, since the exact length is often hard to predict.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uvar(&mut self, value: u64, bits: u32) -> Result<()> {
        if bits <= 16
            && let Ok(value) = u16::try_from(value)
        {
            let leading = varint::leading_bytes(value);
            let len = usize::from(leading[3]);
            let pos = self.cursor();
            // SAFETY: there is room for four bytes, and at most two are leading ones.
            unsafe {
                pos.cast::<[u8; 4]>().write(*leading);
                *pos.add(len) = value as u8 & 0x7f;
                self.pos = pos.add(len + 1);
            }
        } else if bits <= 32 && value < 1 << 28 && self.pos <= self.limit {
            let (word, len) = varint::encode_half(value as u32);
            self.store(&word, len);
        } else {
            self.wide_uvar(value);
        }
        Ok(())
    }

    /// This is too much code to repeat for each field.
    #[inline(never)]
    fn wide_uvar(&mut self, value: u64) {
        #[cold]
        #[inline(never)]
        fn in_new_window(writer: &mut Writer<'_>, value: u64) {
            writer.reopen();
            writer.wide_uvar(value);
        }
        // A last call, so that the usual way saves no registers.
        if self.pos > self.limit {
            return in_new_window(self, value);
        }
        // A field's values are mostly of one magnitude, so these branches are easy to predict.
        if value < 1 << 28 {
            let (word, len) = varint::encode_half(value as u32);
            return self.store(&word, len);
        }
        if value < 1 << 56 {
            let (word, len) = varint::encode_word(value);
            return self.store(&word, len);
        }
        // SAFETY: there is room for ten bytes. The first is overwritten if the value takes only nine.
        unsafe {
            *self.pos = 0x81;
            let pos = self.pos.add((value >> 63) as usize);
            *pos = 0x80 | (value >> 56) as u8;
            pos.add(1).cast::<[u8; 8]>().write(varint::last_word(value));
            self.pos = pos.add(9);
        }
    }

    /// Writes a varint of any size, in the plain or the nullable form.
    #[inline(never)]
    pub fn any_varint(&mut self, value: u128, nullable: bool) -> Result<()> {
        let (bytes, len) = varint::encode(value, nullable);
        self.bytes(&bytes[..len])
    }

    /// How many bytes have been written.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.committed + (self.pos.addr() - self.start.addr()) as u64
    }

    #[inline]
    pub fn is_measuring(&self) -> bool {
        self.buf.is_none()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn account(&mut self) -> &mut Account<'w> {
        &mut self.account
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn depth_left(&self) -> usize {
        self.depth_left
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(&mut self) -> Result<()> {
        match self.depth_left.checked_sub(1) {
            Some(left) => self.depth_left = left,
            None => return Err(self.account.options.limits.depth_error()),
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&mut self) {
        self.depth_left = self.depth_left.wrapping_add(1);
    }
}
