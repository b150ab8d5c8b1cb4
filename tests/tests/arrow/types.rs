//! What each type becomes.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, SystemTime};

use rust_decimal::Decimal;
use schemer_arrow::ReadOptions;
use schemer_arrow::arrow_schema::TimeUnit;
use schemer_core::file::WriteOptions;
use schemer_core::{Columns, Complex, Registry, Uuid, Value, prelude::*};
use schemer_tests::infer_records;

use crate::{columns, error, layouts, rows, write};

#[track_caller]
fn check<T: Encode>(records: &[T], expected_columns: &[&str], expected_rows: &[&str]) {
    for layout in layouts() {
        let file = write(records, &layout);
        assert_eq!(columns(&file, &ReadOptions::new()), expected_columns);
        assert_eq!(rows(&file, &ReadOptions::new()), expected_rows);
    }
}

/// A file as `schemer encode` would make it.
pub fn from_json(lines: &[&str], options: &WriteOptions) -> Vec<u8> {
    let (schema, _) = infer_records(format!("[{}]", lines.join(",")).as_bytes()).unwrap();
    let values: Vec<_> = lines.iter().map(|line| Value::from_json(line, &schema, &Registry::new()).unwrap()).collect();
    write(
        &values,
        &options.clone().with_schema(&schema).with_metadata("json.inferred", schema.fingerprint().to_string()),
    )
}

#[test]
fn scalars_become_arrows_own() {
    #[derive(Schemer)]
    struct Scalars(bool, u8, i16, Option<u32>, i64, i128, f32, String, Vec<u8>, Option<[u8; 2]>, Complex<f64>);
    let one = Scalars(true, 255, -300, None, i64::MIN, -5, 0.5, "é".into(), vec![1], None, Complex::new(1.0, -2.0));
    let two =
        Scalars(false, 0, 1, Some(7), 0, 0, f32::NAN, String::new(), vec![], Some([1, 2]), Complex::new(0.0, 3.0));
    check(
        &[one, two],
        &[
            "0: Boolean",
            "1: UInt8",
            "2: Int64",
            "3: UInt64?",
            "4: Int64",
            "5: Int64",
            "6: Float32",
            "7: Utf8",
            "8: Binary",
            "9: FixedSizeBinary(2)?",
            r#"10: Struct("re": non-null Float64, "im": non-null Float64)"#,
        ],
        &[
            "true | 255 | -300 | null | -9223372036854775808 | -5 | 0.5 | é | 01 | null | {re: 1.0, im: -2.0}",
            "false | 0 | 1 | 7 | 0 | 0 | NaN |  |  | 0102 | {re: 0.0, im: 3.0}",
        ],
    );
}

#[test]
fn nulls_inside_and_around_collections_stay_apart() {
    #[derive(Schemer, Clone)]
    struct Point {
        x: Option<u8>,
        pair: [u16; 2],
    }
    #[derive(Schemer)]
    struct Nested {
        point: Option<Point>,
        points: Option<Vec<Option<Point>>>,
        by_column: Columns<Point>,
        counts: BTreeMap<String, Option<u8>>,
        odd_keys: BTreeMap<Option<u8>, bool>,
    }
    let point = |x| Point { x, pair: [1, 2] };
    let empty =
        || Nested { point: None, points: None, by_column: vec![].into(), counts: [].into(), odd_keys: [].into() };
    let full = Nested {
        point: Some(point(None)),
        points: Some(vec![None, Some(point(Some(3)))]),
        by_column: vec![point(Some(4))].into(),
        counts: [("a".into(), None), ("b".into(), Some(5))].into(),
        odd_keys: [(None, true)].into(),
    };
    let records = [empty(), full, Nested { points: Some(vec![]), ..empty() }];
    for layout in layouts() {
        let expected = [
            "null | null | [] | {} | []",
            "{x: null, pair: [1, 2]} | [null, {x: 3, pair: [1, 2]}] | [{x: 4, pair: [1, 2]}] | {a: null, b: 5} | [{key: null, value: true}]",
            "null | [] | [] | {} | []",
        ];
        assert_eq!(rows(&write(&records, &layout), &ReadOptions::new()), expected);
    }
}

#[test]
fn a_union_is_a_tag_and_its_cases() {
    #[derive(Schemer)]
    enum Level {
        Low,
        High,
    }
    #[derive(Schemer)]
    enum Event {
        Start,
        Tag(String),
        Alarm { level: Level },
    }
    check(
        &[
            Event::Alarm { level: Level::High },
            Event::Start,
            Event::Tag("x".into()),
            Event::Alarm { level: Level::Low },
        ],
        &["_tag: Dictionary(Int32, Utf8)", "Tag: Utf8?", r#"Alarm: Struct("level": Dictionary(Int32, Utf8))?"#],
        &["Alarm | null | {level: High}", "Start | null | null", "Tag | x | null", "Alarm | null | {level: Low}"],
    );
}

#[test]
fn what_arrow_cannot_hold_is_marked_json() {
    #[derive(Schemer)]
    struct Tree {
        any: Value,
        #[schemer(fixed)]
        wide: u128,
        unit: (),
        next: Option<Box<Tree>>,
    }
    let leaf = Tree { any: Value::Null, wide: 0, unit: (), next: None };
    check(
        &[Tree { any: "text".into(), wide: u128::MAX, unit: (), next: Some(leaf.into()) }],
        &[
            "any: Utf8? as arrow.json",
            "wide: Utf8 as arrow.json",
            "unit: Utf8 as arrow.json",
            "next: Utf8? as arrow.json",
        ],
        &[r#""text" | 340282366920938463463374607431768211455 | {} | {"any":null,"wide":0,"unit":{},"next":null}"#],
    );
}

#[test]
fn other_records_are_one_column() {
    check(&[Some(1u8), None], &["value: UInt8?"], &["1", "null"]);
    check(&[vec![1.5f64]], &["value: List(non-null Float64)"], &["[1.5]"]);
}

#[test]
fn inferred_types_are_plain() {
    let lines = [
        r#"{"n":1,"o":null,"m":1,"long":0.12345678901234567890123}"#,
        r#"{"n":1.5,"m":"a","long":2}"#,
        r#"{"n":2,"o":"x","m":null,"long":3}"#,
    ];
    for layout in layouts() {
        let file = from_json(&lines, &layout);
        assert_eq!(columns(&file, &ReadOptions::new())[..2], ["n: Float64", "o: Utf8?"]);
        let expected = [
            "1.0 | null | {tag: number, number: 1, string: null} | 0.12345678901234567890123",
            "1.5 | null | {tag: string, number: null, string: a} | 2",
            "2.0 | x | null | 3",
        ];
        assert_eq!(rows(&file, &ReadOptions::new()), expected);
    }
}

#[derive(Schemer)]
pub struct Hooked {
    at: Option<SystemTime>,
    #[schemer(hook = schemer_hooks::ZonedTimestamp)]
    zoned: jiff::ZonedDateTime,
    #[schemer(hook = schemer_hooks::CivilDateTime)]
    civil: jiff::civil::DateTime,
    #[schemer(hook = schemer_hooks::Date)]
    date: jiff::civil::Date,
    #[schemer(hook = schemer_hooks::TimeOfDay)]
    clock: jiff::civil::Time,
    took: Duration,
    ips: Vec<IpAddr>,
    socket: SocketAddr,
    id: Uuid,
    #[schemer(hook = schemer_hooks::Decimal)]
    price: Decimal,
    #[schemer(hook = schemer_hooks::Url)]
    url: url::Url,
}

pub fn hooked() -> Hooked {
    Hooked {
        at: Some(SystemTime::UNIX_EPOCH - Duration::from_nanos(1)),
        zoned: "2024-02-29T13:30:00+01:00[Europe/Paris]".parse().unwrap(),
        civil: "2024-02-29T12:30:00.25".parse().unwrap(),
        date: "1969-12-31".parse().unwrap(),
        clock: "23:59:59.999999999".parse().unwrap(),
        took: Duration::from_millis(1500),
        ips: vec!["2001:db8::1".parse().unwrap(), "192.0.2.1".parse().unwrap()],
        socket: "[fe80::1%3]:80".parse().unwrap(),
        id: Uuid::from_u128(1),
        price: "-2.50".parse().unwrap(),
        url: "https://example.org/".parse().unwrap(),
    }
}

#[test]
fn the_standard_hooks_become_arrows_own_types() {
    check(
        &[hooked()],
        &[
            r#"at: Timestamp(ns, "UTC")?"#,
            r#"zoned: Struct("timestamp": non-null Timestamp(ns, "UTC"), "offset": non-null Int32, "zone": Utf8)"#,
            "civil: Timestamp(ns)",
            "date: Date32",
            "clock: Time64(ns)",
            "took: Duration(ns)",
            "ips: List(non-null Utf8)",
            "socket: Utf8",
            "id: FixedSizeBinary(16) as arrow.uuid",
            "price: Decimal128(38, 18)",
            "url: Utf8",
        ],
        &["1969-12-31T23:59:59.999999999Z | {timestamp: 2024-02-29T12:30:00Z, offset: 3600, zone: Europe/Paris} | \
           2024-02-29T12:30:00.250 | 1969-12-31 | 23:59:59.999999999 | PT1.5S | [2001:db8::1, 192.0.2.1] | \
           [fe80::1%3]:80 | 00000000000000000000000000000001 | -2.500000000000000000 | https://example.org/"],
    );
}

#[test]
fn a_value_that_does_not_fit_is_an_error_that_names_the_way_out() {
    #[derive(Schemer, Default, Clone)]
    struct Extremes {
        big: Vec<Option<u128>>,
        at: Option<SystemTime>,
        #[schemer(hook = schemer_hooks::Decimal)]
        third: Decimal,
    }
    let only = |name: &str| ReadOptions::new().with_columns([name]);
    let far = SystemTime::UNIX_EPOCH + Duration::new(10_000_000_000, 1);
    let extreme = Extremes { big: vec![None, Some(1 << 64)], at: Some(far), third: Decimal::ONE / Decimal::from(3) };
    for layout in layouts() {
        let mut records = vec![Extremes::default(); 9000];
        records.push(extreme.clone());
        let file = write(&records, &layout);
        let last = |options: ReadOptions| rows(&file, &options).pop().unwrap();

        assert!(
            error(&file, &only("big")).starts_with("[9000].big[1]: the integer does not fit 64 bits; name its column")
        );
        assert_eq!(last(only("big").with_json_columns(["big"])), "[null,18446744073709551616]");

        assert!(error(&file, &only("at")).starts_with("[9000].at: the time does not fit 64 bits in ns; set a coarser"));
        let micros = only("at").with_time_unit(TimeUnit::Microsecond);
        assert!(error(&file, &micros).starts_with("[9000].at: the time has digits finer than 1 µs"));
        assert_eq!(last(micros.with_truncated_times(true)), "2286-11-20T17:46:40Z");
        assert_eq!(last(only("at").with_json_columns(["at"])), r#""2286-11-20T17:46:40.000000001Z""#);

        assert!(error(&file, &only("third")).starts_with("[9000].third: the decimal does not fit Decimal128(38, 18)"));
        assert_eq!(last(only("third").with_decimal_scale(28)), "0.3333333333333333333333333333");
    }
}

#[test]
fn a_leap_second_is_refused() {
    #[derive(Schemer)]
    struct Leap(#[schemer(hook = schemer_hooks::Timestamp)] chrono::DateTime<chrono::Utc>);
    let file = write(&[Leap(chrono::DateTime::from_timestamp(59, 1_500_000_000).unwrap())], &WriteOptions::new());
    assert!(error(&file, &ReadOptions::new().with_truncated_times(true)).starts_with("[0]: Arrow has no leap seconds"));
}
