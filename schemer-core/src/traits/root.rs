//! Setting up the cursor for a whole value. The value's type is erased, so that this is not compiled for each.

use alloc::vec::Vec;
use core::mem::{MaybeUninit, forget};

use bytes::BufMut;

use crate::codec::style::Natural;
use crate::codec::{Read, Write, large};
use crate::error::mismatch;
use crate::options::DEFAULT_OPTIONS;
use crate::read::row::Row;
use crate::wire::erased::{AnyReads, AnyWrites, Reads, Writes};
use crate::wire::in_place::Filled;
use crate::wire::{Context, Place, Reader, Writer};
use crate::{Options, Result};

impl<T: Write + ?Sized> Writes for &T {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        T::write(self, writer, Place::Alone)
    }
}

#[inline(never)]
pub fn encode<B: BufMut + ?Sized>(value: AnyWrites<'_>, mut buf: &mut B, options: &Options) -> Result<()> {
    Writer::run(Some(&mut buf), options, |writer| value.write(writer)).map(drop)
}

pub fn encode_to_vec(value: AnyWrites<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    encode(value, &mut bytes, &DEFAULT_OPTIONS).map(|()| bytes)
}

pub fn encoded_len(value: AnyWrites<'_>) -> Result<usize> {
    Writer::run(None, &DEFAULT_OPTIONS, |writer| value.write(writer)).map(|len| crate::wire::saturate(len.into()))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn decode_new<'de, T: Read<'de>>(bytes: &'de [u8], options: &Options) -> Result<T> {
    let mut place = MaybeUninit::uninit();
    let mut root = NewRoot { empty: Some(&mut place), filled: None };
    decode(bytes, options, AnyReads::new(&mut root))?;
    match root.filled {
        Some(filled) => Ok(filled.take()),
        None => Err(mismatch()),
    }
}

#[inline]
pub fn decode_into<'de, T: Read<'de>>(value: &mut T, bytes: &'de [u8], options: &Options) -> Result<()> {
    decode(bytes, options, AnyReads::new(&mut OldRoot(value)))
}

/// Where the value that is read goes.
#[inline(never)]
fn decode<'de>(bytes: &'de [u8], options: &Options, root: AnyReads<'_, 'de>) -> Result<()> {
    Context::new(bytes, options).read_all(|reader| root.read(reader))
}

struct OldRoot<'a, T>(&'a mut T);

impl<'de, T: Read<'de>> Reads<'de> for OldRoot<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()> {
        large::read_into::<T, Natural>(self.0, Row::alone(reader))
    }
}

struct NewRoot<'p, T> {
    empty: Option<&'p mut MaybeUninit<T>>,
    filled: Option<Filled<'p, T>>,
}

impl<'de, T: Read<'de>> Reads<'de> for NewRoot<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()> {
        if let Some(place) = self.empty.take() {
            // It was `None`, so nothing is leaked, and no code is made to drop it.
            forget(self.filled.replace(large::read_at::<T, Natural>(place, Row::alone(reader))?));
        }
        Ok(())
    }
}
