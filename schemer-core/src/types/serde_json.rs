//! `serde_json::Value`, which is written as a variant and reads any value in its JSON form. A
//! `Number` is such a variant too, and a `Map` is a map of them.
//!
//! Numbers stay exact whether or not the build has serde_json's `arbitrary_precision`.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use serde_json::{Number, Value as Json};

use super::map::{EntryCollector, Map, MapCodec};
use crate::codec::input::Input;
use crate::codec::list::{self, Order};
use crate::codec::style::{MapStyle, Natural, TextStyle};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::json::parse_number;
use crate::schema::builder::Builder;
use crate::schema::model::Type;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::number::does_not_fit;
use crate::wire::{NullForm, Place, Writer};
use crate::{Error, ErrorKind, Int, Registry, Result, Schema, Value};

impl Write for Json {
    crate::__same_shape_as!(Value, Natural);

    fn describe(builder: &mut Builder) -> Type {
        <Value as Write>::describe(builder)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        let value = from_json(this, Walk::new(writer.account().options.limits()))?;
        <Value as Write>::write(&value, writer, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        let value = from_json(this, walk)?;
        walk.allocate(1, walk.weigh(&value)?);
        Ok(value)
    }

    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        let walk = Walk::new(writer.account().options.limits());
        super::hook::push_converted(rows.map(|row| from_json(row, walk)), column, writer)
    }
}

impl<'de> Read<'de> for Json {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let offset = input.offset();
        let registry = input.context().options.registry.clone();
        to_json(input.variant()?, registry.as_ref()).map_err(|error| error.at(offset))
    }
}

impl Write for Number {
    described_as!(Json, Natural);
    forward_made!(Json, Natural, |this| Json::Number(this.clone()));
}

impl<'de> Read<'de> for Number {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let offset = input.offset();
        match <Json as Read<'de>>::read(input)? {
            Json::Number(number) => Ok(number),
            Json::Null => Err(Error::from(ErrorKind::UnexpectedNull).at(offset)),
            _ => Err(Error::new(ErrorKind::Incompatible, "the value is not a number in JSON").at(offset)),
        }
    }
}

type Object = serde_json::Map<String, Json>;

/// The map's own iterator cannot be cloned in older versions of serde_json.
fn entries(object: &Object) -> Vec<(&String, &Json)> {
    object.iter().collect()
}

impl<S> Write<S> for Object
where
    S: MapStyle<Key: TextStyle, Value = Natural, Order: Order<String>>,
{
    const NULL_FORM: NullForm = list::null_form(S::LAYOUT);

    fn describe(builder: &mut Builder) -> Type {
        MapCodec::<String, Json, S>::describe(builder)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        MapCodec::<String, Json, S>::write_all(entries(this).iter().copied(), writer, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        MapCodec::<String, Json, S>::to_value(this.iter(), walk)
    }

    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        let rows: Vec<_> = rows.map(|row| MapCodec::<String, Json, S>::in_order(row.iter())).collect();
        MapCodec::<String, Json, S>::push(rows.iter().map(|row| row.iter().copied()), column, writer)
    }
}

impl Map<String, Json> for Object {
    fn make_room(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    fn add(&mut self, key: String, value: Json) -> bool {
        self.insert(key, value).is_none()
    }
}

impl<'de, S> Read<'de, S> for Object
where
    S: MapStyle<Key: TextStyle, Value = Natural, Order: Order<String>>,
{
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let mut object = Self::new();
        input.map(&mut EntryCollector::<Self, String, Json, S>::new(&mut object))?;
        Ok(object)
    }
}

/// A JSON object is a map, since its keys are data. As an object, each would need its own schema.
fn object_schema() -> Result<&'static Schema> {
    static SCHEMA: OnceBox<Schema> = OnceBox::new();
    SCHEMA.get_or_try_init(|| Schema::map(Schema::string(), Schema::variant()).map(Box::new))
}

/// A level of JSON takes two of the depth limit: a variant, and the array or map in it.
fn from_json(json: &Json, walk: Walk<'_>) -> Result<Value> {
    Ok(match json {
        Json::Null => Value::Null,
        Json::Bool(value) => Value::Bool(*value),
        Json::Number(number) => from_number(number)?,
        Json::String(text) => Value::String(text.clone()),
        Json::Array(items) => {
            let walk = walk.deeper()?.deeper()?;
            let mut values = Vec::with_capacity(items.len());
            for (index, item) in items.iter().enumerate() {
                values.push(from_json(item, walk).map_err(|error| error.in_item(index))?);
            }
            Value::Array(values)
        }
        Json::Object(map) => {
            let walk = walk.deeper()?.deeper()?;
            let mut entries = Vec::with_capacity(map.len());
            for (index, (key, item)) in map.iter().enumerate() {
                let value = from_json(item, walk).map_err(|error| error.in_item(index))?;
                entries.push((Value::String(key.clone()), value));
            }
            Value::Typed(object_schema()?.clone(), Box::new(Value::Map(entries)))
        }
    })
}

fn from_number(number: &Number) -> Result<Value> {
    let is_exact = |float: &f64| Number::from_f64(*float).as_ref() == Some(number);
    (number.as_u64().map(Value::from))
        .or_else(|| number.as_i64().map(Value::from))
        .or_else(|| number.as_f64().filter(is_exact).map(Value::F64))
        .map_or_else(|| parse_number(&number.to_string()), Ok)
}

/// The value has been decoded, so its depth is within the limits.
fn to_json(value: Value, registry: Option<&Registry>) -> Result<Json> {
    Ok(match value {
        Value::Null => Json::Null,
        Value::Bool(value) => Json::Bool(value),
        Value::Int(int) => Json::Number(to_number(&int)?),
        Value::F64(float) if float.is_finite() => Json::from(float),
        Value::String(text) => Json::String(text),
        Value::Array(values) => {
            let mut items = Vec::with_capacity(values.len());
            for (index, value) in values.into_iter().enumerate() {
                items.push(to_json(value, registry).map_err(|error| error.in_item(index))?);
            }
            Json::Array(items)
        }
        Value::Object(fields) => {
            let entries = fields.into_iter().map(|(name, value)| (Value::from(&*name), value));
            to_object(entries, registry)?
        }
        Value::Typed(schema, inner) => match *inner {
            Value::Map(entries) if schema == *object_schema()? => to_object(entries, registry)?,
            inner => through_text(&inner, &schema, registry)?,
        },
        other => through_text(&other, &Schema::variant(), registry)?,
    })
}

fn to_object(entries: impl IntoIterator<Item = (Value, Value)>, registry: Option<&Registry>) -> Result<Json> {
    let mut map = serde_json::Map::new();
    for (index, (key, value)) in entries.into_iter().enumerate() {
        let Value::String(key) = key else {
            return Err(crate::error::mismatch());
        };
        map.insert(key, to_json(value, registry).map_err(|error| error.in_item(index))?);
    }
    Ok(Json::Object(map))
}

/// For what JSON has no kind of its own. Reading the text back gives only kinds that it has.
#[inline(never)]
fn through_text(value: &Value, schema: &Schema, registry: Option<&Registry>) -> Result<Json> {
    let registry = registry.cloned().unwrap_or_default();
    let text = value.to_json(schema, &registry)?;
    to_json(Value::from_json(&text, &Schema::variant(), &registry)?, None)
}

fn to_number(int: &Int) -> Result<Number> {
    let wide = || {
        let text = int.to_string();
        text.parse().ok().filter(|it: &Number| it.to_string() == text)
    };
    (int.small().and_then(Number::from_i128)).or_else(wide).ok_or_else(|| does_not_fit("a serde_json number"))
}
