//! Parts and files with different schemas, chosen columns, and ranges.

use schemer_arrow::{ReadOptions, Table};
use schemer_core::file::{WriteOptions, Writer};
use schemer_core::{UnknownFields, Value, prelude::*};

use crate::types::from_json;
use crate::{batches, cells, columns, error, layouts, rows, write};

#[derive(Schemer)]
struct Order {
    id: u32,
    client: String,
    dropped: bool,
}

#[derive(Schemer)]
struct OrderV2 {
    #[schemer(alias = "client")]
    customer: String,
    id: u64,
    #[schemer(default = seven)]
    count: u8,
}

fn seven() -> u8 {
    7
}

fn old(id: u32) -> Order {
    Order { id, client: "Ada".into(), dropped: true }
}

fn new(id: u64) -> OrderV2 {
    OrderV2 { customer: "Bo".into(), id, count: 2 }
}

#[test]
fn parts_read_under_a_schema_that_holds_them_all() {
    for layout in layouts() {
        let file = [write(&[old(1)], &layout), write(&[new(u64::MAX)], &layout), write(&[old(3)], &layout)].concat();
        let all = ReadOptions::new();
        assert_eq!(columns(&file, &all), ["id: UInt64", "customer: Utf8", "dropped: Boolean?", "count: UInt8?"]);
        assert_eq!(
            rows(&file, &all),
            ["1 | Ada | true | null", "18446744073709551615 | Bo | null | 2", "3 | Ada | true | null"]
        );

        let given = ReadOptions::new().with_schema(&OrderV2::schema());
        assert_eq!(rows(&file, &given), ["Ada | 1 | 7", "Bo | 18446744073709551615 | 2", "Ada | 3 | 7"]);
        assert_eq!(
            rows(&file, &given.with_columns(["count", "customer", "count"])),
            ["7 | Ada | 7", "2 | Bo | 2", "7 | Ada | 7"]
        );
    }
}

#[test]
fn a_given_schema_may_keep_unknowns() {
    #[derive(Schemer)]
    enum Kind {
        Known,
        Other,
    }
    #[derive(Schemer)]
    enum OldKind {
        Known,
        #[schemer(other)]
        Unknown(String),
    }
    #[derive(Schemer)]
    struct New {
        kind: Kind,
        extra: u8,
    }
    #[derive(Schemer)]
    struct Old {
        kind: OldKind,
        #[schemer(unknown)]
        rest: UnknownFields,
    }
    for layout in layouts() {
        let file = write(&[New { kind: Kind::Other, extra: 1 }, New { kind: Kind::Known, extra: 2 }], &layout);
        let expected = ["{tag: Unknown, Unknown: Other}", "{tag: Known, Unknown: null}"];
        assert_eq!(rows(&file, &ReadOptions::new().with_schema(&Old::schema())), expected);
    }
}

#[test]
fn a_column_is_plain_only_if_every_value_fits() {
    let joined =
        |first: &[&str], second: &[&str]| [first, second].map(|lines| from_json(lines, &layouts()[1])).concat();
    let all = ReadOptions::new();
    let file = joined(&[r#"{"n":1,"e":null}"#], &[r#"{"n":0.5,"e":{"code":4}}"#]);
    assert_eq!(columns(&file, &all), ["n: Float64", r#"e: Struct("code": UInt64)?"#]);
    assert_eq!(rows(&file, &all), ["1.0 | null", "0.5 | {code: 4}"]);

    let file = joined(&[r#"{"n":9007199254740993}"#], &[r#"{"n":0.5}"#]);
    assert_eq!(columns(&file, &all), ["n: Utf8? as arrow.json"]);
    assert_eq!(rows(&file, &all), ["9007199254740993", "0.5"]);
    assert_eq!(rows(&joined(&[r#"{"n":1}"#], &[r#"{"n":"1"}"#]), &all), ["1", r#""1""#]);
}

#[test]
fn a_tuple_in_a_variant_is_not_cut_to_fit_another_part() {
    #[derive(Schemer)]
    struct Holds<T> {
        item: T,
    }
    let tuple = Value::Typed(<(u8, u8)>::schema(), (1u8, 2u8).to_value().unwrap().into());
    let file = [write(&[Holds { item: tuple }], &layouts()[0]), write(&[Holds { item: 3u8 }], &layouts()[0])].concat();
    assert_eq!(rows(&file, &ReadOptions::new()), [r#"{"0":1,"1":2}"#, "3"]);
}

#[test]
fn choosing_columns_changes_no_match() {
    for layout in layouts() {
        // Alone, `a_b` would take the first part's `aB`.
        let file =
            [from_json(&[r#"{"aB":1,"x":0}"#], &layout), from_json(&[r#"{"aB":2,"a_b":3,"x":0}"#], &layout)].concat();
        assert_eq!(rows(&file, &ReadOptions::new().with_columns(["a_b"])), ["null", "3"]);
        // Alone, these would be a nested option and a tuple.
        let file = from_json(&[r#"{"some":1,"7":2,"a.b":3,"a":{"b":4}}"#], &layout);
        for (name, expected) in [("some", "1"), ("7", "2"), ("a.b", "3")] {
            assert_eq!(rows(&file, &ReadOptions::new().with_columns([name])), [expected]);
        }
    }
}

#[test]
fn other_columns_are_jumped() {
    #[derive(Schemer)]
    struct Narrow {
        id: u8,
        client: String,
    }
    for layout in layouts() {
        let file = write(&[old(1), old(300)], &layout);
        let narrow = ReadOptions::new().with_schema(&Narrow::schema());
        assert!(error(&file, &narrow).starts_with("[1].id: "));
        assert_eq!(rows(&file, &narrow.clone().with_columns(["client"])), ["Ada", "Ada"]);
        let counted = batches(&file, &narrow.with_columns([""; 0])).unwrap();
        assert_eq!((counted[0].num_columns(), counted[0].num_rows()), (0, 2));
    }
}

#[test]
fn ranges_share_out_the_records_and_agree_on_the_columns() {
    for layout in layouts() {
        let layout = layout.with_block_size(200);
        let first = write(&Vec::from_iter((0..300).map(old)), &layout);
        let file = [first, write(&Vec::from_iter((300..600).map(new)), &layout)].concat();
        for step in [97, 1000, file.len()] {
            let ranges = (0..file.len() as u64).step_by(step).map(|start| start..start + step as u64);
            let pieces = ranges.flat_map(|range| rows(&file, &ReadOptions::new().with_range(range)));
            assert_eq!(pieces.collect::<Vec<_>>(), rows(&file, &ReadOptions::new()));
        }
    }
}

#[test]
fn a_table_reads_many_files_and_notices_a_new_schema() {
    let directory = tempfile::tempdir().unwrap();
    let paths = ["a", "b"].map(|name| directory.path().join(name));
    for (id, path) in (1..).zip(&paths) {
        std::fs::write(path, write(&[old(id)], &WriteOptions::new())).unwrap();
    }
    let table = Table::open(&paths, &ReadOptions::new()).unwrap().select(["id"]).unwrap();
    assert_eq!(cells(&table.batches().collect::<Result<Vec<_>, _>>().unwrap()), [["1"], ["2"]]);

    let mut writer = Writer::append(&paths[1]).unwrap();
    writer.write(&new(3)).unwrap();
    writer.finish().unwrap();
    let error = table.batches().find_map(Result::err).unwrap().to_string();
    assert!(error.contains(&format!("{}: [1]: the file has gained a schema", paths[1].display())), "{error}");

    let table = Table::open(&paths, &ReadOptions::new().with_columns(["id"])).unwrap();
    assert_eq!(cells(&table.batches().collect::<Result<Vec<_>, _>>().unwrap()), [["1"], ["2"], ["3"]]);
    let missing = table.select(["Id"]).unwrap_err().to_string();
    assert_eq!(missing, r#"no column is named "Id"; there are "id", "customer", "dropped", "count""#);
}

#[test]
fn every_part_of_a_long_file_is_found() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("long");
    for index in 0..3 {
        let field = schemer_core::Field::new(format!("f{index}"), String::schema());
        let schema = schemer_core::Schema::object([field]).unwrap();
        let mut writer = Writer::append_with(&path, &WriteOptions::new().with_schema(&schema)).unwrap();
        // Enough for the schema to be copied more than once.
        writer.write_all(&vec![Value::object([(format!("f{index}"), "x".repeat(1 << 20).into())]); 9]).unwrap();
        writer.finish().unwrap();
    }
    let table = Table::open([path], &ReadOptions::new()).unwrap();
    assert_eq!(Vec::from_iter(table.schema().fields().iter().map(|field| field.name())), ["f0", "f1", "f2"]);
    let sizes: Vec<_> = table.batches().map(|batch| batch.unwrap().num_rows()).collect();
    assert_eq!(sizes, [16, 11], "a batch ends at 16 MiB");
}
