//! Random values, in the form that decoding gives.

use std::collections::BTreeSet;

use schemer_core::__internal::{Graph, IntType, Kind, Layout, Type};
use schemer_core::{Complex, Int, Schema, Value};

use super::Source;
use super::schema::NAMES;

/// Texts that the weak rules read, and ones near the edges of the string types.
const TEXTS: [&str; 12] =
    ["", "1", "0", "true", "-3", "2.5", "0x10", "1 + 2i", "trailing ", "☃", "FIRST-NAME", "a longer piece of text"];

const FLOATS: [f64; 12] = [0.0, 1.0, 3.0, -2.0, 0.5, -0.0, 0.1, 12.34, 1e20, 1e300, f64::INFINITY, f64::NAN];

/// Deep enough for any type without a cycle that is generated or tested.
const MAX_DEPTH: usize = 40;

impl Source<'_> {
    /// A value of `schema`. There may be none, as for an empty union.
    pub fn value(&mut self, schema: &Schema) -> Option<Value> {
        let mut maker = Maker {
            // Values that most types can hold let a changed schema succeed as a whole.
            tame: !self.one_in(3),
            parts_left: self.pick(&[100, 30, 400]),
            source: self,
        };
        maker.value(schema.graph(), schema.root(), 0)
    }
}

struct Maker<'s, 'a> {
    source: &'s mut Source<'a>,
    tame: bool,
    /// Below zero, each choice is the smallest; far below, a value is given up on.
    parts_left: isize,
}

impl Maker<'_, '_> {
    fn value(&mut self, graph: &Graph, ty: Type, depth: usize) -> Option<Value> {
        self.parts_left -= 1;
        let null = ty.nullable.then_some(Value::Null);
        let odds = if self.tame { 8 } else { 3 };
        if depth > MAX_DEPTH
            || self.parts_left < -2000
            || ty.nullable && (self.parts_left < 0 || self.source.one_in(odds))
        {
            return null;
        }
        self.plain(graph, graph.bare(ty.node), depth + 1).or(null)
    }

    fn plain(&mut self, graph: &Graph, kind: &Kind, depth: usize) -> Option<Value> {
        Some(match kind {
            Kind::Bool => self.source.one_in(2).into(),
            Kind::Int(int) => self.int(int).into(),
            Kind::Float { bits: 32 } => (self.float() as f32).into(),
            Kind::Float { .. } => self.float().into(),
            Kind::Complex { bits: 64 } => Complex::new(self.float() as f32, self.imaginary() as f32).into(),
            Kind::Complex { .. } => Complex::new(self.float(), self.imaginary()).into(),
            Kind::String { length } => self.text(*length).into(),
            Kind::Array { element, layout } => self.array(graph, *element, *layout, depth)?,
            Kind::Map { key, value, .. } => {
                let (mut entries, mut keys) = (Vec::new(), BTreeSet::new());
                for _ in 0..self.len() {
                    let entry = self.value(graph, *key, depth).zip(self.value(graph, *value, depth));
                    entries.extend(entry.filter(|(key, _)| keys.insert(key.clone())));
                }
                Value::Map(entries)
            }
            Kind::Object(object) => {
                let mut fields = Vec::new();
                for field in &object.fields {
                    fields.push((field.names.name.clone(), self.value(graph, field.ty, depth)?));
                }
                Value::Object(fields)
            }
            Kind::Enum(choice) | Kind::Union(choice) => {
                let first = self.source.below(choice.cases.len().max(1));
                let (before, after) = choice.cases.split_at(first);
                after.iter().chain(before).find_map(|case| {
                    let name = case.names.name.clone();
                    Some(match graph.payload(case) {
                        Some(ty) => Value::Case(name, Box::new(self.value(graph, ty, depth)?)),
                        None => Value::Enum(name),
                    })
                })?
            }
            Kind::Variant => self.variant(depth),
            _ => self.source.schema_within(1).into(),
        })
        // That one schema has the same byte as a null.
        .filter(|value| !matches!(value, Value::Schema(schema) if schema.to_bytes() == [0xad]))
    }

    fn len(&mut self) -> usize {
        match self.parts_left {
            ..=0 => 0,
            _ => self.source.pick(&[0, 1, 1, 2, 2, 3, 3, 9, 17, 70]).min(self.parts_left as usize),
        }
    }

    fn array(&mut self, graph: &Graph, element: Type, layout: Layout, depth: usize) -> Option<Value> {
        let len = if let Layout::Fixed(len) = layout { len } else { self.len() };
        if graph.is_byte(element) {
            let mask = if self.tame { 3 } else { 0xff };
            return Some(Value::Bytes((0..len).map(|_| self.source.byte() & mask).collect()));
        }
        let items: Vec<Value> = (0..len).map_while(|_| self.value(graph, element, depth)).collect();
        layout.check_len(items.len()).ok().map(|()| Value::Array(items))
    }

    fn variant(&mut self, depth: usize) -> Value {
        let levels = self.source.pick(&[0, 0, 0, 1, 2]);
        let schema = self.source.schema_within(levels);
        let is_variant = matches!(schema.graph().kind(schema.root().node), Kind::Variant);
        // Ranges do not travel, and a variant's schema does.
        let schema = Schema::from_bytes(&schema.to_bytes()).expect("a schema reads back");
        match self.value(schema.graph(), schema.root(), depth) {
            Some(value) if !is_variant => Value::Typed(schema, Box::new(value)),
            _ => Value::Null,
        }
    }

    fn int(&mut self, int: &IntType) -> Int {
        let (min, max) = int.range();
        let number = match self.source.below(if self.tame { 1 } else { 5 }) {
            0 => Int::from(self.source.below(4)),
            1 => Int::from(self.source.below(600) as i64 - 300),
            2 => self.source.pick(&[min.clone(), max.clone()]),
            3 => Int::from(self.source.word(8).cast_signed() >> self.source.below(64)),
            _ => Int::from((1i128 << self.source.below(127)) - 1 + self.source.below(3) as i128),
        };
        number.clamp(min, max)
    }

    fn float(&mut self) -> f64 {
        match self.tame {
            true => self.source.pick(&FLOATS[..3]),
            false if self.source.one_in(3) => self.source.below(100_000) as f64 / 100.0,
            false => self.source.pick(&FLOATS),
        }
    }

    fn imaginary(&mut self) -> f64 {
        if self.source.one_in(3) { self.float() } else { 0.0 }
    }

    fn text(&mut self, length: Option<usize>) -> &'static str {
        let text = match (self.source.one_in(2), self.tame) {
            (true, _) => self.source.pick(&NAMES),
            (false, true) => self.source.pick(&TEXTS[1..3]),
            (false, false) => self.source.pick(&TEXTS),
        };
        match length {
            Some(length) => text[..text.floor_char_boundary(length)].trim_end_matches(' '),
            None => text,
        }
    }
}
