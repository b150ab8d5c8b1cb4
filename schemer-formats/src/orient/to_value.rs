//! From [`Data`] to a `Value`, in the shape that a Rust type asks for.

use std::sync::LazyLock;

use schemer_core::__internal::{Budget, Walk};
use schemer_core::view::TypeKind;
use schemer_core::{Encode, Error, ErrorKind, Limits, Options, Result, Schema, Schemer, Uuid};
use schemer_core::{Value, uuid};
use schemer_hooks::__internal::{Days, Dynamic, Instant, Scaled};

use super::model::{CLASS, distinct_entries};
use super::{Custom, Data, Document, Link, LinkBag, LinkTree, Type, text};
use crate::guide::{Finder, Guide};

/// The field that holds the data of an enum's case, unless that is a struct.
pub(super) const CASE_DATA: &str = "value";

/// Custom types for the collections that Schemer has no type of its own for.
const SET: Uuid = uuid!("1d7e5a30-c4b9-4f82-9e16-38a0d2f7c5b4");
const LINK_SET: Uuid = uuid!("84f2c0d7-6a1e-4b35-8d97-e5b3196a0c72");
const LINK_BAG: Uuid = uuid!("c05b93e8-d271-46ac-b3f4-0a6d8e27195f");

/// The schemas that let a `Value` remember its OrientDB type.
struct Marks {
    by_type: Vec<(Type, Schema)>,
    by_uuid: Vec<(Uuid, Type)>,
}

static MARKS: LazyLock<Marks> = LazyLock::new(|| Marks::new().expect("the schemas are valid"));

impl Marks {
    fn new() -> Result<Self> {
        let any = Schema::variant;
        let links = <Vec<Option<Link>>>::schema;
        let by_type = vec![
            (Type::Byte, Schema::fixed_int(8)?),
            (Type::Short, Schema::fixed_int(16)?),
            (Type::Long, Schema::fixed_int(64)?),
            (Type::DateTime, Instant::custom_schema()),
            (Type::Date, Days::custom_schema()),
            (Type::Decimal, Scaled::custom_schema()),
            (Type::Custom, Custom::schema()),
            (Type::Link, Link::schema()),
            (Type::EmbeddedSet, Schema::custom(SET, Schema::array(any())?)?),
            (Type::EmbeddedMap, Schema::map(Schema::string(), any())?),
            (Type::LinkList, links()),
            (Type::LinkSet, Schema::custom(LINK_SET, links())?),
            (Type::LinkBag, Schema::custom(LINK_BAG, <Vec<Link>>::schema())?),
            (Type::LinkBag, LinkTree::schema()),
            (Type::LinkMap, Schema::map(Schema::string(), <Option<Link>>::schema())?),
        ];
        let uuid = |(ty, schema): &(Type, Schema)| Some((Guide::of(schema).uuids().next()?, *ty));
        let by_uuid = by_type.iter().filter_map(uuid).collect();
        Ok(Self { by_type, by_uuid })
    }
}

/// The OrientDB type that a custom type stands for.
pub(super) fn marked_type(guide: Guide<'_>) -> Option<Type> {
    let known = |uuid| MARKS.by_uuid.iter().find(|(known, _)| *known == uuid);
    guide.uuids().find_map(known).map(|&(_, ty)| ty)
}

/// Wraps a value in the schema that stands for `ty`, so that writing it gives that type again.
fn mark(ty: Type, value: Value) -> Value {
    match MARKS.by_type.iter().find(|(known, _)| *known == ty) {
        Some((_, schema)) => Value::Typed(schema.clone(), Box::new(value)),
        None => value,
    }
}

/// Whether the data of a case, of this type, makes up the fields of the case's document.
pub(super) fn is_struct(guide: Guide<'_>) -> bool {
    matches!(guide.kind(), Some(TypeKind::Object(_))) && guide.is_required() && marked_type(guide).is_none()
}

pub(super) fn document(document: &Document, limits: &Limits) -> Result<Value> {
    Converter::new(0, limits).document(document, Guide::default(), Walk::new(limits))
}

pub(super) fn typed<T: Schemer>(data: &Data, input_len: usize, options: &Options) -> Result<T> {
    let schema = T::schema();
    let limits = options.limits();
    let value = Converter::new(input_len, limits).data(data, Guide::of(&schema), Walk::new(limits))?;
    schemer_core::__internal::from_value(value, options)
}

struct Converter<'a> {
    finder: Finder,
    budget: Budget<'a>,
}

impl<'a> Converter<'a> {
    fn new(input_len: usize, limits: &'a Limits) -> Self {
        Self { finder: Finder::default(), budget: Budget::new(limits, input_len) }
    }

    fn data(&mut self, data: &Data, guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        match data {
            Data::Embedded(document) => self.document(document, guide, walk),
            Data::EmbeddedList(items) => self.items(items, guide, walk),
            Data::EmbeddedSet(items) => self.set(items, guide, walk),
            Data::EmbeddedMap(entries) => self.map(entries, guide, walk),
            _ => self.leaf(data, guide),
        }
    }

    fn document(&mut self, document: &Document, guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        match guide.kind() {
            Some(TypeKind::Enum(_) | TypeKind::Union(_)) if !document.class.is_empty() => {
                self.case(document, guide, walk)
            }
            _ => self.fields(document, guide, true, walk),
        }
    }

    /// A document whose class names a case.
    fn case(&mut self, document: &Document, guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        let case = self.finder.case(guide, &document.class)?;
        let guide = guide.case(case);
        let data = if case.is_some_and(|case| case.ty().is_some()) && !is_struct(guide) {
            let data = document.get(CASE_DATA).unwrap_or(&Data::Null);
            let data = self.data(data, guide, walk.deeper()?);
            data.map_err(|error| error.in_field(CASE_DATA))
        } else {
            self.fields(document, guide, false, walk)
        };
        data.map(|data| Value::Case(document.class.as_str().into(), Box::new(data)))
    }

    /// The type of a field or of an entry, whether the target is a struct or a map.
    fn member<'g>(&mut self, guide: Guide<'g>, name: &str) -> Result<Guide<'g>> {
        Ok(match self.finder.field(guide, name)? {
            Some(field) => guide.field(Some(field)),
            None => guide.item(),
        })
    }

    /// The class as a field, if the target asks for it, or would take anything and there is one.
    fn class(&mut self, document: &Document, guide: Guide<'_>, is_kept: bool) -> Result<Vec<NamedValue>> {
        let field = self.finder.field(guide, CLASS)?;
        let has_class = !document.class.is_empty();
        let is_wanted = match field {
            Some(_) => has_class || guide.field(field).is_required(),
            None => has_class && is_kept && guide.item().kind().is_none(),
        };
        Ok(if is_wanted { vec![(CLASS.into(), document.class.as_str().into())] } else { Vec::new() })
    }

    fn fields(&mut self, document: &Document, guide: Guide<'_>, keeps_class: bool, walk: Walk<'_>) -> Result<Value> {
        let walk = walk.deeper()?;
        let mut fields = self.class(document, guide, keeps_class)?;
        for field in document.distinct_fields()? {
            let guide = self.member(guide, &field.name)?;
            let value = self.data(&field.value, guide, walk);
            let value = value.map_err(|error| error.in_field(&field.name))?;
            fields.push((field.name.as_str().into(), value));
        }
        Ok(Value::Object(fields))
    }

    fn items(&mut self, items: &[Data], guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        let walk = walk.deeper()?;
        let mut list = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let value = self.data(item, guide.item(), walk);
            list.push(value.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Array(list))
    }

    fn set(&mut self, items: &[Data], guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        let list = self.items(items, guide, walk)?;
        Ok(mark_if_open(Type::EmbeddedSet, list, guide))
    }

    fn map(&mut self, entries: &[(String, Data)], guide: Guide<'_>, walk: Walk<'_>) -> Result<Value> {
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(entries.len());
        for (index, (key, data)) in distinct_entries(entries) {
            let member = self.member(guide, key)?;
            let value = self.data(data, member, walk);
            map.push((key.as_str().into(), value.map_err(|error| error.in_item(index))?));
        }
        keyed(map, guide)
    }

    fn leaf(&self, data: &Data, guide: Guide<'_>) -> Result<Value> {
        let Some(ty) = data.ty() else {
            return Ok(Value::Null);
        };
        let value = match data {
            &Data::Byte(value) => return Ok(mark_if_open(ty, value.into(), guide)),
            &Data::Short(value) => return Ok(mark_if_open(ty, value.into(), guide)),
            &Data::Long(value) => return Ok(mark_if_open(ty, value.into(), guide)),
            &Data::DateTime(millis) if is_plain_integer(guide) => return Ok(millis.into()),
            &Data::Boolean(value) => value.into(),
            &Data::Integer(value) => value.into(),
            &Data::Float(value) => value.into(),
            &Data::Double(value) => value.into(),
            Data::String(name) if matches!(guide.kind(), Some(TypeKind::Union(_))) => Value::Enum(name.as_str().into()),
            Data::String(text) => text.as_str().into(),
            Data::Binary(bytes) => Value::Bytes(bytes.clone()),
            &Data::DateTime(millis) => Instant::from_millis(millis).into_value()?,
            &Data::Date(days) => Days(days).into_value()?,
            Data::Decimal { scale, unscaled } => text::to_scaled(*scale, unscaled, &self.budget)?.into_value()?,
            Data::Custom(custom) => custom.to_value()?,
            Data::Link(link) => link.to_value()?,
            Data::LinkList(links) | Data::LinkSet(links) => links.to_value()?,
            Data::LinkBag { links, .. } => match links {
                LinkBag::Embedded(links) => links.to_value()?,
                LinkBag::Tree(tree) => return tree_value(tree, guide),
            },
            Data::LinkMap(entries) => return link_map(entries, guide),
            _ => Value::Null,
        };
        Ok(mark(ty, value))
    }
}

type NamedValue = (std::sync::Arc<str>, Value);

/// Marks a value only where it will stay a `Value`; a Rust type has no use for the mark.
fn mark_if_open(ty: Type, value: Value, guide: Guide<'_>) -> Value {
    match guide.kind() {
        Some(_) => value,
        None => mark(ty, value),
    }
}

pub(super) fn is_plain_integer(guide: Guide<'_>) -> bool {
    matches!(guide.kind(), Some(TypeKind::Int(_))) && guide.uuids().next().is_none()
}

fn tree_value(tree: &LinkTree, guide: Guide<'_>) -> Result<Value> {
    if matches!(guide.kind(), Some(TypeKind::Array { .. })) {
        let reason = "the LINKBAG is a tree elsewhere in the database, so its links are not in the record";
        return Err(Error::new(ErrorKind::Unsupported, reason));
    }
    Ok(Value::Typed(LinkTree::schema(), Box::new(tree.to_value()?)))
}

fn link_map(entries: &[(String, Option<Link>)], guide: Guide<'_>) -> Result<Value> {
    let mut map = Vec::with_capacity(entries.len());
    for (_, (key, link)) in distinct_entries(entries) {
        map.push((key.as_str().into(), link.to_value()?));
    }
    if guide.kind().is_none() {
        return Ok(mark(Type::LinkMap, Value::Map(map)));
    }
    for (_, link) in map.iter_mut().filter(|(_, link)| !link.is_null()) {
        *link = mark(Type::Link, std::mem::take(link));
    }
    keyed(map, guide)
}

/// A map of these entries. Keys are stored as text, and are turned back if the target's are not.
fn keyed(mut entries: Vec<(Value, Value)>, guide: Guide<'_>) -> Result<Value> {
    let parse: fn(&str) -> Option<Value> = match guide.key().kind() {
        Some(TypeKind::Int(_)) => |text| text.parse().ok().map(Value::Int),
        Some(TypeKind::Bool) => |text| text.parse().ok().map(Value::Bool),
        _ => return Ok(mark(Type::EmbeddedMap, Value::Map(entries))),
    };
    for (index, (key, _)) in entries.iter_mut().enumerate() {
        *key = key.as_str().and_then(parse).ok_or_else(|| {
            let reason = "the key does not spell a value of the key's type";
            Error::new(ErrorKind::Incompatible, reason).in_item(index)
        })?;
    }
    Ok(Value::Map(entries))
}
