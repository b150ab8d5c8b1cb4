//! From a schema to its JSON form, without recursion.

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use super::depth::Depth;
use super::print::ScopedPrinter;
use super::scope::{Cache, Scope};
use super::writer::JsonWriter;
use crate::schema::display::Ids;
use crate::schema::model::{CaseNode, Choice, FieldNode, Kind, Layout, Name, Names, Type};
use crate::{Registry, Schema};

/// Appends the JSON form of `schema`.
pub fn write_schema(schema: &Schema, out: &mut JsonWriter) {
    print_schema(schema, out, Depth::default());
}

/// `depth` is that of the value which holds the schema.
pub(super) fn print_schema(schema: &Schema, out: &mut JsonWriter, depth: Depth) {
    let scope = Scope { schema, registry: &Registry::new(), cache: &mut Cache::default() };
    let mut printer = SchemaPrinter {
        values: ScopedPrinter { scope, out },
        depth,
        ids: Ids::default(),
        steps: vec![PendingJson::Type(None, schema.root())],
    };
    while let Some(step) = printer.steps.pop() {
        printer.step(step);
    }
}

enum PendingJson<'a> {
    /// A type, under a key unless it is the root.
    Type(Option<&'static str>, Type),
    Field(&'a FieldNode),
    Case(&'a CaseNode, Type),
    Close(char),
}

struct SchemaPrinter<'a, 'o> {
    values: ScopedPrinter<'a, 'o>,
    depth: Depth,
    ids: Ids,
    /// What is left to print, last first.
    steps: Vec<PendingJson<'a>>,
}

impl<'a> SchemaPrinter<'a, '_> {
    fn step(&mut self, step: PendingJson<'a>) {
        match step {
            PendingJson::Close(bracket) => self.values.out.close(bracket),
            PendingJson::Type(key, ty) => {
                if let Some(key) = key {
                    self.values.out.key(key);
                }
                self.values.out.open('{');
                self.ty(ty, None, None);
            }
            PendingJson::Field(field) => {
                self.open_member(&field.names);
                self.ty(field.ty, field.doc.as_ref(), Some(field));
            }
            PendingJson::Case(case, ty) => {
                self.open_member(&case.names);
                self.ty(ty, case.doc.as_ref(), None);
            }
        }
    }

    fn open_member(&mut self, names: &Names) {
        let out = &mut *self.values.out;
        out.item();
        out.open('{');
        out.key("name");
        if names.aliases.is_empty() {
            out.string(&names.name);
        } else {
            write_list(out, names.iter());
        }
    }

    /// Writes the keys of a type. Those that hold other types come last, as steps.
    fn ty(&mut self, ty: Type, doc: Option<&Name>, field: Option<&FieldNode>) {
        let node = &self.values.scope.schema.graph().nodes()[ty.node];
        let out = &mut *self.values.out;
        let reference = self.ids.get(ty.node).cloned();
        if let Some(id) = &reference {
            out.key("type").string("ref");
            out.key("id").string(id);
        } else {
            out.key("type").string(type_name(&node.kind));
            if let Some(label) = &node.label {
                out.key("id").string(self.ids.define(ty.node, label));
            }
        }
        if ty.nullable {
            out.key("nullable").bool(true);
        }
        if let Some(doc) = doc.or(node.doc.as_ref().filter(|_| reference.is_none())) {
            out.key("doc").string(doc);
        }
        if let Some(field) = field {
            self.field_keys(field);
        }
        self.steps.push(PendingJson::Close('}'));
        if reference.is_none() {
            self.kind(&node.kind);
        }
    }

    fn field_keys(&mut self, field: &FieldNode) {
        if field.weak {
            self.values.out.key("weak").bool(true);
        }
        if let Some(Ok(default)) = field.default.as_ref().map(|default| default.get()) {
            let start = self.values.out.mark();
            self.values.out.key("default");
            if self.values.value(field.ty, &default, self.depth).is_err() {
                self.values.out.rewind(start);
            }
        }
    }

    fn kind(&mut self, kind: &'a Kind) {
        let out = &mut *self.values.out;
        match kind {
            Kind::Bool | Kind::Variant | Kind::Schema | Kind::String { length: None } => {}
            Kind::Int(int) => {
                out.key("signed").bool(int.signed);
                let bits = int.bits.map(Into::into);
                for (key, number) in [("bits", &bits), ("min", &int.min), ("max", &int.max)] {
                    if let Some(number) = number {
                        out.key(key).int(number);
                    }
                }
            }
            Kind::Float { bits } | Kind::Complex { bits } => out.key("bits").int(&(*bits).into()),
            Kind::String { length: Some(n) } => out.key("length").int(&(*n).into()),
            Kind::Array { element, layout } => {
                match layout {
                    Layout::Counted => {}
                    Layout::Fixed(length) => out.key("length").int(&(*length).into()),
                    Layout::Blocks => out.key("layout").string("blocks"),
                    Layout::Columns => out.key("layout").string("columns"),
                }
                self.steps.push(PendingJson::Type(Some("element"), *element));
            }
            Kind::Map { key, value, blocks } => {
                if *blocks {
                    out.key("layout").string("blocks");
                }
                self.steps.push(PendingJson::Type(Some("value"), *value));
                self.steps.push(PendingJson::Type(Some("key"), *key));
            }
            Kind::Object(object) => {
                out.key("fields").open('[');
                self.steps.push(PendingJson::Close(']'));
                self.steps.extend(object.fields.iter().rev().map(PendingJson::Field));
            }
            Kind::Enum(choice) => write_enum(out, choice),
            Kind::Union(choice) => {
                write_fallback(out, choice);
                out.key("cases").open('[');
                self.steps.push(PendingJson::Close(']'));
                let cases = choice.cases.iter().rev();
                self.steps.extend(cases.filter_map(|case| Some(PendingJson::Case(case, case.ty?))));
            }
            Kind::Custom { uuid, inner } => {
                out.key("uuid").string(&uuid.to_string());
                self.steps.push(PendingJson::Type(Some("schema"), Type::plain(*inner)));
            }
        }
    }
}

fn type_name(kind: &Kind) -> &'static str {
    match kind {
        Kind::Int(_) => "int",
        Kind::Float { .. } => "float",
        Kind::Complex { .. } => "complex",
        Kind::Bool => "bool",
        Kind::String { .. } => "string",
        Kind::Array { .. } => "array",
        Kind::Map { .. } | Kind::Object(_) => "object",
        Kind::Enum(_) => "enum",
        Kind::Union(_) => "union",
        Kind::Variant => "variant",
        Kind::Schema => "schema",
        Kind::Custom { .. } => "custom",
    }
}

fn write_enum(out: &mut JsonWriter, choice: &Choice) {
    out.key("values").open('{');
    for member in &choice.cases {
        out.key(&member.names.name).int(&member.number.into());
    }
    out.close('}');
    let names = choice.cases.iter().map(|member| &member.names);
    let mut aliased = names.filter(|names| !names.aliases.is_empty()).peekable();
    if aliased.peek().is_some() {
        out.key("aliases").open('{');
        for names in aliased {
            write_list(out.key(&names.name), names.aliases.iter());
        }
        out.close('}');
    }
    write_fallback(out, choice);
}

fn write_fallback(out: &mut JsonWriter, choice: &Choice) {
    if let Some(position) = choice.fallback {
        out.key("fallback").string(&choice.cases[position].names.name);
    }
}

fn write_list<'n>(out: &mut JsonWriter, names: impl Iterator<Item = &'n Name>) {
    out.open('[');
    for name in names {
        out.item();
        out.string(name);
    }
    out.close(']');
}
