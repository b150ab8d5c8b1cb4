//! Driving `Deserialize` from a [`Value`], in the form that [`to_value`](super::to_value) gives or any other.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec::{self, Vec};

use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::error::items_left_over;
use super::to_value::{UNIT, into_content, is_some};
use crate::error::mismatch;
use crate::schema::model::Name;
use crate::wire::Context;
use crate::wire::number::does_not_fit;
use crate::{Error, ErrorKind, Int, Result, Value};

pub struct FromValue<'a> {
    value: Value,
    context: &'a Context<'a, 'a>,
}

fn integer<'de, V: Visitor<'de>>(int: &Int, visitor: V) -> Result<V::Value> {
    if let Ok(number) = u64::try_from(int) {
        visitor.visit_u64(number)
    } else if let Ok(number) = i64::try_from(int) {
        visitor.visit_i64(number)
    } else if let Ok(number) = u128::try_from(int) {
        visitor.visit_u128(number)
    } else {
        visitor.visit_i128(i128::try_from(int)?)
    }
}

fn as_entries(fields: Vec<(Name, Value)>) -> Vec<(Value, Value)> {
    fields.into_iter().map(|(name, value)| (Value::from(&*name), value)).collect()
}

impl<'a> FromValue<'a> {
    pub fn new(value: Value, context: &'a Context<'a, 'a>) -> Self {
        Self { value: value.into_untyped(), context }
    }

    /// The number, if it is one, and whether a double holds it exactly.
    fn float(&self) -> Option<Option<f64>> {
        match &self.value {
            Value::F64(float) => Some(Some(*float)),
            Value::Int(int) => Some(int.to_exact_f64()),
            _ => None,
        }
    }
}

fn elements<'de, V: Visitor<'de>>(items: Vec<Value>, context: &Context<'_, '_>, visitor: V) -> Result<V::Value> {
    context.check_stack()?;
    let mut access = Elements { items: items.into_iter(), index: 0, context };
    let value = visitor.visit_seq(&mut access)?;
    if access.items.len() == 0 { Ok(value) } else { Err(items_left_over()) }
}

fn entries<'de, V: Visitor<'de>>(
    entries: Vec<(Value, Value)>,
    context: &Context<'_, '_>,
    visitor: V,
) -> Result<V::Value> {
    context.check_stack()?;
    let mut access = Entries { entries: entries.into_iter(), value: None, name: None, taken: 0, context };
    let value = visitor.visit_map(&mut access)?;
    if access.entries.len() == 0 { Ok(value) } else { Err(items_left_over()) }
}

impl<'de> Deserializer<'de> for FromValue<'_> {
    type Error = Error;

    serde::forward_to_deserialize_any! {
        bool u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 char str string bytes byte_buf identifier unit unit_struct
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let context = self.context;
        match self.value {
            Value::Null => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(value),
            Value::Int(int) => integer(&int, visitor),
            Value::F32(float) => visitor.visit_f32(float),
            Value::F64(float) => visitor.visit_f64(float),
            Value::String(text) => context.allocate(text.len(), 1).and_then(|()| visitor.visit_string(text)),
            Value::Bytes(bytes) => context.allocate(bytes.len(), 1).and_then(|()| visitor.visit_byte_buf(bytes)),
            Value::Enum(name) => context.allocate(name.len(), 1).and_then(|()| visitor.visit_str(&name)),
            Value::Array(items) => elements(items, context, visitor),
            Value::Map(items) => entries(items, context, visitor),
            Value::Case(name, data) => entries(alloc::vec![(Value::Enum(name), *data)], context, visitor),
            Value::Object(fields) if fields.is_empty() => visitor.visit_unit(),
            Value::Object(ref fields) if is_some(fields) => self.deserialize_option(visitor),
            Value::Object(fields) => entries(as_entries(fields), context, visitor),
            value => Err(Error::new(ErrorKind::Incompatible, format!("serde has no form for {}", value.noun()))),
        }
    }

    // serde would round a number to fit a float.
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.float() {
            Some(Some(float)) if f64::from(float as f32) == float || float.is_nan() => visitor.visit_f32(float as f32),
            Some(_) => Err(does_not_fit("f32")),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.float() {
            Some(float) => visitor.visit_f64(float.ok_or_else(|| does_not_fit("f64"))?),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.context.check_stack()?;
        match self.value {
            Value::Null => visitor.visit_none(),
            value => visitor.visit_some(Self::new(into_content(value), self.context)),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        self.context.check_stack()?;
        // serde_json's `RawValue` asks for a newtype, and expects a map with the newtype's name as its key.
        let is_token = name.starts_with('$') && self.value.get(name).is_some();
        if is_token { self.deserialize_any(visitor) } else { visitor.visit_newtype_struct(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_numbered = |(index, (name, _)): (usize, &(Name, Value))| name.parse() == Ok(index);
        let items = match self.value {
            Value::Bytes(bytes) => {
                self.context.budget.check_buffer(bytes.len().saturating_mul(size_of::<Value>()))?;
                bytes.into_iter().map(Value::from).collect()
            }
            Value::Object(fields) if fields.iter().enumerate().all(is_numbered) => {
                fields.into_iter().map(|(_, value)| value).collect()
            }
            _ => return self.deserialize_any(visitor),
        };
        elements(items, self.context, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &'static str, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value {
            Value::Object(fields) => entries(as_entries(fields), self.context, visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.context.check_stack()?;
        let (name, data) = match self.value {
            Value::Enum(name) => (name, UNIT),
            Value::String(name) => (name.into(), UNIT),
            Value::Case(name, data) => (name, *data),
            Value::Map(mut entries) if matches!(entries[..], [(Value::String(_), _)]) => {
                let (key, data) = entries.swap_remove(0);
                (key.as_str().unwrap_or_default().into(), data)
            }
            _ => return self.deserialize_any(visitor),
        };
        visitor.visit_enum(Case { name, data: Self::new(data, self.context) })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

/// Builds an item of a collection, and counts its memory.
fn item<'de, S: DeserializeSeed<'de>>(seed: S, value: Value, context: &Context<'_, '_>) -> Result<S::Value> {
    context.allocate(1, size_of::<S::Value>())?;
    seed.deserialize(FromValue::new(value, context))
}

struct Elements<'a> {
    items: vec::IntoIter<Value>,
    index: usize,
    context: &'a Context<'a, 'a>,
}

impl<'de> SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(value) = self.items.next() else {
            return Ok(None);
        };
        self.index += 1;
        item(seed, value, self.context).map(Some).map_err(|error| error.in_item(self.index - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len())
    }
}

struct Entries<'a> {
    entries: vec::IntoIter<(Value, Value)>,
    value: Option<Value>,
    /// The last key, if it is text, for an error's path.
    name: Option<String>,
    taken: usize,
    context: &'a Context<'a, 'a>,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, value)) = self.entries.next() else {
            return Ok(None);
        };
        self.value = Some(value);
        self.taken += 1;
        match key.as_str() {
            Some(text) => text.clone_into(self.name.get_or_insert_default()),
            None => self.name = None,
        }
        item(seed, key, self.context).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        item(seed, self.value.take().ok_or_else(mismatch)?, self.context).map_err(|error| match &self.name {
            Some(name) => error.in_field(name),
            None => error.in_item(self.taken - 1),
        })
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}

struct Case<'a> {
    name: Name,
    data: FromValue<'a>,
}

impl<'de> EnumAccess<'de> for Case<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Error>::new(&self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Case<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        serde::Deserialize::deserialize(self.data).map_err(|error| error.in_field(&self.name))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.data).map_err(|error| error.in_field(&self.name))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.data.deserialize_seq(visitor).map_err(|error| error.in_field(&self.name))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.data.deserialize_map(visitor).map_err(|error| error.in_field(&self.name))
    }
}
