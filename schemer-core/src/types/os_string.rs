//! OS strings, which are a union: text if they are Unicode, and otherwise their platform's own units.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::ffi::{OsStr, OsString};

use super::styles::Unstyled;
use crate::codec::cases::{self, CaseInfo, CaseVisitor, Cases};
use crate::codec::input::{Case, Input};
use crate::codec::style::Natural;
use crate::codec::{Read, Write};
use crate::{Error, ErrorKind, Result};

/// The first two cases have the names and positions that serde gives them.
enum Stored<'a> {
    #[cfg_attr(not(unix), expect(dead_code, reason = "only Unix writes it"))]
    Unix(&'a [u8]),
    #[cfg_attr(not(windows), expect(dead_code, reason = "only Windows writes it"))]
    Windows(Vec<u16>),
    Unicode(&'a str),
}

impl<'a> Stored<'a> {
    #[inline]
    fn new(string: &'a OsStr) -> Result<Self> {
        match string.to_str() {
            Some(text) => Ok(Self::Unicode(text)),
            None => Self::native(string),
        }
    }

    #[cfg(unix)]
    fn native(string: &'a OsStr) -> Result<Self> {
        Ok(Self::Unix(std::os::unix::ffi::OsStrExt::as_bytes(string)))
    }

    #[cfg(windows)]
    fn native(string: &'a OsStr) -> Result<Self> {
        Ok(Self::Windows(std::os::windows::ffi::OsStrExt::encode_wide(string).collect()))
    }

    #[cfg(not(any(unix, windows)))]
    fn native(_: &'a OsStr) -> Result<Self> {
        Err(Error::new(ErrorKind::Unsupported, "only Unix and Windows can write an OS string that is not Unicode"))
    }
}

impl Cases for Stored<'_> {
    const CASES: &'static [CaseInfo] =
        &[CaseInfo::named("Unix", 0), CaseInfo::named("Windows", 1), CaseInfo::named("Unicode", 2)];
    const HAS_DATA: bool = true;

    #[inline]
    fn index(this: &Self) -> usize {
        match this {
            Self::Unix(_) => 0,
            Self::Windows(_) => 1,
            Self::Unicode(_) => 2,
        }
    }

    #[inline]
    fn visit<V: CaseVisitor<Self>>(position: usize, visitor: &mut V) -> Result<()> {
        match position {
            0 => visitor.data::<_, Natural>(0, |this| if let Self::Unix(bytes) = this { Some(bytes) } else { None }),
            1 => visitor.data::<_, Natural>(1, |this| if let Self::Windows(units) = this { Some(units) } else { None }),
            _ => visitor.data::<_, Natural>(2, |this| if let Self::Unicode(text) = this { Some(text) } else { None }),
        }
    }
}

impl Write for Stored<'_> {
    described_by_name!("OsString", Self, cases::describe::<Self>);
    crate::__written_as_cases!();
}

impl<S: Unstyled> Write<S> for OsStr {
    described_as!(Stored<'_>, Natural);
    forward_made!(Stored<'_>, Natural, |this| Stored::new(this)?);
}

impl<S: Unstyled> Write<S> for OsString {
    written_through!(OsStr, S, |this| this.as_os_str());
}

impl<'de, S: Unstyled> Read<'de, S> for OsString {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let mut string = Self::new();
        <Self as Read<'de, S>>::read_into(&mut string, input).map(|()| string)
    }

    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        let offset = input.offset();
        *this = match input.case(3)? {
            (0, case) => from_unix(case.data::<_, Natural>("Unix")?).ok_or_else(|| foreign("Unix", offset))?,
            (1, case) => {
                let units = case.data::<Vec<u16>, Natural>("Windows")?;
                from_windows(&units).ok_or_else(|| foreign("Windows", offset))?
            }
            (_, case) => {
                let mut text = core::mem::take(this).into_string().unwrap_or_default();
                case.data_into::<String, Natural>("Unicode", &mut text)?;
                text.into()
            }
        };
        Ok(())
    }
}

read_as_owned!(OsStr, OsString, Unstyled);

#[cold]
fn foreign(platform: &str, offset: u64) -> Error {
    let message = format!("the OS string is not Unicode, and only {platform} can hold it");
    Error::new(ErrorKind::OutOfRange, message).at(offset)
}

#[cfg(unix)]
fn from_unix(bytes: Vec<u8>) -> Option<OsString> {
    Some(std::os::unix::ffi::OsStringExt::from_vec(bytes))
}

#[cfg(not(unix))]
fn from_unix(bytes: Vec<u8>) -> Option<OsString> {
    String::from_utf8(bytes).ok().map(OsString::from)
}

#[cfg(windows)]
fn from_windows(units: &[u16]) -> Option<OsString> {
    Some(std::os::windows::ffi::OsStringExt::from_wide(units))
}

#[cfg(not(windows))]
fn from_windows(units: &[u16]) -> Option<OsString> {
    String::from_utf16(units).ok().map(OsString::from)
}
