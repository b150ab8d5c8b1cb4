//! The output cursor. It writes straight into a buffer's spare room, and is not generic over it.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ptr::{self, null_mut};

use bytes::{BufMut, BytesMut};

use super::{Account, text, varint};
use crate::{Error, ErrorKind, Options, Result};

const STAGE_LEN: usize = 1024;

/// Appends to a [`BufMut`].
///
/// Invariant: `pos..end` is writable, and is the unwritten part of the window that begins at
/// `sink.start`; or both are null, after a failure. The slow paths take the cursor by value, so
/// that the fast ones can keep it in registers.
pub struct Writer<'w> {
    pos: *mut u8,
    end: *mut u8,
    depth_left: usize,
    sink: &'w mut Sink<'w>,
}

struct Sink<'w> {
    /// None when only measuring.
    buf: Option<&'w mut dyn Output>,
    /// The start of the window: either `stage`, or the chunk that `buf` last gave out.
    start: *mut u8,
    /// `STAGE_LEN` bytes on the stack, for when the buffer's own room cannot be used.
    stage: *mut u8,
    /// The offset of `start` in the output.
    committed: u64,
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

impl Sink<'_> {
    /// Hands the window's bytes up to `pos` to the buffer.
    #[inline]
    fn commit(&mut self, pos: *mut u8) -> Result<()> {
        if pos.is_null() {
            return Err(ErrorKind::BufferFull.into());
        }
        let len = pos.addr() - self.start.addr();
        if self.start == self.stage {
            // SAFETY: the cursor has initialised the stage up to `pos`.
            return self.put(unsafe { core::slice::from_raw_parts(self.stage, len) });
        }
        if let Some(buf) = &mut self.buf {
            // SAFETY: the window is the buffer's current chunk, initialised up to `pos`.
            unsafe { buf.advance_mut(len) };
        }
        self.committed += len as u64;
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(buf) = &mut self.buf {
            let room = buf.remaining_mut();
            if room < bytes.len() {
                return Err(Error::from(ErrorKind::BufferFull).at(self.committed + room as u64));
            }
            buf.put_slice(bytes);
        }
        self.committed += bytes.len() as u64;
        Ok(())
    }

    /// Writes bytes that the window may have no room for, and opens the next window.
    #[cold]
    #[inline(never)]
    fn spill(&mut self, pos: *mut u8, bytes: &[u8]) -> Result<(*mut u8, *mut u8)> {
        self.commit(pos)?;
        // Asking a full `Vec` for a chunk grows it, so ask only with bytes in hand.
        if let Some(buf) = self.buf.as_mut().filter(|buf| !bytes.is_empty() && Output::is_growable(&***buf)) {
            let chunk = buf.chunk_mut();
            let room = chunk.len();
            if room >= bytes.len() {
                chunk[..bytes.len()].copy_from_slice(bytes);
                self.start = chunk.as_mut_ptr();
                return Ok((self.start.wrapping_add(bytes.len()), self.start.wrapping_add(room)));
            }
        }
        self.put(bytes)?;
        self.start = self.stage;
        Ok((self.stage, self.stage.wrapping_add(STAGE_LEN)))
    }

    #[inline(never)]
    fn spill_varint(&mut self, pos: *mut u8, end: *mut u8, value: u128, nullable: bool) -> Result<(*mut u8, *mut u8)> {
        let (bytes, len) = varint::encode(value, nullable);
        if end.addr() - pos.addr() < bytes.len() {
            return self.spill(pos, &bytes[..len]);
        }
        // SAFETY: the window has room for the whole array.
        unsafe { pos.cast::<[u8; varint::MAX_LEN]>().write(bytes) };
        Ok((pos.wrapping_add(len), end))
    }
}

impl<'w> Writer<'w> {
    /// Runs `write` over `buf`, or over nothing to measure it, and returns the bytes written.
    #[inline]
    pub fn run(
        buf: Option<&mut dyn Output>,
        options: &Options,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        Self::run_from(buf, Account::new(options), 0, options.limits.depth(), |writer| {
            write(writer)?;
            writer.sink.account.check_readable(writer.offset())
        })
    }

    /// Runs `write` over another buffer, or measures it, as if at this point of the output.
    pub fn aside(
        &self,
        buf: Option<&mut dyn Output>,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        Self::run_from(buf, self.sink.account.clone(), self.offset(), self.depth_left, write)
    }

    #[inline]
    fn run_from(
        buf: Option<&mut dyn Output>,
        account: Account<'_>,
        offset: u64,
        depth_left: usize,
        write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
    ) -> Result<u64> {
        let mut stage = MaybeUninit::<[u8; STAGE_LEN]>::uninit();
        let stage = stage.as_mut_ptr().cast::<u8>();
        let buf = buf.map(|buf| -> &mut dyn Output { buf });
        let mut sink = Sink { buf, start: stage, stage, committed: offset, account };
        let mut room = STAGE_LEN;
        if let Some(buf) = sink.buf.as_mut().filter(|buf| Output::is_growable(&***buf)) {
            let chunk = buf.chunk_mut();
            (room, sink.start) = (chunk.len(), chunk.as_mut_ptr());
        }
        let mut writer = Writer { pos: sink.start, end: sink.start.wrapping_add(room), depth_left, sink: &mut sink };
        write(&mut writer).map_err(|error| error.at(writer.offset()))?;
        writer.sink.commit(writer.pos)?;
        Ok(writer.sink.committed - offset)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn room(&self) -> usize {
        self.end.addr() - self.pos.addr()
    }

    /// Takes the cursor away while the sink moves the window, so that neither an error nor a panic
    /// can leave it dangling.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reopen(
        &mut self,
        slow: impl FnOnce(&mut Sink<'w>, *mut u8, *mut u8) -> Result<(*mut u8, *mut u8)>,
    ) -> Result<()> {
        let pos = self.pos;
        let end = self.end;
        (self.pos, self.end) = (null_mut(), null_mut());
        (self.pos, self.end) = slow(self.sink, pos, end)?;
        Ok(())
    }

    /// Stores `word` and keeps its first `len` bytes.
    ///
    /// # Safety
    /// The window must have room for `N` bytes, and `len` must be at most `N`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store<const N: usize>(&mut self, word: [u8; N], len: usize) {
        let pos = self.pos;
        // SAFETY: the caller has checked the room.
        unsafe {
            pos.cast::<[u8; N]>().write(word);
            self.pos = pos.add(len);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&mut self, byte: u8) -> Result<()> {
        if self.pos == self.end {
            return self.reopen(|sink, pos, _| sink.spill(pos, &[byte]));
        }
        // SAFETY: the window is not empty.
        unsafe { self.store([byte], 1) };
        Ok(())
    }

    /// Writes a number's bytes. They reach memory only once, since the slow path takes a copy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fixed(&mut self, number: impl AsRef<[u8]> + Copy) -> Result<()> {
        if self.room() < number.as_ref().len() {
            let copy = number;
            return self.reopen(|sink, pos, _| sink.spill(pos, copy.as_ref()));
        }
        self.bytes(number.as_ref())
    }

    /// Writes bytes that are likely to be many.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.room() < bytes.len() {
            return self.reopen(|sink, pos, _| sink.spill(pos, bytes));
        }
        let pos = self.pos;
        // SAFETY: the window has room, and nothing else can refer to it.
        unsafe {
            ptr::copy_nonoverlapping(bytes.as_ptr(), pos, bytes.len());
            self.pos = pos.add(bytes.len());
        }
        Ok(())
    }

    /// Writes a count, in the nullable form if asked, and that many bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn counted_bytes(&mut self, bytes: &[u8], nullable: bool) -> Result<()> {
        let pos = self.pos;
        let count = bytes.len() << u32::from(nullable);
        if count < 0x80 && bytes.len() < self.room() {
            // SAFETY: the window has room for the count and the bytes, and nothing else refers to it.
            unsafe {
                *pos = count as u8;
                text::copy_short(bytes, pos.add(1));
                self.pos = pos.add(1 + bytes.len());
            }
            return Ok(());
        }
        self.reopen_long(bytes, count as u64)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reopen_long(&mut self, bytes: &[u8], count: u64) -> Result<()> {
        #[inline(never)]
        fn long<'w>(
            sink: &mut Sink<'w>,
            pos: *mut u8,
            end: *mut u8,
            bytes: &[u8],
            count: u64,
        ) -> Result<(*mut u8, *mut u8)> {
            if count < 1 << 28 && end.addr() - pos.addr() >= 4 + bytes.len() {
                let (word, len) = varint::encode_half(count as u32);
                // SAFETY: the window has room for the word, of which `len <= 4` bytes stay, and the bytes.
                unsafe {
                    pos.cast::<[u8; 4]>().write(word);
                    ptr::copy_nonoverlapping(bytes.as_ptr(), pos.add(len), bytes.len());
                }
                return Ok((pos.wrapping_add(len + bytes.len()), end));
            }
            let (pos, _) = sink.spill_varint(pos, end, count.into(), false)?;
            sink.spill(pos, bytes)
        }
        self.reopen(|sink, pos, end| long(sink, pos, end, bytes, count))
    }

    /// Writes a uvar. `bits` bounds the value's type, and picks the cheapest way.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uvar(&mut self, value: u64, bits: u32) -> Result<()> {
        if self.room() >= 8 {
            if bits <= 16 && value < 1 << 14 {
                let (word, len) = varint::encode_pair(value as u32);
                // SAFETY: the room was checked, and `len` is at most 2.
                unsafe { self.store(word, len) };
                return Ok(());
            }
            if bits <= 32 && value < 1 << 28 {
                let (word, len) = varint::encode_half(value as u32);
                // SAFETY: the room was checked, and `len` is at most 4.
                unsafe { self.store(word, len) };
                return Ok(());
            }
            if bits > 28 && value < 1 << 56 {
                let (word, len) = varint::encode_word(value);
                // SAFETY: the room was checked, and `len` is at most 8.
                unsafe { self.store(word, len) };
                return Ok(());
            }
        }
        self.any_varint(value.into(), false)
    }

    /// Writes a varint of any size, in the plain or the nullable form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn any_varint(&mut self, value: u128, nullable: bool) -> Result<()> {
        self.reopen(|sink, pos, end| sink.spill_varint(pos, end, value, nullable))
    }

    /// How many bytes have been written.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.sink.committed + self.pos.addr().saturating_sub(self.sink.start.addr()) as u64
    }

    #[inline]
    pub fn is_measuring(&self) -> bool {
        self.sink.buf.is_none()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn account(&mut self) -> &mut Account<'w> {
        &mut self.sink.account
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn depth_left(&self) -> usize {
        self.depth_left
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(&mut self) -> Result<()> {
        match self.depth_left.checked_sub(1) {
            Some(left) => self.depth_left = left,
            None => return Err(self.sink.account.options.limits.depth_error()),
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&mut self) {
        self.depth_left = self.depth_left.wrapping_add(1);
    }
}
