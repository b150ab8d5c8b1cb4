//! From a [`Graph`] to a tree, in the shape that a Rust type asks for.

use std::sync::Arc;

use schemer_core::__internal::{Budget, Walk};
use schemer_core::view::{TypeIdentity, TypeKind};
use schemer_core::{Error, ErrorKind, Limits, Result, Schema, Value};

use super::numbering::uncertain;
use super::shared::{ID, Identity, VALUE};
use super::types::Level;
use super::{FieldType, Graph, Item, Object, ObjectId, Types};
use crate::guide::{Finder, Guide};

/// The field that names an object's type where its place does not.
pub(super) const TYPE: &str = "@type";

type Fields = Vec<(Arc<str>, Value)>;

pub(super) fn value(graph: &Graph, guide: Guide<'_>, types: &Types, limits: &Limits) -> Result<Value> {
    let mut expander = Expander {
        graph,
        types,
        budget: Budget::new(limits, graph.input_len),
        finder: Finder::default(),
        open: vec![Vec::new(); graph.iter().len()],
        fresh: vec![None; graph.iter().len()],
        is_used: vec![false; graph.iter().len()],
    };
    for (_, object) in graph.iter() {
        for (_, item) in &object.fields {
            expander.note_uses(item, Walk::new(limits))?;
        }
    }
    expander.object(Graph::ROOT, types.message()?, guide, Walk::new(limits))
}

/// What goes around an object's fields.
enum Wrapper {
    Shared,
    Case(Arc<str>),
}

/// How an object appears in the tree.
struct Appearance<'a> {
    level: &'a Level,
    /// Outermost first.
    wrappers: Vec<Wrapper>,
    /// The type that the place stands for when it is written again.
    implied: Option<&'a Level>,
    guide: Guide<'a>,
}

impl Appearance<'_> {
    /// Whether the target holds fields that it does not name.
    fn keeps_all(&self) -> bool {
        self.guide.kind().is_none() || self.guide.keeps_unknown()
    }
}

struct Expander<'a> {
    graph: &'a Graph,
    types: &'a Types,
    budget: Budget<'a>,
    finder: Finder,
    /// For each object, the types that it is being expanded as.
    open: Vec<Vec<Option<TypeIdentity>>>,
    /// The new identity of each object that needs one and was not read as a shared struct.
    fresh: Vec<Option<Identity>>,
    is_used: Vec<bool>,
}

impl<'a> Expander<'a> {
    /// Gives an identity to each object that was built by hand and is held twice.
    fn note_uses(&mut self, item: &Item, walk: Walk<'_>) -> Result<()> {
        match item {
            &Item::Object(id) => {
                self.graph.object(id)?;
                if std::mem::replace(&mut self.is_used[id.0], true) {
                    self.identity(id);
                }
            }
            Item::List(items) => {
                for item in items {
                    self.note_uses(item, walk.deeper()?)?;
                }
            }
            Item::Map(entries) => {
                for (key, value) in entries {
                    self.note_uses(key, walk.deeper()?)?;
                    self.note_uses(value, walk.deeper()?)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn identity(&mut self, id: ObjectId) -> Value {
        let origin = self.graph.origin(id);
        let fresh = || *self.fresh[id.0].get_or_insert_with(Identity::fresh);
        origin.unwrap_or_else(fresh).to_bits().into()
    }

    fn appearance(&mut self, id: ObjectId, declared: &'a Level, guide: Guide<'a>) -> Result<Appearance<'a>> {
        let object = &self.graph[id];
        let mut appearance = Appearance {
            level: self.types.named(&object.type_name)?,
            wrappers: Vec::new(),
            implied: Some(declared),
            guide: guide.some().unwrap_or(guide),
        };
        self.open_shared(&mut appearance);
        match appearance.guide.kind() {
            Some(TypeKind::Enum(_) | TypeKind::Union(_)) => self.choose_case(object, &mut appearance)?,
            None if declared.has_subtypes => {
                appearance.wrappers.push(Wrapper::Case(appearance.level.name.clone()));
                appearance.implied = Some(appearance.level);
            }
            _ => {}
        }
        self.open_shared(&mut appearance);
        // Meeting this object inside itself as the same Rust type would never end. As another Rust
        // type it can, since that type may skip the field that leads back.
        let target = appearance.guide.identity();
        if self.open[id.0].contains(&target) {
            let reason = "the shared struct holds itself, and a tree cannot hold a cycle (read the \
                          message as a `Graph`, or leave this field out)";
            return Err(Error::new(ErrorKind::Unsupported, reason));
        }
        self.open[id.0].push(target);
        Ok(appearance)
    }

    /// If the Rust type here is a `Shared`, notes the wrapper and moves to the type inside it.
    fn open_shared(&self, appearance: &mut Appearance<'a>) {
        if appearance.guide.object().is_some_and(|object| object.fields().len() == 2)
            && appearance.guide.field_at(0, ID).is_some()
            && let Some(value) = appearance.guide.field_at(1, VALUE)
        {
            appearance.wrappers.push(Wrapper::Shared);
            appearance.guide = appearance.guide.field(Some(value));
        }
    }

    /// Takes the case of the object's type; else the `other` case, if that holds data; else the
    /// nearest ancestor that loses nothing. Failing all, resolution falls back or refuses.
    fn choose_case(&mut self, object: &Object, appearance: &mut Appearance<'a>) -> Result<()> {
        let level = appearance.level;
        let choice = appearance.guide;
        let subtype = object.unknown.iter().find(|unknown| unknown.0.is_actual);
        for depth in (0..=level.depth()).rev() {
            let ancestor = self.types.ancestor(level, depth);
            let case = self.finder.case(choice, &ancestor.name)?;
            let is_exact = subtype.is_none() && depth == level.depth();
            let mut inner = Appearance { wrappers: Vec::new(), guide: choice.case(case), ..*appearance };
            self.open_shared(&mut inner);
            let holds_all = case.is_some_and(|case| case.ty().is_some()) && inner.keeps_all();
            if (case.is_some() && is_exact) || (holds_all && !choice.keeps_unknown()) {
                appearance.wrappers.push(Wrapper::Case(ancestor.name.clone()));
                appearance.implied = Some(ancestor);
                appearance.guide = choice.case(case);
                return Ok(());
            }
        }
        let name = subtype.map_or_else(|| level.name.clone(), |unknown| unknown.name().into());
        appearance.wrappers.push(Wrapper::Case(name));
        appearance.implied = subtype.is_none().then_some(level);
        appearance.guide = Guide::default();
        Ok(())
    }

    fn object(&mut self, id: ObjectId, declared: &'a Level, guide: Guide<'a>, walk: Walk<'_>) -> Result<Value> {
        let walk = walk.deeper()?;
        let appearance = self.appearance(id, declared, guide)?;
        let mut fields = Vec::new();
        for (name, item) in &self.graph[id].fields {
            if let Some((ty, guide)) = self.place(&appearance, name)? {
                let value = self.item(item, ty, guide, walk);
                fields.push((name.clone(), value.map_err(|error| error.in_field(name))?));
            }
        }
        self.finish(id, appearance, fields)
    }

    /// A field's types on both sides; nothing if the target skips it, which may break a cycle.
    fn place(&mut self, appearance: &Appearance<'a>, name: &str) -> Result<Option<(&'a FieldType, Guide<'a>)>> {
        let Some((position, _)) = appearance.level.field_names.find(name)? else {
            return Err(Error::from(ErrorKind::UnknownField).in_field(name));
        };
        let ty = &appearance.level.fields[position].ty;
        self.budget.allocate(1, size_of::<(Arc<str>, Value)>())?;
        if !matches!(appearance.guide.kind(), Some(TypeKind::Object(_))) {
            return Ok(Some((ty, appearance.guide.item())));
        }
        let field = self.finder.field(appearance.guide, name)?;
        Ok((field.is_some() || appearance.keeps_all()).then(|| (ty, appearance.guide.field(field))))
    }

    fn finish(&mut self, id: ObjectId, appearance: Appearance<'a>, mut fields: Fields) -> Result<Value> {
        self.open[id.0].pop();
        self.add_empty_collections(&appearance, &mut fields)?;
        let is_implied = appearance.implied.is_some_and(|implied| implied.name == appearance.level.name);
        if !is_implied && (appearance.keeps_all() || self.finder.field(appearance.guide, TYPE)?.is_some()) {
            fields.push((TYPE.into(), Value::from(&*appearance.level.name)));
        }
        if appearance.keeps_all() {
            for unknown in &self.graph[id].unknown {
                let size = unknown.0.bytes.len() + 16 * size_of::<Value>();
                self.budget.allocate(1, size)?;
                fields.push((unknown.name().into(), unknown.to_value()?));
            }
        }
        let is_wrapped = |wrapper: &Wrapper| matches!(wrapper, Wrapper::Shared);
        if appearance.guide.kind().is_none()
            && !appearance.wrappers.iter().any(is_wrapped)
            && self.graph.origin(id).or(self.fresh[id.0]).is_some()
        {
            fields.push((ID.into(), self.identity(id)));
        }
        let extra = 1 + 2 * appearance.wrappers.len();
        self.budget.allocate(extra, size_of::<(Arc<str>, Value)>())?;
        let mut value = Value::Object(fields);
        for wrapper in appearance.wrappers.into_iter().rev() {
            value = match wrapper {
                Wrapper::Shared => Value::object([(ID, self.identity(id)), (VALUE, value)]),
                Wrapper::Case(name) => Value::Case(name, Box::new(value)),
            };
        }
        Ok(value)
    }

    /// Coda leaves out a field that holds an empty list, set or map.
    fn add_empty_collections(&mut self, appearance: &Appearance<'a>, fields: &mut Fields) -> Result<()> {
        for slot in &appearance.level.fields {
            let empty = match slot.ty {
                FieldType::List(_) => Value::Array(Vec::new()),
                FieldType::Map(..) => Value::Map(Vec::new()),
                _ => continue,
            };
            let field = self.finder.field(appearance.guide, &slot.name)?;
            if appearance.guide.field(field).is_required() && fields.iter().all(|(name, _)| *name != slot.name) {
                self.budget.allocate(1, size_of::<(Arc<str>, Value)>())?;
                fields.push((slot.name.clone(), empty));
            }
        }
        Ok(())
    }

    fn item(&mut self, item: &Item, ty: &'a FieldType, guide: Guide<'a>, walk: Walk<'_>) -> Result<Value> {
        match (item, ty) {
            (&Item::Object(id), _) => self.object(id, self.types.position(ty)?.0, guide, walk),
            (Item::List(items), FieldType::List(element)) => self.list(items, element, guide, walk),
            (Item::Map(entries), FieldType::Map(key, value)) => self.map(entries, (key, value), guide, walk),
            _ => self.scalar(item, ty, guide),
        }
    }

    fn list(&mut self, items: &[Item], ty: &'a FieldType, guide: Guide<'a>, walk: Walk<'_>) -> Result<Value> {
        self.budget.allocate(items.len(), size_of::<Value>())?;
        let walk = walk.deeper()?;
        let mut list = Vec::with_capacity(items.len());
        let guide = guide.some().unwrap_or(guide).item();
        for (index, item) in items.iter().enumerate() {
            let value = self.item(item, ty, guide, walk);
            list.push(value.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Array(list))
    }

    fn map(
        &mut self,
        entries: &[(Item, Item)],
        (keys, values): (&'a FieldType, &'a FieldType),
        guide: Guide<'a>,
        walk: Walk<'_>,
    ) -> Result<Value> {
        self.budget.allocate(entries.len(), 2 * size_of::<Value>())?;
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(entries.len());
        let guide = guide.some().unwrap_or(guide);
        for (index, (key, value)) in entries.iter().enumerate() {
            let place = |error: Error| error.in_item(index);
            let key = self.item(key, keys, guide.key(), walk).map_err(place)?;
            let value = self.item(value, values, guide.item(), walk);
            map.push((key, value.map_err(place)?));
        }
        Ok(keyed(map, keys, guide))
    }

    fn scalar(&self, item: &Item, ty: &FieldType, guide: Guide<'_>) -> Result<Value> {
        let wants_number = matches!(guide.some().unwrap_or(guide).kind(), Some(TypeKind::Int(_)));
        Ok(match (item, ty) {
            (&Item::Int(number), FieldType::Enum(members)) if !wants_number => {
                let name = match members.iter().find(|&&(_, known)| known == number) {
                    Some((name, _)) => name.as_str().into(),
                    None => Arc::<str>::from(format!("#{number}")),
                };
                self.budget.allocate(name.len(), 1)?;
                Value::Enum(name)
            }
            (Item::Null, _) => Value::Null,
            (&Item::Bool(value), _) => value.into(),
            (&Item::Int(value), _) => value.into(),
            (&Item::Float(value), _) => value.into(),
            (&Item::Double(value), _) => value.into(),
            (Item::String(text), _) => {
                self.budget.allocate(text.len(), 1)?;
                Value::String(text.clone())
            }
            (Item::Bytes(bytes), _) => {
                self.budget.allocate(bytes.len(), 1)?;
                Value::Bytes(bytes.clone())
            }
            (Item::Unresolved(_), _) => return Err(uncertain()),
            _ => return Err(ty.mismatch("another kind of item")),
        })
    }
}

/// A struct reads a map only if the map's schema says that its keys are strings.
fn keyed(entries: Vec<(Value, Value)>, keys: &FieldType, guide: Guide<'_>) -> Value {
    let map = Value::Map(entries);
    if *keys == FieldType::String
        && matches!(guide.kind(), Some(TypeKind::Object(_)))
        && let Ok(schema) = Schema::map(Schema::string(), Schema::variant())
    {
        return Value::Typed(schema, Box::new(map));
    }
    map
}
