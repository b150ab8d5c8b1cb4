//! Schemas that exist only at run time.

use schemer_core::{Compatibility, Decoder, Encoder, ErrorKind, Field, Options, Schema, Value, Verdict};
use schemer_tests::paths::{decode_each_way, encode, received};
use schemer_tests::random::Source;

use crate::{Frame, Tried, agree, any_options, blame_only_rules, for_seeds};

fn round_trip(source: &mut Source<'_>) -> Tried {
    let schema = Frame::any_pair(source).0.around(&source.schema());
    let (options, Some(value)) = (any_options(source), source.value(&schema)) else {
        return Ok(false);
    };
    let bytes = encode(&schema, &value, &options);
    let decoder = Decoder::<Value>::new(&received(&schema)).unwrap();
    let mut outcomes = vec![("writing", Ok(value))];
    outcomes.extend(decode_each_way(&decoder, &bytes, Some(Value::Null)));
    agree(&outcomes).map_err(|failure| format!("{schema}\n{failure}"))?;
    let again = encode(&schema, &decoder.decode(&bytes).unwrap(), &options);
    assert!(again.len() <= bytes.len(), "{schema}");
    if !bytes.is_empty() {
        let error = decoder.decode(&bytes[..source.below(bytes.len())]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{schema}: {error}");
    }
    Ok(true)
}

#[test]
fn any_value_comes_back_and_a_cut_one_needs_more() {
    for_seeds(750, round_trip);
}

#[test]
fn choices_can_come_from_bytes() {
    for_seeds(100, |source| {
        let bytes: Vec<u8> = (0..source.below(300)).map(|_| source.byte()).collect();
        round_trip(&mut Source::from_bytes(&bytes))
    });
}

#[test]
fn any_value_is_skipped_exactly() {
    for_seeds(500, |source| {
        let sentinel = Field::new("sentinel", Schema::string());
        let frame = Frame::any_pair(source).0;
        let writer = frame.around(&Schema::object([Field::new("dropped", source.schema()), sentinel.clone()]).unwrap());
        let reader = frame.around(&Schema::object([sentinel]).unwrap());
        let (options, Some(value)) = (any_options(source), source.value(&writer)) else {
            return Ok(false);
        };
        let keep = |row: &Value| Value::object([("sentinel", row.get("sentinel").unwrap().clone())]);
        let expected = match &value {
            Value::Array(rows) => Value::Array(rows.iter().map(keep).collect()),
            row => keep(row),
        };
        let decoder = Decoder::with_reader(&writer, &reader, &options).unwrap();
        let mut outcomes = vec![("dropping the field", Ok(expected))];
        outcomes.extend(decode_each_way(&decoder, &encode(&writer, &value, &options), None));
        agree(&outcomes).map(|()| true).map_err(|failure| format!("{writer}\n{failure}"))
    });
}

/// A writer's and a reader's schema, one of which is a change of the other.
fn relatives(source: &mut Source<'_>) -> (Schema, Schema) {
    let original = source.schema();
    let mut pair = [source.changed(&original), original];
    pair.rotate_left(source.below(2));
    let (written, wanted) = Frame::any_pair(source);
    (written.around(&pair[0]), wanted.around(&pair[1]))
}

#[test]
fn decoding_and_converting_agree_with_each_other_and_the_verdict() {
    for_seeds(1500, |source| {
        let ((writer, reader), options) = (relatives(source), any_options(source));
        let check = Compatibility::check_with(&writer, &reader, &options).unwrap();
        let decoder = Decoder::with_reader(&writer, &reader, &options);
        assert_eq!(decoder.is_err(), check.verdict() == Verdict::Never, "{writer} as {reader}");
        let (Ok(decoder), Some(value)) = (decoder, source.value(&writer)) else {
            return Ok(false);
        };
        let mut outcomes = decode_each_way(&decoder, &encode(&writer, &value, &options), None);
        let blame = |failure| format!("{writer}\nas {reader}\n{check}\n{value:?}\n{failure}");
        if check.verdict() == Verdict::Always && outcomes[0].1.is_err() {
            return Err(blame(format!("{:?}", outcomes[0])));
        }
        // To a variant, a value with a schema is the content, and nothing is resolved.
        let typed = Value::Typed(received(&writer), Box::new(value.clone()));
        let encoder = Encoder::<Value>::with_options(&reader, &options).unwrap();
        let own = Decoder::<Value>::new(&reader).unwrap();
        outcomes.push(("to_value", encoder.to_value(&typed)));
        outcomes.push(("encoding", encoder.encode_to_vec(&typed).and_then(|bytes| own.decode(&bytes))));
        agree(&outcomes).and(blame_only_rules(&outcomes)).map(|()| true).map_err(blame)
    });
}

#[test]
fn damaged_bytes_that_still_read_are_resolved_like_any_others() {
    for_seeds(1000, |source| {
        let ((writer, reader), options) = (relatives(source), any_options(source));
        let writer = received(&writer);
        let (Ok(decoder), Some(value)) = (Decoder::with_reader(&writer, &reader, &options), source.value(&writer))
        else {
            return Ok(false);
        };
        let (sound, own) = (encode(&writer, &value, &options), Decoder::<Value>::new(&writer).unwrap());
        for _ in 0..4 {
            let bytes = source.damaged(&sound);
            let blame = |failure| format!("{writer}\nas {reader}\n{bytes:02x?}\n{failure}");
            agree(&decode_each_way(&own, &bytes, None)).map_err(blame)?;
            let mut outcomes = decode_each_way(&decoder, &bytes, None);
            // Damage in what is skipped may go unseen, so only this direction holds.
            if let Ok(value) = own.decode(&bytes) {
                outcomes.push(("written again", decoder.decode(&encode(&writer, &value, &Options::new()))));
            }
            agree(&outcomes).map_err(blame)?;
        }
        Ok(true)
    });
}
