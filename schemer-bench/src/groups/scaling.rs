//! Time and memory at a usual size and at ten times that, along each way in which input can grow.

use schemer_bench_harness::{Cases, Goal, Group, Id, Input, Metric, Work};
use schemer_core::{Case, Decoder, Encoder, Field, Options, Result, Schema, Value};

pub const GROUP: Group = Group {
    name: "scaling",
    about: "Dynamic values at a usual size and at ten times that, so linear growth shows as about \
            10×. `load` parses a binary schema and resolves it against a changed one; `convert` \
            decodes through that.",
    cases,
    goals,
};

/// A value, its schema, and a changed schema with the value as that reads it.
struct Sample {
    writer: Schema,
    value: Value,
    reader: Schema,
    expected: Value,
}

/// A name, and the work that it stands for.
type Operation = (&'static str, fn(Sample) -> Work);

const LOAD: Operation = ("load", Sample::loading);
const CONVERT: Operation = ("convert", Sample::converting);
/// A decoder remembers only so many variants' schemas, so each size starts with none.
const AFRESH: Operation = ("load-and-convert", Sample::converting_afresh);

/// A name, the usual size, a sample of any size, and what to do with it.
type Dimension = (&'static str, usize, fn(usize) -> Result<Sample>, &'static [Operation]);

const DIMENSIONS: [Dimension; 7] = [
    ("records", 10_000, |count| table(count, 8, Schema::array), &[CONVERT]),
    ("column-records", 10_000, |count| table(count, 8, Schema::column_array), &[CONVERT]),
    ("small-groups", 1000, small_groups, &[CONVERT]),
    ("variants", 300, variants, &[AFRESH]),
    ("fields", 100, |count| table(100, count, Schema::array), &[LOAD, CONVERT]),
    ("members", 1000, members, &[LOAD, CONVERT]),
    ("definitions", 300, definitions, &[LOAD, CONVERT]),
];

fn name(index: usize) -> String {
    format!("n{index:06}")
}

/// An object of numbers, with its fields in this order.
fn record(fields: impl Iterator<Item = usize> + Clone) -> Result<(Schema, Value)> {
    let schema = Schema::object(fields.clone().map(|at| Field::new(name(at), Schema::uint())))?;
    let value = Value::object(fields.map(|at| (name(at), Value::from(at as u64 % 100))));
    Ok((schema, value))
}

/// Records whose fields the reader has in reverse.
fn table(rows: usize, fields: usize, array: fn(Schema) -> Result<Schema>) -> Result<Sample> {
    let ((writer, value), (reader, expected)) = (record(0..fields)?, record((0..fields).rev())?);
    Ok(Sample {
        writer: array(writer)?,
        value: Value::Array(vec![value; rows]),
        reader: array(reader)?,
        expected: Value::Array(vec![expected; rows]),
    })
}

/// Column arrays of one row each.
fn small_groups(count: usize) -> Result<Sample> {
    let one = table(1, 8, Schema::column_array)?;
    Ok(Sample {
        writer: Schema::array(one.writer)?,
        value: Value::Array(vec![one.value; count]),
        reader: Schema::array(one.reader)?,
        expected: Value::Array(vec![one.expected; count]),
    })
}

/// Variants that each bring another schema.
fn variants(count: usize) -> Result<Sample> {
    let variant = |at| {
        let (schema, value) = record([0, 1 + at].into_iter())?;
        Ok(Value::Typed(schema, Box::new(value)))
    };
    let (reader, expected) = record(0..1)?;
    Ok(Sample {
        writer: Schema::array(Schema::variant())?,
        value: Value::Array((0..count).map(variant).collect::<Result<_>>()?),
        reader: Schema::array(reader)?,
        expected: Value::Array(vec![expected; count]),
    })
}

/// Each member of an enum, which the reader has in reverse.
fn members(count: usize) -> Result<Sample> {
    let cases = (0..count).map(|at| Case::unit(name(at)));
    let value = Value::Array((0..count).map(|at| Value::Enum(name(at).into())).collect());
    Ok(Sample {
        writer: Schema::array(Schema::enumeration(cases.clone())?)?,
        reader: Schema::array(Schema::enumeration(cases.rev())?)?,
        expected: value.clone(),
        value,
    })
}

/// A field for each of many types, which each hold the one before twice.
fn definitions(count: usize) -> Result<Sample> {
    let schema = |number: &str| {
        let field = |at: usize| {
            let link = |field| match at.checked_sub(1) {
                Some(id) => {
                    format!(r#"{{"name":"{field}","type":"ref","id":"t{id}","nullable":true}}"#)
                }
                None => format!(r#"{{"name":"{field}",{number},"nullable":true}}"#),
            };
            let (name, left, right) = (name(at), link("left"), link("right"));
            format!(r#"{{"name":"{name}","id":"t{at}","type":"object","fields":[{left},{right}]}}"#)
        };
        let fields = (0..count).map(field).collect::<Vec<_>>().join(",");
        Schema::from_json(&format!(r#"{{"type":"object","fields":[{fields}]}}"#))
    };
    let leaf = Value::object([("left", Value::Null), ("right", Value::Null)]);
    let value = Value::object((0..count).map(|at| (name(at), leaf.clone())));
    Ok(Sample {
        writer: schema(r#""type":"int","bits":8"#)?,
        reader: schema(r#""type":"int""#)?,
        expected: value.clone(),
        value,
    })
}

fn load(writer: &[u8], reader: &Schema) -> Decoder<Value> {
    let writer = Schema::from_bytes(writer).expect("the schema parses");
    Decoder::with_reader(&writer, reader, &Options::new()).expect("the schemas resolve")
}

impl Sample {
    fn bytes(&self) -> Vec<u8> {
        Encoder::new(&self.writer).and_then(|encoder| encoder.encode_to_vec(&self.value)).expect("Schemer encodes")
    }

    fn loading(self) -> Work {
        let writer = self.writer.to_bytes();
        let read = load(&writer, &self.reader).decode(&self.bytes());
        assert!(read.is_ok_and(|read| read == self.expected), "the result differs from the input");
        Work::new(move || load(&writer, &self.reader))
    }

    fn converting(self) -> Work {
        let (bytes, decoder) = (self.bytes(), load(&self.writer.to_bytes(), &self.reader));
        Work::checked(&self.expected, move || decoder.decode(&bytes).expect("Schemer decodes"))
    }

    fn converting_afresh(self) -> Work {
        let (bytes, writer) = (self.bytes(), self.writer.to_bytes());
        Work::checked(&self.expected, move || load(&writer, &self.reader).decode(&bytes).expect("Schemer decodes"))
    }
}

fn cases(cases: &mut Cases) {
    for (set, usual, sample, operations) in DIMENSIONS {
        for (size, count) in [("usual", usual), ("tenfold", 10 * usual)] {
            let input = Input::new(set, move || sample(count).expect("the schemas are valid"));
            for &(operation, work) in operations {
                cases.add(operation, size, &input, work);
            }
        }
    }
}

fn goals() -> Vec<Goal> {
    let mut goals = Vec::new();
    for (set, _, _, operations) in DIMENSIONS {
        for &(operation, _) in operations {
            let id = Id { group: GROUP.name, set, operation, contender: "tenfold" };
            // Caches and vectors that double allow some more than ten. A quadratic cost gives 100.
            for (metric, what) in [(Metric::Time, "time"), (Metric::Memory, "memory")] {
                let text = format!("{operation} at 10× the size: at most 20× the {what}");
                goals.push(Goal::new(text, id, &["usual"]).at_most(20.0, metric));
            }
        }
    }
    goals
}
