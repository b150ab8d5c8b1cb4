//! Fields that have moved are read and written alike in every order.

use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder, ErrorKind, Field, Options, Schema, Value};
use schemer_tests::paths::{decode_each_way, encode};
use schemer_tests::random::Source;

#[derive(Schemer, Clone, Debug, Default, PartialEq)]
struct Wide {
    a: String,
    b: u64,
    c: bool,
    d: Option<String>,
    #[schemer(skip)]
    skipped: Vec<u8>,
    e: Vec<u32>,
    f: (),
    g: Option<f64>,
    #[schemer(default)]
    added: Box<u8>,
    h: i16,
    i: Option<bool>,
    j: String,
    k: u8,
    l: [u16; 2],
    m: f32,
    n: Vec<String>,
    o: u32,
}

fn wide() -> Wide {
    Wide {
        a: "first".into(),
        b: 70_000,
        c: true,
        d: Some("fourth".into()),
        e: vec![1, 300, 5],
        g: Some(9.0),
        h: -2,
        j: "tenth".into(),
        k: 200,
        l: [1, 999],
        m: 0.5,
        n: vec!["x".into(), "y".into()],
        o: 1 << 30,
        ..Wide::default()
    }
}

/// The fields of an older `Wide`, with their values. It has two more, and two narrower.
fn old_fields() -> Vec<(&'static str, Schema, Value)> {
    fn field<T: Encode>(name: &'static str, value: T) -> (&'static str, Schema, Value) {
        (name, T::schema(), value.to_value().unwrap())
    }
    let Wide { a, c, d, e, h, i, j, k, l, m, n, o, .. } = wide();
    vec![
        field("a", a),
        field("dropped", Some("gone".to_string())),
        field("b", 70_000u32),
        field("c", c),
        field("d", d),
        field("e", e),
        field("f", ()),
        field("g", Some(9u8)),
        field("h", h),
        field("i", i),
        field("j", j),
        field("k", k),
        field("l", l),
        field("m", m),
        field("n", n),
        field("o", o),
        field("also_dropped", None::<u32>),
    ]
}

fn object(fields: &[(&str, Schema, Value)]) -> (Schema, Value) {
    let schema = Schema::object(fields.iter().map(|(name, schema, _)| Field::new(*name, schema.clone()))).unwrap();
    (schema, Value::object(fields.iter().map(|(name, _, value)| (*name, value.clone()))))
}

#[test]
fn any_order_reads_and_writes_the_same_record() {
    let expected = wide().to_value().unwrap();
    for seed in 0..200 {
        let mut source = Source::from_seed(seed);
        let mut fields = old_fields();
        if seed % 5 == 0 {
            fields.reverse();
        }
        for _ in 0..seed % 12 {
            let moved = fields.remove(source.below(fields.len()));
            fields.insert(source.below(fields.len() + 1), moved);
        }
        let (schema, value) = object(&fields);
        let bytes = encode(&schema, &value, &Options::new());
        let decoder = Decoder::<Wide>::new(&schema).unwrap();
        for (way, read) in decode_each_way(&decoder, &bytes, Some(Wide { added: Box::new(4), ..Wide::default() })) {
            assert_eq!(read.unwrap(), expected, "{way} from {schema}");
        }
        for cut in 0..bytes.len() {
            assert_eq!(decoder.decode(&bytes[..cut]).unwrap_err().kind(), ErrorKind::UnexpectedEnd, "{schema}");
        }

        fields.iter_mut().filter(|(name, ..)| *name == "dropped").for_each(|field| field.2 = Value::Null);
        let written = Encoder::<Wide>::new(&schema).unwrap().encode_to_vec(&wide()).unwrap();
        assert_eq!(written, encode(&schema, &object(&fields).1, &Options::new()), "{schema}");
    }
}

#[test]
fn an_error_names_the_field_that_moved() {
    let mut fields = old_fields();
    fields.retain(|(name, ..)| *name != "o");
    fields.insert(0, ("o", u64::schema(), u64::MAX.into()));
    let (schema, value) = object(&fields);
    let error = Decoder::<Wide>::new(&schema).unwrap().decode(&encode(&schema, &value, &Options::new())).unwrap_err();
    assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::OutOfRange, "o"));
}
