//! Runs one change of schema through every path, and checks that they agree.
//!
//! The changed value is a field, between a bit of the bit map and a sentinel. That object is read
//! alone, in a message, and in arrays of rows and of columns; by the derived code, as a `Value`,
//! and by an encoder that writes the old value in the new schema.

use schemer_core::prelude::*;
use schemer_core::{
    Columns, Compatibility, Decoder, Effort, Encoder, ErrorKind, Options, Result, Schema, Value, Verdict,
};
use schemer_tests::paths::{Outcome, any, decode_each_way, encode, received};
use schemer_tests::random::Source;

use crate::object;

#[derive(Schemer, Clone)]
struct Framed<T> {
    flag: bool,
    value: T,
    sentinel: String,
}

const SENTINELS: [&str; 3] = ["first", "second", "third"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Alone,
    Message,
    Rows,
    Columns,
}

/// The writer's layout, the reader's, and the effort of whichever has columns.
const ROUTES: [(Layout, Layout, Effort); 7] = [
    (Layout::Alone, Layout::Alone, Effort::Fast),
    (Layout::Message, Layout::Alone, Effort::Fast),
    (Layout::Rows, Layout::Rows, Effort::Fast),
    (Layout::Columns, Layout::Columns, Effort::Fast),
    (Layout::Columns, Layout::Columns, Effort::Compact),
    (Layout::Columns, Layout::Rows, Effort::Fast),
    (Layout::Rows, Layout::Columns, Effort::Fast),
];

impl Layout {
    fn schema(self, value: &Schema) -> Schema {
        let framed = object([("flag", Schema::bool()), ("value", value.clone()), ("sentinel", Schema::string())]);
        match self {
            Self::Alone => framed,
            Self::Message => Schema::variant(),
            Self::Rows => Schema::array(framed).unwrap(),
            Self::Columns => Schema::column_array(framed).unwrap(),
        }
    }

    fn value(self, schema: &Schema, value: &Value) -> Value {
        let row = |sentinel: &str| {
            Value::object([("flag", true.into()), ("value", value.clone()), ("sentinel", sentinel.into())])
        };
        match self {
            Self::Alone => row(SENTINELS[0]),
            Self::Message => Value::Typed(Self::Alone.schema(schema), Box::new(row(SENTINELS[0]))),
            Self::Rows | Self::Columns => Value::Array(SENTINELS.map(row).into()),
        }
    }
}

/// Writes a typed value, in a layout, in a schema.
type Encode = Box<dyn Fn(Layout, &Schema, &Options) -> Result<Vec<u8>>>;

/// Reads a writer's bytes as a type, in a layout.
type Decode = fn(Layout, &Schema, &Options, &[u8]) -> Vec<Outcome>;

fn encoder_of<T: schemer_core::Encode + Clone + 'static>(value: T) -> Encode {
    let row = |sentinel: &str| Framed { flag: true, value: value.clone(), sentinel: sentinel.into() };
    let rows = Columns(SENTINELS.map(row).into());
    Box::new(move |layout, schema, options| match layout {
        Layout::Alone | Layout::Message => Encoder::with_options(schema, options)?.encode_to_vec(&rows.0[0]),
        Layout::Rows => Encoder::with_options(schema, options)?.encode_to_vec(&rows.0),
        Layout::Columns => Encoder::with_options(schema, options)?.encode_to_vec(&rows),
    })
}

fn decoder_of<T: Schemer>() -> Decode {
    fn each_way<T: Schemer>(writer: &Schema, options: &Options, bytes: &[u8]) -> Vec<Outcome> {
        decode_each_way(&Decoder::<T>::with_options(writer, options).unwrap(), bytes, any(&mut Source::from_seed(1)))
    }
    |layout, writer, options, bytes| match layout {
        Layout::Alone | Layout::Message => each_way::<Framed<T>>(writer, options, bytes),
        Layout::Rows => each_way::<Vec<Framed<T>>>(writer, options, bytes),
        Layout::Columns => each_way::<Columns<Framed<T>>>(writer, options, bytes),
    }
}

/// A value that has been written, waiting for a reader.
pub struct Written {
    schema: Schema,
    value: Value,
    encode: Option<Encode>,
    options: Options,
    /// Whether writing it in the reader's schema should give what reading it does.
    encodes_alike: bool,
}

pub fn written<T: schemer_core::Encode + Clone + 'static>(value: T) -> Written {
    let dynamic = written_in(T::schema(), value.to_value().unwrap());
    Written { encode: Some(encoder_of(value)), ..dynamic }
}

pub fn written_in(schema: Schema, value: impl Into<Value>) -> Written {
    Written { schema, value: value.into(), encode: None, options: Options::new(), encodes_alike: true }
}

impl Written {
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    pub fn weak(self) -> Self {
        self.with_options(Options::new().with_weak(true))
    }

    /// For a reader that keeps what is unknown, which its schema has no place for.
    pub fn only_decoded(self) -> Self {
        Self { encodes_alike: false, ..self }
    }

    /// It reads as `expected`, and the verdict is that any value would read.
    #[track_caller]
    pub fn always<T: Schemer>(&self, expected: T) {
        self.succeeds(&T::schema(), Some(decoder_of::<T>()), &expected.to_value().unwrap(), Verdict::Always);
    }

    #[track_caller]
    pub fn always_in(&self, reader: Schema, expected: impl Into<Value>) {
        self.succeeds(&reader, None, &expected.into(), Verdict::Always);
    }

    /// It reads as `expected`, though the verdict is that some other value would not read.
    #[track_caller]
    pub fn fits<T: Schemer>(&self, expected: T) {
        self.succeeds(&T::schema(), Some(decoder_of::<T>()), &expected.to_value().unwrap(), Verdict::DependsOnData);
    }

    #[track_caller]
    pub fn fits_in(&self, reader: Schema, expected: impl Into<Value>) {
        self.succeeds(&reader, None, &expected.into(), Verdict::DependsOnData);
    }

    /// This value fails. `path` is what follows `value` in the error's path.
    #[track_caller]
    pub fn fails<T: Schemer>(&self, kind: ErrorKind, path: &str) {
        self.fails_with(&T::schema(), Some(decoder_of::<T>()), kind, path);
    }

    #[track_caller]
    pub fn fails_in(&self, reader: Schema, kind: ErrorKind, path: &str) {
        self.fails_with(&reader, None, kind, path);
    }

    /// The schemas are refused before any data is read.
    #[track_caller]
    pub fn never_in(&self, reader: Schema, path: &str) {
        for (from, to, _) in ROUTES.into_iter().filter(|route| route.0 != Layout::Message) {
            let (writer, reader) = (from.schema(&self.schema), to.schema(&reader));
            let check = Compatibility::check_with(&writer, &reader, &self.options).unwrap();
            assert_eq!(check.verdict(), Verdict::Never, "{check}");
            let mut errors = vec![Decoder::with_reader(&writer, &reader, &self.options).unwrap_err()];
            errors.extend(self.encode.as_ref().map(|encode| encode(from, &reader, &self.options).unwrap_err()));
            for error in errors {
                assert_eq!((error.kind(), error.offset()), (ErrorKind::Incompatible, None), "{error}");
                assert_eq!(error.path().trim_start_matches("[]."), format!("value{path}"), "{error}");
            }
        }
    }

    #[track_caller]
    fn succeeds(&self, reader: &Schema, decode: Option<Decode>, expected: &Value, verdict: Verdict) {
        for (route, (way, outcome)) in self.outcomes(reader, decode, verdict) {
            match outcome {
                Ok(value) => assert_eq!(value, route.1.value(reader, expected), "{way}, {route:?}"),
                Err(error) => panic!("{way}, {route:?}: {error:?}"),
            }
        }
    }

    #[track_caller]
    fn fails_with(&self, reader: &Schema, decode: Option<Decode>, kind: ErrorKind, path: &str) {
        let path = format!("value{path}");
        for (route, (way, outcome)) in self.outcomes(reader, decode, Verdict::DependsOnData) {
            let Err(error) = outcome else {
                panic!("{way}, {route:?}: {outcome:?}");
            };
            assert_eq!(error.kind(), kind, "{way}, {route:?}: {error}");
            match route.0 {
                Layout::Alone | Layout::Message => {
                    assert_eq!(error.path(), path, "{way}, {route:?}")
                }
                Layout::Rows => assert_eq!(error.path(), format!("[0].{path}"), "{way}, {route:?}"),
                // A whole column is checked at once, so its errors need not say which row.
                Layout::Columns => {
                    assert_eq!(names_in(&error.path()), names_in(&path), "{way}, {route:?}")
                }
            }
        }
    }

    #[track_caller]
    fn outcomes(
        &self,
        reader: &Schema,
        decode: Option<Decode>,
        verdict: Verdict,
    ) -> Vec<((Layout, Layout, Effort), Outcome)> {
        let check = Compatibility::check_with(
            &Layout::Alone.schema(&self.schema),
            &Layout::Alone.schema(reader),
            &self.options,
        )
        .unwrap();
        assert_eq!(check.verdict(), verdict, "{check}");
        let mut all = Vec::new();
        for route @ (from, to, effort) in ROUTES {
            let options = self.options.clone().with_effort(effort);
            let (writer, reader) = (from.schema(&self.schema), to.schema(reader));
            let value = from.value(&self.schema, &self.value);
            let bytes = encode(&writer, &value, &options);
            if let Some(encode) = &self.encode {
                assert_eq!(encode(from, &writer, &options).unwrap(), bytes, "{route:?}");
            }

            let dynamic = Decoder::with_reader(&received(&writer), &reader, &options).unwrap();
            let mut outcomes = decode_each_way(&dynamic, &bytes, Some(Value::Null));
            outcomes.iter_mut().for_each(|outcome| outcome.0 = "with_reader");
            outcomes.extend(decode.into_iter().flat_map(|decode| decode(to, &writer, &options, &bytes)));
            if self.encodes_alike && from != Layout::Message {
                let read_back = |bytes: Result<Vec<u8>>| Decoder::<Value>::new(&reader)?.decode(&bytes?);
                let encoder = Encoder::<Value>::with_options(&reader, &options).unwrap();
                let value = Value::Typed(writer, Box::new(value));
                outcomes.push(("Encoder<Value>", read_back(encoder.encode_to_vec(&value))));
                outcomes
                    .extend(self.encode.as_ref().map(|encode| ("Encoder", read_back(encode(from, &reader, &options)))));
            }
            all.extend(outcomes.into_iter().map(|outcome| (route, outcome)));
        }
        all
    }
}

/// The fields and cases of a path, less the wrapper of an `Option`.
fn names_in(path: &str) -> Vec<&str> {
    let names = path.split('.').filter_map(|part| part.split('[').next());
    names.filter(|name| !["", "some"].contains(name)).collect()
}
