//! Derived types against the dynamic path, in their own schema and in others.

use schemer_core::{Columns, Decode, Decoder, Effort, Encode, ErrorKind, Options, Result, Schema, Schemer, Value};
use schemer_tests::random::Source;

use crate::outcome::{agree, decode_each_way, encode};
use crate::types::{Event, Keeper, Later, Record};
use crate::{mode, options};

/// Rows of derived types.
pub fn rows(input: &[u8]) {
    run::<Record, Later, Keeper>(input);
}

/// Columns of derived types.
pub fn columns(input: &[u8]) {
    let (choice, rest) = mode(input);
    if choice % 2 == 0 {
        return run::<Columns<Record>, Columns<Later>, Vec<Keeper>>(rest);
    }
    let (schema, options) = (Columns::<Event>::schema(), options());
    let (how, rest) = mode(rest);
    let Some(bytes) = data(&schema, how, &mut Source::from_bytes(rest), rest) else {
        return;
    };
    let dynamic = Decoder::<Value>::with_options(&schema, &options).unwrap();
    let borrowed = Columns::<Event>::decode_with(&bytes, &options).and_then(|rows| rows.to_value());
    let excused = [ErrorKind::CannotBorrow, ErrorKind::OutOfRange];
    agree(&dynamic.decode(&bytes), &borrowed, &excused);
}

fn run<T: Schemer, Changed: Schemer, Keeping: Schemer>(input: &[u8]) {
    let (how, rest) = mode(input);
    let mut source = Source::from_bytes(rest);
    let mut writer = T::schema();
    if how & 0x10 != 0 {
        writer = source.changed(&writer);
    }
    let options = options().with_weak(how & 0x20 != 0);
    let Some(bytes) = data(&writer, how, &mut source, rest) else {
        return;
    };
    match how >> 6 {
        0 | 1 => compare::<T>(&writer, &bytes, &options),
        2 => compare::<Changed>(&writer, &bytes, &options),
        _ => keep::<Keeping>(&writer, &bytes, &options),
    }
}

/// The input as it is, or a value that it describes with up to three rounds of damage.
pub fn data(schema: &Schema, how: u8, source: &mut Source<'_>, raw: &[u8]) -> Option<Box<[u8]>> {
    if how & 7 == 0 {
        return Some(raw.into());
    }
    let mut damage = Source::from_bytes(&raw[raw.len().saturating_sub(24)..]);
    let mut value = source.value(schema)?;
    if let Value::Array(rows) = &mut value
        && !rows.is_empty()
        && how & 8 != 0
    {
        // Packing changes with the number of rows.
        for _ in 0..source.below(150) {
            rows.push(source.pick(rows));
        }
    }
    let effort = source.pick(&[Effort::Fast, Effort::Compact]);
    let options = options().with_effort(effort).with_shared_prefixes(source.one_in(2));
    let mut bytes = encode(schema, &value, &options).ok()?;
    for _ in 0..how & 3 {
        bytes = damage.damaged(&bytes);
    }
    Some(bytes.into())
}

fn compare<T: Schemer>(writer: &Schema, bytes: &[u8], options: &Options) {
    let dynamic = Decoder::<Value>::with_reader(writer, &T::schema(), options);
    let typed = Decoder::<T>::with_options(writer, options);
    assert_eq!(dynamic.is_ok(), typed.is_ok());
    let (Ok(dynamic), Ok(typed)) = (dynamic, typed) else {
        return;
    };
    let stale = Source::from_seed(bytes.len() as u64).value(&T::schema());
    let stale = stale.and_then(|value| T::decode(&encode(&T::schema(), &value, options).ok()?).ok());
    let read = decode_each_way(&typed, bytes, stale);
    if *writer == T::schema() {
        let direct = T::decode_with(bytes, options).and_then(|value| value.to_value());
        agree(&read, &direct, &[]);
    }
    // A schema cannot say that an array is a set.
    let excused = [ErrorKind::DuplicateKey];
    // Dropped data is checked only where columns are read whole, so damage there may refuse one path.
    let is_damaged = || Decoder::<Value>::with_options(writer, options).and_then(|all| all.decode(bytes)).is_err();
    if read.is_ok() || *writer == T::schema() || !is_damaged() {
        agree(&sorted(dynamic.decode(bytes)), &sorted(read), &excused);
    }

    if let Ok(value) = typed.decode(bytes) {
        let again = value.encode_to_vec().and_then(|written| T::decode(&written)?.to_value());
        // A case that was kept as unknown has no place in the type's own schema.
        agree(&value.to_value(), &again, &[ErrorKind::UnknownCase]);
    }
}

fn keep<T: Schemer>(writer: &Schema, bytes: &[u8], options: &Options) {
    if let Ok(decoder) = Decoder::<T>::with_options(writer, options) {
        drop(decode_each_way(&decoder, bytes, decoder.decode(bytes).ok()));
    }
}

/// With maps and sets in one order, whatever order the bytes had.
fn sorted(result: Result<Value>) -> Result<Value> {
    fn sort(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(sort),
            Value::Map(entries) => entries.sort(),
            Value::Object(fields) => {
                for (name, field) in fields {
                    match (&**name, field) {
                        ("set", Value::Array(items)) => items.sort(),
                        (_, field) => sort(field),
                    }
                }
            }
            _ => {}
        }
    }
    result.map(|mut value| {
        sort(&mut value);
        value
    })
}
