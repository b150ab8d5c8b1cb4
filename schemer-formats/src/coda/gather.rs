//! From a tree to a [`Graph`], in which the copies of a shared struct are one object again.

use std::collections::HashMap;
use std::sync::Arc;

use schemer_core::__internal::Walk;
use schemer_core::view::FieldView;
use schemer_core::{Error, ErrorKind, Options, Result, Value};

use super::expand::TYPE;
use super::model::Wire;
use super::shared::{ID, Identity, VALUE};
use super::types::{DeclaredField, Level, best_match, index_of};
use super::{FieldType, Graph, Item, Object, ObjectId, Types, Unknown};
use crate::guide::Guide;

pub(super) fn graph(value: &Value, guide: Guide<'_>, types: &Types, options: &Options) -> Result<Graph> {
    let mut gatherer = Gatherer { types, options, graph: Graph::empty(0), seen: HashMap::new() };
    gatherer.object(value, guide, types.message()?, Walk::new(options.limits()))?;
    Ok(gatherer.graph)
}

/// A struct of the tree, without what went around its fields.
#[derive(Clone, Copy)]
struct TreeStruct<'a> {
    level: &'a Level,
    identity: Option<Identity>,
    content: &'a Value,
    guide: Guide<'a>,
}

/// A value of the tree, and where it goes.
type Placed<'a> = (&'a DeclaredField, &'a Value, Guide<'a>);

struct Gatherer<'a> {
    types: &'a Types,
    options: &'a Options,
    graph: Graph,
    seen: HashMap<Identity, (ObjectId, &'a Value)>,
}

/// The fields of an object, or the entries of a map whose keys are strings.
fn members(content: &Value) -> Result<Vec<(&str, &Value)>> {
    let mismatch = || FieldType::structure("").mismatch(content.noun());
    match content {
        Value::Object(fields) => Ok(fields.iter().map(|(name, value)| (&**name, value)).collect()),
        Value::Map(entries) => {
            (entries.iter()).map(|(key, value)| Ok((key.as_str().ok_or_else(mismatch)?, value))).collect()
        }
        Value::Enum(_) => Ok(Vec::new()),
        Value::Null => Err(null_refusal()),
        _ => Err(mismatch()),
    }
}

#[cold]
fn null_refusal() -> Error {
    Error::new(ErrorKind::UnexpectedNull, "Coda cannot hold a null here")
}

/// The aliases that the Rust type gives to its case of this name.
fn aliases_of<'a>(name: &str, guide: Guide<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    guide.case_named(name).into_iter().flat_map(|case| case.aliases())
}

impl<'a> Gatherer<'a> {
    /// Takes the `Shared` wrappers and the cases off a value, and finds its Coda type.
    fn source(&self, value: &'a Value, guide: Guide<'a>, level: &'a Level) -> Result<TreeStruct<'a>> {
        let (guide, content) = guide.enter(value);
        let mut source = TreeStruct { level, identity: None, content, guide };
        loop {
            if let Some(id) = source.content.get(ID) {
                source.identity = Some(Identity::from_bits(match id.untyped() {
                    Value::Int(bits) => bits.try_into()?,
                    _ => id.to_typed()?,
                }));
            }
            (source.guide, source.content) = match source.content {
                Value::Object(fields)
                    if let [_, (name, inner)] = &fields[..]
                        && **name == *VALUE =>
                {
                    let field = source.guide.field_at(1, VALUE);
                    source.guide.field(field).enter(inner)
                }
                Value::Case(name, data) => {
                    source.level = self.case_type(name, &source)?;
                    source.guide.case(source.guide.case_named(name)).enter(data)
                }
                Value::Enum(name) => {
                    source.level = self.case_type(name, &source)?;
                    break;
                }
                _ => break,
            };
        }
        if let Some(name) = source.content.get(TYPE).and_then(Value::as_str) {
            source.level = self.types.named(name)?;
        }
        source.level.check_extends(level)?;
        Ok(source)
    }

    fn case_type(&self, name: &Arc<str>, source: &TreeStruct<'a>) -> Result<&'a Level> {
        // An unknown subtype's data names the known ancestor.
        if name.starts_with('#') {
            return Ok(source.level);
        }
        self.types
            .find(name, aliases_of(name, source.guide))?
            .ok_or_else(|| Error::new(ErrorKind::UnknownCase, "no struct type has this name").in_field(name))
    }

    /// The object for a struct, and the values that it still needs: none if a copy came before.
    fn start(&mut self, source: TreeStruct<'a>) -> Result<(ObjectId, Vec<Placed<'a>>)> {
        let level = source.level;
        let guide = source.guide;
        if let Some(&(id, first)) = source.identity.and_then(|known| self.seen.get(&known)) {
            let own = |content| {
                let mut members = members(content)?;
                members.retain(|(name, _)| !name.starts_with('@'));
                Ok::<_, Error>(members)
            };
            if own(first)? != own(source.content)? || self.graph[id].type_name != level.name {
                let reason = "this copy of a shared struct differs from an earlier one";
                return Err(Error::new(ErrorKind::Incompatible, reason));
            }
            return Ok((id, Vec::new()));
        }
        let mut object = Object::new(level.name.clone());
        let mut placed = Vec::new();
        let mut is_taken = vec![false; level.fields.len()];
        for (position, (name, value)) in members(source.content)?.into_iter().enumerate() {
            let place = |error: Error| match source.content {
                Value::Map(_) => error.in_item(position),
                _ => error.in_field(name),
            };
            if name.starts_with('#') {
                object.unknown.push(Unknown::from_value(value).map_err(place)?);
            } else if name != ID && name != TYPE {
                let field = guide.field_at(position, name);
                let slot = slot_for(level, name, field, &mut is_taken).map_err(place)?;
                let guide = if field.is_some() { guide.field(field) } else { guide.item() };
                if !is_left_out(value, &slot.ty, field, guide).map_err(place)? {
                    placed.push((slot, value, guide));
                }
            }
        }
        let id = self.graph.add_from(object, source.identity);
        if let Some(identity) = source.identity {
            self.seen.insert(identity, (id, source.content));
        }
        Ok((id, placed))
    }

    fn object(&mut self, value: &'a Value, guide: Guide<'a>, declared: &'a Level, walk: Walk<'_>) -> Result<Item> {
        let walk = walk.deeper()?;
        let (id, placed) = self.source(value, guide, declared).and_then(|source| self.start(source))?;
        for (slot, value, guide) in placed {
            let item = self.item(value, guide, &slot.ty, walk);
            let item = item.map_err(|error| error.in_field(&slot.name))?;
            self.graph[id].fields.push((slot.name.clone(), item));
        }
        Ok(Item::Object(id))
    }

    fn item(&mut self, value: &'a Value, guide: Guide<'a>, ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        let (guide, value) = guide.enter(value);
        match (ty, value) {
            (_, Value::Null) => Ok(Item::Null),
            (_, Value::Object(fields)) if guide.some().is_some() && fields.len() == 1 => {
                self.some(&fields[0].1, guide, ty, walk)
            }
            (FieldType::Struct(_) | FieldType::Shared(_), _) => {
                self.object(value, guide, self.types.position(ty)?.0, walk)
            }
            (FieldType::List(element), Value::Array(items)) => self.list(items, guide.item(), element, walk),
            (FieldType::Map(key, item), Value::Map(entries)) => self.map(entries, guide, (key, item), walk),
            (FieldType::Map(key, item), Value::Object(fields)) if **key == FieldType::String => {
                self.entries(fields, guide, item, walk)
            }
            _ => self.scalar(value, guide, ty),
        }
    }

    /// The content of an `Option` of an `Option`. Coda could not tell its null from the outer one.
    fn some(&mut self, value: &'a Value, guide: Guide<'a>, ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        if value.is_null() {
            return Err(null_refusal());
        }
        self.item(value, guide.some().unwrap_or_default(), ty, walk.deeper()?)
    }

    fn list(&mut self, items: &'a [Value], guide: Guide<'a>, ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        let walk = walk.deeper()?;
        let mut list = Vec::with_capacity(items.len());
        for (index, value) in items.iter().enumerate() {
            let item = self.item(value, guide, ty, walk);
            list.push(item.map_err(|error| error.in_item(index))?);
        }
        Ok(Item::List(list))
    }

    fn map(
        &mut self,
        entries: &'a [(Value, Value)],
        guide: Guide<'a>,
        (keys, values): (&'a FieldType, &'a FieldType),
        walk: Walk<'_>,
    ) -> Result<Item> {
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(entries.len());
        for (index, (key, value)) in entries.iter().enumerate() {
            let place = |error: Error| error.in_item(index);
            let key = self.item(key, guide.key(), keys, walk).map_err(place)?;
            let item = self.item(value, guide.item(), values, walk);
            map.push((key, item.map_err(place)?));
        }
        Ok(Item::Map(map))
    }

    /// An object's fields, as a map.
    fn entries(
        &mut self,
        fields: &'a [(Arc<str>, Value)],
        guide: Guide<'a>,
        ty: &'a FieldType,
        walk: Walk<'_>,
    ) -> Result<Item> {
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(fields.len());
        for (position, (name, value)) in fields.iter().enumerate() {
            let item = self.item(value, guide.field(guide.field_at(position, name)), ty, walk);
            let item = item.map_err(|error| error.in_field(name))?;
            map.push((Item::String(name.to_string()), item));
        }
        Ok(Item::Map(map))
    }

    /// A value that already has the declared form needs no resolution.
    fn scalar(&self, value: &Value, guide: Guide<'_>, ty: &FieldType) -> Result<Item> {
        let options = self.options;
        Ok(match (ty, value) {
            (FieldType::Bool, &Value::Bool(value)) => Item::Bool(value),
            (FieldType::Bool, _) => Item::Bool(guide.resolve(value, options)?),
            (FieldType::Float, &Value::F32(value)) => Item::Float(value),
            (FieldType::Float, _) => Item::Float(guide.resolve(value, options)?),
            (FieldType::Double, &Value::F64(value)) => Item::Double(value),
            (FieldType::Double, _) => Item::Double(guide.resolve(value, options)?),
            (FieldType::String, Value::String(text)) => Item::String(text.clone()),
            (FieldType::String, _) => Item::String(guide.resolve(value, options)?),
            (FieldType::Bytes, Value::Bytes(bytes)) => Item::Bytes(bytes.clone()),
            (FieldType::Bytes, _) => Item::Bytes(guide.resolve(value, options)?),
            (FieldType::List(element), Value::Bytes(bytes)) => {
                let item = |&byte: &u8| self.scalar(&byte.into(), guide.item(), element);
                Item::List(bytes.iter().map(item).collect::<Result<_>>()?)
            }
            (FieldType::Enum(members), Value::Enum(name)) => {
                Item::Int(number_of(members, name, aliases_of(name, guide))?)
            }
            (FieldType::Enum(members), Value::String(name)) => Item::Int(number_of(members, name, [])?),
            _ if ty.bits().is_none() => return Err(ty.mismatch(value.noun())),
            (_, Value::Int(int)) => Item::Int(ty.check_range(int.try_into()?)?),
            _ => Item::Int(ty.check_range(guide.resolve(value, options)?)?),
        })
    }
}

fn slot_for<'a>(
    level: &'a Level,
    name: &str,
    field: Option<FieldView<'_>>,
    is_taken: &mut [bool],
) -> Result<&'a DeclaredField> {
    let position = match field {
        Some(field) => best_match(&level.field_names, name, field.aliases())?,
        None => level.field_names.find(name)?.map(|(position, _)| position),
    };
    let position = position.ok_or_else(|| {
        let message = format!("the Coda type `{}` has no such field", level.name);
        Error::new(ErrorKind::UnknownField, message)
    })?;
    let slot = &level.fields[position];
    if std::mem::replace(&mut is_taken[position], true) {
        let message = format!("another field matches `{}` too", slot.name);
        return Err(Error::new(ErrorKind::DuplicateKey, message));
    }
    Ok(slot)
}

/// Whether a field is best left unset, which is so only if it then reads back the same.
fn is_left_out(value: &Value, ty: &FieldType, field: Option<FieldView<'_>>, guide: Guide<'_>) -> Result<bool> {
    let is_empty = match (ty, value.untyped()) {
        (_, Value::Null) => {
            let is_struct = ty.wire() == Wire::Struct;
            return match field.map(FieldView::default_value) {
                Some(Some(default)) => Ok(default?.is_null()),
                Some(None) => Ok(true),
                None => Ok(!is_struct),
            };
        }
        (FieldType::List(_), Value::Array(items)) => items.is_empty(),
        (FieldType::List(_), Value::Bytes(bytes)) => bytes.is_empty(),
        (FieldType::Map(..), Value::Map(entries)) => entries.is_empty(),
        _ => false,
    };
    Ok(is_empty && field.is_some() && guide.is_required())
}

/// The number of the member with this name or one of these aliases. A number that no member has is
/// named as in `#7`.
fn number_of<'a>(members: &[(String, i64)], name: &str, aliases: impl IntoIterator<Item = &'a str>) -> Result<i64> {
    if let Some(&(_, number)) = members.iter().find(|(known, _)| known == name) {
        return Ok(number);
    }
    if let Some(digits) = name.strip_prefix('#')
        && let Ok(number) = digits.parse()
    {
        return Ok(number);
    }
    let index = index_of(members.iter().map(|(known, _)| known.as_str().into()));
    let Some(position) = best_match(&index, name, aliases)? else {
        return Err(Error::new(ErrorKind::UnknownCase, "the Coda enum has no such member"));
    };
    let (_, number) = members[position];
    Ok(number)
}
