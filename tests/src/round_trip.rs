//! Checks a value's exact bytes, and every way of writing and reading them.

use std::fmt::Debug;

use schemer_core::bytes::{Buf, BufMut, BytesMut};
use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder, ErrorKind, Result, Schema, Value};

use crate::{Chunks, hex, unhex};

/// Checks that `value` is written as these hex digits, and does a [`round_trip`].
#[track_caller]
pub fn check<T: Schemer + PartialEq + Debug>(value: &T, expected: &str) {
    assert_eq!(hex(&value.encode_to_vec().unwrap()), hex(&unhex(expected)), "{value:?}");
    round_trip(value);
}

/// Does a [`check`] of each value, and decodes each in place over every other.
#[track_caller]
pub fn check_all<T: Schemer + PartialEq + Debug>(cases: &[(T, &str)]) {
    for (value, expected) in cases {
        check(value, expected);
        for (_, other) in cases {
            let mut target = T::decode(&unhex(other)).unwrap();
            target.decode_in_place(&unhex(expected)).unwrap();
            assert_eq!(target, *value, "in place over {other}");
        }
    }
}

/// Checks that the binary schema of `T` is that of this JSON, in which `'` stands for `"`.
#[track_caller]
pub fn check_schema<T: Encode + ?Sized>(json: &str) {
    assert_eq!(T::schema(), Schema::from_json(&json.replace('\'', "\"")).unwrap());
}

/// Checks that every way of writing `value` gives the same bytes, and every way of reading them
/// gives it back. Returns the bytes.
#[track_caller]
pub fn round_trip<T: Schemer + PartialEq + Debug>(value: &T) -> Vec<u8> {
    let bytes = value.encode_to_vec().unwrap();
    assert_eq!(value.encoded_len().unwrap(), bytes.len());
    check_writing(&bytes, &|buf| value.encode_to(buf));

    let mut decoded = T::decode(&bytes).unwrap();
    assert_eq!(decoded, *value);
    decoded.decode_in_place(&bytes).unwrap();
    assert_eq!(decoded, *value);
    check_slices(&bytes, &|bytes| T::decode(bytes).map(drop));
    check_chunks(&bytes, &|buf| T::decode_from(buf).map(|read| assert_eq!(read, *value)));

    check_dynamic(&bytes, &T::schema(), &value.to_value().unwrap());
    bytes
}

/// Every position short of `len`, or of a long value the first and last few.
fn cuts(len: usize) -> impl Iterator<Item = usize> {
    let near = if len < 300 { len } else { 3 };
    (0..len).filter(move |cut| *cut < near || len - cut <= near)
}

#[track_caller]
fn check_writing(bytes: &[u8], encode: &dyn Fn(&mut dyn BufMut) -> Result<()>) {
    let mut appended = BytesMut::from(&b"before"[..]);
    encode(&mut appended).unwrap();
    assert_eq!(appended, [b"before", bytes].concat());

    for spare in [0, 40] {
        let mut slice = vec![0xee; bytes.len() + spare];
        let mut rest = &mut slice[..];
        encode(&mut rest).unwrap();
        assert_eq!(rest.len(), spare);
        assert_eq!(slice, [bytes, &vec![0xee; spare]].concat());
    }
    for cut in cuts(bytes.len()) {
        let (mut front, mut back) = (vec![0; cut], Vec::new());
        let error = encode(&mut &mut front[..]).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::BufferFull, Some(cut as u64)));
        encode(&mut (&mut front[..]).chain_mut(&mut back)).unwrap();
        assert_eq!([front, back].concat(), bytes);
    }
}

#[track_caller]
fn check_slices(bytes: &[u8], decode: &dyn Fn(&[u8]) -> Result<()>) {
    let error = decode(&[bytes, &[0]].concat()).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::TrailingBytes, Some(bytes.len() as u64)));
    for cut in cuts(bytes.len()) {
        let error = decode(&bytes[..cut]).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::UnexpectedEnd, Some(cut as u64)), "{error}");
    }
}

#[track_caller]
fn check_chunks(bytes: &[u8], decode: &dyn Fn(&mut dyn Buf) -> Result<()>) {
    // What follows is long enough for the paths that load whole words.
    let followed = [bytes, &[0xff; 40]].concat();
    for size in [1, 3, 11, followed.len()] {
        let mut chunks = Chunks::new(&followed, size);
        decode(&mut chunks).unwrap();
        assert_eq!(chunks.remaining(), 40);
    }
    for cut in cuts(bytes.len()) {
        let mut chain = bytes[..cut].chain(&bytes[cut..]);
        decode(&mut chain).unwrap();
        assert_eq!(chain.remaining(), 0);
        let error = decode(&mut Chunks::new(&bytes[..cut], 1)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{error}");
    }
}

/// What a reader sees that has the schema but not the type.
#[track_caller]
fn check_dynamic(bytes: &[u8], schema: &Schema, value: &Value) {
    assert_eq!(Schema::from_json(&schema.to_json()).unwrap(), *schema);
    let received = Schema::from_bytes(&schema.to_bytes()).unwrap();
    assert_eq!(received.fingerprint(), schema.fingerprint());
    let decoded = Decoder::<Value>::new(&received).unwrap().decode(bytes).unwrap();
    assert_eq!(decoded, *value);
    assert_eq!(Encoder::<Value>::new(&received).unwrap().encode_to_vec(&decoded).unwrap(), bytes);
}
