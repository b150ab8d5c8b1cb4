//! The input cursor. It reads a slice, or the chunks of any `Buf`, and is not generic over them.

#![allow(unsafe_code)]

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::marker::PhantomData;

use bytes::{Buf, Bytes};

use super::{Context, text, varint};
use crate::{Error, ErrorKind, Result};

/// Reads bytes that `'de` values may borrow, if they are the caller's own slice.
///
/// Invariant: `start <= pos <= end` all point into one live byte slice, the window. That is either
/// a slice that outlives `'r`, or the current chunk of `stream`, which is not touched until the
/// window has been closed. If `lends` is set, the window outlives `'de`.
pub struct Reader<'r, 'de> {
    pos: *const u8,
    end: *const u8,
    start: *const u8,
    /// The offset of `start` in the input.
    start_offset: u64,
    depth_left: usize,
    lends: bool,
    /// The bytes are not the data, so they count neither as empty items nor as depth.
    is_copy: bool,
    stream: Option<Stream<'r>>,
    context: &'r Context<'r, 'de>,
    _window: PhantomData<&'r [u8]>,
}

/// Where some bytes lie in the data, for a reader that starts there.
#[derive(Clone, Copy)]
pub struct Origin {
    pub offset: u64,
    pub depth_left: usize,
    is_copy: bool,
}

struct Stream<'r> {
    buf: &'r mut dyn Buf,
    /// What the buffer claims to hold after the window. Only limits rely on it.
    beyond: usize,
    /// Holds a run of bytes that crosses chunks.
    joined: &'r mut Vec<u8>,
}

impl<'r, 'de> Reader<'r, 'de> {
    /// A reader of the context's whole input.
    #[inline]
    pub fn new(context: &'r Context<'r, 'de>) -> Self {
        Self::at(context.input(), true, 0, context.limits().depth(), context)
    }

    /// A reader of a part of the data, which lies at `origin`.
    #[inline]
    pub fn over(bytes: &'r [u8], origin: Origin, context: &'r Context<'r, 'de>) -> Self {
        let lent = context.lend(bytes);
        let reader = Self::at(lent.unwrap_or(bytes), lent.is_some(), origin.offset, origin.depth_left, context);
        Self { is_copy: origin.is_copy, ..reader }
    }

    /// A reader of bytes that the library wrote itself, to stand for the data at `offset`. That data
    /// has been held to the limits already.
    #[inline]
    pub fn over_copy(bytes: &'r [u8], offset: u64, context: &'r Context<'r, 'de>) -> Self {
        Self::over(bytes, Origin { offset, depth_left: usize::MAX / 2, is_copy: true }, context)
    }

    /// A reader of no bytes, for the data of a case that was written with none.
    #[inline]
    pub fn nothing(&self) -> Self {
        Self::over_copy(&[], self.offset(), self.context)
    }

    /// Where the next byte lies.
    #[inline]
    pub fn origin(&self) -> Origin {
        Origin { offset: self.offset(), depth_left: self.depth_left, is_copy: self.is_copy }
    }

    /// Refuses at once a run of empty items that could only fail later.
    #[inline]
    pub fn expect_empty(&self, count: usize) -> Result<()> {
        if self.is_copy { Ok(()) } else { self.context.budget.expect_empty(count, self.offset()) }
    }

    /// Accounts for values that take no bytes.
    #[inline]
    pub fn count_empty(&self, count: usize) -> Result<()> {
        if self.is_copy { Ok(()) } else { self.context.budget.count_empty(count, self.offset()) }
    }

    /// `lends` must be set only if `bytes` outlive `'de`.
    #[inline]
    fn at(bytes: &'r [u8], lends: bool, start_offset: u64, depth_left: usize, context: &'r Context<'r, 'de>) -> Self {
        let start = bytes.as_ptr();
        let end = bytes.as_ptr_range().end;
        Self {
            pos: start,
            end,
            start,
            start_offset,
            depth_left,
            lends,
            is_copy: false,
            stream: None,
            context,
            _window: PhantomData,
        }
    }

    /// Runs `read` over the chunks of `buf`, and advances it by what was read.
    #[inline]
    pub fn stream<T>(
        buf: &mut dyn Buf,
        context: &Context<'_, 'de>,
        read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        let mut joined = Vec::new();
        let mut reader = Reader::at(&[], false, 0, context.limits().depth(), context);
        reader.stream = Some(Stream { buf, beyond: 0, joined: &mut joined });
        reader.open_chunk();
        let value = read(&mut reader).map_err(|error| error.at(reader.offset()))?;
        reader.close_chunk();
        Ok(value)
    }

    /// Gives up the window, then advances the stream past what was read of it.
    #[inline]
    fn close_chunk(&mut self) {
        let read = self.pos.addr() - self.start.addr();
        if let Some(stream) = &mut self.stream {
            self.start_offset += read as u64;
            let empty = <&[u8]>::default().as_ptr();
            (self.start, self.pos, self.end) = (empty, empty, empty);
            stream.buf.advance(read);
        }
    }

    #[inline]
    fn open_chunk(&mut self) {
        if let Some(stream) = &mut self.stream {
            let remaining = stream.buf.remaining();
            let chunk = stream.buf.chunk();
            stream.beyond = remaining.saturating_sub(chunk.len());
            (self.start, self.pos, self.end) = (chunk.as_ptr(), chunk.as_ptr(), chunk.as_ptr_range().end);
        }
    }

    /// Moves on from an empty window.
    #[cold]
    #[inline(never)]
    fn next_chunk(&mut self) -> Result<()> {
        self.close_chunk();
        self.open_chunk();
        if self.pos == self.end { Err(self.unexpected_end()) } else { Ok(()) }
    }

    #[cold]
    pub fn unexpected_end(&self) -> Error {
        Error::from(ErrorKind::UnexpectedEnd).at(self.offset().saturating_add(self.remaining() as u64))
    }

    /// The bytes that can be read without moving to another chunk.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn window(&self) -> &[u8] {
        // SAFETY: by the invariant; the borrow of `self` keeps the window open.
        unsafe { core::slice::from_raw_parts(self.pos, self.end.offset_from_unsigned(self.pos)) }
    }

    /// Takes `len` bytes of the window, and returns them with what follows them in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_from_window(&mut self, len: usize) -> Option<&[u8]> {
        let pos = self.pos;
        let available = self.window().len();
        // SAFETY: `len` is within the window, which the borrow of `self` keeps open.
        (len <= available).then(|| unsafe {
            self.pos = pos.add(len);
            core::slice::from_raw_parts(pos, available)
        })
    }

    /// Takes `len` bytes if the window holds them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take_if_near(&mut self, len: usize) -> Option<&[u8]> {
        self.take_from_window(len)?.get(..len)
    }

    /// Moves past `len` bytes if the window holds them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn consume(&mut self, len: usize) -> bool {
        self.take_from_window(len).is_some()
    }

    /// Passes the next `len` bytes to `each`, a chunk at a time.
    #[cold]
    #[inline(never)]
    fn across_chunks(&mut self, mut len: usize, each: &mut dyn FnMut(&[u8])) -> Result<()> {
        if len > self.remaining() {
            return Err(self.unexpected_end());
        }
        while len > 0 {
            if self.pos == self.end {
                self.next_chunk()?;
            }
            let step = len.min(self.window().len());
            each(&self.window()[..step]);
            self.consume(step);
            len -= step;
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn join(&mut self, len: usize) -> Result<&[u8]> {
        let mut joined = self.stream.as_mut().map(|stream| core::mem::take(stream.joined)).unwrap_or_default();
        joined.clear();
        if len <= self.remaining() {
            self.context.budget.check_buffer(len).map_err(|error| error.at(self.offset()))?;
        }
        self.across_chunks(len, &mut |part| joined.extend_from_slice(part))?;
        let stream = self.stream.as_mut().ok_or(ErrorKind::UnexpectedEnd)?;
        *stream.joined = joined;
        Ok(stream.joined)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn peek(&mut self) -> Result<u8> {
        if self.pos == self.end {
            self.next_chunk()?;
        }
        // SAFETY: the window is not empty.
        Ok(unsafe { *self.pos })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&mut self) -> Result<u8> {
        let byte = self.peek()?;
        // SAFETY: `peek` left at least one byte in the window.
        self.pos = unsafe { self.pos.add(1) };
        Ok(byte)
    }

    /// Reads a few bytes into an array.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn array<A: AsMut<[u8]> + Default>(&mut self) -> Result<A> {
        #[cold]
        #[inline(never)]
        fn bytewise<A: AsMut<[u8]> + Default>(reader: &mut Reader<'_, '_>) -> Result<A> {
            let mut array = A::default();
            array.as_mut().iter_mut().try_for_each(|byte| reader.byte().map(|read| *byte = read))?;
            Ok(array)
        }
        let mut array = A::default();
        let len = array.as_mut().len();
        match self.take_from_window(len) {
            Some(window) => array.as_mut().copy_from_slice(&window[..len]),
            None => return bytewise(self),
        }
        Ok(array)
    }

    /// Takes `len` bytes, and returns them with whatever follows them in the same chunk.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_with_rest(&mut self, len: usize) -> Result<&[u8]> {
        if len > self.window().len() {
            return self.join(len);
        }
        self.take_from_window(len).ok_or_else(|| ErrorKind::UnexpectedEnd.into())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&mut self, len: usize) -> Result<&[u8]> {
        if len > self.window().len() {
            return self.join(len);
        }
        Ok(&self.take_with_rest(len)?[..len])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip(&mut self, len: usize) -> Result<()> {
        if self.consume(len) { Ok(()) } else { self.across_chunks(len, &mut |_| {}) }
    }

    /// Reads a plain count and its string, if they are short, ASCII and well inside the window.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn short_text(&mut self) -> Option<&str> {
        // SAFETY: the borrow of `self`, which the result keeps, keeps the window open.
        let [len, block @ ..]: &[u8; 1 + text::SHORT] =
            unsafe { &*core::ptr::from_ref(self.window()) }.first_chunk()?;
        let text = text::short_ascii(block, usize::from(*len))?;
        // SAFETY: the count and the text were just read from the window.
        self.pos = unsafe { self.pos.add(1 + text.len()) };
        Some(text)
    }

    /// Like [`short_text`](Self::short_text), if the text can be lent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lend_short_text(&mut self) -> Option<&'de str> {
        if !self.lends {
            return None;
        }
        // SAFETY: the window of a reader that lends outlives `'de`.
        Some(unsafe { &*core::ptr::from_ref(self.short_text()?) })
    }

    #[inline]
    pub fn text(&mut self, len: usize) -> Result<&str> {
        if len > self.window().len() {
            let offset = self.offset();
            return text::validate(self.join(len)?, offset);
        }
        let offset = self.offset();
        text::validate_prefix(self.take_with_rest(len)?, len, offset)
    }

    /// Takes `len` bytes that outlive this call, copying them only from a stream.
    #[inline]
    pub fn hold(&mut self, len: usize) -> Result<Cow<'r, [u8]>> {
        if self.stream.is_some() {
            return Ok(Cow::Owned(self.take(len)?.to_vec()));
        }
        // SAFETY: without a stream, `take` returns part of the window, which outlives `'r`.
        Ok(Cow::Borrowed(unsafe { &*core::ptr::from_ref(self.take(len)?) }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lend(&mut self, len: usize) -> Result<Cow<'de, [u8]>> {
        let lends = self.lends;
        let context = self.context;
        let bytes = self.take(len)?;
        if lends {
            // SAFETY: a reader that lends has no stream, so these bytes are in a window that outlives `'de`.
            Ok(Cow::Borrowed(unsafe { &*core::ptr::from_ref(bytes) }))
        } else {
            context.copy(bytes)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lend_text(&mut self, len: usize) -> Result<Cow<'de, str>> {
        let lends = self.lends;
        let context = self.context;
        let text = self.text(len)?;
        if lends {
            // SAFETY: as in `lend`.
            Ok(Cow::Borrowed(unsafe { &*core::ptr::from_ref(text) }))
        } else {
            context.copy(text)
        }
    }

    /// Takes `len` bytes, without a copy if the input is a `Bytes`.
    pub fn share(&mut self, len: usize) -> Result<Bytes> {
        let context = self.context;
        if self.stream.is_none() {
            return context.share(self.take(len)?);
        }
        if len > self.remaining() {
            return Err(self.unexpected_end());
        }
        context.budget.allocate(len, 1)?;
        self.close_chunk();
        let stream = self.stream.as_mut().filter(|stream| stream.buf.remaining() >= len);
        let bytes = stream.map(|stream| stream.buf.copy_to_bytes(len));
        self.open_chunk();
        let bytes = bytes.ok_or_else(|| self.unexpected_end())?;
        self.start_offset += len as u64;
        Ok(bytes)
    }

    /// Reads a plain uvar that lies well inside the window and is short for a type of `bits` bits,
    /// as nearly all are. It does not branch on the length, which is often hard to predict.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn short_uvar(&mut self, bits: u32) -> Option<u64> {
        let window = self.window();
        let (value, len) = match bits {
            ..=7 => (u64::from(*window.first().filter(|&&byte| byte < 0x80)?), 1),
            8..=16 => varint::decode_half(*window.first_chunk()?)?,
            _ => varint::decode_word(*window.first_chunk()?)?,
        };
        // SAFETY: `len` bytes of the window were just decoded.
        self.pos = unsafe { self.pos.add(len) };
        Some(value)
    }

    /// Reads a plain uvar of up to 64 bits, if it lies in the window.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn long_uvar(&mut self) -> Option<u64> {
        if let Some(value) = self.short_uvar(64) {
            return Some(value);
        }
        let (value, len) = varint::decode_slice(self.window())?;
        self.consume(len).then_some(value)
    }

    /// Reads a varint of any size, in the plain or the nullable form.
    #[inline(never)]
    pub fn any_varint(&mut self, nullable: bool) -> Result<u128> {
        if !nullable && let Some(value) = self.long_uvar() {
            return Ok(value.into());
        }
        let offset = self.offset();
        varint::decode(nullable, || self.byte()).map_err(|error| error.at(offset))
    }

    /// How many bytes of the input have been read.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn offset(&self) -> u64 {
        self.start_offset.wrapping_add((self.pos.addr() - self.start.addr()) as u64)
    }

    /// Moves to an offset in the window. A reader without a stream has only one window.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn seek(&mut self, offset: u64) -> Result<()> {
        if self.try_seek(offset) { Ok(()) } else { Err(self.unexpected_end()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_seek(&mut self, offset: u64) -> bool {
        let index = offset.wrapping_sub(self.start_offset);
        let is_inside = index <= (self.end.addr() - self.start.addr()) as u64;
        if is_inside {
            // SAFETY: the index was just checked against the window.
            self.pos = unsafe { self.start.add(index as usize) };
        }
        is_inside
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn remaining(&self) -> usize {
        self.window().len().saturating_add(self.stream.as_ref().map_or(0, |stream| stream.beyond))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn context(&self) -> &'r Context<'r, 'de> {
        self.context
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn depth_left(&self) -> usize {
        self.depth_left
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(&mut self) -> Result<()> {
        match self.depth_left.checked_sub(1) {
            Some(left) => self.depth_left = left,
            None => return Err(self.too_deep()),
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn too_deep(&self) -> Error {
        self.context.limits().depth_error().at(self.offset())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&mut self) {
        self.depth_left = self.depth_left.wrapping_add(1);
    }
}
