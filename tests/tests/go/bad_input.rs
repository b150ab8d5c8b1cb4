//! Damaged values and schemas.

use schemer_core::{ErrorKind, Value};
use schemer_formats::go;

use crate::{hex, schema};

#[test]
fn damaged_values_have_a_kind_a_path_and_an_offset() {
    for (writer, bytes, kind, path, offset) in [
        ("10", "01 00", ErrorKind::TrailingBytes, "", 1),
        ("10", "ffffffffffffffffff02", ErrorKind::Malformed, "", 0),
        ("24 1c", "02 01 02", ErrorKind::Malformed, "[1]", 2),
        ("90", "02 00", ErrorKind::Malformed, "", 0),
        ("2902 020161 20", "02 61 ff", ErrorKind::InvalidUtf8, "a", 2),
        ("1d01 000161", "01", ErrorKind::UnknownCase, "", 0),
        ("60", "01 8002 01 01", ErrorKind::Malformed, "", 1),
        ("28 10 1c", "02 05 00 05 01", ErrorKind::DuplicateKey, "[1]", 3),
        ("20", "808080808080808010", ErrorKind::UnexpectedEnd, "", 9),
        ("24 10", "808080808080808010", ErrorKind::UnexpectedEnd, "", 9),
        ("24 2900", "8080808010", ErrorKind::LimitExceeded, "", 5),
        ("25 8080808010 2500 1c", "", ErrorKind::LimitExceeded, "", 0),
    ] {
        let error = go::from_slice::<Value>(&hex(bytes), &schema(writer)).unwrap_err();
        assert_eq!((error.kind(), &*error.path(), error.offset()), (kind, path, Some(offset)), "{writer}");
    }
}

#[test]
fn damaged_schemas_are_errors() {
    for (bytes, kind) in [
        ("08", ErrorKind::InvalidSchema),
        ("2c", ErrorKind::InvalidSchema),
        ("70", ErrorKind::InvalidSchema),
        ("21 01", ErrorKind::InvalidSchema),
        ("2902 00 1c", ErrorKind::InvalidSchema),
        ("2904 020161 1c 020161 1c", ErrorKind::InvalidSchema),
        ("1d02 000161 000162", ErrorKind::InvalidSchema),
        ("29 feffffffffffffff7f", ErrorKind::UnexpectedEnd),
        ("1c 1c", ErrorKind::TrailingBytes),
        (&"24".repeat(100_000), ErrorKind::LimitExceeded),
    ] {
        assert_eq!(go::Schema::from_bytes(&hex(bytes)).unwrap_err().kind(), kind, "{bytes:.40}");
    }
}

#[test]
fn a_failure_leaves_the_input_where_it_was() {
    let decoder = go::Decoder::<u8>::new(&schema("10")).unwrap();
    let mut input = &[0x07, 0xac, 0x02][..];
    assert_eq!(decoder.decode_from(&mut input).unwrap(), 7);
    assert!(decoder.decode_from(&mut input).is_err());
    assert_eq!(input, [0xac, 0x02]);
}
