//! Reading arrays by column.
//!
//! Each group of rows is first unpacked into a tree of [`Column`]s in the reader's own type, by code
//! that is not generic. Rows are then built from its cells, so for the common rules a row costs the
//! same whatever the writer's schema was.
//!
//! A rule that has no form for whole columns is *deferred*. Its column is unpacked in the writer's
//! type, and each cell is read as a row when its turn comes. A new rule may start out that way.

mod batch;
mod cell;
mod cell_parts;
mod leaves;
#[cfg(feature = "file")]
pub mod one_by_one;
mod resolve;
mod tree;
mod unpack;
#[cfg(feature = "tools")]
mod whole;

use self::cell::{OwnSchema, Resolution};
use self::resolve::Resolver;
use self::tree::Column;
use self::unpack::{Unpacker, Widths};
#[cfg(feature = "tools")]
pub use self::{unpack::int_size, whole::append_columns};
use crate::codec::input::Collect;
use crate::plan::{Link, Plan};
use crate::wire::columns::Groups;
use crate::wire::{Place, Reader};
use crate::{Error, Result};

/// Reads an array that is in the collector's own schema.
#[inline(never)]
pub fn read_own<'de, C: Collect<'de>>(reader: &mut Reader<'_, 'de>, place: Place, collector: &mut C) -> Result<()> {
    let schema = collector.element_schema();
    let unpacker = Unpacker { graph: schema.graph(), widths: Widths::of_reader(C::IS_DYNAMIC) };
    read(reader, place, OwnSchema, collector, &|reader, rows, out| unpacker.column(reader, schema.root(), rows, out))
}

/// Reads an array whose elements resolve through `link`.
#[inline(never)]
pub fn read_planned<'de, C: Collect<'de>>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    plan: &Plan,
    link: &Link,
    collector: &mut C,
) -> Result<()> {
    let resolver = Resolver { plan, widths: Widths::of_reader(C::IS_DYNAMIC) };
    read(reader, place, plan, collector, &|reader, rows, out| resolver.column(reader, link, rows, out))
}

/// Unpacks a group of so many rows into an empty column.
type Unpack<'a, 'de> = dyn Fn(&mut Reader<'_, 'de>, usize, &mut Column<'de>) -> Result<()> + 'a;

#[inline]
fn read<'de>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    resolution: impl Resolution,
    collector: &mut impl Collect<'de>,
    unpack: &Unpack<'_, 'de>,
) -> Result<()> {
    let groups = Groups::open(reader, place)?;
    collector.layout().check_len(groups.count)?;
    collector.reserve(groups.count, reader.context())?;
    groups.each(reader, &mut |reader, first, rows| {
        let context = reader.context();
        let mut column = Column::default();
        let _held = context.budget.scratch(|| unpack(reader, rows, &mut column)).map_err(Error::in_any_item)?;
        cell::collect(&mut column, rows, context, resolution, collector)
            .map_err(|error| error.after_items(first as u64))
    })
}
