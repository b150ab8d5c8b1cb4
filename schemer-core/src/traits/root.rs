//! Setting up the cursor for a whole value. It is reached through a `dyn`, so that it is not compiled for each type.

use alloc::vec::Vec;
use core::mem::{MaybeUninit, forget};

use bytes::BufMut;

use super::write_root;
use crate::codec::style::Natural;
use crate::codec::{Read, Write, large};
use crate::error::mismatch;
use crate::options::DEFAULT_OPTIONS;
use crate::read::row::Row;
use crate::wire::in_place::Filled;
use crate::wire::{Context, Reader, Writer};
use crate::{Options, Result};

/// A value to write.
pub trait Root {
    fn write(&self, writer: &mut Writer<'_>) -> Result<()>;
}

impl<T: Write + ?Sized> Root for &T {
    fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        write_root(*self, writer)
    }
}

#[inline(never)]
pub fn encode<B: BufMut + ?Sized>(value: &dyn Root, mut buf: &mut B, options: &Options) -> Result<()> {
    Writer::run(Some(&mut buf), options, |writer| value.write(writer)).map(drop)
}

pub fn encode_to_vec(value: &dyn Root) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    encode(value, &mut bytes, &DEFAULT_OPTIONS).map(|()| bytes)
}

pub fn encoded_len(value: &dyn Root) -> Result<usize> {
    Writer::run(None, &DEFAULT_OPTIONS, |writer| value.write(writer)).map(|len| crate::wire::saturate(len.into()))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn decode_new<'de, T: Read<'de>>(bytes: &'de [u8], options: &Options) -> Result<T> {
    let mut place = MaybeUninit::uninit();
    let mut root = NewRoot { empty: Some(&mut place), filled: None };
    decode(bytes, options, &mut root)?;
    match root.filled {
        Some(filled) => Ok(filled.take()),
        None => Err(mismatch()),
    }
}

#[inline]
pub fn decode_into<'de, T: Read<'de>>(value: &mut T, bytes: &'de [u8], options: &Options) -> Result<()> {
    decode(bytes, options, &mut OldRoot(value))
}

/// Where the value that is read goes.
trait RootPlace<'de> {
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()>;
}

#[inline(never)]
fn decode<'de>(bytes: &'de [u8], options: &Options, root: &mut dyn RootPlace<'de>) -> Result<()> {
    Context::new(bytes, options).read_all(|reader| root.read(reader))
}

struct OldRoot<'a, T>(&'a mut T);

impl<'de, T: Read<'de>> RootPlace<'de> for OldRoot<'_, T> {
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()> {
        large::read_into::<T, Natural>(self.0, Row::alone(reader))
    }
}

struct NewRoot<'p, T> {
    empty: Option<&'p mut MaybeUninit<T>>,
    filled: Option<Filled<'p, T>>,
}

impl<'de, T: Read<'de>> RootPlace<'de> for NewRoot<'_, T> {
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()> {
        if let Some(place) = self.empty.take() {
            // It was `None`, so nothing is leaked, and no code is made to drop it.
            forget(self.filled.replace(large::read_at::<T, Natural>(place, Row::alone(reader))?));
        }
        Ok(())
    }
}
