//! The kinds of type, as the view shows them.

use core::ops::RangeInclusive;

use uuid::Uuid;

use super::{ChoiceView, ObjectView, TypeView};
use crate::Int;
use crate::schema::model::{IntType, Kind, Layout, Type};

/// What a type is, with the types inside it. It comes from [`TypeView::kind`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TypeKind<'a> {
    /// True or false.
    Bool,
    /// A variable or a fixed integer.
    Int(IntView<'a>),
    /// A floating-point number.
    #[non_exhaustive]
    Float {
        /// 32 or 64.
        bits: u16,
    },
    /// A complex number.
    #[non_exhaustive]
    Complex {
        /// The bits of its two floats together: 64 or 128.
        bits: u16,
    },
    /// UTF-8 text.
    #[non_exhaustive]
    String {
        /// For a fixed string, the number of bytes that it is padded to.
        length: Option<usize>,
    },
    /// Values of one type, in order. See also [`TypeView::is_bytes`].
    #[non_exhaustive]
    Array {
        /// The type of each element.
        element: TypeView<'a>,
        /// How the elements are stored.
        layout: ArrayLayout,
    },
    /// Pairs of a key and a value.
    #[non_exhaustive]
    Map {
        /// The type of each key, which may be any type.
        key: TypeView<'a>,
        /// The type of each value.
        value: TypeView<'a>,
        /// Whether the entries are stored in blocks, which a reader can jump.
        in_blocks: bool,
    },
    /// Named fields.
    Object(ObjectView<'a>),
    /// One of several named and numbered members, which hold no data.
    Enum(ChoiceView<'a>),
    /// One of several named cases, each of which may hold data.
    Union(ChoiceView<'a>),
    /// Any value, written with its own schema.
    Variant,
    /// A schema, as a value.
    Schema,
    /// A type that has a meaning of its own, such as a time, and is written as another type.
    #[non_exhaustive]
    Custom {
        /// Names the meaning.
        uuid: Uuid,
        /// The type that it is written as. It is never nullable: the custom type is, if anything.
        repr: TypeView<'a>,
    },
}

/// How the elements of an array are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ArrayLayout {
    /// A count, and then that many elements.
    Counted,
    /// Exactly this many elements, with no count.
    Fixed(usize),
    /// In blocks, which a reader can jump.
    Blocks,
    /// By column.
    Columns,
}

/// The sign, width and range of an integer type.
///
/// ```
/// use schemer_core::prelude::*;
/// use schemer_core::view::TypeKind;
///
/// let schema = u16::schema();
/// let TypeKind::Int(int) = schema.view().kind() else { panic!("it is an integer") };
/// assert!(!int.is_signed());
/// assert_eq!(int.fixed_bits(), None);
/// assert_eq!(int.range(), 0.into()..=65_535.into());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct IntView<'a>(&'a IntType);

impl<'a> IntView<'a> {
    /// Whether it is written with a sign.
    #[inline]
    pub fn is_signed(self) -> bool {
        self.0.signed
    }

    /// The width of a fixed integer, a power of two from 8 to 1024. A variable integer has none.
    #[inline]
    pub fn fixed_bits(self) -> Option<u16> {
        self.0.bits
    }

    /// The least value, if the schema states one. Only a variable integer can have one.
    #[inline]
    pub fn min(self) -> Option<&'a Int> {
        self.0.min.as_ref()
    }

    /// The greatest value, if the schema states one. Only a variable integer can have one.
    #[inline]
    pub fn max(self) -> Option<&'a Int> {
        self.0.max.as_ref()
    }

    /// All of its values. Where the schema states no bound, the width gives it, and a variable
    /// integer is 128 bits wide.
    pub fn range(self) -> RangeInclusive<Int> {
        let (min, max) = self.0.range();
        min..=max
    }
}

impl<'a> TypeView<'a> {
    /// What this type is, and the types inside it.
    #[inline]
    pub fn kind(self) -> TypeKind<'a> {
        match self.node().kind {
            Kind::Bool => TypeKind::Bool,
            Kind::Int(ref int) => TypeKind::Int(IntView(int)),
            Kind::Float { bits } => TypeKind::Float { bits },
            Kind::Complex { bits } => TypeKind::Complex { bits },
            Kind::String { length } => TypeKind::String { length },
            Kind::Array { element, layout } => {
                TypeKind::Array { element: self.at(element), layout: array_layout(layout) }
            }
            Kind::Map { key, value, blocks } => {
                TypeKind::Map { key: self.at(key), value: self.at(value), in_blocks: blocks }
            }
            Kind::Object(ref object) => TypeKind::Object(ObjectView { graph: self.graph, object }),
            Kind::Enum(ref choice) => TypeKind::Enum(ChoiceView { graph: self.graph, node: self.ty.node, choice }),
            Kind::Union(ref choice) => TypeKind::Union(ChoiceView { graph: self.graph, node: self.ty.node, choice }),
            Kind::Variant => TypeKind::Variant,
            Kind::Schema => TypeKind::Schema,
            Kind::Custom { uuid, inner } => TypeKind::Custom { uuid, repr: self.at(Type::plain(inner)) },
        }
    }
}

#[inline]
fn array_layout(layout: Layout) -> ArrayLayout {
    match layout {
        Layout::Counted => ArrayLayout::Counted,
        Layout::Fixed(length) => ArrayLayout::Fixed(length),
        Layout::Blocks => ArrayLayout::Blocks,
        Layout::Columns => ArrayLayout::Columns,
    }
}
