//! The fields, case data and map entries of a value in unpacked columns.

use alloc::boxed::Box;

use super::cell::{Cell, Resolution};
use super::tree::{AsWritten, Column, Extra};
use crate::codec::input::{Case, Entry, Fields, Target};
use crate::error::mismatch;
use crate::schema::model::Name;
use crate::wire::{Context, Shape};
use crate::{Result, UnknownCase, UnknownFields, Value};

pub struct CellFields<'a, 'de, R> {
    pub(super) columns: &'a mut [Column<'de>],
    pub(super) extra: &'a mut Option<Box<Extra<'de>>>,
    pub(super) row: usize,
    pub(super) context: &'a Context<'a, 'de>,
    pub(super) resolution: R,
}

impl<'de, R: Resolution> Fields<'de> for CellFields<'_, 'de, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.context
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, index: usize, _: Shape, target: T) -> Result<T::Output> {
        R::run(
            Cell {
                column: &mut self.columns[index],
                row: self.row,
                context: self.context,
                resolution: self.resolution,
            },
            target,
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        self.columns[index].is_absent
    }

    fn unknown(&mut self) -> Result<UnknownFields> {
        let Some(Extra::KeptFields(kept)) = self.extra.as_deref_mut() else {
            return Ok(UnknownFields::new());
        };
        self.context.allocate(kept.len(), size_of::<(Name, Value)>())?;
        let field = |(name, written): &mut (Name, AsWritten<'de>)| {
            let value = written.with_schema(self.row, self.context).map_err(|error| error.in_field(name))?;
            Ok((name.clone(), value))
        };
        kept.iter_mut().map(field).collect::<Result<_>>().map(UnknownFields)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        Ok(())
    }
}

pub struct CellCase<'a, 'de, R> {
    pub(super) column: &'a mut Column<'de>,
    pub(super) row: usize,
    pub(super) position: usize,
    pub(super) context: &'a Context<'a, 'de>,
    pub(super) resolution: R,
}

impl<'de, R: Resolution> Case<'de> for CellCase<'_, 'de, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.context
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let column = self.column.children.get_mut(self.position).ok_or_else(mismatch)?;
        R::run(Cell { row: column.take(1), column, context: self.context, resolution: self.resolution }, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit(self) -> Result<()> {
        Ok(())
    }

    fn unknown(self) -> Result<UnknownCase> {
        let Some(Extra::KeptCases(positions, kept)) = self.column.extra.as_deref_mut() else {
            return Err(mismatch());
        };
        let (name, data) = positions.get(self.row).and_then(|position| kept.get_mut(&position)).ok_or_else(mismatch)?;
        let Some(written) = data else {
            return self.context.allocate(name.len(), 1).map(|()| UnknownCase { name: name.clone(), data: None });
        };
        self.context.allocate(1, size_of::<Value>())?;
        let row = written.column.take(1);
        let data = written.with_schema(row, self.context).map_err(|error| error.in_field(name))?;
        Ok(UnknownCase { name: name.clone(), data: Some(Box::new(data)) })
    }
}

pub(super) struct CellEntry<'a, 'de, R> {
    pub(super) keys: &'a mut Column<'de>,
    pub(super) key_row: usize,
    pub(super) values: &'a mut Column<'de>,
    pub(super) value_row: usize,
    pub(super) context: &'a Context<'a, 'de>,
    pub(super) resolution: R,
}

impl<'de, R: Resolution> Entry<'de> for CellEntry<'_, 'de, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self) -> u64 {
        self.keys.offset
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        R::run(
            Cell { column: self.keys, row: self.key_row, context: self.context, resolution: self.resolution },
            target,
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        R::run(
            Cell { column: self.values, row: self.value_row, context: self.context, resolution: self.resolution },
            target,
        )
    }
}
