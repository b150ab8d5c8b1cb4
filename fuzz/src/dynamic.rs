//! Values of arbitrary schemas, alone and resolved into others.

use schemer_core::{Compatibility, Decoder, Effort, Registry, Schema, Value, Verdict};
use schemer_tests::random::Source;

use crate::derived::data;
use crate::outcome::{decode_each_way, rewrite, within_limits};
use crate::{mode, options, part};

/// A schema and a value in it: both as bytes, or both generated.
pub fn values(input: &[u8]) {
    let (how, rest) = mode(input);
    let options = options();
    let (schema, bytes) = if how & 7 == 0 {
        let (schema, bytes) = part(rest);
        (Schema::from_bytes(schema).ok(), Some(bytes.into()))
    } else {
        let mut source = Source::from_bytes(rest);
        let mut schema = source.schema();
        if how & 0x10 != 0 {
            schema = Schema::column_array(schema.clone()).unwrap_or(schema);
        }
        let bytes = data(&schema, how, &mut source, rest);
        (Some(schema), bytes)
    };
    let (Some(schema), Some(bytes)) = (schema, bytes) else {
        return;
    };
    let Some(decoder) = within_limits(Decoder::<Value>::with_options(&schema, &options)) else {
        return;
    };
    if let Ok(value) = decode_each_way(&decoder, &bytes, None) {
        rewrite(&schema, &value, &options);
        let compact = options.with_effort(Effort::Compact);
        rewrite(&schema, &value, &compact.with_shared_prefixes(true));
        within_limits(value.to_json(&schema, &Registry::new()));
    }
}

/// Two schemas and a value in the first: all as bytes, or all generated.
pub fn resolve(input: &[u8]) {
    let (how, rest) = mode(input);
    if how & 7 == 0 {
        let (writer, rest) = part(rest);
        let (reader, bytes) = part(rest);
        if let (Ok(writer), Ok(reader)) = (Schema::from_bytes(writer), Schema::from_bytes(reader)) {
            read_as(&writer, &reader, bytes, how & 0x20 != 0);
        }
        return;
    }
    let mut source = Source::from_bytes(rest);
    let writer = source.schema();
    let reader = match how & 0x10 {
        0 => source.changed(&writer),
        _ => source.schema(),
    };
    if let Some(bytes) = data(&writer, how, &mut source, rest) {
        read_as(&writer, &reader, &bytes, how & 0x20 != 0);
    }
}

fn read_as(writer: &Schema, reader: &Schema, bytes: &[u8], weak: bool) {
    let options = options().with_weak(weak);
    let Some(report) = within_limits(Compatibility::check_with(writer, reader, &options)) else {
        return;
    };
    let Ok(decoder) = Decoder::<Value>::with_reader(writer, reader, &options) else {
        return assert_ne!(report.verdict(), Verdict::Always, "{writer} as {reader}");
    };
    let read = decode_each_way(&decoder, bytes, None);
    if let Ok(value) = &read {
        rewrite(reader, value, &options);
    }
    let own = Decoder::<Value>::with_options(writer, &options).and_then(|own| own.decode(bytes));
    if own.is_ok() && report.verdict() == Verdict::Always {
        within_limits(read);
    }
}
