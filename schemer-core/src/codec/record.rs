//! Structs, tuples and struct-like cases. A type lists its fields once, and visitors do the rest.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::flatten::FieldTree;
use super::planned::{self, Via};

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

/// The fields of a struct, where `CASE` is 0, or of an enum's case, which are numbered from 1.
pub trait Record<const CASE: usize>: Sized {
    /// Its own fields. A flattened struct is not one of them, but [`SHAPE`](Self::SHAPE) counts its fields.
    const FIELDS: &'static [FieldInfo];
    const ALL_FIELDS: FieldTree = FieldTree { own: Self::FIELDS, flattened: &[] };
    const SHAPE: ObjectShape;
    const KEEPS_UNKNOWN: bool = false;
    const DENIES_UNKNOWN: bool = false;

    /// Shows each field to the visitor, in order.
    fn visit<V: FieldVisitor<Self>>(visitor: &mut V) -> Result<()>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unknown(_this: &Self) -> Option<&UnknownFields> {
        None
    }
}

/// Each `index` is into [`Record::FIELDS`].
pub trait FieldVisitor<T> {
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F + Copy) -> Result<()>;
    /// A field of a packed struct, which cannot be borrowed.
    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F + Copy) -> Result<()>;
    /// A struct whose fields stand among those of `T`.
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F + Copy) -> Result<()>;
}

struct DescribeFields<'a, const CASE: usize> {
    builder: &'a mut Builder,
    fields: &'a mut Vec<FieldNode>,
}

fn describe_field(
    builder: &mut Builder,
    info: &FieldInfo,
    describe: fn(&mut Builder) -> Type,
    out: &mut Vec<FieldNode>,
) {
    out.push(FieldNode {
        names: names(info.name, info.aliases),
        ty: describe(builder),
        default: info.default.map(FieldDefault::Computed),
        weak: info.weak,
        doc: doc(info.doc),
    });
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for DescribeFields<'_, CASE> {
    #[inline]
    fn field<F: Write<S>, S>(&mut self, index: usize, _: impl Fn(&T) -> &F) -> Result<()> {
        describe_field(self.builder, &T::FIELDS[index], F::describe, self.fields);
        Ok(())
    }

    fn copied<F: Write<S>, S>(&mut self, index: usize, _: impl Fn(&T) -> F) -> Result<()> {
        describe_field(self.builder, &T::FIELDS[index], F::describe, self.fields);
        Ok(())
    }

    fn flattened<F: Record<0>>(&mut self, _: impl Fn(&T) -> &F) -> Result<()> {
        F::visit(&mut DescribeFields::<0> { builder: self.builder, fields: self.fields })
    }
}

pub fn describe<T: Record<CASE>, const CASE: usize>(builder: &mut Builder) -> Kind {
    let mut fields = Vec::with_capacity(T::SHAPE.field_count);
    // This visitor never fails.
    let _ = T::visit(&mut DescribeFields::<CASE> { builder, fields: &mut fields });
    Kind::Object(Object { fields, keeps_unknown: T::KEEPS_UNKNOWN, denies_unknown: T::DENIES_UNKNOWN })
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn refuse_unknown<T: Record<CASE>, const CASE: usize>(this: &T) -> Result<()> {
    T::unknown(this).map_or(Ok(()), UnknownFields::refuse)
}

struct WriteBits<'a, 'w, T, const CASE: usize> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
    bits: &'a mut BitWriter,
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F) -> Result<()> {
        if const { shape_of::<F, S>().bit_count() == 0 } {
            return Ok(());
        }
        let place = F::bits(&get(self.this)).map_err(|error| error.in_field(T::FIELDS[index].name))?;
        self.bits.push(self.writer, const { shape_of::<F, S>() }, place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F) -> Result<()> {
        F::visit(&mut WriteBits::<F, 0> { this: get(self.this), writer: self.writer, bits: self.bits })
    }
}

/// `AS_ITEM` is set for [`Write::write_item`].
struct WriteFields<'a, 'w, T, const CASE: usize, const AS_ITEM: bool> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
}

impl<T: Record<CASE>, const CASE: usize, const AS_ITEM: bool> FieldVisitor<T>
    for WriteFields<'_, '_, T, CASE, AS_ITEM>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        let field = get(self.this);
        let written = if AS_ITEM {
            F::write_item(field, self.writer, Place::Packed)
        } else {
            F::write(field, self.writer, Place::Packed)
        };
        match written {
            Ok(()) => Ok(()),
            Err(error) => Err(error.in_field(T::FIELDS[index].name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F) -> Result<()> {
        F::write(&get(self.this), self.writer, Place::Packed).map_err(|error| error.in_field(T::FIELDS[index].name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F) -> Result<()> {
        F::visit(&mut WriteFields::<F, 0, AS_ITEM> { this: get(self.this), writer: self.writer })
    }
}

struct ToValues<'a, T, const CASE: usize> {
    this: &'a T,
    walk: Walk<'a>,
    values: &'a mut Vec<(Name, Value)>,
}

fn add_value(values: &mut Vec<(Name, Value)>, name: &str, value: Result<Value>) -> Result<()> {
    values.push((name.into(), value.map_err(|error| error.in_field(name))?));
    Ok(())
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for ToValues<'_, T, CASE> {
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        add_value(self.values, T::FIELDS[index].name, F::to_value(get(self.this), self.walk))
    }

    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F) -> Result<()> {
        add_value(self.values, T::FIELDS[index].name, F::to_value(&get(self.this), self.walk))
    }

    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F) -> Result<()> {
        F::visit(&mut ToValues::<F, 0> { this: get(self.this), walk: self.walk, values: self.values })
    }
}

struct PushFields<'a, 'r, 'w, R, const CASE: usize> {
    rows: R,
    columns: &'a mut [ColumnBuf],
    next_column: usize,
    writer: &'a mut Writer<'w>,
    row_lifetime: PhantomData<&'r ()>,
}

impl<'a, 'w, R, const CASE: usize> PushFields<'a, '_, 'w, R, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(rows: R, columns: &'a mut [ColumnBuf], writer: &'a mut Writer<'w>) -> Self {
        Self { rows, columns, next_column: 0, writer, row_lifetime: PhantomData }
    }
}

impl<'r, T: Record<CASE> + 'r, R: Rows<'r, T>, const CASE: usize> FieldVisitor<T> for PushFields<'_, 'r, '_, R, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F + Copy) -> Result<()> {
        #[expect(clippy::redundant_closure, reason = "it shortens the rows' lifetime to one that `F` outlives")]
        let rows = self.rows.clone().map(move |row| get(row));
        let column = &mut self.columns[self.next_column];
        self.next_column += 1;
        F::push_column(rows, column, self.writer).map_err(|error| error.in_field(T::FIELDS[index].name))
    }

    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F + Copy) -> Result<()> {
        let column = &mut self.columns[self.next_column];
        self.next_column += 1;
        let copies: Vec<F> = self.rows.clone().map(get).collect();
        F::push_slice(&copies, column, self.writer).map_err(|error| error.in_field(T::FIELDS[index].name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F + Copy) -> Result<()> {
        #[expect(clippy::redundant_closure, reason = "it shortens the rows' lifetime to one that `F` outlives")]
        let rows = self.rows.clone().map(move |row| get(row));
        let columns = &mut self.columns[self.next_column..];
        self.next_column += F::SHAPE.field_count;
        F::visit(&mut PushFields::<_, 0>::new(rows, columns, self.writer))
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn write<T: Record<CASE>, const CASE: usize, const AS_ITEM: bool>(this: &T, writer: &mut Writer<'_>) -> Result<()> {
    refuse_unknown(this)?;
    writer.open_object(T::SHAPE)?;
    if const { T::SHAPE.bit_count > 0 } {
        let mut bits = BitWriter::default();
        T::visit(&mut WriteBits { this, writer, bits: &mut bits })?;
        bits.finish(writer)?;
    }
    T::visit(&mut WriteFields::<T, CASE, AS_ITEM> { this, writer })?;
    writer.leave();
    Ok(())
}

impl<T: Record<CASE>, const CASE: usize> Write<AsRecord<CASE>> for T {
    const MIN_LEN: usize = T::SHAPE.min_len;

    fn describe(builder: &mut Builder) -> Type {
        let kind = describe::<T, CASE>(builder);
        builder.add(kind)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &T, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        write::<T, CASE, false>(this, writer)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_item(this: &T, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        write::<T, CASE, true>(this, writer)
    }

    #[inline]
    fn write_planned(this: &T, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        planned::record::<T, CASE>(this, writer, via, place)
    }

    fn to_value(this: &T, walk: Walk<'_>) -> Result<Value> {
        let mut values = Vec::with_capacity(T::SHAPE.field_count);
        T::visit(&mut ToValues { this, walk: walk.deeper()?, values: &mut values })?;
        for (name, value) in T::unknown(this).map_or(&[][..], UnknownFields::entries) {
            values.push((name.clone(), walk.clone_value(value)?));
        }
        Ok(Value::Object(values))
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
        let columns = column.children(T::SHAPE.field_count);
        T::visit(&mut PushFields::new(rows, columns, writer))?;
        writer.leave();
        Ok(())
    }
}
