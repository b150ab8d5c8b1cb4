//! Any serde value as a [`Value`] that needs no schema. This is what a variant holds.
//!
//! | serde | `Value` |
//! | --- | --- |
//! | struct, map | A map, so that no value needs a schema of its own |
//! | sequence, tuple | An array |
//! | unit | An empty object |
//! | `None` | Null |
//! | `Some` | Its content, in an object with the field `some` if that could be taken for `None` |

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use serde::ser::{self, Serialize, Serializer};

use super::error::disagreement;
use crate::dynamic::Walk;
use crate::schema::model::SOME;
use crate::{Error, Result, Schema, Value};

#[derive(Clone, Copy)]
pub struct ToValue<'a>(pub Walk<'a>);

pub const UNIT: Value = Value::Object(Vec::new());

pub fn some(content: Value) -> Value {
    if matches!(content, Value::Null | Value::Object(_)) { Value::object([(SOME, content)]) } else { content }
}

pub fn is_some(fields: &[(crate::schema::model::Name, Value)]) -> bool {
    matches!(fields, [(name, _)] if **name == *SOME)
}

/// The content of a value that stands for `Some`.
pub fn without_some(value: &Value) -> &Value {
    match value.untyped() {
        Value::Object(fields) if is_some(fields) => &fields[0].1,
        _ => value,
    }
}

/// Like [`without_some`].
pub fn into_content(mut value: Value) -> Value {
    match &mut value {
        Value::Object(fields) if is_some(fields) => core::mem::take(&mut fields[0].1),
        _ => value,
    }
}

/// How many parts of `value` JSON has no form for: a `Some` that is marked as one, bytes, and keys that are not text.
pub fn count_unlike_json(value: &Value) -> usize {
    let in_entry = |(key, value): &(Value, Value)| {
        usize::from(matches!(key, Value::Int(_) | Value::Bool(_))) + count_unlike_json(key) + count_unlike_json(value)
    };
    match value.untyped() {
        Value::Bytes(_) => 1,
        Value::Object(fields) if is_some(fields) => 1 + count_unlike_json(&fields[0].1),
        Value::Array(items) => items.iter().map(count_unlike_json).sum(),
        Value::Map(entries) => entries.iter().map(in_entry).sum(),
        Value::Case(_, data) => count_unlike_json(data),
        _ => 0,
    }
}

/// Gives such a part the form that JSON would.
pub fn make_like_json(value: &mut Value) {
    match value {
        Value::Bytes(bytes) => *value = Value::Array(bytes.iter().map(|&byte| byte.into()).collect()),
        Value::Object(_) => *value = into_content(core::mem::take(value)),
        Value::Map(entries) => {
            for (key, _) in entries {
                match key {
                    Value::Int(number) => *key = Value::String(number.to_string()),
                    Value::Bool(flag) => *key = Value::String(flag.to_string()),
                    _ => {}
                }
            }
        }
        _ => {}
    }
}

/// Calls `change` on each value inside `value`, and then on `value` itself.
pub fn change_all(value: &mut Value, change: fn(&mut Value)) {
    match value {
        Value::Object(fields) => fields.iter_mut().for_each(|(_, value)| change_all(value, change)),
        Value::Array(items) => items.iter_mut().for_each(|item| change_all(item, change)),
        Value::Map(entries) => {
            for (key, value) in entries {
                change_all(key, change);
                change_all(value, change);
            }
        }
        Value::Case(_, inner) | Value::Typed(_, inner) => change_all(inner, change),
        _ => {}
    }
    change(value);
}

/// A map, which says once that its keys are strings if they all are.
fn map(entries: Vec<(Value, Value)>) -> Result<Value> {
    static SCHEMA: OnceBox<Schema> = OnceBox::new();
    if !entries.iter().all(|(key, _)| matches!(key, Value::String(_))) {
        return Ok(Value::Map(entries));
    }
    let schema = SCHEMA.get_or_try_init(|| Schema::map(Schema::string(), Schema::variant()).map(Box::new))?;
    Ok(Value::Typed(schema.clone(), Box::new(Value::Map(entries))))
}

impl<'a> ToValue<'a> {
    fn gather(self, case: Option<&'static str>) -> Result<Gather<'a>> {
        Ok(Gather { inside: Self(self.0.deeper()?), case, items: Vec::new(), entries: Vec::new() })
    }
}

macro_rules! scalars {
    ($($method:ident $scalar:ty;)*) => {$(
        fn $method(self, value: $scalar) -> Result<Value> {
            Ok(value.into())
        }
    )*};
}

impl<'a> Serializer for ToValue<'a> {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Gather<'a>;
    type SerializeTuple = Gather<'a>;
    type SerializeTupleStruct = Gather<'a>;
    type SerializeTupleVariant = Gather<'a>;
    type SerializeMap = Gather<'a>;
    type SerializeStruct = Gather<'a>;
    type SerializeStructVariant = Gather<'a>;

    scalars! {
        serialize_bool bool; serialize_f32 f32; serialize_f64 f64; serialize_str &str;
        serialize_u8 u8; serialize_u16 u16; serialize_u32 u32; serialize_u64 u64; serialize_u128 u128;
        serialize_i8 i8; serialize_i16 i16; serialize_i32 i32; serialize_i64 i64; serialize_i128 i128;
    }

    fn serialize_char(self, value: char) -> Result<Value> {
        Ok(Value::String(value.into()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value> {
        Ok(Value::Bytes(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Value> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value> {
        self.0.check_stack()?;
        value.serialize(self).map(some)
    }

    fn serialize_unit(self) -> Result<Value> {
        Ok(UNIT)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Value> {
        Ok(UNIT)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Result<Value> {
        Ok(Value::Enum(name.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result<Value> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Value> {
        let data = value.serialize(Self(self.0.deeper()?)).map_err(|error| error.in_field(name))?;
        Ok(Value::Case(name.into(), Box::new(data)))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Gather<'a>> {
        self.gather(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Gather<'a>> {
        self.gather(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Gather<'a>> {
        self.gather(None)
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Result<Gather<'a>> {
        self.gather(Some(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Gather<'a>> {
        self.gather(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Gather<'a>> {
        self.gather(None)
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Result<Gather<'a>> {
        self.gather(Some(name))
    }
}

pub struct Gather<'a> {
    inside: ToValue<'a>,
    case: Option<&'static str>,
    /// An array's elements, or the key that awaits its value.
    items: Vec<Value>,
    entries: Vec<(Value, Value)>,
}

impl Gather<'_> {
    fn in_case(&self, error: Error) -> Error {
        match self.case {
            Some(name) => error.in_field(name),
            None => error,
        }
    }

    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let index = self.items.len() + self.entries.len();
        let item = value.serialize(self.inside).map_err(|error| self.in_case(error.in_item(index)))?;
        self.items.push(item);
        Ok(())
    }
}

fn in_case(case: Option<&str>, data: Value) -> Value {
    match case {
        Some(name) => Value::Case(name.into(), Box::new(data)),
        None => data,
    }
}

macro_rules! arrays {
    ($($form:ident $method:ident;)*) => {$(
        impl ser::$form for Gather<'_> {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.item(value)
            }

            fn end(self) -> Result<Value> {
                Ok(in_case(self.case, Value::Array(self.items)))
            }
        }
    )*};
}

arrays! {
    SerializeSeq serialize_element;
    SerializeTuple serialize_element;
    SerializeTupleStruct serialize_field;
    SerializeTupleVariant serialize_field;
}

macro_rules! structs {
    ($($form:ident),*) => {$(
        impl ser::$form for Gather<'_> {
            type Ok = Value;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                let value = value.serialize(self.inside).map_err(|error| self.in_case(error.in_field(name)))?;
                self.entries.push((name.into(), value));
                Ok(())
            }

            fn end(self) -> Result<Value> {
                Ok(in_case(self.case, map(self.entries)?))
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);

fn unpaired() -> Error {
    disagreement("a map's keys and values are not written in pairs")
}

impl ser::SerializeMap for Gather<'_> {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.item(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.items.pop().ok_or_else(unpaired)?;
        let value = value.serialize(self.inside).map_err(|error| error.in_item(self.entries.len()))?;
        self.entries.push((key, value));
        Ok(())
    }

    fn end(self) -> Result<Value> {
        if self.items.is_empty() { map(self.entries) } else { Err(unpaired()) }
    }
}
