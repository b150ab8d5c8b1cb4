//! Derived types against the dynamic path, in their own schema and in others.

use schemer_core::view::{ArrayLayout, TypeKind};
use schemer_core::{Columns, Decode, Decoder, Effort, Encode, ErrorKind, Options, Result, Schema, Schemer, Value};
use schemer_tests::random::Source;

use crate::coders::Coders;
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

fn run<T: Schemer + 'static, Changed: Schemer + 'static, Keeping: Schemer>(input: &[u8]) {
    let (how, rest) = mode(input);
    let mut source = Source::from_bytes(rest);
    let is_changed = how & 0x10 != 0;
    let writer = if is_changed { source.changed(&T::schema()) } else { T::schema() };
    let is_weak = how & 0x20 != 0;
    let Some(bytes) = data(&writer, how, &mut source, rest) else {
        return;
    };
    match how >> 6 {
        0 | 1 => compare::<T>(&Coders::of(&writer, is_changed, is_weak), &bytes),
        2 => compare::<Changed>(&Coders::of(&writer, is_changed, is_weak), &bytes),
        _ => keep::<Keeping>(&writer, &bytes, &options().with_weak(is_weak)),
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

fn compare<T: Schemer>(coders: &Coders<T>, bytes: &[u8]) {
    let Coders { writer, is_own, options, dynamic, typed, encoder, stale } = coders;
    assert_eq!(dynamic.is_some(), typed.is_some());
    let (Some(dynamic), Some(typed)) = (dynamic, typed) else {
        return;
    };
    let read = decode_each_way(typed, bytes, T::decode(&stale[bytes.len() % stale.len()]).ok());
    if *is_own {
        let direct = T::decode_with(bytes, options).and_then(|value| value.to_value());
        agree(&read, &direct, &[]);
    }
    // A schema cannot say that an array is a set.
    let excused = [ErrorKind::DuplicateKey];
    // Dropped data is checked only where columns are read whole, so damage there may refuse one path.
    let is_damaged = || Decoder::<Value>::with_options(writer, options).and_then(|all| all.decode(bytes)).is_err();
    if read.is_ok() || *is_own || !is_damaged() {
        agree(&sorted(dynamic.decode(bytes)), &sorted(read), &excused);
    }

    let Ok(value) = typed.decode(bytes) else {
        return;
    };
    let again = value.encode_to_vec().and_then(|written| T::decode(&written)?.to_value());
    // A case that was kept as unknown has no place in the type's own schema.
    agree(&value.to_value(), &again, &[ErrorKind::UnknownCase]);
    if let Some(encoder) = encoder {
        let through_value = encoder.to_value(&value).and_then(|converted| encode(writer, &converted, options));
        match (through_value, encoder.encode_to_vec(&value)) {
            // The two may choose differently between the packings of a column.
            (Ok(slow), Ok(fast)) if slow != fast && has_columns(writer) => {
                let decoder = Decoder::<Value>::new(writer).unwrap();
                assert_eq!(decoder.decode(&slow).unwrap(), decoder.decode(&fast).unwrap());
            }
            (slow, fast) => agree(&slow, &fast, &[]),
        }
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

fn has_columns(schema: &Schema) -> bool {
    schema.view().reachable().any(|ty| matches!(ty.kind(), TypeKind::Array { layout: ArrayLayout::Columns, .. }))
}
