//! Files as Arrow batches, and batches as files.

mod evolution;
mod faults;
mod properties;
mod types;
mod writing;

use std::io::Cursor;

use arrow_cast::display::{ArrayFormatter, FormatOptions};
use schemer_arrow::arrow_array::RecordBatch;
use schemer_arrow::{BatchReader, ReadOptions, Result};
use schemer_core::file::{Layout, WriteOptions, Writer};
use schemer_core::{Effort, Encode, Options};

/// Rows, fast columns and compact columns.
fn layouts() -> [WriteOptions; 3] {
    let columns = WriteOptions::new().with_layout(Layout::Columns);
    [WriteOptions::new(), columns.clone(), columns.with_options(&Options::new().with_effort(Effort::Compact))]
}

fn write<T: Encode>(records: &[T], options: &WriteOptions) -> Vec<u8> {
    let mut writer = Writer::with_options(Vec::new(), options).unwrap();
    writer.write_all(records).unwrap();
    writer.finish().unwrap()
}

fn reader(file: &[u8], options: &ReadOptions) -> Result<BatchReader> {
    BatchReader::new(Cursor::new(file.to_vec()), options)
}

fn batches(file: &[u8], options: &ReadOptions) -> Result<Vec<RecordBatch>> {
    let mut reader = reader(file, options)?;
    let batches: Vec<_> = std::iter::from_fn(|| reader.read().transpose()).collect::<Result<_>>()?;
    for column in batches.iter().flat_map(RecordBatch::columns) {
        column.to_data().validate_full().unwrap();
    }
    Ok(batches)
}

/// Each row's cells as Arrow itself prints them.
fn cells(batches: &[RecordBatch]) -> Vec<Vec<String>> {
    let options = FormatOptions::new().with_null("null");
    let rows = batches.iter().flat_map(|batch| {
        let formatter = |column| ArrayFormatter::try_new(column, &options).unwrap();
        let columns: Vec<_> = batch.columns().iter().map(|column| formatter(column.as_ref())).collect();
        (0..batch.num_rows()).map(move |row| columns.iter().map(|column| column.value(row).to_string()).collect())
    });
    rows.collect()
}

fn rows(file: &[u8], options: &ReadOptions) -> Vec<String> {
    cells(&batches(file, options).unwrap()).iter().map(|cells| cells.join(" | ")).collect()
}

/// Each column's name and type, with `?` if it is nullable and the name of any extension type.
fn columns(file: &[u8], options: &ReadOptions) -> Vec<String> {
    let schema = schemer_arrow::arrow_array::RecordBatchReader::schema(&reader(file, options).unwrap());
    let described = schema.fields().iter().map(|field| {
        let extension = field.extension_type_name().map(|name| format!(" as {name}")).unwrap_or_default();
        format!("{}: {}{}{extension}", field.name(), field.data_type(), if field.is_nullable() { "?" } else { "" })
    });
    described.collect()
}

fn error(file: &[u8], options: &ReadOptions) -> String {
    batches(file, options).unwrap_err().to_string()
}

#[test]
fn only_a_big_endian_machine_is_refused() {
    let file = schemer_core::file::Writer::<u8, _>::new(Vec::new()).unwrap().finish().unwrap();
    let reading = schemer_arrow::BatchReader::new(std::io::Cursor::new(file), &Default::default()).err();
    let columns = schemer_arrow::arrow_schema::Schema::empty();
    let writing = schemer_arrow::BatchWriter::new(Vec::new(), &columns, &Default::default()).err();
    let expected = cfg!(target_endian = "big").then_some(schemer_core::ErrorKind::Unsupported);
    assert_eq!([reading, writing].map(|error| error.map(|error| error.cause().kind())), [expected; 2]);
}
