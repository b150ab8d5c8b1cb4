//! Constructors that cannot build an invalid schema.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use uuid::Uuid;

use super::compose::Composer;
use super::model::{CaseNode, Choice, FieldDefault, FieldNode, IntType, Kind, Layout, Node, Object, Type};
use super::validate::invalid;
use super::{Case, Field, Schema};
use crate::{Int, Result};

/// Building schemas at run time.
///
/// Those that take other schemas fail if the result would nest deeper than the default depth
/// limit, so whatever is built here can be parsed back.
///
/// ```
/// use schemer_core::{Field, Schema};
///
/// let user = Schema::object([
///     Field::new("name", Schema::string()),
///     Field::new("age", Schema::uint().with_range(0..=150)?.nullable()),
///     Field::new("roles", Schema::array(Schema::enumeration(["reader", "editor"])?)?),
/// ])?;
/// assert_eq!(
///     user.to_string(),
///     "{name: string, age: uint(0..=150)?, roles: [enum {reader, editor}]}"
/// );
/// # Ok::<(), schemer_core::Error>(())
/// ```
impl Schema {
    /// A bool.
    pub fn bool() -> Self {
        Self::leaf(Kind::Bool)
    }

    /// An unsigned variable integer, of up to 128 bits.
    pub fn uint() -> Self {
        Self::leaf(Kind::Int(IntType::new(false, None)))
    }

    /// A signed variable integer, of up to 128 bits.
    pub fn int() -> Self {
        Self::leaf(Kind::Int(IntType::new(true, None)))
    }

    /// An unsigned fixed integer. `bits` must be a power of two from 8 to 1024.
    pub fn fixed_uint(bits: u16) -> Result<Self> {
        Self::compose(|_| Ok(Kind::Int(IntType::new(false, Some(bits)))))
    }

    /// A signed fixed integer. `bits` must be a power of two from 8 to 1024.
    pub fn fixed_int(bits: u16) -> Result<Self> {
        Self::compose(|_| Ok(Kind::Int(IntType::new(true, Some(bits)))))
    }

    /// A 32-bit float.
    pub fn f32() -> Self {
        Self::leaf(Kind::Float { bits: 32 })
    }

    /// A 64-bit float.
    pub fn f64() -> Self {
        Self::leaf(Kind::Float { bits: 64 })
    }

    /// A complex number of two 32-bit floats.
    pub fn complex_f32() -> Self {
        Self::leaf(Kind::Complex { bits: 64 })
    }

    /// A complex number of two 64-bit floats.
    pub fn complex_f64() -> Self {
        Self::leaf(Kind::Complex { bits: 128 })
    }

    /// A string of any length.
    pub fn string() -> Self {
        Self::leaf(Kind::String { length: None })
    }

    /// A string padded with spaces to `bytes` bytes.
    pub fn fixed_string(bytes: usize) -> Self {
        Self::leaf(Kind::String { length: Some(bytes) })
    }

    /// Any value, written with its own schema.
    pub fn variant() -> Self {
        Self::leaf(Kind::Variant)
    }

    /// A schema, as a value.
    pub fn schema_value() -> Self {
        Self::leaf(Kind::Schema)
    }

    /// An array of any length.
    pub fn array(element: Self) -> Result<Self> {
        Self::array_in(element, Layout::Counted)
    }

    /// An array of exactly `length` elements.
    pub fn fixed_array(element: Self, length: usize) -> Result<Self> {
        Self::array_in(element, Layout::Fixed(length))
    }

    /// An array stored in blocks, which a reader can jump.
    pub fn block_array(element: Self) -> Result<Self> {
        Self::array_in(element, Layout::Blocks)
    }

    /// An array stored by column.
    pub fn column_array(element: Self) -> Result<Self> {
        Self::array_in(element, Layout::Columns)
    }

    /// A map.
    pub fn map(key: Self, value: Self) -> Result<Self> {
        Self::map_in(key, value, false)
    }

    /// A map stored in blocks, which a reader can jump.
    pub fn block_map(key: Self, value: Self) -> Result<Self> {
        Self::map_in(key, value, true)
    }

    /// An object whose defaults are in the form that decoding gives.
    pub(crate) fn object_of_checked(fields: Vec<Field>) -> Result<Self> {
        Self::compose(|composer| {
            let mut object = Object::default();
            for field in fields {
                object.fields.push(FieldNode {
                    ty: composer.add(&field.schema),
                    default: field.default.map(FieldDefault::Value),
                    names: field.names,
                    weak: field.weak,
                    doc: field.doc,
                });
            }
            Ok(Kind::Object(object))
        })
    }

    /// An enum. Its members hold no data, and their names and numbers must differ.
    pub fn enumeration(members: impl IntoIterator<Item = impl Into<Case>>) -> Result<Self> {
        let mut cases = Vec::new();
        let mut next = Some(0);
        for member in members {
            let member: Case = member.into();
            if member.schema.is_some() {
                return Err(invalid("an enum's members hold no data; use a union"));
            }
            let number = member.number.or(next);
            let number = number.ok_or_else(|| invalid("a member's number is over 128 bits"))?;
            next = number.checked_add(1);
            cases.push(CaseNode { names: member.names, number, ty: None, doc: member.doc });
        }
        let choice = Choice::numbered(cases)?;
        Self::compose(|_| Ok(Kind::Enum(choice)))
    }

    /// A union: one of several named cases. Names and aliases must differ.
    pub fn union(cases: impl IntoIterator<Item = impl Into<Case>>) -> Result<Self> {
        Self::compose(|composer| {
            let mut choice = Choice::default();
            for (number, case) in (0..).zip(cases) {
                let case: Case = case.into();
                if case.number.is_some() {
                    return Err(invalid("a union's cases have no numbers"));
                }
                let ty = match &case.schema {
                    Some(schema) => composer.add(schema),
                    None => composer.push(Kind::Object(Object::default())),
                };
                choice.cases.push(CaseNode { names: case.names, number, ty: Some(ty), doc: case.doc });
            }
            Ok(Kind::Union(choice))
        })
    }

    /// A custom type, whose values are written as those of `repr`. It is nullable if `repr` is.
    pub fn custom(uuid: Uuid, repr: Self) -> Result<Self> {
        let custom = Self::compose(|composer| {
            let inner = composer.add(&repr).node;
            Ok(Kind::Custom { uuid, inner })
        })?;
        Ok(if repr.root().nullable { custom.nullable() } else { custom })
    }

    /// A type that holds itself. `build` is given a stand-in for the type, not nullable, which
    /// means nothing outside the closure. Nest calls for types that hold each other.
    ///
    /// Each cycle must pass through a nullable, a union, a variable array or a map.
    ///
    /// ```
    /// use schemer_core::{Field, Schema};
    ///
    /// let link = Schema::recursive("Link", |link| {
    ///     Schema::object([Field::new("next", link.nullable())])
    /// })?;
    /// assert_eq!(link.to_string(), "#Link = {next: #Link?}");
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn recursive(id: &str, build: impl FnOnce(Self) -> Result<Self>) -> Result<Self> {
        // An empty union is valid and has no value, so no default can depend on the stand-in.
        let stand_in = Self::leaf(Kind::Union(Choice::default())).with_id(id);
        let body = build(stand_in.clone())?;
        let mut composer = Composer::default();
        let hole = composer.add(&stand_in).node;
        let root = composer.add(&body);
        if root.node == hole {
            return Err(invalid("a type cannot be defined as itself"));
        }
        composer.edit(hole).label = None;
        for node in &mut composer.nodes {
            node.kind.relink(|child| if child == hole { root.node } else { child });
        }
        composer.edit(root.node).label = Some(id.into());
        composer.finish(root)
    }

    /// This type, with null as one more value.
    #[must_use]
    pub fn nullable(self) -> Self {
        let root = Type { nullable: true, ..self.root() };
        Self::with_origins(Arc::clone(&self.0.graph), root, self.0.origins.clone())
    }

    /// Makes this type a definition: a schema that holds several clones of the result writes it
    /// once, where other types are written out at each use. A definition stays as it is.
    ///
    /// ```
    /// use schemer_core::{Field, Schema};
    ///
    /// let point = Schema::fixed_array(Schema::f32(), 2)?.with_id("Point");
    /// let line = Schema::object([Field::new("from", point.clone()), Field::new("to", point)])?;
    /// assert_eq!(line.to_string(), "{from: #Point = [f32; 2], to: #Point}");
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_id(self, id: &str) -> Self {
        if self.graph().nodes[self.root().node].label.is_some() {
            return self;
        }
        self.edit(|node| {
            node.label = Some(id.into());
            Ok(())
        })
        .expect("a label breaks no rule")
    }

    /// Bounds a variable integer. Any other type is an error.
    pub fn with_range(self, range: RangeInclusive<impl Into<Int>>) -> Result<Self> {
        let (min, max) = range.into_inner();
        self.edit(|node| {
            let Kind::Int(int) = &mut node.kind else {
                return Err(invalid("only a variable integer has a min and a max"));
            };
            int.min = Some(min.into());
            int.max = Some(max.into());
            Ok(())
        })
    }

    /// Names the member of an enum, or the case of a union, that a writer's unmatched names read
    /// as. It must hold no data.
    pub fn with_fallback(self, name: &str) -> Result<Self> {
        self.edit(|node| match &mut node.kind {
            Kind::Enum(choice) | Kind::Union(choice) => choice.set_fallback(name),
            _ => Err(invalid("only an enum or a union has a fallback")),
        })
    }

    fn leaf(kind: Kind) -> Self {
        Self::compose(|_| Ok(kind)).expect("a type with no parts is valid")
    }

    fn array_in(element: Self, layout: Layout) -> Result<Self> {
        Self::compose(|composer| {
            let element = composer.add(&element);
            Ok(Kind::Array { element, layout })
        })
    }

    fn map_in(key: Self, value: Self, blocks: bool) -> Result<Self> {
        Self::compose(|composer| {
            let key = composer.add(&key);
            let value = composer.add(&value);
            Ok(Kind::Map { key, value, blocks })
        })
    }

    fn compose(root: impl FnOnce(&mut Composer) -> Result<Kind>) -> Result<Self> {
        let mut composer = Composer::default();
        let kind = root(&mut composer)?;
        let root = composer.push(kind);
        composer.finish(root)?.within_depth_limit()
    }

    fn edit(&self, change: impl FnOnce(&mut Node) -> Result<()>) -> Result<Self> {
        let mut composer = Composer::default();
        let root = composer.add(self);
        change(composer.edit(root.node))?;
        composer.finish(root)
    }
}

impl Choice {
    /// An enum's members, given in any order.
    pub(crate) fn numbered(mut cases: Vec<CaseNode>) -> Result<Self> {
        cases.sort_by_key(|case| case.number);
        if let Some([a, b]) = cases.array_windows().find(|[a, b]| a.number == b.number) {
            let a = &a.names.name;
            let b = &b.names.name;
            return Err(invalid(format!("`{a}` and `{b}` have the same number")));
        }
        Ok(Self { cases, ..Self::default() })
    }

    pub(crate) fn set_fallback(&mut self, name: &str) -> Result<()> {
        let is_named = |case: &CaseNode| *case.names.name == *name;
        let position = self.cases.iter().position(is_named);
        let missing = || invalid(format!("the fallback `{name}` is not one of the cases"));
        self.fallback = Some(position.ok_or_else(missing)?);
        Ok(())
    }
}
