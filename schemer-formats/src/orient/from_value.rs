//! Choosing types for a `Value`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use schemer_core::__internal::Walk;
use schemer_core::view::TypeKind;
use schemer_core::{Error, ErrorKind, Int, Options, Result, Value};
use schemer_hooks::__internal::{Days, Dynamic, Instant, Scaled};

use super::model::CLASS;
use super::to_value::{CASE_DATA, is_struct, marked_type};
use super::{Data, Document, Link, LinkBag, Properties, Type, text};
use crate::guide::Guide;

pub(super) fn document(
    value: &Value,
    guide: Guide<'_>,
    properties: &Properties,
    options: &Options,
) -> Result<Document> {
    let source = GuidedValue::new(value, guide);
    if !matches!(source.value, Value::Object(_) | Value::Map(_) | Value::Case(..) | Value::Enum(_)) {
        let message = format!("a record needs fields, and this is {}", value.noun());
        return Err(Error::new(ErrorKind::Incompatible, message));
    }
    DocumentBuilder { properties, options }.document(source, Walk::new(options.limits()))
}

/// A value, and its type if that is known.
#[derive(Clone, Copy)]
struct GuidedValue<'a> {
    value: &'a Value,
    guide: Guide<'a>,
}

/// A field of an object, or an entry of a map.
struct Member<'a> {
    name: Cow<'a, str>,
    source: GuidedValue<'a>,
    /// The position of an entry, whose key is data and stays out of errors.
    index: Option<usize>,
}

impl Member<'_> {
    #[cold]
    fn place(&self, error: Error) -> Error {
        match self.index {
            Some(index) => error.in_item(index),
            None => error.in_field(&self.name),
        }
    }
}

impl<'a> GuidedValue<'a> {
    fn new(value: &'a Value, guide: Guide<'a>) -> Self {
        let (guide, value) = guide.enter(value);
        Self { value, guide }
    }

    /// The type that the value takes where no property declares one.
    fn natural(self) -> Type {
        let holds_links = || marked_type(self.guide.item()) == Some(Type::Link);
        match (self.value, marked_type(self.guide)) {
            (_, Some(ty)) => ty,
            (Value::Bool(_), _) => Type::Boolean,
            (Value::Int(int), _) => match self.guide.kind() {
                Some(TypeKind::Int(declared)) => narrowest(declared.range(), 8),
                _ => narrowest(int.clone()..=int.clone(), 32),
            },
            (Value::F32(_), _) => Type::Float,
            (Value::F64(_), _) => Type::Double,
            (Value::String(_) | Value::Enum(_), _) => Type::String,
            (Value::Bytes(_), _) => Type::Binary,
            (Value::Array(_), _) if holds_links() => Type::LinkList,
            (Value::Array(_), _) => Type::EmbeddedList,
            (Value::Map(_), _) if holds_links() => Type::LinkMap,
            (Value::Map(_), _) => Type::EmbeddedMap,
            (Value::Object(_) | Value::Case(..), _) => Type::Embedded,
            _ => Type::Any,
        }
    }

    fn members(self) -> Result<Vec<Member<'a>>> {
        let guide = self.guide;
        let mut members = Vec::new();
        match self.value {
            Value::Object(fields) => {
                for (position, (name, value)) in fields.iter().enumerate() {
                    members.push(Member {
                        name: Cow::Borrowed(name),
                        source: Self::new(value, guide.field(guide.field_at(position, name))),
                        index: None,
                    });
                }
            }
            Value::Map(entries) => {
                for (index, (key, value)) in entries.iter().enumerate() {
                    members.push(Member {
                        name: key_text(key).map_err(|error| error.in_item(index))?,
                        source: Self::new(value, guide.item()),
                        index: Some(index),
                    });
                }
            }
            _ => {}
        }
        let mut seen = HashSet::new();
        match members.iter().find(|member| !seen.insert(&*member.name)) {
            Some(member) => Err(member.place(ErrorKind::DuplicateKey.into())),
            None => Ok(members),
        }
    }

    /// A document's class and fields. The class of an enum's case is the case's name.
    fn class_and_members(self) -> Result<(String, Vec<Member<'a>>)> {
        let (case, mut members) = match self.value {
            Value::Enum(name) => (&**name, Vec::new()),
            Value::Case(name, data) => {
                let case = self.guide.case_named(name);
                let source = Self::new(data, self.guide.case(case));
                let is_inline = match case {
                    Some(_) => is_struct(self.guide.case(case)),
                    None => matches!(source.value, Value::Object(_)) && source.natural() == Type::Embedded,
                };
                let members = if is_inline {
                    source.members()?
                } else {
                    vec![Member { name: Cow::Borrowed(CASE_DATA), source, index: None }]
                };
                (&**name, members)
            }
            _ => ("", self.members()?),
        };
        let Some(position) = members.iter().position(|member| member.name == CLASS) else {
            return Ok((case.into(), members));
        };
        let class = match members.remove(position).source.value {
            Value::Null => Some(case),
            Value::String(class) if class.is_empty() => Some(case),
            Value::String(class) => Some(class.as_str()),
            Value::Enum(class) => Some(&**class),
            _ => None,
        };
        match class.filter(|&class| case.is_empty() || class == case) {
            Some(class) => Ok((class.into(), members)),
            None => {
                let reason = "the class must be a string, and the name of the case if there is one";
                Err(Error::new(ErrorKind::Incompatible, reason).in_field(CLASS))
            }
        }
    }
}

/// The narrowest integer type, of at least `least` bits, that holds a range; or else LONG.
fn narrowest(range: RangeInclusive<Int>, least: u16) -> Type {
    let (min, max) = range.into_inner();
    let widths = [(8, Type::Byte), (16, Type::Short), (32, Type::Integer)];
    let holds = |&(bits, _): &(u16, Type)| bits >= least && min.fits(true, bits) && max.fits(true, bits);
    widths.into_iter().find(holds).map_or(Type::Long, |(_, ty)| ty)
}

fn key_text(key: &Value) -> Result<Cow<'_, str>> {
    Ok(match key.untyped() {
        Value::String(text) => Cow::Borrowed(text),
        Value::Enum(name) => Cow::Borrowed(name),
        Value::Int(int) => int.to_string().into(),
        Value::Bool(value) => value.to_string().into(),
        other => {
            let message = format!("OrientDB's keys are text, and this is {}", other.noun());
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    })
}

struct DocumentBuilder<'a> {
    properties: &'a Properties,
    options: &'a Options,
}

impl DocumentBuilder<'_> {
    fn document(&self, source: GuidedValue<'_>, walk: Walk<'_>) -> Result<Document> {
        let walk = walk.deeper()?;
        let (class, members) = source.class_and_members()?;
        let mut fields = Vec::with_capacity(members.len());
        for member in &members {
            let convert = &mut |ty| self.data(member.source, ty, walk);
            let field = self.properties.field(&member.name, member.source.natural(), convert);
            fields.push(field.map_err(|error| member.place(error))?);
        }
        Ok(Document { class, fields })
    }

    fn data(&self, source: GuidedValue<'_>, ty: Type, walk: Walk<'_>) -> Result<Data> {
        let has_members = source.natural().is_object();
        match source.value {
            _ if has_members && ty == Type::Embedded => self.document(source, walk).map(Data::Embedded),
            Value::Object(_) | Value::Map(_) if has_members && ty.is_object() => self.map(source, ty, walk),
            Value::Array(items) if ty.is_array() => self.array(items, source.guide.item(), ty, walk),
            _ => self.leaf(source, ty),
        }
    }

    /// An item of a collection of the type `outer`.
    fn item(&self, source: GuidedValue<'_>, outer: Type, walk: Walk<'_>) -> Result<Data> {
        self.data(source, outer.item().unwrap_or(source.natural()), walk)
    }

    fn array(&self, items: &[Value], guide: Guide<'_>, ty: Type, walk: Walk<'_>) -> Result<Data> {
        let walk = ty.inside(walk)?;
        let mut list = Vec::with_capacity(items.len());
        for (index, value) in items.iter().enumerate() {
            let item = self.item(GuidedValue::new(value, guide), ty, walk);
            list.push(item.map_err(|error| error.in_item(index))?);
        }
        Data::array(ty, list)
    }

    fn map(&self, source: GuidedValue<'_>, ty: Type, walk: Walk<'_>) -> Result<Data> {
        let walk = ty.inside(walk)?;
        let mut entries = Vec::new();
        for member in source.members()? {
            let item = self.item(member.source, ty, walk);
            let item = item.map_err(|error| member.place(error))?;
            entries.push((member.name.into_owned(), item));
        }
        Ok(Data::map(ty, entries))
    }

    /// A value that already has the right form needs no resolution.
    fn leaf(&self, source: GuidedValue<'_>, ty: Type) -> Result<Data> {
        let GuidedValue { value, guide } = source;
        let options = self.options;
        let is_marked = marked_type(guide) == Some(ty);
        let is_bare = guide.uuids().next().is_none();
        let long = |int: &Int| i64::try_from(int).map_err(|_| ty.out_of_range());
        Ok(match (ty, value) {
            (_, Value::Null) => Data::Null,
            (Type::Boolean, &Value::Bool(value)) => Data::Boolean(value),
            (Type::Boolean, _) => Data::Boolean(guide.resolve(value, options)?),
            (Type::Byte | Type::Short | Type::Integer | Type::Long, _) => ty.integer(match value {
                Value::Int(int) => long(int)?,
                _ => guide.resolve(value, options)?,
            })?,
            (Type::Float, &Value::F32(value)) => Data::Float(value),
            (Type::Float, _) => Data::Float(guide.resolve(value, options)?),
            (Type::Double, &Value::F64(value)) => Data::Double(value),
            (Type::Double, _) => Data::Double(guide.resolve(value, options)?),
            (Type::String, Value::String(text)) => Data::String(text.clone()),
            (Type::String, Value::Enum(name)) => Data::String(name.to_string()),
            (Type::String, _) => Data::String(guide.resolve(value, options)?),
            (Type::Binary, Value::Bytes(bytes)) => Data::Binary(bytes.clone()),
            (Type::Binary, _) => Data::Binary(guide.resolve(value, options)?),
            (Type::EmbeddedList | Type::EmbeddedSet, Value::Bytes(bytes)) => {
                Data::array(ty, bytes.iter().map(|&byte| Data::Short(byte.into())).collect())?
            }
            (Type::DateTime, Value::Int(int)) if is_bare => Data::DateTime(long(int)?),
            (Type::DateTime, _) if is_marked => Data::DateTime(Instant::from_value(value)?.to_millis()?),
            (Type::Date, Value::Int(_)) if is_bare || is_marked => Data::Date(Days::from_value(value)?.0),
            (Type::Decimal, _) if is_marked => text::from_scaled(&Scaled::from_value(value)?)?,
            (Type::Link, Value::Object(_)) => Data::Link(match (value.get("cluster"), value.get("position")) {
                (Some(Value::Int(cluster)), Some(Value::Int(position))) if is_marked => {
                    Link::new(long(cluster)?, long(position)?)
                }
                _ => guide.resolve(value, options)?,
            }),
            (Type::Custom, _) if is_marked => Data::Custom(guide.resolve(value, options)?),
            (Type::LinkBag, _) if is_marked => Data::bag(LinkBag::Tree(guide.resolve(value, options)?)),
            _ => return Err(ty.refusal(value.noun())),
        })
    }
}
