//! A schema as text for people.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display, Formatter};

use super::Schema;
use super::model::{CaseNode, Graph, IntType, Kind, Layout, Name, Names, NodeId, Type};
use crate::Int;

/// Indentation stops growing here, which keeps the text linear in the size of the schema.
pub(crate) const MAX_INDENT: usize = 64;

/// Gives each definition an id of its own, though labels may be empty or repeated.
#[derive(Default)]
pub(crate) struct Ids {
    given: BTreeMap<NodeId, Name>,
    taken: BTreeSet<Name>,
    serial: usize,
}

impl Ids {
    /// The id of a definition that has been printed.
    pub fn get(&self, node: NodeId) -> Option<&Name> {
        self.given.get(&node)
    }

    pub fn define(&mut self, node: NodeId, label: &Name) -> &Name {
        let stem = if label.is_empty() { "T" } else { label };
        let mut id = label.clone();
        while id.is_empty() || !self.taken.insert(id.clone()) {
            self.serial += 1;
            id = format!("{stem}_{}", self.serial).into();
        }
        self.given.entry(node).or_insert(id)
    }
}

/// Prints on one line, or with `{:#}` one field to a line. The text may change between releases.
///
/// | text | type |
/// | --- | --- |
/// | `uint`, `int`, `uint(1..=5)` | variable integer |
/// | `u32`, `i64` | variable integer with the range of that Rust type |
/// | `fixed u32`, `string(8)`, `[f32; 3]` | fixed integer, string and array |
/// | `{name\|alias: string}` | object |
/// | `T?` | nullable |
/// | `#Id = T`, `#Id` | a definition, and a reference to it |
impl Display for Schema {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = TextPrinter {
            f,
            graph: self.graph(),
            ids: Ids::default(),
            steps: vec![PendingText::Type(self.root())],
            indent: 0,
        };
        while let Some(step) = printer.steps.pop() {
            printer.step(step)?;
        }
        Ok(())
    }
}

impl Debug for Schema {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "Schema({self})")
    }
}

enum PendingText<'a> {
    Type(Type),
    Text(&'static str),
    Length(usize),
    Member { member: Member<'a>, first: bool },
    CloseMembers,
}

struct Member<'a> {
    names: &'a Names,
    ty: Option<Type>,
    number: Option<i128>,
    fallback: bool,
}

struct TextPrinter<'a, 'f> {
    f: &'a mut Formatter<'f>,
    graph: &'a Graph,
    ids: Ids,
    /// What is left to print, last first.
    steps: Vec<PendingText<'a>>,
    indent: usize,
}

impl<'a> TextPrinter<'a, '_> {
    fn step(&mut self, step: PendingText<'a>) -> fmt::Result {
        match step {
            PendingText::Type(ty) => self.ty(ty),
            PendingText::Text(text) => self.f.write_str(text),
            PendingText::Length(length) => write!(self.f, "; {length}"),
            PendingText::Member { member, first } => self.member(&member, first),
            PendingText::CloseMembers => {
                self.indent -= 1;
                self.separate(",", "")?;
                self.f.write_str("}")
            }
        }
    }

    fn ty(&mut self, ty: Type) -> fmt::Result {
        if ty.nullable {
            self.steps.push(PendingText::Text("?"));
        }
        let node = &self.graph.nodes[ty.node];
        if let Some(id) = self.ids.get(ty.node) {
            return write!(self.f, "#{}", Word(id));
        }
        if let Some(label) = &node.label {
            write!(self.f, "#{} = ", Word(self.ids.define(ty.node, label)))?;
        }
        match &node.kind {
            Kind::Int(int) => write_int(self.f, int),
            Kind::Float { bits } => write!(self.f, "f{bits}"),
            Kind::Complex { bits } => write!(self.f, "complex<f{}>", bits / 2),
            Kind::Bool => self.f.write_str("bool"),
            Kind::String { length: None } => self.f.write_str("string"),
            Kind::String { length: Some(n) } => write!(self.f, "string({n})"),
            Kind::Variant => self.f.write_str("variant"),
            Kind::Schema => self.f.write_str("schema"),
            Kind::Array { element, layout } => {
                self.steps.push(PendingText::Text("]"));
                if let Layout::Fixed(length) = layout {
                    self.steps.push(PendingText::Length(*length));
                }
                self.steps.push(PendingText::Type(*element));
                self.f.write_str(match layout {
                    Layout::Blocks => "blocks [",
                    Layout::Columns => "columns [",
                    Layout::Counted | Layout::Fixed(_) => "[",
                })
            }
            Kind::Map { key, value, blocks } => {
                self.steps.extend([
                    PendingText::Text(">"),
                    PendingText::Type(*value),
                    PendingText::Text(", "),
                    PendingText::Type(*key),
                ]);
                write!(self.f, "{}map<", if *blocks { "blocks " } else { "" })
            }
            Kind::Custom { uuid, inner } => {
                self.steps.extend([PendingText::Text(">"), PendingText::Type(Type::plain(*inner))]);
                write!(self.f, "custom<{uuid}, ")
            }
            Kind::Object(object) => self.members(object.fields.iter().map(|field| Member {
                names: &field.names,
                ty: Some(field.ty),
                number: None,
                fallback: false,
            })),
            Kind::Enum(choice) | Kind::Union(choice) => {
                let is_enum = matches!(node.kind, Kind::Enum(_));
                self.f.write_str(if is_enum { "enum " } else { "union " })?;
                let graph = self.graph;
                let member = |(position, case): (usize, &'a CaseNode)| Member {
                    names: &case.names,
                    ty: graph.payload(case),
                    number: (is_enum && case.number != position as i128).then_some(case.number),
                    fallback: choice.fallback == Some(position),
                };
                self.members(choice.cases.iter().enumerate().map(member))
            }
        }
    }

    fn members(&mut self, members: impl DoubleEndedIterator<Item = Member<'a>> + ExactSizeIterator) -> fmt::Result {
        if members.len() == 0 {
            return self.f.write_str("{}");
        }
        self.indent += 1;
        self.steps.push(PendingText::CloseMembers);
        for (position, member) in members.enumerate().rev() {
            let first = position == 0;
            self.steps.push(PendingText::Member { member, first });
        }
        self.f.write_str("{")
    }

    fn member(&mut self, member: &Member<'_>, first: bool) -> fmt::Result {
        if first {
            self.separate("", "")?;
        } else {
            self.separate(",", ", ")?;
        }
        write!(self.f, "{}", Word(&member.names.name))?;
        for alias in &member.names.aliases {
            write!(self.f, "|{}", Word(alias))?;
        }
        if let Some(number) = member.number {
            write!(self.f, " = {number}")?;
        }
        if member.fallback {
            self.f.write_str(" (fallback)")?;
        }
        if let Some(ty) = member.ty {
            self.steps.push(PendingText::Type(ty));
            self.f.write_str(": ")?;
        }
        Ok(())
    }

    fn separate(&mut self, end_of_line: &str, within_line: &str) -> fmt::Result {
        if self.f.alternate() {
            let width = 2 * self.indent.min(MAX_INDENT);
            write!(self.f, "{end_of_line}\n{:width$}", "")
        } else {
            self.f.write_str(within_line)
        }
    }
}

fn write_int(f: &mut Formatter<'_>, int: &IntType) -> fmt::Result {
    let (letter, name) = if int.signed { ('i', "int") } else { ('u', "uint") };
    if let Some(bits) = int.bits {
        return write!(f, "fixed {letter}{bits}");
    }
    if int.min.is_none() && int.max.is_none() {
        return f.write_str(name);
    }
    let (min, max) = int.range();
    let mut widths = [8, 16, 32, 64, 128].into_iter();
    match widths.find(|&bits| Int::bounds(int.signed, bits) == (min.clone(), max.clone())) {
        Some(bits) => write!(f, "{letter}{bits}"),
        None => write!(f, "{name}({min}..={max})"),
    }
}

/// A name, quoted and escaped unless it is one plain word.
struct Word<'a>(&'a str);

impl Display for Word<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.0.is_empty() && self.0.chars().all(|c| c.is_alphanumeric() || c == '_') {
            f.write_str(self.0)
        } else {
            write!(f, "{:?}", self.0)
        }
    }
}
