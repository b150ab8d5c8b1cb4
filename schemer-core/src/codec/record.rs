//! Structs, tuples and struct-like cases. A type lists its fields once, and visitors do the rest.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::style::AsRecord;
use super::{Write, shape_of};
use crate::dynamic::Walk;
use crate::options::DEFAULT_OPTIONS;
use crate::schema::builder::{Builder, doc};
use crate::schema::model::{FieldDefault, FieldNode, Kind, Name, Names, Object, Type};
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{BitWriter, ObjectShape, Place, Writer};
use crate::{Result, UnknownFields, Value};

/// What a field's attributes say.
pub struct FieldInfo {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
    pub weak: bool,
    pub default: Option<fn() -> Result<Value>>,
}

impl FieldInfo {
    pub const fn named(name: &'static str) -> Self {
        Self { name, aliases: &[], doc: "", weak: false, default: None }
    }
}

pub(super) fn names(name: &str, aliases: &[&str]) -> Names {
    Names { name: name.into(), aliases: aliases.iter().map(|&alias| alias.into()).collect() }
}

/// A default, as the schema holds it.
pub fn default_value<F: Write<S>, S>(value: &F) -> Result<Value> {
    F::to_value(value, Walk::new(DEFAULT_OPTIONS.limits()))
}

/// The fields of a struct, or of the enum case declared at `CASE`.
pub trait Record<const CASE: usize>: Sized {
    const FIELDS: &'static [FieldInfo];
    const SHAPE: ObjectShape;
    const KEEPS_UNKNOWN: bool = false;

    /// Shows each field to the visitor, in order.
    fn visit<V: FieldVisitor<Self>>(visitor: &mut V) -> Result<()>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unknown(_this: &Self) -> Option<&UnknownFields> {
        None
    }
}

pub trait FieldVisitor<T> {
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F + Copy) -> Result<()>;
}

pub fn describe<T: Record<CASE>, const CASE: usize>(builder: &mut Builder) -> Kind {
    struct DescribeFields<'a> {
        builder: &'a mut Builder,
        types: Vec<Type>,
    }

    impl<T> FieldVisitor<T> for DescribeFields<'_> {
        #[inline]
        fn field<F: Write<S>, S>(&mut self, _: usize, _: impl Fn(&T) -> &F) -> Result<()> {
            self.add(F::describe);
            Ok(())
        }
    }

    impl DescribeFields<'_> {
        fn add(&mut self, describe: fn(&mut Builder) -> Type) {
            self.types.push(describe(self.builder));
        }

        fn finish(self, fields: &[FieldInfo], keeps_unknown: bool) -> Kind {
            let field = |(info, ty): (&FieldInfo, Type)| FieldNode {
                names: names(info.name, info.aliases),
                ty,
                default: info.default.map(FieldDefault::Computed),
                weak: info.weak,
                doc: doc(info.doc),
            };
            Kind::Object(Object { fields: fields.iter().zip(self.types).map(field).collect(), keeps_unknown })
        }
    }

    let mut visitor = DescribeFields { builder, types: Vec::new() };
    // This visitor never fails.
    let _ = T::visit(&mut visitor);
    visitor.finish(T::FIELDS, T::KEEPS_UNKNOWN)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn refuse_unknown<T: Record<CASE>, const CASE: usize>(this: &T) -> Result<()> {
    T::unknown(this).map_or(Ok(()), UnknownFields::refuse)
}

struct WriteBits<'a, 'w, T, const CASE: usize> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
    bits: BitWriter,
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for WriteBits<'_, '_, T, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        if const { shape_of::<F, S>().bit_count() == 0 } {
            return Ok(());
        }
        let place = F::bits(get(self.this)).map_err(|error| error.in_field(T::FIELDS[index].name))?;
        self.bits.push(self.writer, const { shape_of::<F, S>() }, place)
    }
}

struct WriteFields<'a, 'w, T, const CASE: usize> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for WriteFields<'_, '_, T, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        match F::write(get(self.this), self.writer, Place::Packed) {
            Ok(()) => Ok(()),
            Err(error) => Err(error.in_field(T::FIELDS[index].name)),
        }
    }
}

struct ToValues<'a, T, const CASE: usize> {
    this: &'a T,
    walk: Walk<'a>,
    values: Vec<(Name, Value)>,
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for ToValues<'_, T, CASE> {
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        let name = T::FIELDS[index].name;
        let value = F::to_value(get(self.this), self.walk).map_err(|error| error.in_field(name))?;
        self.values.push((name.into(), value));
        Ok(())
    }
}

struct PushFields<'a, 'r, 'w, R, const CASE: usize> {
    rows: R,
    columns: &'a mut [ColumnBuf],
    writer: &'a mut Writer<'w>,
    row_lifetime: PhantomData<&'r ()>,
}

impl<'r, T: Record<CASE> + 'r, R: Rows<'r, T>, const CASE: usize> FieldVisitor<T> for PushFields<'_, 'r, '_, R, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F + Copy) -> Result<()> {
        #[expect(clippy::redundant_closure, reason = "it shortens the rows' lifetime to one that `F` outlives")]
        let rows = self.rows.clone().map(move |row| get(row));
        F::push_column(rows, &mut self.columns[index], self.writer)
            .map_err(|error| error.in_field(T::FIELDS[index].name))
    }
}

impl<T: Record<CASE>, const CASE: usize> Write<AsRecord<CASE>> for T {
    const MIN_LEN: usize = T::SHAPE.min_len;

    fn describe(builder: &mut Builder) -> Type {
        let kind = describe::<T, CASE>(builder);
        builder.add(kind)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &T, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        refuse_unknown(this)?;
        writer.open_object(T::SHAPE)?;
        if const { T::SHAPE.bit_count > 0 } {
            let mut visitor = WriteBits { this, writer, bits: BitWriter::default() };
            T::visit(&mut visitor)?;
            visitor.bits.finish(writer)?;
        }
        T::visit(&mut WriteFields { this, writer })?;
        writer.leave();
        Ok(())
    }

    fn to_value(this: &T, walk: Walk<'_>) -> Result<Value> {
        let mut visitor = ToValues { this, walk: walk.deeper()?, values: Vec::with_capacity(T::FIELDS.len()) };
        T::visit(&mut visitor)?;
        for (name, value) in T::unknown(this).map_or(&[][..], UnknownFields::entries) {
            visitor.values.push((name.clone(), walk.clone_value(value)?));
        }
        Ok(Value::Object(visitor.values))
    }

    #[inline]
    fn push_column<'a>(rows: impl Rows<'a, T>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: 'a,
    {
        if T::KEEPS_UNKNOWN {
            rows.clone().try_for_each(refuse_unknown)?;
        }
        writer.enter()?;
        let columns = column.children(T::FIELDS.len());
        T::visit(&mut PushFields { rows, columns, writer, row_lifetime: PhantomData })?;
        writer.leave();
        Ok(())
    }
}
