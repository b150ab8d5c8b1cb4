//! Batches as files. The Python tests try every Arrow type.

use std::sync::Arc;

use schemer_arrow::arrow_array::{
    ArrayRef, Decimal128Array, Int64Array, RecordBatch, StringArray, TimestampMicrosecondArray,
};
use schemer_arrow::{BatchWriter, ReadOptions};
use schemer_core::file::{Reader, WriteOptions};
use schemer_core::{Value, prelude::*};

use crate::types::hooked;
use crate::{batches, columns, layouts, rows, write};

fn file(batch: &RecordBatch, options: &WriteOptions) -> schemer_arrow::Result<Vec<u8>> {
    let mut writer = BatchWriter::new(Vec::new(), &batch.schema(), options)?;
    writer.write(batch)?;
    writer.finish()
}

fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

fn hinted() -> RecordBatch {
    let until = TimestampMicrosecondArray::from(vec![253_402_300_799_999_999]).with_timezone("+01:00");
    let price = Decimal128Array::from(vec![-250]).with_precision_and_scale(10, 2).unwrap();
    batch([("until", Arc::new(until)), ("price", Arc::new(price))])
}

#[test]
fn units_zones_and_scales_come_back() {
    let golden = include_bytes!("../../golden/v1-arrow-types.schemer");
    for file in [&file(&hinted(), &layouts()[1]).unwrap()[..], golden] {
        assert_eq!(batches(file, &ReadOptions::new()).unwrap()[0].columns(), hinted().columns());
    }
}

#[test]
fn parts_with_other_units_and_scales_get_types_that_hold_both() {
    #[derive(Schemer)]
    struct FromRust {
        until: std::time::SystemTime,
    }
    let finer = Decimal128Array::from(vec![1]).with_precision_and_scale(5, 4).unwrap();
    let both =
        [hinted(), batch([("price", Arc::new(finer))])].map(|batch| file(&batch, &layouts()[1]).unwrap()).concat();
    assert_eq!(columns(&both, &ReadOptions::new()), [r#"until: Timestamp(µs, "+01:00")?"#, "price: Decimal128(12, 4)"]);
    assert_eq!(rows(&both, &ReadOptions::new().with_columns(["price"])), ["-2.5000", "0.0001"]);

    let all = [both, write(&[FromRust { until: std::time::UNIX_EPOCH }], &layouts()[0])].concat();
    assert_eq!(columns(&all, &ReadOptions::new())[0], r#"until: Timestamp(ns, "UTC")?"#);
}

#[test]
fn hooks_survive_the_way_there_and_back() {
    let original = write(&[hooked()], &WriteOptions::new());
    let copy = file(&batches(&original, &ReadOptions::new().with_decimal_scale(2)).unwrap()[0], &layouts()[1]).unwrap();
    let first = |file: &[u8]| Reader::<Value, _>::new(file).unwrap().read().unwrap().unwrap();
    assert_eq!(first(&copy), first(&original));
}

#[test]
fn a_given_schema_takes_only_what_it_holds() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Level {
        Low,
        #[schemer(other)]
        Unknown,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Alarm {
        id: u8,
        level: Level,
        note: Option<String>,
    }
    let options = WriteOptions::new().with_schema(&Alarm::schema());
    let ids = |id: i64| ("id", Arc::new(Int64Array::from(vec![1, id])) as ArrayRef);
    let levels = |level: &str| ("level", Arc::new(StringArray::from(vec!["Low", level])) as ArrayRef);

    let written = file(&batch([levels("Low"), ids(2)]), &options).unwrap();
    assert_eq!(
        Reader::new(&written[..]).unwrap().read().unwrap(),
        Some(Alarm { id: 1, level: Level::Low, note: None })
    );

    let refusal = |batch: RecordBatch| file(&batch, &options).unwrap_err().to_string();
    assert!(refusal(batch([ids(256), levels("Low")])).starts_with("[1].id: "));
    assert!(refusal(batch([ids(2), levels("High")])).starts_with("[1].level: "));
    assert!(refusal(batch([levels("High"), ids(2)])).starts_with("[1].level: "));
    assert!(refusal(batch([ids(2), levels("Low"), ("extra", ids(2).1)])).contains("extra"));
}

#[test]
fn a_batch_of_other_columns_is_refused() {
    let mut writer = BatchWriter::new(Vec::new(), &hinted().schema(), &WriteOptions::new()).unwrap();
    let error = writer.write(&hinted().project(&[1, 0]).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "the batch has other columns than the writer was made for");
}
