//! The rules between types that have no parts: which exist, when they can fail, and applying them.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};

use super::names::NameIndex;
use super::number::{Quantity, ToQuantity, inexact, is_true};
use super::parse::{self, Precision};
use super::{Op, Plan, Purpose, Step};
use crate::dynamic::wrong_kind;
use crate::error::mismatch;
use crate::schema::model::{Choice, Graph, IntType, Kind, NodeId};
use crate::wire::check_fixed_text;
use crate::{Error, ErrorKind, Int, Result, Value};

pub fn is_number(kind: &Kind) -> bool {
    matches!(kind, Kind::Int(_) | Kind::Float { .. } | Kind::Complex { .. })
}

/// Whether the parts of a float or complex number are 32-bit floats.
fn is_single(kind: &Kind) -> bool {
    matches!(kind, Kind::Float { bits: 32 } | Kind::Complex { bits: 64 })
}

pub fn same_form(written: &Kind, wanted: &Kind) -> bool {
    match (written, wanted) {
        (Kind::Int(a), Kind::Int(b)) => (a.signed, a.bits) == (b.signed, b.bits),
        (Kind::Float { bits: a }, Kind::Float { bits: b }) | (Kind::Complex { bits: a }, Kind::Complex { bits: b }) => {
            a == b
        }
        (Kind::String { length: a }, Kind::String { length: b }) => a == b,
        (Kind::Bool, Kind::Bool) | (Kind::Variant, Kind::Variant) | (Kind::Schema, Kind::Schema) => true,
        _ => false,
    }
}

/// Says why not, if no rule reads the one type as the other.
pub fn check_rule(written: &Kind, wanted: &Kind, weak: bool) -> core::result::Result<(), String> {
    let either_way = |rule: fn(&Kind, &Kind) -> bool| rule(written, wanted) || rule(wanted, written);
    let strict = same_form(written, wanted)
        || is_number(written) && is_number(wanted)
        || either_way(|a, b| matches!((a, b), (Kind::String { .. }, Kind::String { .. } | Kind::Enum(_))));
    let weakly = either_way(|a, b| match a {
        Kind::Int(_) => matches!(b, Kind::Bool | Kind::Enum(_)),
        Kind::String { .. } => is_number(b) || matches!(b, Kind::Bool),
        _ => false,
    });
    if strict || weak && weakly {
        return Ok(());
    }
    let hint = if weakly { " without weak decoding" } else { "" };
    Err(format!("{} cannot be read as {}{hint}", written.noun(), wanted.noun()))
}

/// Why some values of the writer's type fail under its rule, if any do.
pub fn risk(written: &Kind, wanted: &Kind) -> Option<&'static str> {
    let holds_all = |int: &IntType, (min, max): (Int, Int)| int.holds(&min) && int.holds(&max);
    let takes_any = |choice: &Choice| choice.fallback.is_some() || choice.keeps_unknown;
    let (safe, reason) = match (written, wanted) {
        (Kind::Int(from), Kind::Int(to)) => {
            (holds_all(to, from.range()), "the number may be outside the reader's range")
        }
        (Kind::Bool, Kind::Int(to)) => (holds_all(to, (0.into(), 1.into())), "the reader's range lacks 0 or 1"),
        (Kind::Enum(from), Kind::Int(to)) => (
            from.cases.iter().all(|member| to.holds(&member.number.into())),
            "a member's number is outside the reader's range",
        ),
        (Kind::Int(from), Kind::Float { .. } | Kind::Complex { .. }) => {
            let exact = 1i64 << if is_single(wanted) { 24 } else { 53 };
            let (min, max) = from.range();
            (min >= Int::from(-exact) && max <= Int::from(exact), "the integer may have no exact float")
        }
        (Kind::Complex { .. }, Kind::Int(_) | Kind::Float { .. }) => (false, "the imaginary part may not be 0"),
        (Kind::Float { .. }, Kind::Int(_)) => (false, "the float may not be an integer in the reader's range"),
        (Kind::Float { .. } | Kind::Complex { .. }, Kind::Float { .. } | Kind::Complex { .. }) => {
            (is_single(written) || !is_single(wanted), "the number may not fit 32 bits")
        }
        (Kind::Int(_), Kind::Enum(to)) => (to.fallback.is_some(), "no member may have the number"),
        (Kind::String { .. }, Kind::Enum(to)) => (takes_any(to), "no member may have the name"),
        (Kind::String { .. }, Kind::Union(to)) => {
            (to.name_holder.is_some(), "the string may name no case without data")
        }
        (_, &Kind::String { length: Some(length) }) => {
            let fits = match written {
                Kind::String { length: written } => written.is_some_and(|written| written <= length),
                Kind::Enum(from) => {
                    from.cases.iter().all(|member| check_fixed_text(&member.names.name, length).is_ok())
                }
                _ => matches!(written, Kind::Bool) && length >= "false".len(),
            };
            (fits, "the text may not fit the reader's fixed length")
        }
        (Kind::String { .. }, _) => (matches!(wanted, Kind::String { .. }), "the string may not spell such a value"),
        _ => (true, ""),
    };
    (!safe).then_some(reason)
}

/// A pair of types without parts, for which a rule exists.
pub struct Leaf<'a> {
    pub writer: (&'a Graph, NodeId),
    pub reader: &'a Graph,
    pub wanted: &'a Kind,
    pub members: Option<&'a NameIndex>,
    pub weak: bool,
    /// The result is to be written, so an `other` case cannot hold it.
    pub encoding: bool,
}

/// What picks one of the reader's cases.
#[derive(Clone, Copy)]
pub enum Label<'a> {
    Name(&'a str),
    /// None for a number that is too large for any member.
    Number(Option<i128>),
}

impl Plan {
    pub fn leaf<'a>(&'a self, step: &'a Step) -> Leaf<'a> {
        Leaf {
            writer: (self.writer.graph(), step.writer),
            reader: self.reader.graph(),
            wanted: self.kinds(step).1,
            members: if let Op::Leaf(members) = &step.op { members.as_deref() } else { None },
            weak: step.weak,
            encoding: self.purpose == Purpose::Encoding,
        }
    }
}

impl Leaf<'_> {
    pub fn convert(&self, value: Value) -> Result<Value> {
        match (self.wanted, value) {
            (Kind::Variant, value)
            | (Kind::Schema, value @ Value::Schema(_))
            | (Kind::Bool, value @ Value::Bool(_)) => Ok(value),
            (Kind::Bool, Value::Int(int)) => Ok(Value::Bool(int.small().is_none_or(is_true))),
            (Kind::Bool, Value::String(text)) => match &*text {
                "1" | "t" | "T" | "true" | "True" | "TRUE" => Ok(Value::Bool(true)),
                "0" | "f" | "F" | "false" | "False" | "FALSE" => Ok(Value::Bool(false)),
                _ => Err(Error::new(ErrorKind::OutOfRange, "the string is not a bool")),
            },
            (Kind::String { length }, value) => {
                let text = self.text(value)?;
                length.map_or(Ok(()), |length| check_fixed_text(&text, length)).map(|()| Value::String(text))
            }
            (Kind::Enum(choice) | Kind::Union(choice), value) => self.member(choice, value),
            (wanted, Value::Bool(value)) => number(&u8::from(value).into(), wanted, self.weak),
            (wanted, Value::Enum(name)) => {
                let (graph, node) = self.writer;
                let position = graph.position(node, &name).ok_or_else(|| crate::value::unknown::no_such_case(&name))?;
                number(&graph.kind(node).cases()[position].number.into(), wanted, self.weak)
            }
            (wanted, Value::String(text)) => {
                let precision = match wanted {
                    Kind::Int(_) => Precision::Exact,
                    _ if is_single(wanted) => Precision::Single,
                    _ => Precision::Double,
                };
                number(&parse::number(&text, precision)?, wanted, self.weak)
            }
            (wanted, value) => number(&value, wanted, self.weak),
        }
    }

    fn text(&self, value: Value) -> Result<String> {
        Ok(match value {
            Value::String(text) => text,
            Value::Enum(name) => name.to_string(),
            Value::Bool(value) => value.to_string(),
            Value::Int(int) => int.to_string(),
            Value::F32(float) => float_text(float),
            Value::F64(float) => float_text(float),
            Value::ComplexF32(complex) => complex_text(&float_text(complex.re), &float_text(complex.im)),
            Value::ComplexF64(complex) => complex_text(&float_text(complex.re), &float_text(complex.im)),
            other => return Err(wrong_kind(&other, self.wanted)),
        })
    }

    fn member(&self, choice: &Choice, value: Value) -> Result<Value> {
        let label = match &value {
            Value::String(text) => Label::Name(text),
            Value::Int(int) => Label::Number(int.small()),
            _ => return Err(wrong_kind(&value, self.wanted)),
        };
        let name = |position: usize| choice.cases[position].names.name.clone();
        Ok(match (self.find_case(label)?, choice.name_holder) {
            (Some(position), _) => Value::Enum(name(position)),
            (None, Some(holder)) => Value::Case(name(holder), Box::new(value)),
            (None, None) => Value::Enum(value.as_str().ok_or_else(mismatch)?.into()),
        })
    }

    /// The position of the case without data that `label` picks. None if the reader's `other` case is to hold it.
    pub fn find_case(&self, label: Label<'_>) -> Result<Option<usize>> {
        let (choice, members) = self.wanted.choice().zip(self.members).ok_or_else(mismatch)?;
        let position = match label {
            Label::Name(name) => members.find(name)?.map(|(position, _)| position),
            Label::Number(number) => {
                number.and_then(|number| choice.cases.binary_search_by_key(&number, |member| member.number).ok())
            }
        };
        let holds_data = position.is_some_and(|position| self.reader.payload(&choice.cases[position]).is_some());
        if choice.name_holder.is_some() && (position.is_none() || holds_data) {
            return Ok(None);
        }
        if holds_data {
            return Err(Error::new(ErrorKind::Incompatible, "the string names a case that holds data"));
        }
        match (position.or(choice.fallback), label) {
            (Some(position), _) => Ok(Some(position)),
            (None, Label::Name(_)) if choice.keeps_unknown && !self.encoding => Ok(None),
            (None, _) => Err(Error::new(ErrorKind::UnknownCase, "the reader has no such member")),
        }
    }
}

/// The shortest text that reads back the same. A point or exponent keeps it from reading as an integer.
pub fn float_text(float: impl core::fmt::Debug) -> String {
    format!("{float:?}").replace("inf", "Infinity")
}

fn complex_text(re: &str, im: &str) -> String {
    im.strip_prefix('-').map_or_else(|| format!("{re} + {im}i"), |magnitude| format!("{re} - {magnitude}i"))
}

/// Applies the number rule to a value. With `weak`, a float may round to a narrower one.
pub fn number(value: &Value, wanted: &Kind, weak: bool) -> Result<Value> {
    let (quantity, weak) = match (value, wanted) {
        (Value::Int(int), Kind::Int(range)) => {
            return if range.holds(int) { Ok(value.clone()) } else { Err(inexact()) };
        }
        // Going through another width could change the bits of a NaN.
        (Value::ComplexF32(_), Kind::Complex { bits: 64 }) => return Ok(value.clone()),
        (Value::Int(int), _) => match int.small() {
            Some(small) => (Some(Quantity::Int(small)), weak),
            // A wider integer goes by way of its float, and like any integer it may not round.
            None => (int.to_exact_f64().map(Quantity::Double), false),
        },
        (Value::F32(float), _) => (float.to_quantity(), weak),
        (Value::F64(float), _) => (float.to_quantity(), weak),
        (Value::ComplexF32(complex), _) => (complex.to_quantity(), weak),
        (Value::ComplexF64(complex), _) => (complex.to_quantity(), weak),
        _ => return Err(wrong_kind(value, wanted)),
    };
    let quantity = quantity.ok_or_else(inexact)?;
    match wanted {
        Kind::Complex { bits: 64 } => quantity.to_complex_f32(weak).map(Value::ComplexF32),
        Kind::Complex { .. } => quantity.to_complex_f64().map(Value::ComplexF64),
        Kind::Float { bits: 32 } => quantity.to_f32(weak).map(Value::F32),
        Kind::Float { .. } => quantity.to_f64().map(Value::F64),
        Kind::Int(range) => quantity.to_wide_int().filter(|int| range.holds(int)).map(Value::Int),
        _ => return Err(wrong_kind(value, wanted)),
    }
    .ok_or_else(inexact)
}
