use std::cell::Cell;
use std::io::{self, Read};

use schemer_core::__internal::json::{JsonShape, RecordReader, RecordWriter, ValuePrinter, ValueReader};
use schemer_core::{ErrorKind, Registry, Result, Schema, Value};
use schemer_tests::infer_records;

use crate::text::encodings;

/// Gives one byte a call, and is interrupted before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.0.read(&mut out[..1])
    }
}

fn read_all(input: impl Read) -> Result<(JsonShape, String)> {
    let mut reader = RecordReader::new(input)?;
    let mut records = Vec::new();
    while let Some(record) = reader.next_json()? {
        records.push(record.to_string());
    }
    Ok((reader.shape(), records.join(" ")))
}

#[test]
fn the_shape_is_found_in_any_encoding_and_any_pieces() {
    use JsonShape::*;
    for (text, shape, records) in [
        ("", Lines, ""),
        ("\r\n \n", Lines, ""),
        ("12.5e1", Document, "12.5e1"),
        ("{\"é\":\r\n[\"🦀\\ud83e\\udd80\"]}\r\n", Document, r#"{"é":["🦀🦀"]}"#),
        (" [ ] ", Array, ""),
        ("[\r\n 1,\r\n [true, \"]\\\"\"]\r\n]\r\n", Array, r#"1 [true,"]\""]"#),
        ("{}\r\n\r\n{\"a\":null}", Lines, r#"{} {"a":null}"#),
        ("[\"]\"]\n[2]\n", Lines, r#"["]"] [2]"#),
        ("1\r2\n\u{feff}3", Lines, "1 2 3"),
        ("{\n}\n{\n}\n", Lines, "{} {}"),
        ("{}{} 3 4 \"a\"[]", Lines, r#"{} {} 3 4 "a" []"#),
        ("[1][2]", Lines, "[1] [2]"),
        ("[NaN,-Infinity]", Array, "NaN -Infinity"),
    ] {
        for bytes in encodings(text) {
            let expected = (shape, records.to_owned());
            assert_eq!(read_all(&bytes[..]).unwrap(), expected);
            assert_eq!(read_all(Trickle(&bytes, false)).unwrap(), expected);
        }
    }
}

#[test]
fn a_fault_is_placed_in_any_pieces() {
    for (bytes, start, end) in [
        (&b"[1,\n{\"a\":x}]"[..], "[1].a: invalid JSON", "line 2, column 6"),
        (b"[1,2", "invalid JSON: expected `,` or `]`, but", "line 1, column 5"),
        (b"[1,]", "[1]: invalid JSON", "line 1, column 4"),
        (b"[1,\"\xff\"]", "[1]: invalid UTF-8", "line 1, column 5"),
        (b"1\n2\n3 x", "invalid JSON: expected", "line 3, column 3"),
        (b"2026-01-02", "invalid JSON: expected the end", "line 1, column 5"),
        (b"[1],[2]", "invalid JSON: expected a value", "line 1, column 4"),
        (b"{}\n{\"a\":1\n{}", "invalid JSON: expected `,`", "line 3, column 1"),
    ] {
        let error = read_all(bytes).unwrap_err().to_string();
        assert!(error.starts_with(start) && error.ends_with(end), "{error}");
        assert_eq!(read_all(Trickle(bytes, false)).unwrap_err().to_string(), error);
    }
}

#[test]
fn a_wrong_value_is_placed_far_into_the_input() -> Result<()> {
    let text = format!("[{}  [2, -3]]", "[1],\r\n".repeat(50_000));
    let mut records = RecordReader::new(text.as_bytes())?;
    let mut values = ValueReader::new(&Schema::array(Schema::uint())?, &Registry::new());
    let error = std::iter::from_fn(|| records.next_value(&mut values).transpose()).find_map(Result::err);
    let message = "[50000][1]: the integer does not fit 128 unsigned bits at line 50001, column 7";
    assert_eq!(error.unwrap().to_string(), message);
    Ok(())
}

/// An array that never ends, which counts the bytes taken from it.
struct Endless<'a>(&'a Cell<usize>);

impl Read for Endless<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        for (byte, at) in out.iter_mut().zip(self.0.get()..) {
            *byte = b"12,"[at % 3];
        }
        self.0.update(|taken| taken + out.len());
        Ok(out.len())
    }
}

#[test]
fn records_come_before_the_input_ends() -> Result<()> {
    let taken = Cell::new(0);
    let mut records = RecordReader::new(b"[".chain(Endless(&taken)))?;
    assert_eq!(records.next_json()?.unwrap().to_string(), "12");
    assert!(taken.get() < 5 << 20);
    Ok(())
}

#[test]
fn lines_that_open_with_a_huge_array_are_still_lines() -> Result<()> {
    let text = format!("[\"{}\"]\n[]\n", "x".repeat(5 << 20));
    let (schema, shape) = infer_records(text.as_bytes())?;
    assert_eq!((&*schema.to_string(), shape), ("[string]", JsonShape::Lines));
    let error = read_all(text.as_bytes()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidJson);
    assert!(RecordReader::new(text.as_bytes())?.is_guess());
    assert_eq!(RecordReader::new(text.as_bytes())?.settle_shape()?, JsonShape::Lines);
    let alone = format!("[\"{}\"]\n", "é]".repeat(3 << 20));
    assert_eq!(RecordReader::new(alone.as_bytes())?.settle_shape()?, JsonShape::Array);
    Ok(())
}

#[test]
fn each_shape_is_written_without_the_records_that_fail() -> Result<()> {
    use JsonShape::*;
    let mut printer = ValuePrinter::new(&Schema::array(Schema::uint())?, &Registry::new());
    for (shape, pretty, count, expected) in [
        (Document, false, 1, "[0]\n"),
        (Lines, false, 0, ""),
        (Lines, false, 2, "[0]\n[1]\n"),
        (Array, true, 0, "[]\n"),
        (Array, false, 2, "[[0],[1]]\n"),
        (Array, true, 1, "[\n  [\n    0\n  ]\n]\n"),
    ] {
        let mut writer = RecordWriter::new(Vec::new(), shape, pretty);
        for number in 0..count {
            let wrong = Value::Array(vec![1.into(), "x".into()]);
            assert!(writer.write(&wrong, &mut printer).is_err());
            writer.write(&Value::Array(vec![number.into()]), &mut printer)?;
        }
        assert_eq!(writer.finish()?, expected.as_bytes());
        assert_eq!(JsonShape::from_name(shape.name()), Some(shape));
    }
    Ok(())
}

#[test]
fn a_full_sink_is_an_error() {
    let writer = RecordWriter::new(&mut [0; 0][..], JsonShape::Array, false);
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::Io);
}
