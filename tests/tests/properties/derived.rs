//! Derived types against the dynamic paths, in their own schemas and in random changes of them.

use schemer_core::prelude::*;
use schemer_core::{Case, Columns, Decoder, Encoder, ErrorKind, Field, Options, Result, Schema, Value, Verdict};
use schemer_tests::paths::{Outcome, any, decode_each_way, encode, received};
use schemer_tests::random::Source;

use crate::types::{Collections, Keeper, Kind, Numbers, Rest, Tree};
use crate::{Frame, Tried, agree, any_options, blame_only_rules, for_seeds};

/// Reads bytes in the first schema, and writes the value in the second.
type Transcode = fn(&Schema, &[u8], &Schema, &Options) -> Result<Vec<u8>>;

/// What the properties ask of a type. They are not generic, which keeps them quick to compile.
#[derive(Clone, Copy)]
struct Derived {
    schema: fn() -> Schema,
    decode: fn(&Schema, &[u8], &Options, &mut Source<'_>) -> Vec<Outcome>,
    transcode: Transcode,
}

impl Derived {
    fn of<T: Schemer>() -> Self {
        Self {
            schema: T::schema,
            decode: |writer, bytes, options, source| {
                decode_each_way(&Decoder::<T>::with_options(writer, options).unwrap(), bytes, any(source))
            },
            transcode: |writer, bytes, schema, options| {
                let value = Decoder::<T>::with_options(writer, options)?.decode(bytes)?;
                Encoder::<T>::with_options(schema, options)?.encode_to_vec(&value)
            },
        }
    }

    /// The type in each frame.
    fn framed<T: Schemer>() -> [Self; 3] {
        [Self::of::<T>(), Self::of::<Vec<T>>(), Self::of::<Columns<T>>()]
    }

    /// The schema of some type, a frame to write it in, and the type in a frame that reads that one.
    fn any(source: &mut Source<'_>) -> (Schema, Frame, Self) {
        let all = [Self::framed::<Numbers>, Self::framed::<Collections>, Self::framed::<Tree>, Self::framed::<Keeper>];
        let (framed, (written, wanted)) = (source.pick(&all)(), Frame::any_pair(source));
        ((framed[0].schema)(), written, framed[wanted as usize])
    }
}

#[test]
fn both_write_the_same_bytes_and_find_the_same_faults() {
    for_seeds(300, |source| {
        let (derived, options) = (Derived::any(source).2, any_options(source));
        let schema = (derived.schema)();
        let Some(value) = source.value(&schema) else {
            return Ok(false);
        };
        // Once through the type, so that maps are in its order.
        let sound = (derived.transcode)(&schema, &encode(&schema, &value, &options), &schema, &options).unwrap();
        let dynamic = Decoder::<Value>::new(&schema).unwrap();
        let read = dynamic.decode(&sound);
        if encode(&schema, read.as_ref().unwrap(), &options) != sound {
            return Err(format!("the bytes differ for {schema}\n{value:?}"));
        }
        agree(&[("writing", Ok(value)), ("reading", read)])?;
        for _ in 0..6 {
            let bytes = source.damaged(&sound);
            let mut outcomes = vec![("dynamic", dynamic.decode(&bytes))];
            outcomes.extend((derived.decode)(&schema, &bytes, &options, source));
            agree(&outcomes)
                .and(same_fault(&schema, &outcomes))
                .map_err(|failure| format!("{schema}\n{bytes:02x?}\n{failure}"))?;
        }
        Ok(true)
    });
}

/// Rows are read in one order, so the first fault is the same. Only a repeated key differs: a Rust
/// map finds it at once, and a `Value` after the last entry.
fn same_fault(schema: &Schema, outcomes: &[Outcome]) -> Result<(), String> {
    let (Err(dynamic), Err(typed)) = (&outcomes[0].1, &outcomes[1].1) else {
        return Ok(());
    };
    let in_columns = schema.to_bytes()[0] == 0x27 || dynamic.path().starts_with("rows");
    let place = |error: &schemer_core::Error| (error.kind(), error.path(), error.offset());
    match in_columns || typed.kind() == ErrorKind::DuplicateKey || place(dynamic) == place(typed) {
        true => Ok(()),
        false => Err(format!("dynamic: {dynamic:?}\ntyped: {typed:?}")),
    }
}

fn read_a_relative(source: &mut Source<'_>, damage: bool) -> Tried {
    let ((element, frame, derived), options) = (Derived::any(source), any_options(source));
    let (mut writer, reader) = (frame.around(&source.changed(&element)), (derived.schema)());
    if damage {
        // Damage can leave a writer's range, which a reader has no need to check.
        writer = received(&writer);
    }
    let (Ok(dynamic), Some(value)) = (Decoder::with_reader(&writer, &reader, &options), source.value(&writer)) else {
        return Ok(false);
    };
    let mut bytes = encode(&writer, &value, &options);
    if damage {
        bytes = source.damaged(&bytes);
    }
    let blame = |failure| format!("{writer}\nas {reader}\n{bytes:02x?}\n{failure}");
    let mut outcomes = (derived.decode)(&writer, &bytes, &options, source);
    outcomes.push(("with_reader", dynamic.decode(&bytes)));
    if !damage {
        blame_only_rules(&outcomes).map_err(blame)?;
        if dynamic.compatibility().verdict() == Verdict::Always && outcomes[0].1.is_err() {
            return Err(blame(format!("always, but {:?}", outcomes[0])));
        }
    } else if Decoder::<Value>::new(&writer).unwrap().decode(&bytes).is_err() {
        // The paths may skip different parts, and see different damage.
        outcomes.retain(|(_, outcome)| outcome.is_ok());
    }
    if outcomes.is_empty() { Ok(true) } else { agree(&outcomes).map(|()| true).map_err(blame) }
}

#[test]
fn both_read_a_changed_schema_alike() {
    for_seeds(1000, |source| read_a_relative(source, false));
}

#[test]
fn both_read_damaged_bytes_of_a_changed_schema_alike() {
    for_seeds(750, |source| read_a_relative(source, true));
}

#[test]
fn encoding_in_a_changed_schema_gives_what_decoding_would() {
    for_seeds(500, |source| {
        let ((element, frame, derived), options) = (Derived::any(source), any_options(source).with_weak(true));
        let (own, other) = ((derived.schema)(), received(&frame.around(&source.changed(&element))));
        let (Ok(decoder), Some(value)) = (Decoder::with_reader(&own, &other, &options), source.value(&own)) else {
            return Ok(false);
        };
        let bytes = encode(&own, &value, &options);
        let written = (derived.transcode)(&own, &bytes, &other, &options);
        let read_back = written.and_then(|bytes| Decoder::<Value>::new(&other)?.decode(&bytes));
        agree(&[("decoding", decoder.decode(&bytes)), ("encoding", read_back)])
            .map(|()| true)
            .map_err(|failure| format!("{own}\nin {other}\n{value:?}\n{failure}"))
    });
}

#[test]
fn whatever_is_kept_is_written_back() {
    for_seeds(500, |source| {
        let (element, framed) = match source.below(3) {
            0 => (
                Schema::union([Case::new("New", source.schema()), Case::unit("Plain"), Case::unit("Bare")]),
                Derived::framed::<Kind>(),
            ),
            1 => (Schema::map(Schema::string(), source.schema()), Derived::framed::<Rest>()),
            _ => (
                Schema::object(["x", "X", "y"].map(|name| Field::new(name, source.schema()))),
                Derived::framed::<Rest>(),
            ),
        };
        let ((frame, wanted), options) = (Frame::any_pair(source), any_options(source));
        let writer = received(&frame.around(&element.unwrap()));
        let Some(value) = source.value(&writer) else {
            return Ok(false);
        };
        let again = (framed[wanted as usize].transcode)(&writer, &encode(&writer, &value, &options), &writer, &options);
        let again = again.and_then(|bytes| Decoder::<Value>::new(&writer)?.decode(&bytes));
        agree(&[("the writer", Ok(value)), ("the keeper", again)])
            .map(|()| true)
            .map_err(|failure| format!("{writer}\n{failure}"))
    });
}
