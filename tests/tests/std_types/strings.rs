//! Paths, OS strings and C strings.

use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use schemer_core::ErrorKind;
use schemer_core::prelude::*;

use crate::{assert_not_written, assert_twins, read_as, round_trip};

#[derive(Schemer, Debug)]
struct Forms {
    path: PathBuf,
    path_pointers: (Box<Path>, Rc<Path>, Option<Arc<Path>>, Cow<'static, Path>),
    os: OsString,
    os_pointers: (Box<OsStr>, Rc<OsStr>, Option<Arc<OsStr>>, Cow<'static, OsStr>),
    c: CString,
    c_pointers: (Box<CStr>, Rc<CStr>, Option<Arc<CStr>>, Cow<'static, CStr>),
    #[schemer(length = 12)]
    padded: PathBuf,
}

fn forms(text: &'static str, c: &'static CStr) -> Forms {
    let path = Path::new(text);
    let os = OsStr::new(text);
    Forms {
        path: path.into(),
        path_pointers: (path.into(), path.into(), Some(path.into()), path.into()),
        os: os.into(),
        os_pointers: (os.into(), os.into(), Some(os.into()), os.into()),
        c: c.into(),
        c_pointers: (c.into(), c.into(), Some(c.into()), c.into()),
        padded: path.into(),
    }
}

#[test]
fn every_form_comes_back() {
    round_trip(vec![forms("/tmp//é/.", c"a\xff"), forms("", c""), forms("b", c"longer")]);
}

#[test]
fn a_path_is_a_string_and_a_c_string_is_bytes() {
    assert_twins(&(Path::new("a/b"), c"hi"), &("a/b", &b"hi"[..]));
}

#[test]
fn a_path_borrows() {
    #[derive(Schemer)]
    struct Entry<'a> {
        path: &'a Path,
    }

    let bytes = Entry { path: Path::new("a/b") }.encode_to_vec().unwrap();
    let path = Entry::decode(&bytes).unwrap().path;
    assert_eq!(path.as_os_str().as_encoded_bytes().as_ptr_range(), bytes[1..].as_ptr_range());
}

#[test]
fn a_cow_is_a_root_value() {
    assert_eq!(read_as::<Cow<'static, Path>>(&"a").unwrap(), Path::new("a"));
    assert_eq!(read_as::<Vec<Cow<'static, u32>>>(&[7u8]).unwrap(), [Cow::Borrowed(&7u32)]);
}

#[test]
fn decoding_in_place_keeps_the_buffer() {
    let mut target = (PathBuf::with_capacity(100), OsString::with_capacity(100));
    target.decode_in_place(&(Path::new("a"), OsStr::new("b")).encode_to_vec().unwrap()).unwrap();
    assert_eq!(target, ("a".into(), "b".into()));
    assert!(target.0.capacity() >= 100 && target.1.capacity() >= 100);
}

#[test]
fn a_nul_inside_a_c_string_is_an_error() {
    let error = <(u8, CString)>::decode(&[7, 3, b'a', 0, b'b']).unwrap_err();
    assert_eq!(error.to_string(), "1: a C string cannot hold the nul at position 1 at byte 1");
}

#[test]
fn either_platforms_units_are_read_if_they_are_unicode() {
    assert_eq!(OsString::decode(&[0, 2, 0xc3, 0xa9]).unwrap(), "é");
    assert_eq!(OsString::decode(&[1, 1, 0x81, 0x69]).unwrap(), "é");
}

#[test]
#[cfg(unix)]
fn unix_keeps_any_bytes_in_an_os_string_only() {
    use std::os::unix::ffi::OsStrExt;

    let raw = OsStr::from_bytes(b"a\xff");
    round_trip(vec![raw.to_owned(), "text".into()]);
    assert_not_written(&(1u8, Path::new(raw)), "1: the path is not Unicode");

    let lone_surrogate = [1, 1, 0x83, 0xb0, 0x00];
    let error = OsString::decode(&lone_surrogate).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfRange);
    assert_eq!(error.to_string(), "the OS string is not Unicode, and only Windows can hold it at byte 0");
}

#[test]
fn format_arguments_are_a_string() {
    struct Failing;

    impl fmt::Display for Failing {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            Err(fmt::Error)
        }
    }

    assert_twins(&format_args!("{:03}", 7), &"007");
    assert_not_written(&format_args!("{Failing}"), "failed to format");
}
