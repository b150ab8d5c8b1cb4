//! Input that OrientDB never writes, and the limits.

use schemer_core::{ErrorKind, Limits, Options, Value};
use schemer_formats::orient::{self, Data, Document, Field, Properties, Type, View};

use crate::vectors::vectors;
use crate::{bytes, failure};

/// A record whose one field, `a`, has this type id and these bytes at offset 10.
fn record(type_id: u8, value: &str) -> Vec<u8> {
    bytes(&format!("0000 0261 0000000a {type_id:02x} 00 {value}"))
}

fn view(record: &[u8]) -> schemer_core::Result<String> {
    orient::to_json(record, &Properties::new())
}

#[test]
fn broken_rules_are_named_with_their_place() {
    for (record, expected) in [
        (bytes("0000 03 00000000 00"), "the table of global properties has no id 1 at byte 2"),
        (bytes("0001"), "a length or a count is negative at byte 1"),
        (bytes("0000 02ff 00000000 00 00"), "a field's name is not UTF-8 at byte 3"),
        (bytes("0000 0261 00000001 09 00"), "a: a pointer leads to before the end of its header at byte 4"),
        (bytes("0000 0261 000000ff 01 00"), "a: a pointer leads past the end of the record at byte 4"),
        (record(24, "00"), "a: unknown type id at byte 8"),
        (record(2, "808004"), "a: the integer is outside the range of SHORT at byte 10"),
        (record(7, "02ff"), "a: invalid UTF-8 at byte 11"),
        (record(8, "8080808080808080 20"), "a: unexpected end of input at byte 19"),
        (record(10, "02 01 02"), "a: a list's count is not followed by ANY at byte 11"),
        (record(21, "00000000 00000000"), "a: a DECIMAL has no digits at byte 14"),
        (record(22, "01 7fffffff"), "a: unexpected end of input at byte 15"),
        (
            record(22, &format!("00 {} 00000001 {} 02", "00".repeat(24), "00".repeat(10))),
            "a[0]: unknown kind of change to a LINKBAG at byte 49",
        ),
    ] {
        assert_eq!(failure(view(&record)), expected);
    }
    assert_eq!(view(&[1, 0, 0]).unwrap_err().kind(), ErrorKind::Unsupported);
    let clash = Document::new("T", vec![Field::new("@class", Data::Null)]);
    assert!(failure(view(&clash.to_vec(&Properties::new()).unwrap())).starts_with("@class: a field has the name"));
}

#[test]
fn what_orientdb_tolerates_is_read_as_it_reads_it() {
    assert_eq!(view(&record(0, "02 ffff")).unwrap(), r#"{"a":false}"#);
    assert_eq!(view(&bytes("0000 0261 00000000 63 00")).unwrap(), r#"{"a":null}"#);
    assert_eq!(view(&record(16, "02 01 0e 0204")).unwrap(), r##"{"a":{"7":"#1:2"}}"##);

    let (none, entries) = (Properties::new(), [1, 2].map(|n| ("k".into(), Data::Integer(n))));
    let fields = vec![Field::new("m", Data::EmbeddedMap(entries.into())), Field::new("m", Data::Null)];
    let repeated = Document::new("", fields).to_vec(&none).unwrap();
    assert_eq!(view(&repeated).unwrap(), r#"{"m":{"k":2}}"#);
    let map = View::new(&repeated, &none).unwrap().get("m").unwrap().unwrap();
    assert_eq!(map.get("k").unwrap().unwrap().to_data().unwrap(), Data::Integer(2));
}

#[test]
fn a_field_must_agree_with_its_property() {
    let table = Properties::new().with_property(1, "a", Type::Long);
    let write = |name, id, value| Document::new("", vec![Field::new(name, value).with_property(id)]).to_vec(&table);
    assert!(write("a", 1, Data::Null).is_ok());
    assert_eq!(failure(write("a", 1, Data::Short(1))), "a: global property 1 is `a`, of type LONG");
    assert_eq!(failure(write("b", 1, Data::Long(1))), "b: global property 1 is `a`, of type LONG");
    assert_eq!(failure(write("a", 2, Data::Long(1))), "a: the table of global properties has no id 2");
}

#[test]
fn a_cut_is_an_error_and_other_damage_is_an_error_or_a_record() {
    let small = Options::new().with_limits(Limits::new().with_allocation(1 << 16));
    let mut parsed = 0;
    for case in vectors() {
        let (whole, table) = (&case.bytes, &case.properties);
        for at in 0..whole.len() {
            assert!(Document::from_slice(&whole[..at], table).is_err(), "{}", case.name);
            for mask in [0x01, 0x10, 0x80] {
                let damaged = [&whole[..at], &[whole[at] ^ mask], &whole[at + 1..]].concat();
                let Ok(json) = orient::to_json_with(&damaged, table, false, &small) else {
                    continue;
                };
                parsed += 1;
                match Document::from_slice(&damaged, table).unwrap().to_vec(table) {
                    Ok(written) => assert_eq!(orient::to_json(&written, table).unwrap(), json),
                    Err(error) => assert!(error.to_string().contains("a link's cluster"), "{error}"),
                }
                assert!(orient::from_slice::<Value>(&damaged, table).is_ok());
            }
        }
    }
    assert!(parsed > 1000);
}

#[test]
fn pointers_that_share_a_target_are_bounded() {
    // Each document has two fields that both point at the next one.
    let doubling = |levels: u32| {
        let level = |index: u32| format!("00 0261 {0:08x} 09 0262 {0:08x} 09 00", 17 + 16 * index);
        bytes(&format!("00 {} 0000", (0..levels).map(level).collect::<String>()))
    };
    assert_eq!(view(&doubling(2)).unwrap(), r#"{"a":{"a":{},"b":{}},"b":{"a":{},"b":{}}}"#);
    let (none, small) = (Properties::new(), Options::new().with_limits(Limits::new().with_allocation(1 << 20)));
    assert!(failure(Document::from_slice_with(&doubling(60), &none, &small)).contains("with_allocation"));
    assert!(failure(orient::fields_to_json(&doubling(60), &none, &["a.b"], false, &small)).contains("with_allocation"));
}

#[test]
fn huge_decimals_are_kept_but_not_printed() {
    let digits = format!("00000000 00100000 {}", "7f".repeat(1 << 20));
    for value in ["7fffffff 00000001 01", "80000000 00000001 01", &digits] {
        let (record, none) = (record(21, value), Properties::new());
        let message = failure(view(&record));
        assert!(message.starts_with("a: over the allocation limit"), "{message}");
        assert!(Document::from_slice(&record, &none).unwrap().to_vec(&none).unwrap() == record);
    }
}

#[test]
fn the_default_depth_fits_a_test_thread() {
    let none = Properties::new();
    for (open, close) in [(r#"{"@class":"T","a":"#, "}"), (r#"{"a":"#, "}"), ("[", "]")] {
        let json = |depth: usize| format!(r#"{{"a":{}1{}}}"#, open.repeat(depth - 1), close.repeat(depth - 1));
        let record = orient::from_json(&json(512), &none).unwrap();
        assert_eq!(view(&record).unwrap(), json(512));
        let value: Value = orient::from_slice(&record, &none).unwrap();
        assert_eq!(Document::from_value(&value, &none).unwrap().to_vec(&none).unwrap(), record);
        assert!(failure(orient::from_json(&json(513), &none)).contains("with_depth"));
    }
    assert!(failure(view(&record(10, &"02170a".repeat(100_000)))).contains("with_depth"));
}
