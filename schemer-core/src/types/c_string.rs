//! C strings, which are arrays of their bytes, less the nul at the end.

use alloc::ffi::CString;
use alloc::format;
use alloc::vec::Vec;
use core::ffi::CStr;

use super::styles::Unstyled;
use crate::codec::input::Input;
use crate::codec::style::Natural;
use crate::codec::{Read, Write};
use crate::{Error, ErrorKind, Result};

impl<S: Unstyled> Write<S> for CStr {
    written_through!([u8], Natural, |this| this.to_bytes());
}

impl<S: Unstyled> Write<S> for CString {
    written_through!([u8], Natural, |this| this.as_bytes());
}

fn from_bytes(bytes: Vec<u8>, offset: u64) -> Result<CString> {
    CString::new(bytes).map_err(|error| {
        let message = format!("a C string cannot hold the nul at position {}", error.nul_position());
        Error::new(ErrorKind::OutOfRange, message).at(offset)
    })
}

impl<'de, S: Unstyled> Read<'de, S> for CString {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let offset = input.offset();
        from_bytes(<Vec<u8> as Read<'de>>::read(input)?, offset)
    }
}

read_as_owned!(CStr, CString, Unstyled);
