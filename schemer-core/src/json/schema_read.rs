//! From the JSON form of a schema to the schema, without recursion.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;

use super::defaults::Defaults;
use super::depth::Depth;
use super::schema_keys::{Keys, Role, fault, read_enum, read_names, text};
use super::tree::{Blame, Blamed, Json, JsonFault};
use crate::schema::model::{CaseNode, Choice, FieldNode, IntType, Kind, Layout, Node, NodeId, Object, Type};
use crate::schema::validate::check_alone;
use crate::{ErrorKind, Schema};

/// `depth` is that of the value which holds the schema.
pub(super) fn read_schema(json: &Json, depth: Depth) -> Blamed<Schema> {
    let mut reader = SchemaReader::default();
    let schema = reader.types(json);
    let schema = schema.and_then(|schema| reader.defaults.apply(schema, json, depth));
    schema.map_err(|fault| {
        let mut fault = fault.with_path_in(json);
        if fault.error.kind() != ErrorKind::LimitExceeded {
            fault.error = fault.error.with_kind(ErrorKind::InvalidSchema);
        }
        fault
    })
}

#[derive(Default)]
struct SchemaReader<'j> {
    nodes: Vec<Node>,
    /// Types that have a place in `nodes` but have yet to be read.
    pending: Vec<(NodeId, Keys<'j>)>,
    /// Each id's node, and until its definition is met, the first reference to it.
    ids: BTreeMap<&'j str, (NodeId, Option<&'j Json>)>,
    defaults: Defaults<'j>,
}

impl<'j> SchemaReader<'j> {
    fn types(&mut self, json: &'j Json) -> Blamed<Schema> {
        let root = self.unnamed(json)?;
        while let Some((node, keys)) = self.pending.pop() {
            let known = self.pending.len();
            let kind = self.kind(node, keys)?;
            check_alone(&kind).blame(keys.json)?;
            self.nodes[node].kind = kind;
            // Take the new types in the order of the text, so that its first fault is the one reported.
            self.pending[known..].reverse();
        }
        for (id, (_, reference)) in &self.ids {
            if let Some(reference) = reference {
                return Err(fault(format!("no type has the id `{id}`"), reference));
            }
        }
        let schema = Schema::from_nodes(core::mem::take(&mut self.nodes), root);
        schema.and_then(Schema::within_depth_limit).blame(json)
    }

    /// A type that is not a field or a case.
    fn unnamed(&mut self, json: &'j Json) -> Blamed<Type> {
        let keys = Keys::new(json, Role::Unnamed)?;
        let ty = self.place(keys)?;
        if keys.type_name != "ref" {
            self.nodes[ty.node].doc = keys.doc()?;
        }
        Ok(ty)
    }

    /// Finds or reserves the node for a type.
    fn place(&mut self, keys: Keys<'j>) -> Blamed<Type> {
        let is_reference = keys.type_name == "ref";
        let id = if is_reference { Some(keys.require("id")?) } else { keys.get("id") };
        let mut node = self.nodes.len();
        let mut label = None;
        if let Some(json) = id {
            let id = text(json)?;
            let (known, undefined) = self.ids.entry(id).or_insert((node, Some(json)));
            if !is_reference && undefined.take().is_none() {
                return Err(fault(format!("two types have the id `{id}`"), json));
            }
            node = *known;
            label = Some(id.into());
        }
        if node == self.nodes.len() {
            self.nodes.push(Node { label, ..Kind::Bool.into() });
        }
        if !is_reference {
            self.pending.push((node, keys));
        }
        let nullable = keys.flag("nullable")?;
        Ok(Type { node, nullable })
    }

    fn kind(&mut self, node: NodeId, keys: Keys<'j>) -> Blamed<Kind> {
        Ok(match keys.type_name {
            "int" | "integer" => Kind::Int(IntType {
                signed: keys.flag("signed")?,
                bits: keys.bits()?,
                min: keys.int("min")?,
                max: keys.int("max")?,
            }),
            "float" | "complex" => match keys.bits()? {
                Some(bits) if keys.type_name == "float" => Kind::Float { bits },
                Some(bits) => Kind::Complex { bits },
                None => return Err(keys.missing("bits")),
            },
            "string" => Kind::String { length: keys.count("length")? },
            "array" => Kind::Array { layout: keys.layout()?, element: self.unnamed(keys.require("element")?)? },
            "object" if keys.get("key").or(keys.get("value")).is_some() => self.map(keys)?,
            "object" => self.object(node, keys)?,
            "enum" => Kind::Enum(keys.with_fallback(read_enum(keys)?)?),
            "union" => Kind::Union(keys.with_fallback(self.cases(keys)?)?),
            "custom" => self.custom(keys)?,
            "variant" => Kind::Variant,
            "schema" => Kind::Schema,
            _ => Kind::Bool,
        })
    }

    fn map(&mut self, keys: Keys<'j>) -> Blamed<Kind> {
        keys.refuse("fields", "an object has `fields`, or `key` and `value`")?;
        let layout = keys.layout()?;
        if layout == Layout::Columns {
            keys.refuse("layout", "a map cannot be stored by column")?;
        }
        Ok(Kind::Map {
            key: self.unnamed(keys.require("key")?)?,
            value: self.unnamed(keys.require("value")?)?,
            blocks: layout == Layout::Blocks,
        })
    }

    fn object(&mut self, node: NodeId, keys: Keys<'j>) -> Blamed<Kind> {
        keys.refuse("layout", "an object with fields has no layout")?;
        let mut object = Object::default();
        for (position, json) in keys.list("fields")?.iter().enumerate() {
            let keys = Keys::new(json, Role::Field)?;
            if let Some(default) = json.get("default") {
                self.defaults.add((node, position), default);
            }
            object.fields.push(FieldNode {
                names: read_names(keys.require("name")?)?,
                ty: self.place(keys)?,
                default: None,
                weak: keys.flag("weak")?,
                doc: keys.doc()?,
            });
        }
        Ok(Kind::Object(object))
    }

    fn cases(&mut self, keys: Keys<'j>) -> Blamed<Choice> {
        let mut choice = Choice::default();
        for (number, json) in (0..).zip(keys.list("cases")?) {
            let keys = Keys::new(json, Role::Case)?;
            choice.cases.push(CaseNode {
                names: read_names(keys.require("name")?)?,
                number,
                ty: Some(self.place(keys)?),
                doc: keys.doc()?,
            });
        }
        Ok(choice)
    }

    fn custom(&mut self, keys: Keys<'j>) -> Blamed<Kind> {
        let uuid = keys.require("uuid")?;
        let schema = keys.require("schema")?;
        let inner = self.unnamed(schema)?;
        if inner.nullable {
            let problem = "`nullable` belongs on the custom type, not on its schema";
            return Err(fault(problem, schema));
        }
        Ok(Kind::Custom {
            uuid: (text(uuid)?.parse()).map_err(|_| JsonFault::expected("a UUID", uuid))?,
            inner: inner.node,
        })
    }
}
