//! Length-framed values.

use std::cell::Cell;

use schemer_core::stream::{FrameDecoder, FrameEncoder, Reader, StreamOptions, Writer};
use schemer_core::{ErrorKind, Limits, Options, Result, Value, prelude::*};

use super::{Event, EventV2, SmallDisk, Trickle, events, kind_of, upgraded};

fn with_schema() -> StreamOptions {
    StreamOptions::new().with_schema_frame(true)
}

fn stream<T: Encode>(values: &[T], options: &StreamOptions) -> Vec<u8> {
    let mut writer = Writer::with_options(Vec::new(), options).unwrap();
    values.iter().for_each(|value| writer.write(value).unwrap());
    writer.finish().unwrap()
}

#[test]
fn a_stream_that_arrives_a_byte_at_a_time_gives_the_same_result() {
    let mut sent = events(0..5);
    sent[2].name = "x".repeat(20_000);
    let bytes = stream(&sent, &with_schema());

    let mut decoder = FrameDecoder::<EventV2>::with_options(&with_schema()).unwrap();
    let (mut start, mut found) = (0, Vec::new());
    for end in 0..=bytes.len() {
        let mut input = &bytes[start..end];
        found.extend(decoder.decode(&mut input).unwrap());
        start = end - input.len();
    }
    assert_eq!((found, start), (upgraded(&sent), bytes.len()));

    let reader = Reader::<EventV2, _>::with_options(Trickle(&bytes, false), &with_schema()).unwrap();
    assert_eq!(reader.collect::<Result<Vec<_>>>().unwrap(), upgraded(&sent));
}

#[test]
fn a_cut_inside_a_frame_is_reported_once() {
    let bytes = stream(&["x".repeat(200)], &StreamOptions::new());
    for cut in 1..bytes.len() {
        let kinds: Vec<_> = Reader::<String, _>::new(&bytes[..cut]).unwrap().map(kind_of).collect();
        assert_eq!(kinds, [ErrorKind::UnexpectedEnd]);
    }
}

#[test]
fn a_bad_value_in_a_whole_frame_is_not_a_call_for_more() {
    let bytes = [2, 5, b'a', 2, 1, 0xff, 3, 1, b'a', 0, 2, 1, b'b'];
    let found: Vec<_> = Reader::<String, _>::new(&bytes[..])
        .unwrap()
        .map(|value| value.map_err(|error| (error.kind(), error.path(), error.offset().unwrap())))
        .collect();
    let expected = [
        Err((ErrorKind::Malformed, "[0]".into(), 3)),
        Err((ErrorKind::InvalidUtf8, "[1]".into(), 5)),
        Err((ErrorKind::TrailingBytes, "[2]".into(), 9)),
        Ok("b".into()),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_bad_length_is_refused_at_once() {
    for (bytes, kind) in [
        (&[0x80][..], ErrorKind::Malformed),
        (&[0xff; 19], ErrorKind::Malformed),
        (&[0x90, 0x80, 0x80, 0x80, 0], ErrorKind::LimitExceeded),
    ] {
        assert_eq!(kind_of(FrameDecoder::<u8>::new().unwrap().decode(&mut &*bytes)), kind);
        assert_eq!(Reader::<u8, _>::new(bytes).unwrap().count(), 1);
    }
}

#[test]
fn memory_follows_neither_the_stream_nor_a_claimed_length() {
    let bytes =
        [&stream(&vec!["x".repeat(100); 50_000], &StreamOptions::new())[..], &[0x83, 0x80, 0x80, 0x80, 0]].concat();
    let memory = allocation_counter::measure(|| {
        let mut writer = Writer::new(std::io::sink()).unwrap();
        let values = Reader::<String, _>::new(&bytes[..]).unwrap().flatten();
        assert_eq!(values.map(|value| writer.write(&value).unwrap()).count(), 50_000);
    });
    assert!(memory.bytes_max < 200_000, "{}", memory.bytes_max);
}

#[test]
fn a_value_that_fails_leaves_no_trace() {
    let options = with_schema().with_options(&Options::new().with_limits(Limits::new().with_frame(10)));
    let mut writer = Writer::<str, _>::with_options(Vec::new(), &options).unwrap();
    let (mut encoder, mut bytes) = (FrameEncoder::<str>::with_options(&options).unwrap(), Vec::new());
    assert_eq!(kind_of(encoder.encode("ok", &mut &mut [0; 5][..])), ErrorKind::BufferFull);
    for (text, fits) in [("far too long", false), ("ok", true), ("too long again", false)] {
        assert_eq!(writer.write(text).is_ok(), fits);
        assert_eq!(encoder.encode(text, &mut bytes).is_ok(), fits);
    }
    assert_eq!(bytes, [1, 0x20, 3, 2, b'o', b'k']);
    assert_eq!(writer.finish().unwrap(), bytes);
}

#[test]
fn a_writer_takes_up_where_its_sink_failed() {
    let (mut bytes, room) = (Vec::new(), Cell::new(7));
    let mut writer = Writer::new(SmallDisk { bytes: &mut bytes, room: &room }).unwrap();
    events(0..3).iter().for_each(|event| writer.write(event).unwrap());
    assert_eq!(kind_of(writer.flush()), ErrorKind::Io);
    room.set(usize::MAX);
    writer.finish().unwrap();
    assert_eq!(bytes, stream(&events(0..3), &StreamOptions::new()));
}

#[test]
fn values_stream_in_schemas_given_at_run_time() {
    let options = StreamOptions::new().with_schema(&Event::schema());
    let value = events(1..2)[0].to_value().unwrap();
    let bytes = stream(std::slice::from_ref(&value), &options);
    assert_eq!(bytes, stream(&events(1..2), &StreamOptions::new()));
    assert_eq!(Reader::<Value, _>::with_options(&bytes[..], &options).unwrap().read().unwrap(), Some(value));

    let decoder = FrameDecoder::with_reader(&EventV2::schema(), &options).unwrap();
    let expected = upgraded(&events(1..2))[0].to_value().unwrap();
    assert_eq!(Reader::with_decoder(&bytes[..], decoder).read().unwrap(), Some(expected));
}
