//! Random schemas, values and changes, checked against the reader of `Value`s.

use schemer_arrow::{BatchWriter, ReadOptions};
use schemer_core::file::{Reader, WriteOptions, Writer};
use schemer_core::{ErrorKind, Field, Options, Schema, Value};
use schemer_tests::random::Source;

use crate::{batches, cells, layouts, reader};

const SEEDS: u64 = 1500;

/// Records of two columns, if the schemas have any.
fn records(source: &mut Source<'_>) -> Option<(Schema, Vec<Value>)> {
    let schema = match source.one_in(4) {
        true => source.schema(),
        false => Schema::object(["a", "b"].map(|name| Field::new(name, source.schema()))).ok()?,
    };
    let count = 1 + source.below(12);
    let values = (0..count).map(|_| source.value(&schema)).collect::<Option<_>>()?;
    Some((schema, values))
}

fn file(schema: &Schema, values: &[Value], options: &WriteOptions) -> Option<Vec<u8>> {
    let mut writer = Writer::with_options(Vec::new(), &options.clone().with_schema(schema)).ok()?;
    writer.write_all(values).ok()?;
    writer.finish().ok()
}

/// The cells, or the kind of error.
fn outcome(file: &[u8], options: &ReadOptions) -> Result<Vec<Vec<String>>, ErrorKind> {
    batches(file, options).map(|batches| cells(&batches)).map_err(|error| error.cause().kind())
}

#[test]
fn batches_written_back_hold_the_same_values() {
    let mut compared = 0;
    for seed in 0..SEEDS {
        let Some((schema, values)) = records(&mut Source::from_seed(seed)) else { continue };
        // JSON text does not say which types a variant held, nor keep the bits of a NaN.
        let json = |file: &[u8]| {
            let print =
                |value: schemer_core::Result<Value>| value.unwrap().to_json(&schema, &schemer_hooks::registry());
            Reader::new(file).unwrap().map(print).collect::<Result<Vec<_>, _>>()
        };
        for layout in layouts() {
            let Some(original) = file(&schema, &values, &layout) else { continue };
            let read = match batches(&original, &ReadOptions::new()) {
                Ok(read) => read,
                Err(error) => {
                    assert!(
                        error.to_string().contains("the integer does not fit") || json(&original).is_err(),
                        "seed {seed}: {error}"
                    );
                    continue;
                }
            };
            let mut writer = BatchWriter::new(Vec::new(), &read[0].schema(), &layout).unwrap();
            if let Err(error) = read.iter().try_for_each(|batch| writer.write(batch)) {
                // Two variants that are keys may have one JSON text.
                assert_eq!(error.cause().kind(), ErrorKind::DuplicateKey, "seed {seed}: {error} in {schema}");
                continue;
            }
            let copy = writer.finish().unwrap();
            assert_eq!(Reader::<Value, _>::new(&copy[..]).unwrap().part().schema(), &schema, "seed {seed}");
            assert_eq!(json(&copy).ok(), json(&original).ok(), "seed {seed}: {schema}");
            compared += 1;
        }
    }
    assert!(compared > SEEDS, "only {compared} files were compared");
}

#[test]
fn a_changed_schema_gives_what_resolving_values_gives() {
    let mut compared = 0;
    for seed in 0..SEEDS {
        let mut source = Source::from_seed(seed);
        let Some((schema, values)) = records(&mut source) else { continue };
        let changed = source.changed(&schema);
        let options = Options::new().with_weak(source.one_in(3));
        let given = ReadOptions::new().with_schema(&changed).with_options(&options);
        for layout in layouts() {
            let Some(original) = file(&schema, &values, &layout) else { continue };
            let resolved =
                Reader::with_reader(&original[..], &changed, &options).unwrap().collect::<Result<Vec<_>, _>>();
            let direct = outcome(&original, &given);
            match resolved {
                Err(error) => assert!(direct.is_err(), "seed {seed}: {error}"),
                Ok(resolved) => {
                    let Some(rewritten) = file(&changed, &resolved, &WriteOptions::new()) else { continue };
                    assert_eq!(direct, outcome(&rewritten, &given), "seed {seed}: {schema} as {changed}");
                    compared += u64::from(direct.is_ok());
                }
            }
        }
    }
    assert!(compared > SEEDS / 2, "only {compared} files were compared");
}

#[test]
fn joined_files_keep_every_record_and_each_column_reads_alone() {
    let mut compared = 0;
    for seed in 0..SEEDS {
        let mut source = Source::from_seed(seed);
        let Some((schema, values)) = records(&mut source) else { continue };
        let changed = source.changed(&schema);
        let Some(later) = source.value(&changed) else { continue };
        let layout = source.pick(&layouts());
        let Some((first, second)) = file(&schema, &values, &layout).zip(file(&changed, &[later], &layout)) else {
            continue;
        };
        let can_read = |file: &[u8]| batches(file, &ReadOptions::new()).is_ok();
        let both = [&first[..], &second].concat();
        let whole = match batches(&both, &ReadOptions::new()) {
            Ok(whole) => cells(&whole),
            Err(error) => {
                let is_expected =
                    error.to_string().contains("the integer does not fit") || !can_read(&first) || !can_read(&second);
                assert!(is_expected, "seed {seed}: {error} in {schema} and {changed}");
                continue;
            }
        };
        assert_eq!(whole.len(), values.len() + 1, "seed {seed}");
        let columns =
            schemer_arrow::arrow_array::RecordBatchReader::schema(&reader(&both, &ReadOptions::new()).unwrap());
        for (position, field) in columns.fields().iter().enumerate() {
            let alone = outcome(&both, &ReadOptions::new().with_columns([field.name()])).unwrap();
            assert!(alone.iter().map(|row| &row[0]).eq(whole.iter().map(|row| &row[position])), "seed {seed}");
        }
        compared += 1;
    }
    assert!(compared > SEEDS / 3, "only {compared} files were compared");
}
